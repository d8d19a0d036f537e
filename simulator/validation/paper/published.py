"""The figures of G. E. Alvarez (2020), section 4. No solve reads them."""

from collections.abc import Mapping
from dataclasses import dataclass

GAP = 0.05
"""The wider of the paper's two: section 4 says 0.05% and section 5 says 0.05."""

CONSTRAINTS, VARIABLES, BINARIES, SECONDS = 5331, 8065, 1344, 0.9
"""Of the full model, with both plants in one."""


@dataclass(frozen=True)
class PublishedModel:
    pumped_m3s_hours: float
    discharged_m3s_hours: float
    error_percent: Mapping[int, float]
    """Table 6, by hour from 1."""


@dataclass(frozen=True)
class PublishedPlant:
    title: str
    profit: float
    generation_mwh: float
    pumping_mwh: float
    full: PublishedModel
    nine_point: PublishedModel


_RIO_GRANDE_PUMPING = dict.fromkeys(range(2, 9), 29.11)
_LOS_REYUNOS_ALIKE = {2: 2.31, 3: 2.31, 4: 15.44, 5: 2.31, 6: 2.75, 9: 2.75} | dict.fromkeys(
    (1, 20, 21, 22), 22.64
)

PLANTS = {
    "rio_grande": PublishedPlant(
        "Río Grande",
        profit=99_970,
        generation_mwh=4649,
        pumping_mwh=4320,
        full=PublishedModel(
            2040,
            2781,
            _RIO_GRANDE_PUMPING | {1: 1.89, 18: 2.37, 19: 4.22, 20: 4.36, 21: 4.45, 22: 4.08, 23: 2.81},
        ),
        nine_point=PublishedModel(
            3009,
            3075,
            _RIO_GRANDE_PUMPING | {1: 7.26, 18: 45.59, 19: 22.62, 20: 14.76, 21: 15.21, 22: 24.53, 23: 17.5},
        ),
    ),
    "los_reyunos": PublishedPlant(
        "Los Reyunos",
        profit=69_719,
        generation_mwh=1598,
        pumping_mwh=826,
        full=PublishedModel(370, 984, _LOS_REYUNOS_ALIKE | {19: 2.85, 23: 11.65, 24: 3.16}),
        nine_point=PublishedModel(383, 1001, _LOS_REYUNOS_ALIKE | {19: 4.21, 23: 32.04, 24: 45.11}),
    ),
}
