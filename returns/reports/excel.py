"""The report as a workbook: a summary, an index, a sheet a table, the notes, the charts and the listings."""

import datetime as dt
import io
import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from returns.checks import Check
from returns.reports.charts import COLOURS, colour
from returns.reports.formulas import parse
from returns.reports.report import Cell, Chart, ChartKind, Paragraph, Report, RowKind, Table, Term
from returns.reports.styles import (
    LOOKS,
    Style,
    Value,
    check_figures,
    check_result,
    check_style,
    excel_format,
    is_blank,
    shown,
)
from returns.reports.tables import plain

MOST_LISTED = 100_000
"""A longer listing would be slow to write and to open, so the workbook points to its CSV file."""

_LISTS_POLICIES = "This lists every policy. For a workbook to share, run again with --no-listing."
_INDEX = "Index"
_NAVY, _RED = COLOURS[0], "#b3261e"
_TITLE = {"bold": True, "font_size": 14, "font_color": _NAVY}
_QUIET = {"font_color": "#5b6670"}
_HEADER = {"bold": True, "font_color": "white", "bg_color": _NAVY, "text_wrap": True, "valign": "bottom"}
_ROWS: dict[RowKind, dict[str, Any]] = {
    RowKind.LINE: {},
    RowKind.HEADING: {"bold": True, "font_color": _NAVY, "bg_color": "#eef2f6"},
    RowKind.SUBTOTAL: {"bold": True, "top": 4},
    RowKind.TOTAL: {"bold": True, "top": 1, "bottom": 1},
}
_FIRST_ROW, _FIRST_COLUMN = 6, 2
"""Where a table's figures begin: after the titles and header, and after the line numbers and captions."""


