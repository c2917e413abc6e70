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
from returns.loaders.review.printed.pdf_text import Drawn, page_of
from returns.loaders.review.printed.pieces import Page, Piece, plain
from returns.loaders.review.printed.reading import read_pages
from returns.loaders.review.printed.shapes import names_in, shape_of

MOST_BYTES = 100 * 10**6
MOST_PAGES = 1000
MOST_TEMPLATE_PAGES = 200
MOST_LETTERS = 50_000
"""On one page."""

_CODE = re.compile(r"[RCrc] ?[0-2O] ?[0-9O] ?[0-9O] ?[0-9O]")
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
    has_codes: bool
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
    coded = {page.number for page in skimmed if page.has_codes and not page.fault}
    if len(coded) > MOST_TEMPLATE_PAGES:
        message = f"{len(coded):,} pages have codes, and the limit is {MOST_TEMPLATE_PAGES}. Divide the PDF."
        raise InputError(Problem(message, file))
    legible = {page.number for page in skimmed if not page.fault}
    # The page before a run of templates may hold its title, or say what unit they are all in.
    before = {number - 1 for number in coded} & legible - coded
    covers = {1, 2} & legible if coded else set()
    chosen = coded | before | covers
    pages = [page_of(file, *each) for each in _drawn(content, file, sorted(chosen))] if chosen else []
    damaged = chosen - {page.number for page in pages if page.pieces or page.number not in coded}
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
    leads_in = number < len(skimmed) and skimmed[number].has_codes and not skimmed[number - 1].has_codes
    is_short = sum(len(piece.text) for piece in page.pieces) <= _FEW_LETTERS
    return leads_in and (is_short or len(skimmed[number - 1].names) >= 3)


def _skim(content: bytes, file: str) -> list[_Skimmed]:
    import pypdfium2  # type: ignore[import-untyped]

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
    has_codes, names = bool(_CODE.search(text)), names_in(text)
    unmapped = sum(unicodedata.category(letter) in ("Cc", "Co", "Cn") or letter == "\ufffd" for letter in text)
    fault = ""
    if unmapped > max(20, 0.15 * len(text)):
        fault = "has text in a font that does not say which letters it shows"
    elif has_codes or len(text) <= (_FEW_LETTERS if number > 1 else 0) or (len(names) == 1 and shape_of(names[0])):
        # A cover may well be a picture, under a few words.
        fault = _picture_fault(page, has_codes, len(text) <= _FEW_LETTERS)
    return _Skimmed(number, has_codes, names, fault)


def _picture_fault(page: Any, has_codes: bool, is_bare: bool) -> str:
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
    if has_codes:
        is_recognised = pictured > _LARGE_PICTURE and hidden > shown
        return "is a scan, with text that a machine has guessed from it" if is_recognised else ""
    if pictured > _LARGE_PICTURE:
        return "is a scan or a picture"
    return "has a drawing, or letters that are drawn as shapes" if is_bare and outlines > _MANY_OUTLINES else ""


def _drawn(content: bytes, file: str, numbers: list[int]) -> Iterator[tuple[int, list[Drawn], list[Drawn]]]:
    """The letters and the lines of each page that is not damaged. A flaw in a PDF can raise almost any error."""
    import pdfplumber

    # It logs every flaw of a font or colour, none of which matters here.
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    try:
        pages = pdfplumber.open(io.BytesIO(content), pages=numbers).pages
    except Exception:
        raise InputError(Problem("this PDF is damaged. Download it again, or print it to a new PDF.", file)) from None
    for page in pages:
        try:
            letters, lines = page.chars, [*page.lines, *page.rects]
        except Exception:
            continue
        finally:
            page.close()
        yield page.page_number, list(letters), list(lines)


def _unread_pages(skimmed: list[_Skimmed], file: str) -> Iterator[Unread]:
    """Pages that run on with the same fault are reported together."""
    for fault, run in groupby(skimmed, lambda page: page.fault):
        if fault:
            first, *rest = (page.number for page in run)
            place, subject = (f"pages {first} to {rest[-1]}", "each") if rest else (f"page {first}", "this page")
            problem = Problem(f"{subject} {fault}, and was not read. {_TYPE_THEM}", f"{file}, {place}")
            yield Unread(problem, page=first)
