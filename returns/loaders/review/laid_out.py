"""Templates as they are laid out in a workbook."""

from returns.loaders.files.books import Book
from returns.loaders.files.grid import Grid
from returns.loaders.review.found import Found


def is_laid_out(grid: Grid) -> bool:
    """Whether the sheet has row codes down the side and column codes above them, which a long table has not."""
    raise NotImplementedError


def read_workbook(book: Book, decimal: str | None = None) -> Found:
    """Reads every sheet that is laid out. The others are searched only for the insurer, date and unit."""
    raise NotImplementedError
