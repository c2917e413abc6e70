"""Workbooks in Excel's older, binary format."""

import io

from returns.loaders.files.grid import BadCell
from returns.loaders.files.number_formats import NumberFormat, excel_format
from returns.loaders.files.stored_sheet import Area, StoredSheet


class XlsBook:
    def __init__(self, content: bytes) -> None:
        import xlrd

        # Ragged rows are not padded to the width of the widest.
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheet_names: list[str] = self._book.sheet_names()

    def sheet(self, name: str) -> StoredSheet:
        import xlrd

        page = self._book.sheet_by_name(name)
        sheet = StoredSheet(counts_from_1904=bool(self._book.datemode))
        for row in range(page.nrows):
            for column, (kind, value) in enumerate(zip(page.row_types(row), page.row_values(row), strict=True)):
                if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    shown = self._format(page.cell_xf_index(row, column))
                    entry = sheet.entry(shown.value_of(float(value), sheet.counts_from_1904), shown)
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    entry = sheet.entry(bool(value))
                elif kind == xlrd.XL_CELL_ERROR:
                    entry = sheet.entry(BadCell(xlrd.error_text_from_code.get(value, "an error")))
                elif kind == xlrd.XL_CELL_TEXT:
                    entry = sheet.entry(value)
                else:
                    continue
                sheet.cells.extend((row, column, entry))
        sheet.merged = [Area(range(top, bottom), range(left, right)) for top, bottom, left, right in page.merged_cells]
        sheet.hidden_rows = sum(bool(row.hidden) for row in page.rowinfo_map.values())
        return sheet

    def _format(self, style: int) -> NumberFormat:
        key = self._book.xf_list[style].format_key
        return excel_format(self._book.format_map[key].format_str, key)
