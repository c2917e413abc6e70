"""What an assessment finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from returns.engines.solvency.mcr import Mcr
from returns.engines.solvency.own_funds import OwnFunds
from returns.engines.solvency.scr import Scr
from returns.engines.solvency.time_value import TimeValue


@dataclass(frozen=True)
class BalanceSheet:
    """`recoverables` are after expected default. `deferred_tax` is a liability or, if negative, an asset."""

    investments: float
    recoverables: float
    best_estimate: float
    risk_margin: float
    transitional: float
    creditors: float
    subordinated_debt: float
    deferred_tax: float

    @property
    def technical_provisions(self) -> float:
        return self.best_estimate + self.risk_margin - self.transitional

    @property
    def excess_of_assets(self) -> float:
        liabilities = self.technical_provisions + self.creditors + self.subordinated_debt + self.deferred_tax
        return self.investments + self.recoverables - liabilities


@dataclass(frozen=True)
class Assessment:
    """With no asset register there are only the provisions and the life risks, and what needs assets is None."""

    policies: pd.DataFrame
    """Indexed by input row: `policy_id`, `class`, `count`, `best_estimate`, `guaranteed`, `discretionary`,
    `recoverable`, `capital_at_risk`, and the gross rise in the liability on each life risk and interest shock, under
    its name. A few risks have the net rise too. No time value is in them."""
    classes: pd.DataFrame
    """Indexed by class: `description`, `fund`, `line`, `has_guarantees`, `best_estimate`, `guaranteed`,
    `discretionary`, `time_value`, `recoverable`, `guaranteed_recoverable`, `expected_default`, `risk_margin`,
    `transitional`, `capital_at_risk`, `surrender_value`, `shareholder_transfers` and `profit_in_future_premiums`. The
    best estimate is before reinsurance, and is the guaranteed and discretionary benefits. The time value is among the
    discretionary. The recoverable is before expected default."""
    cash_flows: pd.DataFrame
    """Undiscounted, by `class` and `year` from 1: `guaranteed_benefits`, `discretionary_benefits`, `expenses` (with
    commission), `tax`, `premiums` and `reinsurance` (recoveries less their cost)."""
    stresses: pd.DataFrame
    """By `fund`, `module` and `part`: `assets` and `liabilities` exposed, `assets_after`, `liabilities_after_gross`,
    `liabilities_after_net`, the losses `gross` and `net`, and `stated_gross` and `stated_net`, which are inputs."""
    scr: Scr
    risk_margin: pd.DataFrame
    """By `year` from 0: `scr`, `weight`, `discount` and `cost`."""
    counterparties: pd.DataFrame
    """`name`, `fund`, `kind`, `exposure`, `default_probability` and `loss_given_default`."""
    holdings: pd.DataFrame | None = None
    """The asset register, with each holding's `solvency_value`."""
    falls: pd.DataFrame | None = None
    """In each holding's value, with a column for each market risk."""
    funds: Mapping[str, BalanceSheet] | None = None
    """With that of the shareholders."""
    balance_sheet: BalanceSheet | None = None
    own_funds: OwnFunds | None = None
    mcr: Mcr | None = None
    restrictions: Mapping[str, float] = field(default_factory=dict)
    """What is deducted from own funds for each ring-fenced fund."""
    time_value: TimeValue | None = None
    warnings: Sequence[str] = ()
