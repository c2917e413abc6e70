"""Templates as they are laid out in a workbook."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from numbers import Real

import numpy as np

from returns.errors import InputError, Problem
from returns.loaders.files.books import Book
from returns.loaders.files.grid import BadCell, Grid, cell_reference
from returns.loaders.review.found import Found
from returns.loaders.review.printed.pieces import OWN_ROW, Kind, Page, Piece, classified, code_in, edge_code
from returns.loaders.review.printed.reading import read_pages

MOST_CELLS = 50_000
"""With something in them, on one sheet of templates."""
_COVER_ROWS, _COVER_CELLS = 40, 120
_WIDTH = 10.0


def is_laid_out(grid: Grid) -> bool:
    """Whether the sheet has row codes down the side and column codes above them, which a long table has not."""
    rows, columns = _code_cells(grid, "R"), _code_cells(grid, "C")
    if not rows or not columns:
        return False
    row_lines = {row for row, _ in rows}
    return any(row not in row_lines and row < max(row_lines) for row, _ in columns) and not _is_long(rows, columns)


def read_workbook(book: Book, decimal: str | None = None) -> Found:
    """Reads every sheet that is laid out. The others are searched only for the insurer, date and unit.

    `decimal` settles the mark of figures that are held as text, where they leave it in doubt.
    """
    pages, cover, preface = [], list[Piece](), list[Piece]()
    for name, read in book.sheets.items():
        grid = read()
        filled = sum(int(column.filled.sum()) for column in grid.columns)
        if not is_laid_out(grid):
            # Each sheet keeps lines of its own.
            top = [replace(piece, y=piece.y + len(cover) * _COVER_ROWS) for piece in _pieces(grid, _COVER_ROWS)]
            if filled <= _COVER_CELLS:
                cover += top
                preface += top
        elif filled > MOST_CELLS:
            message = f"this has {filled:,} cells, and the limit for templates is {MOST_CELLS:,}. Remove other tables."
            raise InputError(Problem(message, grid.file, grid.sheet))
        else:
            page = Page(grid.file, list(_pieces(grid, grid.height)), grid.sheet, name=name)
            pages.append(page)
            # The basic information, S.01.02, is laid out like any other template.
            if any("S.01.02" in text for text in (name, *(piece.text for piece in page.pieces[:_COVER_CELLS]))):
                cover += [replace(piece, y=-piece.y - 1) for piece in page.pieces if piece.y < _COVER_ROWS]
    return read_pages(pages, cover, preface, decimal)


def _code_cells(grid: Grid, letter: str) -> list[tuple[int, int]]:
    cells = []
    for at, column in enumerate(grid.columns):
        codes = [n for n, value in enumerate(column.values) if isinstance(value, str) and _has_code(value, letter)]
        cells += [(row, at) for row in np.flatnonzero(np.isin(column.codes, codes)).tolist()]
    return cells


def _has_code(text: str, letter: str) -> bool:
    if letter not in text.upper() or text == OWN_ROW:
        return False
    words = text.split()
    at = edge_code(words)
    return (code_in(text if at is None else words[at]) or "").startswith(letter)


def _is_long(rows: list[tuple[int, int]], columns: list[tuple[int, int]]) -> bool:
    """Most of its rows have both codes."""
    row_lines = {row for row, _ in rows}
    return 2 * len(row_lines & {row for row, _ in columns}) > len(row_lines)


def _pieces(grid: Grid, height: int) -> Iterator[Piece]:
    for at, column in enumerate(grid.columns):
        shown = grid.shown_units(at) if height >= grid.height else {}
        for row in np.flatnonzero(column.filled[:height]).tolist():
            value = column[row]
            blank = Piece(Kind.TEXT, "", at * _WIDTH, (at + 0.9) * _WIDTH, row, 1.0, cell_reference(row, at))
            if isinstance(value, Real | Decimal) and not isinstance(value, bool) and np.isfinite(float(value)):
                text = f"{float(value):.15g}"
                yield replace(blank, kind=Kind.FIGURE, text=text, stored=float(value), shown_in=shown.get(row, 1.0))
            else:
                yield from _worded(blank, _text(value))


def _text(value: object) -> str:
    if isinstance(value, BadCell):
        return value.what if value.what.startswith("#") else f"#: {value.what}"
    return f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else str(value)


def _worded(blank: Piece, text: str) -> Iterator[Piece]:
    """A cell may hold a caption and its code."""
    kind, text = classified(text)
    words = text.split()
    if kind is Kind.TEXT and (at := edge_code(words)) is not None:
        code_kind, code = classified(words.pop(at))
        yield replace(blank, kind=code_kind, text=code, in_caption=True)
        text = " ".join(words)
    if text:
        yield replace(blank, kind=kind, text=text)
