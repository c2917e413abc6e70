"""Divides pages into blocks: each a run of row codes, under one line of column codes and one title."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from returns.loaders.review.printed.pieces import OWN_ROW, Kind, Page, Piece, lines, of_kind
from returns.loaders.review.printed.shapes import names_in

_TITLE_WORDS = 14
"""A longer line that does not start with a template's code only mentions it."""
_HEADER_WORDS = 6


@dataclass(frozen=True, eq=False)
class Title:
    """One printing of a template's code."""

    name: str
    page: Page


@dataclass(eq=False)
class Block:
    page: Page
    title: Title | None
    header: list[Piece]
    heading: list[Piece]
    """What stands between the last block, or the top of the page, and the first row."""
    rows: list[Piece] = field(default_factory=list)
    body: list[Piece] = field(default_factory=list)
    """Everything from the header to the next block."""
    continues: "Block | None" = None
    """The block on the page before, whose header this one lacks."""
    is_first: bool = False
    """Whether it stands straight under its title."""

    @property
    def cells(self) -> set[tuple[str, str]]:
        return {(row.text, code.text) for row in self.rows for code in self.header}


def blocks_of(pages: Iterable[Page]) -> list[Block]:
    """A title, and a header, hold from one page of a PDF to the next, but not from sheet to sheet."""
    blocks: list[Block] = []
    title: Title | None = None
    previous: Page | None = None
    header: list[Piece] = []
    before: Block | None = None
    for page in pages:
        if page.number is None or previous is None or previous.number != page.number - 1:
            named = names_in(page.name)
            title, header, before = Title(named[0], page) if len(named) == 1 else None, [], None
        found: list[Block] = []
        for panel in _panels(_without_quoted_codes(page.pieces)):
            reader = _Panel(page, title, header, before)
            found += reader.read(panel)
            title, header, before = reader.title_at_foot, [], None
        # Nothing shows whether the columns of a header at the very foot have moved overleaf, unless there is only one.
        before = reader.open_block if found and found[0] in reader.blocks else None
        header = reader.header if not reader.open_block and len(reader.header) == 1 else []
        if not found and title and title.page is not page:
            title = None
        for block in found:
            block.is_first = not blocks or blocks[-1].title is not block.title
            blocks.append(block)
        previous = page
    return blocks


class _Panel:
    """Reads down a page, or down one side of it."""

    def __init__(self, page: Page, title: Title | None, header: list[Piece], before: Block | None) -> None:
        self._page, self._title, self._before = page, title, before
        self.blocks: list[Block] = []
        self.open_block: Block | None = None
        self.header = [replace(code, y=-math.inf) for code in header]
        self._heading: list[Piece] = []
        self._under_header: list[Piece] = []
        self._named: set[str] = set()

    @property
    def title_at_foot(self) -> Title | None:
        """A list of contents is not the title of the next page."""
        return self._title if len(self._named) <= 1 else None

    def read(self, pieces: Sequence[Piece]) -> list[Block]:
        for line in lines(pieces):
            if rows := of_kind(line, Kind.ROW):
                self._add_rows(rows, line)
                continue
            self._heading += line
            if names := _title_names(line):
                self._start_template(names)
            if codes := of_kind(line, Kind.COLUMN):
                self._start_header(codes)
            else:
                (self.open_block.body if self.open_block else self._under_header).extend(line)
        return self.blocks

    def _start_template(self, names: list[str]) -> None:
        self._named.update(names)
        if self._title and names == [self._title.name]:
            # A title may be repeated on each page, or over each part, where the header is not.
            self._title = Title(names[0], self._page)
            return
        self._title = Title(names[0], self._page) if len(names) == 1 else None
        self.open_block, self._before, self.header, self._under_header = None, None, [], []

    def _start_header(self, codes: list[Piece]) -> None:
        staggered = self.open_block is None and self.header and codes[0].y - self.header[0].y <= 2 * codes[0].size
        kept = [old for old in self.header if not any(map(old.overlaps, codes))] if staggered else []
        self.header = sorted([*kept, *codes], key=lambda code: code.left)
        self.open_block, self._before, self._under_header = None, None, []

    def _add_rows(self, rows: list[Piece], line: list[Piece]) -> None:
        if self.open_block is None:
            header, before = self.header, self._before
            if before:
                # Facing pages have different margins.
                shift = rows[0].left - before.rows[-1].left
                header = [replace(code, left=code.left + shift, right=code.right + shift) for code in before.header]
            self.open_block = Block(self._page, self._title, header, self._heading, [], self._under_header, before)
            self.blocks.append(self.open_block)
        self.open_block.rows += rows
        self.open_block.body += line
        self._heading, self._named = [], set()


