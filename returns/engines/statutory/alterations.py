"""The alterations that are recorded for the year, and what each does to a policy's terms."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from returns.engines.statutory.movements import Movements, positions_in
from returns.engines.statutory.price_rises import anniversaries_to_come, limited
from returns.engines.statutory.unit_dealing import HOLDINGS, UnitPrices
from returns.model.accounts import ALTERABLE, Alteration
from returns.model.office import term_of
from returns.model.policy import OPTIONAL_TERMS
from returns.model.product import Product
from returns.model.vocabulary import HAS_UNITS, TO_THE_SECOND_DEATH, PolicyType


def recorded_alterations(movements: Movements) -> pd.DataFrame:
    """Those of opening policies in order of date, from the sheet and from the closing policies' statuses.

    The columns are as in Office, with `position`. `elapsed` is missing if there is no date.
    """
    recorded = movements.alterations
    if recorded is None:
        recorded = pd.DataFrame(columns=["policy_id", "elapsed", "kind", "paid", "arrears", "cash_option"])
        recorded = recorded.astype(float).reindex(columns=[*recorded, *ALTERABLE])
    recorded = recorded[recorded["kind"] != Alteration.REVIVAL]
    recorded = recorded.assign(position=positions_in(movements.before, recorded["policy_id"]))
    stopped = recorded["position"][(recorded["kind"] == Alteration.PAID_UP) | (recorded["premium"] == 0)]
    by_status = _paid_up_by_status(movements)
    both = pd.concat([recorded, by_status[~by_status["position"].isin(stopped)]], ignore_index=True)
    return both.iloc[np.argsort(both["elapsed"].fillna(movements.years / 2).to_numpy(), kind="stable")]


def _paid_up_by_status(movements: Movements) -> pd.DataFrame:
    before = movements.before.reset_index(drop=True)
    now = movements.closing_terms(np.arange(len(before)), "paid_up", "paid_up_at")
    last_due = np.minimum(before["premium_term"], before["term"])
    stopped_at = now["paid_up_at"].fillna(before["duration"] + movements.year)
    early = (before["premium"] > 0) & (before["duration"] < last_due) & (stopped_at < last_due)
    position = np.flatnonzero(early & (now["paid_up"].eq(True) | now["paid_up_at"].notna()))
    elapsed = (now["paid_up_at"] - before["duration"]).clip(lower=0).to_numpy()
    return pd.DataFrame(
        {
            "policy_id": before["policy_id"].iloc[position].to_numpy(),
            "position": position,
            "elapsed": elapsed[position],
            "kind": Alteration.PAID_UP.value,
        }
    )


def altered_policies(
    movements: Movements, prices: UnitPrices, was: pd.DataFrame, changes: pd.DataFrame
) -> pd.DataFrame:
    """The policies just after an alteration each."""
    if not len(was):
        return was
    now = with_terms(was, changes, movements.closing.year_end.products).assign(since=was["until"], began=was["ended"])
    now = _with_corrected_dates(movements, now, changes)
    now = _made_paid_up(movements, _with_closing_options(movements, now, changes), changes)
    return _with_units(movements, prices, was, now, changes)


def _with_corrected_dates(movements: Movements, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """Ages and durations are as the closing policy has them; its dates are compared with those recorded."""
    closing = movements.closing_terms(now["position"], "entry_age", "second_entry_age", "duration", "entry_year")
    restarted = changes["start_date"].notna()
    for age, born in (("entry_age", "birth_date"), ("second_entry_age", "second_birth_date")):
        now[age] = closing[age].where(restarted | changes[born].notna()).fillna(now[age])
    duration = (closing["duration"] - (now["year"] - now["since"])).clip(0, now["term"])
    now["duration"] = duration.where(restarted).fillna(now["duration"])
    now["entry_year"] = closing["entry_year"].where(restarted | changes["duration"].notna()).fillna(now["entry_year"])
    return now


def _made_paid_up(movements: Movements, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """Where no paid-up sum is recorded, the closing policy gives it, so long as it is no more than before."""
    paid_up = changes["kind"] == Alteration.PAID_UP
    closing = movements.closing_terms(now["position"], "sum_assured", "bonus", "frequency")
    later_position = movements.later_position[now["position"].to_numpy()]
    closing["bonus"] -= movements.closing.new_bonus.to_numpy()[later_position]
    rise = limited(now, movements.closing.books.price_rise or 0.0).where(term_of(now, "indexed"), 0.0)
    closing["sum_assured"] /= (1 + rise) ** anniversaries_to_come(now)
    for name in ("sum_assured", "bonus"):
        reduced = paid_up & changes[name].isna() & (closing[name] < now[name])
        now[name] = now[name].mask(reduced, closing[name])
    now["frequency"] = closing["frequency"].where(paid_up).fillna(now["frequency"])
    return now.assign(premium=now["premium"].mask(paid_up, 0.0))


def _with_closing_options(movements: Movements, now: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """The optional terms that follow from the others are the closing policy's; after a re-rating, all of them are."""
    positions = movements.later_position[now["position"].to_numpy()]
    closing, stayed = movements.after.iloc[positions].set_axis(now.index), positions >= 0
    rerated = changes["kind"].isin((Alteration.RERATING, Alteration.CHANGE_OF_CLASS))
    stopped = (closing["premium"] == 0) & ~term_of(now, "indexed")
    taken = dict.fromkeys(("stated_net_premium", "premiums_paid", "treaties", "risk_reinsured"), stayed) | {
        "premium_indexation": stayed & (rerated | (closing["premium"] == 0)),
        **dict.fromkeys(("index_floor", "index_cap"), stayed & (rerated | stopped)),
    }
    for name in (name for name in OPTIONAL_TERMS if name in now):
        now[name] = term_of(closing, name).where(taken.get(name, stayed & rerated), now[name])
    if "premiums_paid" in now:
        now["premiums_paid"] /= (1 + now["refund_rate"].fillna(0.0)) ** anniversaries_to_come(now).where(stayed, 0.0)
    return now.assign(reinsured=closing["reinsured"].where(stayed & (term_of(now, "treaties") > 0), now["reinsured"]))


