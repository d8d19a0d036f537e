"""One table, saved and typed in many ways."""

import numpy as np
import pytest

from simulator.errors import InputError

TIMES = ["2024-03-14 00:00", "2024-03-14 01:00", "2024-03-14 02:00"]
VALUES = [1234.5, -2.25, 30.0]


def table(separator=",", cells=("1234.5", "-2.25", "30"), header=("time", "Preço")):
    return "".join(separator.join(row) + "\n" for row in [header, *zip(TIMES, cells, strict=True)] if row)


PLAIN = table()
SAME = {
    "BOM": PLAIN.encode("utf-8-sig"),
    "UTF-16": table("\t").encode("utf-16"),
    "UTF-16 without BOM": PLAIN.encode("utf-16-be"),
    "cp1252": PLAIN.encode("cp1252"),
    "a legacy byte in UTF-8": PLAIN.encode("utf-8-sig") + b"Fonte: esta\xe7\xe3o\n",
    "padding NUL": PLAIN.replace("30", "30\0"),
    "CR": PLAIN.replace("\n", "\r"),
    "bars": table("|"),
    "spaces": table(" "),
    "aligned": table("    ", header=("local time", "Preço")),
    "date and time aligned": table(" ", header=("date", "time", "Preço")),
    "decimal commas": table(";", ("1.234,5", "-2,25", "30")),
    "quoted decimal commas": table(",", ('"1234,5"', '"-2,25"', "30")),
    "thousands commas": table(",", ('"1,234.50"', "(2.25)", "$30")),
    "thousands spaces": table(";", ("1\u202f234,5", "−2,25", "+30 €")),
    "exponents": table(",", ("1.2345E+03", "-2.25e0", "3e1")),
    "sep line": "sep=;\n" + table(";"),
    "titles": "Prices, hourly, in full\nExported,2024-04-01\nStation,42\n\n" + PLAIN,
    "dated title": "2024-04-01\nReport\n" + PLAIN,
    "comments": '# a "stray quote\n#made 2024-04-01,5\n' + PLAIN.replace("30", "30\n# done"),
    "a thousand comments": "# gauge\n" * 1000 + PLAIN,
    "commented header": "# " + PLAIN,
    "unit row": PLAIN.replace("Preço", "Preço\n-,EUR/MWh"),
    "footers": PLAIN + "\nTotal,1262.25\nGenerated 2024-04-01 by a tool\n3 rows\n",
    "empty rows": PLAIN.replace("\n", "\n,\n \n"),
    "loose header": table(" , ", header=(" TIME", "PREÇO  ")),
    "unit in header": table(header=("time", "Preço [EUR/MWh]")),
    "trailing separators": PLAIN.replace("\n", ",,\n"),
    "each line one field": "".join(f'"{line}";;\n' for line in PLAIN.replace("30", '""30""').splitlines()),
    "unsorted": "\n".join(PLAIN.splitlines()[i] for i in (0, 3, 1, 2)),
    "appended to itself": PLAIN + PLAIN,
    "row numbers": "".join(f"{n - 1 if n else ''},{line}\n" for n, line in enumerate(PLAIN.splitlines())),
}


@pytest.mark.parametrize("column", ["Preço", None])
@pytest.mark.parametrize("name", SAME)
def test_same_table(read, name, column):
    record = read(SAME[name], column=column)
    assert record.values.tolist() == VALUES
    np.testing.assert_array_equal(record.starts, np.array(TIMES, dtype="datetime64[ns]"))


def test_no_header_loses_no_row(read):
    assert read(table(header=())).values.tolist() == VALUES


@pytest.mark.parametrize("mark", ["", "-", "n/e", "N/A", "Ice", "#N/A", "NaN", "-999", "-9999.0"])
def test_missing_marks(read, mark):
    np.testing.assert_array_equal(read(table(cells=(mark, "2", "3"))).values, [np.nan, 2, 3])


def test_missing_key_adds_marks_and_frees_minus_999(read):
    record = read(table(cells=("gap", "-999", "-1.0")), missing=["GAP", -1])
    np.testing.assert_array_equal(record.values, [np.nan, -999, np.nan])