def _title_names(line: list[Piece]) -> list[str]:
    names = []
    for piece in of_kind(line, Kind.TEXT):
        words = piece.text.split()
        names += names_in(piece.text if len(words) <= _TITLE_WORDS else " ".join(words[:3]))
    return list(dict.fromkeys(names))


def _without_quoted_codes(pieces: Sequence[Piece]) -> list[Piece]:
    """A code among words counts only if it lines up with others, and its line has no better one."""
    rows = of_kind(pieces, Kind.ROW)
    texts = of_kind(pieces, Kind.TEXT)

    def is_quoted(code: Piece) -> bool:
        if code.kind is Kind.COLUMN:
            words = sum(len(text.text.split()) for text in texts if text.is_level_with(code))
            return words > _HEADER_WORDS and not code.cell
        if any(row is not code and not row.in_caption and row.is_level_with(code) for row in rows):
            return True
        in_line = [row for row in rows if row is not code and abs(row.left - code.left) < code.size / 4]
        if any(not row.in_caption for row in in_line):
            return False
        return code.text == OWN_ROW or (len(in_line) < 2 and any(not row.in_caption for row in rows))

    return [
        replace(piece, kind=Kind.TEXT) if (piece.in_caption or piece.text == OWN_ROW) and is_quoted(piece) else piece
        for piece in pieces
    ]


def _panels(pieces: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    """Tables that stand side by side are parted, from the left."""
    rows, columns = of_kind(pieces, Kind.ROW), of_kind(pieces, Kind.COLUMN)
    first_end = min((row.right for row in rows), default=0.0)
    for row in sorted((each for each in rows if each.left > first_end), key=lambda each: (each.left, each.y)):
        beside = [each for each in rows if each.right < row.left and abs(each.y - row.y) <= 1.5 * row.size]
        above = [code for code in columns if beside and code.y < min(row.y, beside[0].y)]
        between = [code for code in above if beside[0].right < code.centre < row.left]
        if between and any(code.left > row.right for code in above):
            right = set(_right_panel(pieces, row, max(code.right for code in between)))
            yield [piece for piece in pieces if piece not in right]
            yield from _panels([piece for piece in pieces if piece in right])
            return
    yield pieces


def _right_panel(pieces: Sequence[Piece], row: Piece, left_table_end: float) -> Iterator[Piece]:
    rows = of_kind(pieces, Kind.ROW)
    lane = [each for each in rows if each.overlaps(row)]
    starts = [
        piece.left
        for piece in of_kind(pieces, Kind.TEXT)
        if left_table_end < piece.left < row.left and len(piece.text) > 3 and any(map(piece.is_level_with, lane))
    ]
    edge, foot = min([row.left, *starts]), max(each.y for each in lane) + 1.5 * row.size
    header = max(code.y for code in of_kind(pieces, Kind.COLUMN) if code.left > row.right and code.y < row.y)
    # A table across the whole page may stand above the two.
    wide = [code.y for code in of_kind(pieces, Kind.COLUMN) if code.left > edge and code.y < header]
    has_wide = wide and not any(max(wide) < each.y < header for each in lane) and header < min(each.y for each in lane)
    above = [each.y for each in rows if has_wide and max(wide) < each.y < header]
    head = max(above, default=-math.inf) + row.size / 2
    return (piece for piece in pieces if piece.left >= edge - row.size / 2 and head < piece.y <= foot)
