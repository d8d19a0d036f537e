"""The ways to read the paper where it is silent or at odds with itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from simulator.validation.reference.case import Options

IMPLIED_INFLOW_HM3_PER_HOUR = 0.0414
"""From the volumes that the paper reports for Río Grande. Its Table 3 prints 0.1."""


@dataclass(frozen=True, eq=False)
class Reading:
    label: str
    options: Options
    settings: Mapping[str, float] = field(default_factory=dict)
    """Changes to the bundled `paper_day`."""


AS_REPORTED = Reading(
    f"The same, Río Grande's inflows {IMPLIED_INFLOW_HM3_PER_HOUR} hm³/h",
    Options("free_weights", "none", "no_balance"),
    {
        f"reservoirs.{name}.inflow.value": IMPLIED_INFLOW_HM3_PER_HOUR
        for name in ("cerro_pelado", "arroyo_corto")
    },
)
"""What the reported volumes imply. Section 4.2 is redone on it, so its sizes and times are as printed."""

READINGS = (
    Reading("Hour 1 repaid, points on the curve", Options(orders_units=True)),
    Reading("Hour 1 repaid, weights free", Options("free_weights", "none", orders_units=True)),
    Reading(
        "(11) as printed, weights free", Options("free_weights", "none", "not_repaid", orders_units=True)
    ),
    Reading(
        "No balance in hour 1, weights free", Options("free_weights", "none", "no_balance", orders_units=True)
    ),
    AS_REPORTED,
)
