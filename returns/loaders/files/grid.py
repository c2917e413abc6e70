"""A sheet's cells, whatever file they came from."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

_ERROR_TEXT = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)|Err:\d{3}")
_SPACES = " \t\r\n\xa0\u2007\u2009\u202f\u200b\ufeff"


@dataclass(frozen=True)
class BadCell:
    """A cell that holds an error or an uncalculated formula. `what` completes "the premium is ..."."""

    what: str
    remedy: str = "Mend the formula or type the value."


UNCALCULATED = BadCell("a formula with no stored value", "Open the workbook in Excel, recalculate it and save it.")


def tidy(value: Any) -> object:
    """A cell's value with blanks as None and error texts as BadCell."""
    if not isinstance(value, str):
        return None if value is pd.NaT or value is pd.NA or value != value else value
    text = value.strip(_SPACES)
    if text[:1] in ("#", "E") and _ERROR_TEXT.fullmatch(text):
        return BadCell(text)
    # The CSV writer puts an apostrophe before text that a spreadsheet would run as a formula.
    return (text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text) or None


def _narrowed(codes: NDArray[np.intp], distinct: int) -> NDArray[np.signedinteger[Any]]:
    """Most columns of a million policies need only a byte a row."""
    return codes.astype(np.min_scalar_type(-distinct - 1))


def _objects(values: Sequence[object]) -> "pd.Series[Any]":
    return pd.Series(np.fromiter(values, object, len(values)), dtype=object)


def _factorized(column: "pd.Series[Any]") -> tuple[NDArray[np.intp], list[object]]:
    """Each row's index into the distinct values. Python holds True equal to 1, but here they are distinct."""
    if column.dtype != object or {bool, np.bool_}.isdisjoint(map(type, column.to_numpy())):
        # Lists and the like cannot be told apart by pandas or by Arrow.
        with suppress(TypeError, NotImplementedError):
            codes, distinct = pd.factorize(column, use_na_sentinel=False)
            is_text = isinstance(distinct.dtype, pd.ArrowDtype | pd.StringDtype) and distinct.dtype.type is str
            return codes, list((distinct.to_numpy(object) if is_text else distinct).tolist())
    seen: dict[tuple[bool, object], int] = {}
    numbers = [seen.setdefault((isinstance(each, bool), each), len(seen)) for each in map(_single, column.tolist())]
    return np.array(numbers, np.intp), [value for _, value in seen]


def _single(value: object) -> object:
    try:
        hash(value)
    except TypeError:
        return BadCell(f"a collection ({type(value).__name__})", "Give one value in each cell.")
    return bool(value) if isinstance(value, np.bool_) else value


@dataclass(frozen=True)
class Cells:
    """A column, as its distinct values and each row's index into them, so that each value is parsed once."""

    values: list[object]
    codes: NDArray[np.signedinteger[Any]]

    @classmethod
    def of(cls, column: "Sequence[object] | pd.Series[Any]") -> "Cells":
        codes, distinct = _factorized(column if isinstance(column, pd.Series) else _objects(column))
        return cls([tidy(value) for value in distinct], _narrowed(codes, len(distinct)))

    def __getitem__(self, row: int) -> object:
        return self.values[self.codes[row]]

    def under(self, header: object) -> "Cells":
        return Cells([*self.values, tidy(header)], np.concatenate([[len(self.values)], self.codes]))

    def take(self, rows: NDArray[np.signedinteger[Any]]) -> "Cells":
        codes, used = pd.factorize(self.codes[rows])
        return Cells([self.values[code] for code in used.tolist()], _narrowed(codes, len(used)))

    @property
    def filled(self) -> Mask:
        return np.array([value is not None for value in self.values], dtype=bool).take(self.codes)


@dataclass(frozen=True)
class Grid:
    """Rows count from 0 here, and from 1 in every message."""

    file: str
    sheet: str
    columns: list[Cells]
    delimiter: str = ""
    widths: NDArray[np.intp] | None = None
    """For a text file, the number of fields in each row."""
    notes: list[str] = field(default_factory=list)
    shown_units: Callable[[int], dict[int, float]] = lambda column: {}
    """By row, a column's cells whose format shows them in another unit: 0.01 for per cent, 1000 for thousands.

    A unit that is in doubt is NaN."""
    counts_from_1904: bool = False

    @property
    def height(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, row: int) -> list[object]:
        return [column[row] if row < self.height else None for column in self.columns]


def frame_grid(frame: pd.DataFrame, file: str, sheet: str = "") -> Grid:
    """A DataFrame as the sheet it would be saved as, with its header in row 1."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return Grid(file, sheet, [Cells.of(column).under(name) for name, column in frame.items()])


def cell_reference(row: int, column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
