"""The experience sheet: the assumptions of projections."""

from dataclasses import replace
from typing import Any

from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import (
    BONUS_COLUMNS,
    EXPENSE_COLUMNS,
    INTEREST,
    MORTALITY_COLUMNS,
    load_expenses,
    load_mortality,
    stated_bonus_kind,
)
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Rate, Sheet, Text
from returns.loaders.sheets.rows import Rows
from returns.model.experience import Experience
from returns.model.vocabulary import BonusKind

_SCALES = ("interest", "withdrawals", "commission", "terminal_bonus", "maturity_bonus", "asset_share_paid")
_PLAIN = (
    "tax_rate", "expense_relief", "unit_growth", "premium_expenses_inflate", "bonus_rate", "interim_bonus",
    "reserve_accrues_bonus",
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
        *(column for column in MORTALITY_COLUMNS if "vested" not in column.name),
        Column("withdrawals", RateOrScale(Rate()), "Lapses and surrenders a year.", default=0, synonyms=("lapses",)),
        Column("decrements", Choice({"deaths first": True, "together": False}),
               "Whether survivors withdraw, or deaths and withdrawals act together.", default="deaths first"),
        Column("deaths_paid", Choice({"end of step": False, "start of step": True}), "When death claims are paid.",
               default="end of step"),
        *EXPENSE_COLUMNS,
        Column("premium_expenses_inflate", YES_NO, "Whether the renewal share of premiums inflates too.", default="no"),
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
    unvested = dict.fromkeys(("vested_mortality", "female_vested_mortality"))
    mortality, _ = load_mortality(rows, row, record | unvested, tables)
    by_time: dict[str, Any] = {name: scales.get(rows, row, name) for name in _SCALES}
    if by_time["asset_share_paid"] and by_time["maturity_bonus"]:
        rows.problem(row, "maturity_bonus", "maturities are paid by asset share, so this is not used. Remove one.")
    if mortality is None or not rows.is_whole(record):
        return None
    return Experience(
        name=record["experience"],
        mortality=mortality,
        deaths_first=record["decrements"],
        claims_at_start=record["deaths_paid"],
        expenses=load_expenses(record),
        bonus_kind=BonusKind(record["bonus_kind"]),
        stated_bonus_kind=stated_bonus_kind(rows, row),
        **by_time,
        **{name: record[name] for name in _PLAIN},
    )
