"""The Estate of an office whose business has always grown at one rate (Bunch 10)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from returns.engines.estate.model_office import GROWTH_TRIED, ModelOffice
from returns.engines.estate.roots import root
from returns.engines.estate.subsidy import present_value
from returns.model.estate import StatedCase
from returns.model.vocabulary import MONTHLY, Amounts, Floats


def _annuity(force: float, years: Amounts) -> Amounts:
    """The value of 1 a year, paid continuously."""
    return np.asarray(-np.expm1(-force * years) / force) if force else years


@dataclass(frozen=True)
class ClosedForm:
    """dS/dt = δi S + alpha exp(δg t). Alpha is a year's strain and profits, discounted at the rate of growth."""

    opening: float
    interest: float
    growth: float
    alpha: float

    @classmethod
    def of(cls, office: ModelOffice) -> "ClosedForm":
        assert office.new_business is not None
        new, growth = office.new_business, office.volume_growth
        profits = new.business.lines["profit"].to_numpy() * MONTHLY * new.volumes(office.growth)[0]
        opening = office.assets - office.in_force.lines["bonus_reserve"][0]
        return cls(opening, office.net_rate, growth, present_value(profits, growth))

    @classmethod
    def stated(cls, case: StatedCase) -> "ClosedForm":
        alpha = level_alpha(case.contracts, case.growth) if case.alpha is None else case.alpha
        return cls(case.estate, case.net_interest, case.growth, alpha)

    @property
    def _gap(self) -> float:
        """δi - δg."""
        return math.log1p(self.interest) - math.log1p(self.growth)

    def estate(self, years: Floats) -> Floats:
        """Equation 10.12, written so that it holds at g = i too, where it is (S0 + alpha t) exp(δi t)."""
        return np.asarray((self.opening + self.alpha * _annuity(self._gap, years)) * (1 + self.interest) ** years)

    @property
    def estate_needed(self) -> float:
        """To stay solvent for ever (10.13). No Estate is enough if alpha is negative and g is at least i."""
        if self.alpha >= 0:
            return 0.0
        return -self.alpha / self._gap if self._gap > 0 else math.inf

    @property
    def years_to_insolvency(self) -> float:
        """Equation 10.14; NaN for never."""
        if self.opening < 0:
            return 0.0
        if self.opening >= self.estate_needed:
            return math.nan
        at_equal_rates = -self.opening / self.alpha
        return -math.log1p(-at_equal_rates * self._gap) / self._gap if self._gap else at_equal_rates


def level_alpha(contracts: Iterable[tuple[float, float, float]], growth: float) -> float:
    """With level repayments (10.16), added over the strain a year, return on it and term of each contract."""

    def annuity(rate: float, term: float) -> float:
        return float(_annuity(math.log1p(rate), term))

    return sum(-strain * (1 - annuity(growth, term) / annuity(rate, term)) for strain, rate, term in contracts)


def closed_form_growth(office: ModelOffice) -> float:
    """The highest growth in numbers for which 10.13 holds. NaN and infinity are as for `sustainable_growth`."""

    def spare(growth: float) -> float:
        form = ClosedForm.of(replace(office, growth=growth))
        return form.opening * max(form._gap, 0.0) + form.alpha

    sustained = [number for number, growth in enumerate(GROWTH_TRIED) if spare(growth) >= 0]
    if not sustained or ClosedForm.of(office).opening < 0:
        return math.nan
    bracket = GROWTH_TRIED[sustained[-1] : sustained[-1] + 2]
    return root(spare, bracket[0], bracket[1]) if len(bracket) == 2 else math.inf
