"""Which column each figure of a block is in.

Figures that stand one above another make a stack, and it is the stack that is given to a column's code. So a short
figure at the edge of a wide column is placed by its longer fellows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from returns.loaders.review.printed.blocks import Block
from returns.loaders.review.printed.pieces import Kind, Piece, lines, of_kind

Alignment = Literal["left", "right"] | None

_CLEARLY_NEARER = 0.6
_REACH = 14.0
"""In sizes of type, the widest gap between a figure and its column's code."""


@dataclass(eq=False)
class Stack:
    figures: list[Piece]

    @property
    def left(self) -> float:
        return min(figure.left for figure in self.figures)

    @property
    def right(self) -> float:
        return max(figure.right for figure in self.figures)

    def gap_to(self, piece: Piece) -> float:
        """Negative where they overlap."""
        return max(self.left - piece.right, piece.left - self.right)

    def distance_to(self, piece: Piece) -> float:
        return abs((self.left + self.right) / 2 - piece.centre)


@dataclass
class Columns:
    placed: dict[Piece, Piece] = field(default_factory=dict)
    """Each figure, or dash for nil, with its column's code."""
    doubtful: list[Piece] = field(default_factory=list)
    uncoded: list[Piece] = field(default_factory=list)
    """In a column that has no code, such as last year's."""
    negative: set[Piece] = field(default_factory=set)
    """Figures whose minus sign stands apart from them."""
    stacks: dict[str, Stack] = field(default_factory=dict)


def alignment_of(figures: list[Piece]) -> Alignment:
    """From the figures of different widths that stand one above another."""
    right = left = centre = 0
    for stack in _stacks(figures):
        for one, other in pairwise(stack.figures):
            if abs((one.right - one.left) - (other.right - other.left)) > 0.4 * one.size:
                right += abs(one.right - other.right) < 0.1 * one.size
                left += abs(one.left - other.left) < 0.1 * one.size
                centre += abs(one.centre - other.centre) < 0.1 * one.size
    return "right" if right > 3 * (left + centre) else "left" if left > 3 * (right + centre) else None


def columns_of(block: Block, rows: Mapping[Piece, Piece], alignment: Alignment, before: Columns | None) -> Columns:
    """`rows` has each figure's row. `before` is how the page before was placed, if this one has no header."""
    found = Columns()
    if block.page.is_sheet:
        _place_cells(block, list(rows), found)
        return found
    figures = of_kind(rows, Kind.FIGURE)
    found.doubtful = [each for each in figures if sum(map(each.overlaps, block.header)) > 1]
    stacks = _stacks([each for each in figures if each not in found.doubtful])
    claims: dict[Piece, list[Stack]] = {}
    for stack in stacks:
        if code := _code_for(block, stack, alignment) or _only_code(block, stack, stacks):
            claims.setdefault(code, []).append(stack)
        elif _is_outside(block, stack):
            found.uncoded += stack.figures
        else:
            found.doubtful += stack.figures
    if not all(_is_as_before(block, stack, code, before) for code, rivals in claims.items() for stack in rivals):
        return Columns(doubtful=figures)
    for code, rivals in claims.items():
        _settle(code, rivals, rows, alignment, found)
    for line in lines(figures):
        for pair in pairwise(line):
            # Two so close are one figure that has come apart, or a figure and its footnote.
            if pair[1].left - pair[0].right < pair[0].size and sum(each in found.uncoded for each in pair) == 1:
                found.doubtful += [each for each in pair if found.placed.pop(each, None)]
    if not found.placed:
        found.doubtful, found.uncoded = found.doubtful + found.uncoded, []
    _place_dashes(block, rows, stacks, found)
    return found


def _place_cells(block: Block, figures: list[Piece], found: Columns) -> None:
    found.placed = {figure: code for figure in figures for code in block.header if code.overlaps(figure)}
    used = set(found.placed.values())
    for figure in of_kind(figures, Kind.FIGURE):
        if figure not in found.placed:
            # A code in a merged cell may stand over an empty column, beside its figures.
            nearest = min(abs(code.left - figure.left) for code in block.header)
            has_own = all(code in used for code in block.header if abs(code.left - figure.left) == nearest)
            (found.uncoded if has_own else found.doubtful).append(figure)


def _stacks(figures: list[Piece]) -> list[Stack]:
    stacks: list[Stack] = []
    edge = 0.0
    for figure in sorted(figures, key=lambda each: each.left):
        if not stacks or figure.left >= edge:
            stacks.append(Stack([]))
            edge = figure.right
        stacks[-1].figures.append(figure)
        edge = max(edge, figure.right)
    return stacks


def _is_outside(block: Block, stack: Stack) -> bool:
    """Beyond the header, or ruled off from each of its codes."""
    if stack.right <= block.header[0].left or stack.left >= block.header[-1].right:
        return True
    return all(block.page.is_ruled_across(stack.figures[0], code) for code in block.header)


def _code_for(block: Block, stack: Stack, alignment: Alignment) -> Piece | None:
    if over := [code for code in block.header if stack.gap_to(code) < 0]:
        return over[0] if len(over) == 1 else None
    figure = stack.figures[0]
    on_left = [code for code in block.header if code.right <= stack.left][-1:]
    on_right = [code for code in block.header if code.left >= stack.right][:1]
    near = [code for code in on_left + on_right if stack.gap_to(code) <= _REACH * figure.size]
    near = [code for code in near if code in on_right or _is_within_width(block, stack, code)]
    near = sorted((code for code in near if not block.page.is_ruled_across(figure, code)), key=stack.distance_to)
    # A figure that is set to the right of its cell cannot end before its code starts.
    if own := alignment_of(stack.figures) or alignment:
        return next((code for code in near if code in (on_left if own == "right" else on_right)), None)
    if len(near) == 2 and stack.distance_to(near[0]) > _CLEARLY_NEARER * stack.distance_to(near[1]):
        return None
    return near[0] if near else None


