"""The revaluations behind the bridges: the closing policies, after reinsurance, on one footing after another.

Each is the value of outgo less income, with every expense, and with no time value of guarantees or default.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.footing import Footing
from returns.engines.profit.values import minimum_reserve_now
from returns.engines.solvency.values import best_estimate
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS
from returns.model.office import YearEnd
from returns.model.profit import ProfitBasis
from returns.model.vocabulary import Floats
from returns.projection.asset_shares import with_asset_shares
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, project

ByFund = Mapping[str, float]


class Revalued(NamedTuple):
    """The contracts that IFRS 17 has recognised, and the investment contracts, with its boundaries and payouts."""

    insurance: ByFund
    investment_contracts: ByFund

    def total(self, fund: str) -> float:
        return self.insurance[fund] + self.investment_contracts[fund]


def _values(year_end: YearEnd, assumptions: Assumptions, value: Callable[[Projection], Floats]) -> Floats:
    values = np.zeros(len(year_end.portfolio.frame))
    for chunk, own in project(year_end, assumptions, value, "Revaluing for the bridges"):
        values[chunk.positions] = own
    return values


def _by_fund(year_end: YearEnd, values: Floats) -> dict[str, float]:
    funds = year_end.portfolio.frame["class"].map({name: each.fund for name, each in year_end.products.items()})
    totals = pd.Series(values, funds.index).groupby(funds, observed=True).sum()
    return {str(fund): float(total) for fund, total in totals.items()}


def _net_outgo(projection: Projection) -> Floats:
    """Less what the units earn beyond the rate of discount."""
    return best_estimate(projection).retained - projection.present_value(at_end=projection.unit_return)


def on_rates_of(rates: Assumptions, footing: Footing, members: "pd.Categorical[str]") -> Revalued:
    """Only the interest and the unit growth are taken from `rates`. A policy with no group is not yet recognised."""
    experience = {
        name: replace(each, interest=rates.experience[name].interest, unit_growth=rates.experience[name].unit_growth)
        for name, each in footing.experience.experience.items()
    }
    year_end, outside = footing.year_end, np.asarray(members == INVESTMENT_CONTRACTS)
    values = _values(year_end, replace(footing.experience, experience=experience), _net_outgo)
    return Revalued(_by_fund(year_end, values * (~members.isna() & ~outside)), _by_fund(year_end, values * outside))


def _minimum_reserve(basis: ProfitBasis, projection: Projection) -> Floats:
    pays_asset_share = projection.experience.asset_share_paid
    return minimum_reserve_now(with_asset_shares(projection, basis) if pays_asset_share else projection)


def as_for_embedded_value(written: YearEnd, expected: Assumptions, basis: ProfitBasis) -> ByFund:
    return _by_fund(written, _values(written, expected, partial(_minimum_reserve, basis)))


def as_for_solvency(within_boundaries: YearEnd, on_curves: Assumptions) -> ByFund:
    return _by_fund(within_boundaries, _values(within_boundaries, on_curves, _net_outgo))
