"""What an office published, and what the independent actuary brings to it. A figure that is not known is NaN."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import pandas as pd

from returns.model.basis import Basis
from returns.model.vocabulary import HAS_UNITS, Lives, PolicyType

USUAL_MATURITY_AGE, USUAL_ANNUITY_START_AGE = 60.0, 65.0
TERM_ASSURANCES = (PolicyType.TERM, PolicyType.DECREASING_TERM)
LISTED_BY_AGE = (PolicyType.WHOLE_LIFE, PolicyType.ANNUITY)
MISCELLANEOUS = "miscellaneous"
CARRIED_TYPES = (*HAS_UNITS, MISCELLANEOUS)
"""The returns say too little about these for anyone else to value them (Macdonald 2.3 and 2.4)."""


class Side(StrEnum):
    BENEFITS = "benefits"
    PREMIUMS = "premiums"


class Spread(StrEnum):
    """How a band of Schedule 5 is shared among its years."""

    FITTED = "fitted"
    SMOOTH = "smooth"
    EVEN = "even"


class Updater(StrEnum):
    AVERAGE_AGE = "average age"
    PREMIUM_RATIO = "reserve to premium ratio"
    VALUE_RATIO = "value ratio"


class AssetKind(StrEnum):
    FIXED_INTEREST = "fixed interest"
    EQUITIES = "equities"
    PROPERTY = "property"
    CASH = "cash"
    LINKED = "linked"
    OTHER = "other"


class Band(NamedTuple):
    """Whole years, both ends included. An open end is infinite."""

    low: float
    high: float


@dataclass(frozen=True)
class Summary:
    """One class in one year's Schedule 4. `basis` is None only for a type that is carried at the office's figure."""

    year: int
    name: str
    type: str
    basis: Basis | None
    with_profits: bool
    lives: Lives | None
    female_share: float
    maturity_age: float
    benefit_amount: float
    benefit_value: float
    premium_amount: float
    premium_value: float
    net_premium_amount: float
    net_premium_value: float
    net_liability: float

    @property
    def assumed_maturity_age(self) -> float:
        return USUAL_MATURITY_AGE if math.isnan(self.maturity_age) else self.maturity_age

    @property
    def values_office_premiums(self) -> bool:
        return not math.isnan(self.premium_value)


@dataclass(frozen=True)
class ValuedSchedule:
    """A class's Schedule 5, known only by its value on one basis."""

    basis: Basis
    benefit_value: float
    premium_value: float


@dataclass(frozen=True)
class ClassNotes:
    """What the actuary knows or assumes about a class beyond the schedules. None leaves a choice to the program."""

    frequency: int = 1
    in_arrears: bool = False
    guarantee: float = 0.0
    escalation: float = 0.0
    reversion: float = 1.0
    loan_rate: float = 0.0
    premiums_cease_at: float = math.inf
    implied_ages: bool | None = None
    spread: Spread = Spread.FITTED
    original_terms: tuple[int, ...] = ()
    launched: int | None = None
    updater: Updater | None = None
    annuity_start_age: float | None = None

    @property
    def assumed_annuity_start_age(self) -> float:
        return USUAL_ANNUITY_START_AGE if self.annuity_start_age is None else self.annuity_start_age


@dataclass(frozen=True)
class PublishedClass:
    """Each mapping is by year. `groups` are Schedule 5's rows, from `low` to `high` in age or unexpired term."""

    name: str
    summaries: Mapping[int, Summary]
    groups: Mapping[int, pd.DataFrame]
    valued: Mapping[int, Sequence[ValuedSchedule]]
    notes: ClassNotes
    independent_basis: Basis | None


@dataclass(frozen=True)
class OpinionSettings:
    """`asset_interest` is None where nothing settles it, and `shareholders_share` for a mutual."""

    asset_interest: float | None
    income_growth: float
    shareholders_share: float | None
    new_business_margin: float
    new_business_years: float


@dataclass(frozen=True)
class Published:
    """An office's returns over the years. A table that was not given is empty."""

    name: str
    classes: Sequence[PublishedClass]
    assets: pd.DataFrame
    accounts: pd.DataFrame
    units: pd.DataFrame
    settings: OpinionSettings

    @property
    def years(self) -> list[int]:
        return sorted({year for each in self.classes for year in each.summaries})


def basis_name(basis: Basis) -> str:
    """Everything in a basis that bears on the value of guaranteed benefits and premiums."""

    def tables(interest: float, after_vesting: bool) -> str:
        mortality = basis.mortality_after_vesting if after_vesting else basis.mortality
        names = [
            f"{each} improving by {each.improvement.name} from {each.improvement.base_year:g}"
            if each.improvement
            else str(each)
            for each in (mortality.male, mortality.female)
        ]
        return f"{' and '.join(dict.fromkeys(names))} at {interest * 100:.6g}%"

    stages = dict.fromkeys([tables(basis.interest, False), tables(basis.interest_after_vesting, True)])
    timing = {1: "", 0: ", claims paid at once"}.get(basis.claim_frequency, f", claims {basis.claim_frequency} a year")
    return ", then ".join(stages) + timing
