"""Fills one form, or one part of a form, from tables of figures.

Every table has a `period`, "this" or "last", and a `label` and an `origin` for the audit trail.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from returns.reports.form_layouts import ColumnLayout, FormLayout, LineLayout, Where
from returns.reports.formulas import parse
from returns.reports.report import Cell, Column, Row, RowKind, Source, Table, Term
from returns.reports.tables import ADDITIVE, calculated, plain, summed

Records = list[dict[str, Any]]
Figures = Mapping[str, Records]
_OPPOSITES = {"Rise in": "Fall in", "Fall in": "Rise in", "Less rise in": "Less change in"}


class Part(NamedTuple):
    field: str
    value: str
    letter: str


@dataclass(frozen=True)
class Form:
    layout: FormLayout
    part: Part | None
    table: Table
    lines: Mapping[str, int]
    """Each line's position, by its number and by its id."""
    stated: Sequence[tuple[str, Cell, Cell]] = ()
    """Comparatives that were both worked out and stated in last year's return: the reference and the two cells."""

    def find(self, line: str, column: int, last_year: bool = False) -> tuple[Term, Cell] | None:
        if last_year and not self.layout.columns[column - 1].last_year:
            column = next((n for n, each in enumerate(self.layout.columns, 1) if each.last_year == column), 0)
        numbers = [each.number for each in self.table.columns]
        if line not in self.lines or str(column) not in numbers:
            return None
        row, at = self.lines[line], numbers.index(str(column))
        return Term(1, row, at, self.table.name), self.table.rows[row].cells[at]


def select(records: Records, where: Where) -> Records:
    for name, wanted in where.items():
        records = [each for each in records if each[name] in ([wanted] if isinstance(wanted, str) else wanted)]
    return records


def records_of(figures: Figures, source: str, part: Part | None) -> Records:
    records = figures.get(source, [])
    return select(records, {part.field: part.value}) if part and records and part.field in records[0] else records


def available(figures: Figures, needs: Sequence[str], part: Part | None, period: str = "this") -> bool:
    """A need is a table's name, with ".last" if it is last year's records that are needed."""
    wanted = (need.partition(".") for need in needs)
    return all(select(records_of(figures, name, part), {"period": year or period}) for name, _, year in wanted)


