"""The terms of a policy."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from returns.model.vocabulary import Amounts, Flags, Lives, PolicyType


@dataclass(frozen=True)
class Policy:
    """One policy or, where the fields are arrays, a block of policies of one type.

    Terms and durations are years from entry. For annuities `sum_assured` is the annuity a year now, and a deferred
    annuity's `term` is its deferment.
    """

    type: PolicyType
    entry_age: Amounts
    sum_assured: Amounts
    term: Amounts = math.inf
    duration: Amounts = 0.0
    premium: Amounts = 0.0
    premium_term: Amounts = math.inf
    frequency: Amounts = 1
    bonus: Amounts = 0.0
    with_profits: bool = False
    female: Flags = False
    entry_year: Amounts = math.nan
    lives: Lives = Lives.SINGLE
    second_entry_age: Amounts = math.nan
    second_female: Flags = False
    reversion: Amounts = 1.0
    annuity_frequency: Amounts = 1
    in_arrears: Flags = False
    guarantee: Amounts = 0.0
    escalation: Amounts = 0.0
    cash_per_annuity: Amounts = 0.0
    loan_rate: Amounts = 0.0
    reinsured: Amounts = 0.0
    guaranteed_value: Amounts = 0.0
    """The most that is guaranteed on surrender within the next twelve months."""
    unit_value: Amounts = 0.0
    capital_value: Amounts = 0.0
    """The bid values of accumulation units and of capital units."""
    asset_share: Amounts = math.nan

    # A portfolio leaves out any of these that none of its policies has.
    smoker: Flags = False
    extra_mortality: Amounts = 0.0
    age_rating: Amounts = 0.0
    second_smoker: Flags = False
    second_extra_mortality: Amounts = 0.0
    second_age_rating: Amounts = 0.0
    years_selected: Amounts = 0.0
    """Before entry. The life of an annuity that has vested was selected when the deferment began."""
    stated_net_premium: Amounts = math.nan
    refund_rate: Amounts = math.nan
    """The interest on premiums that are returned on death, if they are."""
    premiums_paid: Amounts = 0.0
    """What would be returned now, where the `premium` is nil and so cannot say."""
    annuity_per_cash: Amounts = 0.0
    """The guaranteed annuity rate."""
    indexed: Flags = False
    indexed_in_payment: Flags = False
    """Of the annuity into which the policy vests."""
    premium_indexation: Amounts = 0.0
    """The premium's rise, as a multiple of that in prices."""
    index_floor: Amounts = -math.inf
    index_cap: Amounts = math.inf
    risk_reinsured: Amounts = 0.0
    """The share of the sum at risk that is reinsured on risk premiums."""
    treaties: Amounts = 0.0
    """Those of its class that cover it: 1 for the first, plus 2 for the second, 4 for the third and so on."""

    @property
    def vests(self) -> bool:
        """Whether it may go on as an annuity after its term. The policies of a block are alike in this."""
        return self.type is PolicyType.DEFERRED_ANNUITY or bool(np.any(self.annuity_per_cash))

    def as_block(self) -> "Policy":
        """One policy as a block of one."""
        alike = ("type", "lives", "with_profits")
        arrays: dict[str, Any] = {name: np.atleast_1d(value) for name, value in vars(self).items() if name not in alike}
        return replace(self, **arrays)

    def take(self, rows: NDArray[np.intp]) -> "Policy":
        """Some of the policies of a block."""
        return replace(self, **{name: value[rows] for name, value in vars(self).items() if np.ndim(value)})


_DEFAULTS = {each.name: each.default for each in fields(Policy)}
OPTIONAL_TERMS: dict[str, Any] = dict(list(_DEFAULTS.items())[list(_DEFAULTS).index("smoker") :])
"""With what each is taken to be where a portfolio leaves it out."""
