"""All that the roll-forward takes from an insurer's templates, or the reason why they will not serve."""

import datetime as dt
from dataclasses import dataclass

from returns.engines.review.published import TRANSITIONALS, Published
from returns.engines.review.published_parts import BalanceSheet, Effect, Funds, Requirement
from returns.engines.solvency.aggregation import basic_scr
from returns.engines.solvency.mcr import McrBase
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.curves import InterestRules
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.regime import Regime
from returns.model.solvency.risks import Module

_AGREES_WITHIN = 0.05
"""Smaller differences are for the checks to name. They do not spoil an estimate of the change."""


class CannotRollError(Exception):
    """Its message completes "It is not rolled forward, because ..."."""


@dataclass(frozen=True)
class Rulebook:
    regime: Regime
    capital: CapitalRules
    life: LifeRules
    market: MarketRules
    interest: InterestRules


@dataclass(frozen=True)
class Outline:
    date: dt.date
    sheet: BalanceSheet
    scr: Requirement
    funds: Funds
    lines: McrBase
    """The best estimates by line, each floored at nil."""
    transitionals: Effect
    rules: Rulebook

    @property
    def ratio(self) -> float:
        return self.funds.eligible_for_scr / self.funds.scr

    @property
    def best_estimate(self) -> float:
        """After reinsurance, and before any transitional."""
        sheet = self.sheet
        return sheet.provisions + self.transitionals.provisions - sheet.risk_margin - sheet.assets.recoverables

    @property
    def with_profits(self) -> float:
        return self.lines.guaranteed + self.lines.discretionary

    @property
    def other_life(self) -> float:
        """A negative best estimate is printed as nil on S.28, but shows in the balance sheet's total."""
        return self.lines.other or min(self.best_estimate - self.with_profits - self.lines.linked, 0.0)

    @property
    def investments(self) -> float:
        """Outside the linked funds."""
        held = self.sheet.assets
        bonds = held.government_bonds + held.other_bonds + held.loans
        return bonds + held.equities + held.participations + held.property + held.pooled_funds + held.cash

    @property
    def loss_before_tax(self) -> float:
        return self.scr.total - self.scr.add_on - self.scr.absorbed_by_tax

    @property
    def net_basic(self) -> float:
        """The basic SCR, after what provisions absorb and with any diversification lost to ring-fences."""
        return self.loss_before_tax - self.scr.operational

    @property
    def deferred_tax(self) -> float:
        """The net liability."""
        return self.sheet.deferred_tax_liability - self.sheet.deferred_tax_asset

    @property
    def is_ring_fenced(self) -> bool:
        """Whether its with-profits business is."""
        unexplained = self.net_basic - self.scr.basic - self.scr.absorbed_by_provisions
        shown = self.scr.is_ring_fenced or self.funds.ring_fenced_deduction or unexplained > 0.01 * self.net_basic
        return bool(shown and self.with_profits)


def outline_of(given: Published, rules: Rulebook) -> Outline:
    sheet, scr, funds, minimum = given.balance_sheet, given.requirement, given.funds, given.minimum
    if scr and scr.is_internal_model:
        raise CannotRollError("its SCR comes from an internal model, which the standard formula cannot stand for")
    if not (sheet and scr and funds and minimum):
        parts = {"balance sheet": sheet, "SCR": scr, "own funds": funds, "minimum capital requirement": minimum}
        lacking = " and its ".join(name for name, part in parts.items() if part is None)
        raise CannotRollError(f"the template of its {lacking} is missing, or could not be read in full")
    transitionals = (given.measures or {}).get(TRANSITIONALS, Effect())
    found = Outline(given.filing.date, sheet, scr, funds, minimum.base.floored(), transitionals, rules)
    _require_agreement(found)
    return found


def _require_agreement(found: Outline) -> None:
    """A slip of units would give a confident and absurd answer."""
    scr, funds, sheet, lines = found.scr, found.funds, found.sheet, found.lines
    if min(scr.modules.values()) < 0 or min(scr.modules[Module.MARKET], scr.modules[Module.LIFE], found.net_basic) <= 0:
        raise CannotRollError("it shows no charge for market or life risk, or a negative one")
    modules = basic_scr(
        {each.value: charge for each, charge in scr.modules.items()}, scr.intangibles, found.rules.capital
    )
    parts = scr.basic + scr.absorbed_by_provisions
    held = sheet.excess_of_assets + sheet.subordinated_debt - funds.ring_fenced_deduction - funds.foreseeable_dividends
    by_line = found.with_profits + lines.linked + found.other_life
    listed, assets = found.investments + sheet.assets.linked, sheet.assets.total - sheet.assets.recoverables
    gaps = {
        "the SCR differs between two templates": abs(scr.total / funds.scr - 1) > _AGREES_WITHIN,
        "its modules do not give its basic SCR": abs(modules - scr.basic) > _AGREES_WITHIN * modules,
        "its SCR is not the sum of its parts": abs(found.net_basic - parts) > 0.5 * modules,
        "its own funds are far from those of its balance sheet": abs(funds.basic.total - held) > 0.5 * funds.scr,
        "its eligible own funds are far from the sum of their tiers": (
            abs(funds.eligible.total - funds.eligible_for_scr) > _AGREES_WITHIN * funds.scr
        ),
        "its investments are far from its total assets": not 0.3 * assets < listed < 1.5 * assets,
        "its life best estimates by line are far from the provisions on its balance sheet": (
            abs(by_line - found.best_estimate) > 0.3 * assets
        ),
    }
    if failed := [what for what, differs in gaps.items() if differs]:
        raise CannotRollError(f"{failed[0]}. Correct any figure or unit that is wrong, and run the review again")
