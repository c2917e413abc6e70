"""The classes of business, with their surrender terms."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from returns.loaders.office.bases import INTEREST, stated_bonus_kind
from returns.loaders.office.policy_sheet import CLASS_TERMS, TYPE
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Rate, Sheet, Span, Text
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.product import Product, SurrenderTerms
from returns.model.vocabulary import BonusKind, Category, Method, PaidUpRule, PolicyType, Territory

CATEGORY = Column("category", Choice.of(Category, {"pension": "pensions"}), "The tax category.", default="life")
TERRITORY = Column("territory", Choice.of(Territory, {"home": "UK"}), "Where it is written.", default="UK")

PRODUCTS = Sheet(
    "products",
    "The classes of business, one a row, in the order in which the forms list them.",
    (
        Column("class", Text(), "The name or code that the policies use.", True, synonyms=("product", "product code")),
        Column("description", Text(), "The caption on the forms. If blank, the class."),
        Column("type", TYPE, "The kind of contract.", True),
        Column("with_profits", YES_NO, "Whether the class shares in profits.", default="no"),
        Column("basis", Text(), "Its row on the bases sheet. It may be blank if there is only one."),
        Column("fund", Text(), "Its row on the funds sheet. It may be blank if there is only one."),
        CATEGORY,
        TERRITORY,
        Column("miscellaneous", YES_NO, "Whether it counts against the limit on miscellaneous business.", default="no"),
        Column("declared_bonus", Rate(0, 0.24), "The reversionary bonus declared at the valuation date.", default=0),
        Column("opening_declared_bonus", Rate(0, 0.24), "The bonus declared a year earlier.", default=0),
        Column(
            "bonus_kind",
            Choice.of(BonusKind),
            "Whether bonus is declared on bonuses too, now and in future.",
            default="compound",
        ),
        Column("experience", Text(), "Its row on the experience sheet. It may be blank if there is only one."),
        Column(
            "surrender_basis", Text(), "A net premium row of the bases sheet. If blank, surrenders get the reserve."
        ),
        Column("surrender_bonus_interest", INTEREST, "The rate at which that basis values bonuses, if it differs."),
        Column("surrender_zillmer", Rate(0, 2), "Its allowance, as a share of a year's premium.", default=0),
        Column("accrued_premiums", RateOrScale(Rate(0, 2)), "In place of a basis, the share of each premium returned."),
        Column("accrual_rate", INTEREST, "The interest added to those shares.", default=0),
        Column("surrender_after", Span(0, 125), "Years before there is a surrender value.", default=0),
        Column(
            "paid_up_value",
            Choice.of(PaidUpRule),
            "In projections, what a policy made paid up keeps: what its surrender value buys, or its bonuses and the "
            "share of its sum for which premiums have been paid.",
            default="by value",
        ),
        *(replace(column, help=f"{column.help} For policies that leave it blank.") for column in CLASS_TERMS),
    ),
    ("classes",),
)


def load_products(
    rows: Rows,
    bases: Mapping[str, Basis | None],
    funds: Collection[str],
    experience: Mapping[str, Experience | None],
    scales: Scales,
) -> dict[str, Product | None]:
    """Each class by name; None for one whose faults have been reported."""
    rows.reject_repeats("class")
    for column, names, where in (
        ("basis", bases, "bases"),
        ("fund", funds, "funds"),
        ("experience", experience, "experience"),
    ):
        rows.refer(column, names, where, only_one_by_default=True)
    rows.refer("surrender_basis", bases, "bases")
    unitised = rows["type"] == PolicyType.UNITISED
    rows.frame["with_profits"] = rows["with_profits"].mask(unitised & ~rows.filled["with_profits"], True)
    rows.reject(
        unitised & rows["with_profits"].eq(False), "with_profits", "this class is unitised, so this must be yes."
    )
    message = "a unit price rises by compound bonus. Remove this."
    rows.reject(unitised & (rows["bonus_kind"] == BonusKind.SIMPLE), "bonus_kind", message)
    declares = (rows["declared_bonus"] > 0) | (rows["opening_declared_bonus"] > 0)
    rows.reject(declares & rows["with_profits"].eq(False), "with_profits", "a bonus is declared, so this must be yes.")
    linked = rows["type"] == PolicyType.UNIT_LINKED
    rows.reject(
        linked & rows["with_profits"].eq(True),
        "with_profits",
        f'unit linked business cannot be with profits. Is it "{PolicyType.UNITISED}"?',
    )
    named = ((row, record) for row, record in rows.records() if record["class"])
    return {record["class"]: _product(rows, row, record, bases, experience, scales) for row, record in named}


def _product(
    rows: Rows,
    row: int,
    record: dict[str, Any],
    bases: Mapping[str, Basis | None],
    experience: Mapping[str, Experience | None],
    scales: Scales,
) -> Product | None:
    basis = bases.get(record["basis"])
    if basis and record["type"] == PolicyType.UNIT_LINKED and basis.method is not Method.GROSS_PREMIUM:
        rows.problem(row, "basis", "non-unit reserves must allow for expenses. Use a gross premium basis.")
    if basis and record["type"] == PolicyType.UNITISED and basis.method is Method.NET_PREMIUM:
        rows.problem(row, "basis", "the reserves must allow for expenses. Use a gross premium or bonus reserve basis.")
    surrender = _surrender_terms(rows, row, record, bases.get(record["surrender_basis"]), scales)
    if not rows.is_whole(record):
        return None
    kind, stated = BonusKind(record["bonus_kind"]), stated_bonus_kind(rows, row)
    if (
        not stated
        and record["with_profits"]
        and record["type"] != PolicyType.UNITISED
        and basis
        and basis.bonus_kind is BonusKind.SIMPLE
    ):
        # The basis speaks for a class that is silent, and for its experience unless that has a kind of its own.
        expected = experience.get(record["experience"])
        kind = basis.bonus_kind
        stated = None if expected and expected.stated_bonus_kind else kind
    return Product(
        name=record["class"],
        description=record["description"] or record["class"],
        type=PolicyType(record["type"]),
        category=Category(record["category"]),
        territory=Territory(record["territory"]),
        bonus_kind=kind,
        stated_bonus_kind=stated,
        surrender=surrender,
        basis=record["basis"] or "",
        fund=record["fund"] or "",
        experience=record["experience"] or "",
        **{
            name: record[name] for name in ("with_profits", "miscellaneous", "declared_bonus", "opening_declared_bonus")
        },
    )


def _surrender_terms(
    rows: Rows, row: int, record: dict[str, Any], basis: Basis | None, scales: Scales
) -> SurrenderTerms:
    accrues = record["accrued_premiums"] is not None
    if basis and (accrues or basis.method is not Method.NET_PREMIUM):
        rows.problem(row, "surrender_basis", "give a net premium basis, or accrued premiums, but not both.")
    for column, needs in (
        ("surrender_bonus_interest", "surrender_basis"),
        ("surrender_zillmer", "surrender_basis"),
        ("accrual_rate", "accrued_premiums"),
    ):
        if record[column] and record[needs] is None:
            rows.problem(row, column, f"this is used only with {needs}. Give that, or remove this.")
    return SurrenderTerms(
        basis=basis,
        bonus_interest=record["surrender_bonus_interest"],
        premium_zillmer=record["surrender_zillmer"],
        accrued_premiums=scales.get(rows, row, "accrued_premiums") if accrues else None,
        accrual_rate=record["accrual_rate"],
        after_years=record["surrender_after"],
        paid_up=PaidUpRule(record["paid_up_value"] or PaidUpRule.BY_VALUE),
    )
