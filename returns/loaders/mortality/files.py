"""The sheet of a file that holds the mortality table."""

from collections.abc import Callable
from itertools import zip_longest

from returns.errors import InputError, Problem, suggestion
from returns.loaders.files.books import Book
from returns.loaders.files.grid import Cells, Grid
from returns.loaders.mortality.exports import is_export
from returns.loaders.mortality.headings import cell_text, find_headings, unheaded_ages
from returns.loaders.mortality.names import TableName, folded, listed


def sheet_of_rates(book: Book, name: TableName, is_preferred: Callable[[str], bool]) -> Grid:
    """The sheet that was named, or else the only one with a table."""
    sheets = book.sheets
    if asked := name.answers.get("sheet"):
        found = [asked] if asked in sheets else [each for each in sheets if folded(each) == folded(asked)]
        if not found:
            advice = suggestion(asked, sheets, f"Choose from: {listed(sheets)}.")
            raise InputError(Problem(f'there is no sheet "{asked}". {advice}', book.name))
    else:
        found = list(filter(is_preferred, sheets))
        found = found or [each for each in sheets if _holds_table(sheets[each]())] or list(sheets)[:1]
    if len(found) > 1:
        example = name.to_type({"sheet": found[0]})
        message = f"the sheets {listed(found)} each hold a table. Name the one to use, as in {example}."
        raise InputError(Problem(message, book.name))
    return _split_at_spaces(sheets[found[0]]())


def _holds_table(grid: Grid) -> bool:
    return is_export(grid) or find_headings(grid) is not None or unheaded_ages(grid) is not None


def _split_at_spaces(grid: Grid) -> Grid:
    """The Human Mortality Database lines its columns up with spaces."""
    if not grid.delimiter or any(column.filled.mean() > 0.5 for column in grid.columns[1:]):
        return grid
    lines = [" ".join(map(cell_text, grid.row(row))).split() for row in range(grid.height)]
    columns = [Cells.of(list(column)) for column in zip_longest(*lines)]
    spaced = Grid(grid.file, grid.sheet, columns, " ", notes=grid.notes)
    return spaced if not _holds_table(grid) and _holds_table(spaced) else grid
