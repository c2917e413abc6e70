"""From a portfolio's projected lines to each group's estimate, with its risk adjustment and time value."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from returns.engines.ifrs17.office.lines import Benefits, Held, Issued
from returns.engines.ifrs17.office.projected import Cell, Part, Projected
from returns.engines.solvency.default import expected_default
from returns.engines.solvency.liabilities import added
from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS, OfficeInput
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.vocabulary import Floats

NONE: Floats = np.zeros(0)


class Key(NamedTuple):
    """A group of contracts issued or, with a `treaty`, the reinsurance of that group."""

    group: str
    treaty: str = ""

    @property
    def name(self) -> str:
        return f"{self.treaty}: {self.group}" if self.treaty else self.group


def key_of(cell: Cell) -> Key:
    return Key(cell.part.group, cell.treaty)


def yearly(line: Floats, per_year: int) -> Floats:
    return np.add.reduceat(line, np.arange(0, len(line), per_year))


def cash_flows(lines: Issued | Held, time: int, per_year: int) -> CashFlows:
    """Commission from a reinsurer comes off its premiums (86(b))."""
    steps, benefits = np.arange(len(lines.premiums)), lines.benefits
    year, start, end = time + 1 + steps // per_year, time + steps / per_year, time + (steps + 1) / per_year
    nil = np.zeros(len(steps))
    if isinstance(lines, Held):
        premiums, acquisition = lines.premiums + lines.risk_premiums - lines.commission, nil
        early_expenses = late_expenses = nil
    else:
        premiums, acquisition = lines.premiums, lines.initial_commission + lines.initial_expenses
        early_expenses = lines.renewal_commission + lines.renewal_expenses
        late_expenses = lines.claim_expenses + lines.tax
    early = CashFlows(
        year, start, premiums, acquisition, benefits.early_claims, benefits.early_investment, early_expenses
    )
    return early + CashFlows(year, end, nil, nil, benefits.late_claims, benefits.late_investment, late_expenses)


def values_by_year(amounts: Floats, flows: CashFlows, curve: Curve, time: int) -> Floats:
    """At a year's end and at each later one, the value of what is still to come. The last is nil."""
    in_each_year = np.bincount(flows.year - time - 1, amounts * curve.discount(time, flows.time))
    to_come = np.append(in_each_year[::-1].cumsum()[::-1], 0.0)
    return np.asarray(to_come / curve.discount(time, time + np.arange(len(to_come))))


def default_by_year(flows: CashFlows, curve: Curve, time: int, probability: float, rules: CapitalRules) -> Floats:
    """The allowance for a reinsurer's default (63), by solvency's shortcut, at the start of each year."""
    values = values_by_year(flows.net, flows, curve, time)
    terms = values_by_year(flows.net * flows.time, flows, curve, time) - values * (time + np.arange(len(values)))
    a_year = [float(curve.discount(time + k, time + k + 1)) for k in range(len(values))]
    return np.array(
        [
            expected_default(value, term * v / value, probability, rules) if value > 0 else 0.0
            for value, term, v in zip(values, terms, a_year, strict=True)
        ]
    )


@dataclass(frozen=True)
class Estimates:
    """Of a portfolio at one date. The balances are by treaty, which is blank for contracts issued, and part."""

    given: OfficeInput
    time: int
    projected: Projected
    capital: Mapping[tuple[str, Part], Floats] = field(default_factory=dict)
    """The present value of the capital to be held in all later years: the risk adjustment at a cost of 1."""
    cost_of_capital: float = 0.0
    options: Mapping[tuple[str, Part], Floats] = field(default_factory=dict)

    @property
    def per_year(self) -> int:
        return self.given.office.steps_a_year

    @cached_property
    def cells(self) -> dict[Key, dict[Cell, Issued | Held]]:
        """Investment contracts are left out."""
        found: dict[Key, dict[Cell, Issued | Held]] = defaultdict(dict)
        both: dict[Cell, Issued | Held] = {**self.projected.issued, **self.projected.held}
        for cell, lines in both.items():
            if cell.part.group != INVESTMENT_CONTRACTS:
                found[key_of(cell)][cell] = lines
        return dict(found)

    def parts(self, key: Key) -> list[Part]:
        return sorted({cell.part for cell in self.cells.get(key, ())})

    def flows(self, cells: Iterable[Issued | Held]) -> CashFlows:
        return cash_flows(reduce(added, cells), self.time, self.per_year)

    def _units(self, cells: Mapping[Cell, Benefits]) -> Floats:
        """If they would all take cash, and so have no annuity to count, the years of deferment serve."""

        def total(least_weight: float) -> Floats:
            weights = {cell: self.given.terms.classes[cell.name].deferment_weight or least_weight for cell in cells}
            units = reduce(added, (each.units + weights[cell] * each.deferred_units for cell, each in cells.items()))
            return yearly(units, self.per_year)

        return units if (units := total(0.0)).any() else total(1.0)

    def estimate(self, key: Key, part: Part) -> Estimate:
        """Before any allowance for default."""
        own = {cell: lines for cell, lines in self.cells[key].items() if cell.part == part}
        return Estimate(
            as_at=self.time + part.step / self.per_year,
            flows=self.flows(own.values()),
            units=self._units({cell: lines.benefits for cell, lines in own.items()}),
            risk=self.cost_of_capital * self.capital.get((key.treaty, part), NONE),
            options=self.options.get((key.treaty, part), NONE),
        )

    def estimates(self, key: Key, curve: Curve, default_probability: float = 0.0) -> list[Estimate]:
        """One for the contracts in force, or one for each month's new contracts."""
        found = [self.estimate(key, part) for part in self.parts(key)]
        if not default_probability:
            return found
        rules = self.given.solvency.capital_rules
        return [
            replace(each, default=default_by_year(each.flows, curve, self.time, default_probability, rules))
            for each in found
        ]

    def by_year(self, key: Key, line: str, classes: Iterable[str] | None = None) -> Floats:
        """One of a group's lines, in total for each year."""
        own = self.cells.get(key, {}).items()
        lines = [getattr(each, line) for cell, each in own if classes is None or cell.name in classes]
        return yearly(reduce(added, lines), self.per_year) if lines else NONE
