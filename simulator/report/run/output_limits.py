"""A plant's net output against its ramp and its grid connection."""

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.output_limits import HEAD_SHARE
from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable
from simulator.report.run.view import RunView

GRID_LIMITS = {"max_generation": (1, "Grid limit, generating"), "max_pumping": (-1, "Grid limit, pumping")}


def output_limit_blocks(view: RunView, plant: int) -> list[Chart | PageTable]:
    """None for a plant without a ramp, a grid limit or a short circuit."""
    is_in_state = _states(view, plant)
    if not is_in_state:
        return []
    name = view.plants[plant]
    rows = [
        [state, words.fixed(view.step_hours * by_step.sum(), view.hour_decimals)]
        for state, by_step in is_in_state.items()
    ]
    return [
        Chart(_figure(view, plant), f"{name}: generation less pumping, and its limits"),
        PageTable(["State", "Hours"], rows, f"{name}: hours at its limits"),
    ]


def _states(view: RunView, plant: int) -> dict[str, np.ndarray]:
    """For each limit that the plant has: by step, whether it was there."""
    net_mw = view.plant_net_mw(plant)
    states = {label: _is_at(net_mw, limit_mw) for label, limit_mw in _grid_limits_mw(view, plant).items()}
    if ramp_mw_per_hour := view.system.plants[plant].ramp_mw_per_hour:
        rate_mw_per_hour = np.abs(_changes_mw_per_hour(view, plant))
        is_beyond = rate_mw_per_hour > (1 + HEAD_SHARE) * ramp_mw_per_hour
        states[f"Ramp of {ramp_mw_per_hour:g} MW/h"] = _is_at(rate_mw_per_hour, ramp_mw_per_hour)
        states["Beyond the ramp, by a trip or a shortfall"] = is_beyond
    if view.system.plants[plant].short_circuit:
        is_generating = view.plant_total("generation", plant) > 0
        is_pumping = view.plant_total("pumping", plant) > 0
        states["Hydraulic short circuit"] = is_generating & is_pumping
    return states


def _figure(view: RunView, plant: int) -> go.Figure:
    timeline = view.timeline
    ramp_mw_per_hour = view.system.plants[plant].ramp_mw_per_hour
    panels = [("Net output (MW)", 170)]
    if ramp_mw_per_hour:
        panels.append(("Change (MW/h)", 90))
    figure = timeline.figure(panels, "Daily means, with each day's range.")
    figure.update_yaxes(hoverformat=",.1f")

    net_mw = view.plant_net_mw(plant)
    timeline.add_daily_range(figure, net_mw, style.BLUE, name="Net output")
    timeline.add_steps(figure, net_mw, style.BLUE, name="Net output")
    for label, limit_mw in _grid_limits_mw(view, plant).items():
        timeline.add_steps(figure, limit_mw, style.VERMILION, name=label, dash="dash")
    if ramp_mw_per_hour:
        changes_mw_per_hour = _changes_mw_per_hour(view, plant)
        timeline.add_daily_range(figure, changes_mw_per_hour, style.GREEN, name="Change", yaxis="y2")
        timeline.add_steps(figure, changes_mw_per_hour, style.GREEN, name="Change", yaxis="y2")
        for sign in (1, -1):
            bound = np.full(len(net_mw), sign * ramp_mw_per_hour)
            timeline.add_steps(
                figure, bound, style.INK, name="Ramp", dash="dot", yaxis="y2", showlegend=sign > 0
            )
    return figure


def _grid_limits_mw(view: RunView, plant: int) -> dict[str, np.ndarray]:
    """By label, as net output."""
    return {
        label: sign * view[variable][:, plant]
        for variable, (sign, label) in GRID_LIMITS.items()
        if variable in view and not np.isnan(view[variable][:, plant]).all()
    }


def _changes_mw_per_hour(view: RunView, plant: int) -> np.ndarray:
    opening_mw = sum(view.opening.units[unit].net_mw for unit in view.system.units_of(plant))
    return np.diff(view.plant_net_mw(plant), prepend=opening_mw) / view.step_hours


def _is_at(values: np.ndarray, limit: np.ndarray | float) -> np.ndarray:
    return np.isclose(values, limit, rtol=HEAD_SHARE)
