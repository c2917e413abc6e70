"""Writes input for people to fill in: a workbook with help on each header and drop-down lists, or CSV files."""

import csv
import datetime as dt
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from returns.loaders.files.books import Book
from returns.loaders.office.scales import RateOrScale
from returns.loaders.parsing import Convention
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Payment, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.layout import settings_rows, table_rows
from returns.loaders.sheets.rows import Findings

Filled = Sequence[tuple[Sheet, pd.DataFrame]]
"""Sheets with their values as a user would type them. A column that a frame lacks is left blank."""

Looks = Mapping[str, Any]

AFRESH: Any = object()
"""Stands for a cell that is left blank, and marked for the user to fill in."""

_YELLOW = "#fff2a8"
_LAST_ROW = 1_048_575
_GUIDE = (
    "Replace the example rows with your own. Hold the pointer over a header for its meaning. Columns that you do not "
    "need may be left blank or deleted. `returns check FILE` lists any problems."
)


@dataclass(frozen=True)
class Contents:
    sheets: Filled
    guide: Sequence[tuple[str, str]] = ()
    """What to do, if this is no starter."""
    as_they_stand: Mapping[str, Sequence[Sequence[object]]] = field(default_factory=dict)
    """Further sheets, as rows of cells."""

    @property
    def names(self) -> list[str]:
        return [*(sheet.name for sheet, _ in self.sheets), *self.as_they_stand]

    @property
    def fits_a_workbook(self) -> bool:
        return all(len(frame) <= _LAST_ROW for _, frame in self.sheets)


def filled_sheets(book: Book, known: Sequence[Sheet]) -> Filled:
    """A shipped input, ready to be written out again."""
    filled = []
    for sheet in known:
        for grid in (grid() for name, grid in book.sheets.items() if sheet.is_called(name)):
            raw = (settings_rows if sheet.settings else table_rows)(grid, sheet, Findings())
            columns = {name: [cells.values[code] for code in cells.codes] for name, cells in raw.cells.items()}
            filled.append((sheet, pd.DataFrame(columns, dtype=object)))
    return filled


def _typed(column: Column, value: object) -> object:
    """Numbers and dates as such, and everything else as it was spelt."""
    if value is None or value is AFRESH or value is pd.NaT or value != value:
        return None
    if isinstance(column.kind, Choice):
        text = Text().parse(value, Convention())
        return int(text) if text.isdigit() else text
    parsed = column.kind.parse(value, Convention())
    return "none" if parsed == float("inf") else parsed


def write_folder(folder: Path, contents: Contents) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for sheet, frame in contents.sheets:
        write_sheet_file(folder / f"{sheet.name}.csv", sheet, frame)
    if contents.guide:
        _write_rows(folder / "guide.csv", contents.guide)
    for name, rows in contents.as_they_stand.items():
        _write_rows(folder / f"{name}.csv", rows)


