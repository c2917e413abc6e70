"""Building tables, and keeping their totals live."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from returns.reports.formulas import parse
from returns.reports.report import Cell, Column, Row, RowKind, Table, Term
from returns.reports.styles import Style, Value, is_blank

ADDITIVE = (Style.COUNT, Style.THOUSANDS, Style.POUNDS, Style.PENCE)


def plain(value: Any) -> Value:
    """A DataFrame's value as a cell holds it."""
    if isinstance(value, str):
        return str(value)
    return None if pd.isna(value) else float(value)


def summed(terms: Iterable[Term], cells: Sequence[Sequence[Cell]]) -> Cell:
    """The live total of other cells; blank if they all are."""
    terms = tuple(terms)
    values = [(term.sign, cells[term.row][term.column].value) for term in terms]
    figures = [sign * value for sign, value in values if isinstance(value, float | int) and not is_blank(value)]
    return Cell(without_dust(math.fsum(figures), figures), terms) if figures else Cell()


def calculated(formula: str, found: Sequence[tuple[Term, Cell] | None]) -> Cell:
    """A live formula, given the cell for each of its references. One that is absent counts as nil."""
    values = [None if each is None else each[1].value for each in found]
    if any(found) and all(value is None for value in values):
        return Cell()
    figures = [value if isinstance(value, float) else 0.0 for value in values]
    terms = tuple(Term(0, 0, 0) if each is None else each[0] for each in found)
    value = parse(formula).value(figures)
    return Cell(value if "ratio" in formula else without_dust(value, figures), terms * any(found), formula=formula)


def without_dust(total: float, figures: Sequence[float]) -> float:
    """What is left in binary by figures that cancel would print as 0, where a dash belongs."""
    return total if abs(total) > 1e-13 * max(map(abs, figures), default=0) else 0.0


def frame_table(
    name: str,
    title: str,
    frame: pd.DataFrame,
    caption: tuple[str, str],
    columns: Mapping[str, Column],
    total: str = "",
    notes: Sequence[str] = (),
) -> Table:
    """One row a record. `caption` is the frame's column that names the rows, and its heading."""
    cells = [[Cell(plain(value)) for value in record] for record in frame[list(columns)].itertuples(index=False)]
    labels = [label if isinstance(label, str) else f"{label:.10g}" for label in frame[caption[0]]]
    rows = [Row(label, row) for label, row in zip(labels, cells, strict=True)]
    if total:
        totals = [
            summed((Term(1, row, at) for row in range(len(cells))), cells) if column.style in ADDITIVE else Cell()
            for at, column in enumerate(columns.values())
        ]
        rows.append(Row(total, totals, kind=RowKind.TOTAL))
    return Table(name, title, caption[1], list(columns.values()), rows, notes=notes)


def facts_table(name: str, title: str, facts: Iterable[tuple[str, Value, Style]], notes: Sequence[str] = ()) -> Table:
    """Captions with one figure or text each."""
    rows = [Row(caption, [Cell(value, style=style)]) for caption, value, style in facts]
    return Table(name, title, "", [Column("")], rows, notes=notes)
