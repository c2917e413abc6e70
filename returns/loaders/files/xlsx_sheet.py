"""The markup of an xlsx sheet, gathered into a table with a row for each cell that holds something."""

import re
from dataclasses import dataclass, field
from itertools import repeat

import pyarrow as pa
import pyarrow.compute as pc

from returns.loaders.files.grid import cell_reference
from returns.loaders.files.markup import Branch, Parts, is_true, local_name
from returns.loaders.files.number_formats import GENERAL, IN_DOUBT, NumberFormat, excel_format
from returns.loaders.files.stored_sheet import Area, StoredSheet, cell_position

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_STYLE_IN_DOUBT = "in doubt"
_CELLS_AT_ONCE = 4000


@dataclass(frozen=True)
class Styles:
    """Number formats, by the numbers with which cells and conditions refer to them."""

    cells: dict[int, NumberFormat]
    conditional: dict[int, NumberFormat]

    def of_cell(self, style: str | None) -> NumberFormat:
        return NumberFormat(IN_DOUBT) if style == _STYLE_IN_DOUBT else self.cells.get(int(style or 0), GENERAL)


@dataclass(frozen=True)
class WrittenCells:
    """Arrow arrays of what the markup says of each cell."""

    references: pa.Array
    kinds: pa.Array
    styles: pa.Array
    texts: pa.Array
    has_formula: pa.Array


@dataclass
class _Gathered:
    """The same, for the last few thousand cells."""

    references: list[str | None] = field(default_factory=list)
    kinds: list[str | None] = field(default_factory=list)
    styles: list[str | None] = field(default_factory=list)
    texts: list[str | None] = field(default_factory=list)
    has_formula: list[bool] = field(default_factory=list)

    def filled(self) -> pa.Table:
        written = (self.references, self.kinds, self.styles, self.texts)
        references, kinds, styles, texts = (pa.array(each, pa.string()) for each in written)
        kinds, has_formula = kinds.fill_null("n"), pa.array(self.has_formula, pa.bool_())
        table = pa.table([references, kinds, styles.fill_null("0"), texts, has_formula], list(vars(self)))
        if not texts.null_count:
            return table
        return table.filter(pc.or_(pc.or_(texts.is_valid(), has_formula), pc.equal(kinds, "e")))


def shared_strings(parts: Parts, part: str) -> dict[int, str]:
    strings = (each for few in parts.children(part) for each in few if local_name(each.tag) == "si")
    return {number: unescaped(_text(each)) for number, each in enumerate(strings)}


def unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold, such as a carriage return, as _x000D_."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _text(string: Branch) -> str:
    """Its runs joined, without the phonetic guides (rPh) that stand above Japanese text."""
    if len(string) == 1 and string[0].tag.endswith("}t"):
        return string[0].text or ""
    text = ""
    for child in string:
        name = local_name(child.tag)
        if name == "t":
            text += child.text or ""
        elif name == "r":
            text += _text(child)
    return text


