"""OpenDocument workbooks. Every sheet is in one part, which is read a row at a time."""

import datetime as dt
import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import pandas as pd

from returns.loaders import parsing
from returns.loaders.files.grid import UNCALCULATED, BadCell, tidy
from returns.loaders.files.markup import Attributes, Element, Parts, attributes_of, is_true, local_name
from returns.loaders.files.number_formats import GENERAL, NumberFormat, date_or_moment
from returns.loaders.files.ods_styles import OdsStyles
from returns.loaders.files.stored_sheet import Area, StoredSheet

ODS_PART = "content.xml"

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ROW, _COLUMN, _SHEET = f"{_TABLE}table-row", f"{_TABLE}table-column", f"{_TABLE}table"
_ORIGIN, _CONDITIONAL = f"{_TABLE}null-date", f"{_CALC}conditional-format"
_SPACING = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_RUNS = {f"{_TEXT}{name}" for name in ("span", "a", "ruby", "ruby-base", "meta", "date", "time", "sheet-name", "title")}
_MOST_SPACES = 100
_SHEET_IN_ADDRESS = re.compile(r"(?:\$?'(?:[^']|'')*'|[^\s:.']*)\.")
_PER_CENT = NumberFormat(0.01)


class OdsBook:
    def __init__(self, parts: Parts) -> None:
        styles = OdsStyles()
        if "styles.xml" in parts:
            for each in parts.tree("styles.xml").iterfind("{*}styles"):
                styles.add(each)
        self._sheets: dict[str, StoredSheet] = {}
        reader, counts_from_1904 = _SheetReader(styles), False
        for element in parts.elements(ODS_PART, ["{*}automatic-styles", _ORIGIN, _COLUMN, _ROW, _CONDITIONAL, _SHEET]):
            if element.tag == _ORIGIN:
                counts_from_1904 = attributes_of(element).get("date-value", "").strip().startswith("1904")
            elif local_name(element.tag) == "automatic-styles":
                styles.add(element)
            elif not _is_of_a_sheet(element):
                continue
            elif element.tag == _COLUMN:
                reader.add_columns(element)
            elif element.tag == _ROW:
                reader.add_rows(element)
            elif element.tag == _CONDITIONAL:
                reader.add_conditional_format(element)
            else:
                reader.sheet.counts_from_1904 = counts_from_1904
                self._sheets[attributes_of(element)["name"]] = reader.sheet
                reader = _SheetReader(styles)
            _discard(element)
        self.sheet_names = list(self._sheets)

    def sheet(self, name: str) -> StoredSheet:
        return self._sheets[name]


def _is_of_a_sheet(element: Element) -> bool:
    """A drawing, a cell or a link to another file may hold a table of its own."""
    table = element if element.tag == _SHEET else next(element.iterancestors(_SHEET), None)
    parent = None if table is None else table.getparent()
    return parent is not None and local_name(parent.tag) == "spreadsheet"


def _discard(element: Element) -> None:
    element.clear()
    if (previous := element.getprevious()) is not None and (parent := element.getparent()) is not None:
        parent.remove(previous)


def _run(start: int, about: Attributes, count: str) -> range:
    """One element may stand for a run of like rows or columns, or span several."""
    if (length := int(about.get(count, 1))) < 1:
        raise ValueError(f"{count} is {length}")
    return range(start, start + length)


