"""Ages and durations from dates, and whether the tables cover them."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.loaders.files.grid import Mask
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.mortality import AdjustedTable, Mortality, MortalityTable
from returns.model.vocabulary import AgeDefinition, Floats, Lives, Method, PolicyType

Dates = NDArray[np.datetime64]

_LOW_LAST_RATE = 0.3
"""A table whose last published rate is below this stops well short of the end of life."""


def years_between(start: Dates, end: Dates) -> Floats:
    """Counted in calendar months, so that monthly premium dates fall on exact twelfths. NaN if a date is missing."""
    start, end = np.broadcast_arrays(start.astype("M8[D]"), end.astype("M8[D]"))
    known = ~(np.isnat(start) | np.isnat(end))
    start, end = start[known], end[known]
    month, day = start.astype("M8[M]"), start - start.astype("M8[M]").astype("M8[D]")

    def monthly_date(months: NDArray[np.int64]) -> Dates:
        # A policy begun on the 31st, or on 29 February, falls due on the last day of a shorter month.
        return np.minimum((month + months).astype("M8[D]") + day, (month + months + 1).astype("M8[D]") - 1)  # type: ignore[no-any-return]

    months = (end.astype("M8[M]") - month).astype(np.int64)
    months -= monthly_date(months) > end
    last, following = monthly_date(months), monthly_date(months + 1)
    years = np.full(known.shape, np.nan)
    years[known] = (months + (end - last) / (following - last)) / 12
    return years


def decimal_year(date: dt.date) -> float:
    """The end of the day, as a calendar year: 31 December 2025 is 2026.0."""
    start, end = dt.date(date.year, 1, 1), dt.date(date.year + 1, 1, 1)
    return date.year + ((date - start).days + 1) / (end - start).days


def set_ages(rows: Rows, date: dt.date | None, definition: AgeDefinition, future: bool) -> None:
    """Fill in the duration, ages and year of entry, from dates where given. If `future`, policies may start later."""
    frame, filled = rows.frame, rows.filled
    start = rows["start_date"].to_numpy()
    dated = "start_date" in rows.present or "birth_date" in rows.present
    rows.require(~filled["duration" if dated else "start_date"], "start_date" if dated else "duration",
                 "Give either birth_date and start_date, or entry_age and duration.")  # fmt: skip
    if not future:
        rows.reject(rows["duration"] < 0, "duration", "the duration cannot be negative. Correct it or remove the row.")
    if date is not None:
        duration = years_between(start, np.array(date, "M8[D]"))
        if not future:
            message = f"the policy starts after the valuation date, {date:%d %B %Y}. Correct it or remove the row."
            rows.reject(duration < 0, "start_date", message)
            duration[duration < 0] = np.nan
        _merge(rows, "duration", "start_date", duration, duration)
    frame["entry_year"] = (decimal_year(date) if date else np.nan) - frame["duration"]
    two_lives = (rows["lives"].notna() & (rows["lives"] != Lives.SINGLE)).to_numpy()
    for prefix, needed in (("", np.ones(len(rows), bool)), ("second_", two_lives)):
        born, age = f"{prefix}birth_date", f"{prefix}entry_age"
        asked, other = (born, age) if born in rows.present else (age, born)
        rows.require(needed & ~filled[other], asked, f"Give either {born} or {age}.")
        rows.reject(filled[born] & ~filled[age] & filled["duration"] & ~filled["start_date"], born,
                    f"a date of birth needs a start date. Give start_date, or {age}.")  # fmt: skip
        exact = years_between(rows[born].to_numpy(), start)
        rows.reject(exact < 0, born, "the life was born after the policy started. Correct one of the dates.")
        exact[exact < 0] = np.nan
        _merge(rows, age, born, exact, _defined_age(exact, definition))


def _merge(rows: Rows, column: str, date_column: str, exact: Floats, from_dates: Floats) -> None:
    rows.reject(
        np.abs(rows[column] - exact) > 1,
        column,
        f"the {rows.sheet[column].label} is more than a year from what the {rows.sheet[date_column].label} gives. "
        "Correct or remove one.",
    )
    rows.frame[column] = np.where(np.isnan(exact), rows[column], from_dates)


def _defined_age(exact: Floats, definition: AgeDefinition) -> Floats:
    offsets = {AgeDefinition.LAST: 0.0, AgeDefinition.NEAREST: 0.5, AgeDefinition.NEXT: 1.0}
    return np.floor(exact + offsets[definition]) if definition in offsets else exact


def check_cover(rows: Rows, members: Mask, basis: Basis) -> None:
    """Every life of the policies on this basis must be within its tables, from the first age that will be used."""
    duration, term = rows["duration"].clip(lower=0).to_numpy(), rows["term"].to_numpy()
    pays = (rows["premium"] > 0).to_numpy() & (duration < rows["premium_term"].to_numpy())
    from_entry = pays & (basis.method is Method.NET_PREMIUM)
    vests = (rows["type"] == PolicyType.DEFERRED_ANNUITY) | (rows["annuity_per_cash"] > 0)
    from_entry &= rows["stated_net_premium"].isna().to_numpy()
    for prefix, present, alive in _lives(rows, members):
        # One that has died still counts in the net premium.
        first, now = np.where(from_entry, 0, duration), np.where(alive, duration, 0.0)
        _check_life(rows, present & (alive | from_entry), prefix, basis.mortality, first, now, term)
        vesting = present & (alive | from_entry) & vests.to_numpy()
        _check_life(rows, vesting, prefix, basis.mortality_after_vesting, term, term, np.full(len(rows), np.inf))


def _lives(rows: Rows, members: Mask) -> Iterator[tuple[str, Mask, Mask]]:
    """For each life: the prefix of its columns, the policies that have it, and those in which it is alive."""
    lives = rows["lives"].to_numpy()[members]
    two, first_alive, second_alive = np.zeros((3, len(rows)), bool)
    two[members] = pd.notna(lives) & (lives != Lives.SINGLE)
    first_alive[members], second_alive[members] = lives != Lives.SECOND_ALONE, lives != Lives.FIRST_ALONE
    yield "", members, first_alive
    yield "second_", two, second_alive


def require_smokers(rows: Rows, members: Mask, where: str) -> None:
    for prefix, present, alive in _lives(rows, members):
        rows.require(present & alive, f"{prefix}smoker", f"Give yes or no: {where} has tables for smokers.")


def _check_life(
    rows: Rows, lives: Mask, prefix: str, mortality: Mortality, first: Floats, now: Floats, last: Floats
) -> None:
    if not lives.any():
        return
    if mortality.by_sex:
        rows.require(lives, f"{prefix}sex", "Give M or F: the basis has a table for each sex.")
    if mortality.smokers:
        rows.require(lives, f"{prefix}smoker", "Give yes or no: the basis has tables for smokers.")
    number = rows[f"{prefix}female"].to_numpy() + 2 * (rows[f"{prefix}smoker"].to_numpy() & bool(mortality.smokers))
    for each in np.unique(number[lives]):
        _check_table(rows, lives & (number == each), prefix, mortality.tables[each], first, now, last)


def _check_table(
    rows: Rows, lives: Mask, prefix: str, adjusted: AdjustedTable, first: Floats, now: Floats, last: Floats
) -> None:
    table, entry = adjusted.table, rows[f"{prefix}entry_age"].to_numpy() + adjusted.rating
    own_rating = np.nan_to_num(rows[f"{prefix}age_rating"].to_numpy())
    entry = entry + own_rating
    column = f"{prefix}birth_date" if rows.filled[f"{prefix}birth_date"][lives].any() else f"{prefix}entry_age"
    selected = adjusted.select & (first < table.select_period)
    lowest = table.first_select_age if adjusted.select else table.first_age
    too_young = np.where(selected, entry < lowest, entry + np.floor(first) < table.first_age)
    rated = " after rating" if adjusted.rating or own_rating[lives].any() else ""
    rows.reject(
        lives & too_young,
        column,
        f"this life needs rates below age {lowest}{rated}, where {table.name} begins. "
        "Correct the age, or use a table that covers it.",
    )
    too_old = entry + now >= table.last_age + 1
    message = f"this life is beyond age {table.last_age}{rated}, where {table.name} ends. Correct the age or the table."
    rows.reject(lives & too_old, column, message)
    if table.published_last_rate < _LOW_LAST_RATE:
        message = f"this policy runs past age {table.last_age}, where {table.name} stops, so death is assumed then."
        rows.warn(lives & ~too_old & (entry + last > table.last_age), column, message)
    if adjusted.select:
        _check_select_ages(rows, lives, column, table, entry, first, last)


def _check_select_ages(
    rows: Rows, lives: Mask, column: str, table: MortalityTable, entry: Floats, first: Floats, last: Floats
) -> None:
    """Warn once for each life, at the first select year that it needs and the table lacks."""
    for year, oldest in enumerate(table.oldest_entrants):
        lacking = lives & (first < year + 1) & ~(last <= year) & (entry > oldest)
        message = (
            f"{table.name} has no select rates for entry after age {oldest} in policy year {year + 1}; "
            "ultimate were used."
        )
        rows.warn(lacking, column, message)
        lives = lives & ~lacking
