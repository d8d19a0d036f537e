"""Section 4.2's comparison of a linear schedule with (3) and (4)."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.physics import hydraulic_mw, relative_error_percent
from simulator.validation.reference.nonlinear import EFFICIENCY
from simulator.validation.reference.solve import Dispatch


def net_mw(schedule: Dispatch) -> np.ndarray:
    return np.asarray((schedule.generation_mw - schedule.pumping_mw).sum(axis=1))


def nonlinear_net_mw(schedule: Dispatch) -> np.ndarray:
    """(3) less (4), at the schedule's flows and heads."""
    flow_m3s = EFFICIENCY * schedule.discharge_m3s - schedule.pump_flow_m3s / EFFICIENCY
    return np.asarray(hydraulic_mw(flow_m3s, schedule.head_m)).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Errors:
    """(27) by hour. NaN where the schedule that gives the flows stands still."""

    as_in_paper_percent: np.ndarray
    """At the full model's flows, so that a different schedule counts as an error too."""
    own_percent: np.ndarray


def errors(schedule: Dispatch, full: Dispatch) -> Errors:
    linear_mw = net_mw(schedule)
    return Errors(
        as_in_paper_percent=relative_error_percent(linear_mw, nonlinear_net_mw(full)),
        own_percent=relative_error_percent(linear_mw, nonlinear_net_mw(schedule)),
    )
