"""The year's result of each fund and each class, and the lines that the groups' cash leaves for the entity."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from returns.engines.ifrs17.office import entity
from returns.engines.ifrs17.office.bases import UNATTRIBUTABLE
from returns.engines.ifrs17.office.estimates import Key, key_of
from returns.engines.ifrs17.office.experience import Experienced
from returns.engines.ifrs17.office.grouping import OUTSIDE, Register
from returns.engines.ifrs17.office.results import ClassResult, FundBalance, FundResult
from returns.engines.ifrs17.office.sharing import COSTS, received
from returns.engines.profit.interest import booked
from returns.engines.solvency.guarantees import shared_by
from returns.model.accounts import SHAREHOLDERS, Account
from returns.model.ifrs17.measured import Measured
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS
from returns.model.ifrs17.years import Item, Line

_FIELDS = {
    Line.INVESTMENT_RETURN: "investment_return",
    Line.OTHER_INCOME: "other_income",
    Line.OTHER_EXPENSES: "other_expenses",
    Line.TAX: "tax",
    Line.ESTATE_RISE: "rise_in_estate",
    Line.CAPITAL: "capital",
}
Totals = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Position:
    """`units` are the investment contracts by class, and `moved` is as in `entity.moved_between_funds`."""

    funds: Mapping[str, FundBalance]
    units: Mapping[str, float]
    moved: Mapping[str, float]


@dataclass(frozen=True)
class Earnings:
    experienced: Experienced
    measured: Mapping[Key, Measured]
    opening: Position
    closing: Position

    @property
    def _register(self) -> Register:
        return self.experienced.found.register

    @property
    def _shared(self) -> pd.DataFrame:
        return self.experienced.found.shared

    def _fund_of(self, name: str) -> str:
        return self._register.given.office.products[name].fund

    def _item(self, line: Line, label: str, amount: float, origin: str) -> Item:
        return Item(self.experienced.year, line, label, float(amount), origin)

    @cached_property
    def _investment_contracts(self) -> list[tuple[str, Item]]:
        """Each with its class. Their premiums and claims are deposits and withdrawals, and pass by the result."""
        rows, items = self._shared[self._shared["group"] == INVESTMENT_CONTRACTS], []
        source = self._register.given.office.closing.portfolio.source
        for name in dict.fromkeys([*self.closing.units, *self.opening.units, *rows["class"]]):
            own = rows[rows["class"] == name]
            costs, origin = own["item"].isin(COSTS), "\n".join(dict.fromkeys([source, *own["origin"]]))
            rise = self.closing.units.get(name, 0.0) - self.opening.units.get(name, 0.0)
            amounts = {
                "return credited to investment contracts, less charges": rise - received(own[~costs]).sum(),
                "expenses of investment contracts": own["amount"][costs].sum(),
            }
            for label, amount in amounts.items():
                items.append((name, self._item(Line.OTHER_EXPENSES, f"{name}: {label}", amount, origin)))
        return items

    @cached_property
    def _others(self) -> list[tuple[str, Item]]:
        """Each with its fund."""
        office, year = self._register.given.office, self.experienced.year
        assert office.books is not None
        items = list(entity.ledger_items(year, office.books, office.opening_books))
        outside = self._shared[self._shared["group"] == UNATTRIBUTABLE]
        for (fund, kind), own in outside.groupby(["fund", "item"]):
            amount, origin = float(received(own).sum()), "\n".join(own["origin"].unique())
            line = Line.OTHER_INCOME if amount > 0 else Line.OTHER_EXPENSES
            items.append((str(fund), self._item(line, f"{fund}: {kind} of no portfolio", abs(amount), origin)))
        tax: dict[str, float] = defaultdict(float)
        for key, each in self.measured.items():
            tax[self._register.fund(key)] += self.experienced.tax(key, each.group)
        for fund, amount in tax.items():
            label = f"{fund}: less tax chargeable to policyholders, which is in the service result"
            items.append((fund, self._item(Line.TAX, label, -amount, "the projection, at each class's tax_rate")))
        for fund, now in self.closing.funds.items():
            rise = now.estate - self.opening.funds[fund].estate
            items.append((fund, self._item(Line.ESTATE_RISE, fund, rise, "its share at the two dates")))
        return items

    @property
    def items(self) -> list[Item]:
        return [item for _, item in (*self._others, *self._investment_contracts) if item.amount]

    def _between_funds(self) -> Iterator[tuple[str, float]]:
        """Cash that one fund's books have for another's group, less the liabilities that went with it."""
        rows = self._shared[~self._shared["group"].isin((UNATTRIBUTABLE, INVESTMENT_CONTRACTS))]
        cash = received(rows).groupby([rows["fund"], rows["group"]]).sum()
        for (fund, group), amount in zip(cash.index, cash, strict=True):
            if (home := self._register.fund(Key(group))) != fund:
                yield from ((fund, amount), (home, -amount))
        yield from self.opening.moved.items()
        yield from ((fund, -amount) for fund, amount in self.closing.moved.items())

    @property
    def funds(self) -> dict[str, FundResult]:
        totals: Totals = {fund: defaultdict(float) for fund in self.closing.funds}
        for key, each in self.measured.items():
            own = totals[self._register.fund(key)]
            own["service_result"] += each.service_result
            own["finance_expense"] += each.finance.in_profit
            own["oci"] -= each.finance.in_oci
        for fund, item in self._others:
            totals[fund][_FIELDS[item.line]] += item.amount
        for name, item in self._investment_contracts:
            totals[self._fund_of(name)]["investment_contracts"] -= item.amount
        for fund, amount in self._between_funds():
            totals[fund]["between_funds"] += amount
        books = self._register.given.office.books
        assert books is not None
        for payer, transfer in booked(books, Account.TRANSFER).items():
            totals[str(payer)]["capital"] -= transfer
            totals[SHAREHOLDERS]["capital"] += transfer
        return {fund: FundResult(**own) for fund, own in totals.items()}

    @cached_property
    def _claims_by_class(self) -> dict[Key, dict[str, float]]:
        found, claims = self.experienced.found, defaultdict[Key, dict[str, float]](lambda: defaultdict(float))
        for estimates in (found.opening, found.new):
            for cell, lines in estimates.projected.issued.items():
                claims[key_of(cell)][cell.name] += float(
                    (lines.benefits.early_claims + lines.benefits.late_claims).sum()
                )
        return claims

    @property
    def classes(self) -> dict[str, ClassResult]:
        """A group of several classes is shared by their claims to come, at the opening date or at recognition."""
        totals: Totals = defaultdict(lambda: defaultdict(float))
        for key, each in self.measured.items():
            weights = self._claims_by_class.get(Key(key.group)) or {self._register.home(key): 1.0}
            for name, part in shared_by(1.0, weights).items():
                totals[name]["service_result"] += part * each.service_result
                totals[name]["finance_expense"] += part * each.finance.in_profit
                totals[name]["investment_return"] += part * each.investment_income
        for name, item in self._investment_contracts:
            totals[name]["investment_contracts"] -= item.amount
        earned = self.experienced.found.return_on_units
        for name, amount in earned[["class", "amount"]][earned["code"] == OUTSIDE].itertuples(index=False):
            totals[name]["investment_return"] += amount
        products = self._register.given.office.products
        return {name: ClassResult(each.fund, **totals[name]) for name, each in products.items() if name in totals}
