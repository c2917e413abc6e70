"""How far to trust an estimate. The allowances are judgement, tested in benchmarks/revaluation.py."""

import math
from dataclasses import astuple, dataclass, replace

from returns.engines.independent.factors import curve
from returns.engines.independent.schedule5 import Start, first_gap, office_basis, per_unit, value_gap
from returns.engines.independent.updater import Estimate, Rebasing, estimate
from returns.model.published import Side, Spread, Updater, basis_name

_AGE_ERROR_ASSUMED, _AGE_ERROR_STATED = 5.0, 2.5
"""Years, where the age at maturity or at an annuity's start is assumed and where it is stated."""
_LEAST_IMPLIED, _SHARE_OF_IMPLIED = 0.05, 0.1
"""With implied ages: a part of the value of benefits, and a part of its gap from the office's."""
_SHARE_OF_BANDING, _SHARE_OF_REBASING = 0.15, 0.25
"""The parts of those two adjustments that may be wrong."""
_DRIFT_A_YEAR, _DRIFT_WITH_GROWTH = 0.04, 0.17
_SHARE_OF_BASIS_GAP, _RATIO_SHARE_OF_BASIS_GAP = 0.05, 0.35
"""The parts of the gap between the two bases' values that can drift, by average age and by a ratio."""
_AGE_PER_POINT, _LEAST_BRIDGING = 0.5, 0.1
"""Years of average age for each point of interest that is bridged, and for any change of basis."""
_MARGIN = 1.5
"""On an error of which there is direct evidence."""


@dataclass(frozen=True)
class Doubt:
    """What each source could add to or take from the net liability."""

    ages: float
    banding: float
    rebasing: float
    disagreement: float
    drift: float
    back_test: float = 0.0

    @property
    def total(self) -> float:
        return math.hypot(*astuple(self))


def doubt(central: Estimate, other_spread: Start | None) -> Doubt:
    """`other_spread` has even bands or, if the user chose those, fitted ones."""
    start, summary, own = central.start, central.summary, central.basis

    def moved(other: Estimate) -> float:
        return _known(abs(other.net_liability - central.net_liability))

    banding = moved(estimate(other_spread, summary, own)) if other_spread else 0.0
    rebasing = 0.0
    if central.benefits.rebasing is Rebasing.REBASED:
        unrebased = start
        if central.updater is Updater.VALUE_RATIO:
            # Without rebasing another updater would be chosen, and the gap would be that of the two methods.
            notes = replace(start.contract.notes, updater=central.updater)
            unrebased = replace(start, contract=replace(start.contract, notes=notes))
        rebasing = _SHARE_OF_REBASING * moved(estimate(unrebased, summary, own, rebase=False))
    # Ages, disagreement and drift are found on the guaranteed benefits, and future bonus errs with them.
    with_bonus = 1 + _known(per_unit(central.future_bonus_value, central.benefit_value))
    return Doubt(
        ages=with_bonus * (_ages(central, other_spread) + _implied_ages(central) + _guarantee(central)),
        banding=banding if start.contract.notes.spread is Spread.EVEN else _SHARE_OF_BANDING * banding,
        rebasing=rebasing + _bridging(central),
        disagreement=with_bonus * _MARGIN * _disagreement(central),
        drift=with_bonus * _drift(central),
    )


def _ages(central: Estimate, other_spread: Start | None) -> float:
    """What wrong ages would do beyond what they would show as a disagreement between the schedules."""
    start = central.start
    if start.listing is None or start.listing.ages_listed or start.contract.by_age:
        return 0.0
    error = _AGE_ERROR_ASSUMED if math.isnan(start.summary.maturity_age) else _AGE_ERROR_STATED
    older = replace(start, contract=replace(start.contract, age_shift=start.contract.age_shift + error))
    aged = estimate(older, central.summary, central.basis)
    # Bands would take up what showed as if it were an error of term, which serves only near the office's interest.
    office_interest = start.office_basis.interest
    misread = min(abs(central.basis.interest - office_interest) / max(abs(office_interest), 0.01), 1.0)
    hidden = 0.0
    for side in Side:
        shown = per_unit(older.factor(side, start.office_basis), start.factor(side, start.office_basis))
        hidden += _known(abs(per_unit(aged.value(side), shown) - central.value(side)))
        if other_spread:
            taken_up = min(abs(shown - 1), abs(value_gap(other_spread, side)))
            hidden += misread * _known(taken_up * central.value(side))
    return hidden


