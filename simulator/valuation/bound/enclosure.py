"""With continuous head: a few points whose convex hull holds all that a unit can do in a band of heads.

A shared penstock's loss depends on the other units' flows. So the curves are enclosed with the power that its
friction takes left in, and each corner is then given twice: with the least loss and with the greatest.
"""

from collections.abc import Iterator

import numpy as np

from simulator.hydro.operating_range import OperatingRange
from simulator.hydro.physics import hydraulic_mw

HEAD_SAMPLES = 9
FLOW_SAMPLES = 65
TOLERANCE = 5e-4
"""Of the greatest power: how far the outline may lie outside the curves, to save corners."""
SAMPLING_MARGIN = 5e-5
"""Of the greatest power: more than the curves bulge between two samples."""

Range = tuple[float, float]


def enclosing_points(
    operating_range: OperatingRange, gross_heads_m: Range, losses_m: Range
) -> Iterator[tuple[float, ...]]:
    """Each point's flow, power and friction, then the least and the most power in the band."""
    least_head_m = max(gross_heads_m[0] - losses_m[1], operating_range.least_head_m)
    most_head_m = min(gross_heads_m[1] - losses_m[0], operating_range.most_head_m)
    if least_head_m > most_head_m:
        return
    # The losses that go with a net head change course where one end of the band meets one of the losses'.
    turning_heads_m = np.clip(np.subtract(gross_heads_m, losses_m), least_head_m, most_head_m)
    heads_m = np.union1d(np.linspace(least_head_m, most_head_m, HEAD_SAMPLES), turning_heads_m)[:, None]
    flow_m3s = _sampled_flows_m3s(operating_range, heads_m)
    power_mw = operating_range.power_mw(flow_m3s, heads_m)
    limits_mw = float(power_mw.min()), float(power_mw.max())

    least_loss_m = np.maximum(gross_heads_m[0] - heads_m, losses_m[0])
    most_loss_m = np.minimum(gross_heads_m[1] - heads_m, losses_m[1])
    highest_mw = power_mw + hydraulic_mw(flow_m3s, most_loss_m)
    lowest_mw = power_mw + hydraulic_mw(flow_m3s, least_loss_m)
    corners = [
        *_outline_above(flow_m3s.ravel(), highest_mw.ravel()),
        *((m3s, -mw) for m3s, mw in _outline_above(flow_m3s.ravel(), -lowest_mw.ravel())),
    ]
    for m3s, with_friction_mw in corners:
        for loss_m in sorted(set(losses_m)):
            lost_mw = float(hydraulic_mw(m3s, loss_m))
            yield m3s, with_friction_mw - lost_mw, operating_range.mode * lost_mw, *limits_mw


def _sampled_flows_m3s(operating_range: OperatingRange, heads_m: np.ndarray) -> np.ndarray:
    """By head: an even spread, and the flows at which a table bends the curve."""
    low_m3s, high_m3s = operating_range.flow_limits_m3s(heads_m)
    hydraulics = operating_range.hydraulics
    measured_m3s = hydraulics.measured_pump_mw.x if hydraulics.measured_pump_mw else ()
    tabled_m3s = np.clip([*hydraulics.turbine_efficiency.flow_m3s, *measured_m3s], low_m3s, high_m3s)
    even_m3s = low_m3s + np.linspace(0, 1, FLOW_SAMPLES) * (high_m3s - low_m3s)
    return np.hstack([even_m3s, tabled_m3s])


def _outline_above(flow_m3s: np.ndarray, power_mw: np.ndarray) -> list[tuple[float, float]]:
    """The corners of a line above all samples. The farthest sample becomes a corner until all are near."""
    size_mw = np.abs(power_mw).max()
    corners = [np.lexsort((-power_mw, flow_m3s))[0], np.lexsort((power_mw, flow_m3s))[-1]]
    while True:
        above_mw = power_mw - np.interp(flow_m3s, flow_m3s[corners], power_mw[corners])
        if above_mw.max() <= TOLERANCE * size_mw:
            break
        corners = sorted([*corners, above_mw.argmax()], key=lambda sample: flow_m3s[sample])
    lifted_mw = power_mw[corners] + above_mw.max() + SAMPLING_MARGIN * size_mw
    return sorted(set(zip(flow_m3s[corners].tolist(), lifted_mw.tolist(), strict=True)))
