"""Warnings of values that are possible, but more likely to be in a wrong unit or a wrong column."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from returns.loaders.sheets.columns import spelling
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.mortality import AdjustedTable
from returns.model.office import Portfolio, term_of
from returns.model.vocabulary import (
    ANNUITIES,
    HAS_UNITS,
    PAYS_AT_MATURITY,
    PAYS_ON_DEATH,
    TO_THE_SECOND_DEATH,
    Floats,
    Lives,
    PolicyType,
)

OLDEST, OLDEST_ENTRANT, OLDEST_AT_TERM = 105, 95, 120
LONGEST_GUARANTEE = 30
LARGEST_SUM, LARGEST_ANNUITY = 25_000_000, 2_500_000
TIMES_THE_MEDIAN = 500
LEAST_FOR_SAVINGS, LEAST_FOR_PROTECTION, MOST = 1 / 3, 1 / 6, 5
"""The office premium over the cost of the benefit. A month mistaken for a year is out by twelve times."""
POLICY_FEE = 200
"""Allowed on top of the most, since the fee is the greater part of a small policy's premium."""

_PROTECTION = (PolicyType.TERM, PolicyType.DECREASING_TERM)
_PRICED_BY = ["type", "sum_assured", "entry_age", "term", "premium_term"]
_CHECK = "Check it, and its unit."


def warn_of_implausible(rows: Rows, portfolio: Portfolio, bases: Mapping[str, Basis | None]) -> None:
    """The rows must have been found free of faults."""
    known = {name: basis for name, basis in bases.items() if basis}
    _warn_of_ages(rows)
    _warn_of_guarantees(rows, known)
    _warn_of_sums(rows, portfolio.frame)
    _warn_of_premiums(rows, portfolio.frame, known)
    _warn_of_annuities(rows, portfolio.frame)
    for column in ("extra_mortality", "second_extra_mortality"):
        if rows.filled[column].sum() > 5 and (rows[column][rows.filled[column]] >= 1).all():
            message = "every life has its mortality at least doubled. Give only the extra: 0 for a standard life."
            rows.warn(rows.filled[column], column, message)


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


def _warn_of_annuities(rows: Rows, policies: pd.DataFrame) -> None:
    if spelling(rows.headings.get("annuity", "")) == spelling("annuity amount"):
        message = 'this was taken as the amount a year. Head it "annual annuity" or, if not, such as "monthly annuity".'
        rows.warn((rows["annuity"] > 0) & (policies["annuity_frequency"] > 1), "annuity", message)


def _warn_of_premiums(rows: Rows, policies: pd.DataFrame, bases: Mapping[str, Basis]) -> None:
    priced = ~policies["type"].isin([PolicyType.ANNUITY, *HAS_UNITS]) & (policies["sum_assured"] > 0)
    paying = priced & (policies["premium"] > 0) & (policies["duration"] < policies["premium_term"])
    cost = pd.Series(np.nan, policies.index)
    for name, basis in bases.items():
        for female, table in ((False, basis.mortality.male), (True, basis.mortality.female)):
            own = paying & (policies["basis"] == name) & (policies["female"] == female)
            cost[own] = _rough_net_premium(policies.loc[own, _PRICED_BY], table, basis.interest)
    least = np.where(policies["type"].isin(_PROTECTION), LEAST_FOR_PROTECTION, LEAST_FOR_SAVINGS)
    # Cover to the second death may cost very little, and to the first about twice that of one life.
    least = np.where(policies["lives"].isin(TO_THE_SECOND_DEATH), 0.0, least)
    most = np.where(policies["lives"] == Lives.JOINT, 2 * MOST, MOST)
    # Rated lives and rising benefits cost more than the yardstick knows.
    rated = (
        (term_of(policies, "extra_mortality") > 0) | (term_of(policies, "age_rating") > 0) | term_of(policies, "smoker")
    )
    most = most * np.where(rated | term_of(policies, "indexed"), 3, 1)
    premium, column = policies["premium"], _given_as(rows, "premium", "instalment")

    def message(row: int) -> str:
        return (
            f"the premium is {premium[row]:,.2f} a year, but on this basis the benefit costs about {cost[row]:,.0f}. "
            "Check the units of the premium, the benefit and the term."
        )

    rows.warn(premium < least * cost, column, message)
    rows.warn(premium > most * cost + POLICY_FEE, column, message)


def _rough_net_premium(policies: pd.DataFrame, adjusted: AdjustedTable, interest: float) -> Floats:
    """For the first life, by whole years on ultimate rates. It is only a yardstick, and needs nothing compiled."""
    table = adjusted.table
    q = np.minimum(adjusted.proportion * table.rates[table.first_age :, -1], 1.0)
    q[-1] = 1.0
    d = np.append(1.0, np.cumprod((1 - q) / (1 + interest)))
    n = np.cumsum(d[::-1])[::-1]
    m = np.cumsum(np.append(d[:-1] * q / (1 + interest), 0.0)[::-1])[::-1]
    entry = np.maximum(np.round(policies["entry_age"].to_numpy() + adjusted.rating) - table.first_age, 0)
    x, end, paid_to = (
        np.minimum(entry + years, len(q)).astype(int)
        for years in (0, policies["term"].to_numpy(), policies["premium_term"].to_numpy())
    )
    kind = policies["type"]
    on_death = np.select([kind == PolicyType.DECREASING_TERM, kind.isin(PAYS_ON_DEATH)], [0.5, 1.0]) * (m[x] - m[end])
    at_term = np.select([kind == PolicyType.DEFERRED_ANNUITY, kind.isin(PAYS_AT_MATURITY)], [n[end], d[end]])
    annuity = n[x] - n[paid_to]
    return np.asarray(policies["sum_assured"].to_numpy() * (on_death + at_term) / np.where(annuity, annuity, np.nan))
