"""Asset shares built from past returns, for with-profits policies that are given none."""

from dataclasses import replace

import numpy as np

from returns.errors import InputError
from returns.model.profit import ProfitBasis
from returns.projection.engine import Projection


def with_asset_shares(projection: Projection, basis: ProfitBasis) -> Projection:
    """Each policy is followed from entry on the experience assumptions, with the returns actually earned."""
    timeline, policy, experience = projection.timeline, projection.timeline.policy, projection.experience
    wanted = np.isnan(policy.asset_share) & (timeline.first > 0)
    if basis.past_returns is None or not policy.with_profits or not wanted.any():
        return projection
    entered = np.nan_to_num(np.where(wanted, policy.entry_year, np.inf), nan=-np.inf)
    if entered.min() < basis.first_past_year:
        raise InputError(
            f"past_returns begin in {basis.first_past_year}, after some policies did. Take the scale further back."
        )
    at_entry = replace(policy, duration=0.0 * policy.duration, bonus=0.0 * policy.bonus, guaranteed_value=0.0)
    history = replace(timeline, policy=at_entry, first=0 * timeline.first, steps=int(timeline.first.max()))
    deflated = (1 + experience.expenses.inflation) ** -np.maximum(policy.duration, 0)
    costs = {
        name: getattr(experience.expenses, name) * deflated for name in ("initial_per_policy", "renewal_per_policy")
    }
    past = replace(projection, timeline=history, count=np.ones(len(projection.count)))
    past = past.on(replace(experience, expenses=replace(experience.expenses, **costs)))
    months = (
        np.nan_to_num(policy.entry_year) - basis.first_past_year + (history.duration + 0.5) / history.per_year
    ) * 12
    shares = past.asset_share_at((1 + basis.past_returns.at(months.astype(int))) ** (1 / history.per_year))
    now = np.take_along_axis(shares, np.maximum(timeline.first - 1, 0), axis=1)
    return replace(
        projection,
        timeline=replace(timeline, policy=replace(policy, asset_share=np.where(wanted, now, policy.asset_share))),
    )
