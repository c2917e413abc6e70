"""Filled templates as tables of the report, without their empty rows and columns, and as one long table."""

import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from returns.reports.report import Cell, Column, Row, RowKind, Table, Term
from returns.reports.styles import Style
from returns.reports.template_filler import Entry, FilledTemplates
from returns.reports.template_layouts import Address, Rule, Standing, Template

_SUM = re.compile(r"\[[\w.]+\]( [+-] \[[\w.]+\])*")
_TITLES = {"second-hand": "codes second-hand", "unconfirmed": "codes unconfirmed", "own": "this program's own layout"}


def long_table(filled: FilledTemplates) -> pd.DataFrame:
    """`template`, `row`, `column`, `value` and the code's `status`. This project's own layouts are left out."""
    statuses = {name: template.code_statuses() for name, template in filled.templates.items()}
    records = [
        (*cell, filled.figures[cell], statuses[cell.template][cell.row])
        for template in filled.templates.values()
        for cell in template.cells()
        if cell in filled.figures and statuses[cell.template][cell.row] != "own"
    ]
    return pd.DataFrame(records, columns=["template", "row", "column", "value", "status"]).astype({"value": float})


class PrintedTemplates:
    def __init__(self, filled: FilledTemplates) -> None:
        self._filled = filled
        texts = [cell for cell, entry in filled.entries.items() if isinstance(entry.value, str)]
        shown = [*(cell for cell, figure in filled.figures.items() if figure), *texts]
        rows, columns = {cell[:2] for cell in shown}, {cell[::2] for cell in shown}
        self._lines = {name: list(_lines(each, rows)) for name, each in filled.templates.items()}
        self._columns = {
            name: [code for code in each.columns if (name, code) in columns] for name, each in filled.templates.items()
        }

    def tables(self, notes: Mapping[str, Sequence[str]]) -> list[Table]:
        templates = (each for name, each in self._filled.templates.items() if self._columns[name])
        return [self._table(each, notes.get(each.name, ())) for each in templates]

    def _table(self, template: Template, notes: Sequence[str]) -> Table:
        name, codes = template.name, self._columns[template.name]
        columns = [Column(template.columns[code].caption, Style.THOUSANDS, code) for code in codes]
        rows = []
        for code, caption, full_caption in self._lines[name]:
            if not code:
                rows.append(Row(caption, kind=RowKind.HEADING))
                continue
            row, cells = template.rows[code], [self._cell(template, Address(name, code, each)) for each in codes]
            rows.append(
                Row(caption, cells, code, RowKind.TOTAL if row.total else RowKind.LINE, full_caption, row.indent)
            )
        title = f"{template.title} ({_TITLES[template.status]})" if template.status in _TITLES else template.title
        printed = {*codes, *(row.line for row in rows)}
        notes = [*template.notes, *notes, *_standing(template, printed)]
        return Table(name, title, template.caption, columns, rows, name, notes, is_template=True)

    def _cell(self, template: Template, cell: Address) -> Cell:
        if cell.column not in template.open_columns(cell.row):
            return Cell(shaded=True)
        entry = self._filled.entries.get(cell, Entry())
        value, style = self._filled.figures.get(cell, entry.value), template.rows[cell.row].style
        rule = self._filled.rules.get(cell)
        terms, formula = self._terms(rule, cell.template) if rule else ((), "")
        return Cell(value, terms, style, formula, entry.sources)

    def _terms(self, rule: Rule, template: str) -> tuple[tuple[Term, ...], str]:
        """A plain sum drops the cells that are not printed. In another formula they stand as nil."""
        terms = [self._term(each, template) for each in rule.operands]
        if not any(terms):
            return (), ""
        if not _SUM.fullmatch(rule.formula):
            return tuple(term or Term(0, 0, 0) for term in terms), rule.formula
        signs = [-1 if sign == "-" else 1 for sign in ("+", *rule.formula.split()[1::2])]
        return tuple(term._replace(sign=sign) for term, sign in zip(terms, signs, strict=True) if term), ""

    def _term(self, cell: Address, template: str) -> Term | None:
        if cell not in self._filled.figures:
            return None
        rows, columns = [code for code, *_ in self._lines[cell.template]], self._columns[cell.template]
        if cell.row not in rows or cell.column not in columns:
            return None
        return Term(
            1, rows.index(cell.row), columns.index(cell.column), "" if cell.template == template else cell.template
        )


def _lines(template: Template, shown: set[tuple[str, str]]) -> Iterator[tuple[str, str, str]]:
    """The code, caption and full caption of each row that is shown. A heading has no code."""
    heading, printed_heading, parents = "", "", list[str]()
    for code, row in template.rows.items():
        heading = row.heading or heading
        parents = [*parents[: row.indent], row.caption]
        if (template.name, code) in shown:
            if heading != printed_heading:
                yield "", heading, ""
                printed_heading = heading
            yield code, row.caption, ": ".join(filter(None, (heading, *parents)))


def _standing(template: Template, printed: set[str]) -> Iterator[str]:
    """Says which of the printed codes and formulas have not been read at their source."""
    if template.status == "own":
        yield "No codes are known for this breakdown. It borrows those of the EU, and is not in tables/templates.csv."
        return
    for noun, statuses in (("codes", template.code_statuses()), ("formulas", template.formula_statuses())):
        groups: dict[Standing, list[str]] = {}
        for code, status in statuses.items():
            if code in printed and status != template.status:
                groups.setdefault(status, []).append(code)
        for status, codes in groups.items():
            if status == "own":
                yield f"Row {', '.join(codes)} is this program's own, and is not in tables/templates.csv."
            else:
                yield f"{status.capitalize()} {noun}: {', '.join(codes)}."
    if template.status != "read":
        yield f"The codes and formulas are {template.status}, where no note says otherwise."