def _implied_ages(central: Estimate) -> float:
    """They match the office's value by design, so it is no evidence for them on any other basis."""
    start = central.start
    if not start.contract.age_shift or basis_name(central.basis) == basis_name(start.office_basis):
        return 0.0
    gap = per_unit(start.factor(Side.BENEFITS, start.office_basis), central.benefits.start_own_factor) - 1
    return (_LEAST_IMPLIED + _SHARE_OF_IMPLIED * _known(abs(gap))) * central.benefit_value


def _guarantee(central: Estimate) -> float:
    """What is left of a guarantee turns on the age at which the annuities began."""
    start, notes = central.start, central.start.contract.notes
    if start.listing is None or not start.contract.guarantee_is_running:
        return 0.0
    error = _AGE_ERROR_ASSUMED if notes.annuity_start_age is None else _AGE_ERROR_STATED
    later = replace(notes, annuity_start_age=notes.assumed_annuity_start_age + error)
    moved = estimate(replace(start, contract=replace(start.contract, notes=later)), central.summary, central.basis)
    return _known(abs(moved.benefit_value - central.benefit_value))


def _disagreement(central: Estimate) -> float:
    """What misses the office's own value on the office's basis is likely to miss by as much on another."""
    start, total = central.start, 0.0
    # With the ages listed, what is left is mostly the timing of payments, whose worth rises with interest.
    timing = bool(start.listing and start.listing.ages_listed)
    scale = min(max(central.basis.interest / max(start.office_basis.interest, 0.01), 1.0), 4.0) if timing else 1.0
    for side, working in central.workings.items():
        gap = first_gap(start, side) if timing else value_gap(start, side)
        total += scale * _known(abs(central.value(side) * (1 - per_unit(1, 1 + gap))))
        if working.amount and math.isnan(working.start_own_factor):
            total += _a_year_of_age(central, side)
    return total


def _a_year_of_age(central: Estimate, side: Side) -> float:
    working, own = central.workings[side], curve(side, central.contract, central.basis)
    return _known(working.amount * abs(own.factor_at(working.own_age + 0.5) - own.factor_at(working.own_age - 0.5)))


def _bridging(central: Estimate) -> float:
    """Without rebasing, a change in the office's basis passes for a change in age."""
    total = 0.0
    for side, working in central.workings.items():
        if working.rebasing is Rebasing.BRIDGED:
            points = 100 * abs(office_basis(central.summary).interest - working.rebased_to.interest)
            total += max(_AGE_PER_POINT * points, _LEAST_BRIDGING) * _a_year_of_age(central, side)
    return total


def _drift(central: Estimate) -> float:
    """The updater takes the spread of ages to be unchanged (Macdonald 4.12), and time and growth wear that away."""
    if central.updater is None:
        return 0.0
    growth = per_unit(central.benefits.amount, central.benefits.start_amount)
    years = abs(central.summary.year - central.start.summary.year)
    worn = _DRIFT_A_YEAR * years + (_DRIFT_WITH_GROWTH * abs(math.log(growth)) if growth > 0 else 0.0)
    at_stake = 0.0
    for side, working in central.workings.items():
        value = central.value(side)
        basis_gap = _known(abs(value - working.amount * working.office_factor))
        if central.updater is Updater.AVERAGE_AGE:
            at_office_age = working.amount * curve(side, central.contract, central.basis).factor_at(working.office_age)
            at_stake += _known(abs(value - at_office_age)) + _SHARE_OF_BASIS_GAP * basis_gap
        else:
            at_stake += _RATIO_SHARE_OF_BASIS_GAP * basis_gap
    drift = worn * at_stake
    if central.updater is not Updater.PREMIUM_RATIO:
        return drift
    # The premium ratio takes no notice of the values in Schedule 4, so they are evidence of its error.
    missed = central.excess_over_value_ratio
    return drift + (_MARGIN * abs(missed) if math.isfinite(missed) else worn * central.benefit_value)


def _known(figure: float) -> float:
    return figure if math.isfinite(figure) else 0.0
