"""The risks of the standard formula, and the lines of business."""

from enum import StrEnum
from typing import NamedTuple

REMAINING = "remaining part"
"""All of an insurer that is not ring-fenced."""


class Line(StrEnum):
    WITH_PROFITS = "with profits"
    LINKED = "linked"
    OTHER = "other life"


class Module(StrEnum):
    MARKET = "market"
    DEFAULT = "default"
    LIFE = "life"
    HEALTH = "health"
    NON_LIFE = "non-life"


class LifeRisk(StrEnum):
    MORTALITY = "mortality"
    LONGEVITY = "longevity"
    DISABILITY = "disability"
    EXPENSE = "expense"
    REVISION = "revision"
    LAPSE_UP = "lapse up"
    LAPSE_DOWN = "lapse down"
    MASS_LAPSE = "mass lapse"
    CATASTROPHE = "catastrophe"


class MarketRisk(StrEnum):
    """Each foreign currency adds two more, named by `currency_risk`."""

    INTEREST_UP = "interest up"
    INTEREST_DOWN = "interest down"
    EQUITY_TYPE_1 = "equity type 1"
    EQUITY_TYPE_2 = "equity type 2"
    INFRASTRUCTURE_PROJECTS = "infrastructure projects"
    INFRASTRUCTURE_COMPANIES = "infrastructure companies"
    PROPERTY = "property"
    SPREAD = "spread"
    CONCENTRATION = "concentration"


class DefaultRisk(StrEnum):
    TYPE_1 = "type 1"
    TYPE_2 = "type 2"


def currency_risk(currency: str, *, rises: bool) -> str:
    return f"currency {'up' if rises else 'down'} {currency}"


class Risk(NamedTuple):
    """Health and non-life have one part, "total"."""

    module: Module
    part: str


class Loss(NamedTuple):
    """A fall in assets less liabilities; a gain is negative. `net` is after discretionary benefits have responded."""

    gross: float = 0.0
    net: float = 0.0
