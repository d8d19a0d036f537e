"""The column of values: which it is, its decimal mark and its missing marks."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading.limits import MAX_MAGNITUDE
from simulator.series.reading.parsing.names import listing, words
from simulator.series.reading.parsing.numerals import NUMBER, is_number
from simulator.series.reading.parsing.texts import TEXT, matches
from simulator.series.reading.tables.text_table import TextTable

_MISSING = (
    r"[-–—.*?]*|n/?a|n/e|n\.a\.?|n/?d|s/d|k\.a\.?|nan|<na>|null|none|missing|no data|l(ü|u\x{308})cke"
    r"|#n/?[av]|#(value|div/0|ref|num)!"
    # The reasons that USGS gives in place of a discharge.
    r"|ice|eqp|ssn|bkw|dis|rat|mnt|fld|pr|tst|pmp"
)
#: USGS: a dry channel, and zero flow.
_NO_FLOW = "dry|zfl"
NUMERIC_MARKS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
#: A number by its decimal mark, with the other mark between its thousands.
_SPELLINGS = {
    mark: rf"[-+]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)(e[-+]?\d+)?"
    for mark, other in (".,", ",.")
}
_THOUSANDS_GAP = (r"(\d)[ \x{a0}\x{202f}\x{2009}'’](\d{3})\b", r"\1\2")
_REWRITES = (
    (r"^[−–]", "-"),  # A typographic minus.
    (r"^(-?)[$€£]\s?|[\s\x{a0}]?[$€£]$", r"\1"),  # A currency sign.
    (r"^\(([$€£]?)([\d.,]+)\)$", r"-\2"),  # Accountants' brackets.
    (r"^([\d.,]*\d)-$", r"-\1"),  # A trailing minus.
    # Twice, since the matches in 1 000 000 overlap.
    _THOUSANDS_GAP,
    _THOUSANDS_GAP,
)
_LEAST_NUMBERED_COLUMNS = 12
_LABELS = {"id", "no", "cd", "ptid", "flag", "code"}


def value_column(table: TextTable, time_columns: set[int]) -> int:
    """The only column of numbers that is neither time nor a label."""
    if table.format.value is not None:
        return table.format.value
    names = table.format.names
    others = [
        index
        for index, name in enumerate(names)
        if index not in time_columns and not _LABELS.intersection(words(name)[-1:])
    ]
    numeric = [index for index in others if matches(table.column(index), NUMBER).any()]
    # A row counter or an index that pandas wrote has no name.
    has_named_rival = len(numeric) > 1 and names[numeric[1]] != f"column {numeric[1] + 1}"
    if names[0] == "column 1" and has_named_rival:
        numeric = [index for index in numeric if index != 0]
    choices = numeric or others
    if sum(names[index].isdigit() for index in choices) >= _LEAST_NUMBERED_COLUMNS:
        raise InputError(
            f"{table.label}: has numbered columns. If they are days or some hours, rearrange the table "
            "to a row for each time. If they are series of their own, name one in column."
        )
    if len(choices) != 1:
        options = listing((names[index] for index in choices or range(len(names))), 30)
        raise InputError(f"{table.label}: which column holds the values? Set column to one of {options}.")
    return choices[0]


def parse_values(table: TextTable, index: int, options: FileOptions) -> np.ndarray:
    """The column as numbers, NaN where it is marked missing."""
    cells = table.column(index)
    marks = [mark.strip() for mark in options.missing or []]
    is_listed = pc.is_in(pc.utf8_lower(cells), pa.array([mark.lower() for mark in marks], TEXT))
    is_missing = matches(cells, _MISSING) | is_listed.to_numpy(zero_copy_only=False)
    is_dry = matches(cells, _NO_FLOW) & ~is_missing
    if is_dry.any():
        table.notes.append(f"zero flow: Dry or ZFl in {is_dry.sum():,} rows")

    texts = pc.if_else(is_missing | is_dry, pa.scalar("0", TEXT), cells)
    values = np.where(is_missing, np.nan, _as_numbers(table, index, texts, options))
    values[values == table.format.preamble.missing] = np.nan
    if options.missing is None:
        values[_has_usual_mark(table, values, cells)] = np.nan
    else:
        values[np.isin(values, _numbers_among(marks))] = np.nan
    problem = f"is beyond the limit of {MAX_MAGNITUDE:g}. Correct it, or list it in missing."
    table.refuse(np.abs(values) > MAX_MAGNITUDE, problem, cells)
    return values


def _as_numbers(table: TextTable, index: int, texts: pa.Array, options: FileOptions) -> np.ndarray:
    cells, name = table.column(index), table.format.names[index]
    if not matches(texts, r"-?[\d.,]+").all():
        for pattern, replacement in _REWRITES:
            texts = pc.replace_substring_regex(texts, pattern, replacement)

    fits = {mark: matches(texts, spelling) for mark, spelling in _SPELLINGS.items()}
    is_text = ~(fits["."] | fits[","])
    if is_text.any():
        needed = _marks_needed(table, cells, is_text, options)
        remedy = f"Correct it, or if it marks a gap, set missing to [{needed}]."
        table.refuse(is_text, f'in column "{name}" is not a number. {remedy}', cells)
    decimal = options.decimal or _decimal_mark(table, texts, fits)
    problem = f'lacks the decimal mark "{decimal}" of column "{name}". Correct it, or check decimal.'
    table.refuse(~fits[decimal], problem, cells)
    if decimal == ",":
        table.notes.append("decimal mark: comma")

    without_thousands = pc.replace_substring(texts, "," if decimal == "." else ".", "")
    with_points = pc.replace_substring(without_thousands, ",", ".")
    return pc.utf8_ltrim(with_points, "+").cast(pa.float64()).to_numpy()


def _marks_needed(table: TextTable, cells: pa.Array, is_text: np.ndarray, options: FileOptions) -> str:
    """The first such text, and the marks in force. Setting `missing` without -999 would make that a value."""
    first_text = cells[int(np.argmax(is_text))].as_py()
    if options.missing is not None:
        return listing([first_text, *options.missing])
    marks = [f"{mark:g}" for mark in NUMERIC_MARKS] if table.format.layout.numeric_marks else []
    in_file = [mark for mark in marks if matches(cells, mark.replace(".", "[.,]") + "([.,]?0+)?").any()]
    return listing([first_text, *in_file])


def _decimal_mark(table: TextTable, texts: pa.Array, fits: dict[str, np.ndarray]) -> str:
    """`fits` says, for each mark, which numbers can be read with it."""
    only_dot = (fits["."] & ~fits[","]).sum()
    only_comma = (fits[","] & ~fits["."]).sum()
    if only_dot or only_comma:
        return "." if only_dot >= only_comma else ","
    has_mark = ~matches(texts, "[^.,]*")
    if not has_mark.any():
        return "."

    # Every number with a mark reads both ways, like 1.234. The other columns may tell.
    shown = _marks_shown(table)
    dot_is_usual = table.format.separator in (",", None)
    has_no_comma = matches(texts, "[^,]*").all()
    if dot_is_usual and has_no_comma and "," not in shown:
        return "."
    if len(shown) == 1:
        return shown[0]
    if table.format.layout.decimal is None:
        table.refuse(has_mark, 'may have a decimal or a thousands mark. Set decimal to "." or ",".', texts)
    return table.format.layout.decimal or "."


def _marks_shown(table: TextTable) -> list[str]:
    """The decimal marks that some number of the table leaves no doubt about."""
    numbers = pa.array([cell for sample in table.samples for cell in sample if is_number(cell)], TEXT)
    fits_dot, fits_comma = matches(numbers, _SPELLINGS["."]), matches(numbers, _SPELLINGS[","])
    is_certain = {".": fits_dot & ~fits_comma, ",": fits_comma & ~fits_dot}
    return [mark for mark in is_certain if is_certain[mark].any()]


def _numbers_among(marks: list[str]) -> list[float]:
    with_points = [mark.replace(",", ".") for mark in marks]
    return [float(mark) for mark in with_points if re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d+)?", mark)]


def _has_usual_mark(table: TextTable, values: np.ndarray, cells: pa.Array) -> np.ndarray:
    """Which values are numbers such as -999, which stand for a missing one."""
    is_mark = np.isin(values, NUMERIC_MARKS) & table.format.layout.numeric_marks
    if not is_mark.any():
        return is_mark
    mark = values[is_mark][0]
    real_values_come_near = (values[~is_mark] < mark / 2).any()
    if real_values_come_near:
        table.refuse(
            is_mark,
            f'may be a value or a mark for a missing one. Set missing to ["{mark:g}"] if it is a mark, '
            'or to [""] if it is a value.',
            cells,
        )
    table.notes.append(
        f"missing: {mark:g} taken as missing in {is_mark.sum():,} rows (set missing to change that)"
    )
    return is_mark
