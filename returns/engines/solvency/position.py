"""An office at one date and in one state of the markets: its policies, its assets, and their stresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from returns.actuarial.curves import as_scale
from returns.engines.solvency import basis
from returns.engines.solvency.holdings import holdings
from returns.engines.solvency.liabilities import Liabilities, MarketStress, value_liabilities
from returns.engines.solvency.market import market_falls
from returns.engines.statutory.valuation import value_portfolio
from returns.model.accounts import SHAREHOLDERS
from returns.model.office import Books, YearEnd
from returns.model.solvency.curves import Curves
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.risks import MarketRisk
from returns.model.solvency.terms import Terms
from returns.model.vocabulary import PolicyType
from returns.projection.runner import Assumptions, expected, with_fixed_overheads


@dataclass(frozen=True)
class Position:
    """`year_end` is within the contract boundaries, and `expected` is the experience before it takes the curve."""

    given: SolvencyInput
    year_end: YearEnd
    expected: Assumptions
    curves: Curves
    terms: Terms
    books: Books | None
    last_books: Books | None
    holdings: pd.DataFrame | None
    tax_reserves: Mapping[str, float]
    """By class, the statutory reserves after reinsurance, on which tax is taken to be charged. Empty with no tax."""
    warnings: Sequence[str] = ()
    untaxed_gains: Mapping[str, float] = field(default_factory=dict)
    """By fund, on its assets since the valuation date, in a state of the markets that is only supposed."""

    @classmethod
    def closing(cls, given: SolvencyInput) -> "Position":
        return cls._at(given, given.curves, given.terms, opening=False)

    @classmethod
    def opening(cls, given: SolvencyInput) -> "Position | None":
        office, books = given.office, given.office.opening_books
        if given.opening_curves is None or office.opening is None or books is None or books.assets is None:
            return None
        return cls._at(given, given.opening_curves, _at_opening(given.terms), opening=True)

    @classmethod
    def _at(cls, given: SolvencyInput, curves: Curves, terms: Terms, *, opening: bool) -> "Position":
        office = given.office
        written, books = (office.opening, office.opening_books) if opening else (office.closing, office.books)
        assert written is not None
        experience = basis.with_payouts(expected(office, opening), terms)
        warnings = list(basis.doubts(written, experience, terms, office.profit_basis))
        with_shares = basis.with_every_asset_share(written, experience, office.profit_basis)
        year_end = basis.within_boundaries(with_shares, terms, office.steps_a_year)
        if year_end is not with_shares:
            experience = with_fixed_overheads(year_end, experience)
        register, reserves = None, {}
        if books and books.assets is not None and books.date:
            register, gaps = holdings(
                books.assets, books.date, terms.currency, books.price_inflation, given.market_rules, units_held(written)
            )
            warnings += gaps
        if register is not None and terms.tax_rate:
            by_class = value_portfolio(written).groupby("class", observed=True)["net_reserve"].sum()
            reserves = {str(name): float(reserve) for name, reserve in by_class.items()}
        last_books = None if opening else office.opening_books
        return cls(given, year_end, experience, curves, terms, books, last_books, register, reserves, warnings)

    @property
    def funds(self) -> list[str]:
        return [*self.given.office.funds, SHAREHOLDERS]

    @property
    def ring_fenced(self) -> list[str]:
        return [name for name, fund in self.terms.funds.items() if fund.ring_fenced]

    def fund_of(self, name: str) -> str:
        return self.year_end.products[name].fund

    @cached_property
    def assumptions(self) -> Assumptions:
        return basis.on_curves(self.expected, self.year_end, self.terms, self.curves)

    @cached_property
    def falls(self) -> pd.DataFrame | None:
        if self.holdings is None:
            return None
        return market_falls(self.holdings, self.curves, self.terms, self.given.market_rules)

    @cached_property
    def market_stresses(self) -> dict[str, MarketStress]:
        if self.holdings is None or self.falls is None:
            return {}
        stresses = {str(name): what_is_left(self.holdings, fall) for name, fall in self.falls.items()}
        curves = {name: basis.curve_of(fund, self.curves) for name, fund in self.terms.funds.items()}
        for risk in (MarketRisk.INTEREST_UP, MarketRisk.INTEREST_DOWN):
            rises = risk is MarketRisk.INTEREST_UP
            interest = {name: as_scale(each.up if rises else each.down, risk) for name, each in curves.items()}
            stresses[risk] = replace(stresses[risk], interest=interest)
        # It is charged only on the office's own part of a linked fund.
        stresses[MarketRisk.CONCENTRATION] = replace(stresses[MarketRisk.CONCENTRATION], linked_funds={})
        return stresses

    @cached_property
    def liabilities(self) -> Liabilities:
        return value_liabilities(
            self.year_end, self.assumptions, self.terms, self.market_stresses, self.given.life_rules
        )


def units_held(year_end: YearEnd) -> dict[str, float]:
    """In each linked fund, at their bid value and after reinsurance."""
    policies = year_end.portfolio.frame
    held = (policies["unit_value"] + policies["capital_value"]) * policies["count"] * (1 - policies["reinsured"])
    linked = policies["type"] == PolicyType.UNIT_LINKED
    totals = held[linked].groupby(policies["linked_fund"][linked], observed=True).sum()
    return {str(fund): float(value) for fund, value in totals.items()}


def what_is_left(register: pd.DataFrame, fall: "pd.Series[float]") -> MarketStress:
    """Asset shares are taken to be a slice of all that their fund holds outside the linked funds."""
    values, falls = register["solvency_value"].to_numpy(float), fall.to_numpy(float)

    def by(names: "pd.Series[str]") -> dict[str, float]:
        codes, found = pd.factorize(names)
        held, lost = (np.bincount(codes + 1, amounts)[1:] for amounts in (values, falls))
        return {name: 1 - loss / value for name, value, loss in zip(found, held, lost, strict=True) if value > 0}

    return MarketStress(by(register["fund"].where(register["linked_fund"].isna())), by(register["linked_fund"]))


def _at_opening(terms: Terms) -> Terms:
    funds = {}
    for name, fund in terms.funds.items():
        funds[name] = replace(fund, time_value=fund.opening_time_value, transitional=fund.opening_transitional)
        if fund.opening_matching_adjustment is not None:
            funds[name] = replace(funds[name], matching_adjustment=fund.opening_matching_adjustment)
    charges = [replace(each, loss=each.opening_loss or each.loss) for each in terms.charges]
    settings: dict[str, Any] = dict(terms.at_opening)
    capital = [
        item if item.opening_amount is None else replace(item, amount=item.opening_amount) for item in terms.capital
    ]
    return replace(terms, funds=funds, capital=capital, charges=charges, **settings)