def _write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("x", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([_inert(value) for value in row] for row in rows)


def _inert(value: object) -> object:
    """An apostrophe stops a spreadsheet from running text as a formula. The loaders take it off again."""
    if isinstance(value, str) and re.match(r"[=+@]|-(?![\d.]+%?$)", value):
        return f"'{value}"
    return None if value is AFRESH else value


def write_sheet_file(path: Path, sheet: Sheet, frame: pd.DataFrame) -> None:
    def text(column: Column, value: object) -> str:
        typed = _typed(column, value)
        if isinstance(typed, float):
            return f"{typed * 100:.15g}%" if isinstance(column.kind, Rate | RateOrScale) else f"{typed:.15g}"
        return "" if typed is None else str(typed)

    frame = frame.reindex(columns=[column.name for column in sheet.columns])
    texts = pd.DataFrame(
        {column.name: [text(column, value) for value in frame[column.name]] for column in sheet.columns}
    )
    if sheet.settings:
        texts = pd.DataFrame({"setting": texts.columns, "value": texts.iloc[0].to_numpy()})
    _write_rows(path, [list(texts.columns), *texts.itertuples(index=False)])


def write_workbook(path: Path, sheets: Filled) -> None:
    path.write_bytes(workbook(Contents(sheets)))


def workbook(contents: Contents) -> bytes:
    sheets = contents.sheets
    content, options = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        formats: dict[str, dict[str, object]] = {
            "header": {"bold": True, "bg_color": "#dbe3ec", "font_color": "#1f3a5f"},
            "required": {"bold": True, "bg_color": "#1f3a5f", "font_color": "white"},
            "prose": {"text_wrap": True, "valign": "top"},
            "date": {"num_format": "dd mmm yyyy"},
            "rate": {"num_format": "0.00#%"},
            "amount": {"num_format": "#,##0.00"},
            "text": {"num_format": "@"},
            "plain": {},
        }
        looks = {name: book.add_format(each) for name, each in formats.items()}
        marks = {name: book.add_format(each | {"bg_color": _YELLOW}) for name, each in formats.items()}
        guide = book.add_worksheet("guide")
        guide.set_column(0, 0, 22, looks["prose"])
        guide.set_column(1, 1, 110, looks["prose"])
        about = [("How to use this", _GUIDE), *((sheet.name, sheet.help) for sheet, _ in sheets)]
        for row, texts in enumerate(contents.guide or about):
            guide.write_row(row, 0, texts)
            # Left to itself, LibreOffice may let wrapped text run into the next row.
            guide.set_row(row, 15 * (1 + len(texts[1]) // 110))
        listed: list[str] = []

        def drop_down(options: list[str]) -> list[str] | str:
            """Excel limits a list that is typed out, so a long one goes in a hidden column of the guide."""
            if len(",".join(options)) < 255:
                return options
            guide.set_column(2, 2, None, None, {"hidden": True})
            guide.write_column(len(listed), 2, options)
            listed.extend(options)
            return f"=guide!$C${len(listed) - len(options) + 1}:$C${len(listed)}"

        for sheet, frame in sheets:
            _write_sheet(book.add_worksheet(sheet.name), sheet, frame, looks, marks, drop_down)
        for name, rows in contents.as_they_stand.items():
            _write_cells(book.add_worksheet(name), rows, looks, marks)
    return content.getvalue()


def _write_cells(page: Any, rows: Sequence[Sequence[object]], looks: Looks, marks: Looks) -> None:
    for row, values in enumerate(rows):
        for at, value in enumerate(values):
            _write_cell(page, (row, at), value, looks, marks, "date" if isinstance(value, dt.date) else "plain")


def _write_cell(page: Any, place: tuple[int, int], value: object, looks: Looks, marks: Looks, look: str) -> None:
    if value is AFRESH:
        page.write_blank(*place, None, marks[look])
        page.set_tab_color(_YELLOW)
    elif isinstance(value, str):
        page.write_string(*place, value, looks[look])
    elif value is not None:
        page.write(*place, value, looks[look])


def _write_sheet(
    page: Any, sheet: Sheet, frame: pd.DataFrame, looks: Looks, marks: Looks, drop_down: Callable[[list[str]], object]
) -> None:
    if sheet.settings:
        page.write_row(0, 0, ("setting", "value"), looks["header"])
        page.set_column(0, 1, 44)
    page.freeze_panes(1, 0 if sheet.settings else 1)
    for at, column in enumerate(sheet.columns):
        kind = column.kind
        names = ((Date, "date"), (Rate, "rate"), (RateOrScale, "rate"), (Money, "amount"), (Text, "text"))
        look = next((name for each, name in names if isinstance(kind, each)), "plain")
        values = [value if value is AFRESH else _typed(column, value) for value in frame.get(column.name, [])]
        header = (at + 1, 0) if sheet.settings else (0, at)
        cells = (at + 1, 1, at + 1, 1) if sheet.settings else (1, at, _LAST_ROW, at)
        page.write_string(*header, column.name, looks["required" if column.required else "header"])
        default = "" if column.default is None else f" If blank: {column.default}."
        page.write_comment(*header, column.help + default, {"width": 300, "height": 110})
        if not sheet.settings:
            longest = max((len(value) for value in values if isinstance(value, str)), default=0)
            page.set_column(at, at, min(45, 3 + max(len(column.name), longest, 10)), looks[look])
        for row, value in enumerate(values, cells[0]):
            _write_cell(page, (row, cells[1]), value, looks, marks, look)
        if isinstance(kind, Choice):
            page.data_validation(
                *cells, {"validate": "list", "source": drop_down(list(kind.options)), "error_type": "warning"}
            )
        elif type(kind) in (Number, Span, Money, Yearly, Payment, Rate) and isinstance(kind, Number):
            limits = {"criteria": "between", "minimum": kind.lowest, "maximum": kind.highest}
            page.data_validation(*cells, {"validate": "decimal", "error_type": "warning"} | limits)
