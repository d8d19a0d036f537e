"""A plant's net output against its ramp and its grid connection."""

import numpy as np

from simulator.hydro.output_limits import HEAD_SHARE
from simulator.report import style, words
from simulator.report.blocks import Chart, Table
from simulator.report.run.view import RunView
from simulator.scenario.system import initial_state

GRID_LIMITS = {"max_generation": (1, "Grid limit, generating"), "max_pumping": (-1, "Grid limit, pumping")}


def output_limit_blocks(view: RunView, plant: int) -> list[Chart | Table]:
    """None for a plant without a ramp, a grid limit or a short circuit."""
    name, ramp_mw_per_hour = view.plants[plant], view.system.plants[plant].ramp_mw_per_hour
    generation_mw, pumping_mw = view.plant_total("generation", plant), view.plant_total("pumping", plant)
    net_mw = generation_mw - pumping_mw
    limits_mw = {
        label: sign * view[variable][:, plant]
        for variable, (sign, label) in GRID_LIMITS.items()
        if variable in view.run and not np.isnan(view[variable][:, plant]).all()
    }
    changes_mw_per_hour = np.diff(net_mw, prepend=_opening_mw(view, plant)) / view.step_hours

    steps_by_label = {label: _is_at(net_mw, limit_mw) for label, limit_mw in limits_mw.items()}
    if ramp_mw_per_hour:
        is_beyond = np.abs(changes_mw_per_hour) > (1 + HEAD_SHARE) * ramp_mw_per_hour
        steps_by_label[f"Ramp of {ramp_mw_per_hour:g} MW/h"] = _is_at(
            np.abs(changes_mw_per_hour), ramp_mw_per_hour
        )
        steps_by_label["Beyond the ramp, by a trip or a shortfall"] = is_beyond
    if view.system.plants[plant].short_circuit:
        steps_by_label["Hydraulic short circuit"] = (generation_mw > 0) & (pumping_mw > 0)
    if not steps_by_label:
        return []

    decimals = 2 if view.step_hours < 1 else 0
    rows = [
        [label, words.fixed(view.step_hours * at.sum(), decimals)] for label, at in steps_by_label.items()
    ]
    table = Table(["State", "Hours"], rows, f"{name}: hours at its limits")

    panels = [("Net output (MW)", 170)] + [("Change (MW/h)", 90)] * bool(ramp_mw_per_hour)
    figure = view.timeline.figure(panels, "Daily means, with each day's range.")
    figure.update_yaxes(hoverformat=",.1f")
    view.timeline.add_daily_range(figure, net_mw, style.BLUE, name="Net output")
    view.timeline.add_steps(figure, net_mw, style.BLUE, name="Net output")
    for label, limit_mw in limits_mw.items():
        view.timeline.add_steps(figure, limit_mw, style.VERMILION, name=label, dash="dash")
    if ramp_mw_per_hour:
        view.timeline.add_daily_range(figure, changes_mw_per_hour, style.GREEN, name="Change", yaxis="y2")
        view.timeline.add_steps(figure, changes_mw_per_hour, style.GREEN, name="Change", yaxis="y2")
        for sign in (1, -1):
            bound = np.full(len(net_mw), sign * ramp_mw_per_hour)
            view.timeline.add_steps(
                figure, bound, style.INK, name="Ramp", dash="dot", yaxis="y2", showlegend=sign > 0
            )
    return [Chart(figure, f"{name}: generation less pumping, and its limits"), table]


def _opening_mw(view: RunView, plant: int) -> float:
    units = initial_state(view.scenario, view.system).units
    return sum(units[unit].net_mw for unit in view.system.units_of(plant))


def _is_at(values: np.ndarray, limit: np.ndarray | float) -> np.ndarray:
    return np.isclose(values, limit, rtol=HEAD_SHARE)
