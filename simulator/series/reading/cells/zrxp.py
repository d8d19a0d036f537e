"""ZRXP, the exchange format of KISTERS' WISKI: for each series, lines of #KEYvalue|*| and then its rows."""

import re
from collections.abc import Iterator
from itertools import groupby

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import Cells, pack_rows
from simulator.series.reading.parsing.zones import StatedZone, zone_in_heading

#: The keys by which `where` may choose a series, and the names that they take as columns.
_LABELS = {
    "SANR": "station no",
    "SNAME": "station",
    "CNAME": "parameter",
    "REXCHANGE": "exchange code",
    "CUNIT": "unit",
}
_KEY = re.compile(rf"(?:^#|\|\*\|)\s*#?({'|'.join(_LABELS)}|TZ|RINVAL|LAYOUT)(.*?)(?=\|\*\||;\*;|$)")
_USUAL_MISSING = "-777"
_MOST_SERIES = 1000

Lines = list[tuple[int, str]]


def looks_like_zrxp(text: str) -> bool:
    return re.match(r"\s*(##.*\n\s*)*#[A-Z]{2}.*\|\*\|", text[:5000]) is not None


def zrxp_cells(label: str, text: str) -> list[Cells]:
    """One set of cells for each series."""
    limits.check_rows(label, text.count("\n"))
    stripped = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    filled = ((number, line) for number, line in stripped if line and not line.startswith("##"))
    series: list[Cells] = []
    keys: dict[str, str] = {}
    for is_header, lines in groupby(filled, key=lambda numbered: numbered[1].startswith("#")):
        if is_header:
            found = {key: value.strip() for _, line in lines for key, value in _KEY.findall(line)}
            keys = found or keys
        elif len(series) == _MOST_SERIES:
            raise InputError(f"{label}: holds more than the limit of {_MOST_SERIES:,} series. Export fewer.")
        else:
            rows = pack_rows(label, _rows(label, keys, list(lines)))
            series.append(Cells(label, *rows, headed=True, zone=_zone(keys.get("TZ", ""))))
    return series


def _rows(label: str, keys: dict[str, str], lines: Lines) -> Iterator[tuple[int, list[str]]]:
    layout = re.findall(r"\w+", keys.get("LAYOUT", "timestamp,value").lower())
    if "timestamp" not in layout or "value" not in layout:
        raise InputError(f"{label}: its LAYOUT lacks timestamp or value. Export it with both.")
    time_index, value_index = layout.index("timestamp"), layout.index("value")
    missing = _as_number(keys.get("RINVAL", _USUAL_MISSING))
    labels = [keys.get(key, "") for key in _LABELS]
    yield 0, ["timestamp", "value", *_LABELS.values()]
    for number, line in lines:
        # A row may leave out its last cells.
        cells = line.split(maxsplit=len(layout)) + [""] * len(layout)
        value = cells[value_index]
        yield number, [cells[time_index], "" if _as_number(value) == missing else value, *labels]


def _as_number(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _zone(name: str) -> StatedZone | None:
    """WISKI's MEZ and MESZ keep their offsets all year."""
    if not name:
        return None
    fixed = {"MEZ": "UTC+1", "MESZ": "UTC+2", "UTC0": "UTC"}.get(name, name)
    return zone_in_heading(fixed) or StatedZone(mark=name[:40])
