"""An office's year under IFRS 17, by fund and by class."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from returns.checks import Check
from returns.engines.ifrs17.risk_adjustment import RiskAdjustment
from returns.model.ifrs17.groups import Group, Standing
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.years import Item
from returns.model.vocabulary import Floats


@dataclass(frozen=True)
class FundBalance:
    """Liabilities are positive, and net of reinsurance held."""

    assets: float = 0.0
    """At market value."""
    creditors: float = 0.0
    pv: float = 0.0
    """With the time value of guarantees, and the allowance for reinsurers' default."""
    risk_adjustment: float = 0.0
    csm: float = 0.0
    investment_contracts: float = 0.0
    estate: float = 0.0
    """The policyholders' share of it."""
    time_value: float = 0.0
    expected_default: float = 0.0
    """These two are parts of `pv`."""
    unattributable_expenses: float = 0.0
    """The present value of those to come on insurance contracts, after tax relief. It is in no liability."""
    tax_on_treaties: float = 0.0
    """What the treaties would be worth more, if they were discounted after tax as the other methods have them."""
    on_groups_curves: float = 0.0
    """What `pv` has more because a policy that has changed class keeps its group's illiquidity premium."""

    @property
    def surplus(self) -> float:
        """Before the policyholders' share of it."""
        return self.assets - self.creditors - self.pv - self.risk_adjustment - self.csm - self.investment_contracts

    @property
    def equity(self) -> float:
        return self.surplus - self.estate


@dataclass(frozen=True)
class ClassResult:
    """The whole result, net of reinsurance, before tax and before the policyholders' share of the estate."""

    fund: str
    service_result: float = 0.0
    finance_expense: float = 0.0
    """That which is in profit."""
    investment_return: float = 0.0
    """On its units or, with none, on assets equal to its liabilities. It is part of the fund's."""
    investment_contracts: float = 0.0
    """Their deposits, less their withdrawals, their expenses and the rise in their value."""

    @property
    def result(self) -> float:
        return self.service_result - self.finance_expense + self.investment_return + self.investment_contracts


@dataclass(frozen=True)
class FundResult:
    """Each line is from the books or the measurement. Profit, OCI and capital should be the rise in equity."""

    service_result: float = 0.0
    finance_expense: float = 0.0
    investment_contracts: float = 0.0
    investment_return: float = 0.0
    other_income: float = 0.0
    other_expenses: float = 0.0
    """With those that are not attributable to a portfolio."""
    tax: float = 0.0
    """The ledger's, less what is chargeable to policyholders and so within the service result."""
    between_funds: float = 0.0
    """From policies that have moved to a class of another fund than their group's. It totals nil."""
    rise_in_estate: float = 0.0
    oci: float = 0.0
    """Income is positive."""
    capital: float = 0.0
    """Capital and transfers received, less dividends and transfers paid."""

    @property
    def profit(self) -> float:
        """After tax."""
        insurance = self.service_result - self.finance_expense + self.investment_contracts + self.between_funds
        others = self.investment_return + self.other_income - self.other_expenses - self.tax
        return insurance + others - self.rise_in_estate


@dataclass(frozen=True)
class Carried:
    """A group at the valuation date."""

    group: Group
    standing: Standing
    unit_growth: Floats | None = None
    """For linked business, the return expected on its units in each later year."""


@dataclass(frozen=True)
class OfficeYear:
    """`closing`, `opening` and `funds` are by fund, the shareholders' included.

    Where `lacking` names anything, there is only the closing position: `opening` is None, and `funds`, `classes` and
    `measured` are empty. With no asset register the closing `assets` are nil, and `has_assets` is False.
    """

    year: int
    closing: Mapping[str, FundBalance]
    opening: Mapping[str, FundBalance] | None
    funds: Mapping[str, FundResult]
    classes: Mapping[str, ClassResult]
    lacking: Sequence[str]
    has_assets: bool
    carried: Mapping[str, Carried]
    members: "pd.Categorical[str]"
    """The group of each closing policy. It is missing for one that has not begun."""
    risk: RiskAdjustment
    cost_of_capital: float
    """As given, or as the risk adjustment stated implies."""
    estimated: Sequence[str]
    """The groups whose first balances this run estimated by fair value."""
    measured: Sequence[Measured] = ()
    items: Sequence[Item] = ()
    shared: pd.DataFrame | None = None
    """The year's books by `item`, `class` and `group`: the `amount`, and the `investment` component within it."""
    new_contracts: pd.DataFrame | None = None
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()

    @property
    def profit(self) -> float:
        return sum(each.profit for each in self.funds.values())

    @property
    def oci(self) -> float:
        return sum(each.oci for each in self.funds.values())

    @property
    def equity(self) -> float:
        return sum(each.equity for each in self.closing.values())
