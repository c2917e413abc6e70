"""A fund's investments, month by month, in many scenarios at once (Bunch 8).

Arrays have one row a scenario. Everything but cash is held as units at a price, one column a holding: equities,
property, the stocks now held, and then one gilt for each year's purchases, whose column is used again once redeemed.
"""

from dataclasses import dataclass

import numpy as np

from returns.actuarial.assets import redemption_yield, stock_price
from returns.model.estate import Holding, Investments, Paths
from returns.model.vocabulary import MONTHLY, Amounts, Floats
from returns.projection.timeline import share

_EQUITIES, _PROPERTY, _REAL, _GILTS = 0, 1, slice(0, 2), slice(2, None)
_LEAST_UNDATED_YIELD = 0.001


@dataclass(frozen=True)
class Valuations:
    """Now and at each year's end. Market and book values are after tax owed; `gains_provision` is on unsold gains."""

    holdings: dict[Holding, Floats]
    tax_owed: Floats
    gains_provision: Floats
    book: Floats
    lowest: Floats
    """The lowest market value at any month's end."""

    @property
    def market(self) -> Floats:
        return np.asarray(sum(self.holdings.values()) - self.tax_owed)

    def counted(self, at_book_value: bool) -> Floats:
        """What is set against the reserves. Book value is written down if it exceeds what the assets would fetch."""
        realisable = self.market - self.gains_provision
        return np.minimum(self.book, realisable) if at_book_value else realisable


