"""The policies, the assumptions and the curves of one date, as the fulfilment cash flows take them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from returns.engines.ifrs17.life_risks import RiskBasis
from returns.engines.solvency import basis
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.terms import OfficeInput
from returns.model.office import YearEnd
from returns.model.scale import Scale
from returns.model.solvency.terms import Terms
from returns.model.vocabulary import MONTHLY
from returns.projection.runner import Assumptions, expected, with_fixed_overheads


def with_policies(year_end: YearEnd, policies: pd.DataFrame) -> YearEnd:
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=policies))


def is_unsold(policies: pd.DataFrame) -> "pd.Series[bool]":
    """One that starts on the valuation date is recognised next year, unless its only premium has been paid."""
    return (policies["duration"] < 0) | ((policies["duration"] == 0) & (policies["premium"] > 0))


def _boundaries(given: OfficeInput) -> Terms:
    """A review ends the cover, as for solvency. Until then all premiums count, cover or no cover (34)."""
    terms = given.solvency.terms
    return replace(terms, classes={name: replace(each, future_premiums=True) for name, each in terms.classes.items()})


@dataclass(frozen=True)
class Footing:
    """`time` is the financial year at whose end it stands. `experience` has yet to take the curves."""

    given: OfficeInput
    time: int
    spot: Scale
    year_end: YearEnd
    experience: Assumptions

    @classmethod
    def of(cls, given: OfficeInput, *, opening: bool = False) -> "Footing":
        office, spot = given.office, given.opening_curve if opening else given.curve
        assert spot is not None
        written = office.closing
        if opening:
            written = office.opening or with_policies(written, written.portfolio.frame.iloc[:0])
        experience = basis.with_payouts(expected(office, opening), given.solvency.terms)
        with_shares = basis.with_every_asset_share(written, experience, office.profit_basis)
        year_end = basis.within_boundaries(with_shares, _boundaries(given), office.steps_a_year)
        if year_end is not with_shares:
            experience = with_fixed_overheads(year_end, experience)
        return cls(given, given.year - opening, spot, year_end, experience)

    @property
    def is_opening(self) -> bool:
        return self.time < self.given.year

    @property
    def policies(self) -> pd.DataFrame:
        return self.year_end.portfolio.frame

    def with_others(self, policies: pd.DataFrame) -> YearEnd:
        """Further policies, within their boundaries and on this date's valuation bases."""
        closing = self.given.office.closing
        others = replace(with_policies(self.year_end, policies), bases={**closing.bases, **self.year_end.bases})
        return basis.within_boundaries(others, _boundaries(self.given), self.experience.per_year)

    @cached_property
    def _curves(self) -> dict[float, Curve]:
        def raised(premium: float) -> Scale:
            return Scale(f"{self.spot} + {premium:.2%}", self.spot.rates + premium) if premium else self.spot

        premiums = set(map(self._premium, self.given.terms.classes))
        return {premium: Curve(raised(premium), self.time) for premium in premiums}

    def _premium(self, name: str) -> float:
        terms = self.given.terms.classes[name]
        return terms.opening_illiquidity_premium if self.is_opening else terms.illiquidity_premium

    def curve(self, name: str) -> Curve:
        """Of a class."""
        return self._curves[self._premium(name)]

    @cached_property
    def assumptions(self) -> Assumptions:
        """Units and asset shares grow at the rate at which they are discounted (B74)."""
        experience = {
            name: replace(each, interest=self.curve(name).spot, unit_growth=None)
            for name, each in self.experience.experience.items()
        }
        return replace(self.experience, experience=experience)

    @property
    def risk_basis(self) -> RiskBasis:
        """At a cost of capital of 1, so that the same stresses serve the office's own cost and a buyer's."""
        solvency = self.given.solvency
        managed = [name for name, each in solvency.terms.classes.items() if each.managed_fund]
        return RiskBasis(1.0, solvency.life_rules, solvency.capital_rules, managed)

    def after_financial_changes(self, closing: "Footing", returns: Mapping[str, float]) -> Assumptions:
        """These assumptions, but with the year's actual rise in prices, and then the closing date's markets.

        `returns` has what the assets earned, for each class whose benefits follow them.
        """
        books, experience = self.given.office.books, {}
        price_rise = books.price_rise if books else None
        for name, each in self.assumptions.experience.items():
            later = closing.assumptions.experience[name]
            earned = Scale.flat(returns[name]) if name in returns else each.interest
            prices = each.price_inflation
            if prices is not None and later.price_inflation is not None:
                prices = spliced(prices if price_rise is None else Scale.flat(price_rise), later.price_inflation)
            experience[name] = replace(each, interest=spliced(earned, later.interest), price_inflation=prices)
        return replace(self.assumptions, experience=experience)


def spliced(first_year: Scale, later: Scale) -> Scale:
    """Spot rates that follow one curve for a year, and from then on another."""
    months = np.arange(1, max(len(later.rates), 150 * MONTHLY) + 1)
    first = months[:MONTHLY] * np.log1p(first_year.at(months[:MONTHLY] - 1))
    growth = np.concatenate([first, first[-1] + months * np.log1p(later.at(months - 1))])
    return Scale(f"{first_year}, then {later}", np.expm1(growth / np.arange(1, len(growth) + 1)))
