"""From the value of a Schedule 5 to the value in another year, by way of Schedule 4 (Macdonald 4.7 to 4.9, 4.13)."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

from returns.engines.independent.factors import Contract, bonus_curve, curve
from returns.engines.independent.schedule5 import Start, office_basis, per_unit, published_factor
from returns.model.basis import Basis
from returns.model.published import TERM_ASSURANCES, Side, Summary, Updater, basis_name


class Rebasing(StrEnum):
    NOT_NEEDED = "not needed"
    REBASED = "rebased"
    BRIDGED = "bridged"
    """Schedule 5 has no value on the later basis, so the first average age is taken on the nearest that it has."""


@dataclass(frozen=True)
class Working:
    """The steps of Macdonald 4.9 for benefits or for premiums. `start_` marks the year of Schedule 5."""

    rebasing: Rebasing
    rebased_to: Basis
    start_amount: float
    start_published_value: float
    schedule5_on_old_basis: float
    schedule5_on_new_basis: float
    rebased_value: float
    start_office_factor: float
    start_office_age: float
    start_own_factor: float
    start_own_age: float
    office_factor: float
    office_age: float
    own_age: float
    own_factor: float
    amount: float

    @property
    def value(self) -> float:
        return self.amount * self.own_factor if self.amount else 0.0

    @property
    def by_value_ratio(self) -> float:
        """The published value, scaled as Schedule 5 showed the two bases to differ."""
        ratio = per_unit(self.start_own_factor, self.start_office_factor)
        return self.amount * self.office_factor * ratio if self.amount else 0.0


@dataclass(frozen=True)
class Estimate:
    """A class's value in one year. `updater` is None in the year of Schedule 5 itself."""

    start: Start
    summary: Summary
    basis: Basis
    updater: Updater | None
    benefits: Working
    premiums: Working
    benefit_value: float
    premium_value: float
    future_bonus_value: float

    @property
    def expense_value(self) -> float:
        expenses = self.basis.expenses
        claims = self.benefit_value + self.future_bonus_value
        return expenses.renewal_of_premium * self.premium_value + expenses.claim_of_benefit * claims

    @property
    def net_liability(self) -> float:
        return self.benefit_value + self.future_bonus_value + self.expense_value - self.premium_value

    def value(self, side: Side) -> float:
        return self.benefit_value if side is Side.BENEFITS else self.premium_value

    @property
    def excess_over_value_ratio(self) -> float:
        return self.benefit_value - self.premium_value - (self.benefits.by_value_ratio - self.premiums.by_value_ratio)

    @property
    def rebasing(self) -> Rebasing | None:
        """None where the estimate makes no use of the office's values."""
        if self.updater in (None, Updater.PREMIUM_RATIO):
            return None
        premiums_bridged = self.premiums.rebasing is Rebasing.BRIDGED and self.premiums.amount > 0
        return Rebasing.BRIDGED if premiums_bridged else self.benefits.rebasing

    @property
    def workings(self) -> dict[Side, Working]:
        return {Side.BENEFITS: self.benefits, Side.PREMIUMS: self.premiums}

    @property
    def contract(self) -> Contract:
        return contract_in(self.start, self.summary)


def contract_in(start: Start, summary: Summary) -> Contract:
    stated = {"maturity_age": summary.maturity_age, "female_share": summary.female_share}
    age, women = (getattr(start.contract, name) if math.isnan(figure) else figure for name, figure in stated.items())
    return replace(start.contract, year=summary.year, maturity_age=age, female_share=women)


def amount_in(side: Side, start: Start, summary: Summary) -> float:
    """Office premiums that were not published are taken to move with the net premiums."""
    if side is Side.BENEFITS:
        return summary.benefit_amount
    if not math.isnan(summary.premium_amount):
        return summary.premium_amount
    if summary.net_premium_amount == 0:
        return 0.0
    return start.amount(side) * per_unit(summary.net_premium_amount, start.summary.net_premium_amount)


