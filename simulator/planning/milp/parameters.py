"""A window's numbers, as the arrays that the model's `given` block names."""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, whole_steps
from simulator.planning.reach import SLACK, VolumeBounds
from simulator.planning.window import ModelStructure, Window

Parameters = dict[str, np.ndarray]


def structure_and_parameters(
    window: Window, reach: VolumeBounds, allows_shortfall: bool
) -> tuple[ModelStructure, Parameters]:
    system, forecast = window.system, window.forecast
    levels = []
    for group in system.groups:
        opening_hm3, low, high = _difference(window, reach, group.upper, group.lower)
        first = bisect_left(group.edges_hm3, opening_hm3 + (low.min() - SLACK) * HM3_PER_M3S_HOUR)
        last = bisect_right(group.edges_hm3, opening_hm3 + (high.max() + SLACK) * HM3_PER_M3S_HOUR)
        levels.append(range(first, last + 1))
    segments, values = _water_values(window)
    structure = ModelStructure(
        system=system,
        steps=len(forecast),
        step_hours=forecast.step_hours,
        fleets=window.fleets,
        levels=tuple(levels),
        overflowing=tuple(np.flatnonzero(reach.most_spill_m3s.any(axis=0)).tolist()),
        value_segments=segments,
        has_required_flow=bool(forecast.required_m3s.any()),
        allows_shortfall=allows_shortfall,
        is_replan=window.position is not None,
    )
    parameters = {
        "price": forecast.price,
        "pump_price": forecast.price + forecast.pumping_fee,
        "contract_revenue": np.array(
            [forecast.step_hours * forecast.contract_premium @ forecast.demand_mw.sum(1)]
        ),
        "unmet_demand_cost": forecast.contract_premium + forecast.unmet_demand_charge,
        "demand_mw": forecast.demand_mw,
        "least_units": _least_units(window, structure),
        "most_units": reach.most_units,
        "net_inflow_m3s": window.net_inflow_m3s,
        "withdrawal_m3s": forecast.withdrawal_m3s,
        "required_m3s": forecast.required_m3s,
        "most_spill_m3s": reach.most_spill_m3s,
        "lowest": np.minimum(reach.lowest, reach.highest),
        "highest": reach.highest,
        "empty": window.empty,
        "full": window.full,
        "room": window.full - reach.lowest,
        "depth": reach.highest - window.empty,
        "floor": window.change_to(forecast.floor_hm3),
        "ceiling": window.change_to(forecast.ceiling_hm3),
        "target": window.target,
    }
    return structure, parameters | values | _head_bands(window, reach, structure) | _carried(window) | _owed(
        window
    ) | _sold(window)


def _difference(
    window: Window, reach: VolumeBounds, upper: int, lower: int | None
) -> tuple[float, np.ndarray, np.ndarray]:
    """The opening volume difference in hm³, and the least and most by which it can have changed."""
    if lower is None:
        return window.opening_hm3[upper], reach.lowest[:, upper], reach.highest[:, upper]
    return (
        window.opening_hm3[upper] - window.opening_hm3[lower],
        reach.lowest[:, upper] - reach.highest[:, lower],
        reach.highest[:, upper] - reach.lowest[:, lower],
    )


def _head_bands(window: Window, reach: VolumeBounds, structure: ModelStructure) -> Parameters:
    parameters = {
        name: np.zeros((structure.steps, len(structure.edges)))
        for name in ("edge", "must_be_above", "may_be_above")
    }
    parameters |= {
        name: np.zeros((structure.steps, len(structure.levels)))
        for name in ("least_difference", "most_difference")
    }
    for index, group in enumerate(structure.system.groups):
        opening_hm3, low, high = _difference(window, reach, group.upper, group.lower)
        parameters["least_difference"][:, index], parameters["most_difference"][:, index] = low, high
        for edge in structure.edges_of(index):
            column, position = structure.edges.index(edge), (edge[2] - opening_hm3) / HM3_PER_M3S_HOUR
            parameters["edge"][:, column] = np.clip(position, low, high)
            parameters["must_be_above"][:, column] = position < low - SLACK
            parameters["may_be_above"][:, column] = position <= high + SLACK
    return parameters


def _least_units(window: Window, structure: ModelStructure) -> np.ndarray:
    """By step and plant, the fewest units that can meet demand."""
    largest_mw = np.full(len(structure.system.plants), 1e-9)
    for zone in structure.zones:
        if zone.mode == Mode.GENERATING:
            plant = structure.group_of(zone.fleet).plant
            largest_mw[plant] = max(largest_mw[plant], zone.curve.power_mw[-1])
    return np.ceil(np.minimum(window.forecast.demand_mw / largest_mw, 1e6) - 1e-9)


