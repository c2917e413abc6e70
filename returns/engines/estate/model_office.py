"""Business in force, a tranche of new business each month, and the Estate that is left (Bunch 7 and 9)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from returns.engines.estate.bonus_reserve import FLOWS, LINES
from returns.engines.estate.business import Business
from returns.engines.estate.roots import root
from returns.model.estate import LONG_RUN, Growth, Investigation
from returns.model.experience import Experience
from returns.model.vocabulary import MONTHLY, Floats
from returns.projection import steps
from returns.projection.economy import Economy

DATES = np.arange(LONG_RUN * MONTHLY + 1) / MONTHLY
GROWTH_TRIED = np.linspace(-0.5, 0.5, 41)
_EXPENSE_STEP = 1.5


@dataclass(frozen=True)
class NewBusiness:
    """A year's new business as if it were all written now. Later tranches differ from it in size and in expenses.

    A tranche s times the size, with expenses per policy p times as high, is s times one whose expenses are p/s times
    as high. So the business is projected at a few such levels, and each month's tranche lies between two of them.
    """

    business: Business
    size_growth: float
    expense_growth: float

    @cached_property
    def levels(self) -> list[tuple[Floats, pd.DataFrame]]:
        """For each level, its weight in each month's tranche, and its lines."""
        ratios = ((1 + self.expense_growth) / (1 + self.size_growth)) ** DATES
        count = math.ceil(abs(math.log(ratios[-1])) / math.log(_EXPENSE_STEP)) + 1
        levels = np.sort(np.geomspace(1, ratios[-1], count))
        return [
            (np.interp(ratios, levels, own), self.business.with_expenses_times(level).lines)
            for level, own in zip(levels, np.eye(count), strict=True)
        ]

    def volumes(self, growth: float) -> Floats:
        """Each month's tranche as a multiple of the year's business. The first twelve make up its number."""
        numbers = (1 + growth) ** DATES
        return np.asarray(numbers / numbers[:MONTHLY].sum() * (1 + self.size_growth) ** DATES)

    def line(self, name: str, growth: float) -> Floats:
        volumes = self.volumes(growth) / ((1 + self.size_growth) ** DATES if name == "policies" else 1)
        tranches = (np.convolve(volumes * weights, lines[name])[: len(DATES)] for weights, lines in self.levels)
        return np.asarray(sum(tranches))


