"""Rolls an insurer forward: the change in each stand-in is applied to the published figures."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from returns.engines.review.exposures import Exposures
from returns.engines.review.outline import Outline
from returns.engines.review.stand_in import Shift, StandIn, Stream, loss
from returns.engines.review.stand_in_charges import Charges, basic_scr, charges_of
from returns.engines.review.stand_in_time import aged
from returns.engines.solvency.own_funds import Tiers, eligible_for_scr, ring_fenced_deduction
from returns.engines.solvency.scr import absorbed_by_tax
from returns.model.market_moves import MarketMove
from returns.model.solvency.risks import Module
from returns.model.vocabulary import Floats

_DAYS_A_YEAR = 365.25
_LEAST_TAX_RATE = 0.1
NINE_IN_TEN = 0.05, 0.95
_OF_THE_SPREAD, _OF_THE_CHANGE = 0.4, 0.25
"""The allowances for what the stand-ins leave out, chosen so that nine in ten ranges held on simulated offices."""


class Rolled(NamedTuple):
    """For each stand-in. `absorbed_by_provisions` is after any diversification lost to a ring-fence."""

    market: Floats
    life: Floats
    other_modules: Floats
    diversification: Floats
    operational: Floats
    absorbed_by_provisions: Floats
    absorbed_by_tax: Floats
    scr: Floats
    dividends: Floats
    available: Floats
    eligible: Floats


@dataclass(frozen=True)
class Estimate:
    """`figures` has each of `Rolled`: its mean over the fifth of the stand-ins whose ratios are in the middle."""

    figures: dict[str, float]
    ratio: float
    low: float
    high: float


class Tax(NamedTuple):
    rate: Floats
    available: Floats
    """The most relief that could be taken: the net liability, and any asset that future profits would justify."""


def tax_of(found: Exposures) -> Tax:
    """Relief that is less than the deferred tax liability has met no limit, and so shows the rate."""
    given, drawn = found.given, found.drawn
    relief, is_stated = abs(given.scr.absorbed_by_tax), "tax_rate" in found.judgement.stated
    shown = relief / given.loss_before_tax
    if is_stated:
        rate = drawn.tax_rate
    elif not (relief or given.deferred_tax) or (shown >= _LEAST_TAX_RATE and given.deferred_tax > 1.01 * relief):
        rate = np.full_like(drawn.tax_rate, shown)
    else:
        rate = np.maximum(drawn.tax_rate, shown)
    in_full = max(relief, given.deferred_tax) + np.maximum(drawn.tax_headroom, 0) * relief
    return Tax(rate, np.where(rate > 1.01 * shown, relief, in_full))


def years_to(move: MarketMove, given: Outline) -> float:
    return (move.to - given.date).days / _DAYS_A_YEAR if move.to else 0.0


def rolled(found: Exposures, move: MarketMove) -> Rolled:
    given, drawn, start, years = found.given, found.drawn, found.start, years_to(move, found.given)
    later = aged(start, years, given, drawn) if years else start
    discounting = move.interest + move.spreads * found.judgement.stated.get("spread_offset", 0.0)
    now = later.after(Shift(move.equities, move.property, 0.0, move.spreads, move.interest, discounting))
    now = replace(now, rate=now.rate + move.interest)
    charges, tax = charges_of(now, start, given, drawn), tax_of(found)

    # The risk margin follows the life risk. New business pays for its own, so growth does not cost own funds.
    margin = Stream(given.sheet.risk_margin * charges.net.life / found.charges.net.life, drawn.short_duration)
    margin_rise = margin.after(move.interest).value - given.sheet.risk_margin * now.size
    released = years * drawn.margin_released * given.sheet.risk_margin
    lost, fenced_share = loss(start, now), found.charges.with_profits_life
    fenced_gain = fenced_share * (released - margin_rise) - lost.net * given.is_ring_fenced
    gain = released - margin_rise - lost.total - fenced_gain - _transitional_run_off(given, years)

    # What time alone earns is taxed and distributed in cash. The rest moves the deferred tax.
    in_time = loss(start, later)
    earned = (1 - fenced_share) * released - (in_time.other if given.is_ring_fenced else in_time.total)
    dividends = np.maximum(drawn.payout, 0) * np.maximum(earned, 0) * (1 - tax.rate)
    if found.judgement.dividends is not None:
        dividends = np.full_like(dividends, years * found.judgement.dividends)
    tax_paid, deferred = tax.rate * np.maximum(earned, 0), max(given.deferred_tax, 0.0) * (now.size - 1)
    justified = np.maximum(tax.available - given.deferred_tax, max(-given.deferred_tax, 0.0))
    owed = np.maximum(given.deferred_tax + deferred + tax.rate * gain - tax_paid, -justified)
    more_owed = owed - given.deferred_tax
    gain = gain - tax_paid - (more_owed - deferred) - dividends + _unrestricted(fenced_gain, found, now, charges)

    parts = _requirement(found, now, charges, Tax(tax.rate, tax.available + more_owed))
    scr = np.asarray(given.funds.scr + (sum(parts) - (given.scr.total - given.scr.add_on)))
    return Rolled._make([*parts, scr, dividends, *_own_funds(given, gain, np.maximum(-owed, 0), scr)])


def _transitional_run_off(given: Outline, years: float) -> float:
    left = (given.rules.regime.transitionals_end - given.date).days / _DAYS_A_YEAR
    return given.transitionals.provisions * min(years / left, 1.0) if left > 0 else 0.0


def _unrestricted(gain: Floats, found: Exposures, now: StandIn, charges: Charges) -> Floats:
    """What a ring-fenced fund's gain adds to own funds."""
    given, drawn, deducted = found.given, found.drawn, found.given.funds.ring_fenced_deduction
    if not given.is_ring_fenced:
        return gain
    restricted = deducted + found.charges.with_profits * (1.0 if deducted else drawn.fenced_cover)
    excess = restricted + drawn.transfers * found.start.bonuses.value + gain
    deduction = np.vectorize(ring_fenced_deduction)(excess, drawn.transfers * now.bonuses.value, charges.with_profits)
    return np.asarray(gain - (deduction - deducted))


