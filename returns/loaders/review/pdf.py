"""Templates in the text of a PDF report. Every page is skimmed, and only those with codes are read closely."""

import io
import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from returns.errors import InputError, Problem
from returns.loaders.review.found import Found, Unread
from returns.loaders.review.printed.pdf_text import page_of
from returns.loaders.review.printed.pieces import Page, Piece, plain
from returns.loaders.review.printed.reading import read_pages
from returns.loaders.review.printed.shapes import names_in, shape_of

MOST_BYTES = 100 * 10**6
MOST_PAGES = 1000
MOST_TEMPLATE_PAGES = 200
MOST_LETTERS = 50_000
"""On one page."""

_ROW_CODE = re.compile(r"R ?[0-2O] ?[0-9O] ?[0-9O] ?[0-9O]")
_FEW_LETTERS = 300
"""No more than a title, a running head and a footer."""
_LARGE_PICTURE = 0.15
"""Its share of the page."""
_MANY_OUTLINES = 300
_SPLIT = "Save the pages of the templates as a PDF of their own."
_TYPE_THEM = "If a template is there, type its figures in the table."


@dataclass(frozen=True)
class _Skimmed:
    number: int
    has_rows: bool
    names: list[str]
    fault: str
    """Why its text cannot be read, if it cannot."""


def read_pdf(content: bytes, file: str, decimal: str | None = None) -> Found:
    """Raises InputError if the file is damaged, locked or too large.

    `decimal` settles the decimal mark where the figures leave it in doubt.
    """
    if len(content) > MOST_BYTES:
        message = f"this PDF is {len(content) / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB. {_SPLIT}"
        raise InputError(Problem(message, file))
    skimmed = _skim(content, file)
    coded = {page.number for page in skimmed if page.has_rows and not page.fault}
    if len(coded) > MOST_TEMPLATE_PAGES:
        message = f"{len(coded):,} pages have row codes, and the limit is {MOST_TEMPLATE_PAGES}. Divide the PDF."
        raise InputError(Problem(message, file))
    legible = {page.number for page in skimmed if not page.fault}
    # The page before a run of templates may hold its title, or say what unit they are all in.
    before = {number - 1 for number in coded} & legible - coded
    covers = {1, 2} & legible if coded else set()
    pages, damaged = _read_closely(content, file, sorted(coded | before | covers))
    skimmed = [replace(page, fault="is damaged") if page.number in damaged else page for page in skimmed]
    cover = [piece for page in pages if page.number in covers - coded or _is_basic(page) for piece in _apart(page)]
    preface = [piece for page in pages if _is_preface(page, skimmed) for piece in _apart(page)]
    found = read_pages([page for page in pages if page.number in coded | before], cover, preface, decimal)
    return replace(found, unread=(*_unread_pages(skimmed, file), *found.unread))


def _apart(page: Page) -> Iterator[Piece]:
    """Each page keeps lines of its own."""
    return (replace(piece, y=piece.y + 1e6 * (page.number or 0)) for piece in page.pieces)


def _is_basic(page: Page) -> bool:
    return any(name.split(".")[1:3] == ["01", "02"] for piece in page.pieces for name in names_in(piece.text))


def _is_preface(page: Page, skimmed: list[_Skimmed]) -> bool:
    """One that lists the templates, or has little on it. The narrative may well be in another unit."""
    number = page.number or 0
    leads_in = number < len(skimmed) and skimmed[number].has_rows and not skimmed[number - 1].has_rows
    is_short = sum(len(piece.text) for piece in page.pieces) <= _FEW_LETTERS
    return leads_in and (is_short or len(skimmed[number - 1].names) >= 3)


