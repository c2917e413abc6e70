"""Where each policy of a chunk stands at each step of a projection.

An array has one row a policy, and either one column a step or, for a value held, one more for the end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from returns.actuarial.payments import TIME_TOLERANCE
from returns.actuarial.rates import ASSUMPTIONS, rated_lives
from returns.actuarial.status import Life, on_the_books, reverts_in_part, status_of
from returns.errors import InputError
from returns.lazy import cached_property
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.scale import Scale
from returns.model.vocabulary import CONTINUOUS, Amounts, Floats, Lives
from returns.projection import steps
from returns.projection.steps import Whole

Kept = TypeVar("Kept")
Mask = NDArray[np.bool_]
MONTHLY, YEARLY = 12, 1


def share(amount: Amounts, among: Floats) -> Floats:
    """The amount for each of a number that may be nil."""
    return np.asarray(np.divide(amount, among, out=np.zeros(among.shape), where=among > 0))


def first_step(duration: Amounts, per_year: int) -> Whole:
    """The duration in steps at which a projection begins: the next monthly date, or the nearest anniversary.

    The next date, not the nearest, so that the premiums projected are just those that the valuation counts.
    """
    whole = np.floor(duration + 0.5) if per_year == YEARLY else np.ceil((duration - TIME_TOLERANCE) * per_year)
    # A policy that has begun never goes back to its outset, where it would be sold again.
    return np.asarray(np.where(duration > TIME_TOLERANCE, np.maximum(whole, 1), whole), dtype=np.int64)


def last_step(policy: Policy, per_year: int, oldest_age: float) -> Whole:
    """The duration in steps at the end of the term or, failing that, of the mortality table."""
    youngest = policy.entry_age if policy.lives is Lives.SINGLE else np.fmin(policy.entry_age, policy.second_entry_age)
    years = np.ceil(oldest_age + 1 - youngest)
    return np.asarray(np.minimum(policy.term, np.maximum(years, policy.guarantee)) * per_year, dtype=np.int64)


@dataclass(frozen=True)
class Timeline:
    """`policy` holds its figures as columns, so that they broadcast against the steps."""

    policy: Policy
    per_year: int
    first: Whole
    end: Whole
    steps: int

    @classmethod
    def of(cls, policy: Policy, per_year: int, oldest_age: float) -> "Timeline":
        figures = {
            f.name: getattr(policy, f.name) for f in fields(Policy) if f.name not in ("type", "lives", "with_profits")
        }
        size = max(map(np.size, figures.values()))
        policy = replace(policy, **{name: np.full(size, figure)[:, None] for name, figure in figures.items()})  # type: ignore[arg-type]
        first, end = first_step(policy.duration, per_year), last_step(policy, per_year, oldest_age)
        return cls(policy, per_year, first, end, max(int((end - first).max()), 1))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.first), self.steps

    @property
    def span(self) -> tuple[Whole, Whole]:
        """The first and last durations, as the compiled steps take them."""
        return self.first.ravel(), self.end.ravel()

    @cached_property
    def _kept(self) -> dict[object, Any]:
        return {}

    def keep(self, key: object, work: Callable[[], Kept]) -> Kept:
        """Work something out once, however many projections of these policies ask for it."""
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]  # type: ignore[no-any-return]

    @cached_property
    def nil(self) -> Floats:
        return np.zeros(self.shape)

    def whole(self, figure: Amounts | Mask) -> Floats:
        """Any figure as a full array of steps, as the compiled steps take it."""
        return np.ascontiguousarray(np.broadcast_to(figure, self.shape), dtype=float)

    @cached_property
    def time(self) -> Floats:
        """Years from the valuation date to the start of each step, and to the end."""
        return np.arange(self.steps + 1) / self.per_year

    @cached_property
    def duration(self) -> Whole:
        """Steps since entry, at the start of each step. Negative before entry."""
        return self.first + np.arange(self.steps)

    @cached_property
    def covered(self) -> Mask:
        return (self.duration >= 0) & (self.duration < self.end)

    @cached_property
    def final(self) -> Mask:
        """The step at whose end the policy ends. One that ends before the projection begins is paid in the first."""
        return np.asarray(np.arange(self.steps) == np.maximum(self.end - self.first - 1, 0))

    @cached_property
    def running(self) -> Floats:
        """1 at each date by which the policy has entered and not yet ended."""
        dates = np.arange(self.steps + 1)
        return np.asarray((self.first + dates > 0) & (dates < np.maximum(self.end - self.first, 1)), dtype=float)

    @cached_property
    def entering(self) -> Mask:
        return np.asarray(self.duration == 0)

    @cached_property
    def anniversaries(self) -> Whole:
        """How many have passed since the valuation date, at the start of each step and at the end."""
        reached = np.clip(self.first + np.arange(self.steps + 1), 0, self.end) // self.per_year
        passed = np.maximum(reached - np.floor(np.maximum(self.policy.duration, 0)).astype(np.int64), 0)
        passed[:, 0] = 0
        return np.asarray(passed)

    def by_year(self, amount_after: Callable[[Floats], Amounts]) -> Floats:
        """An amount that changes at anniversaries, from a function of how many have passed."""
        years = np.arange(self.anniversaries[:, -1].max() + 1.0)
        amounts = np.broadcast_to(amount_after(years), (len(self.first), len(years)))
        return np.take_along_axis(amounts, self.anniversaries, axis=1)

    def by_duration(self, scale: Scale) -> Floats:
        """A scale's rate for each step from entry. The last runs on."""
        return np.append(scale.rates[:: MONTHLY // self.per_year], scale.rates[-1])

    def scale(self, scale: Scale) -> Amounts:
        """A scale's rate in each step, by policy duration."""
        if len(scale.rates) == 1:
            return float(scale.rates[0])
        return steps.by_duration(self.by_duration(scale), self.first.ravel(), self.steps)

    def at_entry(self, amount: Floats) -> Floats:
        """An amount for each policy, in the step in which it enters."""
        line, first = np.zeros(self.shape), self.first.ravel()
        entrants = np.flatnonzero((first <= 0) & (-first < self.steps))
        line[entrants, -first[entrants]] = amount[entrants, 0]
        return line

    def _times_a_year(self, frequency: Amounts) -> Whole:
        """Payments more frequent than the steps, or out of step with them, are spread evenly over the steps."""
        m = np.asarray(frequency, dtype=np.int64)
        return np.where((m == CONTINUOUS) | (self.per_year % np.maximum(m, 1) != 0), self.per_year, m)

    def instalments(self, frequency: Amounts, *, in_arrears: bool = False) -> Amounts:
        """The share of a yearly amount that falls due at the start of each step, or at its end."""
        m = self._times_a_year(frequency)
        if (m == self.per_year).all():
            return 1 / self.per_year
        year = ((self.duration[:, : self.per_year] + in_arrears) % (self.per_year // m) == 0) / m
        return np.tile(year, -(-self.steps // self.per_year))[:, : self.steps]

    @cached_property
    def premium_dates(self) -> Floats:
        """The share of a year's premium due at the start of each step."""
        return self.premiums_due(1.0)

    def premiums_due(self, yearly: Amounts) -> Floats:
        m, stop = (
            self._times_a_year(self.policy.frequency),
            np.minimum(self.policy.premium_term * self.per_year, self.end),
        )
        period, amount = np.ravel(self.per_year // m), np.ravel(yearly / m)
        return steps.instalments(period, amount, self.first.ravel(), stop.astype(np.int64).ravel(), self.steps)

    def survival(self, mortality: Mortality) -> Floats:
        """The chance that the policy's status survives each step, given that it has survived so far."""
        return self._status_survival(self.policy, mortality)

    def policies_per_unit(self, mortality: Mortality) -> tuple[Amounts, Amounts]:
        """At each step's start and end, the policies on the books for each whole benefit in force.

        It is over 1 where only part of an annuity reverts.
        """
        if not reverts_in_part(self.policy):
            return 1.0, 1.0
        policies, benefits = (
            steps.survivorship(np.ones(len(self.first)), self._status_survival(policy, mortality))
            for policy in (on_the_books(self.policy), self.policy)
        )
        ratio = share(policies, benefits)
        return ratio[:, :-1], ratio[:, 1:]

    def _status_survival(self, policy: Policy, mortality: Mortality) -> Floats:
        status = status_of(policy, mortality)
        parts = status.parts
        joint = [reduce(np.multiply, (self._survival(life, status.mortality) for life in part.lives)) for part in parts]
        if len(parts) == 1:
            return joint[0]
        ones = np.ones(len(self.first))
        alive = np.sum(
            [part.weight * steps.survivorship(ones, p) for part, p in zip(parts, joint, strict=True)], axis=0
        )
        # As for one life, nothing is left to die after the end.
        return np.where(self.duration < self.end, share(alive[:, 1:], alive[:, :-1]), 1.0)

    def _survival(self, life: Life, mortality: Mortality) -> Floats:
        lives = rated_lives(mortality, np.ravel(life.entry_age) * 1.0, np.ravel(life.female), np.ravel(life.entry_year))
        assumption = ASSUMPTIONS[mortality.fractional_ages]
        chances = steps.survival(lives, *self.span, self.steps, self.per_year, assumption)
        if math.isnan(chances.sum()):
            raise InputError(
                f"{mortality.male} has no rate for one of the lives projected. Use a table that covers it."
            )
        return chances

    def value(self, outgo: Amounts, factor: Amounts, floor: Amounts = -math.inf) -> Floats:
        """Work back from the end: V = outgo + factor x V', and not less than the floor."""
        return steps.discount_back(
            *(np.broadcast_to(np.asarray(each, float), self.shape) for each in (outgo, factor, floor))
        )

    def accumulate(self, start: Amounts, payments: Amounts, growth: Amounts) -> Floats:
        """Work forward from the start: F' = (F + payment) x growth."""
        return steps.accumulate(self.whole(start)[:, 0].copy(), self.whole(payments), self.whole(growth))
