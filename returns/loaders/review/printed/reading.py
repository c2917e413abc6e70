"""From pages, or sheets, to the figures on them."""

from collections.abc import Sequence
from dataclasses import dataclass

from returns.errors import Problem
from returns.loaders.parsing import CellError
from returns.loaders.review.found import Found, FoundFigure, Unread
from returns.loaders.review.printed import numbers
from returns.loaders.review.printed.blocks import Block, blocks_of
from returns.loaders.review.printed.cells import Cell, Cells, Doubt, cells_of, is_nil, reading_of
from returns.loaders.review.printed.columns import Columns, alignment_of, columns_of
from returns.loaders.review.printed.contexts import Context, contexts_of
from returns.loaders.review.printed.pieces import OWN_ROW, Kind, Page, Piece, of_kind
from returns.loaders.review.printed.repeats import Printing, without_repeats
from returns.loaders.review.printed.rows import Rows, rows_of
from returns.loaders.review.printed.shapes import Shape, is_of_group, shape_of
from returns.model.filings import Code


@dataclass(frozen=True)
class _Table:
    block: Block
    context: Context
    shape: Shape
    cells: Cells

    def is_ratio(self, cell: Cell) -> bool:
        return cell.row in self.shape.ratios

    def texts(self, ratios: bool) -> list[str]:
        printed = (cell for cell in self.cells.placed if cell.piece.kind is Kind.FIGURE and cell.piece.stored is None)
        return [cell.piece.text for cell in printed if self.is_ratio(cell) == ratios]


def read_pages(pages: Sequence[Page], cover: Sequence[Piece], preface: Sequence[Piece], decimal: str | None) -> Found:
    """`cover` may name the insurer and date, and `preface` the unit of all the templates."""
    blocks = blocks_of(pages)
    reader = _Reader()
    # A table in the narrative, or of another template, says nothing of the unit or date of those that are read.
    wanted = [block for block in blocks if block.title and shape_of(block.title.name)]
    contexts = dict(zip(wanted, contexts_of(wanted, cover, preface), strict=True))
    for page in pages:
        reader.place({block: rows_of(block) for block in blocks if block.page is page}, contexts)
    printings = reader.read(decimal)
    once = without_repeats(printings)
    unread, notes = (*reader.unread, *once.unread), (*reader.notes, *once.notes)
    return Found(once.figures, tuple(dict.fromkeys(unread)), tuple(dict.fromkeys(notes)))


class _Reader:
    def __init__(self) -> None:
        self.unread: list[Unread] = []
        self.notes: list[Problem] = []
        self._tables: list[_Table] = []
        self._columns: dict[Block, Columns] = {}
        self._cells_under_title: dict[object, set[tuple[str, str]]] = {}
        self._passed_over: set[str] = set()

    def place(self, page: dict[Block, Rows], contexts: dict[Block, Context]) -> None:
        figures = {block: of_kind(rows.placed, Kind.FIGURE) for block, rows in page.items()}
        aligned = {each for found in figures.values() if (each := alignment_of(found))}
        for block, rows in page.items():
            has_figures = not all(map(is_nil, (*figures[block], *rows.doubtful)))
            if not (shape := self._shape(block, contexts.get(block), has_figures)):
                continue
            alignment = alignment_of(figures[block]) or (next(iter(aligned)) if len(aligned) == 1 else None)
            before = self._columns.get(block.continues) if block.continues else None
            self._columns[block] = columns_of(block, rows.placed, alignment, before)
            self._tables.append(
                _Table(block, contexts[block], shape, cells_of(block, shape, rows, self._columns[block]))
            )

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
            cells = {(row, column) for row in rows for column in header}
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
