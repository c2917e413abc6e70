"""What was read from templates as they are laid out, and what could not be."""

import datetime as dt
from dataclasses import dataclass

from returns.errors import Problem
from returns.model.filings import Code


@dataclass(frozen=True)
class FoundFigure:
    """The insurer, date and unit are None unless the document states them plainly."""

    insurer: str | None
    date: dt.date | None
    unit: float | None
    """A ratio has the unit of its template, and takes no notice of it."""
    code: Code
    """The template has its full name, as in S.02.01.02, however it was printed."""
    value: float
    """A dash is 0, and a ratio is plain, so that 213% is 2.13."""
    decimals: int | None
    """How many places `value` was printed to: 2 for 213%. None for a number stored in a workbook."""
    origin: str
    """The file, with the sheet and cell or the page."""
    page: int | None = None
    currency: str | None = None
    """If the insurer's templates name one, and only one, with their unit."""


@dataclass(frozen=True)
class Unread:
    """Something that was not read. A cell that it covers is unknown, and must not be taken for nil."""

    problem: Problem
    template: str | None = None
    row: str | None = None
    column: str | None = None
    page: int | None = None
    insurer: str | None = None
    date: dt.date | None = None


@dataclass(frozen=True)
class Found:
    figures: tuple[FoundFigure, ...] = ()
    """No two have the same insurer, date and code."""
    unread: tuple[Unread, ...] = ()
    notes: tuple[Problem, ...] = ()
    """What was passed over with no loss to the review, such as a template that it does not use."""