def _with_units(
    movements: Movements, prices: UnitPrices, was: pd.DataFrame, now: pd.DataFrame, changes: pd.DataFrame
) -> pd.DataFrame:
    """Where no holding is recorded, a switch keeps the units' value and a part surrender takes what it paid."""
    linked = now["type"].isin(HAS_UNITS)
    switched = now["linked_fund"].astype(object) != was["linked_fund"].astype(object)
    in_all = movements.before["count"].to_numpy()[now["position"].to_numpy()]
    taken: pd.Series[float] = (changes["paid"].astype(float).fillna(0.0) / in_all).where(
        changes["capital_units"].isna(), 0.0
    )
    for kind, number, value in HOLDINGS:
        price = prices.of(now, kind).after(now["since"].to_numpy())
        cancelled = np.minimum(taken, was[value])
        stated = changes[number].astype(float)
        dealt = np.where(switched, was[value] / price, was[f"{number}_dealt"]) + cancelled / price
        now[number] = stated.fillna((was[value] - cancelled) / price).where(linked, 0.0)
        now[f"{number}_dealt"] = np.where(stated.isna(), dealt, 0.0)
        now[value] = now[number] * price
        taken = taken - cancelled
    return now.assign(linked_fund=now["linked_fund"].where(linked))


def with_terms(was: pd.DataFrame, changes: pd.DataFrame, products: Mapping[str, Product]) -> pd.DataFrame:
    """The policies with whatever terms are stated for them, row for row, and those that follow from these."""
    now = was.copy()
    for name in ALTERABLE:
        stated = changes[name].notna().to_numpy()
        if stated.any():
            values = pd.Series(np.where(stated, changes[name].astype(object), was[name].astype(object)), was.index)
            now[name] = values.astype("category" if was[name].dtype == "category" else was[name].dtype)
    classes = now["class"].astype(str)
    now["type"] = classes.map({name: str(each.type) for name, each in products.items()}).astype("category")
    now["basis"] = classes.map({name: each.basis for name, each in products.items()}).astype("category")
    now["with_profits"] = classes.map({name: each.with_profits for name, each in products.items()}).astype(bool)
    unitised = now["type"] == PolicyType.UNITISED
    now["linked_fund"] = now["linked_fund"].astype(object).mask(unitised, classes).astype("category")
    now["term"] = now["term"].mask((now["type"] == PolicyType.WHOLE_LIFE) | (now["term"] == 0), np.inf)
    paid_throughout = (was["premium_term"] == was["term"]) & changes["premium_term"].isna().to_numpy()
    now["premium_term"] = now["premium_term"].mask(paid_throughout, now["term"]).clip(upper=now["term"])
    in_step = (was["annuity_frequency"] == was["frequency"]) & changes["annuity_frequency"].isna().to_numpy()
    in_step &= now["type"] != PolicyType.DEFERRED_ANNUITY
    now["annuity_frequency"] = now["annuity_frequency"].mask(in_step, now["frequency"])
    cash = changes["cash_option"].to_numpy(float) / now["sum_assured"].where(now["sum_assured"] > 0)
    now["cash_per_annuity"] = cash.fillna(now["cash_per_annuity"])
    now["reversion"] = now["reversion"].where(now["lives"].isin(TO_THE_SECOND_DEATH), 1.0)
    return now
