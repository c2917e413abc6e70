"""Warnings of values that are possible, but more likely to be in a wrong unit or a wrong column."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.actuarial.policy_values import guaranteed_benefit_value, premium_annuity
from returns.loaders.rows import Rows
from returns.model.basis import Basis
from returns.model.mortality import AdjustedTable
from returns.model.office import Block, Portfolio
from returns.model.vocabulary import ANNUITIES, Floats, PolicyType

OLDEST, OLDEST_ENTRANT, OLDEST_AT_TERM = 105, 95, 120
LONGEST_GUARANTEE = 30
LARGEST_SUM, LARGEST_ANNUITY = 25_000_000, 2_500_000
TIMES_THE_MEDIAN = 500
LEAST_FOR_SAVINGS, LEAST_FOR_PROTECTION, MOST = 1 / 3, 1 / 6, 5
"""The office premium over the cost of the benefit. A month mistaken for a year is out by twelve times."""
POLICY_FEE = 200
"""Allowed on top of the most, since the fee is the greater part of a small policy's premium."""

_PROTECTION = (PolicyType.TERM, PolicyType.DECREASING_TERM)
_PRICED_ALIKE = ["basis", "type", "lives", "female", "entry_age", "second_entry_age", "term", "premium_term"]
_CHECK = "Check it, and its unit."


def warn_of_implausible(rows: Rows, portfolio: Portfolio, bases: Mapping[str, Basis | None]) -> None:
    """The rows must have been found free of faults."""
    known = {name: basis for name, basis in bases.items() if basis}
    _warn_of_ages(rows)
    _warn_of_guarantees(rows, known)
    _warn_of_sums(rows, portfolio.frame)
    _warn_of_premiums(rows, portfolio, known)


def _given_as(rows: Rows, column: str, *others: str) -> str:
    return next((name for name in (column, *others) if name in rows.present), column)


def _warn_of_ages(rows: Rows) -> None:
    for prefix in ("", "second_"):
        entry, column = rows[f"{prefix}entry_age"], _given_as(rows, f"{prefix}birth_date", f"{prefix}entry_age")
        old = entry + rows["duration"] > OLDEST
        rows.warn(old, column, f"this life is over {OLDEST}. Check its age, and that it is still alive.")
        rows.warn(~old & (entry > OLDEST_ENTRANT), column, f"this life was over {OLDEST_ENTRANT} at entry. {_CHECK}")
    at_term = (rows["entry_age"] + rows["term"]).where(np.isfinite(rows["term"]))
    message = f"this policy runs until its life is over {OLDEST_AT_TERM}. {_CHECK}"
    rows.warn(at_term > OLDEST_AT_TERM, _given_as(rows, "term", "maturity_date"), message)


def _warn_of_guarantees(rows: Rows, bases: Mapping[str, Basis]) -> None:
    tables = {name: basis.mortality_after_vesting.male.table for name, basis in bases.items()}
    last_age = rows["basis"].map({name: table.last_age for name, table in tables.items()}).astype(float)
    deferment = rows["term"].where(rows["type"] == PolicyType.DEFERRED_ANNUITY, 0.0)
    outruns = (rows["guarantee"] > 0) & (rows["entry_age"] + deferment + rows["guarantee"] > last_age)

    def message(row: int) -> str:
        beyond = f", and outruns {tables[rows['basis'][row]].name}" if outruns[row] else ""
        return f"this guarantee is for {rows['guarantee'][row]:g} years{beyond}. If those are months, head it so."

    rows.warn(outruns | (rows["guarantee"] > LONGEST_GUARANTEE), "guarantee", message)


def _warn_of_sums(rows: Rows, policies: pd.DataFrame) -> None:
    sums, annuities = policies["sum_assured"].where(policies["sum_assured"] > 0), policies["type"].isin(ANNUITIES)
    median = sums.groupby(policies["class"], observed=True).transform("median")
    large = sums > np.where(annuities, LARGEST_ANNUITY, LARGEST_SUM)
    stray = (sums > TIMES_THE_MEDIAN * median) | (sums < median / TIMES_THE_MEDIAN)

    def message(row: int) -> str:
        compared = "very large" if large[row] else f"far from the median of its class, {median[row]:,.0f}"
        return f"a benefit of {sums[row]:,.0f} is {compared}. {_CHECK}"

    for column, given in (("annuity", rows.filled["annuity"]), ("sum_assured", ~rows.filled["annuity"])):
        rows.warn((large | stray) & given, column, message)
    rows.warn(policies["bonus"] > 20 * sums, "bonus", f"the bonus is over twenty times the basic sum. {_CHECK}")


def _warn_of_premiums(rows: Rows, portfolio: Portfolio, bases: Mapping[str, Basis]) -> None:
    policies = portfolio.frame
    priced = ~policies["type"].isin([PolicyType.ANNUITY, PolicyType.UNIT_LINKED]) & policies["basis"].isin(list(bases))
    paying = priced & (policies["premium"] > 0) & (policies["duration"] < policies["premium_term"])
    if not (paying := paying & (policies["sum_assured"] > 0)).any():
        return
    cost = _cost_of_benefits(replace(portfolio, frame=policies[paying]), bases).reindex(policies.index)
    least = np.where(policies["type"].isin(_PROTECTION), LEAST_FOR_PROTECTION, LEAST_FOR_SAVINGS)
    premium, column = policies["premium"], _given_as(rows, "premium", "instalment")

    def message(row: int) -> str:
        return (
            f"the premium is {premium[row]:,.2f} a year, but on this basis the benefit costs about {cost[row]:,.0f}. "
            "Check the units of the premium, the benefit and the term."
        )

    rows.warn(premium < least * cost, column, message)
    rows.warn(premium > MOST * cost + POLICY_FEE, column, message)


def _cost_of_benefits(portfolio: Portfolio, bases: Mapping[str, Basis]) -> "pd.Series[float]":
    """Roughly the net premium: one policy stands for all that are alike in type, sex, term and age in whole years."""
    policies = portfolio.frame
    keys = policies[_PRICED_ALIKE].assign(
        entry_age=np.ceil(policies["entry_age"]), second_entry_age=policies["second_entry_age"] // 10
    )
    group = keys.groupby(_PRICED_ALIKE, observed=True, dropna=False, sort=False).ngroup().to_numpy()
    specimens = policies.iloc[np.unique(group, return_index=True)[1]]
    rates = np.zeros(len(specimens))
    for block in replace(portfolio, frame=specimens).blocks():
        rates[block.positions] = _premium_per_unit(block, bases[block.basis])
    return policies["sum_assured"] * rates[group]


def _premium_per_unit(block: Block, basis: Basis) -> Floats:
    """A gross premium valuation allows an entry below the table's first age, so such a life is taken to be that old."""
    youngest = max(map(_first_entry_age, (basis.mortality.male, basis.mortality.female)))
    policy = replace(
        block.policy,
        duration=np.zeros_like(block.count),
        sum_assured=np.ones_like(block.count),
        bonus=np.zeros_like(block.count),
        entry_age=np.maximum(block.policy.entry_age, youngest),
        second_entry_age=np.maximum(block.policy.second_entry_age, youngest),
        # Improvement may have no date to run from, in an input that is only being checked.
        entry_year=np.nan_to_num(block.policy.entry_year, nan=2000.0),
    )
    return np.asarray(guaranteed_benefit_value(policy, basis) / premium_annuity(policy, basis))


def _first_entry_age(adjusted: AdjustedTable) -> float:
    return (adjusted.table.first_select_age if adjusted.select else adjusted.table.first_age) - adjusted.rating
