"""The classes of business, with their surrender terms and, if linked, their charges."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from returns.loaders.mortality.tables import AlreadyReported, MortalityTables
from returns.loaders.office.bases import INTEREST, stated_bonus_kind
from returns.loaders.office.idle_settings import warn_of_idle_settings
from returns.loaders.office.policy_sheet import TYPE
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.parsing import CellError
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.mortality import Mortality
from returns.model.product import LinkedTerms, Product, SurrenderTerms
from returns.model.vocabulary import BonusKind, Category, Method, PolicyType, Territory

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
    ),
    ("classes",),
)
LINKED_TERMS = Sheet(
    "linked_terms",
    "The charges of each unit-linked class.",
    (
        Column("class", Text(), "A unit linked class on the products sheet.", True),
        Column("allocation", RateOrScale(Rate(0, 2)), "The share of each premium that buys units.", default="100%"),
        Column("bid_offer_spread", Rate(0, 0.24), "The share of that which is lost in buying them.", default=0),
        Column("policy_fee", Yearly(), "Taken a year from the accumulation units.", default=0),
        Column("management_charge", Rate(0, 0.09), "Taken a year from all units.", default=0),
        Column("mortality_charge", Text(), "The table on which cover above the units is charged for. If blank, free."),
        Column("capital_years", Span(0, 125), "Premiums of this many years buy capital units.", default=0),
        Column("capital_charge", Rate(0, 0.24), "The further charge a year on capital units.", default=0),
        Column("capital_penalty", RateOrScale(Rate()), "The share of capital units lost on surrender.", default=0),
        Column("unit_penalty", RateOrScale(Rate()), "The share of accumulation units lost on surrender.", default=0),
        Column("funding_rate", Rate(0, 0.24), "The rate of actuarial funding. At 0 units are held in full.", default=0),
        Column("investment_risk", YES_NO, "For the margin: whether the office bears investment risk.", default="no"),
        Column(
            "charges_capped", YES_NO, "For the margin: whether charges are capped for over five years.", default="no"
        ),
    ),
    ("linked products", "charges"),
)
_LINKED_SCALES = ("allocation", "capital_penalty", "unit_penalty")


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
    declares = (rows["declared_bonus"] > 0) | (rows["opening_declared_bonus"] > 0)
    rows.reject(declares & rows["with_profits"].eq(False), "with_profits", "a bonus is declared, so this must be yes.")
    linked = rows["type"] == PolicyType.UNIT_LINKED
    rows.reject(linked & rows["with_profits"].eq(True), "with_profits", "unit linked business cannot be with profits.")
    named = {row: record for row, record in rows.records() if record["class"]}
    products = {row: _product(rows, row, record, bases, experience, scales) for row, record in named.items()}
    warn_of_idle_settings(rows, {row: product for row, product in products.items() if product}, bases, experience)
    return {named[row]["class"]: product for row, product in products.items()}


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
    surrender = _surrender_terms(rows, row, record, bases.get(record["surrender_basis"]), scales)
    if not rows.is_whole(record):
        return None
    kind, stated = BonusKind(record["bonus_kind"]), stated_bonus_kind(rows, row)
    if not stated and record["with_profits"] and basis and basis.bonus_kind is BonusKind.SIMPLE:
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
    )


def add_linked_terms(
    products: dict[str, Product | None], product_rows: Rows, rows: Rows | None, tables: MortalityTables, scales: Scales
) -> None:
    linked = product_rows["type"] == PolicyType.UNIT_LINKED
    if rows:
        rows.refer("class", list(product_rows["class"][linked].dropna()), "products", "unit linked class")
        rows.reject_repeats("class")
        message = "this has no effect, since a class with investment risk takes the full margin whatever its charges."
        rows.warn(rows["charges_capped"].eq(True) & rows["investment_risk"].eq(True), "charges_capped", message)
    lacking = linked & ~product_rows["class"].isin([] if rows is None else rows["class"])
    product_rows.reject(lacking, "class", "this class is unit linked. Give its charges on a sheet linked_terms.")
    for row, record in rows.records() if rows else ():
        assert rows is not None
        terms: dict[str, Any] = record | {name: scales.get(rows, row, name) for name in _LINKED_SCALES}
        try:
            terms["mortality_charge"] = terms["mortality_charge"] and Mortality(
                *tables.adjusted(terms["mortality_charge"])
            )
        except CellError as fault:
            rows.problem(row, "mortality_charge", str(fault))
        except AlreadyReported:
            continue
        if (product := products.get(terms.pop("class"))) and rows.is_whole(record):
            products[product.name] = replace(product, linked=LinkedTerms(**terms))
