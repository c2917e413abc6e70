"""What the user states for a solvency assessment, beyond the office's own sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from returns.model.solvency.risks import Loss, Risk


@dataclass(frozen=True)
class ClassTerms:
    future_premiums: bool | None = None
    """Whether they are within the boundary. If None, they are unless a linked policy has no cover or guarantee."""
    reviewed_every: float | None = None
    """Years from entry between the dates at which the office may cancel or fully reprice. Cover ends at the next."""
    managed_fund: bool = False
    """Group pension fund management, which has the greater mass lapse."""
    asset_share_paid: float | None = None
    """In place of the experience's, and of its scales of terminal bonus."""


@dataclass(frozen=True)
class FundTerms:
    ring_fenced: bool = False
    matching_adjustment: float = 0.0
    transitional: float = 0.0
    """The deduction from technical provisions."""
    time_value: float | None = None
    """Of guarantees, in place of scenarios."""
    opening_time_value: float | None = None
    opening_transitional: float = 0.0
    opening_matching_adjustment: float | None = None
    origin: str = ""


@dataclass(frozen=True)
class Counterparty:
    """A reinsurer or a bank. With no credit quality step it is unrated."""

    step: int | None = None
    solvency_ratio: float | None = None
    is_bank: bool = False
    collateral: float = 0.0
    """After the adjustment for its risk."""


class CapitalKind(StrEnum):
    ORDINARY_SHARES = "ordinary shares"
    SHARE_PREMIUM = "share premium"
    MEMBERS_FUNDS = "members' funds"
    SURPLUS_FUNDS = "surplus funds"
    PREFERENCE_SHARES = "preference shares"
    SUBORDINATED_DEBT = "subordinated debt"
    CALLABLE = "callable capital"


class Tier(StrEnum):
    UNRESTRICTED = "1"
    RESTRICTED = "1 restricted"
    TWO = "2"
    THREE = "3"


@dataclass(frozen=True)
class CapitalItem:
    """Subordinated debt is a liability of the balance sheet, and callable capital is not on it."""

    name: str
    kind: CapitalKind
    tier: Tier
    amount: float
    opening_amount: float | None = None
    origin: str = ""


@dataclass(frozen=True)
class StatedCharge:
    """One that is not computed. It is added to the loss on that risk."""

    fund: str
    risk: Risk
    loss: Loss
    origin: str = ""
    opening_loss: Loss | None = None


@dataclass(frozen=True)
class Terms:
    """`classes` and `funds` have an entry for every class and every long-term fund."""

    classes: Mapping[str, ClassTerms]
    funds: Mapping[str, FundTerms]
    currency: str = "GBP"
    """Its three-letter code."""
    reinsurers: Mapping[str, Counterparty] = field(default_factory=dict)
    capital: Sequence[CapitalItem] = ()
    charges: Sequence[StatedCharge] = ()
    symmetric_adjustment: float = 0.0
    tax_rate: float = 0.0
    """On shareholders' profits, for deferred tax."""
    justified_tax_asset: float = 0.0
    """The most deferred tax asset that future profits would support, on the balance sheet and after a loss."""
    foreseeable_dividends: float = 0.0
    own_shares: float = 0.0
    capital_add_on: float = 0.0
    linked_expenses: float | None = None
    """In the past year, for operational risk. If None, those expected in the coming year serve."""
    absolute_floor: float | None = None
    """Of the MCR, in the office's currency, where that is not the regime's."""
    at_opening: Mapping[str, float] = field(default_factory=dict)
    """Those of the figures above that were otherwise at the opening date."""
