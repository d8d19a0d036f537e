"""The most that a group's units can do, at any head."""

from simulator.hydro.system import Group


def most_power_mw(group: Group, mode: int) -> float:
    """Of one unit."""
    return max((curve.power_mw[-1] for curve in group.all_curves(mode)), default=0.0)


def capacity_m3s(group: Group, mode: int) -> float:
    """The flow of all a group's units together."""
    return group.full_flow_m3s(mode)
