"""Tables that are not one row for each time under one header, on ordinary days and both clock changes."""

import json

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError

EUROPE = ("Europe/Berlin", ["2024-03-31", "2025-10-26", "2021-02-03"])
EASTERN = ("America/New_York", ["2021-03-14", "2023-11-05", "2022-02-03"])
NO_CHANGE = ["2019-04-07", "2021-10-01", "2022-02-03"]


def joined(cells, separator=";"):
    return separator.join(map(str, cells))


def comma(values):
    return [f"{value:9.2f}".replace(".", ",") for value in values]


def omie(starts, values):
    per_hour = len(starts) // 23
    labels = [f"H{n // 4 + 1}Q{n % 4 + 1}" if per_hour > 1 else n + 1 for n in range(len(starts))]
    return (
        f"O"
        f"MIE - Mercado de electricidad;Fecha Emisión :01/01/2020 - 13:52;;{starts[0]:%d/%m/%Y};Precio;;\n\n"
        f";{joined(labels)};\nPrecio español (EUR/MWh);{joined(comma(values))};\n"
        f"Energía (MWh);{joined(comma(2 * values))};\n;;;;;\n"
    ).encode("latin-1")


def miso(starts, values):
    return (
        f"Day Ahead Market ExPost LMPs\n{starts[0]:%m/%d/%Y}\n\n"
        f",,,All Hours-Ending are Eastern Standard Time (EST)\n"
        f"Node,Type,Value,{joined((f'HE {n}' for n in range(1, 25)), ',')}\n"
        f"A.HUB,Hub,LMP,{joined(values, ',')}\nA.HUB,Hub,MCC,{joined(-values, ',')}\n"
    )


def hours_3a_3b(starts, values):
    cells = [""] * 25
    for start, value in zip(starts, values, strict=True):
        cells[start.hour + (start.hour > 2 or start.fold)] = value
    labels = joined((f"Hour {n}" for n in [1, 2, "3A", "3B", *range(4, 25)]), ",")
    return f"Delivery day,{labels},Minimum\n{starts[0]:%Y-%m-%d},{joined(cells, ',')},{min(values)}"


def spare_columns(starts, values):
    cells = [*values, *[""] * (100 - len(values))]
    return f"year;month;day;{joined(range(1, 101))}\n{starts[0]:%Y;%m;%d};{joined(cells)}"


def clock_columns(starts, values):
    ends = (starts + pd.Timedelta("30min")).strftime("%H:%M")
    return f"date;{joined(ends)}\n{starts[0]:%Y-%m-%d};{joined(values)}"


def entsoe(starts, values, curve="A03", skip=()):
    start, step = starts[0].tz_convert("UTC"), starts[1] - starts[0]
    points = "".join(
        f"<Point><position>{n}</position><price.amount>{value}</price.amount></Point>"
        for n, value in enumerate(values, 1)
        if n not in skip
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<Publication_MarketDocument xmlns="urn:example">'
        "<TimeSeries><mRID>1</mRID><currency_Unit.name>EUR</currency_Unit.name>"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType><Period>"
        f"<timeInterval><start>{start:%Y-%m-%dT%H:%MZ}</start>"
        f"<end>{start + len(starts) * step:%Y-%m-%dT%H:%MZ}"
        f"</end></timeInterval><resolution>PT{step.seconds // 60}M</resolution>{points}</Period></TimeSeries>"
        "</Publication_MarketDocument>"
    )


def gme(starts, values):
    per_hour = len(starts) // 23
    rows = "".join(
        f"<Prezzi><Data>{starts[0]:%Y%m%d}</Data><Mercato>MGP</Mercato><Ora>{n // per_hour + 1}</Ora>"
        f"<Periodo>{n + 1}</Periodo><PUN>{value}</PUN><NORD>1,5</NORD></Prezzi>"
        for n, value in enumerate(comma(values))
    )
    schema = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="PUN"/></xs:schema>'
    return f"<NewDataSet>{schema}{rows}</NewDataSet>"


def aemo(starts, values):
    step = starts[1] - starts[0]
    rows = [
        f'D,TRADING,PRICE,3,"{start + step:%Y/%m/%d %H:%M:%S}",VIC1,{n},{value},"{start:%Y/%m/%d %H:%M}:04"'
        for n, (start, value) in enumerate(zip(starts, values, strict=True), 1)
    ]
    top = [
        "C,NEMP.WORLD,TRADINGIS,AEMO,PUBLIC,2024/03/03,13:30:11",
        "I,TRADING,INTERCONNECTORRES,2,SETTLEMENTDATE,MWFLOW",
        'D,TRADING,INTERCONNECTORRES,2,"2024/03/03 13:35:00",17',
        "I,TRADING,PRICE,3,SETTLEMENTDATE,REGIONID,PERIODID,RRP,LASTCHANGED",
    ]
    return "\n".join([*top, *rows, 'C,"END OF REPORT",15'])


