"""The audit trail: for each figure on a form, its formula, or the records and input cells behind it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from returns.reports.formulas import parse
from returns.reports.report import Cell, Report, Source, Table
from returns.reports.styles import Style


@dataclass(frozen=True)
class Figure:
    """`formula` has {0}, {1} and so on for the figures that `parts` names, as form.line.column."""

    title: str
    caption: str
    column: str
    value: float
    style: Style
    formula: str
    parts: tuple[str, ...]
    sources: tuple[Source, ...]

    @property
    def working(self) -> str:
        return self.formula.format(*(part or "0" for part in self.parts))


def reference(table: Table, row: int, column: int) -> str:
    return f"{table.form}.{table.rows[row].line}.{table.columns[column].number}"


def trace(report: Report) -> dict[str, Figure]:
    tables = {table.name: table for table in report.forms}
    return {name: figure for table in tables.values() for name, figure in _figures(table, tables)}


def _figures(table: Table, tables: dict[str, Table]) -> Iterator[tuple[str, Figure]]:
    for position, row in enumerate(table.rows):
        for at, (column, cell) in enumerate(zip(table.columns, row.cells, strict=False)):
            if isinstance(cell.value, float):
                parts = tuple(
                    reference(tables[t.table or table.name], t.row, t.column) if t.sign else "" for t in cell.terms
                )
                about = (table.heading, row.full_caption or row.caption, column.caption)
                style = cell.style or column.style
                yield (
                    reference(table, position, at),
                    Figure(*about, cell.value, style, _formula(cell), parts, cell.sources),
                )


def _formula(cell: Cell) -> str:
    if cell.formula:
        return parse(cell.formula).text if cell.terms else ""
    return " ".join(f"{'-' if term.sign < 0 else '+'} {{{n}}}" for n, term in enumerate(cell.terms)).removeprefix("+ ")


def figures_table(report: Report) -> pd.DataFrame:
    """Every figure of every form, unrounded and not in thousands."""
    figures = [(name, figure.caption, figure.value) for name, figure in trace(report).items()]
    return pd.DataFrame(figures, columns=["cell", "caption", "value"])