def _only_code(block: Block, stack: Stack, stacks: list[Stack]) -> Piece | None:
    """One code and one stack belong together, however wide their column."""
    code = block.header[0]
    is_alone = len(block.header) == 1 and [each for each in stacks if each.right > code.left] == [stack]
    return code if is_alone and not block.page.is_ruled_across(stack.figures[0], code) else None


def _is_within_width(block: Block, stack: Stack, code: Piece) -> bool:
    """A column reaches about as far to the right of its code as to the left. Beyond is one whose code was not found."""
    at = block.header.index(code)
    return not at or stack.right - code.centre <= 1.25 * (code.centre - block.header[at - 1].right)


def _is_as_before(block: Block, stack: Stack, code: Piece, before: Columns | None) -> bool:
    """A header from the page before holds only if the columns have not moved."""
    if not block.continues or not before or len(block.header) == 1:
        return True
    if not (old := before.stacks.get(code.text)):
        return stack.gap_to(code) < code.size
    shift = block.header[0].left - block.continues.header[0].left
    left, right = stack.left - old.left - shift, stack.right - old.right - shift
    return min(abs(left), abs(right), abs(left + right) / 2) < code.size


def _settle(
    code: Piece, rivals: list[Stack], rows: Mapping[Piece, Piece], alignment: Alignment, found: Columns
) -> None:
    """Stacks that share a row are different columns. Others may be one column that is set in two ways."""
    nearest, *others = sorted(rivals, key=lambda stack: stack.distance_to(code))
    own_rows = {rows[figure] for figure in nearest.figures}
    apart = [stack for stack in others if any(rows[figure] in own_rows for figure in stack.figures)]
    # A code over two columns stands to the right of the first one's figures.
    is_off_centre = alignment == "right" or (alignment is None and nearest.distance_to(code) > code.size)
    ends_early = is_off_centre and nearest.right < code.right - code.size / 2
    if apart and (ends_early or nearest.distance_to(code) > _CLEARLY_NEARER * apart[0].distance_to(code)):
        found.doubtful += [figure for stack in rivals for figure in stack.figures]
        return
    found.stacks[code.text] = nearest
    found.placed |= dict.fromkeys(nearest.figures, code)
    for stack in others:
        if stack in apart:
            found.uncoded += stack.figures
        elif stack.gap_to(code) < 0 or all("%" in figure.text for figure in nearest.figures):
            found.placed |= dict.fromkeys(stack.figures, code)
        else:
            found.doubtful += stack.figures


def _place_dashes(block: Block, rows: Mapping[Piece, Piece], stacks: list[Stack], found: Columns) -> None:
    """A dash is nil, unless it is the minus of the next figure: Excel's accounting format sets that far to the left."""
    leads: dict[Piece, Piece] = {}
    for line in lines(rows):
        leads |= {
            dash: figure
            for dash, figure in pairwise(line)
            if dash.kind is Kind.DASH and figure.kind is Kind.FIGURE and figure.text[0] not in "-(+"
        }
    nils = [dash for dash in of_kind(rows, Kind.DASH) if dash not in leads]
    for dash, figure in leads.items():
        if figure not in found.placed:
            continue
        is_minus = _is_minus(block, dash, figure, found.placed[figure], stacks, nils)
        if is_minus is None:
            del found.placed[figure]
            found.doubtful.append(figure)
        elif is_minus:
            found.negative.add(figure)
        else:
            nils.append(dash)
    taken = {(rows[figure], code) for figure, code in found.placed.items()}
    for dash in nils:
        homes = [code for code in block.header if _is_within(dash, code, found.stacks.get(code.text))]
        homes = homes or [code for code in [_code_for(block, Stack([dash]), None)] if code]
        if len(homes) == 1 and (rows[dash], homes[0]) not in taken:
            found.placed[dash] = homes[0]


def _is_within(dash: Piece, code: Piece, stack: Stack | None) -> bool:
    return dash.overlaps(code) or (stack is not None and stack.gap_to(dash) < 0)


def _is_minus(
    block: Block, dash: Piece, figure: Piece, code: Piece, stacks: list[Stack], nils: list[Piece]
) -> bool | None:
    if block.page.is_ruled_across(figure, dash):
        return False
    own = next(stack for stack in stacks if figure in stack.figures)
    if _is_within(dash, code, own):
        return True
    earlier = [each for each in block.header if each.left < code.left][-1:]
    if not earlier and any(
        each.right < own.left and len(each.figures) > 1 and each.gap_to(dash) < 0 for each in stacks
    ):
        return False
    # Excel sets a nil two digits in from the edge, which may be clear of a column of short figures.
    widened = replace(dash, right=dash.right + 1.2 * dash.size)
    if any(map(dash.overlaps, earlier + nils)) or any(each is not own and each.gap_to(widened) < 0 for each in stacks):
        # With no column before it, or all but touching the figure, it could be either.
        return False if earlier and figure.left - dash.right > dash.size / 2 else None
    if not earlier:
        return True if dash.left > block.rows[0].right and code.left - dash.right <= _REACH * dash.size else None
    is_walled = block.page.is_ruled_across(dash, earlier[0])
    before = [piece for piece in (*nils, *(stack.figures[0] for stack in stacks)) if piece.right > earlier[0].left]
    return True if is_walled or any(piece.right < dash.left for piece in before) else None
