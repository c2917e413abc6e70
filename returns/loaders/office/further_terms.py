"""The terms that only some policies have: ratings, refunds, guaranteed annuity rates and indexation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from returns.loaders.office.policy_sheet import CLASS_TERMS
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.policy import OPTIONAL_TERMS
from returns.model.vocabulary import HAS_UNITS, PAYS_AT_MATURITY, TO_THE_SECOND_DEATH, Lives, PolicyType

ClassTerms = Mapping[str, Mapping[str, Any]]
"""By column of CLASS_TERMS, and then by class."""


def class_terms(products: Rows) -> ClassTerms:
    named = products.frame.dropna(subset="class").drop_duplicates("class").set_index("class")
    return {column.name: dict(named[column.name].dropna()) for column in CLASS_TERMS}


def take_class_terms(rows: Rows, terms: ClassTerms) -> None:
    for name, by_class in terms.items():
        if by_class:
            rows.frame[name] = rows[name].mask(~rows.filled[name], rows["class"].map(by_class)).astype(rows[name].dtype)


def set_further_terms(rows: Rows, bases: Mapping[str, Basis | None]) -> None:
    """Gives the rows those of the OPTIONAL_TERMS that any of them has. They must have their premiums and terms."""
    frame = rows.frame
    _settle_bare_flags(rows, bases)
    refunded, indexation = frame["return_of_premiums"].eq(True), frame["indexation"]
    frame["premium_indexation"] = frame["premium_indexation"].mask(~(frame["premium"] > 0), 0.0)
    _check_refunds(rows, refunded)
    _check_annuity_rates(rows)
    _check_indexation(rows)
    vests = (frame["type"] == PolicyType.DEFERRED_ANNUITY) | (frame["guaranteed_annuity_rate"] > 0)
    in_payment = frame["type"] == PolicyType.ANNUITY
    follows = indexation.isin(["benefit", "in payment"]) | (frame["premium_indexation"] > 0)
    terms = {
        "smoker": frame["smoker"].eq(True),
        "second_smoker": frame["second_smoker"].eq(True),
        "stated_net_premium": frame["net_premium"].where(frame["premium"] > 0),
        "refund_rate": frame["refund_interest"].fillna(0.0).where(refunded),
        "premiums_paid": frame["premiums_paid"].fillna(0.0),
        "annuity_per_cash": frame["guaranteed_annuity_rate"].fillna(0.0),
        "indexed": (indexation == "benefit") | (in_payment & (indexation == "in payment")),
        "indexed_in_payment": vests & indexation.isin(["benefit", "in payment"]),
        "premium_indexation": frame["premium_indexation"].fillna(0.0),
        "index_floor": frame["index_floor"].where(follows).fillna(-np.inf),
        "index_cap": frame["index_cap"].where(follows).fillna(np.inf),
    }
    for name, values in terms.items():
        frame[name] = values


def _settle_bare_flags(rows: Rows, bases: Mapping[str, Basis | None]) -> None:
    """An extract may flag indexed policies though the office has made no assumption for them."""
    if (flagged := rows["indexation"] == "yes").any():
        assumed = rows["basis"].isin(
            [name for name, each in bases.items() if each and each.price_inflation is not None]
        )
        message = "this policy is indexed, but was valued as level, since its basis has no price_inflation. Add one."
        rows.warn(flagged & ~assumed, "indexation", message)
        rows.frame["indexation"] = (
            rows["indexation"].mask(flagged & assumed, "benefit").mask(flagged & ~assumed, "none")
        )


def terms_in_use(frame: pd.DataFrame) -> list[str]:
    """The others are left out of a portfolio, where a million rows of each would be felt."""
    return [
        name
        for name in OPTIONAL_TERMS
        if name in frame and (frame[name].notna() & (frame[name] != OPTIONAL_TERMS[name])).any()
    ]


def _check_refunds(rows: Rows, refunded: "pd.Series[bool]") -> None:
    kind, paying = rows["type"], rows["premium"] > 0
    allowed = kind.isin([PolicyType.DEFERRED_ANNUITY, PolicyType.PURE_ENDOWMENT]) | kind.isna()
    message = (
        "premiums can be returned only on deferred annuities and pure endowments. Correct the policy or its class."
    )
    rows.reject(refunded & ~allowed, "return_of_premiums", message)
    message = "a return of premiums cannot be valued on a contract that runs to the second death. Remove one."
    rows.reject(refunded & allowed & rows["lives"].isin(TO_THE_SECOND_DEATH), "return_of_premiums", message)
    message = "a return of premiums cannot be valued on premiums that follow prices. Remove one."
    rows.reject(refunded & (rows["premium_indexation"] > 0), "premium_indexation", message)
    rows.require(
        refunded & allowed & (rows["premium"] == 0), "premiums_paid", "With no premium, it gives the refund on death."
    )
    message = "the refund follows from the premium, so this is not used. Leave it blank while there is a premium."
    rows.reject(refunded & paying & (rows["premiums_paid"] > 0), "premiums_paid", message)
    for column in ("premiums_paid", "refund_interest"):
        idle = ~refunded & rows.filled[column] & (rows[column] > 0)
        rows.warn(idle, column, f"the {column} has no effect, since this policy has no return_of_premiums.")
    rows.frame["premiums_paid"] = rows["premiums_paid"].where(refunded)


def _check_annuity_rates(rows: Rows) -> None:
    given, column = rows["guaranteed_annuity_rate"] > 0, "guaranteed_annuity_rate"
    matures = rows["type"].isin([*PAYS_AT_MATURITY, *HAS_UNITS]) & np.isfinite(rows["term"])
    message = "this applies only to a policy that matures for a cash sum. For a deferred annuity, give a cash_option."
    rows.reject(given & ~matures & rows["type"].notna(), column, message)
    rows.reject(
        given & (rows["lives"] != Lives.SINGLE), column, "this can be valued only on a single life. Remove one."
    )


def _check_indexation(rows: Rows) -> None:
    kind, indexation, rising = rows["type"], rows["indexation"], rows["premium_indexation"] > 0
    now, later = indexation == "benefit", indexation == "in payment"
    annuity = kind == PolicyType.ANNUITY
    vests = (kind == PolicyType.DEFERRED_ANNUITY) | (rows["guaranteed_annuity_rate"] > 0)
    for wrong, what in (
        (kind.isin(HAS_UNITS), "a policy with units"),
        (kind == PolicyType.DECREASING_TERM, "a decreasing term assurance"),
        (rows["with_profits"] & ~kind.isin(HAS_UNITS), "a with-profits policy"),
    ):
        remedy = "Correct the policy or its class."
        rows.reject(
            wrong & (now | (later & annuity)), "indexation", f"the benefit of {what} cannot follow prices. {remedy}"
        )
        rows.reject(wrong & rising, "premium_indexation", f"the premium of {what} cannot follow prices. {remedy}")
    rows.reject(
        later & ~vests & ~annuity & kind.notna(), "indexation", "this policy never vests. Give benefit or none."
    )
    message = "an annuity may escalate or follow prices, but not both. Remove one."
    rows.reject((now | later) & (rows["escalation"] > 0), "escalation", message)
    message = "the benefit follows prices, so say how the premium does: 100% to keep in step, or 0 to stay level."
    rows.reject(
        now & rows["premium_indexation"].isna() & ~rows.filled["premium_indexation"], "premium_indexation", message
    )
    rows.reject(rows["index_cap"] < rows["index_floor"], "index_cap", "the cap is below the floor. Correct one.")
    for column in ("index_floor", "index_cap"):
        idle = ~(now | later | rising) & rows.filled[column] & (rows[column].fillna(0) != 0)
        rows.warn(idle, column, f"the {column} has no effect, since nothing of this policy follows prices.")
    message = "the cap is 0, so this policy never rises. Leave it blank if there is no cap."
    rows.warn((now | later | rising) & (rows["index_cap"] == 0), "index_cap", message)
