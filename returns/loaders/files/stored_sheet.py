"""A workbook's sheet as it is stored, which is only the cells that hold something, and the grid made from it."""

import re
from array import array
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from returns.loaders.files import limits
from returns.loaders.files.grid import UNCALCULATED, Cells, Grid, Mask, cell_reference
from returns.loaders.files.number_formats import GENERAL, IN_DOUBT, NumberFormat

Table = NDArray[np.int32]
"""The number of the entry in each row and column."""

_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?0*([1-9][0-9]*)")
_NOTHING = 0


def cell_position(reference: str) -> tuple[int, int]:
    """The row and column of a cell such as B7."""
    if not (found := _REFERENCE.fullmatch(reference.strip().upper())):
        raise ValueError(f"{reference} is not a cell")
    column = 0
    for letter in found[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


@dataclass(frozen=True)
class Area:
    rows: range
    columns: range

    @classmethod
    def named(cls, reference: str) -> "Area":
        """From B7, B7:D9, or whole columns or rows such as B:D and 7:9."""
        first, last = reference.split(":")[0].replace("$", ""), reference.split(":")[-1].replace("$", "")
        if first.isalpha():
            first, last = f"{first}1", f"{last}{limits.MOST_WORKBOOK_CELLS}"
        elif first.isdigit():
            first, last = f"A{first}", f"XFD{last}"
        rows, columns = zip(cell_position(first), cell_position(last), strict=True)
        return cls(range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1))

    def of(self, table: Table) -> Table:
        """A view of as much of the area as the table has."""
        return table[self.rows.start : self.rows.stop, self.columns.start : self.columns.stop]


@dataclass
class StoredSheet:
    """An entry is a value with its format. Cells that are alike may share one."""

    counts_from_1904: bool = False
    values: list[object] = field(default_factory=lambda: [None])
    formats: list[NumberFormat] = field(default_factory=lambda: [GENERAL])
    cells: "array[int]" = field(default_factory=lambda: array("i"))
    """The row, column and entry of one cell after another."""
    repeats: list[tuple[Area, int]] = field(default_factory=list)
    """Areas with one entry throughout."""
    merged: list[Area] = field(default_factory=list)
    array_formulas: list[Area] = field(default_factory=list)
    awaits_calculation: bool = False
    """Some programs store 0 for a formula, and ask Excel to calculate on opening."""
    conditional_formats: list[tuple[Area, NumberFormat]] = field(default_factory=list)
    hidden_rows: int = 0

    def entry(self, value: object, shown: NumberFormat = GENERAL) -> int:
        return self.entries([value], shown)

    def entries(self, values: list[object], shown: NumberFormat) -> int:
        """The number of the first."""
        self.values += values
        self.formats += [shown] * len(values)
        return len(self.values) - len(values)

    def is_placeholder(self, result: object) -> bool:
        """Whether a formula's stored result may only stand in for the true one."""
        return self.awaits_calculation and result in (0, "")

    def grid(self, file: str, name: str) -> Grid:
        uncalculated = self.entry(UNCALCULATED)
        entries = Cells.of(self.values)
        filled = entries.filled
        table = self._table(filled, file, name)
        if self.array_formulas:
            # Only the first cell of an array holds the formula, though all hold its results.
            lacking = np.array([value is None or self.is_placeholder(value) for value in self.values])
            for area in self.array_formulas:
                results = area.of(table)
                results[lacking[results]] = uncalculated
        notes = self._hidden_rows_note() + self._merge(table, entries, filled)
        return Grid(
            file,
            name,
            [entries.take(column) for column in table.T],
            notes=notes,
            shown_units=partial(_shown_units, table, self.values, self.formats, self.conditional_formats),
            counts_from_1904=self.counts_from_1904,
        )

    def _table(self, filled: Mask, file: str, name: str) -> Table:
        """From A1 to the last row and column that show something: a space in a far corner does not stretch it."""
        rows, columns, entries = np.frombuffer(self.cells, np.intc).reshape(-1, 3).T
        shown = filled[entries]
        repeats = [(area, entry) for area, entry in self.repeats if filled[entry]]
        height = max([int(rows[shown].max(initial=-1)) + 1, *(area.rows.stop for area, _ in repeats)])
        width = max([int(columns[shown].max(initial=-1)) + 1, *(area.columns.stop for area, _ in repeats)])
        count = int(shown.sum()) + sum(len(area.rows) * len(area.columns) for area, _ in repeats)
        limits.check_extent(height, width, count, file, name)
        table = np.full((height, width), _NOTHING, np.int32, order="F")
        within = (rows < height) & (columns < width)
        table[rows[within], columns[within]] = entries[within]
        for area, entry in self.repeats:
            area.of(table)[:] = entry
        return table

    def _hidden_rows_note(self) -> list[str]:
        hidden = "a hidden row, which was" if self.hidden_rows == 1 else f"{self.hidden_rows:,} hidden rows, which were"
        return [f"has {hidden} read like the rest."] if self.hidden_rows else []

    def _merge(self, table: Table, entries: Cells, filled: Mask) -> list[str]:
        """A cell merged down several rows speaks for each of them. What a merged cell covers is not read."""
        covered = []
        for area in self.merged:
            if not (cells := area.of(table)).size:
                continue
            first = cells[0, 0]
            for row, column in np.argwhere(filled[cells] & (entries.codes[cells] != entries.codes[first]))[:1].tolist():
                covered.append((area.rows[row], area.columns[column]))
            cells[:] = first if len(area.columns) == 1 else _NOTHING
            cells[0, 0] = first
        if not covered:
            return []
        return [f"has values hidden under merged cells, first at {cell_reference(*min(covered))}. They were not read."]


def _shown_units(
    table: Table,
    values: list[object],
    formats: list[NumberFormat],
    conditional_formats: list[tuple[Area, NumberFormat]],
    column: int,
) -> dict[int, float]:
    """A format does nothing to text. Conditions are not worked out, so one that would alter a unit puts it in doubt."""
    conditional = [(area.rows, shown) for area, shown in conditional_formats if column in area.columns]
    units = {}
    for row, entry in enumerate(table[:, column].tolist()):
        if isinstance(figure := values[entry], float):
            unit = formats[entry].unit_of(figure)
            if any(row in rows and shown.unit_of(figure) != unit for rows, shown in conditional):
                unit = IN_DOUBT
            if unit != 1:
                units[row] = unit
    return units
