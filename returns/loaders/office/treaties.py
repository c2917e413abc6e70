"""The reinsurance treaties, and the share of each policy that they take."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import tables_named
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Rate, Sheet, Text
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.product import Product
from returns.model.treaty import Treaty, shares_ceded
from returns.model.vocabulary import PAYS_ON_DEATH, PolicyType

_QUOTA, _SURPLUS, _ORIGINAL, _RISK = "quota share", "surplus", "original terms", "risk premiums"
_ROUNDING = 0.005
_MOST_TREATIES = 50
_AGES_COMPARED = slice(30, 71)

TREATIES = Sheet(
    "treaties",
    "The reinsurance treaties, one row for each treaty and class. Each takes its share of what the rows above leave.",
    (
        Column("treaty", Text(), "The treaty's name.", True, synonyms=("name",)),
        Column("reinsurer", Text(), "The reinsurer's name.", True),
        Column("class", Text(), "A class on the products sheet.", True),
        Column("kind", Choice.of([_QUOTA, _SURPLUS], {"quota": _QUOTA, "QS": _QUOTA}), "The kind of treaty.", True),
        Column("share", Rate(), "The share ceded; for a surplus treaty, of the sum above the retention. If blank, all "
               "of that."),
        Column("retention", Money(), "For a surplus treaty, the basic sum that the office keeps on each policy."),
        Column("terms", Choice.of([_ORIGINAL, _RISK], {"risk premium": _RISK, "YRT": _RISK, "coinsurance": _ORIGINAL}),
               "Whether the reinsurer shares the premiums and claims, or is paid for the sum at risk.",
               default=_ORIGINAL),
        Column("risk_rates", Text(), "For risk premiums, the table that gives them, written as for mortality."),
        Column("female_risk_rates", Text(), "The same for women, if it differs."),
        Column("smoker_risk_rates", Text(), "The same for smokers, if it differs."),
        Column("female_smoker_risk_rates", Text(), "The same for women who smoke, if it differs from that."),
        Column("commission", RateOrScale(Rate(0, 2)), "From the reinsurer, as a share of each premium paid to it.",
               default=0),
        Column("written_from", Date(), "The first date of entry that is covered. If blank, any."),
        Column("written_to", Date(), "The last. If blank, any."),
    ),
    ("reinsurance treaties",),
)  # fmt: skip


def add_treaties(
    products: dict[str, Product | None],
    rows: Rows,
    bases: Mapping[str, Basis | None],
    tables: MortalityTables,
    scales: Scales,
) -> None:
    rows.refer("class", products, "products")
    rows.reject_repeats("treaty", "class")
    quota, surplus, risk = rows["kind"] == _QUOTA, rows["kind"] == _SURPLUS, rows["terms"] == _RISK
    rows.require(quota, "share", "Give the share ceded.")
    rows.require(surplus, "retention", "Give the sum that the office keeps.")
    rows.require(risk, "risk_rates", "Give the table of risk premiums.")
    message = "a quota share has no retention. Remove it, or add a surplus treaty on a row of its own."
    rows.reject(quota & (rows["retention"] > 0), "retention", message)
    for column in ("risk_rates", "smoker_risk_rates"):
        rows.reject(
            (rows["terms"] == _ORIGINAL) & rows.filled[column], column, f'this is used only if the terms are "{_RISK}".'
        )
    rows.reject(rows["written_to"] < rows["written_from"], "written_to", "this is before written_from. Correct one.")
    for row, record in rows.records():
        if (product := products.get(record["class"])) and rows.is_whole(record):
            treaty = Treaty(
                record["treaty"],
                record["reinsurer"],
                1.0 if record["share"] is None else record["share"],
                record["retention"] or 0.0,
                tables_named(rows, row, record, "risk_rates", tables),
                scales.get(rows, row, "commission"),
                *(record[name] and record[name].date() for name in ("written_from", "written_to")),
            )
            _check_class(rows, row, record, product)
            _warn_of_dear_rates(rows, row, treaty, bases.get(product.basis))
            products[product.name] = replace(product, treaties=(*product.treaties, treaty))


def _check_class(rows: Rows, row: int, record: dict[str, Any], product: Product) -> None:
    linked = product.type is PolicyType.UNIT_LINKED
    if product.type is PolicyType.UNITISED:
        rows.problem(row, "class", "unitised with-profits business cannot be reinsured. Remove this row.")
    elif record["terms"] == _RISK and product.type not in PAYS_ON_DEATH and not linked:
        rows.problem(row, "terms", f"this class is {product.type}, and has no sum at risk. Use original terms.")
    elif record["kind"] == _SURPLUS and product.type not in PAYS_ON_DEATH and not (linked and record["terms"] == _RISK):
        rows.problem(
            row,
            "kind",
            f"a surplus treaty cannot be valued on these terms for a class that is {product.type}. Use a quota share.",
        )
    elif len(product.treaties) == _MOST_TREATIES:
        rows.problem(row, "class", f"a class may have at most {_MOST_TREATIES} treaties. Divide it.")


def _warn_of_dear_rates(rows: Rows, row: int, treaty: Treaty, basis: Basis | None) -> None:
    if not (treaty.risk_rates and basis):
        return
    kept = 1 - treaty.commission.rates[-1]
    for charged, assumed in zip(treaty.risk_rates.tables, basis.mortality.tables, strict=True):
        ages = np.arange(min(charged.table.last_age, assumed.table.last_age))[_AGES_COMPARED]
        cost, allowed = (
            each.proportion * each.table.rates[:, -1].take((ages + round(each.rating)), mode="clip")
            for each in (charged, assumed)
        )
        if np.nansum(kept * cost - allowed) > 1e-9:
            message = (
                f'these rates, after commission, are above the mortality of basis "{basis.name}". The reserves hold '
                "nothing for the excess. Strengthen the basis if it matters."
            )
            rows.warn(rows.frame.index == row, "risk_rates", message)
            return


def set_cessions(rows: Rows, products: Mapping[str, Product], date: dt.date | None) -> None:
    """Sets the `treaties`, `reinsured` and `risk_reinsured` of a sheet of policies."""
    frame = rows.frame
    message = "unitised with-profits business cannot be reinsured. Remove this."
    rows.reject((frame["type"] == PolicyType.UNITISED) & (frame["reinsured"] > 0), "reinsured", message)
    if not any(product.treaties for product in products.values()):
        return
    covering, original, risk = np.zeros((3, len(frame)))
    # A policy that gives only its duration is dated from that.
    days = pd.to_timedelta((frame["duration"] * 365.25).round(), "D")
    written = frame["start_date"].fillna(pd.Timestamp(date) - days) if date else frame["start_date"]
    for product in (each for each in products.values() if each.treaties):
        own = (frame["class"] == product.name).to_numpy()
        for number, treaty in enumerate(product.treaties):
            first, last = (
                pd.Timestamp(treaty.written_from or "1800-01-01"),
                pd.Timestamp(treaty.written_to or "2250-01-01"),
            )
            if treaty.written_from or treaty.written_to:
                rows.require(own & written.isna(), "start_date", f'Treaty "{treaty.name}" depends on it.')
            covered = own & ~((written < first) | (written > last)).to_numpy()
            covering += 2**number * covered
            if treaty.retention:
                message = (
                    f'the sum follows prices, so its share under surplus treaty "{treaty.name}" is not known. Use '
                    "a quota share."
                )
                rows.reject(covered & frame["indexed"], "indexation", message)
        original[own], risk[own] = shares_ceded(product.treaties, frame["sum_assured"].to_numpy()[own], covering[own])
    typed, covered = frame["reinsured"].to_numpy(), covering > 0
    rows.reject(
        covered & (typed > 0) & (np.abs(typed - original) > _ROUNDING + 1e-9),
        "reinsured",
        lambda row: (
            f"the treaties cede {original[frame.index.get_loc(row)]:.1%} of this policy on original terms. Leave this "
            "blank, or put the policy in a class of its own."
        ),
    )
    frame["treaties"], frame["reinsured"], frame["risk_reinsured"] = covering, np.where(covered, original, typed), risk
