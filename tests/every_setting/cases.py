"""What a case is: an office, one cell changed, and the job that should notice."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
from helpers import sheet


class Office:
    """Sheets given as CSV text or as lists of rows. Each method returns a changed copy."""

    def __init__(self, **sheets):
        self.sheets = {
            name: sheet("\n".join(map(str.strip, rows.splitlines()))).to_dict("records")
            if isinstance(rows, str)
            else rows
            for name, rows in sheets.items()
            if rows is not None
        }

    def having(self, **sheets):
        """With whole sheets added, replaced or, if None, removed."""
        return Office(**self.sheets | sheets)

    def set(self, name, /, **cells):
        """With cells changed in a sheet's first row. `class_` stands for `class`."""
        first, *rest = self.sheets.get(name, [{}])
        return self.having(**{name: [first | {column.rstrip("_"): cell for column, cell in cells.items()}, *rest]})

    def frames(self):
        return {name: pd.DataFrame(rows, dtype=object).fillna("") for name, rows in self.sheets.items()}

    def __hash__(self):
        return hash(repr(self.sheets))

    def __eq__(self, other):
        return self.sheets == other.sheets


@dataclass(frozen=True)
class Case:
    """A figure must move, unless one of the last three says what is to happen instead."""

    job: Callable
    office: Office
    sheet: str
    column: str
    value: object
    message: str = ""
    """Words of the new warning or error."""
    label: str = ""
    """Why the column is only a label. Its text must reach the report."""
    unused: str = ""
    """Words of the column's help that tell the user that it moves nothing."""

    @property
    def changed(self):
        return self.office.set(self.sheet, **{self.column: self.value})


def moves(job, office, name, /, **changes):
    """One case for each change, made alone."""
    return [Case(job, office, name, column.rstrip("_"), value) for column, value in changes.items()]


def says(message, job, office, name, /, **changes):
    return [Case(job, office, name, column.rstrip("_"), value, message=message) for column, value in changes.items()]


def label(reason, job, office, name, /, **changes):
    return [Case(job, office, name, column.rstrip("_"), value, label=reason) for column, value in changes.items()]


def unused(words, job, office, name, /, **changes):
    return [Case(job, office, name, column.rstrip("_"), value, unused=words) for column, value in changes.items()]
