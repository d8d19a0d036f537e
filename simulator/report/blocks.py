"""What a page is made of. All text is plain: it is escaped when the page is written, in figures too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from simulator.report.words import MISSING


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """Only a figure's hover templates are read as markup, so a user's text must stay out of them."""

    figure: go.Figure
    title: str = ""
    caption: str = ""
    is_narrow: bool = False
    """Two narrow charts share a row."""
    least_width_px: int = 0
    """On a narrower screen the chart scrolls sideways."""


@dataclass(frozen=True)
class PageTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    caption: str = ""
    text_columns: int = 1
    """These are set left, and the rest right."""
    total: Sequence[str] = ()

    @classmethod
    def of_columns(
        cls, columns: Mapping[str, Iterable[str]], title: str = "", caption: str = "", text_columns: int = 1
    ) -> "PageTable":
        """A column in which every figure is missing is left out."""
        cells = {name: list(column) for name, column in columns.items()}
        kept = {name: column for name, column in cells.items() if set(column) != {MISSING}}
        return cls(list(kept), list(zip(*kept.values(), strict=True)), title, caption, text_columns)


@dataclass(frozen=True)
class Choice:
    """The same blocks for each plant, say. A few are all shown; many get a menu."""

    label: str
    options: Mapping[str, Sequence[Chart | PageTable]]


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    blocks: Sequence[Chart | PageTable | Choice]


@dataclass(frozen=True)
class Page:
    title: str
    lead: Sequence[str]
    """The answer, in a few sentences."""
    warnings: Sequence[str]
    sections: Sequence[Section]
    subtitle: str = ""
    description: str = ""
    headlines: Sequence[Headline] = ()
    is_partial: bool = False
    scenario_json: str = ""
    clock: Mapping[str, Any] | None = None
    """For charts that a Timeline made."""
