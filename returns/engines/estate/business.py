"""A portfolio with its two bases: its monthly totals, and the changes to it that an actuary may try."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from returns.engines.estate.bonus_reserve import LINES, ProfitTest
from returns.engines.statutory.projected_margin import GroupRatios, group_ratios
from returns.model.estate import Investigation
from returns.model.experience import Experience
from returns.model.office import YearEnd
from returns.model.rules import Rules
from returns.model.scale import Scale
from returns.model.vocabulary import MONTHLY, BonusKind, Floats, PolicyType
from returns.projection import runner
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Chunk

Summary = TypeVar("Summary")
Change = Callable[[Experience], Experience]


@dataclass(frozen=True)
class Business:
    """`expected` and `reserving` are by class."""

    year_end: YearEnd
    expected: Mapping[str, Experience]
    reserving: Mapping[str, Experience]
    shareholder_share: float
    rules: Rules
    bought_out: bool = False
    """As in Assumptions."""

    @classmethod
    def of(cls, study: Investigation, year_end: YearEnd) -> "Business":
        own = runner.expected(study.office).experience
        classes = [str(name) for name in year_end.portfolio.frame["class"].unique()]
        earned: dict[str, Any] = {"interest": study.earned.interest, "tax_rate": study.earned.tax_rate}
        expected = {name: replace(own[name], **earned) for name in classes}
        reserving = {name: study.reserving[own[name].name] for name in classes}
        return cls(year_end, expected, reserving, study.office.funds[study.fund].shareholder_share, study.rules)

    @property
    def policies(self) -> pd.DataFrame:
        return self.year_end.portfolio.frame

    def has_simple_bonus(self, name: str) -> bool:
        product, assumed = self.year_end.products.get(name), self.expected[name].bonus_kind
        return (product.kind_of_bonus(assumed) if product else assumed) is BonusKind.SIMPLE

    def tested(self, summarise: Callable[[ProfitTest], Summary]) -> Iterator[tuple[Chunk, Summary]]:
        shares = dict.fromkeys(self.expected, self.shareholder_share)
        assumptions = Assumptions(self.expected, shares, MONTHLY, bought_out=self.bought_out)
        ratios = group_ratios(self.year_end, assumptions, self.rules)
        work = partial(_summary, summarise, self.reserving, self.rules, ratios)
        return runner.project(self.year_end, assumptions, work, "Finding bonus reserves")

    @cached_property
    def _valuation(self) -> tuple[pd.DataFrame, Floats]:
        total, reserves = np.zeros((len(LINES), 1)), np.zeros((len(self.policies), 3))
        for chunk, (lines, opening) in self.tested(_lines_and_reserves):
            total, reserves[chunk.positions] = runner.add_lines(total, lines.T), opening
        return pd.DataFrame(total.T, columns=list(LINES)), reserves

    @property
    def lines(self) -> pd.DataFrame:
        """On the expected basis with the bonus reserve held, one row a month from now."""
        return self._valuation[0]

    @property
    def reserves(self) -> pd.DataFrame:
        """Now, for one policy of each row."""
        reserves = pd.DataFrame(self._valuation[1], columns=["statutory_reserve", "margin", "bonus_reserve"])
        return pd.concat([self.policies[["policy_id", "class", "count"]].reset_index(drop=True), reserves], axis=1)

    @property
    def statutory_lines(self) -> pd.DataFrame:
        """On the reserving basis with no more than the floor held: the losses that the bonus reserve must cover."""
        total = np.zeros((len(LINES), 1))
        for _, lines in replace(self, expected=self.reserving).tested(_lines_at_floor):
            total = runner.add_lines(total, lines.T)
        return pd.DataFrame(total.T, columns=list(LINES))

    def with_policies(self, frame: pd.DataFrame) -> "Business":
        return replace(self, year_end=replace(self.year_end, portfolio=replace(self.year_end.portfolio, frame=frame)))

    def _on_both_bases(self, change: Change) -> "Business":
        return replace(self, expected=_changed(self.expected, change), reserving=_changed(self.reserving, change))

    def with_bonus_added(self, rate: float) -> "Business":
        """The reversionary bonus cannot fall below nil."""
        return self._on_both_bases(lambda each: replace(each, bonus_rate=max(each.bonus_rate + rate, 0.0)))

    def with_terminal_bonus_times(self, factor: float) -> "Business":
        return self._on_both_bases(
            lambda each: replace(
                each, terminal_bonus=each.terminal_bonus.times(factor), maturity_bonus=each.maturity_bonus.times(factor)
            )
        )

    def with_premiums_times(self, factor: float) -> "Business":
        return self.with_policies(self.policies.assign(premium=self.policies["premium"] * factor))

    def with_benefits_times(self, factor: float) -> "Business":
        """By a special bonus on whatever earns bonus: with-profits sums assured and, if compound, their bonuses."""
        policies = self.policies
        compound = [name for name in self.expected if not self.has_simple_bonus(name)]
        earning = policies["sum_assured"] + policies["bonus"].where(policies["class"].isin(compound), 0.0)
        unitised = policies["type"] == PolicyType.UNITISED
        special = (factor - 1) * earning.where(policies["with_profits"] & ~unitised, 0.0)
        units = policies["unit_value"].mask(unitised, factor * policies["unit_value"])
        return self.with_policies(policies.assign(bonus=policies["bonus"] + special, unit_value=units))

    def with_expenses_times(self, factor: float, *, all_that_inflate: bool = False) -> "Business":
        """Expenses per policy and, if asked, any share of premiums that inflates too."""

        def change(each: Experience) -> Experience:
            names = ["initial_per_policy", "renewal_per_policy", "claim_per_policy"]
            names += ["renewal_of_premium"] * (all_that_inflate and each.premium_expenses_inflate)
            scaled = {name: getattr(each.expenses, name) * factor for name in names}
            overheads = replace(each.overheads, per_policy=each.overheads.per_policy * factor)
            return replace(each, expenses=replace(each.expenses, **scaled), overheads=overheads)

        return self if factor == 1 else self._on_both_bases(change)

    def with_reserving_interest_added(self, net_rate: float) -> "Business":
        def change(each: Experience) -> Experience:
            gross = each.interest.rates + net_rate / (1 - each.tax_rate)
            return replace(each, interest=Scale(f"{each.interest} raised", gross))

        return replace(self, reserving=_changed(self.reserving, change))


def _changed(bases: Mapping[str, Experience], change: Change) -> dict[str, Experience]:
    return {name: change(basis) for name, basis in bases.items()}


def _summary(
    summarise: Callable[[ProfitTest], Summary],
    reserving: Mapping[str, Experience],
    rules: Rules,
    ratios: GroupRatios | None,
    expected: Projection,
) -> Summary:
    return summarise(ProfitTest(expected, reserving[expected.product.name], rules, ratios))


def _lines_and_reserves(test: ProfitTest) -> tuple[Floats, Floats]:
    floor = test.floor[:, 0]
    opening = np.column_stack([floor, floor - test.statutory[:, 0], test.bonus_reserve[:, 0]])
    return test.lines(test.bonus_reserve), opening


def _lines_at_floor(test: ProfitTest) -> Floats:
    return test.lines(test.floor)
