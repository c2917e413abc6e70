"""What each policy needs of its class, its basis and its experience; and what cannot be valued together."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from returns.loaders.office.ages import require_smokers
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.office import follows_prices
from returns.model.product import Product
from returns.model.vocabulary import HAS_UNITS, SAVINGS, Lives, Method, PaidUpRule, PolicyType


def check_against_basis(rows: Rows, members: "pd.Series[bool]", basis: Basis) -> None:
    """The rows must have their further terms."""
    frame, named = rows.frame, f'basis "{basis.name}"'
    now, column = members & follows_prices(frame), _indexation_column(rows)
    if basis.price_inflation is None:
        _once(
            rows,
            now | (members & frame["indexed_in_payment"]),
            column,
            f"this follows prices, so {named} needs a price_inflation. Add it.",
        )
    if basis.method is Method.NET_PREMIUM:
        message = (
            f"what was first paid for this policy is not known, so {named} can find no net premium. Use a gross "
            "premium basis."
        )
        _once(rows, now & _paying(frame), column, message)
        above = members & (frame["stated_net_premium"] > frame["premium"] * (basis.net_premium_cap or np.inf) + 0.005)
        rows.warn(above, "net_premium", f"this is above the net_premium_cap of {named}, and so was reduced to it.")
    else:
        message = f"{named} values the office premium, so this counts only in the test of the net premium minimum."
        rows.warn(members & frame["stated_net_premium"].notna(), "net_premium", message)
    choosing = (
        (frame["type"] == PolicyType.DEFERRED_ANNUITY)
        & (frame["lives"] == Lives.LAST_SURVIVOR)
        & (frame["cash_option"] > 0)
    )
    message = (
        "the reserve takes the cash or the annuity whoever survives. It is a little low if a lone survivor would "
        "choose otherwise."
    )
    rows.warn(members & choosing, "cash_option", message)
    if not basis.mortality.smokers:
        message = f"{named} has no smoker_mortality, so smokers are valued on its other tables."
        rows.warn(members & (frame["smoker"] | frame["second_smoker"]), "smoker", message)


def check_projection(rows: Rows, products: Mapping[str, Product], experience: Mapping[str, Experience | None]) -> None:
    frame = rows.frame
    for name in frame["class"].dropna().unique():
        if not (product := products.get(name)) or not (expected := experience.get(product.experience)):
            continue
        own, named = frame["class"] == name, f'experience "{expected.name}"'
        indexed, column = own & follows_prices(frame), _indexation_column(rows)
        if expected.price_inflation is None:
            _once(
                rows,
                indexed | (own & frame["indexed_in_payment"]),
                column,
                f"this follows prices, so {named} needs a price_inflation. Add it.",
            )
        if product.surrender.basis or product.surrender.accrued_premiums is not None:
            _once(
                rows,
                indexed,
                column,
                "a policy that follows prices can be surrendered only for its reserve. Give it a class of its own.",
            )
        _check_lives(rows, own, product, expected)
        if expected.paid_up and product.type in (*SAVINGS, *HAS_UNITS):
            _check_paid_up(rows, own & _paying(frame), product, named)


def _check_lives(rows: Rows, own: "pd.Series[bool]", product: Product, expected: Experience) -> None:
    """Against the tables that the valuation basis does not have."""
    named, surrender, charges = f'experience "{expected.name}"', product.surrender.basis, product.linked
    tables = [(named, expected.mortality), (named, expected.vested_mortality)]
    tables += [(f'treaty "{each.name}"', each.risk_rates) for each in product.treaties]
    tables += [
        ("the surrender basis", surrender.mortality if surrender else None),
        ("the mortality charge", charges.mortality_charge if charges else None),
    ]
    if where := next((where for where, each in tables if each and each.smokers), None):
        require_smokers(rows, own.to_numpy(), where)
    if where := next((where for where, each in tables if each and each.by_sex), None):
        for column, alive in (
            ("sex", rows["lives"] != Lives.SECOND_ALONE),
            ("second_sex", ~rows["lives"].isin([Lives.SINGLE, Lives.FIRST_ALONE])),
        ):
            rows.warn(
                own & alive & ~rows.filled[column],
                column,
                f"no {column} is given, so the life takes the men's table of {where}.",
            )
    if not expected.mortality.smokers:
        message = f"{named} has no smoker_mortality, so smokers are projected on its other tables."
        rows.warn(own & (rows["smoker"] | rows["second_smoker"]), "smoker", message)


def _check_paid_up(rows: Rows, paying: "pd.Series[bool]", product: Product, named: str) -> None:
    frame, terms = rows.frame, product.surrender
    for wrong, column, what in (
        (product.type in HAS_UNITS, "class", "with units"),
        (terms.accrued_premiums is not None, "class", "that is surrendered for its accrued premiums"),
        (frame["lives"] == Lives.LAST_SURVIVOR, "lives", "on the last survivor of two lives"),
        (frame["refund_rate"].notna(), "return_of_premiums", "with a return of premiums"),
        (follows_prices(frame), _indexation_column(rows), "that follows prices"),
    ):
        message = (
            f"{named} has a paid_up rate, which cannot be projected for a policy {what}. Give its class an "
            "experience with none."
        )
        _once(rows, paying & wrong, column, message)
    if terms.paid_up is PaidUpRule.PROPORTIONATE:
        message = (
            "premiums are payable for life, so there is no proportionate paid-up value. Make the paid_up_value "
            '"by value".'
        )
        _once(rows, paying & np.isinf(frame["premium_term"]), "premium_term", message)


def _paying(frame: pd.DataFrame) -> "pd.Series[bool]":
    return (frame["premium"] > 0) & (frame["duration"] < frame["premium_term"])


def _indexation_column(rows: Rows) -> str:
    return next((name for name in ("indexation", "premium_indexation") if name in rows.present), "class")


def _once(rows: Rows, wrong: "pd.Series[bool]", column: str, message: str) -> None:
    """One change elsewhere mends them all, so only the first is named."""
    if wrong.any():
        rows.problem(rows.frame.index[wrong][0], column, message)
