"""Did each plant's net output keep to its ramp and its grid connection?"""

import numpy as np

from simulator.hydro.output_limits import HEAD_SHARE
from simulator.results.audit.evidence import POWER_MW, Evidence, Problems
from simulator.scenario.actuals import out_of_maintenance
from simulator.scenario.introspect import unit_groups

DIMS = ("time", "plant")


def ramps(e: Evidence) -> Problems:
    """Each change beyond the ramp is on record, unless it is the power of a unit that tripped."""
    if not e.system.has_ramp:
        return
    if "ramp_shortfall" not in e.run:
        yield "ramp_shortfall is missing, though a plant has a ramp"
        return
    is_out = e["available"] == 0
    in_maintenance = ~out_of_maintenance(e.scenario, e.system, e.calendar)[e.calendar.study][: len(is_out)]
    # The file does not show whether a unit also tripped as its maintenance began.
    can_fail = np.array([keys.forced_outage is not None for _, keys in unit_groups(e.scenario)])
    may_have_tripped = is_out & can_fail[list(e.system.group_index)]
    least_mw = _beyond_ramp_mw(e, may_have_tripped)
    most_mw = _beyond_ramp_mw(e, is_out & ~in_maintenance)

    unrecorded = least_mw > e["ramp_shortfall"] + HEAD_SHARE * _step_mw(e) + POWER_MW
    yield from e.flag(unrecorded, DIMS, "net output changes faster than the ramp allows")
    yield from e.flag(e["ramp_shortfall"] > most_mw + POWER_MW, DIMS, "ramp_shortfall is more than happened")


def _step_mw(e: Evidence) -> np.ndarray:
    return e.hours * np.array([plant.ramp_mw_per_hour or np.inf for plant in e.system.plants])


def _beyond_ramp_mw(e: Evidence, has_tripped: np.ndarray) -> np.ndarray:
    unit_mw = e["generation"] - e["pumping"]
    before_mw = np.vstack([[unit.net_mw for unit in e.opening.units], unit_mw[:-1]])
    rise_mw = e.by_plant(unit_mw - before_mw)
    tripped_generation_mw = e.by_plant(np.maximum(before_mw, 0) * has_tripped)
    tripped_pumping_mw = e.by_plant(np.maximum(-before_mw, 0) * has_tripped)
    own_change_mw = np.maximum(rise_mw - tripped_pumping_mw, -rise_mw - tripped_generation_mw)
    return np.maximum(own_change_mw - _step_mw(e), 0.0)


def grid_connection(e: Evidence) -> Problems:
    """With its reserve called, too."""
    net_mw = e.by_plant(e["generation"] - e["pumping"])
    needs_mw = {
        "max_generation": net_mw + e.by_plant(e["reserve_up"]),
        "max_pumping": e.by_plant(e["reserve_down"]) - net_mw,
    }
    for name, need_mw in needs_mw.items():
        if name in e.run:
            is_over = need_mw > (1 + HEAD_SHARE) * e[name] + POWER_MW
            yield from e.flag(is_over, DIMS, f"net output with its reserve is beyond {name}")
        elif any(getattr(plant, f"{name}_mw") is not None for plant in e.scenario.plants.values()):
            yield f"{name} is missing, though a plant has that limit"
