"""A class's Schedule 5, made ready to be valued on any basis: the start from which later years are reached."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from returns.engines.independent import bands
from returns.engines.independent.bands import Layout, Shape, Target
from returns.engines.independent.factors import Contract, Points, bonus_factors, factors
from returns.model.basis import Basis
from returns.model.published import TERM_ASSURANCES, PublishedClass, Side, Spread, Summary, ValuedSchedule, basis_name
from returns.model.vocabulary import Floats, Lives, PolicyType

AMOUNT_COLUMNS = {Side.BENEFITS: "benefit_amount", Side.PREMIUMS: "premium_amount"}
_SAME_VALUE = 1e-9
_MOST_AGE_SHIFT = 25.0
_OPEN_BAND_OF_AGES, _OPEN_BAND_OF_TERMS = 15, 10
"""The years that a band such as "80 and over" is taken to span."""


@dataclass(frozen=True, eq=False)
class Listing:
    """Schedule 5 by single years. `first_spread` is from before any band was leant towards Schedule 4's value."""

    layout: Layout
    points: Points
    amounts: Mapping[Side, Floats]
    first_spread: Mapping[Side, Floats]
    description: str
    ages_listed: bool


@dataclass(frozen=True, eq=False)
class Start:
    """`listing` is None where Schedule 5 came already valued."""

    summary: Summary
    contract: Contract
    listing: Listing | None
    valued: Sequence[ValuedSchedule] = ()
    _factors: dict[tuple[Side, Basis], float] = field(default_factory=dict, init=False, repr=False)

    @property
    def office_basis(self) -> Basis:
        return office_basis(self.summary)

    def amount(self, side: Side) -> float:
        if self.listing:
            return float(self.listing.amounts[side].sum())
        return self.summary.benefit_amount if side is Side.BENEFITS else self.summary.premium_amount

    def factor(self, side: Side, basis: Basis) -> float:
        """The value of the schedule on `basis` for each 1 of its amount; NaN if that cannot be known."""
        if (side, basis) not in self._factors:
            self._factors[side, basis] = per_unit(self._value(side, basis), self.amount(side))
        return self._factors[side, basis]

    def _value(self, side: Side, basis: Basis) -> float:
        if self.listing:
            return float(self.listing.amounts[side] @ factors(side, self.contract, self.listing.points, basis))
        for each in self.valued:
            if basis_name(each.basis) == basis_name(basis):
                return each.benefit_value if side is Side.BENEFITS else each.premium_value
        return math.nan

    def nearest_basis(self, side: Side, basis: Basis) -> Basis:
        """`basis` or, if the schedule has no value on it, the most like it of those on which it has."""
        known = [each for each in (basis, *(one.basis for one in self.valued)) if self.factor(side, each) > 0]

        def distance(other: Basis) -> tuple[float, bool]:
            return abs(other.interest - basis.interest), str(other.mortality.male) != str(basis.mortality.male)

        return min(known, key=distance, default=self.office_basis)

    def bonus_factor(self, basis: Basis) -> float:
        if not self.listing:
            return math.nan
        value = self.listing.amounts[Side.BENEFITS] @ bonus_factors(self.contract, self.listing.points, basis)
        return per_unit(float(value), self.amount(Side.BENEFITS))


def per_unit(value: float, amount: float) -> float:
    return value / amount if amount > 0 else math.nan


def office_basis(summary: Summary) -> Basis:
    if summary.basis is None:
        raise ValueError(f"{summary.name} is carried at the office's figure, and has no basis.")
    return summary.basis


def published_factor(side: Side, summary: Summary, net_premiums: bool = False) -> float:
    """Schedule 4's value for each 1 of its amount. Net premiums stand in where office premiums were not valued."""
    if side is Side.BENEFITS:
        return per_unit(summary.benefit_value, summary.benefit_amount)
    if net_premiums or not summary.values_office_premiums:
        return per_unit(summary.net_premium_value, summary.net_premium_amount)
    return per_unit(summary.premium_value, summary.premium_amount)


def value_gap(start: Start, side: Side) -> float:
    """By how much Schedule 5, valued on the office's basis, exceeds Schedule 4, for equal amounts."""
    return per_unit(start.factor(side, start.office_basis), published_factor(side, start.summary)) - 1


def first_gap(start: Start, side: Side) -> float:
    """The same, from before any band was leant towards Schedule 4."""
    if start.listing is None:
        return value_gap(start, side)
    value = start.listing.first_spread[side] @ factors(side, start.contract, start.listing.points, start.office_basis)
    return per_unit(per_unit(float(value), start.amount(side)), published_factor(side, start.summary)) - 1


def start_from(published: PublishedClass, year: int, spread: Spread) -> Start:
    summary, notes = published.summaries[year], published.notes
    contract = Contract(
        PolicyType(summary.type),
        year,
        notes,
        summary.assumed_maturity_age,
        summary.lives or Lives.SINGLE,
        0.0 if math.isnan(summary.female_share) else summary.female_share,
        premiums_cease_at=notes.premiums_cease_at,
    )
    if year not in published.groups:
        return Start(summary, contract, None, published.valued[year])
    groups = published.groups[year]
    candidates = [contract]
    if summary.lives is None and groups["second_age"].notna().any():
        candidates = [replace(contract, lives=lives) for lives in Lives]
    if implies_ages(contract):
        candidates = [_with_implied_ages(summary, each, groups) for each in candidates]
    starts = [_listed(summary, each, groups, spread) for each in candidates]
    target = published_factor(Side.BENEFITS, summary)
    return min(starts, key=lambda start: abs(start.factor(Side.BENEFITS, start.office_basis) - target))