@dataclass
class Filler:
    """`other` finds another form for this part, and `stated` a figure of last year's return."""

    layout: FormLayout
    figures: Figures
    part: Part | None
    parts: Sequence[Form]
    other: Callable[[str, Part | None], Form | None]
    stated: Callable[[str, str, str, int], Cell | None]
    _rows: list[Row] = field(default_factory=list)
    _cells: list[list[Cell]] = field(default_factory=list)
    _lines: dict[str, int] = field(default_factory=dict)
    _headings: list[str] = field(default_factory=lambda: ["", ""])
    _compared: list[tuple[str, Cell, Cell]] = field(default_factory=list)
    _last_number: int = 0

    @property
    def _number(self) -> str:
        return self.layout.number + (self.part.letter if self.part else "")

    def form(self) -> Form | None:
        """None if there is nothing to show."""
        if not available(self.figures, self.layout.needs, None):
            return None
        for line in self.layout.lines:
            if available(self.figures, line.needs, None):
                self._add_listing(line) if line.each else self._add_line(line)
        if not any(cell.value for cells in self._cells for cell in cells):
            return None
        return Form(self.layout, self.part, self._table(), self._lines, self._compared)

    def _records(self, line: LineLayout) -> Records:
        records = records_of(self.figures, line.source or self.layout.source, self.part)
        return select(select(records, {} if line.source else self.layout.where), line.where)

    def _across(self, line: LineLayout, figure: Callable[[ColumnLayout, int, str], Cell]) -> list[Cell]:
        """A line's cells. A comparative is worked out as its own column is, from last year's records."""
        cells, needs = [], [*self.layout.needs, *line.needs] or [self.layout.lines[0].source]
        known = available(self.figures, needs, None, "last") and not line.from_last_return
        for at, column in enumerate(self.layout.columns):
            if not column.last_year:
                cells.append(figure(column, at, "this"))
            else:
                cells.append(figure(self.layout.columns[column.last_year - 1], at, "last") if known else Cell())
        return cells

    def _add_line(self, line: LineLayout) -> None:
        records = None if line.formula else self._records(line)

        def figure(column: ColumnLayout, at: int, period: str) -> Cell:
            additive = (line.style or column.style) in ADDITIVE
            if records is not None and self.parts and additive and not (column.formula and period == "this"):
                found = [hit for part in self.parts if (hit := part.find(str(line.number), at + 1))]
                return calculated(" + ".join(f"[{n}]" for n in range(len(found))) or "0", found)
            formula = line.formula or (
                line.otherwise if records is not None and not select(records, {"period": period}) else ""
            )
            if formula and column.style in ADDITIVE:
                return self._calculate(formula, at)
            return (
                Cell()
                if records is None
                else self._total(
                    records, column.model_copy(update={"style": line.style or column.style}), period, line.value
                )
            )

        cells = [replace(cell, style=line.style) for cell in self._across(line, figure)]
        stated = self.stated(self._number, str(line.number), "", 1) if line.from_last_return else None
        if line.optional and not any(cell.value for cell in (*cells, stated or Cell())):
            return
        self._add_heading(line.heading)
        caption = _as_it_moved(line.caption, cells[0]) if len(cells) == 1 else line.caption
        self._add(caption, cells, RowKind.TOTAL if line.total else RowKind.LINE, line.id, line.number)

    def _calculate(self, formula: str, at: int) -> Cell:
        column = self.layout.columns[at]
        found: list[tuple[Term, Cell] | None] = []
        for reference in parse(formula).references:
            names = reference.split(".")
            if len(names) > 1:
                form = self.other(names[0], self.part)
                number = int(names[2]) if len(names) > 2 else column.last_year or at + 1
                found.append(form.find(names[1], number, bool(column.last_year)) if form else None)
            elif (row := self._lines.get(reference)) is not None:
                found.append((Term(1, row, at), self._cells[row][at]))
            else:
                found.append(None)
        return calculated(formula, found)

    def _add_listing(self, line: LineLayout) -> None:
        records = self._records(line)
        if not any(column.last_year for column in self.layout.columns):
            records = select(records, {"period": "this"})
        if not records:
            return
        self._add_heading(line.heading)
        groups, totalled = _groups(records, line.group_by, line.labels) if line.group_by else [("", records)], []
        for label, group in groups:
            self._add_heading(label, 1)
            members = []
            for caption, own in _groups(group, line.each, line.labels):
                cells = self._across(line, lambda column, _, period, own=own: self._total(own, column, period))  # type: ignore[misc]
                members.append(self._add(caption, cells))
            if len(groups) > 1:
                members = [self._add_total(line, f"Total: {label}", members, group, RowKind.SUBTOTAL)]
            totalled += members
        self._headings[1] = ""
        self._add_total(line, line.caption, totalled, records, RowKind.TOTAL)

    def _add_total(self, line: LineLayout, caption: str, rows: list[int], records: Records, kind: RowKind) -> int:
        def figure(column: ColumnLayout, at: int, period: str) -> Cell:
            if column.style in ADDITIVE:
                return summed((Term(1, row, at) for row in rows), self._cells)
            return self._total(records, column, period) if column.weight else Cell()

        return self._add(caption, self._across(line, figure), kind, line.id if kind is RowKind.TOTAL else "")

    def _total(self, records: Records, column: ColumnLayout, period: str, name: str = "") -> Cell:
        """Last year's figure for a formula of columns is worked here, since those columns are not shown for it."""
        if not column.formula or period == "this":
            return _total(records, column, period, name)
        formula = parse(column.formula)
        cells = [_total(records, self.layout.columns[int(reference) - 1], period) for reference in formula.references]
        sources = tuple(source for cell in cells for source in cell.sources)
        return Cell(
            formula.value([cell.value if isinstance(cell.value, float) else 0.0 for cell in cells]), sources=sources
        )

    def _add_heading(self, text: str, level: int = 0) -> None:
        if text:
            self._headings[level] = text
            self._rows.append(Row(text, kind=RowKind.HEADING))
            self._cells.append([])

    def _add(
        self, caption: str, cells: list[Cell], kind: RowKind = RowKind.LINE, name: str = "", number: int = 0
    ) -> int:
        position, self._last_number = len(self._rows), number or self._last_number + 1
        line, key = str(self._last_number), ": ".join(filter(None, (*self._headings, caption)))
        for at, column in enumerate(self.layout.columns):
            if column.formula and not cells[at].terms:
                columns = [int(reference) - 1 for reference in parse(column.formula).references]
                cells[at] = calculated(column.formula, [(Term(1, position, n), cells[n]) for n in columns])
            if column.last_year and (
                stated := self.stated(self._number, line, "" if number else key, column.last_year)
            ):
                if cells[at].value is None:
                    cells[at] = replace(stated, style=cells[at].style)
                else:
                    self._compared.append(
                        (
                            f"{self._number}.{line}.{at + 1}",
                            replace(cells[at], style=cells[at].style or column.style),
                            stated,
                        )
                    )
        self._cells.append(cells)
        self._rows.append(Row(caption, cells, line, kind, key))
        self._lines |= dict.fromkeys(filter(None, (name, line)), position)
        return position

    def _table(self) -> Table:
        layout = self.layout
        kept = [
            at
            for at, column in enumerate(layout.columns)
            if not (column.optional or column.last_year) or any(cells[at].value for cells in self._cells if cells)
        ]

        def moved(cell: Cell) -> Cell:
            """Terms of this form follow their columns. A column that is left out counts as nil."""
            terms = (
                t if t.table else t._replace(column=kept.index(t.column)) if t.column in kept else Term(0, 0, 0)
                for t in cell.terms
            )
            return replace(cell, terms=tuple(terms))

        rows = [replace(row, cells=[moved(row.cells[at]) for at in kept]) if row.cells else row for row in self._rows]
        columns = [Column(layout.columns[at].caption, layout.columns[at].style, str(at + 1)) for at in kept]
        title = f"{layout.title} ({self.part.value})" if self.part else layout.title + " (summary)" * bool(self.parts)
        notes = [] if self.part else layout.notes
        return Table(f"Form {self._number}", title, layout.caption, columns, rows, self._number, notes)