def _skim(content: bytes, file: str) -> list[_Skimmed]:
    import pypdfium2

    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise InputError(Problem("this PDF is locked by a password. Save a copy without one.", file)) from None
        raise InputError(Problem("this PDF is damaged, or is not a PDF. Download or save it again.", file)) from None
    with closing(document):
        if len(document) > MOST_PAGES:
            message = f"this PDF has {len(document):,} pages, and the limit is {MOST_PAGES:,}. {_SPLIT}"
            raise InputError(Problem(message, file))
        skimmed = []
        for number in range(1, len(document) + 1):
            try:
                with closing(document[number - 1]) as page:
                    skimmed.append(_skim_page(page, number))
            except pypdfium2.PdfiumError:
                skimmed.append(_Skimmed(number, False, [], "is damaged"))
        return skimmed


def _skim_page(page: Any, number: int) -> _Skimmed:
    with closing(page.get_textpage()) as letters:
        if letters.count_chars() > MOST_LETTERS:
            return _Skimmed(number, False, [], f"has more than {MOST_LETTERS:,} letters, which is the limit")
        text = plain(letters.get_text_range())
    has_rows, names = bool(_ROW_CODE.search(text)), names_in(text)
    unmapped = sum(unicodedata.category(letter) in ("Cc", "Co", "Cn") or letter == "\ufffd" for letter in text)
    fault = ""
    if unmapped > max(20, 0.15 * len(text)):
        fault = "has text in a font that does not say which letters it shows"
    elif has_rows or len(text) <= (_FEW_LETTERS if number > 1 else 0) or (len(names) == 1 and shape_of(names[0])):
        # A cover may well be a picture, under a few words.
        fault = _picture_fault(page, has_rows)
    return _Skimmed(number, has_rows, names, fault)


def _picture_fault(page: Any, has_rows: bool) -> str:
    from pypdfium2 import raw

    width, height = page.get_size()
    pictured, outlines, hidden, shown = 0.0, 0, 0, 0
    for each in page.get_objects():
        if each.type == raw.FPDF_PAGEOBJ_IMAGE:
            matrix = each.get_matrix()
            pictured += abs(matrix.a * matrix.d - matrix.b * matrix.c) / max(width * height, 1.0)
        elif each.type == raw.FPDF_PAGEOBJ_PATH:
            outlines += 1
        elif each.type == raw.FPDF_PAGEOBJ_TEXT:
            is_hidden = raw.FPDFTextObj_GetTextRenderMode(each) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
            hidden, shown = hidden + is_hidden, shown + (not is_hidden)
    if has_rows:
        is_recognised = pictured > _LARGE_PICTURE and hidden > shown
        return "is a scan, with text that a machine has guessed from it" if is_recognised else ""
    if pictured > _LARGE_PICTURE:
        return "is a scan or a picture"
    return "has a drawing, or letters that are drawn as shapes" if outlines > _MANY_OUTLINES else ""


def _read_closely(content: bytes, file: str, numbers: list[int]) -> tuple[list[Page], set[int]]:
    """The pages, and the numbers of those that are damaged."""
    if not numbers:
        return [], set()
    import pdfplumber

    # It logs every flaw of a font or colour, none of which matters here.
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    pages = []
    try:
        with pdfplumber.open(io.BytesIO(content), pages=numbers) as document:
            for page in document.pages:
                with closing(page):
                    try:
                        letters, drawn = page.chars, [*page.lines, *page.rects]
                    except Exception:  # A damaged page can raise almost anything.
                        continue
                    pages.append(page_of(file, page.page_number, letters, drawn))
    except pdfplumber.utils.exceptions.PdfminerException:
        raise InputError(Problem("this PDF is damaged. Download it again, or print it to a new PDF.", file)) from None
    return pages, set(numbers) - {page.number or 0 for page in pages}


def _unread_pages(skimmed: list[_Skimmed], file: str) -> Iterator[Unread]:
    """Pages that run on with the same fault are reported together."""
    for fault, run in groupby(skimmed, lambda page: page.fault):
        if fault:
            first, *rest = (page.number for page in run)
            place, subject = (f"pages {first} to {rest[-1]}", "each") if rest else (f"page {first}", "this page")
            problem = Problem(f"{subject} {fault}, and was not read. {_TYPE_THEM}", f"{file}, {place}")
            yield Unread(problem, page=first)
