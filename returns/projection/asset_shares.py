"""Asset shares built from past returns, for with-profits policies that are given none."""

from dataclasses import replace

import numpy as np

from returns.actuarial.status import as_written
from returns.errors import InputError
from returns.model.experience import Experience, Overheads
from returns.model.profit import ProfitBasis
from returns.model.vocabulary import Amounts
from returns.projection.economy import Economy
from returns.projection.engine import Projection
from returns.projection.state import State


def with_asset_shares(projection: Projection, basis: ProfitBasis) -> Projection:
    """Each policy is followed from entry on the experience assumptions, with the returns actually earned.

    One with no premium cannot be, since what it once paid is not known.
    """
    timeline, policy, experience = projection.now, projection.now.policy, projection.experience
    wanted = np.isnan(policy.asset_share) & (timeline.first > 0) & (policy.premium > 0)
    if basis.past_returns is None or not policy.with_profits or not wanted.any():
        return projection
    entered = np.nan_to_num(np.where(wanted, policy.entry_year, np.inf), nan=-np.inf)
    if entered.min() < basis.first_past_year:
        raise InputError(
            f"past_returns begin in {basis.first_past_year}, after some policies did. Take the scale further back."
        )
    nil = 0.0 * policy.duration
    at_entry = replace(as_written(policy), duration=nil, bonus=nil, unit_value=nil, guaranteed_value=0.0)
    history = replace(timeline, policy=at_entry, first=0 * timeline.first, steps=int(timeline.first.max()))
    then = _at_entry_prices(experience, np.maximum(policy.duration, 0))
    economy, product = Economy(then, history.steps, history.per_year), replace(projection.product, treaties=())
    count, share = np.ones(len(projection.count)), projection.shareholder_share
    past = State(history, count, product, projection.basis, then, share, economy, history, pooled=True)
    months = (
        np.nan_to_num(policy.entry_year) - basis.first_past_year + (history.duration + 0.5) / history.per_year
    ) * 12
    shares = past.asset_share_at((1 + basis.past_returns.at(months.astype(int))) ** (1 / history.per_year))
    now = np.take_along_axis(shares, np.maximum(timeline.first - 1, 0), axis=1)
    return replace(
        projection, now=replace(timeline, policy=replace(policy, asset_share=np.where(wanted, now, policy.asset_share)))
    )


def _at_entry_prices(experience: Experience, years_ago: Amounts) -> Experience:
    """Expenses are taken to have risen as fast as they will in the coming year."""
    inflation, overheads = experience.expense_inflation, experience.overheads
    deflated = (1 + inflation) ** -years_ago
    costs = {
        name: getattr(experience.expenses, name) * deflated for name in ("initial_per_policy", "renewal_per_policy")
    }
    return replace(
        experience,
        expenses=replace(experience.expenses, inflation=inflation, **costs),
        expenses_follow_prices=False,
        overheads=Overheads(overheads.yearly, per_policy=overheads.per_policy * deflated),
    )