def _requirement(found: Exposures, now: StandIn, charges: Charges, tax: Tax) -> list[Floats]:
    """The first seven figures of `Rolled`, which add up to the SCR before any add-on."""
    given, start, scr = found.given, found.start, found.given.scr
    before, after = (each.net if scr.is_net else each.gross for each in (found.charges, charges))
    old_market, old_life = scr.modules[Module.MARKET], scr.modules[Module.LIFE]
    market, life = old_market * after.market / before.market, old_life * after.life / before.life
    others = (sum(scr.modules.values()) + scr.intangibles - old_market - old_life) * now.size * np.ones_like(market)
    basic = scr.basic + basic_scr(market, life, now.size, given) - basic_scr(old_market, old_life, 1.0, given)
    kept = (charges.net_basic / after.basic) / (found.charges.net_basic / before.basic) * given.net_basic / scr.basic
    if not (scr.is_net or given.is_ring_fenced):
        kept = np.minimum(kept, max(given.net_basic / scr.basic, 1.0))

    def on_provisions(each: StandIn) -> Floats:
        owed = np.maximum(each.guaranteed.value + each.bonuses.value + each.other_liabilities, 0)
        return given.rules.capital.operational_provisions * owed / each.size

    # The charge is on the greater of premiums and provisions, and its size suggests which.
    follows = on_provisions(start) > 0.7 * scr.operational
    operational = (scr.operational + follows * (on_provisions(now) - on_provisions(start))) * now.size
    relief, at_first = np.vectorize(absorbed_by_tax), tax_of(found)
    more_relief = relief(kept * basic + operational, *tax) - relief(given.loss_before_tax, *at_first)
    by_tax = np.minimum(scr.absorbed_by_tax + more_relief, max(scr.absorbed_by_tax, 0.0))
    return [market, life, others, basic - market - life - others, operational, (kept - 1) * basic, by_tax]


def _own_funds(given: Outline, gain: Floats, tax_asset: Floats, scr: Floats) -> tuple[Floats, Floats]:
    """Available and eligible. A net deferred tax asset is in tier 3, and the rest of the gain in tier 1."""
    funds, rules = given.funds, given.rules.capital
    tiers = funds.basic + funds.ancillary
    in_tier_three = np.maximum(tax_asset - max(-given.deferred_tax, 0.0), -tiers.three)
    eligible = [
        eligible_for_scr(tiers + Tiers(unrestricted=change - three, three=three), required, rules).total
        for change, three, required in zip(gain.tolist(), in_tier_three.tolist(), scr.tolist(), strict=True)
    ]
    rise = np.array(eligible) - eligible_for_scr(tiers, funds.scr, rules).total
    return tiers.total + gain, funds.eligible_for_scr + rise


def estimate(found: Exposures, move: MarketMove) -> Estimate:
    """The range holds nine in ten of the stand-ins, and is then widened for what none of them represents."""
    each, published = rolled(found, move), found.given.ratio
    ratios = each.eligible / each.scr
    middle = np.argsort(ratios)[len(ratios) * 2 // 5 : len(ratios) * 3 // 5]
    figures = {name: float(values[middle].mean()) for name, values in each._asdict().items()}
    if np.allclose(ratios, published, rtol=1e-9, atol=0):
        return Estimate(figures, published, published, published)
    ratio = figures["eligible"] / figures["scr"]
    low, high = np.quantile(ratios, NINE_IN_TEN)
    allowance = np.hypot(_OF_THE_SPREAD * (high - low), _OF_THE_CHANGE * (ratio - published))
    below, above = np.hypot(ratio - low, allowance), np.hypot(high - ratio, allowance)
    return Estimate(figures, ratio, float(ratio - below), float(ratio + above))
