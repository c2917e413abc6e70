"""The best estimate and its stresses, for every policy. Each chunk is projected once, and then under each stress."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from returns import workers
from returns.engines.solvency.discontinuance import Discontinuance, now
from returns.engines.solvency.life_stresses import Losses, catastrophe_losses, life_losses, without_fixed_overheads
from returns.engines.solvency.recoverables import Recoverable, recoverables
from returns.engines.solvency.run_off import Outlook, outlook, run_off
from returns.engines.solvency.values import Projections, Values, best_estimate
from returns.model.office import YearEnd
from returns.model.scale import Scale
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.risks import LifeRisk, MarketRisk, Module, Risk
from returns.model.solvency.terms import Terms
from returns.model.vocabulary import Floats
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Chunk, Lines, add_lines, chunks

Summed = TypeVar("Summed")
_BY_POLICY = (*LifeRisk, MarketRisk.INTEREST_UP, MarketRisk.INTEREST_DOWN)
_NET_BY_POLICY = (LifeRisk.MASS_LAPSE, MarketRisk.INTEREST_UP, MarketRisk.INTEREST_DOWN, MarketRisk.EQUITY_TYPE_1)
"""Those in which bonuses absorb most."""


@dataclass(frozen=True)
class MarketStress:
    """What it leaves of each long-term fund's own assets and of each linked fund's, and any new curve by fund."""

    funds: Mapping[str, float] = field(default_factory=dict)
    linked_funds: Mapping[str, float] = field(default_factory=dict)
    interest: Mapping[str, Scale] = field(default_factory=dict)


class ClassLoss(NamedTuple):
    """As in Losses. `exposed` is the best estimate, after reinsurance, of the policies that the stress moves."""

    gross: float
    net: float
    direct: float
    exposed: float


class ClassValue(NamedTuple):
    best_estimate: float
    guaranteed: float
    recoverable: float
    guaranteed_recoverable: float
    capital_at_risk: float
    surrender_value: float
    shareholder_transfers: float
    profit_in_future_premiums: float
    outlook: Outlook
    losses: dict[Risk, ClassLoss]
    run_off: dict[LifeRisk, Floats]
    reinsurers: dict[str, Recoverable]


class Liabilities(NamedTuple):
    policies: pd.DataFrame
    classes: dict[str, ClassValue]


class _Piece(NamedTuple):
    chunk: Chunk
    linked_funds: "pd.Categorical | None"


def value_liabilities(
    year_end: YearEnd, assumptions: Assumptions, terms: Terms, market: Mapping[str, MarketStress], rules: LifeRules
) -> Liabilities:
    frame = year_end.portfolio.frame
    funds = pd.Categorical(frame["linked_fund"])
    pieces = (
        _Piece(chunk, funds.take(chunk.positions) if chunk.product.is_linked else None)
        for chunk in chunks(year_end, assumptions)
    )
    work = workers.each(partial(_value_chunk, terms, market, rules), pieces)
    figures: Lines = {}
    classes: dict[str, ClassValue] = {}
    for (chunk, _), (own, totals) in workers.with_progress(work, "Stressing", len(frame), _size):
        for name, values in own.items():
            if name not in figures:
                figures[name] = np.zeros(len(frame))
            figures[name][chunk.positions] = values
        classes = added(classes, {chunk.product.name: totals})
    workers.give_back_memory()
    policies = pd.concat(
        [frame[["policy_id", "class", "count"]], pd.DataFrame(figures, frame.index, copy=False)], axis=1
    )
    return Liabilities(policies, {name: classes[name] for name in year_end.products if name in classes})


def _size(done: tuple[_Piece, object]) -> int:
    return len(done[0].chunk.positions)


def added(first: Summed, second: Summed) -> Summed:
    """Two records of figures, field by field and key by key."""
    one: Any = first
    other: Any = second
    if isinstance(one, dict):
        total: Any = one | {key: added(one[key], each) if key in one else each for key, each in other.items()}
    elif isinstance(one, tuple):
        total = type(one)(*map(added, one, other))
    else:
        total = add_lines(one, other) if np.ndim(one) else one + other
    return total  # type: ignore[no-any-return]


def capital_at_risk(projection: Projection) -> Floats:
    """What immediate death would cost beyond the best estimate, after reinsurance. Never negative, policy by policy."""
    state = projection.first_state
    claim = now(state.benefits.at_risk_now, projection) * now(state.retained, projection)
    if state.ceded:
        claim = claim - now(state.ceded.sum_at_risk, projection)
    on_risk = now((projection.now.first >= 0) & (projection.now.first < projection.now.end), projection)
    return np.asarray(np.maximum(projection.count * claim - best_estimate(projection).retained, 0.0) * on_risk)


def after_stress(base: Projections, stress: MarketStress, linked_funds: "pd.Categorical | None") -> Values | None:
    """None if it leaves these policies as they are."""
    projection, fund = base.total, base.total.product.fund
    if linked_funds is not None:
        left = np.array([stress.linked_funds.get(name, 1.0) for name in linked_funds.categories] + [1.0])
        if np.any((left := left[linked_funds.codes][:, None]) != 1):
            projection = projection.altered(
                lambda policy: replace(
                    policy, unit_value=policy.unit_value * left, capital_value=policy.capital_value * left
                )
            )
    elif projection.first_state.pays_asset_share and stress.funds.get(fund, 1.0) != 1:
        projection = projection.with_asset_shares_times(stress.funds[fund])
        if not stress.interest:
            return Values(best_estimate(projection), base.values.guaranteed)
    if stress.interest:
        projection = projection.on(replace(projection.experience, interest=stress.interest[fund]))
    return None if projection is base.total else Projections.of(projection).values


def _in_all(losses: Losses, best_estimates: Floats) -> ClassLoss:
    exposed = best_estimates[(losses.gross != 0) | (losses.net != 0)]
    return ClassLoss(losses.gross.sum(), losses.net.sum(), losses.direct.sum(), exposed.sum())


def _value_chunk(
    terms: Terms, market: Mapping[str, MarketStress], rules: LifeRules, piece: _Piece
) -> tuple[Lines, ClassValue]:
    projection = piece.chunk.projection()
    base = Projections.of(projection)
    # First, since the lines bring their present values with them.
    ahead = outlook(base)
    (total, guaranteed), varying = base.values, without_fixed_overheads(base)
    leaving, managed = Discontinuance(varying), terms.classes[projection.product.name].managed_fund
    life = life_losses(base, varying, rules)
    life[LifeRisk.CATASTROPHE] = catastrophe_losses(varying, rules)
    life[LifeRisk.MASS_LAPSE] = leaving.mass_lapse(rules.mass_lapse_of_managed_funds if managed else rules.mass_lapse)
    losses = {Risk(Module.LIFE, risk): life[risk] for risk in LifeRisk if risk in life}
    for name, stress in market.items():
        if stressed := after_stress(base, stress, piece.linked_funds):
            losses[Risk(Module.MARKET, name)] = Losses.of_all(stressed.less(base.values))
    # A market value reduction can take a policy below what it would get with no bonuses.
    reduced = total.direct < guaranteed.direct
    own = {
        "best_estimate": total.direct,
        "guaranteed": np.where(reduced, total.direct, guaranteed.direct),
        "discretionary": np.where(reduced, 0.0, total.direct - guaranteed.direct),
        "recoverable": total.direct - total.retained,
        "capital_at_risk": capital_at_risk(projection),
    }
    totals = ClassValue(
        best_estimate=total.direct.sum(),
        guaranteed=own["guaranteed"].sum(),
        recoverable=own["recoverable"].sum(),
        guaranteed_recoverable=np.where(reduced, own["recoverable"], guaranteed.direct - guaranteed.retained).sum(),
        capital_at_risk=own["capital_at_risk"].sum(),
        surrender_value=leaving.surrendered.total.direct.sum(),
        shareholder_transfers=projection.totals.bonus_transfers.sum(),
        profit_in_future_premiums=leaving.profit_in_future_premiums.sum(),
        outlook=ahead,
        losses={risk: _in_all(each, total.retained) for risk, each in losses.items()},
        run_off=run_off(projection, life),
        reinsurers=recoverables(projection),
    )
    own |= {str(risk.part): each.gross for risk, each in losses.items() if risk.part in _BY_POLICY}
    own |= {f"{risk.part}, net": each.net for risk, each in losses.items() if risk.part in _NET_BY_POLICY}
    return own, totals
