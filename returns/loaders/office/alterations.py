"""The changes made to policies during the year."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.loaders.office.accounts import reject_outside_year, years_since_opening
from returns.loaders.office.policy_sheet import FREQUENCY, POLICIES
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Sheet, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.accounts import ALTERABLE, Alteration
from returns.model.product import Product
from returns.model.vocabulary import HAS_UNITS, PolicyType

_KIND = Choice.of(
    Alteration,
    {"altered": "alteration", "PUP": "paid up", "reinstatement": "revival", "revived": "revival",
     "transfer in": "revival", "conversion": "change of class", "partial surrender": "part surrender",
     "part withdrawal": "part surrender", "fund switch": "switch", "data correction": "correction"},
)  # fmt: skip
_AS_ON_POLICIES = (
    "class", "term", "premium_term", "sex", "birth_date", "start_date", "entry_age", "duration", "lives", "second_sex",
    "second_birth_date", "second_entry_age", "reversion", "annuity_frequency", "annuity_timing", "guarantee",
    "escalation", "cash_option", "loan_rate", "reinsured", "linked_fund", "units", "capital_units",
)  # fmt: skip
_NEW_TERMS = (
    replace(POLICIES["sum_assured"], help="The new basic sum."),
    replace(POLICIES["annuity"], help="The new annuity a year."),
    Column("bonus", Money(), "The bonuses attaching just afterwards, without any declared at this valuation."),
    Column("premium", Yearly(), "The new office premium a year.", synonyms=POLICIES["premium"].synonyms),
    Column("frequency", FREQUENCY, "The new number of premiums a year."),
    *(
        replace(POLICIES[name], default=None, help="As on the policies sheet, just after the change.")
        for name in _AS_ON_POLICIES
    ),
)
ALTERATIONS = Sheet(
    "alterations",
    "Changes made to policies during the year, one a row. Give only the terms that changed, per policy.",
    (
        replace(POLICIES["policy_id"], help="Give the reference of the policy. It may have several rows."),
        Column("date", Date(past=True), "Give the day on which the change took effect.", True,
               synonyms=("alteration date", "effective date", "date of alteration")),
        Column("kind", _KIND, "What was done. A revival takes its terms from the policies sheet. A re-rating or "
               "a change of class takes from there the ratings, indexation and other terms with no column here.",
               default="alteration", synonyms=("reason", "alteration")),
        *_NEW_TERMS,
        Column("count", Number(), "For a revival, how many of a model point's policies came back. If blank, all."),
        Column("paid", Money(), "For a part surrender, the whole amount paid, before reinsurance.",
               synonyms=("amount paid",)),
        Column("arrears", Money(), "Regular premiums for earlier dates that were received with the change, in all."),
    ),
    ("policy alterations", "endorsements"),
)  # fmt: skip


def load_alterations(
    rows: Rows,
    opening: pd.DataFrame,
    closing: pd.DataFrame,
    exits: pd.DataFrame | None,
    products: Mapping[str, Product | None],
    linked_funds: Collection[str],
    start: dt.date,
    end: dt.date,
) -> pd.DataFrame:
    """In order of date, with the new terms under the portfolio's names. A term that did not change is missing."""
    frame = rows.frame
    rows.refer("class", products, "products")
    rows.refer("linked_fund", linked_funds, "units")
    reject_outside_year(rows, start, end)
    _check_kinds(rows, opening, closing)
    if exits is not None:
        left = exits.groupby("policy_id")["date"].max().reindex(rows["policy_id"]).to_numpy()
        too_late = (rows["date"] > left) & ~rows.among("policy_id", closing["policy_id"])
        rows.reject(too_late & (rows["kind"] != Alteration.REVIVAL), "date", "the policy had left by then. Correct it.")
    frame["elapsed"] = years_since_opening(frame, opening, start)
    _check_terms(rows, opening, {name: product for name, product in products.items() if product})
    frame["sum_assured"] = frame["sum_assured"].fillna(frame["annuity"])
    for name, column in (("female", "sex"), ("second_female", "second_sex"), ("in_arrears", "annuity_timing")):
        frame[name] = frame[column].astype(float)
    frame[["frequency", "annuity_frequency"]] = frame[["frequency", "annuity_frequency"]].astype(float)
    kept = ["policy_id", "date", "elapsed", "kind", "count", "paid", "arrears", "cash_option", *ALTERABLE]
    return frame[kept].sort_values("date", kind="stable")