def workbook(report: Report) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # Every formula is stored with its result, so a nil is not marked as awaiting calculation.
        book.calc_on_load = False
        # A fixed date keeps the file the same from run to run.
        book.set_properties({"title": report.title, "created": dt.datetime(2000, 1, 1)})
        _Writer(book, report).write()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, report: Report) -> None:
        self._book, self._report = book, report
        self._formats: dict[str, Any] = {}

    def write(self) -> None:
        report = self._report
        self._summary(self._sheet("Summary", report.title))
        index = self._sheet(_INDEX, _INDEX)
        contents = [
            (section.title, [(self._table(each), each.heading) for each in section.blocks if isinstance(each, Table)])
            for section in report.sections
        ]
        blocks = [report.findings.chart, *(block for section in report.sections for block in section.blocks)]
        further = []
        if any(isinstance(block, Paragraph) for block in blocks):
            further.append((self._notes(), "The report's text"))
        if charts := [block for block in blocks if isinstance(block, Chart)]:
            further.append((self._charts(charts), "Charts, with their figures"))
        if report.checks:
            further.append((self._checks(), "Every check, with failures first"))
        for name in report.listings:
            caution = _LISTS_POLICIES if name in report.policy_listings else ""
            sheet = self._listing(name, report.tables[name], caution)
            further.append((sheet, f"The data of tables/{name}.csv" + (f". {caution}" if caution else "")))
        self._index(index, [*contents, ("Appendices", further)])

    def _format(self, *parts: dict[str, Any], **more: Any) -> Any:
        properties = {"font_name": "Arial", "font_size": 10, "valign": "top"}
        for part in (*parts, more):
            properties |= part
        if (key := repr(sorted(properties.items()))) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def _put(self, sheet: Any, row: int, column: int, value: Value, *looks: dict[str, Any], **more: Any) -> None:
        """Text is always written as text, so nothing that a user typed can become a formula or a link."""
        look = self._format(*looks, **more)
        if is_blank(value):
            sheet.write_blank(row, column, None, look)
        elif isinstance(value, str):
            sheet.write_string(row, column, value, look)
        else:
            sheet.write_number(row, column, value, look)

    def _prose(self, sheet: Any, row: int, columns: range, text: str, width: float, *looks: dict[str, Any]) -> None:
        """Excel does not fit a row to wrapped text in merged cells."""
        if len(columns) > 1:
            sheet.merge_range(row, columns[0], row, columns[-1], "", self._format(*looks))
        self._put(sheet, row, columns[0], text, *looks, text_wrap=True)
        sheet.set_row(row, 13.5 * math.ceil(len(text) / width or 1) + 2)

    def _sheet(self, name: str, title: str, landscape: bool = False) -> Any:
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:31]
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        sheet = self._book.add_worksheet(f"{name[:27]} {len(taken)}" if name.casefold() in taken else name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&RPage &P of &N")
        if landscape:
            sheet.set_landscape()
        if title:
            self._put(sheet, 0, 0, title, _TITLE)
            self._put(sheet, 1, 0, ", ".join(filter(None, (self._report.subject, self._report.period))), _QUIET)
            if name != _INDEX:
                self._link(sheet, 2, _INDEX, _INDEX)
        return sheet

    def _link(self, sheet: Any, row: int, name: str, text: str) -> None:
        sheet.write_url(row, 0, f"internal:'{name}'!A1", self._format(font_color=COLOURS[1], underline=1), text)

    def _summary(self, sheet: Any) -> None:
        report, findings = self._report, self._report.findings
        for column, width in enumerate((52, 18, 40)):
            sheet.set_column(column, column, width)
        failures = [f"Failed: {each.description}. {check_figures(each)}" for each in report.failures]
        attention = [*findings.attention, *([report.verdict, *failures] if failures else [])]
        row = self._sentences(sheet, 4, "", [report.standing] if report.standing else [], _QUIET)
        row = self._sentences(sheet, row, "What needs attention", attention, {"font_color": _RED})
        row = self._sentences(sheet, row, "", findings.found)
        for headline in report.shown_headlines:
            look = LOOKS[headline.style]
            self._put(sheet, row, 0, f"{headline.label} ({look.unit})" if look.unit else headline.label)
            value, digits = _scaled(headline.value, headline.style), excel_format(headline.style, headline.value)
            self._put(sheet, row, 1, value, bold=True, align="right", num_format=digits)
            self._put(sheet, row, 2, headline.footnote or None, _QUIET)
            row += 1
        row = self._sentences(sheet, row + 1, "Since last year", findings.moved)
        row = self._sentences(sheet, row, "Warnings", report.other_warnings)
        if report.verdict and not failures:
            self._sentences(sheet, row, "", [report.verdict], _QUIET)

    def _sentences(self, sheet: Any, top: int, heading: str, sentences: Sequence[str], *looks: dict[str, Any]) -> int:
        """Returns the next free row."""
        if not sentences:
            return top
        if heading:
            self._put(sheet, top, 0, heading, {"bold": True, "font_color": _NAVY}, *looks)
            top += 1
        for row, sentence in enumerate(sentences, top):
            self._prose(sheet, row, range(3), sentence, 110, *looks)
        return top + len(sentences) + 1

    def _index(self, sheet: Any, contents: Sequence[tuple[str, Sequence[tuple[str, str]]]]) -> None:
        """`contents` has, under each heading, the name and title of each sheet."""
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 100)
        self._link(sheet, row := 3, "Summary", "Summary")
        for heading, sheets in (each for each in contents if each[1]):
            self._put(sheet, row := row + 1, 0, heading, _ROWS[RowKind.HEADING])
            self._put(sheet, row, 1, None, _ROWS[RowKind.HEADING])
            for name, title in sheets:
                self._link(sheet, row := row + 1, name, name)
                self._put(sheet, row, 1, title)

    def _checks(self) -> str:
        sheet, row = self._sheet("Checks", "Checks", landscape=True), 3
        for column, width in enumerate((58, 18, 26, 18, 26, 21)):
            sheet.set_column(column, column, width)
        for title, checks in self._report.checks_by_kind.items():
            row = self._checks_of_a_kind(sheet, row + 1, title, checks)
        return str(sheet.name)

    def _checks_of_a_kind(self, sheet: Any, top: int, title: str, checks: Sequence[Check]) -> int:
        """Returns the next free row."""
        for column, caption in enumerate((title, "Figure", "", "Compared with", "", "Result")):
            self._put(sheet, top, column, caption, _HEADER, align="right" if column in (1, 3) else "left")
        for row, check in enumerate(checks, top + 1):
            self._prose(sheet, row, range(1), check.description, 58)
            for column, label, figure in ((1, check.first_label, check.first), (3, check.second_label, check.second)):
                self._put(sheet, row, column, figure, num_format=excel_format(check_style(check), figure))
                self._put(sheet, row, column + 1, label, _QUIET, shrink=True)
            self._put(sheet, row, 5, check_result(check), {} if check.passed else {"bold": True, "font_color": _RED})
        return top + 1 + len(checks)

    def _table(self, table: Table) -> str:
        sheet = self._sheet(table.name, table.heading, landscape=len(table.columns) > 7)
        widths = _widths(table)
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        header = [(table.line_heading * table.numbered, "", ""), (table.caption, "", "")]
        header += [(column.caption, column.unit, column.number) for column in table.columns]
        for at, texts in enumerate(header):
            figures = at >= _FIRST_COLUMN and table.columns[at - _FIRST_COLUMN].style is not Style.TEXT
            for row, text in enumerate(texts, _FIRST_ROW - 3):
                self._put(sheet, row, at, text or None, _HEADER, align="right" if figures else "left")
        depth = max(math.ceil(1.25 * len(texts[0]) / width) for texts, width in zip(header, widths, strict=True))
        sheet.set_row(_FIRST_ROW - 3, 13.5 * max(depth, 1) + 2)
        for part in (1, 2):
            sheet.set_row(_FIRST_ROW - 3 + part, None, None, {"hidden": not any(texts[part] for texts in header)})
        for at, line in enumerate(table.rows, _FIRST_ROW):
            look = _ROWS[line.kind]
            self._put(sheet, at, 0, line.line or None, look, _QUIET)
            self._put(sheet, at, 1, line.caption, look, text_wrap=bool(line.cells), indent=line.indent)
            for position, (column, cell) in enumerate(
                zip(table.columns, line.cells or [Cell()] * len(table.columns), strict=True)
            ):
                self._cell(sheet, at, position + _FIRST_COLUMN, cell, column.style, look)
        for at, note in enumerate(table.notes, _FIRST_ROW + len(table.rows) + 1):
            self._prose(sheet, at, range(len(widths)), note, sum(widths), _QUIET)
        sheet.ignore_errors({"number_stored_as_text": "A1:ZZ100000"})
        sheet.freeze_panes(_FIRST_ROW, _FIRST_COLUMN)
        sheet.repeat_rows(0, _FIRST_ROW - 1)
        return str(sheet.name)

    def _cell(self, sheet: Any, row: int, column: int, cell: Cell, column_style: Style, look: dict[str, Any]) -> None:
        style = cell.style or column_style
        value, look = _scaled(cell.value, style), look | {"num_format": excel_format(style, cell.value)}
        if cell.shaded:
            self._put(sheet, row, column, None, look, bg_color="#f1f3f5")
        elif cell.terms:
            sheet.write_formula(row, column, _formula(cell), self._format(look), value)
        elif column_style is Style.TEXT:
            self._put(sheet, row, column, value, look, text_wrap=True, align="left", indent=1)
        else:
            self._put(sheet, row, column, value, look, align="right")

    def _notes(self) -> str:
        sheet, row = self._sheet("Notes", "Notes"), 2
        sheet.set_column(0, 0, 90)
        for section in self._report.sections:
            paragraphs = [block for block in section.blocks if isinstance(block, Paragraph)]
            if paragraphs:
                self._put(sheet, row := row + 1, 0, section.title, _ROWS[RowKind.HEADING])
            for paragraph in paragraphs:
                if paragraph.heading:
                    self._put(sheet, row := row + 1, 0, paragraph.heading, bold=True)
                self._prose(sheet, row := row + 1, range(1), paragraph.text, 95)
        return str(sheet.name)

    def _charts(self, charts: list[Chart]) -> str:
        sheet, left = self._sheet("Charts", "Charts"), 12
        sheet.print_area(0, 0, 3 + 21 * len(charts), left - 2)
        for number, chart in enumerate(charts):
            kind = {"type": "line"} if chart.kind is ChartKind.LINES else {"type": "column"}
            drawing = self._book.add_chart(kind | ({"subtype": "stacked"} if chart.kind is ChartKind.STACKED else {}))
            data: list[tuple[str, Sequence[Value]]] = [(chart.x_label, chart.x), *chart.series.items()]
            for name, (low, high) in chart.ranges.items():
                data += [(f"{name}: low", low), (f"{name}: high", high)]
            sheet.set_column(left, left + len(data) - 1, 14)
            for at, (name, values) in enumerate(data):
                self._put(sheet, 3, left + at, name, _HEADER)
                for row, value in enumerate(values, 4):
                    self._put(sheet, row, left + at, value, num_format="#,##0.00" if at else "General")
                if at:
                    edge = {"color": COLOURS[1], "width": 0.75, "dash_type": "dash"}
                    look = edge if at > len(chart.series) else {"color": colour(at - 1)}
                    x, y = ([sheet.name, 4, column, 3 + len(chart.x), column] for column in (left, left + at))
                    series = {"name": [sheet.name, 3, left + at], "categories": x, "values": y, "gap": 25}
                    drawing.add_series(series | {"line" if chart.kind is ChartKind.LINES else "fill": look})
            drawing.set_title({"name": chart.title, "name_font": {"size": 12}})
            drawing.set_x_axis({"name": chart.x_label, "label_position": "low"})
            grid = {"visible": True, "line": {"color": "#e3e7eb"}}
            drawing.set_y_axis({"name": chart.y_label, "num_format": "General", "major_gridlines": grid})
            drawing.set_legend({"position": "bottom"})
            drawing.set_size({"width": 690, "height": 390})
            sheet.insert_chart(3 + 21 * number, 0, drawing)
            left += len(data) + 1
        return str(sheet.name)

    def _listing(self, name: str, frame: pd.DataFrame, caution: str) -> str:
        sheet = self._sheet(name.replace("_", " ").capitalize(), "", landscape=True)
        if len(frame) > MOST_LISTED:
            self._put(sheet, 0, 0, f"The {len(frame):,} rows are in tables/{name}.csv, beside this workbook.")
            return str(sheet.name)
        for at, (caption, column) in enumerate(frame.items()):
            figures = pd.api.types.is_numeric_dtype(column)
            whole = figures and bool((column.dropna() % 1 == 0).all())
            look = self._format(num_format="0" if whole else excel_format(Style.TWO_PLACES) if figures else "@")
            sheet.set_column(at, at, 15 if figures else min(40, 3 + max(10, column.astype(str).str.len().max())))
            self._put(
                sheet, 0, at, str(caption).replace("_", " ").capitalize(), _HEADER, align="right" if figures else "left"
            )
            for row, value in enumerate(map(plain, column.tolist()), 1):
                if not is_blank(value):
                    (sheet.write_string if isinstance(value, str) else sheet.write_number)(row, at, value, look)
        sheet.set_row(0, 62 if caution else 42)
        if caution:
            # Over the header, not above it, so that a program finds the header in row 1.
            look = {"font": {"name": "Arial", "size": 10, "bold": True, "color": _RED}, "line": {"none": True}}
            sheet.insert_textbox(0, 1, caution, look | {"width": 900, "height": 28, "align": {"vertical": "middle"}})
        sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        return str(sheet.name)


