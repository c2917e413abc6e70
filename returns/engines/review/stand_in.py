"""A simple insurer that stands for the real one, and what a move in markets does to its balance sheet.

Each amount is an array, with one figure for each of many stand-ins.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from returns.model.vocabulary import Floats

Figures: TypeAlias = Floats | float


class Shift(NamedTuple):
    """`equities`, `property` and `credit` are changes in price. The others are changes in rates."""

    equities: Figures = 0.0
    property: Figures = 0.0
    credit: Figures = 0.0
    spreads: Figures = 0.0
    asset_rates: Figures = 0.0
    liability_rates: Figures = 0.0


class Stream(NamedTuple):
    """Payments spread over time as a gamma distribution of shape 2, which gives a usual convexity."""

    value: Floats
    duration: Floats

    def after(self, rise: Figures) -> "Stream":
        # The floor keeps a very long stream finite after a great fall in rates.
        stretch = np.maximum(1 + self.duration * rise / 2, 0.4)
        return Stream(self.value / stretch**2, self.duration / stretch)

    def times(self, factor: Figures) -> "Stream":
        return Stream(self.value * factor, self.duration)

    @property
    def sensitivity(self) -> Floats:
        """The fall in value for each unit rise in rates."""
        return self.value * self.duration


class Pool(NamedTuple):
    equities: Floats
    land: Floats
    government: Stream
    credit: Stream
    cash: Floats

    @property
    def value(self) -> Floats:
        return self.equities + self.land + self.government.value + self.credit.value + self.cash

    @property
    def sensitivity(self) -> Floats:
        return self.government.sensitivity + self.credit.sensitivity

    def after(self, shift: Shift) -> "Pool":
        return Pool(
            self.equities * (1 + shift.equities),
            self.land * (1 + shift.property),
            self.government.after(shift.asset_rates),
            self.credit.after(shift.asset_rates + shift.spreads).times(1 + shift.credit),
            self.cash,
        )

    def times(self, factor: Figures) -> "Pool":
        bonds = self.government.times(factor), self.credit.times(factor)
        return Pool(self.equities * factor, self.land * factor, *bonds, self.cash * factor)


class Bonuses(NamedTuple):
    """Future discretionary benefits: a part that is `fixed`, and an option on the `cushion` above the guarantees."""

    fixed: Floats
    cushion: Floats
    unevenness: Floats
    participation: Floats

    @classmethod
    def worth(cls, fixed: Floats, responsive: Floats, unevenness: Floats, participation: Floats) -> "Bonuses":
        cushion = responsive + unevenness * np.log(-np.expm1(-np.maximum(responsive / unevenness, 1e-30)))
        return cls(fixed, cushion, unevenness, participation * (responsive > 0))

    @property
    def value(self) -> Floats:
        return self.fixed + self.unevenness * np.logaddexp(0, self.cushion / self.unevenness)

    def after(self, gain: Floats) -> "Bonuses":
        return self._replace(cushion=self.cushion + self.participation * gain)

    def times(self, factor: Figures) -> "Bonuses":
        return Bonuses(self.fixed * factor, self.cushion * factor, self.unevenness * factor, self.participation)


@dataclass(frozen=True)
class StandIn:
    rate: Floats
    size: Figures
    """Of its business, where that at the date of the templates is 1."""
    with_profits: Pool
    guaranteed: Stream
    bonuses: Bonuses
    other: Pool
    """The assets of the shareholders, and of business that is neither linked nor with profits."""
    annuities: Stream
    claims: Stream
    premiums: Stream
    """These two are those of protection business."""
    charges: Pool
    """The value of future charges on linked funds, which is a slice of those funds."""
    linked_expenses: Stream

    @property
    def with_profits_surplus(self) -> Floats:
        """Before discretionary benefits."""
        return self.with_profits.value - self.guaranteed.value

    @property
    def other_liabilities(self) -> Floats:
        return self.annuities.value + self.claims.value - self.premiums.value

    @property
    def linked_margin(self) -> Floats:
        return self.charges.value - self.linked_expenses.value

    @property
    def other_surplus(self) -> Floats:
        return self.other.value - self.other_liabilities + self.linked_margin

    def after(self, shift: Shift) -> "StandIn":
        rise = shift.liability_rates
        moved = replace(
            self,
            with_profits=self.with_profits.after(shift),
            guaranteed=self.guaranteed.after(rise),
            other=self.other.after(shift),
            annuities=self.annuities.after(rise),
            claims=self.claims.after(rise),
            premiums=self.premiums.after(rise),
            charges=self.charges.after(shift),
            linked_expenses=self.linked_expenses.after(rise),
        )
        return replace(moved, bonuses=self.bonuses.after(moved.with_profits_surplus - self.with_profits_surplus))


class Change(NamedTuple):
    """Of the with-profits business, before and after its bonuses respond; and of the rest."""

    gross: Floats
    net: Floats
    other: Floats

    @property
    def total(self) -> Floats:
        return self.net + self.other


def loss(before: StandIn, after: StandIn) -> Change:
    gross = before.with_profits_surplus - after.with_profits_surplus
    return Change(gross, gross + after.bonuses.value - before.bonuses.value, before.other_surplus - after.other_surplus)
