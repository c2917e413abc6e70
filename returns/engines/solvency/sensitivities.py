"""What a move in the markets, or one change of assumption, does to own funds and the SCR."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns.actuarial.interest_shocks import moved
from returns.engines.solvency.assessment import assess
from returns.engines.solvency.guarantees import Guarantees
from returns.engines.solvency.life_stresses import dearer, mortality_times
from returns.engines.solvency.market import revalued
from returns.engines.solvency.position import Position, what_is_left
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.sample import weighted_sample
from returns.model.experience import Experience
from returns.model.office import may_vest
from returns.model.scale import Scale
from returns.model.solvency.scenarios import MarketState
from returns.model.vocabulary import ANNUITIES, PolicyType

MOST_POINTS = 1000
"""Of a larger portfolio, so many or rather more are sampled."""


class Move(NamedTuple):
    interest: float = 0.0
    equity: float = 0.0
    property: float = 0.0
    spread: float = 0.0


MOVES = {
    "Interest rates up 0.5 points": Move(interest=0.005),
    "Interest rates down 0.5 points": Move(interest=-0.005),
    "Equities down 25%": Move(equity=-0.25),
    "Property down 25%": Move(property=-0.25),
    "Credit spreads up 0.5 points": Move(spread=0.005),
}


class Sensitivity(NamedTuple):
    change: str
    own_funds: float
    scr: float
    other_stress_bites: bool


def _after(position: Position, move: Move) -> Position | None:
    """With the assets moved, but not yet the policies. None if the office holds nothing that moves."""
    assert position.holdings is not None
    curves = moved(position.curves, move.interest, position.given.interest_rules) if move.interest else position.curves
    holdings = revalued(position.holdings, position.curves, curves, move.equity, move.property, move.spread)
    same = np.allclose(holdings["solvency_value"], position.holdings["solvency_value"], rtol=1e-9, atol=0)
    return None if same and not move.interest else replace(position, curves=curves, holdings=holdings)


def _fall(before: Position, after: Position) -> "pd.Series[float]":
    assert before.holdings is not None and after.holdings is not None
    return before.holdings["solvency_value"] - after.holdings["solvency_value"]


def market_states(position: Position) -> dict[str, MarketState]:
    """In which the time value of guarantees is needed."""
    if position.holdings is None:
        return {}
    return {
        name: MarketState(after.curves.adjusted.rates, what_is_left(position.holdings, _fall(position, after)).funds)
        for name, move in MOVES.items()
        if (after := _after(position, move))
    }


def _with_policies(position: Position, policies: pd.DataFrame) -> Position:
    year_end = position.year_end
    return replace(position, year_end=replace(year_end, portfolio=replace(year_end.portfolio, frame=policies)))


def _markets_moved(position: Position, after: Position) -> Position:
    """Units and asset shares follow their assets."""
    assert position.holdings is not None
    policies, left = position.year_end.portfolio.frame, what_is_left(position.holdings, _fall(position, after))
    of_units = policies["linked_fund"].map(dict(left.linked_funds)).astype(float).fillna(1.0)
    of_units = of_units.where(policies["type"] == PolicyType.UNIT_LINKED, 1.0)
    by_class = {name: left.funds.get(product.fund, 1.0) for name, product in position.year_end.products.items()}
    policies = policies.assign(
        unit_value=policies["unit_value"] * of_units,
        capital_value=policies["capital_value"] * of_units,
        asset_share=policies["asset_share"] * policies["class"].map(by_class).astype(float),
    )
    falls = _fall(position, after).groupby(position.holdings["fund"]).sum()
    return replace(_with_policies(after, policies), untaxed_gains={str(fund): -fall for fund, fall in falls.items()})


def _more_lapses(experience: Experience) -> Experience:
    return replace(experience, withdrawals=Scale("higher", np.minimum(1.1 * experience.withdrawals.rates, 1)))


def _annuitants_live_longer(experience: Experience) -> Experience:
    return replace(experience, vested_mortality=(experience.vested_mortality or experience.mortality).times(0.95))


def _assumptions_changed(position: Position) -> Iterator[tuple[str, Position]]:
    products, experience = position.year_end.products, position.expected.experience

    def changed(
        change: Callable[[Experience], Experience], annuities: Callable[[Experience], Experience] | None = None
    ) -> Position:
        own = {
            name: (annuities if annuities and products[name].type in ANNUITIES else change)(each)
            for name, each in experience.items()
        }
        return replace(position, expected=replace(position.expected, experience=own))

    yield "Expenses up 10%", changed(partial(dearer, rise=0.1))
    if any(each.withdrawals for each in experience.values()):
        yield "Withdrawals up 10%", changed(_more_lapses)
    policies = position.year_end.portfolio.frame
    if (may_vest(policies) | (policies["type"] == PolicyType.ANNUITY)).any():
        yield "Annuitants' mortality down 5%", changed(_annuitants_live_longer, partial(mortality_times, factor=0.95))


def sensitivities(position: Position, guarantees: Guarantees, base: Assessment) -> Iterator[Sensitivity]:
    """Each is a whole assessment. On a sample, it is the change on that that is added to the full result."""
    assert base.own_funds is not None
    sampled = len(position.year_end.portfolio.frame) > MOST_POINTS
    if sampled:
        figures = base.policies.drop(columns=["policy_id", "class"])
        position = _with_policies(position, weighted_sample(position.year_end.portfolio.frame, figures, MOST_POINTS))
    start = assess(position, guarantees).assessment if sampled else base
    moves: Mapping[str, Position] = {
        name: _markets_moved(position, after) for name, move in MOVES.items() if (after := _after(position, move))
    }
    for name, varied in (*moves.items(), *_assumptions_changed(position)):
        after_change = assess(varied, guarantees.in_state(name)).assessment
        assert after_change.own_funds is not None and start.own_funds is not None
        rise = after_change.own_funds.eligible_for_scr.total - start.own_funds.eligible_for_scr.total
        scr = base.scr.total + after_change.scr.total - start.scr.total
        yield Sensitivity(
            name, base.own_funds.eligible_for_scr.total + rise, scr, after_change.scr.scenarios != start.scr.scenarios
        )
