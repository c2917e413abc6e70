"""The named choices, spelt as users type them."""

from enum import StrEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Amounts: TypeAlias = float | Floats
"""One figure, or one for each policy of a block."""
Flags: TypeAlias = bool | NDArray[np.bool_]

MONTHLY, YEARLY = 12, 1
"""Steps a year, in a projection."""
CONTINUOUS = 0
"""The frequency of payments made continuously, and of claims paid at the moment of death."""


class PolicyType(StrEnum):
    WHOLE_LIFE = "whole life"
    ENDOWMENT = "endowment"
    PURE_ENDOWMENT = "pure endowment"
    TERM = "term"
    DECREASING_TERM = "decreasing term"
    ANNUITY = "annuity"
    DEFERRED_ANNUITY = "deferred annuity"
    UNIT_LINKED = "unit linked"
    UNITISED = "unitised with profits"


PAYS_ON_DEATH = (PolicyType.WHOLE_LIFE, PolicyType.ENDOWMENT, PolicyType.TERM, PolicyType.DECREASING_TERM)
PAYS_AT_MATURITY = (PolicyType.ENDOWMENT, PolicyType.PURE_ENDOWMENT)
ANNUITIES = (PolicyType.ANNUITY, PolicyType.DEFERRED_ANNUITY)
HAS_UNITS = (PolicyType.UNIT_LINKED, PolicyType.UNITISED)
SAVINGS = (PolicyType.WHOLE_LIFE, *PAYS_AT_MATURITY, PolicyType.DEFERRED_ANNUITY)
"""Those without units that build up a value, and so may be made paid up."""


class Status(StrEnum):
    IN_FORCE = "in force"
    PAID_UP = "paid up"
    LAPSED = "lapsed"
    SURRENDERED = "surrendered"
    MATURED = "matured"
    EXPIRED = "expired"
    DEAD = "dead"
    CANCELLED = "cancelled"


class Lives(StrEnum):
    SINGLE = "single"
    JOINT = "joint life"
    LAST_SURVIVOR = "last survivor"
    FIRST_ALONE = "first life surviving"
    SECOND_ALONE = "second life surviving"


WIDOWED = (Lives.FIRST_ALONE, Lives.SECOND_ALONE)
"""A last survivor contract on which one life has died."""
TO_THE_SECOND_DEATH = (Lives.LAST_SURVIVOR, *WIDOWED)


class Method(StrEnum):
    NET_PREMIUM = "net premium"
    GROSS_PREMIUM = "gross premium"
    BONUS_RESERVE = "bonus reserve"


class FractionalAges(StrEnum):
    """How deaths fall within a year."""

    UNIFORM = "uniform"
    CONSTANT_FORCE = "constant force"
    BALDUCCI = "balducci"


class AgeDefinition(StrEnum):
    """How the age at entry follows from the dates of birth and of entry."""

    EXACT = "exact"
    NEAREST = "nearest birthday"
    LAST = "last birthday"
    NEXT = "next birthday"


class Category(StrEnum):
    LIFE = "life"
    PENSIONS = "pensions"


class Territory(StrEnum):
    UK = "UK"
    OVERSEAS = "overseas"


class BonusKind(StrEnum):
    COMPOUND = "compound"
    SIMPLE = "simple"


class PaidUpRule(StrEnum):
    BY_VALUE = "by value"
    PROPORTIONATE = "proportionate"
