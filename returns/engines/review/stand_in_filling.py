"""Fills a stand-in from the published balance sheet, the unknowns, and what the reviewer has stated."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from returns.engines.review.outline import Outline
from returns.engines.review.stand_in import Bonuses, Pool, StandIn, Stream
from returns.engines.review.unknowns import SPANS, Unknowns
from returns.model.vocabulary import Floats

_DURATIONS = 0.5, 25.0
_A_COIN = 1.0
"""Added to a divisor that may be nil."""


def with_stated(drawn: Unknowns, stated: Mapping[str, float]) -> Unknowns:
    known = {name: value for name, value in stated.items() if name in SPANS}
    if "liability_duration" in stated:
        known |= dict.fromkeys(("guaranteed_duration", "other_duration"), stated["liability_duration"])
    drawn = replace(drawn, **{name: np.full_like(drawn.growth, value) for name, value in known.items()})
    land = np.minimum(drawn.fund_property, 1 - stated.get("fund_equities", 0.0))
    return replace(drawn, fund_equities=np.minimum(drawn.fund_equities, 1 - land), fund_property=land)


def stand_ins(given: Outline, drawn: Unknowns, stated: Mapping[str, float]) -> StandIn:
    lines, ones = given.lines, np.ones_like(drawn.growth)
    guaranteed = Stream(lines.guaranteed * ones, drawn.guaranteed_duration)
    claims = Stream(drawn.claims * protection_at_risk(given, drawn), drawn.short_duration + drawn.claims_lag)
    profit = max(-given.other_life, 0.0) + np.maximum(drawn.hidden_profit, 0) * claims.value
    premiums = Stream(claims.value + profit, drawn.short_duration)
    annuities = Stream(given.other_life + profit, drawn.other_duration)

    with_profits, other = _shared(_looked_through(given, drawn), given, drawn)
    to_match = np.maximum(annuities.sensitivity + claims.sensitivity - premiums.sensitivity, 0)
    spare = np.maximum(_bonds(other) - max(given.other_life, 0.0), 0)
    sensitivities = [
        drawn.with_profits_matching * guaranteed.sensitivity,
        drawn.other_matching * to_match + drawn.spare_duration * spare,
    ]
    pools = with_profits, other
    durations = [np.clip(each / _bonds(pool), *_DURATIONS) for each, pool in zip(sensitivities, pools, strict=True)]
    if "bond_duration" in stated:
        mean = np.average(durations, axis=0, weights=[_bonds(pool) for pool in pools])
        durations = [each * stated["bond_duration"] / mean for each in durations]
    with_profits, other = (_lasting(pool, each, drawn, stated) for pool, each in zip(pools, durations, strict=True))

    linked = given.sheet.assets.linked
    expenses = Stream(
        np.maximum(drawn.linked_expenses * linked, min(lines.linked - linked, 0.1 * linked)), drawn.short_duration
    )
    charges = np.maximum(linked - lines.linked + expenses.value, 0)
    responsive = drawn.responsive * lines.discretionary
    unevenness = drawn.unevenness * given.with_profits + _A_COIN
    return StandIn(
        rate=drawn.risk_free_rate,
        size=1.0,
        with_profits=with_profits,
        guaranteed=guaranteed,
        bonuses=Bonuses.worth(lines.discretionary - responsive, responsive, unevenness, drawn.participation),
        other=other,
        annuities=annuities,
        claims=claims,
        premiums=premiums,
        charges=_linked_fund(drawn).times(charges),
        linked_expenses=expenses,
    )


def protection_at_risk(given: Outline, drawn: Unknowns) -> Floats:
    """The capital at risk that is not with profits. If there is no other best estimate, there is taken to be none."""
    at_risk = given.lines.capital_at_risk * (abs(given.other_life) > 1e-4 * given.with_profits)
    return np.maximum(at_risk - drawn.savings_at_risk * given.with_profits, 0.1 * at_risk)


def _bonds(pool: Pool) -> Floats:
    return pool.government.value + pool.credit.value + _A_COIN


def _fund(equities: Floats, land: Floats, drawn: Unknowns) -> Pool:
    """Worth 1."""
    bonds = Stream(1 - equities - land, drawn.spare_duration)
    return Pool(equities, land, bonds.times(1 - drawn.pooled_credit), bonds.times(drawn.pooled_credit), 0 * land)


def _linked_fund(drawn: Unknowns) -> Pool:
    return _fund(drawn.linked_equities, np.minimum(drawn.linked_property, 1 - drawn.linked_equities), drawn)


def _looked_through(given: Outline, drawn: Unknowns) -> Pool:
    held = given.sheet.assets
    pooled = _fund(drawn.fund_equities, drawn.fund_property, drawn).times(held.pooled_funds + held.participations)
    return Pool(
        held.equities + pooled.equities,
        held.property + pooled.land,
        pooled.government._replace(value=held.government_bonds + pooled.government.value),
        pooled.credit._replace(value=held.other_bonds + held.loans + pooled.credit.value),
        held.cash + pooled.cash,
    )


def _shared(held: Pool, given: Outline, drawn: Unknowns) -> tuple[Pool, Pool]:
    """Between the with-profits business and the rest."""
    share = np.minimum(given.with_profits * (1 + drawn.estate) / (given.investments + _A_COIN), 0.99)
    risky = share * drawn.risk_appetite / (share * drawn.risk_appetite + 1 - share)
    at_risk = held.equities + held.land
    safe = np.clip((share * held.value - risky * at_risk) / (held.value - at_risk + _A_COIN), 0, 1)

    def part(of_risky: Floats, of_safe: Floats) -> Pool:
        return held.times(of_safe)._replace(equities=held.equities * of_risky, land=held.land * of_risky)

    return part(risky, safe), part(1 - risky, 1 - safe)


def _lasting(pool: Pool, duration: Floats, drawn: Unknowns, stated: Mapping[str, float]) -> Pool:
    """Government bonds make up what the corporate bonds leave of the whole's duration."""
    corporate = pool.credit.value / _bonds(pool)
    length = drawn.credit_length + (1 - drawn.credit_length) * corporate**2
    credit = np.full_like(duration, stated["credit_duration"]) if "credit_duration" in stated else length * duration
    government = np.clip((duration - corporate * credit) / (1 - corporate), 0, 2 * _DURATIONS[1])
    return pool._replace(government=Stream(pool.government.value, government), credit=Stream(pool.credit.value, credit))