def _check_kinds(rows: Rows, opening: pd.DataFrame, closing: pd.DataFrame) -> None:
    kind, named = rows["kind"], rows["policy_id"].notna() & rows["kind"].notna()
    revival, part_surrender = kind == Alteration.REVIVAL, kind == Alteration.PART_SURRENDER
    message = "this is not an opening policy. Correct the reference or, if it has come back, make the kind a revival."
    rows.reject(named & ~revival & ~rows.among("policy_id", opening["policy_id"]), "policy_id", message)
    message = "this policy is not in force on the policies sheet. Correct the reference, or remove the revival."
    rows.reject(named & revival & ~rows.among("policy_id", closing["policy_id"]), "policy_id", message)
    message = "only a revival has a count: any other change is made to the whole row. Remove it."
    rows.reject(named & ~revival & rows.filled["count"], "count", message)
    message = "only a part surrender has an amount paid. Correct the kind, or remove this."
    rows.reject(named & ~part_surrender & (rows["paid"] > 0), "paid", message)
    has_terms = np.any([rows.filled[column.name] for column in _NEW_TERMS], axis=0)
    message = "a revival takes its terms from the policies sheet. Remove them from this row."
    rows.reject(revival & has_terms, "kind", message)
    linked = rows.among("policy_id", opening["policy_id"][opening["type"].isin(HAS_UNITS)])
    says_enough = (
        has_terms
        | revival
        | kind.isin([Alteration.PAID_UP, Alteration.RERATING])
        | (part_surrender & linked & rows.filled["paid"])
    )
    rows.reject(named & ~says_enough, "policy_id", "this row changes nothing. Give the policy's new terms.")
    rows.reject(
        (kind == Alteration.PAID_UP) & (rows["premium"] > 0), "premium", "a paid-up policy has none. Remove it."
    )


def _check_terms(rows: Rows, opening: pd.DataFrame, products: Mapping[str, Product]) -> None:
    """The altered policy must be one that can be valued."""
    was = opening.drop_duplicates("policy_id").set_index("policy_id").reindex(rows["policy_id"])
    was = was.set_axis(rows.frame.index)

    def latest(name: str) -> "pd.Series[float]":
        stated = rows.frame.sort_values("date", kind="stable").groupby("policy_id")[name].ffill()
        return stated.reindex(was.index).astype(object).fillna(was[name].astype(object))

    types = latest("class").map({name: product.type for name, product in products.items()})
    linked, known = types == PolicyType.UNIT_LINKED, types.notna()
    duration = rows["duration"].fillna(was["duration"] + rows["elapsed"])
    rows.reject(rows["term"] < duration, "term", "this term had already run out. Count it from the policy's start.")
    for_life = types.isin([PolicyType.WHOLE_LIFE, PolicyType.ANNUITY, *HAS_UNITS])
    rows.require(known & ~for_life & (latest("term") == np.inf), "term", "The new class needs one.")
    rows.require(linked & latest("linked_fund").isna(), "linked_fund", "The new class needs one.")
    no_second = latest("second_entry_age").isna() & ~rows.filled["second_birth_date"]
    rows.require(known & (latest("lives") != "single") & no_second, "second_birth_date", "Or give second_entry_age.")
    for column in ("linked_fund", "units", "capital_units"):
        stated = rows[column].notna() & (rows[column] != 0)
        allowed = types.isin(HAS_UNITS) if column == "units" else linked
        rows.reject(known & ~allowed & stated, column, "this policy is not unit linked. Remove this.")
