"""What an operator's files leave unsaid. To add an operator, add an entry to LAYOUTS."""

import re
from dataclasses import dataclass, replace

from simulator.series.reading.parsing.names import squeezed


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
    time_column: str | None = None
    interval_minutes: int | None = None
    #: Hours are numbered as they pass, so that a short day ends with 23 and a long one with 25.
    counts_hours: bool = False
    #: Names for a file that has no header.
    header: tuple[str, ...] = ()
    unit: str | None = None
    #: False where -999 is a price that the market really clears at.
    numeric_marks: bool = True


_AEMO = Layout("AEMO", "", "Australia/Brisbane", "dmy", ".", stamp="end", numeric_marks=False)
_OMIE = Layout("OMIE", "", "Europe/Madrid", "dmy", stamp="end", counts_hours=True)
_ERCOT = "deliverydate hourending|deliveryhour repeatedhourflag|dstflag|settlementpoint.*"
_REGELLEISTUNG = "datefrom|deliverydate product(name)? typeofreserves|producttype"

LAYOUTS = (
    replace(_AEMO, signature="settlementdate dispatchinterval", interval_minutes=5),
    replace(_AEMO, signature=r"settlementdate rrp|totaldemand|spotprice\(\$/mwh\)"),
    replace(_AEMO, signature=r"(nemp|setp)\.world"),
    Layout("CAISO", "oprdt oprhr", "America/Los_Angeles", "mdy", "."),
    Layout("CAMMESA", "fecha hora maquina|demandareal", "America/Argentina/Buenos_Aires", "dmy", stamp="end"),
    Layout("eHYD", "hzb-nummer: werte:", date_order="dmy", decimal=",", stamp="start"),
    Layout("ENTSO-E", r"mtu\((cet|eet|wet|utc).*", None, "dmy", "."),
    Layout("ERCOT", _ERCOT, "America/Chicago", "mdy", ".", "end"),
    # Its datetime_utc is wrong in the hour that autumn repeats.
    Layout("ESIOS", "datetime datetimeutc tztime", "Europe/Madrid", decimal=".", time_column="datetime"),
    Layout("GME", "data mercato ora|periodo", "Europe/Rome", "dmy", ",", "end", counts_hours=True),
    Layout("GRDC", ".*grdcstationdatafile.* .*discharge.*", decimal=".", unit="m3/s"),
    Layout("GRDC", "yyyy-mm-dd hh:mm value|original", decimal="."),
    Layout("IEX", r"date timeblock mcp\(rs/mwh\).*", "Asia/Kolkata", "dmy", "."),
    Layout("ISO-NE", "record date hourending he|locationid", "America/New_York", "mdy", "."),
    Layout("JEPX", "受渡日|年月日 時刻コード", "Asia/Tokyo", decimal=".", interval_minutes=30),
    Layout("MISO", "node type value he1 he24", "Etc/GMT+5", "mdy", "."),
    Layout("Nord Pool", r"elspotprices.*|deliverystart\(cet\)", "Europe/Oslo", "dmy"),
    Layout("Nord Pool", "hours sys", "Europe/Oslo", "dmy"),
    Layout("NRFA", "(uk)?nationalriverflowarchive datatype", decimal="."),
    Layout("NVE", "tidspunkt korrigert kontrollert", "Etc/GMT-1", decimal=","),
    Layout("NYISO", "timestamp name ptid", "America/New_York", "mdy", "."),
    replace(_OMIE, signature="om(ie|el)-mercadodeelectricidad", decimal=","),
    replace(
        _OMIE,
        signature="marginalpdbc(pt)?",
        decimal=".",
        header=("year", "month", "day", "period", "PT", "ES"),
    ),
    Layout("PJM", "datetime(beginning|ending)(utc|ept)", "America/New_York", "mdy", "."),
    Layout("regelleistung.net", _REGELLEISTUNG, "Europe/Berlin", "dmy"),
    Layout("SMARD", r"datumvon|anfang datumbis|ende .*mwh?\].*", "Europe/Berlin", "dmy", ","),
    Layout("SMARD", r".*\](original|calculated)resolutions", "Europe/Berlin", decimal="."),
    Layout("SPP", "gmtinterval(end)?", "America/Chicago", "mdy", ".", "end"),
    Layout("USGS", "agencycd siteno", date_order="mdy", decimal="."),
)


def recognise(top_rows: list[list[str]]) -> Layout:
    """The layout whose signature the title rows and header show, or one with no defaults."""
    cells = "\n".join({squeezed(cell[:200]) for row in top_rows for cell in row})
    for layout in LAYOUTS:
        if all(re.search(f"^({pattern})$", cells, re.MULTILINE) for pattern in layout.signature.split()):
            return layout
    return Layout()