def implies_ages(contract: Contract) -> bool:
    """Term assurance turns on ages (Macdonald 2.3), and the office's own value is the best evidence of them."""
    stated = contract.notes.implied_ages
    return contract.type in TERM_ASSURANCES if stated is None else stated


def _with_implied_ages(summary: Summary, contract: Contract, groups: pd.DataFrame) -> Contract:
    """Unchanged if its ages give the office's value already, or if no ages would."""
    from scipy.optimize import brentq

    start = _listed(summary, contract, groups, Spread.EVEN)

    def gap(age_shift: float) -> float:
        return value_gap(replace(start, contract=replace(contract, age_shift=age_shift)), Side.BENEFITS)

    if abs(gap(0.0)) > _SAME_VALUE and gap(-_MOST_AGE_SHIFT) * gap(_MOST_AGE_SHIFT) < 0:
        return replace(contract, age_shift=brentq(gap, -_MOST_AGE_SHIFT, _MOST_AGE_SHIFT))
    return contract


def _listed(summary: Summary, contract: Contract, groups: pd.DataFrame, spread: Spread) -> Start:
    layout = _layout(contract, groups)
    printed = {side: groups[column].to_numpy(float) for side, column in AMOUNT_COLUMNS.items()}

    def target(side: Side, points: Points) -> Target:
        # The value of net premiums is too far from that of office premiums to steer by (Macdonald 4.4).
        usable = side is Side.BENEFITS or summary.values_office_premiums
        average = published_factor(side, summary) if usable else math.nan
        return Target(factors(side, contract, points, office_basis(summary)), average if average > 0 else math.nan)

    points = _points(contract, groups, layout, layout.even)
    shapes = dict.fromkeys(Side, Shape(layout.even, "equal shares" if layout.banded else ""))
    shaped = [side for side in Side if printed[side].any()] if layout.banded and spread is not Spread.EVEN else []
    shapes |= {side: _shape(contract, layout, printed[side], target(side, points), spread) for side in shaped}
    points = _points(contract, groups, layout, shapes[Side.BENEFITS].shares)
    first = {side: shapes[side].shares * printed[side][layout.row] for side in Side}
    ages_listed = bool(groups["average_age"].notna().all())
    # Where its average age is printed, a band of ages has nothing more to learn from Schedule 4.
    leant = [] if contract.by_age and ages_listed else shaped
    amounts = first | {
        side: bands.tilted(layout, shapes[side].shares, printed[side], target(side, points)) * printed[side][layout.row]
        for side in leant
    }
    listing = Listing(layout, points, amounts, first, shapes[Side.BENEFITS].description, ages_listed)
    return Start(summary, _typical(contract, listing), listing)


def _layout(contract: Contract, groups: pd.DataFrame) -> Layout:
    low, high = groups["low"].to_numpy(float), groups["high"].to_numpy(float)
    span = (_OPEN_BAND_OF_AGES if contract.by_age else _OPEN_BAND_OF_TERMS) - 1
    lowest = np.maximum(high - span, 0) if contract.by_age else np.minimum(high, 1)
    return Layout.of(np.where(np.isinf(low), lowest, low), np.where(np.isinf(high), low + span, high))


def _shape(contract: Contract, layout: Layout, amounts: Floats, target: Target, spread: Spread) -> Shape:
    smooth, notes = bands.smooth_shape(layout, amounts), contract.notes
    if contract.by_age or spread is Spread.SMOOTH:
        return smooth
    on_sale = None if notes.launched is None else contract.year - notes.launched + 1
    fitted = bands.fitted_shape(layout, amounts, target, notes.original_terms, on_sale)
    return fitted or smooth._replace(description=f"{smooth.description}, since no history of sales fits")


def _points(contract: Contract, groups: pd.DataFrame, layout: Layout, shares: Floats) -> Points:
    """A group's printed averages hold at its centre, and move a year with each year from there."""

    def given(column: str, otherwise: Floats, step: Floats) -> Floats:
        figures = groups[column].to_numpy(float)[layout.row]
        return np.where(np.isnan(figures), otherwise, figures + step)

    year = layout.year.astype(float)
    from_centre = year - layout.totals(shares * year)
    older = from_centre if contract.by_age else -from_centre
    term = np.full(len(year), math.inf) if contract.by_age else year
    age = given("average_age", year if contract.by_age else contract.maturity_age - year, older)
    premium_years = given("premium_years", contract.premiums_cease_at - age, -older)
    if not contract.by_age:
        # A shortfall within the group's own width is rounding, not a limited premium term.
        half_width = layout.totals(np.ones(len(year))) / 2
        premium_years = np.where(premium_years >= term - half_width, term, premium_years)
    benefits = groups["benefit_amount"].where(groups["benefit_amount"] > 0)
    cash = (groups["cash_option"] / benefits).fillna(0.0).to_numpy(float)[layout.row]
    return Points(age, term, np.maximum(premium_years, 0.0), given("second_age", age, older), cash)


def _typical(contract: Contract, listing: Listing) -> Contract:
    """The contract with the listing's average terms, for the curves on which average ages are read."""
    points, benefits, premiums = listing.points, listing.amounts[Side.BENEFITS], listing.amounts[Side.PREMIUMS]
    limited = points.premium_years < points.term
    if premiums[limited].sum() > premiums[~limited].sum():
        age = points.age if contract.by_age else contract.maturity_age - points.term
        ceasing = np.average((age + points.premium_years)[limited], weights=premiums[limited])
        contract = replace(contract, premiums_cease_at=float(ceasing))
    return replace(
        contract,
        second_life_older_by=float(np.average(points.second_age - points.age, weights=benefits)),
        cash_per_annuity=float(np.average(points.cash_per_annuity, weights=benefits)),
    )
