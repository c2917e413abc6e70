"""Why the present value of a group's cash flows moved in a year: interest, then financial changes, then the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter

from returns.engines.ifrs17.values import value
from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate, first
from returns.model.ifrs17.years import NewContracts
from returns.model.vocabulary import Floats

Amounts = Callable[[CashFlows], Floats]
NET: Amounts = attrgetter("net")
OUTGO: Amounts = attrgetter("outgo")
SERVICE: Amounts = attrgetter("service")


@dataclass(frozen=True)
class Outlook:
    """A year's estimates in order, all with the signs of a liability."""

    year: int
    starts: Sequence[NewContracts]
    """The opening estimate and each set of new contracts, with the curve on which it was valued."""
    expected: Estimate
    """Their sum."""
    financial: CashFlows
    """The flows of this year and later, after financial changes alone."""
    closing: Estimate
    curve: Curve
    """Current at the year's end."""

    def at_start(self, amounts: Amounts) -> float:
        return sum(
            value(amounts(each.estimate.flows), each.estimate.flows, each.curve, each.estimate.as_at)
            for each in self.starts
        )

    def at_end(self, amounts: Amounts, flows: CashFlows, curve: Curve) -> float:
        """The value of the flows of later years."""
        later = flows.after(self.year)
        return value(amounts(later), later, curve, self.year)

    def in_year(self, amounts: Amounts, flows: CashFlows) -> float:
        return float(amounts(flows.during(self.year)).sum())

    def unwinding(self, amounts: Amounts) -> float:
        """Interest on each flow's value, until it falls due or the year ends."""
        interest = 0.0
        for start in self.starts:
            flows, curve = start.estimate.flows, start.curve
            growth = 1 / curve.discount(start.estimate.as_at, flows.time.clip(max=self.year))
            interest += value(amounts(flows) * (growth - 1), flows, curve, start.estimate.as_at)
        return interest

    def change_of_rates(self, amounts: Amounts) -> float:
        return sum(
            self.at_end(amounts, each.estimate.flows, self.curve)
            - self.at_end(amounts, each.estimate.flows, each.curve)
            for each in self.starts
        )

    def financial_change(self, amounts: Amounts) -> float:
        before, after = self.expected.flows, self.financial
        this_year = self.in_year(amounts, after) - self.in_year(amounts, before)
        return this_year + self.at_end(amounts, after, self.curve) - self.at_end(amounts, before, self.curve)

    def finance(self, amounts: Amounts) -> float:
        return self.unwinding(amounts) + self.change_of_rates(amounts) + self.financial_change(amounts)

    def other_changes(self, curve: Curve) -> float:
        """In the estimates for later years."""
        return self.at_end(NET, self.closing.flows, curve) - self.at_end(NET, self.financial, curve)

    @property
    def change_in_time_value(self) -> float:
        return first(self.closing.options) - first(self.expected.options)

    @property
    def change_in_default(self) -> float:
        return first(self.closing.default) - first(self.expected.default)

    @property
    def risk_expected_at_end(self) -> float:
        return first(self.expected.risk[1:])

    @property
    def risk_released(self) -> float:
        return first(self.expected.risk) - self.risk_expected_at_end

    @property
    def change_in_risk(self) -> float:
        return first(self.closing.risk) - self.risk_expected_at_end
