"""All that one step hands to the next."""

from dataclasses import dataclass

from simulator.hydro.curves import Mode

LONG_AGO_HOURS = 1e6


@dataclass(frozen=True)
class UnitState:
    mode: int = Mode.OFF
    hours_in_mode: float = LONG_AGO_HOURS
    last_running_mode: int = Mode.OFF
    repair_hours: float = 0.0
    """What is left of a forced outage."""
    net_mw: float = 0.0
    """Its last power, negative while pumping. Kept only under a ramp, where the next plan hangs on it."""

    def after(self, mode: int, step_hours: float, net_mw: float = 0.0) -> "UnitState":
        return UnitState(
            mode=mode,
            hours_in_mode=step_hours + (self.hours_in_mode if mode == self.mode else 0.0),
            last_running_mode=mode or self.last_running_mode,
            repair_hours=max(0.0, self.repair_hours - step_hours),
            net_mw=net_mw,
        )

    def hours_since(self, mode: int) -> float:
        """How long ago the unit last ran in a mode; 0 while it does."""
        if self.last_running_mode != mode:
            return LONG_AGO_HOURS
        return 0.0 if self.mode == mode else self.hours_in_mode


@dataclass(frozen=True)
class State:
    volume_hm3: tuple[float, ...]
    transit_hm3: tuple[tuple[float, ...], ...]
    """For each reservoir, the water on its way that arrives in each coming step."""
    units: tuple[UnitState, ...]