class _SheetReader:
    def __init__(self, styles: OdsStyles) -> None:
        self.sheet = StoredSheet()
        self._styles = styles
        self._height = 0
        self._column_stops: list[int] = []
        self._column_styles: list[str] = []

    def add_columns(self, element: Element) -> None:
        about = attributes_of(element)
        start = self._column_stops[-1] if self._column_stops else 0
        self._column_stops.append(_run(start, about, "number-columns-repeated").stop)
        self._column_styles.append(about.get("default-cell-style-name", "Default"))

    def add_rows(self, element: Element) -> None:
        row = attributes_of(element)
        rows, columns = _run(self._height, row, "number-rows-repeated"), range(0)
        self._height = rows.stop
        if row.get("visibility", "visible") != "visible":
            self.sheet.hidden_rows += len(rows)
        for cell in element.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            about = attributes_of(cell)
            columns = _run(columns.stop, about, "number-columns-repeated")
            self._add_spans(about, rows.start, columns.start)
            if (value := _value(cell, about)) is None:
                continue
            if not isinstance(value, float):
                self._add(rows, columns, self.sheet.entry(value))
                continue
            for alike, style in self._styled(columns, about.get("style-name") or row.get("default-cell-style-name")):
                shown = self._styles.format(style) or _format_without_style(cell, about, value)
                self._add(rows, alike, self.sheet.entry(value, shown))

    def add_conditional_format(self, element: Element) -> None:
        references = _SHEET_IN_ADDRESS.sub("", attributes_of(element).get("target-range-address", "")).split()
        for condition in element:
            if shown := self._styles.labelled(attributes_of(condition).get("apply-style-name", "")):
                self.sheet.conditional_formats += [(Area.named(each), shown) for each in references]

    def _add(self, rows: range, columns: range, entry: int) -> None:
        if len(rows) == len(columns) == 1:
            self.sheet.cells.extend((rows.start, columns.start, entry))
        else:
            self.sheet.repeats.append((Area(rows, columns), entry))

    def _add_spans(self, about: Attributes, row: int, column: int) -> None:
        if "number-rows-spanned" in about or "number-columns-spanned" in about:
            area = Area(_run(row, about, "number-rows-spanned"), _run(column, about, "number-columns-spanned"))
            self.sheet.merged.append(area)
        if "number-matrix-rows-spanned" in about:
            rows = _run(row, about, "number-matrix-rows-spanned")
            self.sheet.array_formulas.append(Area(rows, _run(column, about, "number-matrix-columns-spanned")))

    def _styled(self, columns: range, style: str | None) -> Iterator[tuple[range, str]]:
        """Cells with no style of their own or their row's take that of each column."""
        start = columns.start
        while not style and start < columns.stop:
            if (at := bisect_right(self._column_stops, start)) == len(self._column_stops):
                break
            stop = min(self._column_stops[at], columns.stop)
            yield range(start, stop), self._column_styles[at]
            start = stop
        if start < columns.stop:
            yield range(start, columns.stop), style or "Default"


def _value(cell: Element, about: Attributes) -> object:
    kind = about.get("value-type", "").strip()
    if cell.get(f"{_CALC}value-type") == "error":
        return BadCell(_text(cell) or "an error")
    if kind in ("float", "percentage", "currency") and about.get("value"):
        return _figure(cell, about)
    if kind == "boolean" and about.get("boolean-value"):
        return is_true(about["boolean-value"].lower())
    with suppress(ValueError):
        if kind == "date":
            return date_or_moment(dt.datetime.fromisoformat(about.get("date-value", "").strip()))
        if kind == "time" and about.get("time-value"):
            return pd.Timedelta(about["time-value"]).to_pytimedelta()
    if "formula" in about and "string-value" not in about and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return about.get("string-value") or _text(cell) or ("" if kind or len(cell) else None)


def _figure(cell: Element, about: Attributes) -> object:
    """TRUE may be stored as 1, and FALSE or an error as nil. Then only the text or the formula tells."""
    figure = float(about["value"])
    if figure in (0, 1):
        shown = tidy(_text(cell))
        if isinstance(shown, BadCell):
            return shown
        if shown in ("TRUE", "FALSE") or about.get("formula", "").endswith((":=TRUE()", ":=FALSE()")):
            return bool(figure)
    return figure if math.isfinite(figure) else about["value"]


def _text(cell: Element) -> str:
    """Its own paragraphs, and not those of a comment or a drawing."""
    return "\n".join(map(_words, cell.iterchildren(f"{_TEXT}p", f"{_TEXT}h")))


def _words(element: Element) -> str:
    words = element.text or ""
    for child in element:
        if child.tag in _SPACING:
            words += _SPACING[child.tag] * min(int(child.get(f"{_TEXT}c", 1)), _MOST_SPACES)
        elif child.tag in _RUNS:
            words += _words(child)
        words += child.tail or ""
    return words


def _format_without_style(cell: Element, about: Attributes, figure: float) -> NumberFormat:
    """A cell keeps its text as shown, which is in thousands or millions if it is that much less than its value."""
    if about["value-type"] == "percentage":
        return _PER_CENT
    if (text := _text(cell)) not in ("", about["value"]):
        digits = re.sub(r"[^\d.,]", "", text)
        for unit, mark in product((1.0, 1e3, 1e6), ".,"):
            with suppress(parsing.CellError):
                if abs(parsing.number(digits, mark) - abs(figure) / unit) <= 0.5:
                    return NumberFormat(unit)
    return GENERAL
