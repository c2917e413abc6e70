"""Investment returns, tax and discounting in each step."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from returns.lazy import cached_property
from returns.model.experience import Experience
from returns.model.scale import Scale
from returns.model.vocabulary import Amounts, Flags, Floats


def discount_factors(spot_rates: Scale, steps: int, per_year: int) -> Floats:
    """To the start of each step, and to the end. Each date takes the spot rate of the month that ends then."""
    dates = np.arange(steps + 1)
    return np.asarray((1 + spot_rates.at(dates * 12 // per_year - 1)) ** (-dates / per_year))


def price_rises(inflation: Scale, steps: int, per_year: int) -> Floats:
    """In the twelve months to each date. Those that are partly past take the coming year's rate."""
    index = 1 / discount_factors(inflation, max(steps, per_year), per_year)
    dates = np.maximum(np.arange(steps + 1), per_year)
    return np.asarray(index[dates] / index[dates - per_year] - 1)


@dataclass(frozen=True, eq=False)
class Markets:
    """In place of the experience's return, a scenario for each policy. Each array has a row a policy, in yearly steps.

    It governs asset shares, bonuses and the pass's present values. The office's surplus and tax do not follow it.
    """

    asset_growth: Floats
    discount: Floats
    """To the start of each step, and to the end. Both are after tax."""
    bonus_rates: Floats | None = None
    """Reversionary, in each step, if they are not the experience's."""
    asset_factor: float = 1.0
    """What the opening asset shares are multiplied by."""
    kept: dict[object, Any] = field(default_factory=dict)
    """What no return changes. It may be shared by runs of the same policies and experience, with the same bonuses."""


@dataclass(frozen=True)
class Economy:
    experience: Experience
    steps: int
    per_year: int
    markets: Markets | None = None

    @property
    def asset_growth(self) -> Floats:
        """Of asset shares in each step."""
        return self.markets.asset_growth if self.markets else 1 + self.net_return

    @property
    def bonus_rates(self) -> Floats | None:
        return self.markets.bonus_rates if self.markets else None

    @cached_property
    def gross_return(self) -> Floats:
        factors = discount_factors(self.experience.interest, self.steps, self.per_year)
        return factors[:-1] / factors[1:] - 1

    @cached_property
    def net_return(self) -> Floats:
        """Tax is on each whole year's return, and is spread over its steps as that return is."""
        if not self.experience.tax_rate:
            return self.gross_return
        kept = 1 - self.experience.tax_rate
        force = -np.diff(np.log(discount_factors(self.experience.interest, -(-self.steps // self.per_year), 1)))
        net = np.divide(np.log1p(kept * np.expm1(force)), force, out=np.full(len(force), kept), where=force != 0)
        return np.asarray((1 + self.gross_return) ** np.repeat(net, self.per_year)[: self.steps] - 1)

    @cached_property
    def discount(self) -> Floats:
        """At the net rate, to the start of each step and to the end."""
        return np.concatenate([[1.0], 1 / np.cumprod(1 + self.net_return)])

    @cached_property
    def expense_relief(self) -> Floats:
        """Tax taken each step is paid earlier than once a year, so it is less; relief is scaled alike (Bunch 5)."""
        tax_rate, gross = self.experience.tax_rate, self.gross_return
        early = np.divide(
            gross - self.net_return, gross * tax_rate, out=np.ones(self.steps), where=gross * tax_rate != 0
        )
        return self.experience.expense_relief * early

    @property
    def unit_growth(self) -> Amounts:
        growth = self.experience.unit_growth
        return self.net_return if growth is None else float((1 + growth) ** (1 / self.per_year) - 1)

    @cached_property
    def prices(self) -> Floats:
        """What expenses per policy have risen to, at the start of each step and at the end."""
        experience = self.experience
        prices = (1 + experience.expenses.inflation) ** (np.arange(self.steps + 1) / self.per_year)
        if experience.expenses_follow_prices and experience.price_inflation:
            prices /= discount_factors(experience.price_inflation, self.steps, self.per_year)
        return np.asarray(prices)

    def overheads(self, begun: Flags) -> Amounts:
        """A policy's share in each step. That of new business does not rise as others leave."""
        overheads, months = self.experience.overheads, np.arange(self.steps) * 12 // self.per_year
        concentration = np.where(begun, overheads.concentration.at(months), 1.0) if overheads.fixed_for else 1.0
        return overheads.per_policy / self.per_year * self.prices[:-1] * concentration
