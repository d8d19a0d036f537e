"""A whole study as the bound sees it: the system, what happened, and how much may be missed."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from simulator.hydro.basins import Basin
from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group, System
from simulator.hydro.volume_bounds import FlowLimits, VolumeBounds, volume_bounds
from simulator.scenario.conditions import Conditions
from simulator.scenario.schema.market import Intraday
from simulator.scenario.study import Study

_BY_PLANT = ("demand_mw", "ramp_mw")
SPARE_SHARE = 1e-3
"""Added to a greatest power or flow that was found from samples of the head."""


@dataclass(frozen=True, eq=False)
class ShortfallLimits:
    """The most that may be missed, summed over the steps."""

    demand_mw: np.ndarray
    """By plant."""
    required_m3s: np.ndarray
    """By reservoir, like the next two."""
    seasonal_hm3: np.ndarray
    withdrawal_m3s: np.ndarray
    ramp_mw: np.ndarray
    """By plant: changes of net output beyond its ramp."""

    @classmethod
    def uniform(cls, system: System, obligations: float = 0.0, withdrawals: float = 0.0) -> "ShortfallLimits":
        """One limit for the withdrawals and one for all else."""
        plants, reservoirs = np.ones(len(system.plants)), np.ones(len(system.reservoirs))
        return cls(
            demand_mw=obligations * plants,
            required_m3s=obligations * reservoirs,
            seasonal_hm3=obligations * reservoirs,
            withdrawal_m3s=withdrawals * reservoirs,
            ramp_mw=obligations * plants,
        )

    def within(self, basin: Basin) -> "ShortfallLimits":
        own = {}
        for name in (field.name for field in fields(self)):
            own[name] = getattr(self, name)[basin.plants if name in _BY_PLANT else basin.reservoirs]
        return ShortfallLimits(**own)


@dataclass(frozen=True, eq=False)
class Horizon:
    """Volumes without a unit in their name are changes since the opening, in m³/s·h."""

    system: System
    actual: Conditions
    limits: ShortfallLimits
    intraday: Intraday | None = None

    @classmethod
    def of(cls, study: Study, limits: ShortfallLimits) -> "Horizon":
        actual = study.actual[study.calendar.study].with_losses_as_evaporation()
        return cls(study.system, actual, limits, study.scenario.market.intraday)

    @property
    def steps(self) -> int:
        return len(self.actual)

    @property
    def step_hours(self) -> float:
        return self.actual.step_hours

    def within(self, basin: Basin) -> "Horizon":
        return Horizon(basin.system, self.actual.within(basin), self.limits.within(basin), self.intraday)

    @cached_property
    def opening_hm3(self) -> np.ndarray:
        return np.array([reservoir.initial_hm3 for reservoir in self.system.reservoirs])

    @cached_property
    def bounds(self) -> VolumeBounds:
        """Outages are left out, so that a group's share of these bounds is the same in every step."""
        system, actual = self.system, self.actual
        most_discharge_m3s, most_pump_flow_m3s = (
            np.tile([group.full_flow_m3s(mode) for group in system.groups], (self.steps, 1))
            for mode in RUNNING_MODES
        )
        flows = FlowLimits(
            step_hours=self.step_hours,
            net_inflow_m3s=actual.inflow_m3s - actual.withdrawal_m3s,
            most_discharge_m3s=most_discharge_m3s,
            most_pump_flow_m3s=most_pump_flow_m3s,
            withdrawal_at_risk_m3s=actual.withdrawal_m3s,
        )
        limits_hm3 = np.array([(reservoir.min_hm3, reservoir.max_hm3) for reservoir in system.reservoirs]).T
        empty, full = (limits_hm3 - self.opening_hm3) / HM3_PER_M3S_HOUR
        return volume_bounds(system, flows, empty, full)

    @cached_property
    def lowest_hm3(self) -> np.ndarray:
        """By step and reservoir, like the next."""
        return self.opening_hm3 + HM3_PER_M3S_HOUR * self.bounds.lowest

    @cached_property
    def highest_hm3(self) -> np.ndarray:
        return self.opening_hm3 + HM3_PER_M3S_HOUR * self.bounds.highest

    @cached_property
    def output_range_mw(self) -> np.ndarray:
        """By plant: the net output with all pumps running, and with all turbines."""
        range_mw = np.zeros((2, len(self.system.plants)))
        for group in self.system.groups:
            for end, mode in enumerate((Mode.PUMPING, Mode.GENERATING)):
                range_mw[end, group.plant] += mode * len(group.units) * group.max_power_mw(mode)
        return (1 + SPARE_SHARE) * range_mw

    @property
    def most_trade_mw(self) -> float:
        """What one plant may buy or sell intraday for a step."""
        if self.intraday is None:
            return 0.0
        return np.inf if self.intraday.max_mw is None else self.intraday.max_mw

    def available_units(self, group: Group) -> np.ndarray:
        """By step."""
        return self.actual.available[:, group.units].sum(axis=1)
