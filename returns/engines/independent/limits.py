"""The limits of the method (Macdonald 4.12) that show in the data. Each gives one warning, which names the classes."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum

import pandas as pd

from returns import currency
from returns.engines.independent.factors import curve, youngest_age
from returns.engines.independent.revaluation import Carried, RevaluedClass
from returns.engines.independent.schedule5 import Start, per_unit
from returns.engines.independent.updater import Estimate, Rebasing
from returns.model.published import MISCELLANEOUS, TERM_ASSURANCES, USUAL_ANNUITY_START_AGE, Side, Summary, Updater
from returns.model.vocabulary import PAYS_ON_DEATH, Lives, PolicyType

_RAPID_A_YEAR, _RAPID_IN_ALL = 1.15, 1.6
_NEAR_NIL = 0.05
_AMOUNTS_DIFFER, _VALUES_DIFFER = 0.005, 0.025
_SUDDEN_FALL = 0.2
_RATIO_STRAYS = 0.1
_FAR_IN_AGE = 10
_YEARS_BETWEEN_SCHEDULES, _MOST_MISCELLANEOUS = 5, 0.05


class Limit(Enum):
    """In the order in which they are reported."""

    NO_SCHEDULE4 = "Schedule 5 lists business that has no row in Schedule 4, and so is not in the total"
    AMOUNTS_DIFFER = "Schedules 4 and 5 disagree on the amounts in force, and those of Schedule 4 were used"
    VALUES_DIFFER = (
        "Schedules 4 and 5 disagree: on the office's own basis, Schedule 5 misses the published values by over 2.5%. "
        "The range allows for this. A maturity age, or the terms or implied ages in class_notes, may close the gap"
    )
    AGES_FAR = (
        "Ages were moved by over 10 years to give the office's value of benefits. Check that value, the office's "
        "basis and the type of the class. An implied_ages of no in class_notes leaves the ages as they are"
    )
    NEW = "A new class has appeared"
    VANISHED = "A class has vanished from Schedule 4, and has no value from then on"
    RECLASSIFIED = "Business may have been reclassified. If so, join the classes on the sheet class_map"
    GROWTH = "Rapid growth since Schedule 5 may have changed the spread of ages, which the updater takes as fixed"
    NEAR_NIL = (
        "The net liability is near nil, so small errors in benefits or premiums are large beside it, or it is "
        "negative and counts as an asset"
    )
    BACK_TEST = "A back-test fell outside its range, and the class's ranges were widened for it"
    NET_PREMIUMS = (
        "Only net premiums were valued by the office. Zillmer and other limits distort their average age "
        "(Macdonald 4.4), so the value of premiums is less sure"
    )
    ALREADY_VALUED = (
        "Schedule 5 came already valued. That value is taken as given, and gives no cash flows or sensitivities"
    )
    PASSED_OVER = "Schedule 5 came valued on other bases than the independent one, and was passed over"
    NO_PREMIUMS = "Schedule 5 gives no value of premiums, so they were valued at the office's own average age"
    BRIDGED = (
        "The office changed its basis and there was no value of Schedule 5 to rebase by, so the change was bridged: "
        "the two average ages were taken on different bases"
    )
    NO_AVERAGE_AGE = "A factor has no unique average age, so the reserve to premium ratio was used"
    RATIO_STRAYS = (
        "The reserve to premium ratio is more than 10% of the benefits' value from what Schedule 4's values suggest. "
        'Consider the updater "value ratio" in class_notes'
    )
    BEYOND_TABLE = "The estimated average age is beyond the ages that the class can have, and the nearest was used"
    STALE = "The newest Schedule 5 is more than five years old"
    BACKWARDS = "There is no earlier Schedule 5, so the value was rolled back from a later one"
    NO_BONUS = "No future bonus is allowed for on with-profits business, though its premiums are taken in full"
    CLAIMS_PAID = "The office values claims as paid sooner than the independent basis does: see its claims_paid"
    CASH_OPTION = "A cash option may be worth more than the annuity on this basis, and none is listed"
    ANNUITY_START = (
        f"A guarantee runs from the annuity's start, which was taken to be at age {USUAL_ANNUITY_START_AGE:g}. "
        "Give annuity_start_age in class_notes"
    )
    LIVES = "Schedule 4 does not say how two lives are covered, so the cover nearest to the office's value was taken"
    SEX = "The tables differ by sex but Schedule 4 has no female share, so every first life was taken to be male"
    SELECT = "Schedule 5 gives no durations, so ultimate rates were used in place of the select ones that you chose"
    TOO_YOUNG = "Some ages are below the mortality table, and were raised to its first age"
    MISCELLANEOUS = "Miscellaneous business is over 5% of the published liability"


Sighting = tuple[Limit, str, int]
"""A limit, with the class and the year in which it shows."""


def limit_warnings(classes: Sequence[RevaluedClass], agreement: pd.DataFrame) -> list[str]:
    sightings = [*_in_agreement(agreement), *_in_schedule4(classes)]
    for each in classes:
        name = each.published.name
        sightings += _unmatched(each)
        sightings += [(limit, name, start.summary.year) for start in each.starts for limit in _in_start(start, each)]
        sightings += [(limit, name, one.summary.year) for one in each.estimates for limit in _in_estimate(one)]
        for test in each.back_tests:
            year = test.actual.summary.year
            if not test.within_range:
                sightings.append((Limit.BACK_TEST, name, year))
            if test.estimated.estimate.rebasing is Rebasing.BRIDGED:
                sightings.append((Limit.BRIDGED, f"the back-test of {name}", year))
    found: dict[Limit, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for limit, name, year in sightings:
        found[limit][name].add(year)
    listed = {
        limit: "; ".join(f"{name} ({years_text(years)})" for name, years in found[limit].items())
        for limit in Limit
        if limit in found
    }
    return [*_not_valued(classes), *(f"{limit.value}: {names}." for limit, names in listed.items())]


def years_text(years: set[int]) -> str:
    first, last = min(years), max(years)
    text = f"{first} to {last}" if len(years) == last - first + 1 > 2 else ", ".join(map(str, sorted(years)))
    return text if first > 1000 else f"year{'s' * (len(years) > 1)} {text}"


def _not_valued(classes: Sequence[RevaluedClass]) -> Iterator[str]:
    for each in classes:
        lines = [line for line in each.years if isinstance(line, Carried) and not line.by_design]
        for reason, group in itertools.groupby(lines, lambda line: line.reason):
            summaries = [line.summary for line in group]
            size = summaries[-1].net_liability
            amount = currency.before(f"{abs(size):,.0f}")
            yield (
                f"{each.published.name} could not be valued ({years_text({one.year for one in summaries})}): {reason}. "
                f"It is in the total at the office's figure, latterly {'minus ' * (size < 0)}{amount}."
            )


def _unmatched(revalued: RevaluedClass) -> Iterator[Sighting]:
    published = revalued.published
    for year in {*published.groups, *published.valued} - set(published.summaries):
        size = ""
        if year in published.groups:
            size = ", benefits of " + currency.before(f"{published.groups[year]['benefit_amount'].sum():,.0f}")
        yield Limit.NO_SCHEDULE4, published.name + size, year


def _in_agreement(agreement: pd.DataFrame) -> Iterator[Sighting]:
    for limit, figure, most in (
        (Limit.AMOUNTS_DIFFER, "amount", _AMOUNTS_DIFFER),
        (Limit.VALUES_DIFFER, "value", _VALUES_DIFFER),
    ):
        gaps = agreement[[f"benefit_{figure}_gap", f"premium_{figure}_gap"]].astype(float).abs().max(axis=1)
        yield from ((limit, name, year) for name, year in agreement.loc[gaps > most, ["class", "year"]].values)


def _in_schedule4(classes: Sequence[RevaluedClass]) -> Iterator[Sighting]:
    by_year: dict[int, dict[str, Summary]] = defaultdict(dict)
    for line in (line for each in classes for line in each.years):
        by_year[line.summary.year][line.summary.name] = line.summary
    for year, summaries in by_year.items():
        sundry = {name: one.net_liability for name, one in summaries.items() if one.type == MISCELLANEOUS}
        if sum(sundry.values()) > _MOST_MISCELLANEOUS * sum(one.net_liability for one in summaries.values()):
            yield from ((Limit.MISCELLANEOUS, name, year) for name in sundry)
    for earlier, year in itertools.pairwise(sorted(by_year)):
        before, now = by_year[earlier], by_year[year]
        yield from ((Limit.NEW, name, year) for name in now if name not in before)
        yield from ((Limit.VANISHED, name, year) for name in before if name not in now)
        yield from ((Limit.RECLASSIFIED, move, year) for move in _moves(before, now, year - earlier))


def _moves(before: dict[str, Summary], now: dict[str, Summary], years: int) -> Iterator[str]:
    """A sudden fall in one class, with a rise of much that size in another of its type."""
    both = before | now
    opening, closing = ({name: one.benefit_amount for name, one in each.items()} for each in (before, now))
    change = {name: closing.get(name, 0.0) - opening.get(name, 0.0) for name in both}
    for loser, gainer in itertools.permutations(both, 2):
        sudden = loser in before and -change[loser] > (1 - (1 - _SUDDEN_FALL) ** years) * opening[loser] > 0
        if sudden and both[loser].type == both[gainer].type and 0.3 < change[gainer] / -change[loser] < 3:
            yield f"{loser} to {gainer}"


def _in_start(start: Start, revalued: RevaluedClass) -> Iterator[Limit]:
    summary, listing, own = start.summary, start.listing, revalued.published.independent_basis
    bases = [start.office_basis, *filter(None, [own])]
    if math.isnan(summary.female_share) and any(b.mortality.by_sex or b.mortality_after_vesting.by_sex for b in bases):
        yield Limit.SEX
    if summary.lives is None and start.contract.lives is not Lives.SINGLE:
        yield Limit.LIVES
    if summary.type == PolicyType.DEFERRED_ANNUITY and not start.contract.cash_per_annuity:
        yield Limit.CASH_OPTION
    if abs(start.contract.age_shift) > _FAR_IN_AGE:
        yield Limit.AGES_FAR
    if start.contract.guarantee_is_running and start.contract.notes.annuity_start_age is None:
        yield Limit.ANNUITY_START
    if listing is None:
        yield Limit.ALREADY_VALUED if own and start.factor(Side.BENEFITS, own) >= 0 else Limit.PASSED_OVER
    else:
        too_young = listing.points.age < max(youngest_age(basis.mortality) for basis in bases)
        if listing.amounts[Side.BENEFITS][too_young].sum() > 0.001 * start.amount(Side.BENEFITS):
            yield Limit.TOO_YOUNG


def _in_estimate(estimate: Estimate) -> Iterator[Limit]:
    summary, start, own = estimate.summary, estimate.start, estimate.basis
    benefits, premiums = estimate.benefits, estimate.premiums
    years = summary.year - start.summary.year
    growth = max(
        per_unit(steps.amount, steps.start_amount) if steps.start_amount else 0 for steps in (benefits, premiums)
    )
    by_age = estimate.updater is Updater.AVERAGE_AGE
    ages = {side: curve(side, estimate.contract, own).ages for side, steps in estimate.workings.items() if steps.amount}
    shows = {
        Limit.GROWTH: years > 0 and growth > min(_RAPID_A_YEAR**years, _RAPID_IN_ALL),
        Limit.NEAR_NIL: estimate.net_liability < _NEAR_NIL * estimate.benefit_value,
        Limit.NET_PREMIUMS: not summary.values_office_premiums,
        Limit.NO_PREMIUMS: premiums.amount > 0 and math.isnan(premiums.start_own_factor),
        Limit.BRIDGED: estimate.rebasing is Rebasing.BRIDGED,
        Limit.NO_AVERAGE_AGE: estimate.updater is Updater.PREMIUM_RATIO
        and summary.type not in TERM_ASSURANCES
        and start.contract.notes.updater is None,
        Limit.RATIO_STRAYS: estimate.updater is Updater.PREMIUM_RATIO
        and abs(estimate.excess_over_value_ratio) > _RATIO_STRAYS * estimate.benefit_value,
        Limit.BEYOND_TABLE: by_age
        and any(not each[0] <= estimate.workings[side].own_age <= each[-1] + 1e-9 for side, each in ages.items()),
        Limit.STALE: years > _YEARS_BETWEEN_SCHEDULES,
        Limit.BACKWARDS: years < 0,
        Limit.CLAIMS_PAID: summary.type in PAYS_ON_DEATH
        and own.claim_frequency == 1 != start.office_basis.claim_frequency,
        Limit.NO_BONUS: summary.with_profits and not own.bonus_rate,
        Limit.SELECT: bool(start.listing) and (own.mortality.male.select or own.mortality.female.select),
    }
    return (limit for limit, shown in shows.items() if shown)
