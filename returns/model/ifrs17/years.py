"""What is known of a group's year, and of the entity's items that belong to no group."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate
from returns.model.ifrs17.groups import Group, Standing


@dataclass(frozen=True)
class NewContracts:
    """Recognised at `estimate.as_at`, the year's start or a time within it, before that day's cash flows."""

    estimate: Estimate
    curve: Curve
    """Current at that time. A new group locks in the curve of its earliest contracts."""


@dataclass(frozen=True)
class Actual:
    """What happened in the year, at face value."""

    premiums: float = 0.0
    acquisition: float = 0.0
    claims: float = 0.0
    """Incurred in the year, paid or not, with their investment component."""
    investment: float = 0.0
    expenses: float = 0.0
    units: float | None = None
    """None: as expected."""
    outstanding: float = 0.0
    """Claims and expenses of this or any earlier year that are unpaid at its end."""
    past_service: float = 0.0
    """The rise in the cost of claims incurred in earlier years."""
    premium_experience: float = 0.0
    """The part of actual less expected premiums that is for current or past service. The rest adjusts the CSM."""


@dataclass(frozen=True)
class GroupYear:
    """Whatever is None went as expected."""

    year: int
    new: Sequence[NewContracts] = ()
    actual: Actual | None = None
    financial: CashFlows | None = None
    """The expected flows, new contracts' too, after financial changes alone. It may leave out the year's own."""
    closing: Estimate | None = None
    """As at `year`, after all changes. Any change in its time value counts as financial."""
    curve: Curve | None = None
    """Current at the year's end."""
    investment_return: float = 0.0
    """At fair value, on the group's assets. Under the variable fee approach, these are the underlying items."""
    investment_oci: float = 0.0
    """The part of that return which is in other comprehensive income."""
    other_expenses: float = 0.0
    """Not attributable to the portfolio, and so outside the service result."""
    accretion: Curve | None = None
    """For a new group: see `Balances.accretion`."""
    origin: str = ""


@dataclass(frozen=True)
class History:
    """A group's consecutive years. With no `opening`, the first of them has its first contracts."""

    group: Group
    opening: Standing | None
    years: Sequence[GroupYear]


class Line(StrEnum):
    """Of the entity's statements. Each is positive as its name reads."""

    INVESTMENT_RETURN = "investment return"
    """All that is in profit, including that on underlying items."""
    INVESTMENT_OCI = "investment return in OCI"
    OTHER_INCOME = "other income"
    OTHER_EXPENSES = "other expenses"
    ESTATE_RISE = "rise in the policyholders' share of the estate"
    TAX = "tax"
    CAPITAL = "capital paid in, less dividends"
    ASSETS = "assets"
    """This and those below are balances at the year's end. The opening ones are those of the year before."""
    OTHER_LIABILITIES = "other liabilities"
    ESTATE = "policyholders' share of the estate"


@dataclass(frozen=True)
class Item:
    """An amount of the entity's. A line may have many, and `explain` lists them."""

    year: int
    line: Line
    label: str
    amount: float
    origin: str = ""
