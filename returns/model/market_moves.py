"""What an insurer's published position is rolled forward to, and what the reviewer knows beyond the templates."""

import builtins
import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_YEARS = 3
SHIFTS = ("equities", "property", "interest", "spreads")


def within_reach(date: dt.date, to: dt.date) -> bool:
    return 0 <= (to - date).days <= MOST_YEARS * 365 + 1


@dataclass(frozen=True)
class MarketMove:
    """An `equities` of -0.25 is a fall of a quarter in prices. An `interest` of 0.005 is a rise of half a point."""

    name: str = ""
    to: dt.date | None = None
    equities: float = 0.0
    property: float = 0.0
    interest: float = 0.0
    spreads: float = 0.0

    @builtins.property
    def shifts(self) -> tuple[float, float, float, float]:
        return self.equities, self.property, self.interest, self.spreads


AS_PUBLISHED = MarketMove("As published")
STANDARD_MOVES = (
    MarketMove("Interest rates up 0.5 points", interest=0.005),
    MarketMove("Interest rates down 0.5 points", interest=-0.005),
    MarketMove("Equities down 25%", equities=-0.25),
    MarketMove("Property down 25%", property=-0.25),
    MarketMove("Credit spreads up 0.5 points", spreads=0.005),
)


class Submodule(NamedTuple):
    """`part` is "total" for the module itself. A `net` charge is after discretionary benefits have responded."""

    module: str
    part: str
    net: bool

    @property
    def caption(self) -> str:
        return f"{self.module if self.part == 'total' else self.part} charge"


@dataclass(frozen=True)
class Judgement:
    """What the reviewer knows of one insurer at one date."""

    stated: Mapping[str, float] = field(default_factory=dict)
    """By the name of a column of the judgements sheet. Each takes the place of what would be inferred."""
    rise_bites: bool | None = None
    """Whether the interest charge is that of the upward shock."""
    dividends: float | None = None
    """A year, beyond those already taken from own funds as foreseeable."""
    charges: Mapping[Submodule, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Moves:
    """With none `asked` for, the standard ones are shown. `judgements` are by insurer and date."""

    asked: Sequence[MarketMove] = ()
    judgements: Mapping[tuple[str, dt.date], Judgement] = field(default_factory=dict)
