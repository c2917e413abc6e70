"""The cells and text of an xlsx sheet, read a row at a time."""

import datetime as dt
import math
import re
from contextlib import suppress
from dataclasses import dataclass

from returns.loaders.grid import UNCALCULATED, BadCell
from returns.loaders.markup import Branch, Parts, is_true, local_name
from returns.loaders.number_formats import GENERAL, IN_DOUBT, NumberFormat, date_or_moment, excel_format
from returns.loaders.stored_sheet import Area, StoredSheet, cell_position

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_STYLE_IN_DOUBT = "in doubt"


@dataclass(frozen=True)
class Styles:
    """Number formats, by the numbers with which cells and conditions refer to them."""

    cells: dict[str, NumberFormat]
    conditional: dict[int, NumberFormat]


def shared_strings(parts: Parts, part: str) -> dict[int, str]:
    return dict(enumerate(_text(each) for each in parts.children(part) if local_name(each.tag) == "si"))


def _text(string: Branch) -> str:
    """Its runs joined, without the phonetic guides (rPh) that stand above Japanese text."""
    text = ""
    for child in string:
        name = local_name(child.tag)
        if name == "t":
            text += child.text or ""
        elif name == "r":
            text += _text(child)
    return text


class SheetReader:
    def __init__(self, sheet: StoredSheet, strings: dict[int, str], styles: Styles) -> None:
        self._sheet, self._strings, self._styles = sheet, strings, styles
        self._row = -1
        self._scaled_columns: list[range] = []
        # Most cells repeat the letters and the content of an earlier one, and each is worked out only once.
        self._columns: dict[str, int] = {}
        self._entries: dict[tuple[str | None, str | None, bool, str | None], int] = {}

    def read(self, parts: Parts, part: str) -> None:
        for element in parts.children(part, opened="sheetData"):
            name = local_name(element.tag)
            if name == "row":
                self._add_row(element)
            elif name == "cols":
                scaled = (each for each in element if self._format(each.get("style")).scales)
                self._scaled_columns += [range(int(each.attrib["min"]) - 1, int(each.attrib["max"])) for each in scaled]
            elif name == "mergeCells":
                self._sheet.merged += [Area.named(each.attrib["ref"]) for each in element]
            elif name == "conditionalFormatting":
                self._add_conditional_formats(element)
            elif name == "extLst":
                for each in element.iterfind(".//{*}conditionalFormatting"):
                    self._add_conditional_formats(each)

    def _add_row(self, cells: Branch) -> None:
        """A row or a cell with no reference follows the one before it."""
        row, column = int(cells.get("r") or self._row + 2) - 1, -1
        if row < 0:
            raise ValueError("rows count from 1")
        digits, namespace = str(row + 1), cells.tag.removesuffix("row")
        cell_tag, value_tag, formula_tag, inline_tag = (
            namespace + "c",
            namespace + "v",
            namespace + "f",
            namespace + "is",
        )
        self._sheet.hidden_rows += is_true(cells.get("hidden"))
        scaled_row = is_true(cells.get("customFormat")) and self._format(cells.get("s")).scales
        may_inherit = scaled_row or self._scaled_columns
        columns, entries, stored = self._columns, self._entries, self._sheet.cells
        for cell in cells.findall(cell_tag):
            reference = cell.get("r")
            if not reference:
                column += 1
            elif (letters := reference.removesuffix(digits)) in columns:
                column = columns[letters]
            else:
                row, column = cell_position(reference)
                digits = str(row + 1)
                columns[reference.rstrip("0123456789")] = column
            kind, style, text, formula = cell.get("t"), cell.get("s"), cell.findtext(value_tag), cell.find(formula_tag)
            if not text and (inline := cell.find(inline_tag)) is not None:
                kind, text = "inlineStr", _text(inline)
            if formula is not None:
                self._note_array(formula)
            elif text is None and kind != "e":
                continue
            # Programs differ over whether a cell with no style takes that of its row or column.
            if may_inherit and style is None and (scaled_row or any(column in each for each in self._scaled_columns)):
                style = _STYLE_IN_DOUBT
            content = (kind, style, formula is not None, text)
            if (entry := entries.get(content)) is None:
                entry = entries[content] = self._new_entry(*content)
            stored += row, column, entry
        self._row = row

    def _note_array(self, formula: Branch) -> None:
        if formula.get("t") in ("array", "dataTable") and ":" in formula.get("ref", ""):
            self._sheet.array_formulas.append(Area.named(formula.attrib["ref"]))

    def _format(self, style: str | None) -> NumberFormat:
        if shown := self._styles.cells.get(style or "0"):
            return shown
        if style == _STYLE_IN_DOUBT:
            return NumberFormat(IN_DOUBT)
        return self._styles.cells.get(str(int(style or 0)), GENERAL)

    def _new_entry(self, kind: str | None, style: str | None, has_formula: bool, text: str | None) -> int:
        value = self._value(kind or "n", text)
        if has_formula and (value is None or self._sheet.is_placeholder(value)):
            return self._sheet.entry(UNCALCULATED)
        if isinstance(value, float):
            shown = self._format(style)
            return self._sheet.entry(shown.value_of(value, self._sheet.counts_from_1904), shown)
        return self._sheet.entry(value)

    def _value(self, kind: str, text: str | None) -> object:
        if kind == "e":
            return BadCell((text or "").strip() or "an error")
        if text is None:
            return None
        if kind in ("str", "inlineStr"):
            return _unescaped(text)
        if not (text := text.strip()):
            return None
        if kind == "s":
            return _unescaped(self._strings[int(text)])
        if kind == "b":
            return is_true(text.lower())
        if kind == "d":
            with suppress(ValueError):
                return date_or_moment(dt.datetime.fromisoformat(text))
            return text
        if kind != "n":
            raise ValueError(f"no cell is of type {kind}")
        try:
            figure = float(text)
        except ValueError:
            return text
        return figure if math.isfinite(figure) else text

    def _add_conditional_formats(self, rules: Branch) -> None:
        """The older kind refers to formats among the styles. The later kind holds its own."""
        references = rules.get("sqref") or rules.findtext("{*}sqref", "")
        formats = [self._styles.conditional.get(int(rule.get("dxfId", -1))) for rule in rules]
        formats += [excel_format(each.get("formatCode")) for each in rules.iterfind(".//{*}numFmt")]
        for shown in filter(None, formats):
            self._sheet.conditional_formats += [(Area.named(each), shown) for each in references.split()]


def _unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold, such as a carriage return, as _x000D_."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
