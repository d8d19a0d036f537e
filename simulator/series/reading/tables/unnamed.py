"""Names for the columns of a table that has no header."""

from collections.abc import Callable


def guess_names(rows: list[list[str]], width: int) -> list[str]:
    """Empty names, but for a year, month and day side by side, and a gauge's number before them."""
    columns = [[row[index] for row in rows if index < len(row)] for index in range(width)]
    names = [""] * width
    for start in range(width - 3):
        years, months, days = columns[start : start + 3]
        if _all(years, _within(1700, 2200)) and _all(months, _within(1, 12)) and _all(days, _within(1, 31)):
            names[start : start + 3] = ["year", "month", "day"]
            if start == 1 and _all(columns[0], str.isdigit):
                names[0] = "id"
            break
    return names


def _within(least: int, most: int) -> Callable[[str], bool]:
    return lambda cell: len(cell) < 5 and cell.isdecimal() and least <= int(cell) <= most


def _all(cells: list[str], looks_right: Callable[[str], bool]) -> bool:
    return bool(cells) and all(map(looks_right, cells))
