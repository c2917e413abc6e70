"""Where each policy of a chunk stands at each step of a projection.

An array has one row a policy, and either one column a step or, for a value held, one more for the end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache, reduce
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
from returns.model.vocabulary import CONTINUOUS, MONTHLY, YEARLY, Amounts, Floats, Lives, PolicyType
from returns.projection import steps
from returns.projection.figures import Whole, figure

Kept = TypeVar("Kept")
Mask = NDArray[np.bool_]
_MOST_YEARS = 280
"""Beyond any policy's end: the oldest age in a table, and the greatest rating."""


def share(amount: Amounts, among: Floats) -> Floats:
    """The amount for each of a number that may be nil."""
    return np.asarray(np.divide(amount, among, out=np.zeros(among.shape), where=among > 0))


@cache
def _periods(per_year: int) -> Whole:
    """By the number of payments a year. The last serves for any more."""
    return np.array([per_year // m if m != CONTINUOUS and per_year % m == 0 else 1 for m in range(per_year + 1)])


@cache
def share_due(per_year: int) -> Floats:
    """The share of a yearly amount due at each duration, with a row for each period between payments. Row 0 is nil."""
    periods, durations = np.arange(1, per_year + 1)[:, None], np.arange(_MOST_YEARS * per_year)
    return np.vstack([np.zeros(len(durations)), (durations % periods == 0) / (per_year / periods)])


@lru_cache(maxsize=256)
def _by_duration(scale: Scale, per_year: int) -> Floats:
    return scale.at(np.arange(0, _MOST_YEARS * MONTHLY, MONTHLY // per_year))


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


def _column(term: Amounts, size: int) -> Floats:
    return term[:, None] if isinstance(term, np.ndarray) and term.shape == (size,) else np.full((size, 1), term)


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
            name: figure for name, figure in vars(policy).items() if name not in ("type", "lives", "with_profits")
        }
        size = max(getattr(figure, "size", 1) for figure in figures.values())
        columns: dict[str, Any] = {name: _column(figure, size) for name, figure in figures.items()}
        policy = replace(policy, **columns)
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

    @cached_property
    def _dates(self) -> dict[str, Any]:
        return {}

    def keep(self, key: object, work: Callable[[], Kept]) -> Kept:
        """Work something out once, however many projections of these policies ask for it."""
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]  # type: ignore[no-any-return]

    def apart(self) -> "Timeline":
        """The same timeline, for what is to be kept with this one. A cycle of references would hold on to memory."""
        twin = replace(self)
        vars(twin).update(_dates=self._dates)
        return twin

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
    def _final_cells(self) -> tuple[NDArray[np.intp], Whole]:
        """A projection of a policy's past stops short of its end, and then this is the last step."""
        return np.arange(len(self.first)), np.clip(self.end - self.first - 1, 0, self.steps - 1).ravel()

    def in_final_step(self, amounts: Amounts | Mask) -> Floats:
        """From a figure for each step, each policy's in the step in which it ends."""
        return np.asarray(np.broadcast_to(amounts, self.shape)[self._final_cells][:, None])

    def with_final(self, amounts: Amounts, extra: Amounts) -> Floats:
        """A figure for each step, with something more for each policy in the step in which it ends."""
        line = np.array(np.broadcast_to(amounts, self.shape), float)
        line[self._final_cells] += np.ravel(extra * (self.end - self.first <= self.steps))
        return line

    def at_entry(self, amounts: Floats) -> Floats:
        """An amount for each policy, in the step in which it enters."""
        line, first = np.zeros(self.shape), self.first.ravel()
        entrants = np.flatnonzero((first <= 0) & (-first < self.steps))
        line[entrants, -first[entrants]] = amounts[entrants]
        return line

    @cached_property
    def anniversaries(self) -> Floats:
        """How many have passed since the valuation date, at the start of each step and at the end."""
        return self.by_year(lambda years: years)

    def by_year(self, amount_after: Callable[[Floats], Amounts], *, from_first_step: bool = False) -> Floats:
        """An amount that changes at anniversaries, from a function of how many have passed.

        The first step may begin just past an anniversary. That counts from the step's end, unless `from_first_step`.
        """
        passed = np.floor(np.maximum(self.policy.duration, 0)).astype(np.int64).ravel()
        amounts = figure(amount_after(np.arange(self.steps // self.per_year + 3.0)))
        found = steps.by_year(amounts, *self.span, passed, self.steps + 1, self.per_year)
        if not from_first_step:
            found[:, 0] = amounts[:, 0]
        return found

    def by_duration(self, scale: Scale) -> Floats:
        """A scale's rate for each step from entry, to beyond the end of every policy."""
        return _by_duration(scale, self.per_year)

    def scale(self, scale: Scale) -> Amounts:
        """A scale's rate in each step, by policy duration."""
        if len(scale.rates) == 1:
            return float(scale.rates[0])
        return steps.by_duration(self.by_duration(scale), self.first.ravel(), self.steps)

    def period(self, frequency: Amounts) -> Whole:
        """Steps between payments. Those more frequent than the steps, or out of step with them, are spread evenly."""
        return _periods(self.per_year).take(np.ravel(frequency).astype(np.int64), mode="clip")

    def dates_in_year(self, frequency: Amounts) -> Floats:
        """The share of a yearly amount that falls due at the start of each step of the policy year."""
        return share_due(self.per_year)[self.period(frequency), : self.per_year]

    def instalments(self, frequency: Amounts, until: Whole, *, in_arrears: bool = False) -> Floats:
        """The same in each step, at its start or its end, from entry until a duration."""
        due = np.roll(share_due(self.per_year), -1, axis=1) if in_arrears else share_due(self.per_year)
        return steps.instalments(due, self.period(frequency), self.first.ravel(), until.ravel(), self.steps)

    @cached_property
    def premiums_stop(self) -> Whole:
        return np.minimum(self.policy.premium_term * self.per_year, self.end).astype(np.int64)

    @property
    def premium_dates(self) -> Floats:
        """The share of a year's premium due at the start of each step."""
        if "premiums" not in self._dates:
            self._dates["premiums"] = self.instalments(self.policy.frequency, self.premiums_stop)
        return self._dates["premiums"]  # type: ignore[no-any-return]

    @cached_property
    def annuity_dates(self) -> tuple[Amounts, Amounts]:
        """The share of a year's annuity paid at the start of each step, and at its end."""
        policy = self.policy
        if policy.type is not PolicyType.ANNUITY:
            return 0.0, 0.0
        # An instalment in arrears may fall between the valuation date and the first step.
        overdue = (self.first > (policy.duration + TIME_TOLERANCE) * self.per_year) & (self.first > 0)
        at_start = self.instalments(
            policy.annuity_frequency, np.where(policy.in_arrears, self.first + overdue, self.end)
        )
        at_end = self.instalments(policy.annuity_frequency, np.where(policy.in_arrears, self.end, 0), in_arrears=True)
        return at_start, at_end

    def survival(self, mortality: Mortality) -> Floats:
        """The chance that the policy's status survives each step, given that it has survived so far."""
        return self.keep(mortality, lambda: self._status_survival(self.policy, mortality))

    def policies_per_unit(self, mortality: Mortality) -> tuple[Amounts, Amounts]:
        """At each step's start and end, the policies on the books for each whole benefit in force.

        It is over 1 where only part of an annuity reverts.
        """
        if not reverts_in_part(self.policy):
            return 1.0, 1.0
        return self.keep(("on the books", mortality), lambda: self._policies_per_unit(mortality))

    def _policies_per_unit(self, mortality: Mortality) -> tuple[Floats, Floats]:
        policies, benefits = (
            steps.survivorship(np.ones(len(self.first)), survival)
            for survival in (self._status_survival(on_the_books(self.policy), mortality), self.survival(mortality))
        )
        ratio = share(policies, benefits)
        return figure(ratio[:, :-1]), figure(ratio[:, 1:])

    def _status_survival(self, policy: Policy, mortality: Mortality) -> Floats:
        status = status_of(policy, mortality)
        parts = status.parts

        def of_life(life: Life) -> Floats:
            key = (status.mortality, "first life" if life is parts[0].lives[0] else "second life")
            return self.keep(key, lambda: self._survival(life, status.mortality))

        joint = [reduce(np.multiply, map(of_life, part.lives)) for part in parts]
        if len(parts) == 1:
            return joint[0]
        ones = np.ones(len(self.first))
        alive = reduce(
            np.add, (part.weight * steps.survivorship(ones, p) for part, p in zip(parts, joint, strict=True))
        )
        # As for one life, nothing is left to die after the end.
        return np.where(self.duration < self.end, share(alive[:, 1:], alive[:, :-1]), 1.0)

    def _survival(self, life: Life, mortality: Mortality) -> Floats:
        lives = rated_lives(mortality, np.ravel(life.entry_age) * 1.0, np.ravel(life.female), np.ravel(life.entry_year))
        assumption = ASSUMPTIONS[mortality.fractional_ages]
        chances, covered = steps.survival(lives, *self.span, self.steps, self.per_year, assumption)
        if not covered:
            raise InputError(
                f"{mortality.male} has no rate for one of the lives projected. Use a table that covers it."
            )
        return chances

    def value(self, outgo: Amounts, factor: Amounts, floor: Amounts = -math.inf) -> Floats:
        """Work back from the end: V = outgo + factor x V', and not less than the floor."""
        return steps.discount_back(figure(outgo), figure(factor), figure(floor), *self.shape)

    def accumulate(self, start: Amounts, payments: Amounts, growth: Amounts) -> Floats:
        """Work forward from the start: F' = (F + payment) x growth."""
        return steps.accumulate(self.whole(start)[:, 0].copy(), self.whole(payments), self.whole(growth))