def working(side: Side, start: Start, summary: Summary, own: Basis, rebase: bool = True) -> Working:
    old, new, then, now = start.office_basis, office_basis(summary), start.contract, contract_in(start, summary)
    net_premiums = not (start.summary.values_office_premiums and summary.values_office_premiums)
    start_amount = amount_in(side, start, start.summary)
    published = published_factor(side, start.summary, net_premiums)

    rebased_to = start.nearest_basis(side, new) if rebase and start.factor(side, old) > 0 else old
    on_old = on_new = math.nan
    start_office_factor = published
    if basis_name(rebased_to) != basis_name(old):
        on_old, on_new = start.factor(side, old), start.factor(side, rebased_to)
        start_office_factor = published * on_new / on_old
    rebasing = Rebasing.NOT_NEEDED if math.isnan(on_old) else Rebasing.REBASED
    if basis_name(rebased_to) != basis_name(new):
        rebasing = Rebasing.BRIDGED

    start_office_age = curve(side, then, rebased_to).average_age(start_office_factor)
    start_own_factor = start.factor(side, own)
    start_own_age = curve(side, then, own).average_age(start_own_factor)
    office_factor = published_factor(side, summary, net_premiums)
    office_age = curve(side, now, new).average_age(office_factor)
    own_curve = curve(side, now, own)
    if math.isnan(start_own_factor) or own_curve.flat:
        # Schedule 5 says nothing of this side, or any age would do, so the office's own age serves.
        own_age = office_age
    else:
        own_age = start_own_age + (office_age - start_office_age)
    own_factor = own_curve.factor_at(own_age)
    if summary.year == start.summary.year and not math.isnan(start_own_factor):
        own_factor = start_own_factor
    return Working(
        rebasing,
        rebased_to,
        start_amount,
        start_published_value=published * start_amount,
        schedule5_on_old_basis=on_old * start.amount(side),
        schedule5_on_new_basis=on_new * start.amount(side),
        rebased_value=start_office_factor * start_amount,
        start_office_factor=start_office_factor,
        start_office_age=start_office_age,
        start_own_factor=start_own_factor,
        start_own_age=start_own_age,
        office_factor=office_factor,
        office_age=office_age,
        own_age=own_age,
        own_factor=own_factor,
        amount=amount_in(side, start, summary),
    )


def estimate(start: Start, summary: Summary, own: Basis, rebase: bool = True) -> Estimate:
    """The value in the year of `summary`. It is NaN where no method can reach it."""
    benefits, premiums = (working(side, start, summary, own, rebase) for side in Side)
    updater = None if summary.year == start.summary.year else _updater(start, benefits, premiums)
    if updater in (None, Updater.AVERAGE_AGE):
        benefit_value, premium_value = benefits.value, premiums.value
    elif updater is Updater.VALUE_RATIO:
        benefit_value, premium_value = benefits.by_value_ratio, _premiums_by_value_ratio(premiums)
    else:
        # Reserves keep their ratio to the premiums or, in a class that has none, to the benefits.
        measure = premiums if premiums.amount > 0 and premiums.start_amount > 0 else benefits
        first, growth = estimate(start, start.summary, own), per_unit(measure.amount, measure.start_amount)
        benefit_value = first.benefit_value * growth if benefits.amount else 0.0
        listed = premiums.amount and math.isfinite(premiums.start_own_factor)
        premium_value = first.premium_value * growth if listed else premiums.value
    bonus = 0.0
    if summary.with_profits and own.bonus_rate and benefit_value:
        bonus = benefit_value * _bonus_loading(start, summary, own, benefits, updater)
    return Estimate(start, summary, own, updater, benefits, premiums, benefit_value, premium_value, bonus)


def _updater(start: Start, benefits: Working, premiums: Working) -> Updater:
    chosen = start.contract.notes.updater
    if chosen in (Updater.PREMIUM_RATIO, Updater.VALUE_RATIO):
        return chosen
    if start.contract.type in TERM_ASSURANCES:
        # Unless Schedule 5 can be rebased, a change in the office's basis would pass for a change in the business.
        comparable = benefits.rebasing is not Rebasing.BRIDGED
        known = math.isfinite(benefits.by_value_ratio + _premiums_by_value_ratio(premiums))
        return Updater.VALUE_RATIO if comparable and known else Updater.PREMIUM_RATIO
    no_average_age = math.isnan(benefits.value + premiums.value)
    return Updater.PREMIUM_RATIO if no_average_age else Updater.AVERAGE_AGE


def _premiums_by_value_ratio(premiums: Working) -> float:
    """Where Schedule 5 has no premiums there is no ratio, and the office's own average age serves."""
    return premiums.value if math.isnan(premiums.start_own_factor) else premiums.by_value_ratio


def _bonus_loading(start: Start, summary: Summary, own: Basis, benefits: Working, updater: Updater | None) -> float:
    """Future bonus for each 1 of the value of benefits: as in Schedule 5, then moving with the average age."""

    def at(contract: Contract, age: float) -> float:
        return per_unit(bonus_curve(contract, own).factor_at(age), curve(Side.BENEFITS, contract, own).factor_at(age))

    listed = per_unit(start.bonus_factor(own), benefits.start_own_factor)
    now = at(contract_in(start, summary), benefits.own_age)
    if math.isnan(listed):
        return now
    change = per_unit(now, at(start.contract, benefits.start_own_age))
    return listed * change if updater is Updater.AVERAGE_AGE and math.isfinite(change) else listed
