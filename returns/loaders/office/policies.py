"""From the rows of a policies sheet to a Portfolio, testing each policy's terms against one another."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import fields

import numpy as np
import pandas as pd

from returns.loaders.files.grid import Mask
from returns.loaders.office.ages import check_cover, set_ages
from returns.loaders.office.combinations import check_against_basis
from returns.loaders.office.further_terms import set_further_terms, terms_in_use
from returns.loaders.office.policy_dates import set_terms_from_dates
from returns.loaders.office.premiums import set_premiums
from returns.loaders.office.treaties import set_cessions
from returns.loaders.parsing import Convention
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.office import Portfolio
from returns.model.policy import OPTIONAL_TERMS, Policy
from returns.model.product import Product
from returns.model.vocabulary import ANNUITIES, HAS_UNITS, TO_THE_SECOND_DEATH, AgeDefinition, Lives, PolicyType

_KEPT = [
    "policy_id",
    "class",
    "basis",
    "count",
    "new_bonus",
    "paid_up_at",
    "linked_fund",
    "units",
    "capital_units",
    *(each.name for each in fields(Policy) if each.name not in OPTIONAL_TERMS),
]
_NO_REAL_END = 99
"""Whole life policies are often given a term that runs to about this age, or beyond."""


def classify(rows: Rows, products: Mapping[str, Product | None] | None, basis: str) -> None:
    """Give each policy its class, type, basis and participation: from its product or, with no products, its row."""
    frame = rows.frame
    frame["type"] = frame["type"].astype("str")
    if products is None:
        rows.require(np.ones(len(rows), bool), "type", f"Choose from: {rows.sheet['type'].kind.describe()}.")
        message = "unit linked business needs the sheets products, linked_terms and units. See `returns init office`."
        rows.reject(_of_type(rows, PolicyType.UNIT_LINKED), "type", message)
        message = "unitised business needs the sheets products and linked_terms. See `returns init office`."
        rows.reject(_of_type(rows, PolicyType.UNITISED), "type", message)
        frame["class"] = frame["class"].fillna(frame["type"])
        frame["basis"] = basis
        frame["with_profits"] = frame["class"].isin(frame["class"][frame["bonus"] > 0].unique())
        return
    rows.require(~rows.filled["type"], "class", "Give a class from the products sheet.")
    frame["class"] = frame["class"].where(rows.filled["class"], frame["type"])
    rows.refer("class", products, "products")
    known = {name: product for name, product in products.items() if product}
    types = frame["class"].map({name: str(product.type) for name, product in known.items()}).astype("str")
    rows.reject(
        frame["type"].notna() & types.notna() & (frame["type"] != types),
        "type",
        lambda row: f'class "{frame["class"][row]}" is {types[row]}, not {frame["type"][row]}. Correct one.',
    )
    frame["type"] = frame["type"].where(rows.filled["type"], types)
    frame["basis"] = frame["class"].map({name: product.basis for name, product in known.items()}).astype("str")
    frame["with_profits"] = frame["class"].isin([name for name, product in known.items() if product.with_profits])
    message = "this class is without profits, so it can have no bonus. Correct the bonus or the products sheet."
    rows.reject((frame["bonus"] > 0) & types.notna() & ~frame["with_profits"], "bonus", message)


def load_portfolio(
    rows: Rows,
    bases: Mapping[str, Basis | None],
    date: dt.date | None,
    definition: AgeDefinition,
    future: bool = False,
    left: pd.DataFrame | None = None,
    products: Mapping[str, Product] | None = None,
) -> Portfolio:
    """The rows must have their classes and unit values. The result is fit to value only if nothing was wrong."""
    frame = rows.frame
    if not len(rows):
        rows.problem(None, "", "there are no policies in force below the header. Add them.")
    elif (rows["count"] == 0).all():
        rows.problem(None, "count", "every count is 0, so there is nothing to value. Correct them.")
    for column, unread in rows.excused.items():
        rows.reject(unread, column, f"the {rows.sheet[column].label} cannot be read. Correct it.")
    set_ages(rows, date, definition, future)
    unsold = (frame["duration"] <= 0).to_numpy() & future
    set_premiums(rows, unsold)
    set_terms_from_dates(rows, date)
    _set_amounts(rows, unsold)
    _set_terms(rows)
    _reject_what_does_not_apply(rows)
    set_further_terms(rows, bases)
    set_cessions(rows, products or {}, date)
    message = "the claim_paid has no effect, since this policy is in force. Put a part surrender under alterations."
    rows.warn((frame["claim_paid"] > 0) & frame["exit_date"].isna(), "claim_paid", message)
    frame["female"], frame["second_female"] = _is_true(rows, "sex"), _is_true(rows, "second_sex")
    frame["in_arrears"] = _is_true(rows, "annuity_timing")
    frame["frequency"] = frame["frequency"].astype(float)
    frame["annuity_frequency"] = frame["annuity_frequency"].astype(float).fillna(frame["frequency"])
    frame.loc[unsold & _of_type(rows, PolicyType.ANNUITY), ["premium_term", "frequency"]] = 1.0
    for name, basis in bases.items():
        if basis is not None:
            check_cover(rows, (frame["basis"] == name).to_numpy(), basis)
            check_against_basis(rows, frame["basis"] == name, basis)
    kept = frame[_KEPT + terms_in_use(frame)].astype(
        dict.fromkeys(["class", "basis", "type", "lives", "linked_fund"], "category")
    )
    return Portfolio(kept, rows.origin(None), len(rows) + sum(rows.set_aside.values()), rows.set_aside, left)


def _is_true(rows: Rows, column: str) -> Mask:
    return rows[column].to_numpy().astype(bool)


def _of_type(rows: Rows, *types: PolicyType) -> Mask:
    return rows["type"].isin([str(each) for each in types]).to_numpy()


def _set_amounts(rows: Rows, unsold: Mask) -> None:
    """The premium of an annuity that is still to be sold is its purchase price."""
    frame, annuities = rows.frame, _of_type(rows, *ANNUITIES)
    in_payment = _of_type(rows, PolicyType.ANNUITY)
    linked, unitised = _of_type(rows, *HAS_UNITS), _of_type(rows, PolicyType.UNITISED)
    exceeds = frame["new_bonus"] > frame["bonus"].mask(unitised, frame["unit_value"])
    rows.reject(exceeds & ~unitised, "new_bonus", "this exceeds the bonus, which should include it.")
    rows.reject(exceeds & unitised, "new_bonus", "this exceeds the value of the units, which should include it.")
    rows.reject(
        unitised & (frame["bonus"] > 0), "bonus", "a unitised policy's bonus is in its unit price. Remove this."
    )
    frame["sum_assured"] = frame["sum_assured"].mask(linked & ~rows.filled["sum_assured"], 0.0)
    rows.require(
        ~rows.filled["annuity"] & ~linked, "sum_assured", "Give the basic sum or, for an annuity, the amount a year."
    )
    rows.require(~in_payment, "premium", "Give the office premium a year, or 0 if none is payable.")
    message = "an annuity in payment has no yearly premium. Type 0, and leave out its purchase price."
    rows.reject(in_payment & ~unsold & (frame["premium"] > 0), "premium", message)
    message = "this policy is not yet sold, and is projected with no premium. For an annuity, give its purchase price."
    rows.warn(unsold & (frame["premium"].fillna(0.0) == 0), "premium", message)
    stated = annuities & (frame["annuity"] > 0)
    message = "an annuity has one amount, but the sum assured differs from it. Remove one."
    rows.reject(stated & (frame["sum_assured"] > 0) & (frame["sum_assured"] != frame["annuity"]), "annuity", message)
    frame["sum_assured"] = frame["sum_assured"].mask(stated, frame["annuity"])
    message = "the sum assured is blank. Give the basic sum or, for an annuity, the amount a year."
    rows.reject(~rows.filled["sum_assured"] & ~linked & (frame["annuity"] == 0), "sum_assured", message)
    rows.warn((frame["sum_assured"] + frame["bonus"] == 0) & ~linked, "sum_assured", "this policy has no benefit.")
    frame["premium"] = frame["premium"].mask(in_payment & frame["premium"].isna(), 0.0)
    frame["cash_per_annuity"] = (frame["cash_option"] / frame["sum_assured"]).where(frame["sum_assured"] > 0, 0.0)


def _set_terms(rows: Rows) -> None:
    frame = rows.frame
    whole_life = _of_type(rows, PolicyType.WHOLE_LIFE)
    fixed = frame["type"].notna().to_numpy() & ~whole_life & ~_of_type(rows, PolicyType.ANNUITY, *HAS_UNITS)
    rows.require(fixed, "term", "Give the years from entry to maturity, expiry or vesting, or the maturity_date.")
    rows.reject(fixed & (frame["term"] == 0), "term", "the term is 0. Give the years from entry to the policy's end.")
    message = "a whole life policy has no term. Leave it blank, and put any limit on premiums under premium_term."
    rows.reject(whole_life & (frame["term"] > 0) & (frame["entry_age"] + frame["term"] < _NO_REAL_END), "term", message)
    term = frame["term"].where(frame["term"] > 0).mask(whole_life)
    rows.reject(
        frame["duration"] > term,
        "term",
        lambda row: (
            f"the policy has already expired: its term is {term[row]:g} years and its duration "
            f"{frame['duration'][row]:.4g}. Correct it, give its status or remove the row."
        ),
    )
    message = "this policy ends on the valuation date, and is valued at what then falls due."
    rows.warn(frame["duration"] == term, "term", message)
    message = "the premium term is longer than the term. Correct one of them."
    rows.reject(frame["premium_term"] > term, "premium_term", message)
    outlasts = _of_type(rows, PolicyType.ANNUITY) & (frame["guarantee"] > term)
    rows.reject(outlasts, "guarantee", "the guarantee is longer than the annuity's term. Correct one of them.")
    message = "the premium term is 0, but there is a premium. Leave it blank if premiums are paid throughout."
    rows.reject((frame["premium_term"] == 0) & (frame["premium"] > 0), "premium_term", message)
    frame["term"] = term.where(term.notna() | fixed, np.inf)
    frame["premium_term"] = frame["premium_term"].fillna(frame["term"])


def _reject_what_does_not_apply(rows: Rows) -> None:
    """A term that this kind of policy cannot have is a sign of a wrong type or a wrong column."""
    frame, annuities = rows.frame, _of_type(rows, *ANNUITIES)
    two_lives, linked = frame["lives"].to_numpy() != Lives.SINGLE, _of_type(rows, PolicyType.UNIT_LINKED)
    has_units, vesting = _of_type(rows, *HAS_UNITS), annuities | (frame["guaranteed_annuity_rate"] > 0).to_numpy()
    of_second_life = ("second_birth_date", "second_entry_age", "second_extra_mortality", "second_age_rating")
    applies: dict[str, tuple[Mask, str]] = {
        "guarantee": (vesting, "annuities"),
        "annuity_timing": (vesting, "annuities"),
        "escalation": (
            vesting & ~(_of_type(rows, PolicyType.ANNUITY) & frame["with_profits"].to_numpy()),
            "annuities, other than with-profits annuities in payment",
        ),
        "cash_option": (_of_type(rows, PolicyType.DEFERRED_ANNUITY), "deferred annuities"),
        "loan_rate": (_of_type(rows, PolicyType.DECREASING_TERM), "decreasing term assurance"),
        "reversion": (annuities & frame["lives"].isin(TO_THE_SECOND_DEATH).to_numpy(), "last survivor annuities"),
        "annuity": (annuities, "annuities"),
        "asset_share": (frame["with_profits"].to_numpy(), "with-profits policies"),
        "guaranteed_value": (~has_units, "non-linked policies without units"),
        "net_premium": (~has_units, "policies without units"),
        **dict.fromkeys(("linked_fund", "capital_units"), (linked, "unit linked policies")),
        "units": (has_units, "unit linked policies and unitised ones"),
        **dict.fromkeys(of_second_life, (two_lives, 'policies whose lives are "joint life" or "last survivor"')),
    }
    for name, (allowed, where) in applies.items():
        column = rows.sheet[name]
        harmless = [0] if column.default is None else [0, column.kind.parse(column.default, Convention())]
        stated = rows.filled[name] & pd.notna(frame[name]).to_numpy() & ~frame[name].isin(harmless).to_numpy()
        message = f"the {column.label} applies only to {where}. Remove it, or correct the policy."
        misplaced = stated & ~allowed & frame["type"].notna().to_numpy()
        if name == "loan_rate" and (stated & allowed).any():
            # An extract may show one rate against every policy, whether or not its sum falls.
            rows.warn(misplaced, name, f"the {column.label} applies only to {where}, and was not used here.")
            frame[name] = frame[name].mask(misplaced, 0.0)
        else:
            rows.reject(misplaced, name, message)
