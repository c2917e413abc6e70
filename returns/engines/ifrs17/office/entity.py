"""The balance sheet and the year's result of each fund, and the lines of the entity's statements that no group has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.engines.ifrs17.office.estimates import Estimates, Key, key_of
from returns.engines.ifrs17.office.footing import Footing
from returns.engines.ifrs17.office.grouping import OUTSIDE, Register
from returns.engines.ifrs17.office.projected import Codes
from returns.engines.ifrs17.office.results import Carried, FundBalance
from returns.engines.ifrs17.values import liability, signed, value
from returns.engines.profit.interest import booked
from returns.model.accounts import SHAREHOLDERS, Account
from returns.model.ifrs17.estimates import Estimate, first
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS, OfficeInput
from returns.model.ifrs17.years import Item, Line
from returns.model.office import Books

_RETURN = (Account.INVESTMENT_INCOME, Account.GAINS, Account.LINKED_INCOME, Account.LINKED_GAINS)
_LINES = {
    **dict.fromkeys(_RETURN, Line.INVESTMENT_RETURN),
    Account.OTHER_INCOME: Line.OTHER_INCOME,
    Account.OTHER_EXPENDITURE: Line.OTHER_EXPENSES,
    Account.INTEREST_PAYABLE: Line.OTHER_EXPENSES,
    Account.TAX: Line.TAX,
}


def investment_contracts(policies: pd.DataFrame, codes: Codes) -> dict[str, float]:
    """By class: the bid value of their units, after reinsurance."""
    own = policies[["class", "unit_value", "capital_value", "count", "reinsured"]][codes == OUTSIDE]
    values = (own["unit_value"] + own["capital_value"]) * own["count"] * (1 - own["reinsured"])
    return {str(name): float(total) for name, total in values.groupby(own["class"], observed=True).sum().items()}


def moved_between_funds(register: Register, estimates: Estimates, groups: Mapping[Key, Carried]) -> dict[str, float]:
    """By fund: the present value of its policies whose group is another fund's, less the reverse."""
    moved: dict[str, float] = defaultdict(float)
    for key, cells in estimates.cells.items():
        for cell, lines in cells.items():
            if (fund := register.given.office.products[cell.name].fund) != register.fund(key):
                flows = signed(groups[key].group, Estimate(estimates.time, estimates.flows([lines]))).flows
                amount = value(flows.net, flows, groups[key].standing.curve, estimates.time)
                moved[fund] += amount
                moved[register.fund(key)] -= amount
    return moved


def _on_groups_curves(
    footing: Footing, estimates: Estimates, groups: Mapping[Key, Carried]
) -> Iterator[tuple[str, float]]:
    """Each class's value on its group's curve, less that on its own."""
    for key, cells in estimates.cells.items():
        group, curve = groups[key].group, groups[key].standing.curve
        for cell, lines in cells.items():
            if (own := footing.curve(cell.name)) is not curve:
                flows = signed(group, Estimate(estimates.time, estimates.flows([lines]))).flows
                on_groups, on_own = (value(flows.net, flows, each, estimates.time) for each in (curve, own))
                yield cell.name, on_groups - on_own


def estate(given: OfficeInput, fund: str, surplus: float) -> float:
    """The policyholders' share. Where there are shareholders, they bear all of a deficit."""
    has_shareholders = any(each.shareholder_share for each in given.office.funds.values())
    return given.terms.estate_shares.get(fund, 0.0) * (max(surplus, 0.0) if has_shareholders else surplus)


