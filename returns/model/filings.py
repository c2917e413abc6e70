"""An insurer's solvency templates at one date, as they were published."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

BALANCE_SHEET, BUSINESS, PROVISIONS, MEASURES, OWN_FUNDS = "02.01", "05", "12.01", "22.01", "23.01"
SCR, MARKET_RISK, LIFE_RISK, MCR = "25", "26.01", "26.03", "28"
"""Subjects: what follows the letters in the name of a template, whatever its regime or variant."""


class Code(NamedTuple):
    """As in S.25.01.21, R0030, C0110."""

    template: str
    row: str
    column: str

    def __str__(self) -> str:
        return " ".join(filter(None, self))

    @property
    def is_ratio(self) -> bool:
        return is_about(self.template, OWN_FUNDS) and self.row in ("R0620", "R0640")

    def covers(self, other: "Code") -> bool:
        """A part that is blank stands for any."""
        return all(mine in ("", theirs) for mine, theirs in zip(self, other, strict=True))


def is_about(template: str, subject: str) -> bool:
    return template.partition(".")[2].startswith(subject)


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
    currency: str = ""
    """A code such as EUR, if the input gives one."""
    unread: frozenset[Code] = frozenset()
    """Cells that were printed but could not be read, and so are not nil. A blank row or column stands for all."""
    regime_is_stated: bool = False

    @property
    def name(self) -> str:
        return f"{self.insurer}, {self.date.isoformat()}"

    @cached_property
    def templates(self) -> list[str]:
        return sorted({code.template for code in self.figures})

    def template(self, subject: str) -> str | None:
        """The one that this insurer prints on a subject, such as S.28.02.01 for the MCR of a composite."""
        return next((name for name in self.templates if is_about(name, subject)), None)

    def amount(self, code: Code) -> float:
        """In whole currency. A figure that is not printed is nil."""
        if (figure := self.figures.get(code)) is None:
            return 0.0
        return figure.value if code.is_ratio else figure.value * figure.unit

    def is_unread(self, code: Code) -> bool:
        return code not in self.figures and any(each.covers(code) for each in self.unread)
