"""Shares each amount of the analysis among the groups, by the first of its bases that has any weight."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd

from returns.checks import Check
from returns.engines.ifrs17.office.bases import UNATTRIBUTABLE, Basis
from returns.engines.ifrs17.office.estimates import Key
from returns.engines.profit.interest import booked
from returns.model.accounts import COMMISSION_RECEIVED, Account, Item
from returns.model.ifrs17.terms import OfficeInput
from returns.model.ifrs17.years import Actual
from returns.model.office import Books

Named = TypeVar("Named")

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
_MOST_MATURITIES = 1.25
"""As a multiple of what the exits show. Where those are as expected, a final bonus may differ by so much."""
_COLUMNS = ["item", "fund", "class", "group", "treaty", "amount", "investment", "basis", "weight", "origin"]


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
        outside = about | {"class": name, "group": UNATTRIBUTABLE, "treaty": "", "investment": 0.0, "weight": 0.0}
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


def claims_without_exits(shared: pd.DataFrame) -> Iterator[str]:
    """Warnings. A maturity beyond what was expected comes off the CSM, so it matters which group has it."""
    claims = shared[shared["item"].isin((Item.DEATHS, Item.MATURITIES, Item.SURRENDERS)) & (shared["weight"] > 0)]
    for (item, origin), own in claims.groupby(["item", "origin"], sort=False):
        if (own["basis"] == Basis.POLICIES).any():
            words = f"no exit shows these {item}, so they were shared among the groups by number of policies"
        elif item == Item.MATURITIES and own["amount"].sum() > _MOST_MATURITIES * own["weight"].sum():
            words = "these maturities are far more than the exits show, and were all charged to those exits' groups"
        else:
            continue
        vesting = (
            " Money that only passes to an annuity at vesting must not be booked as a maturity and a single premium, "
            "unless the exit shows it as paid: it would be a loss in one group and a CSM in another."
        )
        yield f"{origin}: {words}. Give what each exit was paid.{vesting if item == Item.MATURITIES else ''}"


def received(shared: pd.DataFrame) -> "pd.Series[float]":
    """Each amount, with what the office paid as negative."""
    return shared["amount"].where(shared["item"].isin(_RECEIVED), -shared["amount"])


@dataclass
class Booked:
    """Some rows of the shared books, added up by item. `investment` is the component within their claims."""

    amounts: dict[str, float] = field(default_factory=dict)
    investment: float = 0.0

    def total(self, *items: Item) -> float:
        return sum(self.amounts.get(item, 0.0) for item in items)

    @property
    def received(self) -> float:
        """Less what was paid."""
        return sum(amount if item in _RECEIVED else -amount for item, amount in self.amounts.items())

    def actual(self, tax: float) -> Actual:
        """Of one group, issued or held."""
        return Actual(
            premiums=self.total(*_PREMIUMS, *_CEDED) - self.total(*COMMISSION_RECEIVED),
            acquisition=self.total(*_ACQUISITION),
            claims=self.total(*_CLAIMS, Item.RECOVERIES),
            investment=self.investment,
            expenses=self.total(*_RUNNING) + tax,
        )


def _added_up(shared: pd.DataFrame, keys: Iterable[Named]) -> dict[Named, Booked]:
    found: dict[Named, Booked] = {}
    for key, item, amount, investment in zip(keys, shared["item"], shared["amount"], shared["investment"], strict=True):
        own = found.setdefault(key, Booked())
        own.amounts[item] = own.amounts.get(item, 0.0) + amount
        own.investment += investment
    return found


def by_group(shared: pd.DataFrame) -> dict[Key, Booked]:
    return _added_up(shared, map(Key, shared["group"], shared["treaty"]))


def ledger_checks(shared: pd.DataFrame, books: Books, funds: list[str]) -> Iterator[Check]:
    """The ledger's expenses are after commission from reinsurers."""
    by_fund = _added_up(shared, shared["fund"])
    for fund in funds:
        own = by_fund.get(fund, Booked())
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
