"""An office's published returns, with the independent actuary's basis and notes."""

import math
import unicodedata
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

import pandas as pd

from returns.errors import Problem, suggestion
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.parsing import Convention
from returns.loaders.published import sheets
from returns.loaders.published.bands import to_bands
from returns.loaders.published.bases import WHOLE_OFFICE, BasisOptions, independent_bases
from returns.loaders.published.schedules import Key, load_schedule4, load_schedule5, load_schedule5_values
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.published import (
    CARRIED_TYPES,
    LISTED_BY_AGE,
    AssetKind,
    ClassNotes,
    OpinionSettings,
    Published,
    PublishedClass,
    Spread,
    Summary,
    Updater,
)
from returns.model.vocabulary import ANNUITIES, PolicyType

Figure = TypeVar("Figure")

_BY_TERM = [each for each in PolicyType if each not in (*LISTED_BY_AGE, *CARRIED_TYPES)]
_NOTES_APPLY_TO: dict[str, Collection[str]] = {
    **dict.fromkeys(("annuity_timing", "guarantee", "escalation", "reversion"), ANNUITIES),
    **dict.fromkeys(("original_terms", "launched", "implied_ages"), _BY_TERM),
    "annuity_start_age": [PolicyType.ANNUITY],
    "loan_rate": [PolicyType.DECREASING_TERM],
}


def is_published(reader: Reader) -> bool:
    return any(map(reader.has, (sheets.SCHEDULE4, sheets.SCHEDULE5, sheets.SCHEDULE5_VALUES)))


def load_published(reader: Reader, options: BasisOptions, basis_needed: bool = True) -> Published:
    """Raises InputError with every problem found."""
    tables = MortalityTables(reader)
    schedule4 = reader.read(sheets.SCHEDULE4, required=True)
    if schedule4 is not None and not len(schedule4):
        schedule4.problem(None, "", "there are no classes below the header. Add them.")
    values = reader.read(sheets.SCHEDULE5_VALUES)
    schedule5 = reader.read(sheets.SCHEDULE5, required=not reader.has(sheets.SCHEDULE5_VALUES))
    class_map, notes_rows, basis_rows = map(
        reader.read, (sheets.CLASS_MAP, sheets.CLASS_NOTES, sheets.INDEPENDENT_BASIS)
    )
    _spell_alike(schedule4, schedule5, values, class_map, notes_rows, basis_rows)
    treated_as = _treated_as(class_map, [rows for rows in (schedule4, schedule5, values) if rows])

    summaries = load_schedule4(schedule4, tables, treated_as) if schedule4 else {}
    groups = load_schedule5(schedule5, summaries, treated_as) if schedule5 else {}
    valued = load_schedule5_values(values, tables, treated_as) if values else {}
    for name, year in groups.keys() & valued.keys():
        message = f'"{name}" in year {year} is both listed in schedule5 and valued in schedule5_values. Keep one.'
        reader.findings.problems.append(Problem(message, reader.book.name))
    types = {name: summary.type for (name, _), summary in summaries.items()}
    for rows in (notes_rows, basis_rows):
        if rows and types:
            _reject_unknown(rows, types)
    notes = _class_notes(notes_rows, types, groups) if notes_rows else {}
    bases = independent_bases(reader, basis_rows, tables, options, basis_needed)
    _check_bases(reader, bases, summaries)

    years = {year for _, year in summaries}
    assets, accounts, units = (
        _by_year(reader, sheet, years)
        for sheet in (sheets.PUBLISHED_ASSETS, sheets.PUBLISHED_ACCOUNTS, sheets.PUBLISHED_UNITS)
    )
    office, settings = _opinion(reader, bases, assets, accounts, max(years, default=0))
    reader.finish(sheets.PUBLISHED_SHEETS)
    classes = [
        PublishedClass(
            each,
            *(_of_class(summaries, each), _of_class(groups, each), _of_class(valued, each)),
            notes.get(each, ClassNotes()),
            bases.get(each, bases.get(WHOLE_OFFICE)),
        )
        for each in dict.fromkeys(each for each, _ in (*summaries, *groups, *valued))
    ]
    return Published(office or reader.book.name, classes, assets, accounts, units, settings)