def _scaled(value: Value, style: Style) -> Value:
    return value if value is None or isinstance(value, str) else value / LOOKS[style].divisor


def _widths(table: Table) -> list[float]:
    lines = [row for row in table.rows if row.cells]
    widths = [
        max([6.0, *(len(row.line) + 2.0 for row in lines)]),
        min(60, 3 + max([12, len(table.caption), *(len(r.caption) for r in lines)])),
    ]
    for at, column in enumerate(table.columns):
        texts = [shown(row.cells[at].value, row.cells[at].style or column.style) for row in lines]
        widths.append(
            min(70 if len(table.columns) < 3 else 32, 4 + max([8, *map(len, texts + column.caption.split())]))
        )
    return widths


def _formula(cell: Cell) -> str:
    terms = cell.terms
    cells = [
        (f"'{term.table}'!" if term.table else "")
        + xl_rowcol_to_cell(_FIRST_ROW + term.row, _FIRST_COLUMN + term.column)
        if term.sign
        else "0"
        for term in terms
    ]
    if cell.formula:
        return "=" + parse(cell.formula).excel(cells)
    first = terms[0]
    if len(terms) > 1 and list(terms) == [Term(1, first.row + step, first.column) for step in range(len(terms))]:
        return f"=SUM({cells[0]}:{cells[-1]})"
    signed = "".join(("-" if term.sign < 0 else "+") + name for term, name in zip(terms, cells, strict=True))
    return "=" + signed.removeprefix("+")