class SheetReader:
    """What is said of areas and rows goes straight to the sheet."""

    def __init__(self, sheet: StoredSheet, styles: Styles) -> None:
        self._sheet, self._styles = sheet, styles
        self._row = -1
        self._scaled_columns: list[range] = []
        self._gathered = _Gathered()

    def read(self, parts: Parts, part: str) -> WrittenCells:
        tables = []
        for few in parts.children(part, opened="sheetData"):
            if local_name(few.tag) == "sheetData":
                self._add_rows(few, few.tag.removesuffix("sheetData"))
            else:
                for element in few:
                    self._add_areas(element)
            if len(self._gathered.texts) > _CELLS_AT_ONCE:
                tables.append(self._gathered.filled())
                self._gathered = _Gathered()
        table = pa.concat_tables([*tables, self._gathered.filled()])
        return WrittenCells(*(column.combine_chunks() for column in table.columns))

    def _add_rows(self, rows: Branch, namespace: str) -> None:
        """A loop over the cells would double the time, so there is one only for what these rows are found to need."""
        cells, gathered = list(rows.iter(f"{namespace}c")), self._gathered
        references = list(map(Branch.get, cells, repeat("r")))
        kinds = list(map(Branch.get, cells, repeat("t")))
        styles = list(map(Branch.get, cells, repeat("s")))
        texts = list(map(Branch.findtext, cells, repeat(f"{namespace}v")))
        has_formula = [False] * len(cells)
        holds_more_than_values = sum(map(len, cells)) > len(cells) - texts.count(None)
        if holds_more_than_values:
            formula_tag, inline_tag = f"{namespace}f", f"{namespace}is"
            for at, cell in enumerate(cells):
                if (inline := cell.find(inline_tag)) is not None:
                    kinds[at], texts[at] = "inlineStr", _text(inline)
                if (formula := cell.find(formula_tag)) is not None:
                    has_formula[at] = True
                    self._note_array(formula)
        self._sheet.hidden_rows += sum(map(is_true, filter(None, map(Branch.get, rows, repeat("hidden")))))
        last = rows[-1].get("r")
        may_inherit = (self._scaled_columns or any(map(self._is_scaled, rows))) and None in styles
        if last and all(references) and not may_inherit:
            self._row = int(last) - 1
        else:
            self._complete(rows, f"{namespace}c", references, styles)
        gathered.references += references
        gathered.kinds += kinds
        gathered.styles += styles
        gathered.texts += texts
        gathered.has_formula += has_formula

    def _note_array(self, formula: Branch) -> None:
        if formula.get("t") in ("array", "dataTable") and ":" in formula.get("ref", ""):
            self._sheet.array_formulas.append(Area.named(formula.attrib["ref"]))

    def _is_scaled(self, row: Branch) -> bool:
        style = row.get("s")
        return style is not None and is_true(row.get("customFormat")) and self._styles.of_cell(style).scales

    def _complete(self, rows: Branch, cell_tag: str, references: list[str | None], styles: list[str | None]) -> None:
        """A row or a cell with no reference follows the one before it."""
        at = 0
        for row in rows:
            self._row, column, scaled = int(row.get("r") or self._row + 2) - 1, -1, self._is_scaled(row)
            for _ in row.iter(cell_tag):
                if reference := references[at]:
                    self._row, column = cell_position(reference)
                else:
                    column += 1
                    references[at] = cell_reference(self._row, column)
                # Programs differ over whether a cell with no style takes that of its row or column.
                if styles[at] is None and (scaled or any(column in each for each in self._scaled_columns)):
                    styles[at] = _STYLE_IN_DOUBT
                at += 1

    def _add_areas(self, element: Branch) -> None:
        name = local_name(element.tag)
        if name == "cols":
            scaled = (each for each in element if self._styles.of_cell(each.get("style")).scales)
            self._scaled_columns += [range(int(each.attrib["min"]) - 1, int(each.attrib["max"])) for each in scaled]
        elif name == "mergeCells":
            self._sheet.merged += [Area.named(each.attrib["ref"]) for each in element]
        elif name == "conditionalFormatting":
            self._add_conditional_formats(element)
        elif name == "extLst":
            for each in element.iterfind(".//{*}conditionalFormatting"):
                self._add_conditional_formats(each)

    def _add_conditional_formats(self, rules: Branch) -> None:
        """The older kind refers to formats among the styles. The later kind holds its own."""
        references = rules.get("sqref") or rules.findtext("{*}sqref", "")
        formats = [self._styles.conditional.get(int(rule.get("dxfId", -1))) for rule in rules]
        formats += [excel_format(each.get("formatCode")) for each in rules.iterfind(".//{*}numFmt")]
        for shown in filter(None, formats):
            self._sheet.conditional_formats += [(Area.named(each), shown) for each in references.split()]