class Fund:
    """`scale` multiplies the opening assets. With `fall`, equities and property drop as soon as anything is sold."""

    def __init__(self, investments: Investments, paths: Paths, scale: Amounts = 1.0, *, fall: bool = False) -> None:
        self._investments, self._paths, count = investments, paths, len(paths)
        stocks, bought = investments.stocks, investments.gilt_term
        self._kinds = np.array([Holding.EQUITIES, Holding.PROPERTY, *[Holding.GILTS] * (len(stocks) + bought)])
        value, nominal, coupon, years = (
            np.array([getattr(stock, name) for stock in stocks], float)
            for name in ("value", "nominal", "coupon", "years")
        )
        months = np.maximum(np.round(years * MONTHLY), 1)
        # A stock keeps its present margin over the gilt yield.
        margin = redemption_yield(value / nominal, coupon, months / MONTHLY) - self._class(Holding.GILTS, "income")
        self._margin, self._redemption = np.append(margin, np.zeros(bought)), np.append(months, np.zeros(bought))
        self._coupon = np.tile(np.append(coupon, np.zeros(bought)), (count, 1))
        scale = np.broadcast_to(scale, count)
        self.units = np.outer(scale, [investments.equities, investments.land, *nominal, *np.zeros(bought)])
        self.price = np.tile([1.0, 1.0, *(value / nominal), *np.ones(bought)], (count, 1))
        self.cost = self.units * self.price * self._each("cost")
        self.indexed_cost = self.cost.copy()
        self.cash = investments.cash * scale
        self._cash_kept = np.maximum(self.cash, 0.0)
        self._tax_accruing, self._tax_due, self._tax_on_gains = np.zeros((3, count))
        self._yet_to_fall = np.full(count, fall)
        self._income_tax, self._deferred = self._each("income_tax"), self._each("tax_deferred")
        self._gains_tax, self._order = self._each("gains_tax"), self._each("sale_order")
        self._running_yield = self._each("income")[_REAL] / MONTHLY

    def _class(self, holding: Holding, term: str) -> float:
        return float(getattr(self._investments.classes[holding], term))

    def _each(self, term: str) -> Floats:
        return np.array([self._class(Holding(kind), term) for kind in self._kinds])

    def run(self, income_at_start: Floats, outgo_at_end: Floats) -> Valuations:
        """The flows have one column a month, for whole years, and one row or one a scenario."""
        at_year_ends, lowest = [], np.full(len(self.cash), np.inf)
        for month in range(income_at_start.shape[1]):
            if month % MONTHLY == 0:
                self._begin_year(month // MONTHLY)
                at_year_ends.append(self._valuation())
            self.cash = self.cash + income_at_start[:, month]
            self._earn(month + 1)
            self.cash -= outgo_at_end[:, month]
            self._pay_tax(month + 1)
            self._trade()
            lowest = np.minimum(lowest, self.cash + np.einsum("sh,sh->s", self.units, self.price) - self._tax_owed)
        self._reprice_gilts(income_at_start.shape[1] // MONTHLY)
        *holdings, tax_owed, provision, book = np.stack([*at_year_ends, self._valuation()], axis=2)
        return Valuations(dict(zip(Holding, holdings, strict=True)), tax_owed, provision, book, lowest)

    @property
    def _tax_owed(self) -> Floats:
        return np.asarray(self._tax_accruing + self._tax_due + np.maximum(self._tax_on_gains, 0))

    def _valuation(self) -> Floats:
        value = self.units * self.price
        on_sale = np.maximum(self._tax_on_gains + self._gains(value) @ self._gains_tax, 0)
        provision = on_sale - np.maximum(self._tax_on_gains, 0)
        holdings = (self.cash, value[:, _GILTS].sum(axis=1), value[:, _EQUITIES], value[:, _PROPERTY])
        book = self.cash + self.cost.sum(axis=1) - self._tax_owed
        return np.array([*holdings, self._tax_owed, provision, book])

    def _gains(self, value: Floats) -> Floats:
        """Indexation reduces a gain, but cannot make or add to a loss."""
        return np.asarray(np.maximum(value - self.indexed_cost, 0) + np.minimum(value - self.cost, 0))

    def _gilt_yield(self, year: int) -> Floats:
        opening = np.full(len(self.cash), self._class(Holding.GILTS, "income"))
        return self._paths.gilt_yield[:, year - 1] if year else opening

    def _reprice_gilts(self, year: int) -> Floats:
        """At the yield of the year's start, which is returned for each stock."""
        years = np.maximum(self._redemption / MONTHLY - year, 0)
        yields = self._gilt_yield(year)[:, None] + self._margin
        yields = np.where(np.isinf(years), np.maximum(yields, _LEAST_UNDATED_YIELD), yields)
        self.price[:, _GILTS] = stock_price(self._coupon, years, yields)
        return yields

    def _begin_year(self, year: int) -> None:
        paths, term = self._paths, self._investments.gilt_term
        # Last year's tax falls due. Losses are carried forward against later gains.
        self._tax_due, self._tax_accruing = self._tax_owed, np.zeros(len(self.cash))
        self._tax_on_gains = np.minimum(self._tax_on_gains, 0)
        self._new_gilt = len(self._investments.stocks) + year % term
        self._redemption[self._new_gilt] = (year + term) * MONTHLY
        self._coupon[:, self._new_gilt] = 2 * (np.sqrt(1 + self._gilt_yield(year)) - 1)
        yearly = np.column_stack([paths.equity_growth[:, year], paths.property_growth[:, year]])
        self._growth = (1 + np.hstack([yearly, self._reprice_gilts(year)])) ** (1 / MONTHLY)
        self._indexation = (1 + np.maximum(paths.inflation[:, [year]], 0) * self._investments.indexation) ** (
            1 / MONTHLY
        )
        gross, tax = paths.cash_yield[:, year], self._class(Holding.CASH, "income_tax")
        self._interest = (1 + gross) ** (1 / MONTHLY) - 1
        # Taxed at once, cash grows at the monthly equivalent of the net yearly rate, as it does in the projection.
        self._net_interest = (1 + gross * (1 - tax)) ** (1 / MONTHLY) - 1

    def _earn(self, date: int) -> None:
        """A month's interest, growth and income, and any redemptions."""
        if self._class(Holding.CASH, "tax_deferred"):
            self._tax_accruing += self.cash * self._interest * self._class(Holding.CASH, "income_tax")
            self.cash *= 1 + self._interest
        else:
            self.cash *= 1 + self._net_interest
        self._receive(self.units[:, _REAL] * self.price[:, _REAL] * self._running_yield, _REAL)
        self.price *= self._growth
        self.indexed_cost *= self._indexation
        to_run = np.where(np.isinf(self._redemption), date, self._redemption - date)
        if len(paying := np.flatnonzero((to_run % 6 == 0) & (to_run >= 0))):
            coupons, columns = self._coupon[:, paying] / 2, paying + _GILTS.start
            self.price[:, columns] -= coupons
            self._receive(self.units[:, columns] * coupons, columns)
            if (redeemed := np.append([False, False], to_run == 0)).any():
                self.price[:, redeemed] = 1.0
                self._sell(redeemed.astype(float))

    def _receive(self, income: Floats, columns: slice | np.ndarray) -> None:
        tax, deferred = self._income_tax[columns], self._deferred[columns]
        self.cash += income @ (1 - tax * (1 - deferred))
        self._tax_accruing += income @ (tax * deferred)

    def _pay_tax(self, date: int) -> None:
        if (date - 1) % MONTHLY + 1 == self._investments.tax_month:
            self.cash -= self._tax_due
            self._tax_due = np.zeros(len(self.cash))

    def _sell(self, part: Floats) -> None:
        value = self.units * self.price
        self.cash += (value * part).sum(axis=1)
        self._tax_on_gains += (self._gains(value) * part) @ self._gains_tax
        for held in (self.units, self.cost, self.indexed_cost):
            held *= 1 - part

    def _trade(self) -> None:
        """Invest the month's new money in the set shares, or raise what is lacking."""
        new_money = self.cash - self._cash_kept
        spare = np.maximum(new_money, 0)
        self._cash_kept += spare * self._class(Holding.CASH, "new_money")
        columns = {Holding.EQUITIES: _EQUITIES, Holding.PROPERTY: _PROPERTY}
        for holding, column in (columns | {Holding.GILTS: _GILTS.start + self._new_gilt}).items():
            spent = spare * self._class(holding, "new_money")
            self.cash -= spent
            self.units[:, column] += spent / self.price[:, column]
            self.cost[:, column] += spent
            self.indexed_cost[:, column] += spent
        if (new_money < 0).any():
            self._raise(spare - new_money)

    def _raise(self, needed: Floats) -> None:
        """Classes are sold in their order, and those of one order in proportion. Beyond that the fund borrows."""
        cash_order, part = self._class(Holding.CASH, "sale_order"), np.zeros(self.units.shape)
        for order in sorted({cash_order, *self._order}):
            these, cash = self._order == order, self._cash_kept * (order == cash_order)
            if self._yet_to_fall.any():
                falling = self._yet_to_fall & (needed > 0) & (self.units @ these > 0)
                self.price[falling] *= 1 - self._each("fall")
                self._yet_to_fall &= ~falling
            available = (self.units * self.price) @ these + cash
            raised = np.minimum(needed, available)
            sold = share(raised, available)
            part[:, these], needed = sold[:, None], needed - raised
            self._cash_kept -= cash * sold
            if not needed.any():
                break
        if part.any():
            self._sell(part)
