"""Where each policy of a chunk stands at each step of a projection.

An array has one row a policy, and either one column a step or, for a value held, one more for the end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from returns.actuarial.payments import TIME_TOLERANCE
from returns.actuarial.rates import ASSUMPTIONS, rated_lives
from returns.actuarial.status import lives_of, share_after_guarantee, status_of, youngest_entrant
from returns.errors import InputError
from returns.lazy import cached_property
from returns.model.mortality import Mortality
from returns.model.policy import OPTIONAL_TERMS, Policy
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


@lru_cache(maxsize=256)
def a_step(yearly: Scale, per_year: int) -> Scale:
    """From rates of decrement a year."""
    return Scale(yearly.name, 1 - (1 - yearly.rates) ** (1 / per_year))


def first_step(duration: Amounts, per_year: int) -> Whole:
    """The duration in steps at which a projection begins: the next monthly date, or the nearest anniversary.

    The next date, not the nearest, so that the premiums projected are just those that the valuation counts.
    """
    whole = np.floor(duration + 0.5) if per_year == YEARLY else np.ceil((duration - TIME_TOLERANCE) * per_year)
    # A policy that has begun never goes back to its outset, where it would be sold again.
    return np.asarray(np.where(duration > TIME_TOLERANCE, np.maximum(whole, 1), whole), dtype=np.int64)


def last_step(policy: Policy, per_year: int, oldest_age: float) -> Whole:
    """The duration in steps at the end of the term or, failing that, of the mortality table."""
    years = np.ceil(oldest_age + 1 - youngest_entrant(policy))
    return np.asarray(np.minimum(policy.term, np.maximum(years, policy.guarantee)) * per_year, dtype=np.int64)


def horizon(policy: Policy, per_year: int, oldest_age: float) -> Whole:
    """The same, for the contract with any annuity into which it vests."""
    if policy.vests:
        policy = replace(policy, term=math.inf, guarantee=policy.term + np.maximum(policy.guarantee, 1))
    return last_step(policy, per_year, oldest_age)


def _column(term: Amounts, size: int) -> Floats:
    return term[:, None] if isinstance(term, np.ndarray) and term.shape == (size,) else np.full((size, 1), term)


def in_columns(policy: Policy) -> Policy:
    """An optional term that none of the policies has is left as it is."""
    figures = {
        name: figure
        for name, figure in vars(policy).items()
        if name not in ("type", "lives", "with_profits")
        and (name not in OPTIONAL_TERMS or figure is not OPTIONAL_TERMS[name])
    }
    size = max(getattr(figure, "size", 1) for figure in figures.values())
    columns: dict[str, Any] = {name: _column(figure, size) for name, figure in figures.items()}
    return replace(policy, **columns)


@dataclass(frozen=True)
class Timeline:
    """`policy` holds its figures as columns, so that they broadcast against the steps."""

    policy: Policy
    per_year: int
    first: Whole
    end: Whole
    steps: int
    horizon: Whole

    @classmethod
    def of(cls, policy: Policy, per_year: int, oldest_age: float) -> "Timeline":
        policy = in_columns(policy)
        first, end = first_step(policy.duration, per_year), last_step(policy, per_year, oldest_age)
        last = horizon(policy, per_year, oldest_age)
        return cls(policy, per_year, first, end, max(int((last - first).max()), 1), last)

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

    @cached_property
    def _lives(self) -> dict[object, Floats]:
        return {}

    def keep(self, key: object, work: Callable[[], Kept]) -> Kept:
        """Work something out once, however many projections of these policies ask for it."""
        if key not in self._kept:
            self._kept[key] = work()
        return self._kept[key]  # type: ignore[no-any-return]

    def apart(self) -> "Timeline":
        """The same timeline, for what is to be kept with this one. A cycle of references would hold on to memory."""
        twin = replace(self)
        vars(twin).update(_dates=self._dates, _lives=self._lives)
        return twin

    def on_terms(self, policy: Policy) -> "Timeline":
        """The same lives and dates."""
        other = replace(self, policy=policy)
        vars(other).update(_lives=self._lives)
        return other

    def altered(self, name: str, alter: Callable[[Policy], Policy]) -> "Timeline":
        """The same, kept under a name."""
        return self.keep(name, lambda: self.on_terms(alter(self.policy)))

    def on_lives(self, lives: Lives) -> "Timeline":
        """The whole benefit, while these survive. A first life keeps the reversion, on which its net premium rests."""
        reversion = self.policy.reversion if lives is Lives.FIRST_ALONE else 1.0
        return self.altered(lives, lambda policy: replace(policy, lives=lives, reversion=reversion))

    def for_cash(self) -> "Timeline":
        """Without any guaranteed annuity rate."""
        return self.altered("cash", lambda policy: replace(policy, annuity_per_cash=0.0))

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
        if np.any((lasting := share_after_guarantee(policy)) != 1):
            paid = np.where(self.duration < policy.guarantee * self.per_year, 1.0, lasting)
            return at_start * paid, at_end * paid
        return at_start, at_end

    def survival(self, mortality: Mortality) -> Floats:
        """The chance that the policy's status survives each step, given that it has survived so far."""
        if self.policy.lives in (Lives.JOINT, Lives.LAST_SURVIVOR):
            return self.keep(mortality, lambda: self._survival_of_two(mortality))
        return self.life_survival(mortality, second=self.policy.lives is Lives.SECOND_ALONE)

    def _survival_of_two(self, mortality: Mortality) -> Floats:
        x, y = self.life_survival(mortality, second=False), self.life_survival(mortality, second=True)
        if self.policy.lives is Lives.JOINT:
            return x * y
        first, second = (steps.survivorship(np.ones(len(self.first)), each) for each in (x, y))
        alive = first + self.policy.reversion * second * (1 - first)
        # As for one life, nothing is left to die after the end.
        return np.where(self.duration < self.end, share(alive[:, 1:], alive[:, :-1]), 1.0)

    def life_survival(self, mortality: Mortality, *, second: bool) -> Floats:
        mortality = status_of(self.policy, mortality).mortality
        if (key := (mortality, second)) not in self._lives:
            chances = self._chances(mortality, second, self.per_year if mortality.catastrophe else self.steps)
            if mortality.catastrophe:
                later = self.life_survival(replace(mortality, catastrophe=0.0), second=second)
                chances = np.hstack([chances, later[:, self.per_year :]])
            self._lives[key] = chances
        return self._lives[key]

    def _chances(self, mortality: Mortality, second: bool, most_steps: int) -> Floats:
        lives = rated_lives(mortality, lives_of(self.policy)[second], self.first.shape)
        length, assumption = min(most_steps, self.steps), ASSUMPTIONS[mortality.fractional_ages]
        chances, covered = steps.survival(lives, *self.span, length, self.per_year, assumption, mortality.catastrophe)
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
