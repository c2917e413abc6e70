"""Which row each figure of a block is in, where captions wrap and a figure is not level with its code."""

import math
import re
from bisect import bisect
from dataclasses import dataclass, field
from itertools import pairwise

from returns.loaders.review.printed.blocks import Block
from returns.loaders.review.printed.pieces import Kind, Piece, lines, of_kind

_CLEARLY_LESS = 0.92
_NEAR = 3.0
"""In sizes of type, how far beyond the first or last code a figure is taken to be part of the table."""
_HEADING_FIGURE = re.compile(r"(19|20)\d\d|[£$€A-Z' ]*000|\d\d\.\d\d\.\d{4}")


@dataclass
class Rows:
    placed: dict[Piece, Piece] = field(default_factory=dict)
    """Each figure or dash, with its row's code."""
    doubtful: dict[Piece, list[Piece]] = field(default_factory=dict)
    """Each figure that is in no one row, with the empty rows beside it."""


def rows_of(block: Block) -> Rows:
    found, astray = Rows(), []
    start = min(block.rows[0].left, block.header[0].left) if block.header else block.rows[0].left
    for figure in of_kind(block.body, Kind.FIGURE, Kind.DASH):
        if figure.right < start:
            continue
        level = [row for row in _around(block, figure, 2) if row.is_level_with(figure)]
        if len(level) == 1:
            found.placed[figure] = level[0]
        elif level:
            found.doubtful[figure] = level
        else:
            astray.append(figure)
    filled = {row for figure, row in found.placed.items() if _is_under_header(block, figure)}
    gaps = (_widest_step(block, *pair) for pair in pairwise(block.rows) if astray and not block.page.is_sheet)
    pitch = min(gaps, default=math.inf)
    for figure in astray:
        around = _around(block, figure)
        empty = [row for row in around if row not in filled]
        row = None if block.page.is_sheet else _wrapped_row(block, figure, around, empty, pitch)
        if row:
            found.placed[figure] = row
        elif figure.kind is Kind.FIGURE and not _HEADING_FIGURE.fullmatch(figure.text):
            is_near = abs(figure.y - around[0].y) <= _NEAR * figure.size
            is_carried_over = block.continues is not None and figure.y < around[0].y
            if len(around) == 2 or (is_near and (empty or is_carried_over)):
                found.doubtful[figure] = empty
    return found


def _around(block: Block, figure: Piece, count: int = 1) -> list[Piece]:
    """The codes next above and next below."""
    at = bisect(block.rows, figure.y, key=lambda row: row.y)
    return block.rows[max(at - count, 0) : at + count]


def _is_under_header(block: Block, figure: Piece) -> bool:
    return not block.header or figure.right > block.header[0].left


def _wrapped_row(block: Block, figure: Piece, around: list[Piece], empty: list[Piece], pitch: float) -> Piece | None:
    """By the lines that are ruled, else by the spacing, else by a caption that runs on. `pitch` parts two rows."""
    page = block.page
    ruled_off = [row for row in around if page.is_ruled_down(figure, row)]
    steps = {row: _widest_step(block, figure, row) for row in around}
    joined = [row for row in around if row not in ruled_off and steps[row] <= 1.7 * figure.size]
    if (
        len(around) == 2
        and ruled_off
        and all(page.is_ruled_down(lower, upper) for upper, lower in pairwise(block.rows))
    ):
        chosen = [row for row in around if row not in ruled_off]
    elif close := [row for row in joined if abs(row.y - figure.y) < 0.85 * figure.size]:
        # No whole line fits between them.
        chosen = close
    else:
        chosen = [row for row in joined if steps[row] < _CLEARLY_LESS * pitch]
        chosen = chosen or [row for row in joined if _runs_on(block, figure, row)]
    return chosen[0] if len(chosen) == 1 and chosen[0] in empty else None


def _lines_between(block: Block, one: Piece, other: Piece) -> list[list[Piece]]:
    top, bottom = sorted((one.y, other.y))
    margin = 0.4 * one.size
    return lines(piece for piece in block.body if top - margin <= piece.y <= bottom + margin)


def _widest_step(block: Block, one: Piece, other: Piece) -> float:
    """Between the lines of text from one piece to another. Those of a caption are closer than those of two rows."""
    heights = [line[0].y for line in _lines_between(block, one, other)]
    return max((lower - upper for upper, lower in pairwise(heights)), default=0.0)


def _runs_on(block: Block, figure: Piece, row: Piece) -> bool:
    """Whether every line after the first starts as no new caption would, in lower case or with a bracket."""
    captions = [texts[0].text for line in _lines_between(block, figure, row) if (texts := of_kind(line, Kind.TEXT))]
    firsts = [texts[0].text for line in lines(block.body) if (texts := of_kind(line, Kind.TEXT))]
    has_capitals = 2 * sum(text[0].isupper() for text in firsts) >= len(block.rows)
    return has_capitals and len(captions) > 1 and all(text[0].islower() or text[0] == "(" for text in captions[1:])