def _as_it_moved(caption: str, cell: Cell) -> str:
    """A fall that is negative is a rise. The figure stays as it is: the effect on the form's total."""
    if isinstance(cell.value, float) and cell.value < 0:
        for words, opposite in _OPPOSITES.items():
            if caption.startswith(words):
                return opposite + caption.removeprefix(words)
    return caption


def _groups(records: Records, by: str, labels: Mapping[str, str]) -> list[tuple[str, Records]]:
    """Captions and records: first the values that have labels, and then the rest as they come."""
    groups: dict[str, Records] = {value: [] for value in labels}
    for each in records:
        if plain(each[by]) is not None:
            groups.setdefault(str(each[by]), []).append(each)
    return [
        (labels.get(value) or (own[0]["description"] if by == "class" else value), own)
        for value, own in groups.items()
        if own
    ]


def _total(records: Records, column: ColumnLayout, period: str, name: str = "") -> Cell:
    """Amounts add up. A rate is averaged if it has a weight, and otherwise shown only if the records agree on it."""
    if not (name := name or column.value):
        return Cell()
    if not (records := select(records, {"period": period, **column.where})):
        return Cell(0.0 if column.style in ADDITIVE else None)
    values = [plain(each[name]) for each in records]
    figures = [(each, value) for each, value in zip(records, values, strict=True) if isinstance(value, float)]
    sources = tuple(Source(each["label"], value, each["origin"]) for each, value in figures if value)
    if column.weight:
        weight = math.fsum(each[column.weight] for each, _ in figures)
        weighted = math.fsum(each[column.weight] * value for each, value in figures)
        return Cell(weighted / weight, sources=sources) if weight else Cell()
    if column.style in ADDITIVE:
        return Cell(math.fsum(value for _, value in figures), sources=sources) if figures else Cell()
    return Cell(values[0], sources=sources) if len(set(values)) == 1 else Cell()
