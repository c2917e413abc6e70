"""A stand-in some time on: what it earns with markets unchanged, and how its business grows or runs off."""

from dataclasses import replace

import numpy as np

from returns.engines.review.outline import Outline
from returns.engines.review.stand_in import Pool, StandIn
from returns.engines.review.unknowns import Unknowns
from returns.model.vocabulary import Floats

_DEBT_MARGIN, _RENT_MARGIN = 0.02, 0.015
"""What subordinated debt costs, and property yields, above the risk-free rate."""


def _above_risk_free(pool: Pool, drawn: Unknowns) -> Floats:
    return drawn.spread_earned * pool.credit.value + _RENT_MARGIN * pool.land


def with_cash(pool: Pool, cash: Floats) -> Pool:
    """It buys or sells a slice of all that it holds. What it cannot raise it owes."""
    factor = np.clip(1 + cash / (pool.value + 1), 0, 3)
    return pool.times(factor)._replace(cash=pool.cash * factor + cash - (factor - 1) * pool.value)


def aged(start: StandIn, years: float, given: Outline, drawn: Unknowns) -> StandIn:
    """Liabilities and the assets behind them both earn the risk-free rate, so only the surplus shows it."""
    sheet, size = given.sheet, (1 + drawn.growth) ** years
    fenced = (start.with_profits_surplus - start.bonuses.value) * given.is_ring_fenced
    shared = years * _above_risk_free(start.with_profits, drawn)
    bonuses = start.bonuses.after(shared)
    earned = years * (
        start.rate * (sheet.excess_of_assets - fenced)
        - _DEBT_MARGIN * sheet.subordinated_debt
        + _above_risk_free(start.other, drawn)
        + _above_risk_free(start.charges, drawn)
        + drawn.other_profit * given.scr.total
    )
    with_profits = shared + years * start.rate * fenced + (size - 1) * (start.guaranteed.value + bonuses.value)
    return replace(
        start,
        size=size,
        with_profits=with_cash(start.with_profits, with_profits),
        guaranteed=start.guaranteed.times(size),
        bonuses=bonuses.times(size),
        other=with_cash(start.other, earned + (size - 1) * (start.other_liabilities - start.linked_margin)),
        annuities=start.annuities.times(size),
        claims=start.claims.times(size),
        premiums=start.premiums.times(size),
        charges=start.charges.times(size),
        linked_expenses=start.linked_expenses.times(size),
    )
