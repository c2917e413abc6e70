"""The revaluations behind the bridges: the closing policies, after reinsurance, on one footing after another."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.footing import Footing
from returns.engines.profit.values import minimum_reserve_now
from returns.engines.solvency.position import Position
from returns.engines.solvency.values import best_estimate
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS
from returns.model.office import YearEnd
from returns.model.profit import ProfitBasis
from returns.model.scale import Scale
from returns.model.vocabulary import Floats
from returns.projection.asset_shares import with_asset_shares
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Lines, gather

ByFund = Mapping[str, float]
_TASK = "Revaluing for the bridges"


class AsMeasured(NamedTuple):
    """Outgo less income on the footing of IFRS 17, but with every expense, and with no time value or default."""

    insurance: ByFund
    investment_contracts: ByFund


class Revalued(NamedTuple):
    """Outgo less income on another method's policies and assumptions: on the IFRS 17 curves, and on its own rates."""

    on_curves: ByFund
    on_own_rates: ByFund


def _by_fund(year_end: YearEnd, values: "pd.Series[float] | Floats") -> dict[str, float]:
    funds = year_end.portfolio.frame["class"].map({name: each.fund for name, each in year_end.products.items()})
    totals = pd.Series(np.asarray(values)).groupby(funds.astype(str).to_numpy()).sum()
    return {str(fund): float(total) for fund, total in totals.items()}


def _retained(projection: Projection) -> tuple[Lines, Lines]:
    return {"value": best_estimate(projection).retained}, {}


def as_measured(footing: Footing, members: "pd.Categorical") -> AsMeasured:
    """`members` is each policy's group. One that has none is not yet recognised."""
    year_end = footing.year_end
    values = gather(year_end, footing.assumptions, _retained, _TASK)[0]["value"].to_numpy()
    outside = np.asarray(members == INVESTMENT_CONTRACTS)
    return AsMeasured(_by_fund(year_end, values * (~members.isna() & ~outside)), _by_fund(year_end, values * outside))


def _curves(footing: Footing) -> dict[str, Scale]:
    return {name: each.interest for name, each in footing.assumptions.experience.items()}


def _on_curve(projection: Projection, curves: Mapping[str, Scale]) -> Projection:
    return projection.on(replace(projection.experience, interest=curves[projection.product.name], unit_growth=None))


def _for_embedded_value(curves: Mapping[str, Scale], basis: ProfitBasis, projection: Projection) -> tuple[Lines, Lines]:
    if projection.experience.asset_share_paid:
        projection = with_asset_shares(projection, basis)
    values = minimum_reserve_now(_on_curve(projection, curves)), minimum_reserve_now(projection)
    return dict(zip(Revalued._fields, values, strict=True)), {}


def _for_solvency(curves: Mapping[str, Scale], projection: Projection) -> tuple[Lines, Lines]:
    values = best_estimate(_on_curve(projection, curves)).retained, best_estimate(projection).retained
    return dict(zip(Revalued._fields, values, strict=True)), {}


def _totals(year_end: YearEnd, figures: pd.DataFrame) -> Revalued:
    return Revalued(*(_by_fund(year_end, figures[name]) for name in Revalued._fields))


def as_for_embedded_value(footing: Footing, expected: Assumptions) -> Revalued:
    """The policies as written, to the end of their terms, on the `expected` experience."""
    office = footing.given.office
    summary = partial(_for_embedded_value, _curves(footing), office.profit_basis)
    return _totals(office.closing, gather(office.closing, expected, summary, _TASK)[0])


def as_for_solvency(footing: Footing, position: Position) -> Revalued:
    summary = partial(_for_solvency, _curves(footing))
    return _totals(position.year_end, gather(position.year_end, position.assumptions, summary, _TASK)[0])
