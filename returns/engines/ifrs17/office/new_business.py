"""The year's new contracts, put back as they were when they began."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.footing import is_unsold
from returns.engines.ifrs17.office.projected import Codes
from returns.engines.statutory.movements import Movements, positions_in, total_at
from returns.engines.statutory.roll_forward import as_portfolio
from returns.engines.statutory.valuation import value_portfolio
from returns.model.accounts import Item
from returns.model.office import term_of
from returns.model.policy import OPTIONAL_TERMS
from returns.model.vocabulary import MONTHLY, WIDOWED, Floats, Lives, PolicyType
from returns.projection.timeline import first_step, share


@dataclass(frozen=True)
class Written:
    """`policies` are as at the opening date, each with a duration that is minus the time until it begins.

    The first are the closing policies at `closing_rows`. The rest are the opening ones at `opening_rows`, which began
    on the opening date.
    """

    policies: pd.DataFrame
    closing_rows: Codes
    opening_rows: Codes
    single_premiums: Floats
    """What each row brought in as the books' single premiums."""

    @classmethod
    def of(cls, movements: Movements, per_year: int) -> "Written":
        after, before = movements.after, movements.before
        closing_rows = np.flatnonzero((movements.arrivals.new > 0) & ~is_unsold(after).to_numpy())
        opening_rows = np.flatnonzero(is_unsold(before))
        new = after.iloc[closing_rows]
        gone = movements.leavers[movements.leavers["position"] < 0]
        count = movements.arrivals.new[closing_rows]
        count = count + total_at(positions_in(new, gone["policy_id"]), gone["count"], len(new))
        new = new.assign(count=count)
        policies = _stacked(_at_outset(new, per_year), before.iloc[opening_rows])
        size = np.append(_sizes(movements, new), np.zeros(len(opening_rows)))
        single = _single_premiums(movements, policies, size)
        bought = (policies["premium"] == 0).to_numpy() & (single > 0)
        policies = policies.assign(
            premium=policies["premium"].mask(bought, share(single, policies["count"].to_numpy(float))),
            premium_term=policies["premium_term"].mask(bought, 1.0),
            frequency=policies["frequency"].mask(bought, 1.0),
        )
        return cls(policies, closing_rows, opening_rows, single)


def entry_steps(policies: pd.DataFrame, per_year: int) -> Codes:
    return np.asarray(np.maximum(-first_step(policies["duration"].to_numpy(), per_year), 0), np.intp)


def _at_outset(policies: pd.DataFrame, per_year: int) -> pd.DataFrame:
    """In yearly steps a projection has no later date within the year, so all begin at its start."""
    duration = policies["duration"]
    rises = (duration >= 1) & (policies["type"] == PolicyType.ANNUITY)
    lives = policies["lives"].astype(object).mask(policies["lives"].isin(WIDOWED), str(Lives.LAST_SURVIVOR))
    has_fallen = (policies["lives"] == Lives.SECOND_ALONE) & (duration >= policies["guarantee"])
    left = policies["reversion"].where(has_fallen & (policies["reversion"] > 0), 1.0)
    stopped = {"premiums_paid": 0.0} if "premiums_paid" in policies else {}
    return policies.assign(
        duration=(duration - 1).clip(1 / MONTHLY - 1, 0) if per_year == MONTHLY else 0.0,
        sum_assured=policies["sum_assured"] / (1 + policies["escalation"].where(rises, 0.0)) / left,
        lives=lives.astype("category"),
        asset_share=np.nan,
        **dict.fromkeys(("bonus", "unit_value", "capital_value", "guaranteed_value"), 0.0),
        **stopped,
    )


def _stacked(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    if not len(second):
        return first.reset_index(drop=True)
    terms = [name for name in OPTIONAL_TERMS if name in first or name in second]
    both = [each.assign(**{name: term_of(each, name) for name in terms}) for each in (first, second)]
    kinds = dict.fromkeys(first.select_dtypes("category"), "category")
    return pd.concat(both, ignore_index=True).astype(kinds)


def _sizes(movements: Movements, new: pd.DataFrame) -> Floats:
    """The closing reserve of each policy that shows no premium."""
    sizes, unpriced = np.zeros(len(new)), (new["premium"] == 0).to_numpy()
    if unpriced.any():
        valued = value_portfolio(replace(movements.closing.year_end, portfolio=as_portfolio(new[unpriced])))
        sizes[unpriced] = np.maximum(valued["reserve"], 0.0)
    return sizes


def _single_premiums(movements: Movements, policies: pd.DataFrame, size: Floats) -> Floats:
    """A policy that shows its one premium keeps that. The rest of what was booked is shared by size.

    What is booked to no class goes to its fund's classes that have none of their own.
    """
    analysis, products = movements.closing.books.analysis, movements.closing.year_end.products
    assert analysis is not None
    booked = analysis[(analysis["item"] == Item.SINGLE_PREMIUMS) & (analysis["amount"] > 0)]
    once = ((policies["premium_term"] == 1) & (policies["frequency"] == 1)).to_numpy()
    shown, single = (policies["premium"] * policies["count"]).to_numpy() * once, np.zeros(len(policies))
    totals = booked.groupby(["fund", "class"], dropna=False, as_index=False)["amount"].sum()
    for fund, name, amount in zip(totals["fund"], totals["class"], totals["amount"], strict=True):
        others = [n for n, each in products.items() if each.fund == fund and n not in set(booked["class"])]
        own = policies["class"].isin(others if pd.isna(name) else [name]).to_numpy()
        rest = max(amount - shown[own].sum(), 0.0)
        single[own] = shown[own] + (rest * size[own] / size[own].sum() if size[own].any() else 0.0)
    return single