def esios(starts, values):
    rows = [
        {
            "value": value,
            "datetime": start.isoformat(timespec="milliseconds"),
            "datetime_utc": f"{start.replace(fold=0).tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}",
            "tz_time": f"{start:%Y-%m-%dT%H:%M:%S}.000Z",
        }
        for start, value in zip(starts, values.tolist(), strict=True)
    ]
    return json.dumps({"indicator": {"values_updated_at": "2021-10-30T20:16:46.000+02:00", "values": rows}})


def rows_of(header, row, footer=""):
    """`row` takes the start, its number in the day, the step and the value."""

    def write(starts, values):
        step = starts[1] - starts[0]
        rows = (
            row(start, n, step, value) for n, (start, value) in enumerate(zip(starts, values, strict=True), 1)
        )
        return "\n".join([header, *rows, footer])

    return write


def letter(start):
    if start.replace(fold=0).utcoffset() == start.replace(fold=1).utcoffset():
        return ""
    return "AB"[start.fold]


ISO_NE = rows_of(
    '"C","Report generated: 03/16/2026 13:07:54 EDT"\n"H","Date","Hour Ending","Price"\n'
    '"H","Date","HE","Number"',
    lambda t, n, d, v: f'"D","{t:%m/%d/%Y}","{t.hour + 1:02}{"X" * t.fold}",{v}',
    '"T","24 lines"',
)
SPP = rows_of(
    "INTERVAL,GMTINTERVALEND,LMP",
    lambda t, n, d, v: f"{t + d:%m/%d/%Y %H:%M:%S},{(t + d).tz_convert('UTC'):%m/%d/%Y %H:%M:%S},{v}",
)
DASHBOARD = rows_of(
    "Settlement Date,Spot Price ($/MWh),Type", lambda t, n, d, v: f"{t + d:%d/%m/%Y %H:%M},{v},ACTUAL"
)
JEPX = rows_of("受渡日,時刻コード,システムプライス(円/kWh)", lambda t, n, d, v: f"{t:%Y/%m/%d},{n},{v}")
IEX = rows_of(
    "Market Snapshot\nDate,Hour,Time Block,MCP (Rs/MWh) *",
    lambda t, n, d, v: f"{t:%d-%m-%Y},{t.hour + 1},{t:%H:%M} - {t + d:%H:%M},{v}",
    "Date,Summary,MCP (Rs/MWh) *\n24-06-2026,Total (MWh),\n24-06-2026,Max (MW),10000.00",
)
LETTERED = rows_of("time;p", lambda t, n, d, v: f"{t:%Y-%m-%d} {t.hour}{letter(t)}:{t:%M};{v}")
LETTERED_CLOCK = rows_of("date;time;p", lambda t, n, d, v: f"{t:%Y-%m-%d};{t.hour}{letter(t)}:{t:%M};{v}")
COUNTED_RANGES = rows_of("date;span;p", lambda t, n, d, v: f"{t:%Y-%m-%d};{n - 1}-{n};{v}")
HOUR_2A = rows_of(
    "date;hour;p", lambda t, n, d, v: f"{t:%Y-%m-%d};{'2A' if letter(t) == 'A' else t.hour + 1};{v}"
)
MERGED_DATE = rows_of("date;hour;p", lambda t, n, d, v: f"{f'{t:%Y-%m-%d}' if n == 1 else ''};{n};{v}")
BERLIN = {"timezone": "Europe/Berlin"}

