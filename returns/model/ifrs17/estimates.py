"""Curves, and estimates of future cash flows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from returns.model.scale import Scale
from returns.model.vocabulary import Floats

_FOR_EVER = 3000 * 12


@dataclass(frozen=True, eq=False)
class Curve:
    """Spot rates by month of term, as they were at time `dated`. At any later time it gives its forward rates."""

    spot: Scale
    dated: float

    def discount(self, at: float, times: ArrayLike) -> Floats:
        """The value at time `at` of 1 due at each of the times."""
        dates, log_growth = self._log_growth
        growth = np.interp(np.asarray(times, float), dates, log_growth) - np.interp(at, dates, log_growth)
        return np.asarray(np.exp(-growth))

    @cached_property
    def _log_growth(self) -> tuple[Floats, Floats]:
        """At each month's end. The forward rate is level between them, and the last spot rate holds for ever."""
        months = np.concatenate([[-_FOR_EVER], np.arange(len(self.spot.rates) + 1), [_FOR_EVER]])
        return self.dated + months / 12, np.log1p(self.spot.at(months - 1)) * months / 12


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Amounts at any times, in any order. `year` says to which year each belongs, which at a year's end is needed."""

    year: NDArray[np.int64]
    time: Floats
    premiums: Floats
    acquisition: Floats
    claims: Floats
    """With their investment component."""
    investment: Floats
    expenses: Floats

    @classmethod
    def at(
        cls,
        year: ArrayLike,
        time: ArrayLike,
        *,
        premiums: ArrayLike = 0.0,
        acquisition: ArrayLike = 0.0,
        claims: ArrayLike = 0.0,
        investment: ArrayLike = 0.0,
        expenses: ArrayLike = 0.0,
    ) -> "CashFlows":
        """Flows at one set of times. Add those at the starts of steps to those at their ends with `+`."""
        times = np.atleast_1d(np.asarray(time, float))
        amounts = (premiums, acquisition, claims, investment, expenses)
        years = np.broadcast_to(np.asarray(year, np.int64), times.shape)
        return cls(years, times, *(np.broadcast_to(np.asarray(each, float), times.shape) for each in amounts))

    def __add__(self, other: "CashFlows") -> "CashFlows":
        return CashFlows(*(np.concatenate([own, getattr(other, name)]) for name, own in vars(self).items()))

    def __len__(self) -> int:
        return len(self.time)

    def during(self, year: int) -> "CashFlows":
        return self._where(self.year == year)

    def after(self, year: int) -> "CashFlows":
        return self._where(self.year > year)

    def _where(self, kept: NDArray[np.bool_]) -> "CashFlows":
        return self if kept.all() else CashFlows(*(each[kept] for each in vars(self).values()))

    def times(self, factor: float) -> "CashFlows":
        amounts = (self.premiums, self.acquisition, self.claims, self.investment, self.expenses)
        return CashFlows(self.year, self.time, *(factor * each for each in amounts))

    @property
    def outgo(self) -> Floats:
        return self.claims + self.expenses

    @property
    def service(self) -> Floats:
        """Outgo without its investment component."""
        return self.outgo - self.investment

    @property
    def net(self) -> Floats:
        """Outflows less inflows."""
        return self.outgo + self.acquisition - self.premiums


NO_FLOWS = CashFlows.at([], [])


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The future as seen at time `as_at`.

    The other arrays are by year, from the year that follows or includes `as_at`, and are nil beyond their ends. A
    balance is that at `as_at`, and then that expected at the start of each later year.
    """

    as_at: float
    flows: CashFlows = NO_FLOWS
    units: Floats = field(default_factory=_none)
    """The coverage units of each year."""
    risk: Floats = field(default_factory=_none)
    """The balance of the risk adjustment."""
    options: Floats = field(default_factory=_none)
    """The balance of the time value of options and guarantees, which is part of the present value."""
    default: Floats = field(default_factory=_none)
    """For a treaty, the balance of the allowance for the reinsurer's default."""

    def a_year_on(self) -> "Estimate":
        """What it expects to be left at the end of its first year."""
        year = int(np.floor(self.as_at)) + 1
        return Estimate(year, self.flows.after(year), self.units[1:], self.risk[1:], self.options[1:], self.default[1:])

    def ceded(self) -> "Estimate":
        """A treaty's, with the signs of a liability."""
        return replace(self, flows=self.flows.times(-1), risk=-self.risk, options=-self.options)

    @property
    def is_spent(self) -> bool:
        amounts = (self.flows.premiums, self.flows.acquisition, self.flows.claims, self.flows.expenses)
        return not any(each.any() for each in (*amounts, self.units, self.risk, self.options, self.default))


def first(by_year: Floats) -> float:
    """The figure for an estimate's own date, or its first year."""
    return float(by_year[0]) if len(by_year) else 0.0


def combined(as_at: float, estimates: Sequence[Estimate]) -> Estimate:
    """The sum of estimates that have the same first year."""

    def total(arrays: list[Floats]) -> Floats:
        sums = np.zeros(max(map(len, arrays), default=0))
        for each in arrays:
            sums[: len(each)] += each
        return sums

    return Estimate(
        as_at,
        sum((each.flows for each in estimates), NO_FLOWS),
        total([each.units for each in estimates]),
        total([each.risk for each in estimates]),
        total([each.options for each in estimates]),
        total([each.default for each in estimates]),
    )
