"""An insurer's solvency templates at one date, as they were published."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Code(NamedTuple):
    """As in S.25.01.21, R0030, C0110."""

    template: str
    row: str
    column: str


@dataclass(frozen=True)
class Figure:
    """`value` times `unit` is the amount. A ratio is plain, so that 2.13 is 213%, and takes no notice of the unit."""

    value: float
    unit: float
    origin: str
    """The file, with the sheet and cell or the page."""
    page: int | None = None
    decimals: int | None = None
    """How many places `value` was printed to, if that is known: 2 for a ratio of 213%."""


@dataclass(frozen=True)
class Filing:
    insurer: str
    date: dt.date
    regime: str
    figures: Mapping[Code, Figure]
