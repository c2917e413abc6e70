"""The life, or the pair of lives, on which payments depend."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from returns.model.basis import in_deferment
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.vocabulary import WIDOWED, Amounts, Flags, Lives, PolicyType


@dataclass(frozen=True)
class Life:
    """A life selected at `entry_age`. Improvement needs `entry_year`, in which 1 January 2020 is 2020.0."""

    entry_age: Amounts
    female: Flags = False
    entry_year: Amounts = math.nan
    smoker: Flags = False
    extra_mortality: Amounts = 0.0
    age_rating: Amounts = 0.0
    years_selected: Amounts = 0.0


class Part(NamedTuple):
    """A weight, and lives that must all survive."""

    weight: Amounts
    lives: tuple[Life, ...]


@dataclass(frozen=True)
class Status:
    """A weighted sum of joint lives, all alive `duration` years after entry."""

    mortality: Mortality
    parts: tuple[Part, ...]
    duration: Amounts = 0.0


def single_life(mortality: Mortality, x: Life, duration: Amounts = 0.0) -> Status:
    return Status(mortality, (Part(1.0, (x,)),), duration)


def joint_life(mortality: Mortality, x: Life, y: Life, duration: Amounts = 0.0) -> Status:
    """Fails on the first death. The lives are independent."""
    return Status(mortality, (Part(1.0, (x, y)),), duration)


def last_survivor(mortality: Mortality, x: Life, y: Life, duration: Amounts = 0.0, reversion: Amounts = 1.0) -> Status:
    """Fails on the second death: x + y - xy. After x dies, only the share `reversion` is paid to y."""
    return Status(mortality, (Part(1.0, (x,)), Part(reversion, (y,)), Part(-reversion, (x, y))), duration)


def reverts_in_part(policy: Policy) -> bool:
    return policy.lives is Lives.LAST_SURVIVOR and bool(np.any((policy.reversion > 0) & (policy.reversion < 1)))


def on_the_books(policy: Policy) -> Policy:
    """The policy as its expenses see it: a survivor costs as much to pay, however little of the annuity reverts."""
    return replace(policy, reversion=np.ceil(policy.reversion)) if reverts_in_part(policy) else policy


def lives_of(policy: Policy) -> tuple[Life, Life]:
    """The first and the second, whether or not there are two."""
    p = policy
    return (
        Life(p.entry_age, p.female, p.entry_year, p.smoker, p.extra_mortality, p.age_rating, p.years_selected),
        Life(
            p.second_entry_age, p.second_female, p.entry_year,
            p.second_smoker, p.second_extra_mortality, p.second_age_rating, p.years_selected,
        ),
    )  # fmt: skip


def status_of(policy: Policy, mortality: Mortality) -> Status:
    if policy.type is PolicyType.DEFERRED_ANNUITY:
        mortality = in_deferment(mortality)
    x, y = lives_of(policy)
    match policy.lives:
        case Lives.SINGLE | Lives.FIRST_ALONE:
            return single_life(mortality, x, policy.duration)
        case Lives.SECOND_ALONE:
            return single_life(mortality, y, policy.duration)
        case Lives.JOINT:
            return joint_life(mortality, x, y, policy.duration)
        case Lives.LAST_SURVIVOR:
            return last_survivor(mortality, x, y, policy.duration, policy.reversion)


def youngest_entrant(policy: Policy) -> Amounts:
    """The lower age at entry, after any rating."""
    first = policy.entry_age + policy.age_rating
    return first if policy.lives is Lives.SINGLE else np.fmin(first, policy.second_entry_age + policy.second_age_rating)


def as_written(policy: Policy) -> Policy:
    """With both lives alive, if one has died since."""
    return replace(policy, lives=Lives.LAST_SURVIVOR) if policy.lives in WIDOWED else policy


def share_after_guarantee(policy: Policy) -> Amounts:
    """A second life gets the whole annuity until its guarantee ends, and only then the part that reverts."""
    if policy.lives is not Lives.SECOND_ALONE or policy.type is not PolicyType.ANNUITY:
        return 1.0
    return np.where(policy.duration < policy.guarantee, policy.reversion, 1.0)


def left_to_second_life(policy: Policy) -> Policy:
    """A last survivor contract if the first life were to die now."""
    alone = replace(policy, lives=Lives.SECOND_ALONE)
    guaranteed = policy.type is PolicyType.ANNUITY and policy.duration < policy.guarantee
    share = np.where(guaranteed, 1.0, policy.reversion)
    amounts = ("sum_assured", "bonus", "premium", "stated_net_premium", "guaranteed_value")
    return replace(alone, **{name: getattr(policy, name) * share for name in amounts})
