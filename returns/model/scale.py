"""A rate that varies with time."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from returns.model.vocabulary import Floats

_LONGEST_TERM = 150 * 12


@dataclass(frozen=True, eq=False)
class Scale:
    """One rate a month from month 0. The last holds for ever after."""

    name: str
    rates: Floats = field(repr=False)

    @classmethod
    def flat(cls, rate: float) -> "Scale":
        return cls(f"{rate * 100:g}%", np.array([float(rate)]))

    def at(self, months: NDArray[np.integer]) -> Floats:
        return self.rates.take(months, mode="clip")

    def forward(self, months: int) -> "Scale":
        """For a curve of spot rates: those that it implies for so many months later."""
        if (self.rates == self.rates[0]).all():
            return self
        dates = np.arange(months + _LONGEST_TERM + 1)
        log_growth = np.log1p(self.at(dates - 1)) * dates
        rates = np.expm1((log_growth[months + 1 :] - log_growth[months]) / dates[1 : _LONGEST_TERM + 1])
        return Scale(f"{self.name}, {months} months on", rates)

    def growth(self, years: float) -> float:
        """For a curve of spot rates: what 1 comes to."""
        return float((1 + self.at(np.array(round(years * 12) - 1))) ** years)

    def after(self, months: int) -> "Scale":
        """The same rates, counted from a later month."""
        return Scale(self.name, self.rates[min(months, len(self.rates) - 1) :])

    def times(self, factor: float) -> "Scale":
        return Scale(f"{self.name} x {factor:g}", self.rates * factor)

    def __bool__(self) -> bool:
        return bool(self.rates.any())

    def __str__(self) -> str:
        return self.name


NIL, ONE = Scale.flat(0.0), Scale.flat(1.0)
