"""The units that a linked policy's premiums should have bought, and its charges cancelled, month by month.

Only the prices at the two year ends are known, so each is taken to have moved evenly between them. Fund charges are
taken within the price; the fee and the mortality charge cancel accumulation units, as in the projection.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.actuarial.expectation import chance_of_death
from returns.actuarial.instalments import instalments_due, premiums_due
from returns.model.policy import Policy
from returns.model.product import LinkedTerms
from returns.model.vocabulary import Amounts, Floats

HOLDINGS = (("accumulation", "units", "unit_value"), ("capital", "capital_units", "capital_value"))
"""Each kind of unit, with the columns of a portfolio that hold its number and its value."""


@dataclass(frozen=True)
class Price:
    """Of one kind of unit, for each policy. `year` is the time between the two prices."""

    opening: Floats
    closing: Floats
    year: Floats

    def after(self, years: Amounts) -> Floats:
        return np.asarray(self.opening * (self.closing / self.opening) ** (years / np.maximum(self.year, 1e-9)))


@dataclass(frozen=True)
class UnitPrices:
    """The sheets of units at the two dates. A fund with a price at only one of them is taken not to have moved."""

    opening: pd.DataFrame | None
    closing: pd.DataFrame | None

    def of(self, policies: pd.DataFrame, kind: str) -> Price:
        def quoted(units: pd.DataFrame | None) -> "pd.Series[float]":
            own = {} if units is None else units[units["kind"] == kind].set_index("linked_fund")["price"].to_dict()
            prices = policies["linked_fund"].map(own).astype(float)
            return prices.where(prices > 0)

        opening, closing = quoted(self.opening), quoted(self.closing)
        opening = opening.fillna(closing).fillna(1.0)
        closing = closing.fillna(opening)
        return Price(np.asarray(opening, np.float64), np.asarray(closing, np.float64), policies["year"].to_numpy())


@dataclass(frozen=True)
class Dealing:
    """Per policy, before reinsurance. Opening value + premiums + growth - charges is the closing value."""

    unit_value: Amounts
    capital_value: Amounts
    premiums: Amounts
    charges: Amounts
    """Premiums not allocated, the bid-offer spread, fees, mortality charges and fund charges."""
    growth: Amounts
    capital_growth: Amounts
    """The return on each kind of unit, before fund charges."""
    units_dealt: Amounts
    capital_units_dealt: Amounts
    """The numbers bought and cancelled, which depend on prices that are not known."""


def dealing(
    policy: Policy, terms: LinkedTerms, until: Floats, since: Floats, price: Price, capital_price: Price
) -> Dealing:
    """Up to the duration `until`, for policies as they stood `since` years after the opening date."""
    units, capital = policy.unit_value, policy.capital_value
    premiums, charges, growth, capital_growth, dealt, capital_dealt = np.zeros((6, len(until)))
    first_month = np.floor(np.asarray(policy.duration) * 12 + 1e-9)
    for step in range(int(np.max(np.ceil(until * 12) - first_month))):
        month = first_month + step
        start, end = np.clip(month / 12, policy.duration, until), np.clip((month + 1) / 12, policy.duration, until)
        now, then = since + start - policy.duration, since + end - policy.duration

        premium = policy.premium * premiums_due(policy, start, end)
        allocated = premium * terms.allocation.at(month.astype(int)) * (1 - terms.bid_offer_spread)
        to_capital = np.where(month < terms.capital_years * 12, allocated, 0.0)
        units, capital = units + allocated - to_capital, capital + to_capital

        due = instalments_due(start, end, 12)
        deduction = terms.policy_fee * due
        if terms.mortality_charge:
            at_risk = np.maximum(policy.sum_assured - capital - (units - deduction), 0.0)
            dying = chance_of_death(replace(policy, duration=month / 12), terms.mortality_charge, (month + 1) / 12)
            deduction = deduction + at_risk * dying * 12 * due
        deduction = np.minimum(deduction, units)
        units = units - deduction

        premiums += premium
        charges += premium - allocated + deduction
        dealt += (allocated - to_capital + deduction) / price.after(now)
        capital_dealt += to_capital / capital_price.after(now)

        units, earned, charged = _held(units, price, now, then, terms.management_charge)
        growth += earned
        charges += charged
        capital_charge = terms.management_charge + terms.capital_charge
        capital, earned, charged = _held(capital, capital_price, now, then, capital_charge)
        capital_growth += earned
        charges += charged
    return Dealing(units, capital, premiums, charges, growth, capital_growth, dealt, capital_dealt)


def _held(value: Amounts, price: Price, now: Floats, then: Floats, charge: float) -> tuple[Floats, Floats, Floats]:
    """What units come to be worth, what their assets earned, and the fund charge taken from that."""
    after_charge = value * price.after(then) / price.after(now)
    before_charge = after_charge / (1 - charge) ** (then - now)
    return after_charge, before_charge - value, before_charge - after_charge
