"""What the planner hands to operation."""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from simulator.hydro.basins import Basin
from simulator.hydro.system import System


@dataclass(frozen=True, eq=False)
class Schedule:
    """Time is every array's first axis."""

    mode: np.ndarray = field(metadata={"axis": "units"})
    power_mw: np.ndarray = field(metadata={"axis": "units"})
    reserve_up_mw: np.ndarray = field(metadata={"axis": "units"})
    reserve_down_mw: np.ndarray = field(metadata={"axis": "units"})
    cut_short: np.ndarray = field(metadata={"axis": "units"})
    """1 where physics makes a unit stop before its minimum up time."""
    level: np.ndarray = field(metadata={"axis": "groups"})
    head_m: np.ndarray = field(metadata={"axis": "groups"})
    """Where it is continuous: net of shared penstocks."""
    volume_hm3: np.ndarray = field(metadata={"axis": "reservoirs"})
    release_m3s: np.ndarray = field(metadata={"axis": "reservoirs"})
    unmet_withdrawal_m3s: np.ndarray = field(metadata={"axis": "reservoirs"})
    unmet_required_m3s: np.ndarray = field(metadata={"axis": "reservoirs"})
    unmet_demand_mw: np.ndarray = field(metadata={"axis": "plants"})

    @classmethod
    def blank(cls, system: System, steps: int) -> "Schedule":
        width = {
            "units": len(system.unit_groups),
            "plants": len(system.plants),
            "groups": len(system.groups),
            "reservoirs": len(system.reservoirs),
        }
        return cls(
            *(
                np.zeros(
                    (steps, width[each.metadata["axis"]]), int if each.name in ("mode", "level") else float
                )
                for each in fields(cls)
            )
        )

    def __getitem__(self, steps: slice) -> "Schedule":
        return replace(self, **{each.name: getattr(self, each.name)[steps].copy() for each in fields(self)})

    def place(self, basin: Basin, part: "Schedule", first_step: int = 0) -> None:
        """Write a basin's own schedule into this one of the whole system."""
        for each in fields(self):
            getattr(self, each.name)[first_step:, getattr(basin, each.metadata["axis"])] = getattr(
                part, each.name
            )


def by_plant(system: System, by_unit: np.ndarray) -> np.ndarray:
    """Sum the last axis over each plant's units."""
    return np.stack([by_unit[..., system.units_of(p)].sum(-1) for p in range(len(system.plants))], axis=-1)


@dataclass(frozen=True, eq=False)
class Plan:
    schedule: Schedule
    terminal_shortfall_hm3: np.ndarray
    objective: float
    """Forecast profit over the window, plus the value of the change in storage where water has one."""
    gap: float
    """The widest relative gap of any basin."""
    timed_out: bool
    solve_seconds: float
