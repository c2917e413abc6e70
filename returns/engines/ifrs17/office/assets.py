"""What the assets behind each group earned, which under the variable fee approach are its underlying items."""

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.membership import Members
from returns.engines.profit.fund_years import market_returns
from returns.engines.profit.interest import booked
from returns.engines.statutory.roll_forward import RollForward
from returns.engines.statutory.unit_dealing import UnitPrices
from returns.model.accounts import Account
from returns.model.ifrs17.estimates import CashFlows
from returns.model.office import Books, Office
from returns.model.vocabulary import Floats, PolicyType


def _invested(books: Books | None, fund: str) -> float:
    """Outside the linked funds."""
    if books is None or books.assets is None:
        return 0.0
    return float(
        books.assets["market_value"][(books.assets["fund"] == fund) & books.assets["linked_fund"].isna()].sum()
    )


def fund_returns(office: Office) -> "pd.Series[float]":
    """By fund, at market value and before tax."""
    assert office.books is not None
    before = office.opening_books
    return market_returns(office.books, before if before and before.ledger is not None else None)


def fund_rates(office: Office) -> dict[str, float]:
    """Hardy's 2I / (A + B - I), on the assets outside the linked funds. The transfer is made at the year's end."""
    assert office.books is not None
    books, rates = office.books, {}
    earned = fund_returns(office).sub(booked(books, Account.LINKED_INCOME, Account.LINKED_GAINS), fill_value=0.0)
    for fund in office.funds:
        at_end = _invested(books, fund) + float(booked(books, Account.TRANSFER).get(fund, 0.0))
        twice_the_mean = _invested(office.opening_books, fund) + at_end - earned.get(fund, 0.0)
        rates[fund] = max(2 * float(earned.get(fund, 0.0)) / twice_the_mean, -0.99) if twice_the_mean > 0 else 0.0
    return rates


def return_at(rate: float, opening: float, expected: CashFlows, received: float, year: int) -> float:
    """On an opening amount and the year's cash. What was not expected is taken to have come in mid-year."""
    on_expected = -expected.net @ ((1 + rate) ** (year - expected.time) - 1)
    return float(opening * rate + on_expected + (received + expected.net.sum()) * ((1 + rate) ** 0.5 - 1))


def unit_growth(rolled: RollForward, policies: pd.DataFrame) -> Floats:
    """The year's return on each policy's linked fund, after tax and before the fund charge."""
    movements = rolled.movements
    prices = UnitPrices(movements.opening.books.units if movements.opening else None, movements.closing.books.units)
    price = prices.of(policies[["linked_fund"]].assign(year=1.0), "accumulation")
    products = movements.closing.year_end.products
    charges = {name: each.linked.management_charge if each.linked else 0.0 for name, each in products.items()}
    return np.asarray(price.closing / price.opening / (1 - policies["class"].map(charges).to_numpy(float)) - 1)


def return_on_units(rolled: RollForward, members: Members) -> pd.DataFrame:
    """By `class` and `code`, before reinsurance and before charges.

    Opening policies are followed month by month. A new one has held its units for all its time in force if it has a
    single premium, and otherwise for half of it.
    """
    spells, movements = rolled.spells, rolled.movements
    linked = (spells.start["type"] == PolicyType.UNIT_LINKED).to_numpy()
    start, dealt = spells.start[["class", "position", "count"]][linked], spells.dealing[linked]
    earned = (dealt["growth"] + dealt["capital_growth"]).to_numpy() * start["count"].to_numpy()
    old = {"class": start["class"].astype(str).array, "code": members.opening[start["position"]], "amount": earned}

    arrivals = movements.arrivals
    came = arrivals.new + arrivals.survivors + arrivals.revived
    rows = np.flatnonzero((came > 0) & (movements.after["type"] == PolicyType.UNIT_LINKED) & (members.closing >= 0))
    policies = movements.after.iloc[rows]
    is_saving = (arrivals.new[rows] > 0) & (policies["premium"] > 0) & (policies["frequency"] != 1)
    held_for = (policies["duration"].to_numpy() - arrivals.since[rows]) * np.where(is_saving, 0.5, 1.0)
    value = (policies["unit_value"] + policies["capital_value"]).to_numpy() * came[rows]
    earned = value * (1 - (1 + unit_growth(rolled, policies)) ** -held_for)
    new = {"class": policies["class"].astype(str).array, "code": members.closing[rows], "amount": earned}
    both = pd.concat([pd.DataFrame(old), pd.DataFrame(new)], ignore_index=True)
    return both.groupby(["class", "code"], as_index=False).sum()


def returns_by_class(rolled: RollForward, rates: dict[str, float], tax_rates: dict[str, float]) -> dict[str, float]:
    """Before tax, for each class whose benefits follow assets: linked funds by their holdings, or the fund's rate."""
    movements = rolled.movements
    products, after = movements.closing.year_end.products, movements.after
    found = {name: rates[each.fund] for name, each in products.items() if each.with_profits}
    linked = after[["class", "linked_fund", "unit_value", "count"]][after["type"] == PolicyType.UNIT_LINKED]
    for name, own in linked.groupby("class", observed=True):
        growth = np.average(unit_growth(rolled, own), weights=own["unit_value"] * own["count"] + 1e-9)
        found[str(name)] = float(growth) / (1 - tax_rates.get(str(name), 0.0))
    return found
