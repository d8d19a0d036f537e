"""What a brochure says of a plant: its MWh, its hours at full power each way, and its round trip."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import Curve, Mode
from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group, System

SLICES = 40
"""The upper reservoir is cut into so many equal volumes, each passed at the head of its middle."""
PENSTOCK_ROUNDS = 8
"""Flows set a shared penstock's loss, and the loss sets the flows. Each round gains about a digit."""


@dataclass(frozen=True)
class FullPass:
    """The upper reservoir's usable volume, passed in one mode by all units at full power."""

    energy_mwh: float
    hours: float

    @property
    def mean_mw(self) -> float:
        return self.energy_mwh / self.hours


@dataclass(frozen=True)
class StorageFigures:
    """Of one plant and one of its upper reservoirs. A mode is None if no unit can run in it at some head."""

    plant: int
    upper: int
    generating: FullPass | None
    pumping: FullPass | None
    cycled_share: float
    """How much of the usable volume the lower reservoirs can both supply and take back."""

    @property
    def round_trip(self) -> float | None:
        if self.generating and self.pumping:
            return self.generating.energy_mwh / self.pumping.energy_mwh
        return None


def storage_figures(system: System) -> list[StorageFigures]:
    figures = []
    for plant, upper in dict.fromkeys((group.plant, group.upper) for group in system.groups):
        own = [i for i, group in enumerate(system.groups) if (group.plant, group.upper) == (plant, upper)]
        generating = _full_pass(system, own, Mode.GENERATING)
        pumping = _full_pass(system, own, Mode.PUMPING)
        cycled_share = _cycled_share(system, [system.groups[index] for index in own])
        figures.append(StorageFigures(plant, upper, generating, pumping, cycled_share))
    return figures


def _full_pass(system: System, own: list[int], mode: Mode) -> FullPass | None:
    groups = [system.groups[index] for index in own]
    upper = system.reservoirs[groups[0].upper]
    slice_hm3 = (upper.max_hm3 - upper.min_hm3) / SLICES
    energy_mwh = hours = 0.0
    for upper_hm3 in upper.min_hm3 + slice_hm3 * (np.arange(SLICES) + 0.5):
        power_mw, flow_m3s = _full_load(system, own, mode, _volumes_hm3(system, groups, upper_hm3))
        if not flow_m3s:
            return None
        slice_hours = slice_hm3 / HM3_PER_M3S_HOUR / flow_m3s
        hours += slice_hours
        energy_mwh += power_mw * slice_hours
    return FullPass(energy_mwh, hours)


def _volumes_hm3(system: System, groups: list[Group], upper_hm3: float) -> np.ndarray:
    """By reservoir. What the upper one has lost since the opening lies in the lower ones, if it fits."""
    volume_hm3 = np.array([reservoir.initial_hm3 for reservoir in system.reservoirs])
    lost_hm3 = volume_hm3[groups[0].upper] - upper_hm3
    sizes_m3s = [
        len(g.units) * (g.max_flow_m3s(Mode.GENERATING) or g.max_flow_m3s(Mode.PUMPING)) for g in groups
    ]
    for group, size_m3s in zip(groups, sizes_m3s, strict=True):
        if group.lower is not None:
            volume_hm3[group.lower] += lost_hm3 * size_m3s / sum(sizes_m3s)
    volume_hm3[groups[0].upper] = upper_hm3
    least_hm3 = [reservoir.min_hm3 for reservoir in system.reservoirs]
    return np.clip(volume_hm3, least_hm3, [reservoir.max_hm3 for reservoir in system.reservoirs])


def _full_load(system: System, own: list[int], mode: Mode, volume_hm3: np.ndarray) -> tuple[float, float]:
    """The MW and the m³/s of some groups together, with every unit at the top of its curves."""
    power_mw, flow_m3s = np.zeros((2, len(system.groups)))
    gross_m = gross_heads_m(system, volume_hm3)
    for _ in range(PENSTOCK_ROUNDS if system.penstocks else 1):
        heads_m = gross_m - penstock_losses_m(system, mode * flow_m3s)
        for index in own:
            group = system.groups[index]
            if curves := _curves(group, mode, volume_hm3, heads_m[index]):
                power_mw[index] = len(group.units) * curves[-1].power_mw[-1]
                flow_m3s[index] = len(group.units) * curves[-1].flow_m3s[-1]
    return float(power_mw.sum()), float(flow_m3s.sum())


def _curves(group: Group, mode: Mode, volume_hm3: np.ndarray, head_m: float) -> tuple[Curve, ...]:
    if group.has_continuous_head:
        return group.curves_at(head_m, mode)
    return group.levels[group.level_at(volume_hm3.tolist())].curves(mode)


def _cycled_share(system: System, groups: list[Group]) -> float:
    lowers = {group.lower for group in groups}
    if None in lowers:
        return 1.0
    upper = system.reservoirs[groups[0].upper]
    below = [reservoir for index, reservoir in enumerate(system.reservoirs) if index in lowers]
    room_below_hm3 = sum(reservoir.max_hm3 - reservoir.min_hm3 for reservoir in below)
    water_hm3 = sum(reservoir.initial_hm3 - reservoir.min_hm3 for reservoir in (upper, *below))
    return min(1.0, min(room_below_hm3, water_hm3) / (upper.max_hm3 - upper.min_hm3))