def test_another_column_settles_the_decimal_mark(read):
    assert read(table(";", ("1.234;0,5", "2.000;1", "3;2"), ("time", "a", "b")), column="a").values[0] == 1234


@pytest.mark.parametrize(
    ("header", "encoding"),
    [(("čas", "průtok"), "cp1250"), (("Дата", "Цена"), "cp1251"), (("日時", "価格"), "cp932")],
)
def test_code_pages_are_detected(read, header, encoding):
    data = table(header=header).encode(encoding)
    assert read(data, column=header[1]).values.tolist() == VALUES


def test_encoding_key(read):
    data = table(header=("time", "Zufluß")).encode("mac-roman")
    with pytest.raises(InputError, match="set encoding"):
        read(data, column="Abfluß")
    assert '"Zufluß"' in read(data, encoding="mac-roman").describe()


def test_a_dry_channel_has_no_flow(read):
    assert read(table(cells=("Dry", "ZFl", "3"))).values.tolist() == [0, 0, 3]


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        (table(";", ("1.234", "2.500", "3")), r'row 2: "1.234".*decimal', {"decimal": ","}, [1234, 2500, 3]),
        (table(",", ('"1,234"', "2", "3")), "Set decimal", {"decimal": "."}, [1234, 2, 3]),
        (
            table(",", ("1,4", "2,5", "3,6"), ("time", "a", "b")),
            'column to one of "a", "b"',
            {"column": "b"},
            [4, 5, 6],
        ),
        (table(",", ("1e0,4", "2e0,5", "3e0,6"), ("t", "a", "b")), "Set column", {"column": "a"}, [1, 2, 3]),
        (
            PLAIN + TIMES[2] + ",40",
            "row 4 and data.csv, row 5.*duplicates",
            {"duplicates": "mean"},
            [*VALUES[:2], 35],
        ),
        (PLAIN + TIMES[2] + ",40", "duplicates", {"duplicates": "first"}, VALUES),
        (PLAIN + TIMES[2] + ",40", "duplicates", {"duplicates": "last"}, [*VALUES[:2], 40]),
        (table(cells=("-999", "-980", "1")), "Set missing", {"missing": [""]}, [-999, -980, 1]),
        (
            "time,node,p\n" + "".join(f"{time},A,1\n{time},B,2\n" for time in TIMES),
            'where to choose a "node": "A", "B"',
            {"where": {"NODE": "b"}},
            [2, 2, 2],
        ),
    ],
)
def test_doubt_names_the_key_that_settles_it(read, text, message, options, values):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, **options).values.tolist() == values


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table(cells=("1", "about 2", "3")), {}, r'data.csv, row 3: "about 2".*not a number'),
        (table(cells=("1", "inf", "3")), {}, "row 3"),
        (table(cells=("1", "9.97e36", "3")), {}, "row 3.*limit"),
        (table(cells=("1,5", "2,5", "3")), {}, "row 2: has more cells"),
        (table(cells=("1", "2,5", "3"), header=()), {}, "row 2: has more cells"),
        (table(";", ("1.5", "2.5", "3,5")), {}, "row 4.*decimal"),
        (table(" ", ("1 2", "3", "4 5"), ("time", "a", "b")), {"column": "a"}, "row 3: does not have"),
        (table(cells=('"1', "2", "3")), {}, "row 2.*quotation mark"),
        (table(cells=("-", "-", "-")), {}, "every value is missing"),
        (PLAIN.replace(TIMES[0], "soon"), {}, 'row 2: "soon" is not a time'),
        (PLAIN.replace(TIMES[1], ""), {}, "row 3.*is not a time"),
        (PLAIN.replace("03-14 01", "02-30 01"), {}, "row 3.*is not a date"),
        (PLAIN.replace("01:00", "25:00"), {}, "row 3.*time of day"),
        (PLAIN, {"column": "Preco"}, 'no column "Preco".*"Preço"'),
        (PLAIN, {"where": {"time": "x"}}, 'no row has time = "x"'),
        (table(",", ("1,4", "2,5", "3,6"), ("time", "p", "p")), {"column": "p"}, '"p #1", "p #2"'),
        ("hour,price\n1,5\n2,6\n", {}, "no rows with a time"),
        (table(cells=("100,A", "100,A", "1"), header=("t", "q", "flag")), {}, "row 4.*cut off"),
        ("time,p\n2024-01-01 12,1\n2024-01-02 12,2", {}, "no rows with a time"),
        (table(cells=("1,cfs", "2,cfs", "3,m3/s"), header=("t", "q", "unit")), {}, "mixes the units"),
        ("", {}, "no rows with a time"),
        ("<!DOCTYPE html><p>Sign in", {}, "web page"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Q (m³/s)", "m3/s"),
        ("flow_cfs", "cfs"),
        ("Q [hm3/h]", "hm3/h"),
        ("Q (1000 cfs)", "1000 cfs"),
        ("hm3", "hm3"),
        ("Inflow (10^6 m3)", "1000000 m3"),
        ("Inflow (Mm3)", "hm3"),
        ("Discharge in cubic feet per second", "cfs"),
        ("Q_l_s", "l/s"),
        ("Q [gal/min]", "gal/min"),
        ("Q (l/s/km2)", "l/s/km2"),
        ("Evaporation (mm)", "mm"),
        ("Pumpspeicher [MWh] Originalauflösungen", "MWh"),
        ("energy_kwh", "kWh"),
        ("Load [MWh/h]", "MW"),
        ("Power (GW)", "GW"),
        ("システムプライス(円/kWh)", "JPY/kWh"),
        ("Preis in ct/kWh", "ct/kWh"),
        ("Precio (Cent/kWh)", "ct/kWh"),
        ("Prix (c€/kWh)", "ct/kWh"),
        ("Rate p/kWh", "p/kWh"),
        ("Pris (öre/kWh)", "öre/kWh"),
        ("price_eur_mwh", "EUR/MWh"),
        ("SEK_per_kWh", "SEK/kWh"),
        ("price_per_kwh", "/kWh"),
        ("price_kwh", "/kWh"),
        ("LBMP ($/MWHr)", "$/MWh"),
        ("Cena [zł/MWh]", "zł/MWh"),
        ("PRICE_[(EUR/MW)/h]", "EUR/MWh"),
        ("PRICE_[EUR/MW]", "EUR/MW"),
        ("EUR per MW per hour", "EUR/MWh"),
        ("Price/kWh", "/kWh"),
        ("Energy / MWh", "MWh"),
        ("Battery 100 MWh [MW]", "MW"),
        ("unit_c_mwh", "MWh"),
        ("load_kw", "kW"),
        ("KW Kaprun", None),
        ("p_mw", None),
        ("MW", None),
        ("Germany/Luxembourg", None),
        ("Price (DE/AT)", None),
        ("flow in", None),
    ],
)
def test_stated_unit(read, header, unit):
    assert read(table(header=("time", header))).unit == unit


