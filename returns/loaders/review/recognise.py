"""For `check`: whether an input is one for `review`."""

import os
from collections.abc import Collection
from pathlib import Path

from returns.errors import InputError
from returns.loaders.files.books import Source, open_book
from returns.loaders.office.load import OFFICE
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.review.laid_out import is_laid_out
from returns.loaders.review.long_table import TEMPLATES, is_long_table
from returns.loaders.sheets.reader import Reader, ReadOptions


def is_for_review(source: Source, reading: ReadOptions) -> bool:
    """A PDF, a run with templates, or anything but an office that has templates as a long table or laid out."""
    if isinstance(source, str | os.PathLike) and (path := Path(source)).is_dir():
        files = [each for each in sorted(path.iterdir()) if each.is_file()]
        if (path / "tables" / "templates.csv").is_file():
            return True
        if any(_is_of_an_office(each.stem) for each in files):
            return False
        return any(TEMPLATES.is_called(each.stem) or is_for_review(each, reading) for each in files)
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".pdf":
        return True
    try:
        sheets = open_book(source, reading.encoding).sheets
        if any(map(_is_of_an_office, sheets)) and not _is_a_report(sheets):
            return False
        grids = (grid() for grid in sheets.values())
        return any(map(TEMPLATES.is_called, sheets)) or any(is_long_table(Reader(), g) or is_laid_out(g) for g in grids)
    except InputError:
        return False


def _is_a_report(sheets: Collection[str]) -> bool:
    """The workbook that `solvency` writes has its templates, and a listing of policies too."""
    return {"Summary", "Index", "Checks"} <= set(sheets) and not any(map(OFFICE.is_called, sheets))


def _is_of_an_office(sheet: str) -> bool:
    return OFFICE.is_called(sheet) or POLICIES.is_called(sheet)
