"""Each operator's layout, written from known instants, must read back to them on both clock changes."""

import json

import numpy as np
import pandas as pd
import pytest

from simulator.errors import InputError

EUROPE = ("Europe/Berlin", ["2023-03-26", "2025-10-26"])
EASTERN = ("America/New_York", ["2021-03-14", "2023-11-05"])
CENTRAL = ("America/Chicago", ["2022-03-13", "2024-11-03"])
PACIFIC = ("America/Los_Angeles", ["2020-03-08", "2020-11-01"])
NO_CHANGE = ["2019-04-07", "2019-10-06"]


def wall_end(start, step):
    return start.tz_localize(None) + step


def ordinal(start, step):
    return (start - start.normalize()) // step + 1


def flag(start):
    return "Y" if start.fold else "N"


def us_clock(time):
    return f"{time.hour % 12 or 12}:{time:%M} {'AM' if time.hour < 12 else 'PM'}"


def comma(value):
    return f"{value:,.2f}".translate(str.maketrans(".,", ",."))


def entsoe_marked(time):
    near = (time - pd.Timedelta("61min")).utcoffset() != (time + pd.Timedelta("61min")).utcoffset()
    return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if near else "")


def utc(time):
    return time.tz_convert("UTC")


# Name: zone and days, minutes, header, a row from (start, step, value), options.
LAYOUTS = {
    "SMARD": (
        *EUROPE,
        15,
        "Datum von;Datum bis;Belgien [€/MWh] Originalauflösungen",
        lambda t, d, v: f"{t:%d.%m.%Y %H:%M};{t + d:%d.%m.%Y %H:%M};{comma(v)}",
        {},
    ),
    "SMARD old": (
        *EUROPE,
        60,
        "Datum;Anfang;Ende;Belgien [€/MWh] Originalauflösungen",
        lambda t, d, v: f"{t:%d.%m.%Y;%H:%M};{wall_end(t, d):%H:%M};{comma(v)}",
        {},
    ),
    "SMARD English": (
        *EUROPE,
        60,
        "Start date;End date;Belgium [€/MWh] Original resolutions",
        lambda t, d, v: (
            f"{t:%b} {t.day}, {t.year} {us_clock(t)};{wall_end(t, d):%b %d, %Y} "
            f"{us_clock(wall_end(t, d))};{v:,.2f}"
        ),
        {},
    ),
    "ENTSO-E old": (
        *EUROPE,
        60,
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|AT"',
        lambda t, d, v: f'"{t:%d.%m.%Y %H:%M} - {wall_end(t, d):%d.%m.%Y %H:%M}","{v}","EUR"',
        {},
    ),
    "ENTSO-E Finland": (
        "Europe/Helsinki",
        EUROPE[1],
        15,
        '"MTU (EET/EEST)","Day-ahead Price [EUR/MWh]"',
        lambda t, d, v: f'"{t:%d.%m.%Y %H:%M} - {wall_end(t, d):%d.%m.%Y %H:%M}","{v}"',
        {},
    ),
    "ENTSO-E new": (
        *EUROPE,
        15,
        '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)"',
        lambda t, d, v: f'"{entsoe_marked(t)} - {entsoe_marked(t + d)}","BZN|AT","{v}",""',
        {},
    ),
    "ENTSO-E UTC": (
        *EUROPE,
        15,
        '"MTU (UTC)","Area","Day-ahead Price (EUR/MWh)"',
        lambda t, d, v: f'"{utc(t):%d/%m/%Y %H:%M:%S} - {utc(t + d):%d/%m/%Y %H:%M:%S}","BZN|AT","{v}"',
        {},
    ),
    "OMIE hourly": (
        *EUROPE,
        60,
        "MARGINALPDBC;",
        lambda t, d, v: f"{t:%Y;%m;%d};{ordinal(t, d)};0;{v};",
        {"column": "ES"},
    ),
    "OMIE quarter-hourly": (
        *EUROPE,
        15,
        "MARGINALPDBC;",
        lambda t, d, v: f"{t:%Y;%m;%d};{ordinal(t, d)};{v};0;",
        {"column": "PT"},
    ),
    "Nord Pool": (
        *EUROPE,
        60,
        "Elspot Prices in EUR/MWh;;;\nData was last updated 31-12-2025;;;\n;Hours;SYS;FI",
        lambda t, d, v: f"{t:%d-%m-%Y;%H}\xa0-\xa0{wall_end(t, d):%H};1,5;{comma(v)}",
        {"column": "FI"},
    ),
    "Nord Pool portal": (
        *EUROPE,
        15,
        "Delivery Start (CET);Delivery End (CET);SE3 Price (EUR)",
        lambda t, d, v: f"{t:%d.%m.%Y %H:%M:%S};{t + d:%d.%m.%Y %H:%M:%S};{v}",
        {},
    ),
    "Energy-Charts": (
        *EUROPE,
        15,
        'Date (GMT+1),Solar,Day Ahead Auction\n,Power (MW),"Price (EUR/MWh, EUR/tCO2)"',
        lambda t, d, v: f"{t.isoformat(timespec='minutes')},0,{v}",
        {"column": "Day Ahead Auction"},
    ),
    "regelleistung.net, quarter-hours": (
        *EUROPE,
        15,
        "DELIVERY_DATE;TYPE_OF_RESERVES;PRODUCT;PRICE_[EUR/MWh]",
        lambda t, d, v: (
            f"{t:%d.%m.%Y};aFRR;POS_{ordinal(t, d):03};{v}\n{t:%d.%m.%Y};aFRR;NEG_{ordinal(t, d):03};1"
        ),
        {"where": {"PRODUCT": "POS"}},
    ),
    "NYISO": (
        *EASTERN,
        60,
        "Time Stamp,Name,PTID,LBMP ($/MWHr)",
        lambda t, d, v: f"{t:%m/%d/%Y %H:%M},WEST,61752,{v}\n{t:%m/%d/%Y %H:%M},NORTH,61755,7",
        {"where": {"PTID": 61752}},
    ),
    "NYISO load": (
        *EASTERN,
        60,
        "Time Stamp,Time Zone,Name,PTID,Integrated Load",
        lambda t, d, v: f"{t:%m/%d/%Y %H:%M:%S,%Z},WEST,61752,{v}",
        {},
    ),
    "PJM": (
        *EASTERN,
        60,
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,total_lmp_da",
        lambda t, d, v: f"{utc(t):%m/%d/%Y} {us_clock(utc(t))},{t:%m/%d/%Y} {us_clock(t)},1,{v}",
        {},
    ),
    "PJM local": (
        *EASTERN,
        60,
        "datetime_beginning_ept,total_lmp_da",
        lambda t, d, v: f"{t:%m/%d/%Y} {us_clock(t)},{v}",
        {},
    ),
    "CAISO": (
        *PACIFIC,
        60,
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,MW",
        lambda t, d, v: (
            f"{utc(t):%Y-%m-%dT%H:%M:%S}-00:00,{utc(t + d):%Y-%m-%dT%H:%M:%S}-00:00,"
            f"{t:%Y-%m-%d},{25 if t.fold else t.hour + 1},0,{v}"
        ),
        {"column": "MW"},
    ),
    "CAISO local": (
        *PACIFIC,
        60,
        "OPR_DT,OPR_HR,MW",
        lambda t, d, v: f"{t:%Y-%m-%d},{25 if t.fold else t.hour + 1},{v}",
        {},
    ),
    "ERCOT": (
        *CENTRAL,
        60,
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
        lambda t, d, v: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,HB_WEST, {v},{flag(t)}",
        {},
    ),
    "ERCOT real time": (
        *CENTRAL,
        15,
        "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Price",
        lambda t, d, v: f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1},{flag(t)},{v}",
        {},
    ),
    "AEMO half-hourly": (
        "Australia/Brisbane",
        NO_CHANGE,
        30,
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP",
        lambda t, d, v: f'NSW1,"{t + d:%Y/%m/%d %H:%M:%S}",7000,{v}',
        {"column": "RRP"},
    ),
    "CAMMESA": (
        "America/Argentina/Cordoba",
        NO_CHANGE,
        60,
        "fecha,hora,costo,maquina",
        lambda t, d, v: f"{t:%Y-%m-%d},{t.hour + 1},{v},TG01",
        {},
    ),
    "USGS instantaneous": (
        *PACIFIC,
        15,
        "# retrieved: 2021-01-01 10:14:04 EST\nagency_cd\tsite_no\tdatetime\ttz_cd\t12_00060\t12_00060_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s",
        lambda t, d, v: f"USGS\t01234567\t{t:%Y-%m-%d %H:%M}\t{t:%Z}\t{v}\tA",
        {},
    ),
    "logger, end stamps": (
        *EUROPE,
        15,
        "end time,flow",
        lambda t, d, v: f"{t + d:%Y-%m-%d %H:%M},{v}",
        {"timezone": "Europe/Berlin"},
    ),
    "end stamps on the old clock": (
        *EUROPE,
        15,
        "time,flow",
        lambda t, d, v: f"{wall_end(t, d):%Y-%m-%d %H:%M},{v}",
        {"timezone": "Europe/Berlin", "stamp": "end"},
    ),
    "half-hour settlement periods": (
        "Europe/London",
        EUROPE[1],
        30,
        "Settlement Date,Settlement Period,Price",
        lambda t, d, v: f"{t:%d/%m/%Y},{ordinal(t, d)},{v}",
        {"timezone": "Europe/London"},
    ),
    "hours from zero": (
        *EUROPE,
        60,
        "year,month,day,hour,price",
        lambda t, d, v: f"{t.year},{t.month},{t.day},{t.hour},{v}",
        {"timezone": "Europe/Berlin"},
    ),
    "clocks that change at midnight": (
        "America/Santiago",
        ["2024-04-06", "2024-09-08"],
        60,
        "time,price",
        lambda t, d, v: f"{t:%Y-%m-%d %H:%M},{v}",
        {"timezone": "America/Santiago"},
    ),
    "hour ending, clocks change at midnight": (
        "America/Santiago",
        ["2024-04-06", "2024-09-08"],
        60,
        "fecha,hora,precio",
        lambda t, d, v: f"{t:%Y-%m-%d},{t.hour + 1},{v}",
        {"timezone": "America/Santiago"},
    ),
}


