"""The life, or the pair of lives, on which payments depend."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from returns.model.basis import in_deferment
from returns.model.mortality import Mortality
from returns.model.policy import Policy
from returns.model.vocabulary import Amounts, Flags, Lives, PolicyType


@dataclass(frozen=True)
class Life:
    """A life selected at `entry_age`. Improvement needs `entry_year`, in which 1 January 2020 is 2020.0."""

    entry_age: Amounts
    female: Flags = False
    entry_year: Amounts = math.nan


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


def status_of(policy: Policy, mortality: Mortality) -> Status:
    if policy.type is PolicyType.DEFERRED_ANNUITY:
        mortality = in_deferment(mortality)
    x = Life(policy.entry_age, policy.female, policy.entry_year)
    y = Life(policy.second_entry_age, policy.second_female, policy.entry_year)
    match policy.lives:
        case Lives.SINGLE:
            return single_life(mortality, x, policy.duration)
        case Lives.JOINT:
            return joint_life(mortality, x, y, policy.duration)
        case Lives.LAST_SURVIVOR:
            return last_survivor(mortality, x, y, policy.duration, policy.reversion)
