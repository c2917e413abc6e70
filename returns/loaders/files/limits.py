"""The largest input that is read. Each limit is tested before the work that would exhaust the memory."""

from returns.errors import InputError, Problem
from returns.loaders.files.grid import cell_reference

MOST_BYTES = 2 * 10**9
MOST_UNPACKED_BYTES = 4 * 10**9
MOST_ROWS = 10_000_000
MOST_CELLS = 400_000_000
MOST_WORKBOOK_CELLS = 100_000_000
"""Lower than for other files, since a workbook's sheet is held cell by cell, blanks and all."""
MOST_SPARSE_CELLS, MOST_CELLS_PER_VALUE = 2_000_000, 50
"""A sheet larger than the first must have a value in one cell of every so many, so that memory follows its values."""
MOST_SPARSE_COLUMNS = 1000
"""A wider sheet must have as many values as columns, since every column is searched for a header."""

_LESS = "Remove what is not needed, or group like policies into model points."


def check_size(size: int, file: str) -> None:
    if size > MOST_BYTES:
        message = f"this file is {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB. Save it as Parquet."
        raise InputError(Problem(message, file))


def check_unpacked_size(size: int, file: str) -> None:
    if size > MOST_UNPACKED_BYTES:
        message = f"this unpacks to {size / 1e6:,.0f} MB, and the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB. {_LESS}"
        raise InputError(Problem(message, file))


def check_shape(rows: int, columns: int, file: str) -> None:
    if rows > MOST_ROWS:
        raise InputError(Problem(f"this has {rows:,} rows, and the limit is {MOST_ROWS:,}. {_LESS}", file))
    if rows * columns > MOST_CELLS:
        message = f"this has {rows:,} rows of {columns:,} columns, and the limit is {MOST_CELLS:,} cells. {_LESS}"
        raise InputError(Problem(message, file))


def check_extent(rows: int, columns: int, values: int, file: str, sheet: str) -> None:
    mostly_blank = rows * columns > max(MOST_SPARSE_CELLS, MOST_CELLS_PER_VALUE * values)
    if mostly_blank or columns > max(MOST_SPARSE_COLUMNS, values):
        fault = f"but only {values:,} of its cells hold anything. Delete any stray cell in that row or column."
    elif rows * columns > MOST_WORKBOOK_CELLS:
        fault = f"and the limit is {MOST_WORKBOOK_CELLS:,} cells. Save the sheet as CSV."
    else:
        return
    corner = cell_reference(rows - 1, columns - 1)
    raise InputError(
        Problem(f"this sheet reaches row {rows:,} and column {columns:,} ({corner}), {fault}", file, sheet)
    )
