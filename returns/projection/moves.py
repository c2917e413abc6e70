"""The ways in which a policy stays in force on other terms: a first death, being made paid up, and vesting."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from returns.actuarial.benefits import annuity_at_vesting
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.scale import Scale
from returns.model.vocabulary import WIDOWED, Amounts, Floats, PaidUpRule, PolicyType
from returns.projection.benefits import END, ConventionalBenefits
from returns.projection.factors import Factors
from returns.projection.timeline import Mask, Timeline, a_step, in_columns, share


@dataclass(frozen=True)
class Arrivals:
    """The numbers that come from another state in each step, and the asset shares that they bring.

    They enter at the step's start, or join on a first death within it.
    """

    entering: Amounts = 0.0
    joining: Amounts = 0.0
    shares_entering: Amounts = 0.0
    shares_joining: Amounts = 0.0
    scale: Amounts = 1.0
    """As in ConventionalBenefits."""
    kept: dict[object, Any] = field(default_factory=dict)
    """What has been worked out for policies of that scale."""


class FirstDeaths(NamedTuple):
    """While both lives are alive, the chance in each step that the contract goes on with only one."""

    first_survives: Floats
    second_survives: Floats


def first_deaths(timeline: Timeline, mortality: Mortality) -> FirstDeaths:
    """With no reversion, the first life's death ends the contract."""
    px, py = (timeline.life_survival(mortality, second=second) for second in (False, True))
    return FirstDeaths(px * (1 - py), (1 - px) * py * (timeline.policy.reversion > 0))


def survival_of_either(timeline: Timeline, mortality: Mortality) -> Floats:
    """The chance that a contract on which both are alive goes on through each step."""
    px, py = (timeline.life_survival(mortality, second=second) for second in (False, True))
    return px + (1 - px) * py * (timeline.policy.reversion > 0)


class PaidUp(NamedTuple):
    """At each step's end, the share that stop their premiums, and the part of the sum and bonuses that they keep."""

    rate: Floats
    part_kept: Floats


def paying_nothing(policy: Policy) -> Policy:
    return replace(policy, premium=0.0, stated_net_premium=math.nan, guaranteed_value=0.0)


def without_premiums(timeline: Timeline) -> Timeline:
    return timeline.altered("paid up", paying_nothing)


def paid_until(timeline: Timeline) -> Floats:
    """At each date, the duration at which the next premium would fall due."""
    period = timeline.period(timeline.policy.frequency)[:, None]
    return np.asarray(np.ceil((timeline.first + np.arange(timeline.steps + 1)) / period) * period)


def has_premiums_to_pay(timeline: Timeline) -> Mask:
    """At each date."""
    return np.asarray((timeline.policy.premium > 0) & (paid_until(timeline) < timeline.premiums_stop))


def may_become_paid_up(paying: ConventionalBenefits) -> Mask:
    return has_premiums_to_pay(paying.timeline) & paying.has_value


def paid_up(paying: ConventionalBenefits, part_kept: Floats, yearly_rate: Scale) -> PaidUp:
    timeline = paying.timeline
    able = may_become_paid_up(paying)[:, END]
    rate = timeline.scale(a_step(yearly_rate, timeline.per_year))
    return PaidUp(np.where(able & (part_kept > 0), rate, 0.0), part_kept)


def part_kept(paying: ConventionalBenefits) -> Floats:
    """At each date."""
    timeline, policy = paying.timeline, paying.timeline.policy
    if paying.surrender.paid_up is PaidUpRule.PROPORTIONATE:
        bonus = paying.bonus
        paid = np.clip(paid_until(timeline) / np.maximum(timeline.premiums_stop, 1), 0, 1)
        return share(paid * policy.sum_assured + bonus, policy.sum_assured + bonus)
    # The surrender value buys a policy with the same surrender value.
    nothing, whole = (
        replace(paying, timeline=without_premiums(timeline), scale=scale).surrender_values for scale in (0.0, 1.0)
    )
    return share(np.maximum(paying.surrender_values - nothing, 0.0), whole - nothing)


@dataclass(frozen=True)
class Vesting:
    """For each policy. `cash` is for 1 of benefit, and `value` is what the pass counts that 1 as at the term.

    A deferred annuity's is the cost of the cash and the annuity that are taken, on the valuation basis. A guaranteed
    annuity rate applies to the whole payout, terminal bonus included, so there it is the cash.
    """

    taking_cash: Amounts
    cash: Amounts
    value: Floats

    @classmethod
    def of(cls, factors: Factors, take_up: float | None) -> "Vesting":
        options = factors.options
        taking_cash = (
            np.where(options.takes_cash, 1.0, 0.0) if take_up is None else np.where(options.cash > 0, take_up, 0.0)
        )
        if factors.timeline.policy.type is not PolicyType.DEFERRED_ANNUITY:
            return cls(taking_cash, options.cash, np.asarray(options.cash))
        return cls(
            taking_cash, options.cash, np.asarray(taking_cash * options.cash + (1 - taking_cash) * options.annuity)
        )

    @property
    def share_paid(self) -> Floats:
        return share(self.taking_cash * self.cash, self.value)


def once_vested(timeline: Timeline) -> Timeline:
    """The annuity, as a policy that enters when the deferment ends. It is without profits."""
    policy, term = timeline.policy, timeline.policy.term
    basic = policy.sum_assured * annuity_at_vesting(policy)
    kept = (
        "lives", "female", "second_female", "smoker", "second_smoker", "extra_mortality", "second_extra_mortality",
        "age_rating", "second_age_rating", "annuity_frequency", "in_arrears", "guarantee", "escalation", "index_floor",
        "index_cap", "reinsured",
    )  # fmt: skip
    annuity = Policy(
        PolicyType.ANNUITY,
        entry_age=policy.entry_age + term,
        second_entry_age=policy.second_entry_age + term,
        entry_year=policy.entry_year + term,
        years_selected=term,
        duration=policy.duration - term,
        sum_assured=np.where(basic > 0, basic, 1.0),
        reversion=1.0 if policy.lives in WIDOWED else policy.reversion,
        indexed=policy.indexed_in_payment,
        **{name: getattr(policy, name) for name in kept},
    )
    first, end = np.minimum(timeline.first - timeline.end, 0), timeline.horizon - timeline.end
    return Timeline(in_columns(annuity), timeline.per_year, first, end, timeline.steps, end)