# Name: zone and days, minutes, the file from its starts and values, options.
SHAPES = {
    "OMIE hours across": (*EUROPE, 60, omie, {"column": "Precio español"}),
    "OMIE quarters across": (*EUROPE, 15, omie, {"column": "Precio español"}),
    "MISO": ("Etc/GMT+5", EASTERN[1], 60, miso, {"where": {"Node": "A.HUB", "Value": "LMP"}}),
    "hours 3A and 3B across": (*EUROPE, 60, hours_3a_3b, BERLIN),
    "100 quarters across": (*EUROPE, 15, spare_columns, BERLIN),
    "closing times across": ("UTC", NO_CHANGE, 30, clock_columns, {"timezone": "UTC"}),
    "ENTSO-E XML": (*EUROPE, 15, entsoe, {}),
    "GME hours": (*EUROPE, 60, gme, {"column": "PUN"}),
    "GME quarters": (*EUROPE, 15, gme, {"column": "PUN"}),
    "AEMO tables": ("Australia/Brisbane", NO_CHANGE, 30, aemo, {"column": "RRP"}),
    "AEMO dashboard": ("Australia/Brisbane", NO_CHANGE, 30, DASHBOARD, {}),
    "ESIOS": (*EUROPE, 60, esios, {"column": "value"}),
    "ISO-NE": (*EASTERN, 60, ISO_NE, {}),
    "SPP": ("America/Chicago", EASTERN[1], 60, SPP, {}),
    "JEPX": ("Asia/Tokyo", NO_CHANGE, 30, lambda *day: JEPX(*day).encode("cp932"), {}),
    "IEX": ("Asia/Kolkata", NO_CHANGE, 15, IEX, {"column": "MCP"}),
    "2A:00": (*EUROPE, 15, LETTERED, BERLIN),
    "1A:00": ("Europe/Lisbon", EUROPE[1], 60, LETTERED_CLOCK, {"timezone": "Europe/Lisbon"}),
    "24-25": (*EUROPE, 60, COUNTED_RANGES, BERLIN),
    "2, 2A, 3": (*EUROPE, 60, HOUR_2A, BERLIN),
    "a merged date": (*EUROPE, 60, MERGED_DATE, BERLIN),
}


def steps_of(zone, day, minutes):
    first, last = (pd.Timestamp(day) + pd.Timedelta(days=days) for days in (0, 1))
    return pd.date_range(
        first.tz_localize(zone), last.tz_localize(zone), freq=f"{minutes}min", inclusive="left"
    )


@pytest.mark.parametrize("season", [0, 1, 2], ids=["spring", "autumn", "ordinary"])
@pytest.mark.parametrize("name", SHAPES)
def test_shape_reads_back_to_its_instants(read, name, season):
    zone, days, minutes, write, options = SHAPES[name]
    starts = steps_of(zone, days[season], minutes)
    values = 950.25 + 3 * np.arange(len(starts))

    record = read(write(starts, values), zone="Pacific/Fiji", **options)

    has_value = ~np.isnan(record.values)
    np.testing.assert_array_equal(record.starts[has_value], starts.tz_convert(None))
    assert (record.ends - record.starts == np.timedelta64(minutes, "m")).all()
    np.testing.assert_array_equal(record.values, values)


DAY = steps_of("UTC", "2024-01-05", 60)


def test_a_point_left_out_repeats_only_in_variable_blocks(read):
    record = read(entsoe(DAY[:4], [1, 2, 3, 4], skip=(2, 4)))
    assert (record.values.tolist(), record.unit) == ([1, 1, 3, 3], "EUR/MWh")
    np.testing.assert_array_equal(read(entsoe(DAY[:3], [1, 2, 3], "A01", skip=(2,))).values, [1, np.nan, 3])


def test_days_of_a_market_document_follow_the_local_clock(read):
    text = entsoe(DAY[:2], [1, 2]).replace("PT60M", "P1D")
    text = text.replace("2024-01-05T00:00Z", "2024-03-29T23:00Z").replace(
        "2024-01-05T02:00Z", "2024-03-31T22:00Z"
    )
    record = read(text)
    assert ((record.ends - record.starts) // np.timedelta64(1, "h")).tolist() == [24, 23]


def test_xml_attributes_and_declared_encoding(read):
    rows = "".join(f'<wert zeit="2024-01-0{day}">{day}</wert>' for day in (1, 2))
    text = f'<?xml version="1.0" encoding="ISO-8859-2"?><pegel name="Děčín">{rows}</pegel>'
    assert read(text.encode("iso-8859-2"), where={"name": "Děčín"}).values.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "1">]><a>&b;</a>', "declares a DTD"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a/>', "declares a DTD"),
        ("<a>" * 5000 + "</a>" * 5000, "not valid XML"),
        (entsoe(DAY, range(24))[:-40], "not valid XML"),
        (entsoe(DAY[:2], [1, 2, 3]), 'position "3"'),
        (entsoe(DAY[:2], [1]).replace("PT60M", "PT45M"), "whole number of steps"),
        (
            entsoe(DAY[:2], [1]).replace("PT60M", "PT1M").replace("2024-01-05T02", "2100-01-05T02"),
            "3,000,000 rows",
        ),
        (miso(DAY, np.arange(24)).replace("01/05/2024", ""), "no date above"),
        (miso(DAY, np.arange(24)).replace("LMPs", "LMPs,01/06/2024"), "several dates"),
        (ISO_NE(DAY, range(24)).replace('"03"', '"02X"'), "clocks do not go back"),
    ],
    ids=range(10),
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_numbered_columns_beside_times_are_not_hours(read):
    text = f"time;{joined(range(1, 25))}\n" + "".join(f"{start};{joined(range(24))}\n" for start in DAY[:2])
    assert read(text, column="3").values.tolist() == [2, 2]