def _of_class(figures: Mapping[Key, Figure], name: str) -> dict[int, Figure]:
    return {year: figures[each, year] for each, year in sorted(figures) if each == name}


def _spell_alike(*read: Rows | None) -> None:
    """A class keeps its first spelling, whatever its case, spacing or full stop elsewhere."""
    first: dict[str, str] = {}

    def as_first(typed: str) -> str:
        return first.setdefault(" ".join(unicodedata.normalize("NFKC", typed).casefold().rstrip(".").split()), typed)

    for rows in filter(None, read):
        for column in ("class", "treat_as"):
            if column in rows.frame:
                rows.frame[column] = rows[column].map(as_first, na_action="ignore").astype("str")


def _treated_as(class_map: Rows | None, schedules: list[Rows]) -> dict[str, str]:
    names = {name: name for rows in schedules for name in rows["class"].dropna()}
    if not class_map:
        return names
    class_map.reject_repeats("class")
    _reject_unknown(class_map, names)
    moved = class_map["class"][class_map["class"] != class_map["treat_as"]].dropna()
    message = "this class is itself treated as another. Give the final name here."
    class_map.reject(class_map["treat_as"].isin(moved), "treat_as", message)
    return names | dict(class_map.frame[["class", "treat_as"]].dropna().itertuples(index=False))


def _reject_unknown(rows: Rows, known: Collection[str]) -> None:
    def message(row: int) -> str:
        name = rows["class"][row]
        return f'no class "{name}" is in the schedules. {suggestion(name, known, "Correct it, or remove the row.")}'

    rows.reject(rows["class"].notna() & ~rows["class"].isin(list(known)), "class", message)


def _class_notes(rows: Rows, types: Mapping[str, str], groups: Collection[Key]) -> dict[str, ClassNotes]:
    rows.reject_repeats("class")
    kinds = rows["class"].map(types)
    for name, applies_to in _NOTES_APPLY_TO.items():
        column = rows.sheet[name]
        usual = None if column.default is None else column.kind.parse(column.default, Convention())
        if name == "implied_ages":
            usual = False
        stated = rows[name].notna() & (rows[name] != usual)
        message = f"the {column.label} has no bearing on this type of class. Remove it."
        rows.reject(stated & kinds.notna() & ~kinds.isin(list(applies_to)), name, message)
    for name in ("original_terms", "launched"):
        unfitted = rows[name].notna() & rows["spread"].isin([Spread.EVEN, Spread.SMOOTH])
        rows.reject(unfitted, name, "only the fitted spread uses this. Remove it, or change the spread.")
    unguaranteed = rows["annuity_start_age"].notna() & (rows["guarantee"] == 0)
    rows.reject(unguaranteed, "annuity_start_age", "only a guarantee uses this. Give the guarantee, or remove it.")
    first_listed = rows["class"].map(dict(sorted(groups, reverse=True)))
    rows.reject(rows["launched"] > first_listed, "launched", "the class is in an earlier Schedule 5. Correct the year.")
    return {
        record["class"]: ClassNotes(
            **{name: record[name] for name in ("frequency", "guarantee", "escalation", "reversion", "loan_rate")},
            in_arrears=record["annuity_timing"],
            implied_ages=None if record["implied_ages"] is None else bool(record["implied_ages"]),
            annuity_start_age=record["annuity_start_age"],
            premiums_cease_at=record["premiums_cease_at"] or math.inf,
            spread=Spread(record["spread"] or Spread.FITTED),
            original_terms=tuple(map(int, (record["original_terms"] or "").split())),
            launched=None if record["launched"] is None else int(record["launched"]),
            updater=record["updater"] and Updater(record["updater"]),
        )
        for _, record in rows.records()
    }


