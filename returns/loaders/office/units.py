"""The units of each linked fund, and what a policy's units are worth."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from returns.loaders.sheets.columns import Choice, Column, Number, Sheet, Text
from returns.loaders.sheets.rows import Rows
from returns.model.product import Product
from returns.model.vocabulary import PolicyType

UNITS = Sheet(
    "units",
    "The units of the linked funds, one row for each fund and kind of unit.",
    (
        Column("linked_fund", Text(), "The name that policies and assets use.", True),
        Column("kind", Choice.of(["accumulation", "capital"]), "The kind of unit.", default="accumulation"),
        Column("price", Number(), "The bid price at the valuation date.", True, synonyms=("bid price",)),
        Column("in_issue", Number(), "The number of units in the fund.", True, synonyms=("units in issue",)),
        Column("held", Number(), "The number that the long-term business holds, if not all.", synonyms=("units held",)),
        Column("opening_price", Number(), "The price at the opening date."),
        Column("opening_in_issue", Number(), "The number in the fund then."),
        Column("opening_held", Number(), "The number held then, if not all."),
    ),
    ("linked funds", "unit prices"),
)


def load_units(rows: Rows) -> tuple[pd.DataFrame, pd.DataFrame]:
    """At the valuation date and at the opening date."""
    rows.spell_alike("linked_fund")
    rows.reject_repeats("linked_fund", "kind")
    rows.require(rows.filled["opening_price"], "opening_in_issue", "Give it with the opening price.")

    def at(prefix: str) -> pd.DataFrame:
        units = rows.frame[["linked_fund", "kind"]].assign(origin=rows.origins(f"{prefix}price"), unitised=False)
        units["price"], units["in_issue"] = rows[f"{prefix}price"], rows[f"{prefix}in_issue"]
        units["held"] = rows[f"{prefix}held"].fillna(units["in_issue"])
        return units.dropna(subset="price").drop_duplicates(["linked_fund", "kind"])

    return at(""), at("opening_")


def with_unitised(units: pd.DataFrame | None, products: Iterable[Product], *, opening: bool) -> pd.DataFrame | None:
    """Each unitised class has a price of its own."""
    prices = {
        each.name: price
        for each in products
        if (terms := each.linked) and (price := terms.opening_unit_price if opening else terms.unit_price)
    }
    if not prices:
        return units
    own = pd.DataFrame(
        {"linked_fund": list(prices), "kind": "accumulation", "price": list(prices.values()), "unitised": True}
    )
    return pd.concat([units, own], ignore_index=True)


def set_unit_values(rows: Rows, units: pd.DataFrame | None, linked_funds: Collection[str], price: str) -> None:
    """Give each policy its `unit_value` and `capital_value`."""
    frame, linked = rows.frame, (rows["type"] == PolicyType.UNIT_LINKED).to_numpy()
    frame["unit_value"] = frame["capital_value"] = 0.0
    unitised = (rows["type"] == PolicyType.UNITISED).to_numpy()
    if linked.any() and not linked_funds:
        rows.problem(None, "", "there are unit linked policies, so their prices are needed. Add a sheet units.")
        return
    unopened = unitised & ~frame["class"].isin([] if units is None else units["linked_fund"])
    if price != "price" and unopened.any():
        message = "this class has no opening_unit_price on the linked_terms sheet. Add it."
        rows.problem(frame.index[unopened][0], "units", message)
        return
    if units is None or not (linked | unitised).any():
        return
    if len(linked_funds) == 1:
        frame["linked_fund"] = frame["linked_fund"].mask(linked & ~rows.filled["linked_fund"], next(iter(linked_funds)))
    else:
        rows.require(linked, "linked_fund", "Give a fund from the units sheet.")
    rows.refer("linked_fund", linked_funds, "units")
    frame["linked_fund"] = frame["linked_fund"].mask(unitised, frame["class"])
    begun = (linked | unitised) & ~rows.filled["capital_units"] & ~(rows["duration"] <= 0)
    rows.require(begun, "units", "Give the number allocated, or 0.")
    for kind, column, value in (("accumulation", "units", "unit_value"), ("capital", "capital_units", "capital_value")):
        prices = (
            frame["linked_fund"]
            .map(units[units["kind"] == kind].set_index("linked_fund")["price"].to_dict())
            .astype(float)
        )
        unpriced = (frame[column] > 0) & frame["linked_fund"].notna() & prices.isna()
        rows.reject(unpriced, column, f"the units sheet has no {price} for this fund's {kind} units. Add it.")
        frame[value] = np.nan_to_num(frame[column] * prices)