def test_one_aemo_row_shows_its_length_by_its_number(read):
    lines = aemo(steps_of("UTC", "2021-05-01", 30), range(48)).splitlines()
    record = read("\n".join([*lines[:4], lines[23]]), column="RRP")
    assert (record.starts[0], record.ends[0]) == (
        np.datetime64("2021-04-30T23:30"),
        np.datetime64("2021-05-01"),
    )


GAUGES = {
    "eHYD": (
        "Messstelle:  ;Aulendorf\nHZB-Nummer:  ;200001\nGewässer:  ;Ach\nPegelnullpunkt:\n"
        "  gültig seit: ;Höhe [m ü.A.]:\n   01.01.1952 ;140,48\nEinheit:  ;l/s\nWerte:\n"
        "02.01.1996 00:00:00 ;  1,500\n03.01.1996 00:00:00 ;  2,250\n04.01.1996 00:00:00 ;Lücke\n"
    ).encode("latin-1"),
    "eHYD, columns swapped": (
        "Aulendorf;Messstelle:\n200001;HZB-Nummer:\nAch;Gewässer:\nl/s;Einheit:\n;Werte:\n"
        "1,5;02.01.1996 00:00:00\n2,25;03.01.1996 00:00:00\nLücke;04.01.1996 00:00:00\n"
    ),
    "NRFA": (
        "file,timestamp,2015-11-04T12:14:01\ndatabase,id,nrfa\ndatabase,name,National River Flow Archive\n"
        'station,id,1\nstation,name,"A Brook, at a Mill"\ndataType,id,gdf\ndataType,units,l/s\n'
        "data,first,1996-01-02\ndata,last,1996-01-04\n1996-01-02,1.500\n1996-01-03,2.250,E\n1996-01-04,,M\n"
    ),
    "ZRXP": (
        "#ZRXPVERSION2206.235|*|\n#TZMEZ|*|SANR01|*|SNAMEOne|*|\n#CUNITl/s|*|RINVAL-777|*|\n"
        "#LAYOUT(timestamp,value,status)|*|\n19960102000000 1.500 1\n19960103000000 2.250 1\n"
        "19960104000000 -777.0\n"
    ),
    "NVE": (
        "#Elva, 1.1.0, Vannføring, dogn\nTidspunkt;Vannføring (l/s);Korrigert;Kontrollert\n"
        "1996-01-02 11:00:00Z;1,5;0;3\n1996-01-03 11:00:00Z;2,25;0;3\n1996-01-04 11:00:00Z;;0;3\n\n"
        "#Persentiler\nDag;Måned;0;5\n01;01;1,7;2,9\n#Flomverdier\n;Vannføring (l/s)\nMiddelflom;400\n"
    ),
    "CAMELS": "# Unit: l/s\n01234567 1996 01 02  1.50 A\n01234567 1996 01 03  2.25 A:e\n"
    "01234567 1996 01 04 -999.00 M\n",
    "keys": "Unit: l/s\nMissing values: -1\ndate,q\n1996-01-02,1.5\n1996-01-03,2.25\n1996-01-04,-1\n",
}


@pytest.mark.parametrize("name", GAUGES)
def test_a_preamble_over_daily_means(read, name):
    record = read(GAUGES[name], zone="Europe/Vienna", column="Vannføring" if name == "NVE" else None)
    np.testing.assert_array_equal(record.values, [1.5, 2.25, np.nan])
    assert (record.starts[0], record.ends[-1]) == (
        np.datetime64("1996-01-01T23"),
        np.datetime64("1996-01-04T23"),
    )
    assert record.unit == "l/s"


def test_zrxp_with_several_stations(read):
    text = GAUGES["ZRXP"] + GAUGES["ZRXP"].replace("One", "Two").replace("1.500", "7.5")
    with pytest.raises(InputError, match='where to choose a "station": "One", "Two"'):
        read(text)
    assert read(text, where={"station": "Two"}).values[0] == 7.5


def test_one_hour_of_those_across_is_not_a_column(read):
    with pytest.raises(InputError, match='no column "HE 3"'):
        read(miso(DAY, np.arange(24)), column="HE 3")


def test_record_types_under_a_title(read):
    text = "Downloaded by hand\n" + aemo(steps_of("UTC", "2021-05-01", 30), range(48))
    assert read(text, column="RRP").values.tolist() == list(range(48))
