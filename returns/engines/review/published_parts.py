"""What each published template says, in whole currency. `published` fills these from a filing."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field

from returns.engines.solvency.mcr import McrBase
from returns.engines.solvency.own_funds import Tiers
from returns.model.solvency.risks import Module


@dataclass(frozen=True)
class Assets:
    """All but `linked` and `total` are held outside linked funds."""

    government_bonds: float
    other_bonds: float
    equities: float
    participations: float
    property: float
    """With the insurer's own premises."""
    pooled_funds: float
    loans: float
    cash: float
    """With term deposits."""
    linked: float
    recoverables: float
    total: float


@dataclass(frozen=True)
class BalanceSheet:
    assets: Assets
    provisions: float
    """All of them, with the risk margin and after any transitional."""
    linked_provisions: float | None
    """The UK's balance sheet does not show them apart."""
    risk_margin: float
    deferred_tax_asset: float
    deferred_tax_liability: float
    subordinated_debt: float
    excess_of_assets: float


@dataclass(frozen=True)
class Requirement:
    """The SCR. What is absorbed is negative. An internal model gives only the first four figures."""

    total: float
    add_on: float
    absorbed_by_provisions: float
    absorbed_by_tax: float
    modules: Mapping[Module, float] = field(default_factory=dict)
    market: Mapping[str, float] = field(default_factory=dict)
    """By submodule, where they are given: on IR.25.04, or on S.26.01, which is not a public template."""
    intangibles: float = 0.0
    basic: float = 0.0
    operational: float = 0.0
    is_net: bool = False
    """Whether the charges are after what provisions absorb, as the UK's are."""
    is_ring_fenced: bool = False
    is_internal_model: bool = False


@dataclass(frozen=True)
class Funds:
    basic: Tiers
    ancillary: Tiers
    subordinated: Tiers
    """The debt and members' subordinated accounts within `basic`."""
    eligible: Tiers
    """For the SCR."""
    eligible_for_scr: float
    eligible_for_mcr: float
    scr: float
    mcr: float
    ring_fenced_deduction: float
    foreseeable_dividends: float
    profit_in_future_premiums: float


@dataclass(frozen=True)
class Minimum:
    """The MCR. `base` is for life business, and `linear` includes any non-life."""

    base: McrBase
    linear: float
    absolute_floor: float
    total: float


@dataclass(frozen=True)
class Effect:
    """Each figure without a measure, less that with it."""

    provisions: float = 0.0
    basic_own_funds: float = 0.0
    eligible_for_scr: float = 0.0
    scr: float = 0.0
    eligible_for_mcr: float = 0.0
    mcr: float = 0.0

    def __add__(self, other: "Effect") -> "Effect":
        return Effect(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))
