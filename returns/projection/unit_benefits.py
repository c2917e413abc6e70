"""What one policy with units is paid on each event, at each step."""

from dataclasses import dataclass

import numpy as np

from returns.lazy import cached_property
from returns.model.scale import Scale
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.factors import Factors, factors_on
from returns.projection.units import Units


@dataclass(frozen=True)
class UnitBenefits:
    """For a policy in force, without any terminal bonus. Death pays the greater of the sum assured and the units."""

    units: Units
    bonus_rate: Amounts = 0.0
    """With profits, the yearly rise in the price beyond what is guaranteed."""

    annuity_payments = 0.0, 0.0
    premium_index = surrender_bonus_factor = bonus_worth_now = 1.0

    @property
    def factors(self) -> Factors:
        return factors_on(self.units.timeline, self.units.basis)

    @cached_property
    def on_death(self) -> Floats:
        return np.maximum(self.units.timeline.policy.sum_assured, self.units.value[:, END])

    @property
    def at_risk_now(self) -> Floats:
        return np.maximum(self.units.timeline.policy.sum_assured, self.units.value[:, START])

    @property
    def on_maturity(self) -> Floats:
        return self.units.timeline.in_final_step(self.units.value[:, END]) * self.factors.at_term

    @cached_property
    def on_surrender(self) -> Floats:
        return self.units.surrender_value(END)

    @cached_property
    def cash_value(self) -> Floats:
        return np.hstack([self.units.surrender_value(START), self.on_surrender[:, -1:]])

    @property
    def earns_terminal_bonus(self) -> Floats:
        return self.units.value[:, END]

    @property
    def guaranteed_beyond_bonus(self) -> Floats:
        """The part of a death claim that terminal bonus must make up before it adds anything."""
        return self.on_death - self.units.value[:, END]

    @cached_property
    def cost_of_bonus(self) -> Amounts:
        """The part of each step's rise in the units that is bonus, at face value."""
        timeline = self.units.timeline
        if not np.any(self.bonus_rate):
            return 0.0
        of_bonus = 1 - (1 + self.bonus_rate) ** (-1 / timeline.per_year)
        return self.units.value[:, END] * timeline.covered * of_bonus

    def least_on_surrender(self, asset_share_paid: Scale) -> Floats:
        """After the greatest market value reduction. There is none in a step that ends on a date free of it."""
        timeline, terms = self.units.timeline, self.units.terms
        free = timeline.final | (timeline.scale(asset_share_paid) == 0)
        if terms.mvr_free_year is not None:
            since = timeline.duration + 1 - terms.mvr_free_year * timeline.per_year
            again = (
                (since > 0) & (since % (terms.mvr_free_every * timeline.per_year) == 0)
                if terms.mvr_free_every
                else False
            )
            free = free | (since == 0) | again
        return self.on_surrender * np.where(free, 1.0, 1 - terms.mvr_limit)
