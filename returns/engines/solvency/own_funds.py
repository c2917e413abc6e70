"""Own funds by tier, and how much of them may cover each requirement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.terms import CapitalItem, CapitalKind, Tier

_OUTSIDE_THE_EXCESS = (CapitalKind.SUBORDINATED_DEBT, CapitalKind.CALLABLE)


@dataclass(frozen=True)
class Tiers:
    unrestricted: float = 0.0
    restricted: float = 0.0
    two: float = 0.0
    three: float = 0.0

    @property
    def total(self) -> float:
        return self.unrestricted + self.restricted + self.two + self.three

    def __add__(self, other: "Tiers") -> "Tiers":
        return Tiers(
            self.unrestricted + other.unrestricted,
            self.restricted + other.restricted,
            self.two + other.two,
            self.three + other.three,
        )


@dataclass(frozen=True)
class OwnFunds:
    excess_of_assets: float
    items: Sequence[CapitalItem]
    deferred_tax_asset: float
    own_shares: float
    foreseeable_dividends: float
    ring_fenced_deduction: float
    scr: float
    mcr: float
    other_basic_items: float
    """The capital items within the excess of assets, and the deferred tax asset."""
    reconciliation_reserve: float
    basic: Tiers
    ancillary: Tiers
    available_for_scr: Tiers
    available_for_mcr: Tiers
    eligible_for_scr: Tiers
    eligible_for_mcr: Tiers

    @property
    def scr_ratio(self) -> float | None:
        return self.eligible_for_scr.total / self.scr if self.scr else None

    @property
    def mcr_ratio(self) -> float | None:
        return self.eligible_for_mcr.total / self.mcr if self.mcr else None


def own_funds(
    excess_of_assets: float,
    items: Sequence[CapitalItem],
    deferred_tax_asset: float,
    own_shares: float,
    foreseeable_dividends: float,
    ring_fenced_deduction: float,
    scr: float,
    mcr: float,
    rules: CapitalRules,
) -> OwnFunds:
    """`excess_of_assets` is after subordinated debt, and includes `deferred_tax_asset`, the net asset or nil."""
    if deferred_tax_asset < 0:
        raise ValueError("The deferred tax asset is negative. Where there is a net liability, the asset is nil.")
    ancillary = _by_tier(item for item in items if item.kind is CapitalKind.CALLABLE)
    if ancillary.unrestricted or ancillary.restricted:
        raise ValueError("Callable capital cannot be in tier 1. Put it in tier 2 or 3.")
    other_items = deferred_tax_asset + sum(item.amount for item in items if item.kind not in _OUTSIDE_THE_EXCESS)
    reserve = reconciliation_reserve(
        excess_of_assets, own_shares, foreseeable_dividends, other_items, ring_fenced_deduction
    )
    paid_in = _by_tier(item for item in items if item.kind is not CapitalKind.CALLABLE)
    basic = paid_in + Tiers(unrestricted=reserve, three=deferred_tax_asset)
    for_scr, for_mcr = basic + ancillary, replace(basic, three=0.0)
    return OwnFunds(
        excess_of_assets=excess_of_assets,
        items=tuple(items),
        deferred_tax_asset=deferred_tax_asset,
        own_shares=own_shares,
        foreseeable_dividends=foreseeable_dividends,
        ring_fenced_deduction=ring_fenced_deduction,
        scr=scr,
        mcr=mcr,
        other_basic_items=other_items,
        reconciliation_reserve=reserve,
        basic=basic,
        ancillary=ancillary,
        available_for_scr=for_scr,
        available_for_mcr=for_mcr,
        eligible_for_scr=eligible_for_scr(for_scr, scr, rules),
        eligible_for_mcr=eligible_for_mcr(for_mcr, mcr, rules),
    )


def reconciliation_reserve(
    excess_of_assets: float,
    own_shares: float,
    foreseeable_dividends: float,
    other_basic_items: float,
    ring_fenced_deduction: float,
) -> float:
    return excess_of_assets - own_shares - foreseeable_dividends - other_basic_items - ring_fenced_deduction


def ring_fenced_deduction(excess_of_assets: float, shareholder_transfers: float, notional_scr: float) -> float:
    """One fund's restricted own funds above its notional SCR. Future transfers to shareholders are not restricted."""
    restricted = excess_of_assets - max(0.0, shareholder_transfers)
    return max(0.0, restricted - notional_scr)


def eligible_for_scr(available: Tiers, scr: float, rules: CapitalRules) -> Tiers:
    funds = _relegated(available, rules)
    room = rules.lower_tiers_limit * scr
    two = min(funds.two, room)
    return replace(funds, two=two, three=min(funds.three, rules.tier_three_limit * scr, room - two))


def eligible_for_mcr(basic: Tiers, mcr: float, rules: CapitalRules) -> Tiers:
    """`basic` has no callable capital."""
    funds = _relegated(basic, rules)
    return replace(funds, two=min(funds.two, rules.tier_two_limit_for_mcr * mcr), three=0.0)


def _relegated(funds: Tiers, rules: CapitalRules) -> Tiers:
    """Restricted tier 1 above its limit counts as tier 2."""
    restricted = min(funds.restricted, rules.restricted_limit * max(funds.unrestricted, 0.0))
    return replace(funds, restricted=restricted, two=funds.two + funds.restricted - restricted)


def _by_tier(items: Iterable[CapitalItem]) -> Tiers:
    amounts = dict.fromkeys(Tier, 0.0)
    for item in items:
        amounts[item.tier] += item.amount
    return Tiers(amounts[Tier.UNRESTRICTED], amounts[Tier.RESTRICTED], amounts[Tier.TWO], amounts[Tier.THREE])
