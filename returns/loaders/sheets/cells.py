"""From a column's cells to its values, and what the figures themselves show to be wrong."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from returns.loaders import parsing
from returns.loaders.files.grid import BadCell, Cells, Mask
from returns.loaders.parsing import CellError, Convention, Stated
from returns.loaders.sheets.columns import Column, Money, Rate, Text
from returns.loaders.sheets.rows import Findings, RawRows, Rows


@dataclass(frozen=True)
class Parsed:
    """`faults` says what is wrong with each distinct cell that could not be read, by its code."""

    values: "pd.Series[Any]"
    filled: Mask
    codes: np.ndarray
    faults: dict[int, str]


def column_scale(raw: RawRows, column: Column, convention: Convention, findings: Findings) -> float:
    """The header's unit, where it suits the column, with any unit of time or scale from the mapping."""
    scale, factor, kind = raw.scales.get(column.name, 1.0), raw.factors.get(column.name, 1.0), column.kind.figures
    if scale == 1:
        return factor

    def problem(message: str) -> None:
        findings.problems.append(replace(raw.locate(None, column.name), message=message))

    plain = []
    for value in raw.cells[column.name].values if scale == 0.01 else ():
        with suppress(CellError):
            plain += [] if "%" in str(value) else [abs(parsing.number(value, convention.decimal))]
    if kind and (scale < 1) != isinstance(kind, Rate):
        problem(f"the {column.label} cannot be in the unit that its header gives. Remove it.")
    elif 0 < max(plain, default=0) <= (kind.highest if kind else math.inf):
        # Under "(%)", 0.04 may be 0.04% or a cell that Excel showed as 4%.
        remedy = "Take the % out of the header, and type rates as 4% or 0.04."
        problem(f"the {column.label} could be in per cent or in fractions. {remedy}")
    return scale * factor if kind else 1.0


def warn_of_thousands(rows: Rows, column: Column, cells: Cells, mark: str | None) -> None:
    """Money seldom has three decimal places, so 43.000 may be forty-three thousand."""
    if mark is None:
        return
    marked = ((at, text) for at, text in enumerate(cells.values) if isinstance(text, str) and mark in text)
    doubtful = []
    for at, text in marked:
        if parsing.decimal_evidence(text):
            return
        doubtful.append(at)
    if doubtful:
        other = "," if mark == "." else "."
        message = f'the "{mark}" here was taken as the decimal mark. If it marks thousands, give --decimal "{other}".'
        rows.warn(np.isin(cells.codes, doubtful) & rows[column.name].notna(), column.name, message)


def parse_column(raw: RawRows, column: Column, convention: Convention) -> Parsed:
    """A misspelt column counts as filled, but with nothing, so that it is reported only once."""
    cells = raw.cells.get(column.name) or Cells([None], np.zeros(len(raw.numbers), np.int8))
    if column.name in raw.misspelt:
        return Parsed(_series([None], cells.codes, column, raw), np.ones(len(cells.codes), bool), cells.codes, {})
    parsed: list[object] = []
    faults: dict[int, str] = {}
    parse = column.kind.parse
    for code, value in enumerate(cells.values):
        try:
            if isinstance(value, BadCell):
                raise CellError(f"is {value.what}. {value.remedy}")
            if isinstance(value, Stated):
                parsed.append(value.value)
            else:
                parsed.append(None if value is None else parse(value, convention))
        except CellError as fault:
            faults[code] = f"the {column.label} {fault}"
            parsed.append(None)
    filled = [value is not None or code in faults for code, value in enumerate(parsed)]
    if column.default is not None:
        default = parse(column.default, Convention())
        parsed = [value if given else default for value, given in zip(parsed, filled, strict=True)]
    return Parsed(_series(parsed, cells.codes, column, raw), np.array(filled, bool)[cells.codes], cells.codes, faults)


def report_faults(rows: Rows, column: Column, parsed: Parsed) -> None:
    if not parsed.faults:
        return
    codes, faulty = pd.Series(parsed.codes, rows.frame.index), np.isin(parsed.codes, list(parsed.faults))
    if rows.sheet.excuses and (not_needed := rows.sheet.excuses(rows.frame, column.name)) is not None:
        rows.excused[column.name] = faulty & not_needed.to_numpy()
        faulty &= ~not_needed.to_numpy()
    rows.reject(faulty, column.name, lambda row: parsed.faults[codes[row]])


def _series(values: list[object], codes: np.ndarray, column: Column, raw: RawRows) -> "pd.Series[Any]":
    if isinstance(column.kind, Text):
        return pd.Series(pd.Series(values, dtype="str").array.take(codes), raw.numbers, copy=False)
    dtype = column.kind.dtype
    distinct = np.fromiter(values, object, len(values)) if dtype == "object" else np.array(values, dtype)
    return pd.Series(distinct.take(codes), raw.numbers, dtype=distinct.dtype, copy=False)


def check_totals(raw: RawRows, rows: Rows, convention: Convention) -> None:
    """A total row must equal the sum of all the rows, or of those since the last total."""
    previous = 0
    for number, cells in raw.totals.items():
        for name, value in cells.items():
            if value is None or not (isinstance(rows.sheet[name].kind, Money) or name == "count"):
                continue
            scale = raw.scales.get(name, 1.0) * raw.factors.get(name, 1.0)
            sums = [rows[name].sum(), rows[name].loc[previous:number].sum()]
            try:
                total = parsing.number(value, convention.decimal) * scale
            except CellError:
                continue
            if name != "count" and "count" in raw.cells and "policy_id" in raw.cells:
                # Amounts are per policy, so a total may rightly be weighted by the count.
                weighted = rows[name] * rows["count"]
                sums += [weighted.sum(), weighted.loc[previous:number].sum()]
            if all(abs(total - each) > 0.5 * scale for each in sums):
                message = f"this total is {total:,.2f}, but the rows add up to {sums[1]:,.2f}. Is a row missing?"
                rows.problem(number, name, message)
        previous = number
