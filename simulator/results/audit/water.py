"""Is every cubic metre accounted for, and within its limits?"""

import numpy as np

from simulator.results.audit.audited_run import (
    BY_RESERVOIR,
    ROUNDING_HM3,
    ROUNDING_M3S,
    ROUNDING_MW,
    AuditedRun,
    Problems,
)


def balance(run: AuditedRun) -> Problems:
    """(9) and (10), with the other flows and the travel times."""
    stated_hm3 = run.reservoir_values("initial_hm3")
    yield from run.compare("initial_volume", stated_hm3, 0.0, "is not the scenario's")

    sent_m3s, arrived_m3s = _from_upstream_m3s(run)
    gained_m3s = run["inflow"] + arrived_m3s + run.by_reservoir(run["pump_flow"], "upper")
    to_units_m3s = run.by_reservoir(run["discharge"], "upper") + run.by_reservoir(run["pump_flow"], "lower")
    lost_m3s = run["outflow"] + run["evaporation"] + run["release"] + run["spill"] + to_units_m3s
    before_hm3 = np.vstack([run["initial_volume"], run["volume"][:-1]])
    after_hm3 = before_hm3 + run.hm3_per_m3s * (gained_m3s - lost_m3s)
    yield from run.compare("volume", after_hm3, ROUNDING_HM3, "does not follow from the flows")

    # A sum over the whole run gathers more rounding than one step does.
    in_transit_hm3 = run.hm3_per_m3s * np.cumsum(sent_m3s - arrived_m3s, axis=0)
    yield from run.compare("in_transit", in_transit_hm3, 10 * ROUNDING_HM3, "does not follow from the flows")


def _from_upstream_m3s(run: AuditedRun) -> tuple[np.ndarray, np.ndarray]:
    """By step and reservoir: what turbines, spillways and gates sent towards it, and what arrived."""
    sent_m3s = np.zeros_like(run["volume"])
    arrived_m3s = np.zeros_like(run["volume"])
    edges_hours = np.arange(len(sent_m3s) + 1) * run.step_hours

    def route(flow_m3s: np.ndarray, target: int | None, travel_hours: float) -> None:
        if target is None:
            return
        sent_m3s[:, target] += flow_m3s
        if travel_hours:
            # What has arrived by any moment is what had been sent by the travel time before it.
            sent_so_far = np.r_[0.0, np.cumsum(flow_m3s)]
            arrived_so_far = np.interp(edges_hours - travel_hours, edges_hours, sent_so_far)
            arrived_m3s[:, target] += np.diff(arrived_so_far)
        else:
            arrived_m3s[:, target] += flow_m3s

    for group in run.system.groups:
        route(run["discharge"][:, group.units].sum(axis=1), group.discharge_to, group.travel_hours)
    for index, reservoir in enumerate(run.system.reservoirs):
        route(run["spill"][:, index], reservoir.spill_to, reservoir.travel_hours)
        route(run["release"][:, index], reservoir.release_to, reservoir.travel_hours)
    return sent_m3s, arrived_m3s


def limits(run: AuditedRun) -> Problems:
    volume_hm3 = run["volume"]
    least_hm3 = run.reservoir_values("min_hm3")
    most_hm3 = run.reservoir_values("max_hm3")
    is_outside = (volume_hm3 < least_hm3 - ROUNDING_HM3) | (volume_hm3 > most_hm3 + ROUNDING_HM3)
    yield from run.flag(is_outside, BY_RESERVOIR, "the volume is outside the reservoir's limits")

    is_spilling = run["spill"] > 0
    has_room = volume_hm3 < most_hm3 - ROUNDING_HM3
    yield from run.flag(is_spilling & has_room, BY_RESERVOIR, "a reservoir spills that is not full")
    is_pumped_into = run.by_reservoir(run["pump_flow"], "upper") > 0
    yield from run.flag(is_spilling & is_pumped_into, BY_RESERVOIR, "a unit pumps into an overflow")

    is_over_capacity = run["release"] > run.reservoir_values("release_max_m3s") + ROUNDING_M3S
    yield from run.flag(is_over_capacity, BY_RESERVOIR, "the release is above the gate's capacity")
    has_water = volume_hm3 > least_hm3 + ROUNDING_HM3
    is_withheld = (run["outflow_shortfall"] > 0) & has_water
    yield from run.flag(is_withheld, BY_RESERVOIR, "outflow is withheld from a reservoir that has water")


def shortfalls(run: AuditedRun) -> Problems:
    unmet_mw = np.maximum(run["demand"] - run.by_plant(run["generation"]), 0)
    yield from run.compare("demand_shortfall", unmet_mw, ROUNDING_MW, "is not demand less generation")

    passed_m3s = run.by_reservoir(run["discharge"], "upper") + run["release"] + run["spill"]
    unmet_m3s = np.maximum(run["required_flow"] - passed_m3s, 0)
    what = "is not the required less the passed flow"
    yield from run.compare("flow_shortfall", unmet_m3s, ROUNDING_M3S, what)

    below_hm3 = run["min_volume"] - run["volume"]
    above_hm3 = run["volume"] - run["max_volume"]
    outside_hm3 = np.maximum(np.maximum(below_hm3, above_hm3), 0)
    what = "is not the distance from the limits"
    yield from run.compare("volume_shortfall", outside_hm3, ROUNDING_HM3, what)

    last_steps = np.append(run.day_starts[1:], len(run["volume"])) - 1
    missed_hm3 = np.maximum(run["terminal_target"] - run["volume"][last_steps], 0)
    # Where the window ends later there is no target, and the planned miss cannot be checked.
    missed_hm3 = np.where(np.isnan(missed_hm3), run["terminal_shortfall"], missed_hm3)
    what = "is not the target less the closing volume"
    yield from run.compare("terminal_shortfall", missed_hm3, ROUNDING_HM3, what)