def balances(
    register: Register,
    footing: Footing,
    books: Books | None,
    estimates: Estimates,
    groups: Mapping[Key, Carried],
    units: dict[str, float],
) -> dict[str, FundBalance]:
    """`units` are the investment contracts, by class."""
    given, products = register.given, register.given.office.products
    totals: dict[str, dict[str, float]] = {fund: defaultdict(float) for fund in (*given.office.funds, SHAREHOLDERS)}
    for key, each in groups.items():
        own, owed = totals[register.fund(key)], liability(each.group, each.standing)
        estimate = signed(each.group, each.standing.estimate)
        own["pv"] += owed.pv + owed.incurred_claims
        own["risk_adjustment"] += owed.risk_adjustment
        own["csm"] += owed.csm
        own["time_value"] += first(estimate.options)
        own["expected_default"] += first(estimate.default)
    for fund, amount in moved_between_funds(register, estimates, groups).items():
        totals[fund]["pv"] += amount
    for name, amount in _on_groups_curves(footing, estimates, groups):
        totals[products[name].fund]["on_groups_curves"] += amount
    for cell, amount in estimates.projected.unattributable.items():
        if key_of(cell).group != INVESTMENT_CONTRACTS:
            totals[products[cell.name].fund]["unattributable_expenses"] += amount
    for cell, lines in estimates.projected.held.items():
        if key_of(cell) in groups:
            ends = estimates.time + np.arange(1, len(lines.tax) + 1) / estimates.per_year
            discount = footing.curve(cell.name).discount(estimates.time, ends)
            totals[products[cell.name].fund]["tax_on_treaties"] += float(lines.tax @ discount)
    for name, amount in units.items():
        totals[products[name].fund]["investment_contracts"] += amount
    if books is None or books.assets is None:
        return {fund: FundBalance(**own) for fund, own in totals.items()}
    assets = books.assets.groupby("fund")["market_value"].sum()
    creditors = booked(books, Account.CREDITORS) if books.ledger is not None else pd.Series(dtype=float)
    found = {
        fund: FundBalance(float(assets.get(fund, 0.0)), float(creditors.get(fund, 0.0)), **own)
        for fund, own in totals.items()
    }
    return {fund: replace(each, estate=estate(given, fund, each.surplus)) for fund, each in found.items()}


def _ledger(books: Books | None, *accounts: Account) -> Iterable[tuple[str, Account, float, str]]:
    if books is None or books.ledger is None:
        return []
    own = books.ledger[books.ledger["account"].isin(accounts)]
    return zip(own["fund"], map(Account, own["account"]), own["amount"], own["origin"], strict=True)


def balance_items(year: int, books: Books | None, funds: Mapping[str, FundBalance], source: str) -> Iterator[Item]:
    """`source` is the sheet of policies."""
    if books is not None and books.assets is not None:
        for (fund, kind), own in books.assets.groupby(["fund", "kind"], sort=False):
            origin = "\n".join(own["origin"])
            yield Item(year, Line.ASSETS, f"{fund}: {kind}", float(np.sum(own["market_value"])), origin)
        for fund, _, amount, origin in _ledger(books, Account.CREDITORS):
            yield Item(year, Line.OTHER_LIABILITIES, f"{fund}: creditors", amount, origin)
    for name, each in funds.items():
        if each.investment_contracts:
            yield Item(year, Line.OTHER_LIABILITIES, f"{name}: investment contracts", each.investment_contracts, source)
        if each.estate:
            yield Item(year, Line.ESTATE, name, each.estate, "its share of the fund's assets less its liabilities")


def ledger_items(year: int, books: Books, before: Books | None) -> Iterator[tuple[str, Item]]:
    """Each with its fund. Gains that were not brought into account are the rise in the investment reserve."""
    for fund, account, amount, origin in _ledger(books, *_LINES):
        yield fund, Item(year, _LINES[account], f"{fund}: {account}", amount, origin)
    for fund, account, amount, origin in _ledger(books, Account.DIVIDENDS):
        yield fund, Item(year, Line.CAPITAL, str(account).capitalize(), -amount, origin)
    for own, sign, word in ((books, 1, "closing"), (before, -1, "less opening")):
        for fund, account, amount, origin in _ledger(own, Account.INVESTMENT_RESERVE, Account.SHARE_CAPITAL):
            line = Line.CAPITAL if account is Account.SHARE_CAPITAL else Line.INVESTMENT_RETURN
            yield fund, Item(year, line, f"{fund}: {word} {account}", sign * amount, origin)
