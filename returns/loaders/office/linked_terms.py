"""The charges of each class with units, and the guarantees of one that is with profits."""

from dataclasses import replace
from typing import Any

from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import tables_named
from returns.loaders.office.scales import RateOrScale, Scales
from returns.loaders.sheets.columns import YES_NO, Column, Number, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.rows import Rows
from returns.model.product import LinkedTerms, Product
from returns.model.vocabulary import HAS_UNITS, PolicyType

LINKED_TERMS = Sheet(
    "linked_terms",
    "The charges of each unit-linked or unitised with-profits class.",
    (
        Column("class", Text(), "A class with units on the products sheet.", True),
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
        Column("unit_price", Number(1e-6), "Unitised: the price at the valuation date, with the bonus declared."),
        Column(
            "opening_unit_price", Number(1e-6), "Unitised: the price at the opening date, for the opening policies."
        ),
        Column("guaranteed_growth", Rate(0, 0.09), "Unitised: the yearly rise in the price before bonus.", default=0),
        Column(
            "mvr_limit", Rate(), "Unitised: the greatest market value reduction on surrender. At 0, none.", default=0
        ),
        Column("mvr_free_year", Span(1, 125, whole=True), "Unitised: an anniversary at which there is no reduction."),
        Column("mvr_free_every", Span(1, 125, whole=True), "Unitised: the years between that and each later one."),
    ),
    ("linked products", "charges"),
)
_PRICE_ROUNDING = 0.001
_LINKED_SCALES = ("allocation", "capital_penalty", "unit_penalty")
_ONLY_LINKED = (
    "management_charge", "capital_years", "capital_charge", "capital_penalty", "funding_rate", "investment_risk",
    "charges_capped",
)  # fmt: skip
_ONLY_UNITISED = (
    "unit_price",
    "opening_unit_price",
    "guaranteed_growth",
    "mvr_limit",
    "mvr_free_year",
    "mvr_free_every",
)


def add_linked_terms(
    products: dict[str, Product | None],
    product_rows: Rows,
    rows: Rows | None,
    tables: MortalityTables,
    scales: Scales,
    years: float,
) -> None:
    """`years` is the time since the opening date."""
    linked = product_rows["type"].isin(HAS_UNITS)
    if rows:
        rows.refer("class", list(product_rows["class"][linked].dropna()), "products", "class with units")
        rows.reject_repeats("class")
        message = "this has no effect, since a class with investment risk takes the full margin whatever its charges."
        rows.warn(rows["charges_capped"].eq(True) & rows["investment_risk"].eq(True), "charges_capped", message)
    lacking = linked & ~product_rows["class"].isin([] if rows is None else rows["class"])
    product_rows.reject(lacking, "class", "this class has units. Give its charges on a sheet linked_terms.")
    for row, record in rows.records() if rows else ():
        assert rows is not None
        terms: dict[str, Any] = record | {name: scales.get(rows, row, name) for name in _LINKED_SCALES}
        terms["mortality_charge"] = tables_named(rows, row, record, "mortality_charge", tables)
        if (product := products.get(terms.pop("class"))) and rows.is_whole(record):
            _check_kind(rows, row, record, product)
            _check_prices(rows, row, record, product, years)
            products[product.name] = replace(product, linked=LinkedTerms(**terms))


def _check_kind(rows: Rows, row: int, record: dict[str, Any], product: Product) -> None:
    unitised = product.type is PolicyType.UNITISED
    for column in _ONLY_LINKED if unitised else _ONLY_UNITISED:
        if record[column]:
            rows.problem(row, column, f"a class that is {product.type} cannot have this. Remove it.")
    if unitised:
        rows.require(rows.frame.index == row, "unit_price", "Give the price at the valuation date.")
        for column, needs in (("mvr_free_year", "mvr_limit"), ("mvr_free_every", "mvr_free_year")):
            if record[column] and not record[needs]:
                rows.problem(row, column, f"this is used only with {needs}. Give that, or remove this.")


def _check_prices(rows: Rows, row: int, record: dict[str, Any], product: Product, years: float) -> None:
    if not (record["unit_price"] and record["opening_unit_price"]):
        return
    rise = (record["unit_price"] / record["opening_unit_price"]) ** (1 / years) - 1
    due = (1 + record["guaranteed_growth"]) * (1 + product.declared_bonus) - 1
    if abs(rise - due) > _PRICE_ROUNDING:
        message = (
            f"the price has risen by {rise:.2%} a year, but its guarantee and declared_bonus make {due:.2%}. "
            "Correct one."
        )
        rows.problem(row, "unit_price", message)
