"""Which columns of a table hold the times, and which the values."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import InputError
from .._base.kernels import Array
from .dates import as_dates
from .numbers import as_numbers, is_missing, without_stand_ins
from .options import Options, folded, quoted
from .spacing import is_evenly_spaced
from .table import CLOCK, DATE, EMPTY, NUMBER, SEASON, TEXT, Column, Table

_PARTS = {
    "year": {"year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"},
    "quarter": {"quarter", "qtr", "quartal", "trimestre"},
    "month": {"month", "mon", "mo", "monat", "mois", "mes", "mese"},
    "week": {"week", "woche", "semaine"},
    "day": {"day", "dy", "tag", "jour", "día", "dia"},
    "hour": {"hour", "hr", "stunde", "heure", "hora"},
}
_TIME_NAME = re.compile(
    r"(.*[ _.])?(date|datetime|timestamp)([ _.].*)?|(time|period|datum|fecha|zeit)( ?[(\[].*)?"
)
_COUNTER_NAME = re.compile(r"|t|x|n|no\.?|#|id|index|obs|row(names)?|unnamed: 0|\.\.\.1")


def chosen(table: Table, options: Options) -> tuple[str, Array, pd.Index | None, Sequence[int]]:
    """The name, values and times of the series, and the line of each value."""
    value = None if options.column is None else _named(table, options.column)
    others = [column for column in table.columns if column is not value and column.kind != EMPTY]
    if value is None and sum(column.kind == NUMBER for column in others) == 1:
        (value,) = [column for column in others if column.kind == NUMBER]
        others.remove(value)
        if len(table.columns) > 1 and _is_time_name(value.name) and _is_spaced(value, table):
            raise InputError(f"The file has no column of numbers beside its times, {value.name!r}.")
    clocks = _time_columns(table, others, options)
    value = value or _only_values(table, [each for each in others if each not in clocks], options)

    if clocks:  # a row with neither a time nor a value is padding for a longer column
        used = zip(value.cells, clocks[0].cells, strict=True)
        keep = [at for at, (cell, time) in enumerate(used) if time or not is_missing(cell, options)]
        value, *clocks = (c._replace(cells=[c.cells[at] for at in keep]) for c in (value, *clocks))
        table = table._replace(lines=[table.lines[at] for at in keep])
    values = without_stand_ins(
        as_numbers(value.cells, table.lines, table.separator, options), options
    )
    return value.name, values, _times(clocks, table, options) if clocks else None, table.lines


def _named(table: Table, wanted: Any) -> Column:
    columns = table.columns
    found = [each for each in columns if each.name == wanted]
    if isinstance(wanted, str):
        found = found or [each for each in columns if folded(each.name) == folded(wanted)]
    found = found or [each for each in columns if str(each.position) == str(wanted)]
    found = found or [each for each in columns if each.name == str(wanted)]
    if len(found) > 1:
        positions = " and ".join(str(each.position) for each in found)
        raise InputError(
            f"Columns {positions} are all called {wanted!r}. Give the position instead."
        )
    if not found:
        raise InputError(f"There is no column {wanted!r}. The columns are {_listed(columns)}.")
    return found[0]


def _only_values(table: Table, columns: list[Column], options: Options) -> Column:
    numeric = [each for each in columns if each.kind == NUMBER]
    for is_spare in (lambda each: _is_counter(each, table), lambda each: _is_time_name(each.name)):
        numeric = [each for each in numeric if not is_spare(each)] or numeric
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        raise InputError("The file has no column of numbers beside its times.")
    example = numeric[-1].name or numeric[-1].position
    raise InputError(
        f"Several columns have numbers: {_listed(numeric)}. Choose one, as in column={example!r}."
    )


def _time_columns(table: Table, columns: list[Column], options: Options) -> list[Column]:
    """None, one, or the parts of one time from the largest down."""
    if options.time is False:
        return []
    if options.time is not None:
        several = options.time if isinstance(options.time, list | tuple) else [options.time]
        return [_named(table, wanted) for wanted in several]

    dates, clocks = ([each for each in columns if each.kind == kind] for kind in (DATE, CLOCK))
    parts = {part: each for each in columns for part in _PARTS if folded(each.name) in _PARTS[part]}
    if len(dates) > 1:
        raise InputError(
            f"Several columns have dates: {_listed(dates)}. Choose one, as in "
            f"time={dates[0].name or dates[0].position!r}."
        )
    if dates and not (dates[0].name == "" and "year" in parts):
        return dates + (clocks or [parts[part] for part in ["hour"] if part in parts])[:1]
    for season in (each for each in columns if each.kind == SEASON):
        beside = [each for each in columns if abs(each.position - season.position) == 1]
        years = [
            each for each in beside if all(re.fullmatch(r"\d{4}", cell) for cell in each.cells)
        ]
        if years and "year" not in parts:
            return [years[0], season]
        parts.setdefault("month", season)
    if "year" in parts:
        finer = (
            ["month", "day", "hour"]
            if "month" in parts
            else ["quarter"]
            if "quarter" in parts
            else ["week"]
        )
        found = [parts["year"]]
        for part in finer:
            if part not in parts:
                break
            found.append(parts[part])
        return found

    named = [
        each
        for each in columns
        if _is_time_name(each.name) and (each.kind != TEXT or _has_digits(each))
    ]
    if named or clocks:
        return (named or clocks)[:1]
    spaced = [each for each in columns if each.kind == NUMBER and _is_spaced(each, table)]
    if len(spaced) == sum(each.kind == NUMBER for each in columns) and options.column is None:
        spaced = spaced[:1] if len(spaced) > 1 else []  # something must be left for the values
    return sorted(spaced, key=lambda each: _is_counter(each, table))[:1]


def _times(columns: list[Column], table: Table, options: Options) -> pd.Index:
    first, *finer = columns
    if finer or first.kind != NUMBER or options.date_format:
        return as_dates(_joined(columns), table.lines, options)
    if dates := _compact_dates(first):
        return as_dates(dates, table.lines, options)
    numbers = _plain_numbers(first, table)
    if np.isnan(numbers).any():
        at = int(np.isnan(numbers).argmax())
        raise InputError(
            f"Line {table.lines[at]} has {quoted(first.cells[at])} where a time is due. Correct "
            "it, or ignore the times with time=False."
        )
    if (
        re.search("dat|fecha|month|week|quarter|period", folded(first.name))
        and 10_000 < numbers.min() < numbers.max() < 80_000
    ):
        return pd.to_datetime(numbers, unit="D", origin="1899-12-30").round("s")  # a spreadsheet's
    is_whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**62
    return pd.Index(numbers.astype(int) if is_whole else numbers)


def _joined(columns: list[Column]) -> list[str]:
    """Several columns as one date, in a spelling that `as_dates` knows."""
    texts = columns[0].cells
    for depth, column in enumerate(columns[1:], 1):
        name = folded(column.name)
        if column.kind != NUMBER:
            spelling = " {}"
        elif name in _PARTS["hour"] or depth == 3 or columns[0].kind == DATE:
            spelling = " {}:00"
        else:
            spelling = (
                "-Q{}" if name in _PARTS["quarter"] else "-W{}" if name in _PARTS["week"] else "-{}"
            )
        texts = [
            text + spelling.format(cell) for text, cell in zip(texts, column.cells, strict=True)
        ]
    return texts


def _compact_dates(column: Column) -> list[str]:
    """Dates that look like numbers: 20240131, 202401, 2024.01 or 01.2024."""
    year, month, day = r"((?:1[6-9]|2[01])\d\d)", r"(0[1-9]|1[0-2])", r"([0-2]\d|3[01])"
    for pattern in (year + month + day, year + month, rf"{year}\.{month}", rf"{month}\.{year}"):
        if all(re.fullmatch(pattern, cell) for cell in column.cells):
            return [
                re.sub(pattern, lambda found: "-".join(found.groups()), cell)
                for cell in column.cells
            ]
    return []


def _plain_numbers(column: Column, table: Table) -> Array:
    """NaN for any cell that is not one. Times have no thousands marks."""
    cells = pd.Series(column.cells, dtype=object)
    if not "".join(column.cells).isdigit():
        cells = cells.str.replace(",", ".")
    return pd.to_numeric(cells, errors="coerce").to_numpy(float)


def _is_spaced(column: Column, table: Table) -> bool:
    """Rising or falling by a constant step, as few measurements do."""
    times = pd.Index(_plain_numbers(column, table)).dropna()
    if times.size < 3 or not (times.is_monotonic_increasing or times.is_monotonic_decreasing):
        return False
    if _compact_dates(column):
        return True
    steps = np.abs(np.diff(times))
    is_steady = np.mean(np.abs(steps - np.median(steps)) <= 0.02 * np.median(steps)) > 0.6
    return bool(
        np.median(steps) > 0 and (is_steady or (column.position == 0 and is_evenly_spaced(times)))
    )


def _is_counter(column: Column, table: Table) -> bool:
    """Row names, as R and pandas write them."""
    if not _COUNTER_NAME.fullmatch(folded(column.name)) or not "".join(column.cells).isdigit():
        return False
    is_unnamed_first = (
        column.position == 0 and not column.name and any(c.name for c in table.columns)
    )
    numbers = _plain_numbers(column, table)
    return is_unnamed_first or bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def _is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(folded(name))) or any(
        folded(name) in names for names in _PARTS.values()
    )


def _has_digits(column: Column) -> bool:
    return bool(re.search(r"\d", "".join(column.cells[:20])))


def _listed(columns: list[Column]) -> str:
    labels = [
        quoted(each.name) if each.name else f"{each.position} (from {quoted(each.cells[0])})"
        for each in columns
    ]
    return ", ".join(labels[:20]) + ", ..." * (len(labels) > 20)