def test_unit_in_a_column_of_its_own(read):
    assert read("time,value,unit_of_measure\n2024-01-01,5,ft^3/s").unit == "cfs"


def test_files_in_different_units_are_refused(read):
    with pytest.raises(InputError, match="mixes the units"):
        read(table(header=("time", "Q cfs")), table(header=("time", "Q m3/s")))


def test_a_dated_title_over_years_months_and_days_loses_no_row(read):
    assert read("Exported,2024-04-01\nyear,month,day,q\n2024,1,1,5\n2024,1,2,6").values.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Prices in ct/kWh", "ct/kWh"),
        ("Flow (l/s)", "l/s"),
        ("Capacity (hm3),300", None),
        ("Lake (300 hm3)", None),
    ],
)
def test_unit_in_a_title(read, title, unit):
    assert read(f"{title}\n{PLAIN}").unit == unit


def test_unit_in_the_cell_that_where_chose(read):
    text = "day,what,value\n2024-01-01,Price (ct/kWh),5\n2024-01-01,Load (MW),7"
    assert read(text, where={"what": "Price (ct/kWh)"}).unit == "ct/kWh"


def test_labels_that_look_like_record_types(read):
    assert read("unit,day,q\nH,2024-01-01,1\nD,2024-01-01,2", where={"unit": "D"}).values.tolist() == [2]
