"""Shares each amount of the analysis among the groups, by the first of its bases that has any weight."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from returns.checks import Check
from returns.engines.ifrs17.office.estimates import Key
from returns.engines.ifrs17.office.weights import UNATTRIBUTABLE, Basis
from returns.engines.profit.interest import booked
from returns.model.accounts import COMMISSION_RECEIVED, Account, Item
from returns.model.ifrs17.terms import OfficeInput
from returns.model.ifrs17.years import Actual
from returns.model.office import Books

BASES = {
    Item.REGULAR_PREMIUMS: (Basis.PREMIUMS, Basis.POLICIES),
    Item.SINGLE_PREMIUMS: (Basis.SINGLE_PREMIUMS, Basis.ALTERED, Basis.NEW_POLICIES, Basis.POLICIES),
    Item.INITIAL_COMMISSION: (Basis.INITIAL_COMMISSION, Basis.INITIAL_EXPENSES, Basis.NEW_POLICIES, Basis.POLICIES),
    Item.ACQUISITION_EXPENSES: (Basis.INITIAL_EXPENSES, Basis.NEW_POLICIES),
    Item.RENEWAL_COMMISSION: (Basis.RENEWAL_COMMISSION, Basis.PREMIUMS, Basis.POLICIES),
    Item.MAINTENANCE_EXPENSES: (Basis.MAINTENANCE, Basis.POLICIES),
    Item.DEATHS: (Basis.DEATHS, Basis.POLICIES),
    Item.MATURITIES: (Basis.MATURITIES, Basis.POLICIES),
    Item.SURRENDERS: (Basis.SURRENDERS, Basis.POLICIES),
    Item.ANNUITIES: (Basis.ANNUITIES, Basis.POLICIES),
    Item.REINSURANCE_PREMIUMS: (Basis.CEDED_PREMIUMS, Basis.CEDED_COVER),
    Item.RISK_PREMIUMS: (Basis.RISK_PREMIUMS, Basis.CEDED_COVER),
    Item.INITIAL_COMMISSION_RECEIVED: (Basis.COMMISSION_RECEIVED, Basis.CEDED_PREMIUMS, Basis.CEDED_COVER),
    Item.RENEWAL_COMMISSION_RECEIVED: (Basis.COMMISSION_RECEIVED, Basis.CEDED_PREMIUMS, Basis.CEDED_COVER),
    Item.RECOVERIES: (Basis.RECOVERIES, Basis.CEDED_COVER),
}
"""The bonus items are left out, since they repeat a part of the claims."""

_PREMIUMS = (Item.REGULAR_PREMIUMS, Item.SINGLE_PREMIUMS)
_CEDED = (Item.REINSURANCE_PREMIUMS, Item.RISK_PREMIUMS)
_ACQUISITION = (Item.INITIAL_COMMISSION, Item.ACQUISITION_EXPENSES)
_RUNNING = (Item.RENEWAL_COMMISSION, Item.MAINTENANCE_EXPENSES)
_CLAIMS = (Item.DEATHS, Item.MATURITIES, Item.SURRENDERS, Item.ANNUITIES)
_RECEIVED = (*_PREMIUMS, Item.RECOVERIES, *COMMISSION_RECEIVED)
COSTS = (*_ACQUISITION, *_RUNNING)
NO_POLICIES = "no policy to share it"
_COLUMNS = ["item", "fund", "class", "group", "treaty", "amount", "investment", "basis", "origin"]


def _shares(item: Item, amount: float, weights: pd.DataFrame) -> pd.DataFrame | None:
    for basis in BASES[item]:
        if len(own := weights[weights["basis"] == basis]):
            repaid = own["weight"] if item in (Item.MATURITIES, Item.SURRENDERS) else own["investment"]
            for_each = amount / own["weight"].sum()
            return own.assign(amount=own["weight"] * for_each, investment=repaid * for_each)
    return None


def shared_books(given: OfficeInput, analysis: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """One row for each item, class and group. What no group takes has a blank one."""
    products, parts = given.office.products, []
    by_class = {str(name): own for name, own in weights.groupby("class")}
    funds = weights["class"].map({name: each.fund for name, each in products.items()})
    for record in analysis[analysis["item"].isin(BASES) & (analysis["amount"] != 0)].to_dict("records"):
        item, amount, name = Item(record["item"]), record["amount"], record["class"]
        about = {"item": str(item), "fund": record["fund"], "origin": record["origin"]}
        outside = about | {"class": name, "group": UNATTRIBUTABLE, "treaty": "", "investment": 0.0}
        if item is Item.ACQUISITION_EXPENSES and (left_out := amount * (1 - given.terms.attributable_acquisition)):
            parts.append(pd.DataFrame([outside | {"amount": left_out, "basis": "not attributable"}]))
            amount -= left_out
        own = weights[funds == record["fund"]] if pd.isna(name) else by_class.get(name, weights[:0])
        if (shares := _shares(item, amount, own)) is not None:
            parts.append(shares.assign(**about))
        elif amount:
            parts.append(pd.DataFrame([outside | {"amount": amount, "basis": NO_POLICIES}]))
    empty = pd.DataFrame(columns=_COLUMNS).astype({"amount": float, "investment": float})
    return pd.concat([each[_COLUMNS] for each in parts], ignore_index=True) if parts else empty


def received(shared: pd.DataFrame) -> "pd.Series[float]":
    """Each amount, with what the office paid as negative."""
    return shared["amount"].where(shared["item"].isin(_RECEIVED), -shared["amount"])


@dataclass(frozen=True)
class Booked:
    """Some rows of the shared books."""

    rows: pd.DataFrame

    def total(self, *items: Item) -> float:
        return float(self.rows["amount"].to_numpy()[self.rows["item"].isin(items).to_numpy()].sum())

    def actual(self, tax: float) -> Actual:
        """Of one group, issued or held."""
        return Actual(
            premiums=self.total(*_PREMIUMS, *_CEDED) - self.total(*COMMISSION_RECEIVED),
            acquisition=self.total(*_ACQUISITION),
            claims=self.total(*_CLAIMS, Item.RECOVERIES),
            investment=float(self.rows["investment"].sum()),
            expenses=self.total(*_RUNNING) + tax,
        )


def by_group(shared: pd.DataFrame) -> dict[Key, Booked]:
    return {Key(str(group), str(treaty)): Booked(own) for (group, treaty), own in shared.groupby(["group", "treaty"])}


def ledger_checks(shared: pd.DataFrame, books: Books, funds: list[str]) -> Iterator[Check]:
    """The ledger's expenses are after commission from reinsurers."""
    for fund in funds:
        own = Booked(shared[shared["fund"] == fund])
        totals = {
            Account.PREMIUMS: own.total(*_PREMIUMS),
            Account.CLAIMS: own.total(*_CLAIMS),
            Account.EXPENSES: own.total(*COSTS) - own.total(*COMMISSION_RECEIVED),
            Account.REINSURANCE_PREMIUMS: own.total(*_CEDED),
            Account.RECOVERIES: own.total(Item.RECOVERIES),
        }
        for account, amount in totals.items():
            if (in_ledger := float(booked(books, account).get(fund, 0.0))) or amount:
                description = f"The {account} shared among the groups are those of the ledger: {fund}"
                yield Check(f"shared.{account}.{fund}", description, "Shared", amount, "Ledger", in_ledger, 1.0)
