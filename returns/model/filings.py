"""An insurer's solvency templates at one date, as they were published."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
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

    def is_among(self, lines: Sequence[str]) -> bool:
        """Each is a row, or a row and a column as in "R0540 C0010"."""
        return self.row in lines or f"{self.row} {self.column}" in lines

    def covers(self, other: "Code") -> bool:
        """A part that is blank stands for any."""
        return all(mine in ("", theirs) for mine, theirs in zip(self, other, strict=True))


def is_about(template: str, subject: str) -> bool:
    return template.partition(".")[2].startswith(subject)


_FULL_NAMES = (
    "S.02.01.02", "S.05.01.02", "S.12.01.02", "S.13.01.01", "S.22.01.21", "S.23.01.01", "S.25.01.21", "S.25.02.21",
    "S.25.03.21", "S.25.05.21", "S.26.01.01", "S.26.03.01", "S.28.01.01", "S.28.02.01", "IR.02.01.02", "IR.05.03.02",
    "IR.12.01", "IR.22.01.21", "IR.23.01.01", "IR.25.04.21", "IR.28.01.01",
)  # fmt: skip
# The supervisor's own versions of these have the public ones' codes, and more.
_ALIKE = {"S.02.01.01": "S.02.01.02", "S.12.01.01": "S.12.01.02", "IR.02.01.01": "IR.02.01.02"}


def full_name(typed: str) -> str | None:
    """S.25.01.21, from S.25.01 or s_25_01_21_02. One that is not known keeps its name. None if it is no such code."""
    if not (parts := re.fullmatch(r"([A-Z]{1,3})((?:[._ -]?\d\d){2,4})", typed.strip().upper())):
        return None
    name = ".".join([parts[1], *re.findall(r"\d\d", parts[2])[:3]])
    name = _ALIKE.get(name, name)
    return next((full for full in _FULL_NAMES if full.startswith(name) or name.startswith(full)), name)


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

    @property
    def last_digit(self) -> float:
        """The place in `value` of its last digit that is not nil: 0.1 for 88,714.90, and 100 for 3,700."""
        # A spreadsheet's arithmetic leaves dust in the fifteenth digit.
        return 10.0 ** int(Decimal(f"{self.value:.14g}").normalize().as_tuple().exponent)


@dataclass(frozen=True)
class Filing:
    insurer: str
    date: dt.date
    regime: str
    figures: Mapping[Code, Figure]
    currency: str = ""
    """A sign such as €, or a code such as CHF, if the input gives one."""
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


@dataclass(frozen=True)
class ReviewRules:
    """Each field has its caption and source in forms/solvency-published/rules.toml."""

    non_life_factors: Mapping[str, tuple[float, float]]
    other_floors: Sequence[float]
    former_floors: Sequence[float]
    floors_raised: dt.date
