"""The figures of one block, each in its cell, and those that cannot be put in one."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from returns.loaders.parsing import CellError, show
from returns.loaders.review.printed.blocks import Block
from returns.loaders.review.printed.columns import Columns
from returns.loaders.review.printed.contexts import this_year_only
from returns.loaders.review.printed.numbers import Notation, Reading
from returns.loaders.review.printed.pieces import OWN_ROW, UNREADABLE, Kind, Piece, of_kind
from returns.loaders.review.printed.rows import Rows
from returns.loaders.review.printed.shapes import Shape

TYPE_IT = "Type it in the table."
_LOOKS_LIKE_A_FIGURE = re.compile(
    rf"[0-9#{UNREADABLE}][%)]?$|^[-(]?[0-9{UNREADABLE}#]|[0-9]{{3}}|(?i:^-?(nan|inf(inity)?)$)"
)


@dataclass(frozen=True)
class Cell:
    row: str
    column: str
    piece: Piece
    is_negated: bool = False


@dataclass(frozen=True)
class Doubt:
    message: str
    piece: Piece
    row: str | None = None
    column: str | None = None


@dataclass
class Cells:
    placed: list[Cell] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[Doubt] = field(default_factory=list)


def is_nil(piece: Piece) -> bool:
    return piece.stored == 0 if piece.stored is not None else not re.search("[1-9]", piece.text)


def cells_of(block: Block, shape: Shape, rows: Rows, columns: Columns) -> Cells:
    found = Cells()
    header = [code.text for code in block.header]
    current, earlier = this_year_only(block)
    repeated = {text for text, count in Counter(code.text for code in current).items() if count > 1}
    entries: dict[tuple[str, str], list[Piece]] = {}
    for piece, code in columns.placed.items():
        row = rows.placed[piece].text
        if row != OWN_ROW and code in current and shape.reads(code.text):
            entries.setdefault((row, shape.column(code.text, header)), []).append(piece)
    filled = {row for (row, column), pieces in entries.items() if not shape.is_shaded(row, column)}
    for (row, column), pieces in entries.items():
        texts = list(dict.fromkeys(piece.text for piece in pieces))
        if shape.is_shaded(row, column):
            if not all(map(is_nil, pieces)):
                stray = f"{show(texts[0])} is in {column}, where that row has no cell"
                if row in filled:
                    found.notes.append(Doubt(f"{stray}, and was left out.", pieces[0], row))
                else:
                    found.doubts.append(Doubt(f"{stray}. If it belongs in another, type it there.", pieces[0], row))
        elif column in repeated:
            message = "that column's code is printed twice, and no year tells the two apart."
            found.doubts.append(Doubt(f"{message} {TYPE_IT}", pieces[0], row, column))
        elif len(texts) > 1:
            message = (
                f"there is more than one figure: {' and '.join(map(show, texts))}. Type the right one in the table."
            )
            found.doubts.append(Doubt(message, pieces[0], row, column))
        else:
            found.placed.append(Cell(row, column, pieces[0], pieces[0] in columns.negative))
    _add_unplaced(block, rows, columns, found)
    _add_garbled(block, shape, columns, found)
    others = [piece for piece, code in columns.placed.items() if code in earlier]
    for piece in columns.uncoded:
        row = rows.placed[piece].text
        lacking = shape.cells.get(row, frozenset()) - {shape.column(each, header) for each in header}
        is_inside = block.header[0].left < piece.left < block.header[-1].left
        if (lacking or is_inside) and not is_nil(piece):
            found.doubts.append(Doubt(f"{show(piece.text)} is under no column's code. {TYPE_IT}", piece, row))
        elif len(piece.text) > 2:  # A shorter one numbers its row.
            others.append(piece)
    if others:
        message = f"figures such as {show(others[0].text)} are under no code, or an earlier year, and were left out."
        found.notes.append(Doubt(message, others[0]))
    return found


def _add_unplaced(block: Block, rows: Rows, columns: Columns, found: Cells) -> None:
    for piece in columns.doubtful:
        if not is_nil(piece):
            message = f"{show(piece.text)} cannot be placed in one column with certainty. {TYPE_IT}"
            found.doubts.append(Doubt(message, piece, rows.placed[piece].text))
    for piece, beside in rows.doubtful.items():
        if not is_nil(piece) and piece.right > block.header[0].left - 3 * piece.size:
            message = f"{show(piece.text)} cannot be placed in one row. If it has a code, type it in the table."
            found.doubts += [Doubt(message, piece, row.text) for row in beside] or [Doubt(message, piece)]


def _add_garbled(block: Block, shape: Shape, columns: Columns, found: Cells) -> None:
    """Text with digits where a figure should be, such as 1.2O4, ##### or a caption that runs into its figure."""
    header, filled = [code.text for code in block.header], {(cell.row, cell.column) for cell in found.placed}
    for piece in of_kind(block.body, Kind.TEXT):
        if piece.right <= block.header[0].left or not _LOOKS_LIKE_A_FIGURE.search(piece.text):
            continue
        row = min(block.rows, key=lambda each: abs(each.y - piece.y))
        code = [each for each in block.header if each.left < piece.right][-1]
        stack = columns.stacks.get(code.text)
        is_under = piece.overlaps(code) or (stack.gap_to(piece) < 0 if stack else not block.page.is_sheet)
        column = shape.column(code.text, header)
        is_wanted = shape.reads(code.text) and not shape.is_shaded(row.text, column)
        if abs(row.y - piece.y) < 0.85 * row.size and is_under and is_wanted and (row.text, column) not in filled:
            found.doubts.append(Doubt(f"{show(piece.text)} is not a number. {TYPE_IT}", piece, row.text, column))


def reading_of(cell: Cell, is_ratio: bool, notation: Notation, unit: float | None) -> Reading:
    """Raises CellError. A workbook's number is taken as its format shows it, since that is what the heading means."""
    piece = cell.piece
    if piece.kind is Kind.DASH:
        return Reading(0.0, None)
    if not is_ratio and not is_nil(piece) and ("%" in piece.text or piece.shown_in < 1):
        raise CellError(f"is {show(piece.text)} as a percentage, where an amount is expected. {TYPE_IT}")
    if piece.stored is None:
        reading = notation.ratio(piece.text) if is_ratio else notation.amount(piece.text)
        return Reading(-reading.value, reading.decimals) if cell.is_negated else reading
    if is_ratio or is_nil(piece):
        return Reading(piece.stored, None)
    if math.isnan(piece.shown_in) or (piece.shown_in > 1 and unit == 1):
        raise CellError("has a format that shows it in another unit than its heading's. Clear the format.")
    return Reading(piece.stored / piece.shown_in, None)
