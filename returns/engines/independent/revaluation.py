"""Every class in every year: valued, rolled forward from the newest Schedule 5, or carried with a reason."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from returns.engines.independent.ranges import Doubt, doubt
from returns.engines.independent.schedule5 import Start, per_unit, start_from
from returns.engines.independent.updater import Estimate, estimate
from returns.model.published import CARRIED_TYPES, PublishedClass, Side, Spread, Summary, basis_name


@dataclass(frozen=True)
class Valued:
    estimate: Estimate
    doubt: Doubt

    @property
    def summary(self) -> Summary:
        return self.estimate.summary


@dataclass(frozen=True)
class Carried:
    """A class that counts in the total at the office's own figure."""

    summary: Summary
    reason: str

    @property
    def by_design(self) -> bool:
        return self.summary.type in CARRIED_TYPES


@dataclass(frozen=True)
class BackTest:
    """An estimate from an earlier Schedule 5 against the value of a later one (Macdonald, Tables 2 and 3)."""

    estimated: Valued
    actual: Estimate

    @property
    def error(self) -> float:
        return self.estimated.estimate.net_liability - self.actual.net_liability

    @property
    def within_range(self) -> bool:
        """The range is as it stood before any back-test. A penny covers the rounding of an exact answer."""
        return abs(self.error) <= self.estimated.doubt.total + 0.01

    @property
    def error_a_year(self) -> float:
        """As a share of the value of benefits, since the net liability may be near nil."""
        years = self.actual.summary.year - self.estimated.estimate.start.summary.year
        return per_unit(abs(self.error), self.actual.benefit_value) / years


@dataclass(frozen=True)
class RevaluedClass:
    published: PublishedClass
    starts: Sequence[Start]
    years: Sequence[Valued | Carried]
    back_tests: Sequence[BackTest]

    @property
    def estimates(self) -> list[Estimate]:
        return [line.estimate for line in self.years if isinstance(line, Valued)]


def revalue_class(published: PublishedClass) -> RevaluedClass:
    summaries, own, spread = published.summaries, published.independent_basis, published.notes.spread
    listed = [year for year in summaries if _has_schedule5(published, year)]
    starts = {year: start_from(published, year, spread) for year in listed}
    other = Spread.FITTED if spread is Spread.EVEN else Spread.EVEN
    others = {
        year: start_from(published, year, other)
        for year, start in starts.items()
        if start.listing and start.listing.layout.banded
    }
    usable = [year for year, start in starts.items() if own and math.isfinite(start.factor(Side.BENEFITS, own))]

    def from_start(start_year: int, year: int) -> Valued | None:
        central = own and estimate(starts[start_year], summaries[year], own)
        if not central or math.isnan(central.net_liability):
            return None
        return Valued(central, doubt(central, others.get(start_year)))

    back_tests = [
        BackTest(estimated, actual.estimate)
        for earlier, later in itertools.combinations(usable, 2)
        if (estimated := from_start(earlier, later)) and (actual := from_start(later, later))
    ]
    worst = max((test.error_a_year for test in back_tests if math.isfinite(test.error_a_year)), default=0.0)

    def in_year(summary: Summary) -> Valued | Carried:
        if summary.type in CARRIED_TYPES or not usable:
            return Carried(summary, _reason(published, summary, starts))
        start_year = max((year for year in usable if year <= summary.year), default=usable[0])
        if not (valued := from_start(start_year, summary.year)):
            return Carried(summary, f"its figures cannot be related to those of year {start_year}")
        back_test = worst * abs(summary.year - start_year) * valued.estimate.benefit_value
        return Valued(valued.estimate, replace(valued.doubt, back_test=back_test))

    return RevaluedClass(published, list(starts.values()), [in_year(each) for each in summaries.values()], back_tests)


def _has_schedule5(published: PublishedClass, year: int) -> bool:
    summary = published.summaries[year]
    if summary.type in CARRIED_TYPES or not summary.benefit_amount > 0:
        return False
    return (
        bool(published.groups[year]["benefit_amount"].any()) if year in published.groups else year in published.valued
    )


def _reason(published: PublishedClass, summary: Summary, starts: dict[int, Start]) -> str:
    if summary.type in CARRIED_TYPES:
        return f"the returns do not give enough to value {summary.type} business"
    if not starts or published.independent_basis is None:
        return "it is in no Schedule 5"
    return f"its Schedule 5 is not given valued on {basis_name(published.independent_basis)}"
