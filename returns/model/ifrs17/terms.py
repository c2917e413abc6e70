"""What the user states for IFRS 17, beyond the office's own sheets."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from returns.model.ifrs17.groups import Model, StatedGroup
from returns.model.office import Office
from returns.model.scale import Scale
from returns.model.solvency.inputs import SolvencyInput

INVESTMENT_CONTRACTS = "Investment contracts"
"""In place of a group, for a policy that is outside the standard."""
GROUP = "ifrs17_group"
"""The column of a portfolio that has the group given on a policy's own row."""


@dataclass(frozen=True)
class ClassTerms:
    """With every default filled in."""

    portfolio: str
    model: Model
    investment_contracts: bool | None = None
    """Whether they are outside the standard. If None, a linked policy is when it has no cover or guarantee."""
    illiquidity_premium: float = 0.0
    opening_illiquidity_premium: float = 0.0
    oci: bool = False
    deferment_weight: float | None = None
    """Coverage units for each 1 a year of an annuity that is still deferred."""
    time_value: float | None = None
    opening_time_value: float | None = None
    origin: str = ""


@dataclass(frozen=True)
class Terms:
    """`classes` has an entry for every class, and `estate_shares` for every long-term fund."""

    classes: Mapping[str, ClassTerms]
    estate_shares: Mapping[str, float]
    """The policyholders' share of what a fund holds beyond its liabilities."""
    cost_of_capital: float
    opening_cost_of_capital: float
    fair_value_cost: float
    """The cost of capital that a buyer of the business would charge."""
    safe_multiple: float
    """A new contract whose margin is so many times its risk adjustment is unlikely to become onerous."""
    risk_adjustment: float | None = None
    opening_risk_adjustment: float | None = None
    """The office's, before reinsurance. Each takes the place of the cost of capital at its date."""
    attributable_overheads: float = 1.0
    attributable_acquisition: float = 1.0
    merge_cohorts: bool = False
    groups: Mapping[str, StatedGroup] = field(default_factory=dict)
    left_blank: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For each of those, the fields of its Group that its row does not give, and which its policies then decide."""


@dataclass(frozen=True)
class StatedMembers:
    """For each row of a portfolio, the group that the user gives it. Missing where there is none."""

    closing: "pd.Categorical"
    opening: "pd.Categorical | None" = None


@dataclass(frozen=True)
class OfficeInput:
    """The curves are spot rates by month, before any illiquidity premium."""

    solvency: SolvencyInput
    terms: Terms
    members: StatedMembers
    curve: Scale
    opening_curve: Scale | None = None
    states_solvency: bool = True
    """False where the regime or the curve in `solvency` only stands in for one that was not given."""

    @property
    def office(self) -> Office:
        return self.solvency.office

    @property
    def year(self) -> int:
        """The financial year, named for the calendar year in which it ends."""
        date = self.office.closing.date
        return date.year if date else 0