@dataclass(frozen=True)
class ModelOffice:
    """All assets earn the return of `earned`. `growth` is in the number of new policies."""

    in_force: Business
    new_business: NewBusiness | None
    assets: float
    earned: Experience
    growth: float = 0.0

    @classmethod
    def of(cls, study: Investigation) -> "ModelOffice":
        office, growth = study.office, study.growth
        new = None
        if office.new_business:
            new = NewBusiness(Business.of(study, office.new_business), growth.size, growth.expenses)
        return cls(Business.of(study, office.closing), new, study.assets, study.earned, growth.number)

    @property
    def closed(self) -> "ModelOffice":
        return replace(self, new_business=None)

    @property
    def volume_growth(self) -> float:
        return Growth(self.growth, self.new_business.size_growth if self.new_business else 0.0).volume

    def with_business(self, in_force: Business, new: Business | None) -> "ModelOffice":
        tranches = replace(self.new_business, business=new) if self.new_business and new else None
        return replace(self, in_force=in_force, new_business=tranches)

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.earned, len(DATES) - 1, MONTHLY)

    @property
    def net_rate(self) -> float:
        """The level rate that is equivalent to the net returns of the long run."""
        return float(self.economy.discount[-1] ** (-1 / LONG_RUN) - 1)

    def in_force_line(self, name: str) -> Floats:
        line = self.in_force.lines[name].reindex(range(len(DATES)), fill_value=0.0).to_numpy(copy=True)
        # The reserves of business in force were set up in the past.
        line[0] *= name != "profit"
        return np.asarray(line)

    def line(self, name: str) -> Floats:
        return self.in_force_line(name) + (self.new_business.line(name, self.growth) if self.new_business else 0.0)

    def _accumulated(self, opening: float, at_start: Floats, at_end: Floats) -> Floats:
        growth = 1 + self.economy.net_return
        return steps.accumulate(np.array([opening]), (at_start + at_end / growth)[None], growth[None])[0]  # type: ignore[no-any-return]

    @cached_property
    def fund(self) -> Floats:
        """The assets at each date (Bunch 4.3)."""
        return self._accumulated(self.assets, self.line("income_at_start")[:-1], -self.line("outgo_at_end")[:-1])

    def estate(self, reserve: str = "bonus_reserve") -> Floats:
        return self.fund - self.line(reserve)

    @property
    def estate_from_profits(self) -> Floats:
        """The other route to the Estate: its own interest, and each policy's strain and profits (Bunch 4.5)."""
        profit = self.line("profit")
        opening = self.assets - self.in_force_line("bonus_reserve")[0] + profit[0]
        return self._accumulated(opening, np.zeros(len(profit) - 1), profit[1:])

    def years_to_insolvency(self, reserve: str = "bonus_reserve") -> float:
        """To the first month with a negative Estate, rounded up. NaN if there is none in the long run."""
        return years_to_deficit(self.estate(reserve))

    def accounts(self, years: int) -> pd.DataFrame:
        lines = pd.DataFrame({name: self.line(name) for name in LINES})
        accounts = (
            yearly_accounts(lines, self.fund, self.economy)
            .iloc[: years + 1]
            .assign(assets=self.fund[::MONTHLY][: years + 1])
        )
        accounts["estate"] = accounts["assets"] - accounts["bonus_reserve"]
        accounts["statutory_estate"] = accounts["assets"] - accounts["statutory_reserve"]
        return accounts


def years_to_deficit(estate: Floats) -> float:
    return math.ceil(np.argmax(estate < 0) / MONTHLY) if (estate < 0).any() else math.nan


def yearly_accounts(lines: pd.DataFrame, invested: Floats, economy: Economy) -> pd.DataFrame:
    """The revenue account of each year and the balances at its end, with `invested` earning the economy's return."""
    exposed = (invested + lines["income_at_start"].to_numpy())[:-1]
    months = lines.iloc[:-1][list(FLOWS)].assign(interest=exposed * economy.gross_return)
    months["tax"] = months["interest"] - exposed * economy.net_return - months["relief"]
    flows = months.groupby(np.arange(len(months)) // MONTHLY + 1).sum()
    profit = lines["profit"].groupby(-(-np.arange(len(lines)) // MONTHLY)).sum()
    balances = lines.iloc[::MONTHLY][["policies", "bonus_reserve", "statutory_reserve", "margin"]]
    shown: Sequence[str] = ("premiums", "interest", "claims", "expenses", "tax", "transfers", "to_units")
    accounts = flows[list(shown)].reindex(profit.index).join(balances.reset_index(drop=True)).assign(profit=profit)
    return accounts.rename_axis("year").reset_index()


def sustainable_growth(office: ModelOffice, reserve: str = "bonus_reserve") -> float:
    """The highest growth in numbers that keeps the Estate from falling below nil in the long run.

    NaN if none of GROWTH_TRIED does, and infinite if the highest of them does.
    """

    def least_estate(growth: float) -> float:
        return float((replace(office, growth=growth).estate(reserve) * office.economy.discount).min())

    # Profitable business may fail by growing too slowly as well as too fast, so the search comes down from the top.
    for number, growth in reversed(list(enumerate(GROWTH_TRIED))):
        if least_estate(growth) >= 0:
            last = number == len(GROWTH_TRIED) - 1
            return math.inf if last else root(least_estate, growth, GROWTH_TRIED[number + 1])
    return math.nan
