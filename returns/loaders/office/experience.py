"""The experience sheet: the assumptions of projections."""

from dataclasses import replace
from typing import Any

from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import (
    BONUS_COLUMNS,
    EXPENSE_COLUMNS,
    INTEREST,
    MORTALITY_COLUMNS,
    SMOKER_COLUMNS,
    load_expenses,
    load_mortality,
    stated_bonus_kind,
)
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.experience import Experience, Overheads
from returns.model.office import YearEnd
from returns.model.vocabulary import BonusKind

_SCALES = ("interest", "withdrawals", "commission", "terminal_bonus", "maturity_bonus", "asset_share_paid", "paid_up")
_PLAIN = (
    "tax_rate", "expense_relief", "unit_growth", "premium_expenses_inflate", "bonus_rate", "interim_bonus",
    "reserve_accrues_bonus", "cash_take_up", "expenses_follow_prices", "investment_expenses",
)  # fmt: skip

EXPERIENCE = Sheet(
    "experience",
    "What is expected to happen, one set of assumptions a row.",
    (
        Column("experience", Text(), "The name that the products sheet uses.", True, synonyms=("name",)),
        Column("interest", RateOrScale(INTEREST), "The return before tax: one rate, or a curve of spot rates.", True),
        Column("tax_rate", Rate(0, 0.9), "Tax on the investment return.", default=0),
        Column("expense_relief", Rate(0, 0.9), "Tax relief on expenses and commission.", default=0),
        Column("unit_growth", INTEREST, "The growth of units after tax and before charges. If blank, the net return."),
        *(column for column in MORTALITY_COLUMNS if column.name != "vested_interest"),
        *SMOKER_COLUMNS,
        Column("price_inflation", RateOrScale(INTEREST), "The rise in prices: one rate, or a curve of spot rates.",
               synonyms=("inflation curve",)),
        Column("withdrawals", RateOrScale(Rate()), "Lapses and surrenders a year.", default=0, synonyms=("lapses",)),
        Column("paid_up", RateOrScale(Rate()), "Of savings policies that pay premiums, the share that stop each year.",
               default=0, synonyms=("paid up rate",)),
        Column("cash_take_up", Rate(), "Where cash or an annuity may be taken at vesting, the share that take cash. "
               "If blank, each takes whichever costs more on its valuation basis."),
        Column("decrements", Choice({"deaths first": True, "together": False}),
               "Whether survivors withdraw, or deaths and withdrawals act together.", default="deaths first"),
        Column("deaths_paid", Choice({"end of step": False, "start of step": True}), "When death claims are paid.",
               default="end of step"),
        *EXPENSE_COLUMNS,
        Column("premium_expenses_inflate", YES_NO, "Whether the renewal share of premiums inflates too.", default="no"),
        Column("expenses_follow_prices", YES_NO, "Whether the inflation of expenses is on top of price_inflation.",
               default="no"),
        Column("overheads", Yearly(), "In all, shared equally among the policies in force that take this row.",
               default=0),
        Column("overheads_fixed_for", Span(0, 125, whole=True), "Years for which they do not fall as policies leave.",
               default=0),
        Column("investment_expenses", Rate(0, 0.05), "A year, as a share of the reserves, units included.", default=0),
        Column("commission", RateOrScale(Rate(0, 2)), "Commission as a share of each premium.", default=0),
        replace(BONUS_COLUMNS[0], help="The reversionary bonus a year."),
        *BONUS_COLUMNS[1:],
        Column("reserve_accrues_bonus", YES_NO, "Whether reserves take in bonus month by month.", default="no"),
        Column("terminal_bonus", RateOrScale(Rate(0, 2)), "On death or surrender, as a share of the basic sum.",
               default=0),
        Column("maturity_bonus", RateOrScale(Rate(0, 2)), "Terminal bonus at maturity, as a share of it.", default=0),
        Column("asset_share_paid", RateOrScale(Rate(0, 2)),
               "In place of those two, the share of its asset share that a surrender or maturity gets.", default=0),
    ),
    ("experience bases", "assumptions"),
)  # fmt: skip
OPENING_EXPERIENCE = replace(
    EXPERIENCE,
    name="opening_experience",
    help="What was expected at the opening date, where it differed; columns as for experience.",
    synonyms=(),
)


def load_experience(rows: Rows, tables: MortalityTables, scales: Scales) -> dict[str, Experience | None]:
    """Each row by name; None for one whose faults have been reported."""
    rows.reject_repeats("experience")
    named = ((row, record) for row, record in rows.records() if record["experience"])
    return {record["experience"]: _experience(rows, row, record, tables, scales) for row, record in named}


def _experience(
    rows: Rows, row: int, record: dict[str, Any], tables: MortalityTables, scales: Scales
) -> Experience | None:
    mortality, vested = load_mortality(rows, row, record, tables)
    for column, needs in (("expenses_follow_prices", "price_inflation"), ("overheads_fixed_for", "overheads")):
        if record[column] and not (rows.filled[needs][rows.frame.index == row].item()):
            rows.problem(row, column, f"this is used only with {needs}. Give that, or remove this.")
    by_time: dict[str, Any] = {name: scales.get(rows, row, name) for name in _SCALES}
    if by_time["asset_share_paid"] and by_time["maturity_bonus"]:
        rows.problem(row, "maturity_bonus", "maturities are paid by asset share, so this is not used. Remove one.")
    if mortality is None or not rows.is_whole(record):
        return None
    return Experience(
        name=record["experience"],
        mortality=mortality,
        vested_mortality=vested,
        price_inflation=None if record["price_inflation"] is None else scales.get(rows, row, "price_inflation"),
        overheads=Overheads(record["overheads"], record["overheads_fixed_for"] if record["overheads"] else 0.0),
        deaths_first=record["decrements"],
        claims_at_start=record["deaths_paid"],
        expenses=load_expenses(record),
        bonus_kind=BonusKind(record["bonus_kind"]),
        stated_bonus_kind=stated_bonus_kind(rows, row),
        **by_time,
        **{name: record[name] for name in _PLAIN},
    )


def with_overheads_shared(experience: Experience, year_end: YearEnd, among: str = "") -> Experience:
    """Among the policies that take the experience, or the one named."""
    if not (overheads := experience.overheads).yearly:
        return experience
    policies = year_end.portfolio.frame
    classes = [name for name, product in year_end.products.items() if product.experience == (among or experience.name)]
    if not (count := float(policies["count"][policies["class"].isin(classes)].sum())):
        return replace(experience, overheads=Overheads(overheads.yearly))
    return replace(experience, overheads=replace(overheads, per_policy=overheads.yearly / count))
