"""`check --mark`: the user's own workbook with its problems marked or, for other input, a list of them."""

import io
import os
import zipfile
from collections import defaultdict
from pathlib import Path

import pandas as pd
import xlsxwriter
from lxml import etree

from returns.errors import InputError, Problem
from returns.jobs.marks.colours import colour_cells
from returns.jobs.marks.notes import write_notes
from returns.jobs.marks.package import Package
from returns.loaders.files.books import Source, read_file
from returns.loaders.files.workbooks import Workbook
from returns.loaders.files.xlsx import XLSX_PART, XlsxBook
from returns.reports.staging import made_for_now

_WORDS = {"error": "Problem", "warning": "Warning"}


def write_marked(source: Source, found: pd.DataFrame, path: Path) -> None:
    """`found` is the table that `check` gives."""
    if path.resolve().exists():
        raise InputError(Problem("this is there already, and is left as it is. Choose another name.", str(path)))
    workbook = markable(source)
    suffix = ".xlsm" if workbook and workbook.suffix.lower() == ".xlsm" else ".xlsx"
    if path.suffix.lower() != suffix:
        raise InputError(f"--mark: give a name that ends in {suffix}.")
    content = _marked_copy(workbook, found) if workbook else _listing(found)
    try:
        with made_for_now(path.parent):
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            Problem(f"this cannot be written ({error.strerror}). Choose another path.", str(path))
        ) from None


def markable(source: Source) -> Path | None:
    """The source, if it is an xlsx or xlsm workbook. Other kinds cannot be rewritten without loss."""
    if not isinstance(source, str | os.PathLike):
        return None
    try:
        with zipfile.ZipFile(source) as archive:
            return Path(source) if XLSX_PART in Package(archive) else None
    except (OSError, zipfile.BadZipFile):
        return None


def _marked_copy(workbook: Path, found: pd.DataFrame) -> bytes:
    content = read_file(workbook)
    Workbook(content, workbook.name)  # Refuses one that is damaged, or past a limit.
    package = Package(zipfile.ZipFile(io.BytesIO(content)))
    book = XlsxBook(package)
    in_cells = found[(found["file"] == workbook.name) & (found["cell"] != "")].drop_duplicates()
    try:
        for name, part in book.sheet_parts.items():
            notes, severities = defaultdict[str, list[str]](list), dict[str, str]()
            for severity, _, _, cell, message in in_cells[in_cells["sheet"] == name].itertuples(index=False):
                notes[cell].append(f"{_WORDS[severity]}: {message}")
                severities.setdefault(cell, severity)
            write_notes(package, part, notes)
            colour_cells(package, part, book.styles_part, severities)
        return package.saved()
    except (etree.XMLSyntaxError, zipfile.BadZipFile, KeyError, ValueError):
        message = "this workbook cannot be marked without loss. Open it in Excel and save a new copy."
        raise InputError(Problem(message, workbook.name)) from None


def _listing(found: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    ) as book:
        page, prose = book.add_worksheet("problems"), book.add_format({"text_wrap": True, "valign": "top"})
        for at, width in enumerate((11, 30, 20, 9, 110)):
            page.set_column(at, at, width, prose)
        page.write_row(0, 0, ("Kind", "File", "Sheet", "Cell", "What to do"), book.add_format({"bold": True}))
        for row, (severity, *rest) in enumerate(found.itertuples(index=False), 1):
            for at, text in enumerate((_WORDS[severity], *rest)):
                page.write_string(row, at, text)
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, len(found), 4)
    return content.getvalue()