def _check_bases(reader: Reader, bases: Mapping[str, Basis | None], summaries: Mapping[Key, Summary]) -> None:
    valued = [each for each in summaries.values() if each.type not in CARRIED_TYPES]
    messages = []
    if WHOLE_OFFICE not in bases and (lacking := sorted({each.name for each in valued} - set(bases))):
        messages.append(f"there is no independent basis for {', '.join(lacking)}. Add a row with the class blank.")
    earning = {each.name if each.name in bases else WHOLE_OFFICE for each in valued if each.with_profits}
    with_bonus = {name for name, basis in bases.items() if basis and basis.bonus_rate}
    if valued and with_bonus and not with_bonus & earning:
        messages.append('there is a future bonus, but no class that it covers has "with_profits" of yes in schedule4.')
    reader.findings.problems += [Problem(message, reader.book.name) for message in messages]


def _by_year(reader: Reader, sheet: Sheet, years: Collection[int]) -> pd.DataFrame:
    rows = reader.read(sheet)
    if not rows:
        return pd.DataFrame(columns=[column.name for column in sheet.columns], dtype=float)
    if sheet is sheets.PUBLISHED_ASSETS:
        _check_assets(rows)
    else:
        rows.reject_repeats(*(("fund", "year") if sheet is sheets.PUBLISHED_UNITS else ("year",)))
    if years and sheet is not sheets.PUBLISHED_ACCOUNTS:
        strange = rows["year"].notna() & ~rows["year"].isin(list(years))
        rows.reject(strange, "year", "there is no Schedule 4 for this year. Add it, or remove the row.")
    return rows.frame.dropna(subset="year").astype({"year": int}).sort_values("year", kind="stable")


def _check_assets(rows: Rows) -> None:
    to_bands(rows, "term")
    fixed = rows["kind"] == AssetKind.FIXED_INTEREST
    for name in ("term", "redemption"):
        wrong = rows[name].notna() & rows["kind"].notna() & ~fixed
        rows.reject(wrong, name, f"only fixed interest has a {name}. Remove it.")
    rows.require(fixed & rows.filled["redemption"], "term", "A stock that is redeemed needs it.")
    excessive = rows["income"] > 0.5 * rows["market_value"]
    rows.warn(excessive, "income", "the income is over half the market value. Are they in the same units?")


def _opinion(
    reader: Reader, bases: Mapping[str, Basis | None], assets: pd.DataFrame, accounts: pd.DataFrame, latest: int
) -> tuple[str | None, OpinionSettings]:
    rows = reader.read(sheets.OPINION)
    if rows is not None and len(rows) > 1:
        rows.problem(None, "", "each setting needs one value. Put its name in one column and its value in the next.")
    rows = rows or reader.read_options(sheets.OPINION, {})
    row, record = next(rows.records())
    given: dict[str, Any] = {name: figure for name, figure in record.items() if name not in ("name", "currency")}
    if given["asset_interest"] is None and (basis := bases.get(WHOLE_OFFICE)):
        given["asset_interest"] = basis.interest
    if len(assets) and not rows.filled["asset_interest"].any() and WHOLE_OFFICE not in bases:
        message = "the assets need a rate. Give asset_interest on the sheet opinion, or a basis with the class blank."
        reader.findings.problems.append(Problem(message, reader.book.name))
    # A sheet that could not be read has been reported, and would seem here to be missing.
    sound = not reader.findings.problems
    if sound and given["shareholders_share"] is not None and not (assets["year"] == latest).any():
        rows.problem(row, "shareholders_share", "this needs the latest year's assets, on the sheet published_assets.")
    if sound and given["new_business_years"] and accounts.loc[accounts["year"] == latest, "new_premiums"].isna().all():
        rows.problem(row, "new_business_years", "this needs the latest year's new premiums, on published_accounts.")
    if bool(given["new_business_margin"]) != bool(given["new_business_years"]):
        rows.problem(row, "new_business_years", "the new business margin and its years go together. Give both.")
    elif given["new_business_margin"] and given["shareholders_share"] is None:
        rows.problem(row, "new_business_margin", "this is for a proprietary office. Give the shareholders' share.")
    return record["name"], OpinionSettings(**given)