def _water_values(window: Window) -> tuple[tuple[int, ...], Parameters]:
    """Segments are filled or drawn on from the opening volume, so no large constant loosens the gap."""
    owners, rows = [], []
    for index, reservoir in enumerate(window.system.reservoirs):
        if (value := window.terminal.value.get(reservoir.name)) is None:
            continue
        inner = (np.asarray(value.volume_hm3[1:], float) - window.opening_hm3[index]) / HM3_PER_M3S_HOUR
        ends = np.clip([-math.inf, *inner, math.inf], window.empty[index], window.full[index])
        owners += [index] * (len(ends) - 1)
        worth = np.multiply(value.value_per_hm3, HM3_PER_M3S_HOUR)
        rows += np.column_stack([-np.diff(np.minimum(ends, 0)), np.diff(np.maximum(ends, 0)), worth]).tolist()
    names = ("least_stored", "most_stored", "water_value")
    return tuple(owners), dict(zip(names, np.reshape(rows, (-1, 3)).T, strict=True))


def _carried(window: Window) -> Parameters:
    """The units that run at the opening, and the minimum times that they have still to serve."""
    steps, hours = len(window.forecast), window.forecast.step_hours
    running = np.zeros((len(window.fleets), len(RUNNING_MODES)))
    must_run, must_rest = np.zeros((steps, *running.shape)), np.zeros((steps, len(window.fleets)))
    for index, fleet in enumerate(window.fleets):
        group = window.system.groups[fleet.group]
        for unit in fleet.units if group.has_commitment else ():
            state = window.state.units[unit]
            if state.mode == Mode.OFF:
                must_rest[: whole_steps(group.min_down_hours - state.hours_in_mode, hours), index] += 1
                continue
            side = RUNNING_MODES.index(Mode(state.mode))
            running[index, side] += 1
            owed_steps = whole_steps(group.min_up_hours - state.hours_in_mode, hours)
            # An outage ends the run, and with it the duty.
            must_run[:owed_steps, index, side] += np.logical_and.accumulate(
                window.available[:owed_steps, unit]
            )
    return {"opening_units": running, "must_run": must_run, "must_rest": must_rest}


def _owed(window: Window) -> Parameters:
    """What one unit must draw and fill while it serves out its minimum up time after the window.

    That is its least flow, with its share of the last step's net inflow.
    """
    system, net_m3s = window.system, window.net_inflow_m3s[-1]
    drawn_m3s, filled_m3s = np.zeros((len(window.fleets), len(RUNNING_MODES))), np.zeros(len(window.fleets))
    share_m3s = np.maximum(net_m3s, 0.0) / max(1, len(system.unit_groups))
    for index, fleet in enumerate(window.fleets):
        group = system.groups[fleet.group]
        for side, mode in enumerate(RUNNING_MODES) if group.min_up_hours else ():
            least_m3s = max(
                (z.curves(mode)[0].flow_m3s[0] for z in group.levels if z.curves(mode)), default=0.0
            )
            if (source := group.source(mode)) is not None:
                drawn_m3s[index, side] = max(0.0, least_m3s - share_m3s[source])
            if mode == Mode.PUMPING:
                filled_m3s[index] = least_m3s + share_m3s[group.upper]
    return {"owed_draw_m3s": drawn_m3s, "owed_fill_m3s": filled_m3s}


def _sold(window: Window) -> Parameters:
    """What reserves pay and may amount to, and the commitment that a new plan must face."""
    forecast, offer, sold = window.forecast, window.system.reserves, window.position
    prices = np.column_stack([forecast.reserve_up_price, forecast.reserve_down_price])
    limits_mw = (prices > 0) * np.array([offer.max_up_mw, offer.max_down_mw] if offer else 0.0)
    most_reserve_mw = np.repeat(limits_mw[:, None, :], len(window.system.plants), axis=1)
    committed_mw, deviation_cost = np.zeros_like(forecast.demand_mw), np.zeros(len(forecast))
    if sold is not None:
        steps = len(sold.net_mw)
        committed_mw[:steps], deviation_cost[:steps] = sold.net_mw, sold.deviation_cost_per_mwh
        most_reserve_mw[:steps] = np.stack([sold.reserve_up_mw, sold.reserve_down_mw], axis=-1)
    return {
        "reserve_price": prices,
        "most_reserve_mw": most_reserve_mw,
        "committed_mw": committed_mw,
        "deviation_cost": deviation_cost,
    }
