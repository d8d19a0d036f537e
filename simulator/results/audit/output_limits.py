"""Did each plant's net output keep to its ramp and its grid connection?"""

import numpy as np

from simulator.hydro.output_limits import HEAD_SHARE
from simulator.results.audit.audited_run import (
    BY_PLANT,
    ROUNDING_MW,
    AuditedRun,
    Problems,
)


def ramps(run: AuditedRun) -> Problems:
    """Each change beyond the ramp is on record, unless it is the power of a unit that tripped."""
    if not run.system.has_ramp:
        return
    if "ramp_shortfall" not in run:
        yield "ramp_shortfall is missing, though a plant has a ramp"
        return
    # The file does not show whether a unit also tripped as its maintenance began, which leaves a range.
    is_out = run["available"] == 0
    least_mw = _beyond_ramp_mw(run, has_tripped=is_out & run.can_fail)
    most_mw = _beyond_ramp_mw(run, has_tripped=is_out & ~run.in_maintenance)

    is_unrecorded = least_mw > run["ramp_shortfall"] + HEAD_SHARE * _step_mw(run) + ROUNDING_MW
    yield from run.flag(is_unrecorded, BY_PLANT, "net output changes faster than the ramp allows")
    is_overstated = run["ramp_shortfall"] > most_mw + ROUNDING_MW
    yield from run.flag(is_overstated, BY_PLANT, "ramp_shortfall is more than happened")


def _step_mw(run: AuditedRun) -> np.ndarray:
    return run.step_hours * np.array([plant.ramp_mw_per_hour or np.inf for plant in run.system.plants])


def _beyond_ramp_mw(run: AuditedRun, has_tripped: np.ndarray) -> np.ndarray:
    opening_mw = [unit.net_mw for unit in run.opening.units]
    before_mw = np.vstack([opening_mw, run.net_mw[:-1]])
    rise_mw = run.by_plant(run.net_mw - before_mw)
    tripped_generation_mw = run.by_plant(np.maximum(before_mw, 0) * has_tripped)
    tripped_pumping_mw = run.by_plant(np.maximum(-before_mw, 0) * has_tripped)
    own_change_mw = np.maximum(rise_mw - tripped_pumping_mw, -rise_mw - tripped_generation_mw)
    return np.maximum(own_change_mw - _step_mw(run), 0.0)


def grid_connection(run: AuditedRun) -> Problems:
    """With its reserve called, too."""
    net_mw = run.by_plant(run.net_mw)
    needs_mw = {
        "max_generation": net_mw + run.by_plant(run["reserve_up"]),
        "max_pumping": run.by_plant(run["reserve_down"]) - net_mw,
    }
    for name, need_mw in needs_mw.items():
        if name in run:
            is_over = need_mw > (1 + HEAD_SHARE) * run[name] + ROUNDING_MW
            yield from run.flag(is_over, BY_PLANT, f"net output with its reserve is beyond {name}")
        elif any(getattr(plant, f"{name}_mw") is not None for plant in run.scenario.plants.values()):
            yield f"{name} is missing, though a plant has that limit"
