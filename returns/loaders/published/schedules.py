"""Schedules 4 and 5. Each function takes `treated_as`, from a class's published name to the one it is valued under."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.published.bands import LONGEST_TERM, band_text, to_bands
from returns.loaders.published.bases import basis_of
from returns.loaders.sheets.rows import Rows
from returns.model.published import CARRIED_TYPES, LISTED_BY_AGE, Band, Summary, ValuedSchedule, basis_name
from returns.model.vocabulary import Lives, PolicyType

Key: TypeAlias = tuple[str, int]
"""A class and a year."""

_AMOUNTS = (
    "benefit_amount", "benefit_value", "premium_amount", "premium_value",
    "net_premium_amount", "net_premium_value", "net_liability",
)  # fmt: skip
_PLACES = ("unexpired_term", "maturity_year", "age")
_GROUP_FIGURES = ("benefit_amount", "premium_amount", "cash_option", "average_age", "second_age", "premium_years")


def load_schedule4(rows: Rows, tables: MortalityTables, treated_as: Mapping[str, str]) -> dict[Key, Summary]:
    _check_schedule4(rows)
    frame = rows.frame
    provisions = frame[["future_bonus_value", "expense_value", "negative_values_eliminated"]].sum(axis=1)
    premiums = frame["net_premium_value"].fillna(frame["premium_value"]).fillna(0.0)
    frame["net_liability"] = frame["net_liability"].fillna(frame["benefit_value"] + provisions - premiums)
    no_premiums = ~(frame[["premium_amount", "premium_value", "net_premium_amount"]] > 0).any(axis=1)
    frame.loc[no_premiums, ["premium_amount", "premium_value", "net_premium_amount", "net_premium_value"]] = 0.0
    parts: dict[Key, list[Summary]] = defaultdict(list)
    types: dict[str, tuple[str, int]] = {}
    for row, record in rows.records():
        basis = None if record["type"] in CARRIED_TYPES else basis_of(rows, row, record, tables)
        if None in (record["year"], record["class"], record["type"]):
            continue
        name, year = treated_as[record["class"]], int(record["year"])
        first_type, first_row = types.setdefault(name, (record["type"], row))
        if record["type"] != first_type:
            rows.problem(row, "type", f'"{name}" is {first_type} in row {first_row}. Give each type its own class.')
        others = parts[name, year]
        if basis and any(each.basis and basis_name(each.basis) != basis_name(basis) for each in others):
            message = f'classes treated as "{name}" are on different bases in this year. Keep them apart.'
            rows.problem(row, "interest", message)
        figures = {each: _figure(record[each]) for each in (*_AMOUNTS, "female_share", "maturity_age")}
        lives = record["lives"] and Lives(record["lives"])
        others.append(Summary(year, name, record["type"], basis, bool(record["with_profits"]), lives, **figures))
    return {key: _added(each) for key, each in parts.items()}


def _figure(value: float | None) -> float:
    return math.nan if value is None else value


def _check_schedule4(rows: Rows) -> None:
    rows.reject_repeats("class", "year")
    changes = rows["lives"].notna() & (rows["lives"] != rows["lives"].groupby(rows["class"]).transform("first"))
    rows.warn(
        changes, "lives", "this differs within the class. Each Schedule 5 is valued on the lives of its own year."
    )
    carried, filled = rows["type"].isin(CARRIED_TYPES), rows.filled
    valued = rows["type"].notna() & ~carried
    for column in ("interest", "mortality", "benefit_amount", "benefit_value"):
        rows.require(valued, column, "Every class but linked and miscellaneous business needs it.")
    rows.require(carried & ~filled["benefit_value"], "net_liability", "It is the figure at which the class is carried.")
    net_valued = filled["net_premium_amount"] & filled["net_premium_value"]
    paying = rows["premium_amount"] > 0
    rows.require(valued & paying & ~net_valued, "premium_value", "Give it, or the amount and value of net premiums.")
    pays_as_a_rule = ~rows["type"].isin([PolicyType.ANNUITY])
    unstated = (pays_as_a_rule & ~net_valued) | (rows["premium_value"] > 0)
    rows.require(valued & unstated, "premium_amount", "Type 0 if no premiums are payable.")
    for name in ("benefit", "premium", "net_premium"):
        valued_nothing = valued & (rows[f"{name}_amount"] == 0) & (rows[f"{name}_value"] > 0)
        rows.reject(valued_nothing, f"{name}_amount", "this amount is nil, but it has a value. Correct one of them.")
    assurance = valued & ~rows["type"].isin([PolicyType.ANNUITY, PolicyType.DEFERRED_ANNUITY])
    excessive = assurance & (rows["interest"] >= 0) & (rows["benefit_value"] > 1.05 * rows["benefit_amount"])
    message = "the benefits are valued at more than their amount. Are the columns swapped, or in different units?"
    rows.reject(excessive & (rows["benefit_amount"] > 0), "benefit_value", message)


def _added(parts: Sequence[Summary]) -> Summary:
    if len(parts) == 1:
        return parts[0]
    weights = [each.benefit_amount if each.benefit_amount > 0 else 1e-9 for each in parts]
    figures: dict[str, Any] = {name: sum(getattr(each, name) for each in parts) for name in _AMOUNTS}
    if not all(math.isnan(each.maturity_age) for each in parts):
        figures["maturity_age"] = float(np.average([each.assumed_maturity_age for each in parts], weights=weights))
    if not all(math.isnan(each.female_share) for each in parts):
        shares = np.nan_to_num([each.female_share for each in parts])
        figures["female_share"] = float(np.average(shares, weights=weights))
    return replace(parts[int(np.argmax(weights))], **figures)


def load_schedule5(
    rows: Rows, summaries: Mapping[Key, Summary], treated_as: Mapping[str, str]
) -> dict[Key, pd.DataFrame]:
    for column in _PLACES:
        to_bands(rows, column)
    groups: dict[Key, list[dict[str, float]]] = defaultdict(list)
    seen: dict[Key, list[tuple[int, list[Band]]]] = defaultdict(list)
    unplaced = ~pd.DataFrame({column: rows.filled[column] for column in _PLACES}, rows.frame.index).any(axis=1)
    for row, record in rows.records():
        if record["year"] is None or record["class"] is None:
            continue
        key = treated_as[record["class"]], int(record["year"])
        group = {name: _figure(record[name]) for name in _GROUP_FIGURES}
        group["premium_amount"] = record["premium_amount"] or 0.0
        summary = summaries.get(key)
        if summary is None or summary.type in CARRIED_TYPES:
            groups[key].append(group)
        elif unplaced[row]:
            column = "age" if summary.type in LISTED_BY_AGE else _term_column(rows, record)
            example = "2031 or 2041-2045" if column == "maturity_year" else "12 or 16-20"
            rows.problem(row, column, f"the {rows.sheet[column].label} is blank. Give it, as {example}.")
        else:
            record["unexpired_term"] = _unexpired_term(rows, row, record)
            if place := _place(rows, row, record, summary):
                groups[key].append(group | place)
                _reject_overlap(rows, row, record, seen[record["class"], key[1]])
    cash_alone = (rows["cash_option"] > 0) & (rows["benefit_amount"] == 0)
    rows.reject(cash_alone, "cash_option", "there is no annuity. List benefits in cash alone as pure endowments.")
    return {key: pd.DataFrame(each) for key, each in groups.items()}


def _term_column(rows: Rows, record: dict[str, Any]) -> str:
    """The column in which the row gives its term, or would give it."""
    by_year_alone = "maturity_year" in rows.present and "unexpired_term" not in rows.present
    return "maturity_year" if record["maturity_year"] or by_year_alone else "unexpired_term"


def _unexpired_term(rows: Rows, row: int, record: dict[str, Any]) -> Band | None:
    """What matures in the year after the return has one year to run."""
    typed: Band | None = record["unexpired_term"]
    maturing, year = record["maturity_year"], int(record["year"])
    if maturing is None:
        return typed
    term = Band(maturing.low - year, maturing.high - year)
    if not all(0 <= end <= LONGEST_TERM for end in term if math.isfinite(end)):
        message = f"{band_text(maturing)} is not within {LONGEST_TERM} years after the return for {year}. Correct it."
        rows.problem(row, "maturity_year", message)
        return None
    if typed and typed != term:
        message = f"this gives an unexpired term of {band_text(term)}, not {band_text(typed)}. Keep one of the two."
        rows.problem(row, "maturity_year", message)
    return term


def _place(rows: Rows, row: int, record: dict[str, Any], summary: Summary) -> dict[str, float] | None:
    """The group's band on its class's own scale, with what the other column adds."""
    age, term = record["age"], record["unexpired_term"]
    if record["cash_option"] and summary.type != PolicyType.DEFERRED_ANNUITY:
        rows.problem(row, "cash_option", "only a deferred annuity has a cash option. Remove it.")
    if summary.type in LISTED_BY_AGE:
        band, other, column, adds = age, term, _term_column(rows, record), "premium_years"
        if term and not rows.filled["age"][rows.frame.index.get_loc(row)]:
            rows.problem(row, "age", f"{summary.type} business is listed by age. Give the age.")
        elif term and summary.type == PolicyType.ANNUITY:
            rows.problem(row, column, "annuities are valued for life. Class temporary ones as miscellaneous.")
    elif term or not age:
        band, other, column, adds = term, age, "age", "average_age"
    else:
        maturity = round(summary.assumed_maturity_age)
        if age.low > maturity:
            rows.problem(row, "age", f"this is past the maturity age of {maturity}. Give the unexpired term.")
        return {"low": max(maturity - age.high, 0), "high": maturity - age.low}
    if other and math.isinf(other.high - other.low):
        rows.problem(row, column, f"an open band here has no middle. Give the {rows.sheet[adds].label} instead.")
    added = {adds: (other.low + other.high) / 2} if other and record[adds] is None else {}
    return {"low": band.low, "high": band.high, **added} if band else None


def _reject_overlap(rows: Rows, row: int, record: dict[str, Any], seen: list[tuple[int, list[Band]]]) -> None:
    bands = [record[column] or Band(-math.inf, math.inf) for column in ("unexpired_term", "age")]
    for earlier, others in seen:
        if all(max(a.low, b.low) <= min(a.high, b.high) for a, b in zip(bands, others, strict=True)):
            column = _term_column(rows, record) if record["unexpired_term"] else "age"
            message = f"{band_text(record[column])} overlaps row {earlier} of the same class and year. Correct one."
            rows.problem(row, column, message)
            break
    seen.append((row, bands))


def load_schedule5_values(
    rows: Rows, tables: MortalityTables, treated_as: Mapping[str, str]
) -> dict[Key, list[ValuedSchedule]]:
    message = "these values are matched to a basis whatever its fractional ages, so this was not used."
    rows.warn(rows["fractional_ages"].notna() & (rows["fractional_ages"] != "uniform"), "fractional_ages", message)
    parts: dict[Key, dict[str, dict[str, ValuedSchedule]]] = defaultdict(lambda: defaultdict(dict))
    for row, record in rows.records():
        basis = basis_of(rows, row, record, tables)
        if basis is None or None in (record["year"], record["class"], record["benefit_value"]):
            continue
        on_basis = parts[treated_as[record["class"]], int(record["year"])][basis_name(basis)]
        if record["class"] in on_basis:
            rows.problem(row, "interest", "an earlier row has the same class, year and basis. Keep one.")
        on_basis[record["class"]] = ValuedSchedule(basis, record["benefit_value"], _figure(record["premium_value"]))
    valued: dict[Key, list[ValuedSchedule]] = {}
    for key, by_basis in parts.items():
        # Classes treated as one have a value only on a basis that all of them were valued on.
        members = {name for each in by_basis.values() for name in each}
        complete = [list(each.values()) for each in by_basis.values() if set(each) == members]
        valued[key] = [
            ValuedSchedule(each[0].basis, sum(p.benefit_value for p in each), sum(p.premium_value for p in each))
            for each in complete
        ]
    return valued