def local_days(zone, day, days_around, minutes):
    """Each step of whole local days."""
    noon = pd.Timestamp(f"{day} 12:00", tz=zone)
    steps = pd.date_range(noon - pd.Timedelta("72h"), noon + pd.Timedelta("72h"), freq=f"{minutes}min")
    return steps[abs((steps.tz_localize(None).normalize() - pd.Timestamp(day)).days) <= days_around]


@pytest.mark.parametrize("days_around", [0, 1], ids=["one day", "three days"])
@pytest.mark.parametrize("season", [0, 1], ids=["first change", "second change"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_reads_back_to_its_instants(read, name, season, days_around):
    zone, days, minutes, header, row, options = LAYOUTS[name]
    starts, step = local_days(zone, days[season], days_around, minutes), pd.Timedelta(minutes=minutes)
    values = 950.25 + 3 * np.arange(len(starts))
    lines = [row(start, step, value) for start, value in zip(starts, values, strict=True)]

    # The scenario's zone is far away, so each file must bring its own.
    record = read("\n".join([header, *lines]), zone="Asia/Tokyo", **options)

    np.testing.assert_array_equal(record.starts, starts.tz_convert(None))
    np.testing.assert_array_equal(record.ends, (starts + step).tz_convert(None))
    np.testing.assert_array_equal(record.values, values)


def omie_day(day, periods):
    return "\r\n".join(["MARGINALPDBC;", *(f"{day};{n};1;{n};" for n in range(1, periods + 1)), "*"])


def test_omie_files_change_from_hours_to_quarters(read):
    record = read(
        omie_day("2025;09;30", 24), omie_day("2025;10;01", 96), omie_day("2025;10;02", 24), column="ES"
    )
    minutes = (record.ends - record.starts) // np.timedelta64(1, "m")
    # The last file is cut short; it is not hourly again.
    assert minutes.tolist() == [60] * 24 + [15] * 120
    assert (record.starts[1:] == record.ends[:-1]).all()


def test_blank_row_for_the_skipped_hour_is_dropped(read):
    rows = [f"27.03.2022 0{h}:00 - 27.03.2022 0{h + 1}:00,{'' if h == 2 else h}" for h in range(6)]
    record = read("\n".join(["MTU (CET/CEST),Price", *rows]))
    assert record.values.tolist() == [0, 1, 3, 4, 5]
    assert "gaps: none" in record.describe()


def test_smard_end_on_the_wrong_day_is_overruled(read):
    record = read(
        "Datum von;Datum bis;Polen [€/MWh]\n31.03.2024 00:00;31.03.2024 01:00;1\n"
        "31.03.2024 01:00;30.03.2024 02:00;2\n31.03.2024 03:00;31.03.2024 04:00;3"
    )
    assert (record.ends - record.starts == np.timedelta64(1, "h")).all()


def test_stray_offsets_follow_the_even_clock(read):
    rows = [f"2022-02-27T0{hour}:00+0{0 if hour == 3 else 1}:00,{hour}" for hour in range(1, 7)]
    record = read("\n".join(["Date (GMT+1),Price", *rows]))
    assert record.values.tolist() == [1, 2, 3, 4, 5, 6]
    assert "stray offset: data.csv, row 4" in record.describe()


def test_aemo_is_known_in_any_column_order_and_keeps_minus_999(read):
    record = read(
        "RRP,SETTLEMENTDATE\n-999,2024/01/01 00:05:00\n3,2024/01/01 00:10:00", zone="Australia/Sydney"
    )
    assert record.values.tolist() == [-999, 3]
    assert record.starts[0] == np.datetime64("2023-12-31T14:00")


def test_timezone_that_contradicts_the_operator_is_flagged(read):
    text = "SETTLEMENTDATE,RRP\n2024/01/01 00:05:00,1\n2024/01/01 00:10:00,3"
    assert "WARNING" in read(text, timezone="Australia/Sydney").describe()


def test_cammesa_json_gives_each_of_its_lists(read):
    day = {
        "detalle": [{"hora": hour, "maquina": "TG01", "costo": 1000.5 * hour} for hour in (1, 2)],
        "fecha": "2026-07-01",
        "fechaEdicion": "2026-07-02T02:10:00",
        "detalleDemanda": [{"hora": hour, "minuto": 0, "demandaReal": 9 + hour} for hour in (1, 2, 3)],
        "version": "2026-07-02T02:10:00.000-03:00",
    }
    for column, values in (("costo", [1000.5, 2001]), ("demandaReal", [10, 11, 12])):
        record = read(json.dumps([day]), column=column)
        assert record.values.tolist() == values
        assert record.starts[0] == np.datetime64("2026-07-01T03:00")


def test_usgs_gauges_with_columns_in_different_order(read):
    text = "".join(
        f"# site {site}\nagency_cd\tsite_no\tdatetime\t{names}\n5s\t15s\t20d\t14n\t14n\n"
        f"USGS\t{site}\t2020-01-01\t{cells}\nUSGS\t{site}\t2020-01-02\tIce\tIce\n"
        for site, names, cells in (
            ("01", "1_00060_00003\t2_00065_00003", "100\t2"),
            ("02", "3_00065_00003\t4_00060_00003", "3\t200"),
        )
    )
    for column, flow_cfs in (("1_00060_00003", 100), ("4_00060_00003", 200)):
        record = read(text, column=column)
        np.testing.assert_array_equal(record.values, [flow_cfs, np.nan])
        assert record.unit == "cfs"
    assert read(text, column="2_00065_00003").unit is None


def test_grdc(read):
    text = (
        "# Title: GRDC STATION DATA FILE\r\n# Field delimiter: ;\r\n# Content: MEAN DAILY DISCHARGE\r\n"
        "# Unit: m³/s\r\nYYYY-MM-DD;hh:mm; Value\r\n1887-11-01;--:--;    117.000\r\n"
        "1887-11-02;--:--;   -999.000\r\n"
    )
    record = read(text.encode("cp1252"))
    np.testing.assert_array_equal(record.values, [117, np.nan])
    assert (record.unit, record.starts[0]) == ("m3/s", np.datetime64("1887-11-01"))


def reserve_blocks(day, unit="(EUR/MW)/h"):
    rows = [
        f"{day};{day};aFRR;{product}_{hour:02}_{hour + 4:02};{price + hour},0"
        for product, price in (("POS", 12), ("NEG", 100))
        for hour in range(0, 24, 4)
    ]
    return "\n".join([f"DATE_FROM;DATE_TO;TYPE_OF_RESERVES;PRODUCT;PRICE_[{unit}]", *rows])


@pytest.mark.parametrize(
    ("day", "start", "first_hours"),
    [
        ("30/03/2025", "2025-03-29T23", 3),
        ("26/10/2025", "2025-10-25T22", 5),
        ("02/01/2025", "2025-01-01T23", 4),
    ],
)
@pytest.mark.parametrize("options", [{}, {"time_column": "DATE_FROM"}])
def test_a_block_label_gives_the_hours(read, day, start, first_hours, options):
    with pytest.raises(InputError, match=r'where to choose a "PRODUCT": "POS", "NEG"\.'):
        read(reserve_blocks(day), **options)
    record = read(reserve_blocks(day), where={"PRODUCT": "POS"}, **options)
    assert record.values.tolist() == [12, 16, 20, 24, 28, 32]
    assert record.starts[0] == np.datetime64(start)
    assert ((record.ends - record.starts) // np.timedelta64(1, "h")).tolist() == [first_hours] + [4] * 5


def test_one_block_does_not_last_all_day(read):
    record = read(reserve_blocks("02/01/2025"), where={"PRODUCT": "POS_04_08"})
    assert (record.starts[0], record.ends[0]) == (
        np.datetime64("2025-01-02T03"),
        np.datetime64("2025-01-02T07"),
    )
