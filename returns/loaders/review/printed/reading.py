"""From pages, or sheets, to the figures on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from returns.errors import Problem
from returns.loaders.parsing import CellError
from returns.loaders.review.found import Found, FoundFigure, Unread
from returns.loaders.review.printed import numbers
from returns.loaders.review.printed.blocks import Block, blocks_of
from returns.loaders.review.printed.cells import Cell, Cells, Doubt, cells_of, is_nil, reading_of
from returns.loaders.review.printed.columns import Alignment, Columns, alignment_of, columns_of
from returns.loaders.review.printed.contexts import Context, contexts_of
from returns.loaders.review.printed.pieces import OWN_ROW, Kind, Page, Piece, of_kind
from returns.loaders.review.printed.repeats import Printing, without_repeats
from returns.loaders.review.printed.rows import Rows, rows_of
from returns.loaders.review.printed.shapes import Shape, is_of_group, names_in, shape_of
from returns.model.filings import Code


@dataclass(frozen=True)
class _Table:
    block: Block
    context: Context
    shape: Shape
    cells: Cells

    def is_ratio(self, cell: Cell) -> bool:
        return Code(self.shape.name, cell.row, cell.column).is_ratio

    def texts(self, ratios: bool) -> list[str]:
        printed = (cell for cell in self.cells.placed if cell.piece.kind is Kind.FIGURE and cell.piece.stored is None)
        return [cell.piece.text for cell in printed if self.is_ratio(cell) == ratios]


def read_pages(pages: Sequence[Page], cover: Sequence[Piece], preface: Sequence[Piece], decimal: str | None) -> Found:
    """`cover` may name the insurer and date, and `preface` the unit of all the templates."""
    blocks = blocks_of(pages)
    # A table of another template says nothing of the unit or date of those that are read.
    wanted = [block for block in blocks if block.title and shape_of(block.title.name)]
    contexts = dict(zip(wanted, contexts_of(wanted, cover, preface), strict=True))
    rows = {block: rows_of(block) for block in blocks}
    alignments = {block: alignment_of(of_kind(rows[block].placed, Kind.FIGURE)) for block in wanted}
    reader = _Reader()
    for block in blocks:
        reader.place(block, rows[block], contexts.get(block), alignments.get(block) or _usual(alignments, block.page))
    once = without_repeats(reader.read(decimal))
    unread, notes = (*reader.unread, *_without_rows(pages, wanted), *once.unread), (*reader.notes, *once.notes)
    return Found(once.figures, tuple(dict.fromkeys(unread)), tuple(dict.fromkeys(notes)))


def _usual(alignments: dict[Block, Alignment], page: Page) -> Alignment:
    """For a block with too few figures to show how they are set: as all the others on its page, or in the document."""
    on_page = {each for block, each in alignments.items() if each and block.page is page}
    found = on_page or {each for each in alignments.values() if each}
    return found.pop() if len(found) == 1 else None


def _without_rows(pages: Sequence[Page], blocks: list[Block]) -> Iterator[Unread]:
    """Pages with figures under column codes, but no row codes: the far side of a wide table, perhaps."""
    last = {block.page.number: block.title.name for block in blocks if block.title and block.page.number}
    for page in pages:
        header = [code for code in of_kind(page.pieces, Kind.COLUMN) if not code.in_caption]
        if page.number is None or not header or of_kind(page.pieces, Kind.ROW):
            continue
        named = [name for piece in page.pieces for name in names_in(piece.text)]
        name = named[0] if named else last.get(page.number - 1, "")
        figures = [each for each in of_kind(page.pieces, Kind.FIGURE) if each.y > header[0].y and not is_nil(each)]
        if shape_of(name) and len(figures) > 1:
            problem = page.problem(f"figures of {name} have no row codes, and were not read. Type them in the table.")
            yield from (Unread(problem, name, None, code.text, page.number) for code in header)


class _Reader:
    def __init__(self) -> None:
        self.unread: list[Unread] = []
        self.notes: list[Problem] = []
        self._tables: list[_Table] = []
        self._columns: dict[Block, Columns] = {}
        self._cells_under_title: dict[object, set[tuple[str, str]]] = {}
        self._passed_over: set[str] = set()

    def place(self, block: Block, rows: Rows, context: Context | None, alignment: Alignment) -> None:
        has_figures = not all(map(is_nil, (*rows.placed, *rows.doubtful)))
        if (shape := self._shape(block, context, has_figures)) and context:
            before = self._columns.get(block.continues) if block.continues else None
            columns = self._columns[block] = columns_of(block, rows.placed, alignment, before)
            self._tables.append(_Table(block, context, shape, cells_of(block, shape, rows, columns)))

    def _shape(self, block: Block, context: Context | None, has_figures: bool) -> Shape | None:
        """The block's template, if it is to be read. If not, says why."""
        title, page = block.title, block.page
        shape = shape_of(title.name) if title else None
        if title and not shape:
            if title.name not in self._passed_over and not title.name.startswith("OWN"):
                why = "is a group's template" if is_of_group(title.name) else "is not used in a review"
                self.notes.append(page.problem(f"{title.name} {why}, and was passed over."))
            self._passed_over.add(title.name)
            return None
        rows = [row.text for row in block.rows if row.text != OWN_ROW] or [OWN_ROW]
        span = f"rows {rows[0]} to {rows[-1]}" if len(rows) > 1 else f"row {rows[0]}"
        header = [code.text for code in block.header]
        if not (title and shape and context):
            fault = f"no template's code stands over {span}"
        elif not header:
            fault = f"no column's code stands over {span} of {shape.name}"
        else:
            key = (title, context.insurer, context.date)
            seen = self._cells_under_title.setdefault(key, set())
            cells = block.cells
            is_titled = block.is_first and title.page is page
            if shape.fits(rows, header, closely=not is_titled) and 2 * len(cells & seen) <= len(cells):
                seen |= cells
                return shape
            fault = f"the table with {span} comes after the title {shape.name}, but does not fit that template"
        if has_figures:
            problem = page.problem(f"{fault}, so it was not read. Type the figures in the table.", block.rows[0])
            if shape and context and (not header or block.is_first):
                self.unread += [
                    Unread(problem, shape.name, row, None, page.number, context.insurer, context.date) for row in rows
                ]
            else:
                self.unread.append(Unread(problem, page=page.number))
        return None

    def read(self, decimal: str | None) -> list[Printing]:
        """If the document uses both decimal marks, each page must prove its own."""
        is_mixed = len(numbers.evidence_in(text for table in self._tables for text in table.texts(False))) > 1
        whole = _notation(self._tables, decimal)
        printings: dict[object, Printing] = {}
        for table in self._tables:
            block, context = table.block, table.context
            on_page = [each for each in self._tables if each.block.page is block.page]
            figures = self._figures(table, _notation(on_page, decimal) if is_mixed else whole)
            printing = printings.setdefault(
                (block.title, context.insurer, context.date), Printing(block.page, [], set())
            )
            printing.figures.extend(figures)
            printing.rows.update(row.text for row in block.rows)
        return [printing for printing in printings.values() if printing.figures]

    def _figures(self, table: _Table, notation: numbers.Notation) -> list[FoundFigure]:
        page, context, name = table.block.page, table.context, table.shape.name
        figures, doubts = [], list(table.cells.doubts)
        for cell in table.cells.placed:
            try:
                reading = reading_of(cell, table.is_ratio(cell), notation, context.unit)
            except CellError as error:
                doubts.append(Doubt(f"the figure {error}", cell.piece, cell.row, cell.column))
                continue
            code, origin = Code(name, cell.row, cell.column), page.problem("", cell.piece).place
            figures.append(
                FoundFigure(
                    context.insurer,
                    context.date,
                    context.unit,
                    code,
                    reading.value,
                    reading.decimals,
                    origin,
                    page.number,
                    context.currency,
                )
            )
        self.notes += [_problem(table, note) for note in table.cells.notes]
        self.unread += [
            Unread(_problem(table, each), name, each.row, each.column, page.number, context.insurer, context.date)
            for each in doubts
        ]
        return figures


def _notation(tables: list[_Table], decimal: str | None) -> numbers.Notation:
    amounts, ratios = ([text for table in tables for text in table.texts(kind)] for kind in (False, True))
    return numbers.notation_of(amounts, ratios, decimal)


def _problem(table: _Table, doubt: Doubt) -> Problem:
    where = " ".join(part for part in (table.shape.name, doubt.row, doubt.column) if part)
    return table.block.page.problem(f"in {where}, {doubt.message}", doubt.piece)
