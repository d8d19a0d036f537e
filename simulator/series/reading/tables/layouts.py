"""What an operator's files leave unsaid. To add an operator, add an entry to LAYOUTS."""

import re
from dataclasses import dataclass

from simulator.series.reading.spelling.names import squeezed


@dataclass(frozen=True)
class Layout:
    """Defaults for one publisher. The user's keys, and whatever the file itself shows, come first."""

    name: str = ""
    #: Patterns, parted by spaces. Each must match a whole cell of the titles or the header, in any order,
    #: once the cell is in lower case without spaces and underscores.
    signature: str = ""
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    stamp: str | None = None
    #: Names for a file that has no header.
    header: tuple[str, ...] = ()
    unit: str | None = None
    #: False where -999 is a price that the market really clears at.
    numeric_marks: bool = True


_OMIE_HEADER = ("year", "month", "day", "period", "PT", "ES")
_ERCOT = "deliverydate hourending|deliveryhour repeatedhourflag|dstflag|settlementpoint.*"

LAYOUTS = (
    Layout(
        "AEMO", "settlementdate rrp|totaldemand", "Australia/Brisbane", "dmy", ".", "end", numeric_marks=False
    ),
    Layout("CAISO", "oprdt oprhr", "America/Los_Angeles", "mdy", "."),
    Layout("CAMMESA", "fecha hora maquina|demandareal", "America/Argentina/Buenos_Aires", "dmy", stamp="end"),
    Layout("ENTSO-E", r"mtu\((cet|eet|wet|utc).*", None, "dmy", "."),
    Layout("ERCOT", _ERCOT, "America/Chicago", "mdy", ".", "end"),
    Layout("GRDC", ".*grdcstationdatafile.* .*discharge.*", decimal=".", unit="m3/s"),
    Layout("GRDC", "yyyy-mm-dd hh:mm value|original", decimal="."),
    Layout("Nord Pool", r"elspotprices.*|deliverystart\(cet\)", "Europe/Oslo", "dmy"),
    Layout("Nord Pool", "hours sys", "Europe/Oslo", "dmy"),
    Layout("NYISO", "timestamp name ptid", "America/New_York", "mdy", "."),
    Layout("OMIE", "marginalpdbc(pt)?", "Europe/Madrid", decimal=".", header=_OMIE_HEADER),
    Layout("PJM", "datetime(beginning|ending)(utc|ept)", "America/New_York", "mdy", "."),
    Layout(
        "regelleistung.net",
        "datefrom|deliverydate product(name)? typeofreserves|producttype",
        "Europe/Berlin",
        "dmy",
    ),
    Layout("SMARD", r"datumvon|anfang datumbis|ende .*mwh?\].*", "Europe/Berlin", "dmy", ","),
    Layout("SMARD", r".*\](original|calculated)resolutions", "Europe/Berlin", decimal="."),
    Layout("USGS", "agencycd siteno", date_order="mdy", decimal="."),
)


def recognise(top_rows: list[list[str]]) -> Layout:
    """The layout whose signature the title rows and header show, or one with no defaults."""
    cells = "\n".join({squeezed(cell[:200]) for row in top_rows for cell in row})
    for layout in LAYOUTS:
        if all(re.search(f"^({pattern})$", cells, re.MULTILINE) for pattern in layout.signature.split()):
            return layout
    return Layout()
