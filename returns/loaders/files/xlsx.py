"""Excel's xlsx and xlsm workbooks, transitional or strict: the list of sheets, and what the sheets share."""

import posixpath
from functools import cached_property
from urllib.parse import unquote

from returns.loaders.files.markup import Element, Parts, attributes_of, is_true
from returns.loaders.files.number_formats import NumberFormat, excel_format
from returns.loaders.files.stored_sheet import StoredSheet
from returns.loaders.files.xlsx_sheet import SheetReader, Styles, shared_strings
from returns.loaders.files.xlsx_values import enter_cells

XLSX_PART = "xl/workbook.xml"


class XlsxBook:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        workbook = parts.tree(XLSX_PART)
        self._counts_from_1904 = _is_set(workbook, "workbookPr", "date1904")
        self._awaits_calculation = _is_set(workbook, "calcPr", "fullCalcOnLoad")
        links = [attributes_of(link) for link in parts.tree("xl/_rels/workbook.xml.rels")]
        targets = {link["Id"]: _part_name(link["Target"]) for link in links}
        self._by_type = {posixpath.basename(link.get("Type", "")): targets[link["Id"]] for link in links}
        sheets = map(attributes_of, workbook.iterfind("{*}sheets/{*}sheet"))
        # A module of macros is listed as a sheet, but has no part.
        self.sheet_parts = {sheet["name"]: targets[sheet["id"]] for sheet in sheets if sheet["id"]}
        self.sheet_names = list(self.sheet_parts)
        self.styles_part = self._by_type.get("styles", "xl/styles.xml")

    def sheet(self, name: str) -> StoredSheet:
        sheet = StoredSheet(counts_from_1904=self._counts_from_1904, awaits_calculation=self._awaits_calculation)
        cells = SheetReader(sheet, self._styles).read(self._parts, self.sheet_parts[name])
        enter_cells(sheet, cells, self._strings, self._styles)
        return sheet

    @cached_property
    def _strings(self) -> dict[int, str]:
        part = self._by_type.get("sharedStrings", "xl/sharedStrings.xml")
        return shared_strings(self._parts, part) if part in self._parts else {}

    @cached_property
    def _styles(self) -> Styles:
        if self.styles_part not in self._parts:
            return Styles({}, {})
        styles = self._parts.tree(self.styles_part)
        codes = {_format_id(each): each.get("formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
        parents = dict(enumerate(styles.iterfind("{*}cellStyleXfs/{*}xf")))

        def number_format(style: Element) -> NumberFormat:
            if style.get("numFmtId") is None:
                style = parents.get(int(style.get("xfId", -1)), style)
            return excel_format(style.get("formatCode") or codes.get(_format_id(style)), _format_id(style))

        return Styles(
            cells=dict(enumerate(map(number_format, styles.iterfind("{*}cellXfs/{*}xf")))),
            conditional={
                number: number_format(each)
                for number, style in enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
                for each in style.iterfind("{*}numFmt")
            },
        )


def _is_set(workbook: Element, tag: str, flag: str) -> bool:
    return any(is_true(each.get(flag)) for each in workbook.iterfind(f"{{*}}{tag}"))


def _format_id(element: Element) -> int:
    return int(element.get("numFmtId", 0))


def _part_name(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", unquote(target))).lstrip("/")
