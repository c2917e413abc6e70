"""Mortality tables, and the adjustments that a basis makes to them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from returns.model.vocabulary import Floats, FractionalAges


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Rates by attained age (rows, from 0) and years since selection (columns; the last is ultimate).

    Ages below the table's range hold NaN. The last age holds 1, whatever was published for it.
    """

    name: str
    source: str
    rates: Floats = field(repr=False)
    published_last_rate: float
    oldest_entrants: tuple[int, ...] = ()
    """For each select year, the highest age at entry that has a rate of its own. Above it, rates are ultimate."""
    correction: str = ""
    """What was done about a known fault in the table as it is filed."""

    @property
    def select_period(self) -> int:
        return int(self.rates.shape[1]) - 1

    @property
    def last_age(self) -> int:
        return len(self.rates) - 1

    @cached_property
    def first_age(self) -> int:
        return int(np.isnan(self.rates[:, -1]).sum())

    @cached_property
    def first_select_age(self) -> int:
        """The lowest age at entry from which every later entrant has a rate for every year."""
        gaps = [age - years for age, years in np.argwhere(np.isnan(self.rates))]
        return int(max([-1, *gaps])) + 1


@dataclass(frozen=True, eq=False)
class Improvement:
    """Yearly falls in mortality, counted from `base_year`.

    `rates` has a row for each age from 0, and may have a column for each calendar year from `first_year`: the fall
    from the year before. Beyond its ages or its years, the nearest rate serves.
    """

    name: str
    rates: Floats
    base_year: float
    first_year: int | None = None


@dataclass(frozen=True)
class AdjustedTable:
    """A table as a basis uses it for one sex. A negative `rating` treats lives as younger."""

    table: MortalityTable
    select: bool = False
    proportion: float = 1.0
    rating: float = 0.0
    improvement: Improvement | None = None

    def __str__(self) -> str:
        """The same spelling that the loaders read, such as "90% AM92 select -2 years"."""
        words = [
            f"{self.proportion * 100:.10g}%" if self.proportion != 1 else "",
            self.table.name,
            "select" if self.select else "",
            f"{self.rating:+g} {'year' if abs(self.rating) == 1 else 'years'}" if self.rating else "",
        ]
        return " ".join(word for word in words if word)


@dataclass(frozen=True)
class Mortality:
    male: AdjustedTable
    female: AdjustedTable
    fractional_ages: FractionalAges = FractionalAges.UNIFORM
    smokers: tuple[AdjustedTable, AdjustedTable] | None = None
    """For men and for women. With none, the first two tables serve everyone."""
    catastrophe: float = 0.0
    """Added to every yearly rate in the first twelve months of a projection."""

    @property
    def tables(self) -> tuple[AdjustedTable, ...]:
        """For men, for women, for men who smoke and for women who do."""
        return self.male, self.female, *(self.smokers or (self.male, self.female))

    @property
    def by_sex(self) -> bool:
        return self.tables[::2] != self.tables[1::2]

    @property
    def improves(self) -> bool:
        return bool(self.male.improvement or self.female.improvement)

    @property
    def oldest_age(self) -> float:
        return max(each.table.last_age - each.rating for each in self.tables)

    def changed(self, change: Callable[[AdjustedTable], AdjustedTable]) -> "Mortality":
        smokers = self.smokers and (change(self.smokers[0]), change(self.smokers[1]))
        return replace(self, male=change(self.male), female=change(self.female), smokers=smokers)

    def times(self, factor: float) -> "Mortality":
        return self.changed(lambda each: replace(each, proportion=each.proportion * factor))
