"""The time value of the guarantees in force, from lines that are already added up by group.

As in `guarantees`, it is in proportion to the value of the claims to come, each taken at its step's start.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from returns.engines.ifrs17.guarantees import ClassTotals, GuaranteeCosts, guarantee_costs
from returns.engines.ifrs17.office.estimates import cash_flows, yearly
from returns.engines.ifrs17.office.footing import Footing
from returns.engines.ifrs17.office.projected import Cell, Part, Projected
from returns.engines.solvency.liabilities import added
from returns.errors import InputError, Problem
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS
from returns.model.vocabulary import Floats
from returns.projection.economy import Economy

Balances = dict[tuple[str, Part], Floats]
"""By treaty, which is blank for contracts issued, and part."""


@dataclass(frozen=True)
class TimeValue:
    footing: Footing
    projected: Projected

    @cached_property
    def _stated(self) -> dict[str, float]:
        classes, is_opening = self.footing.given.terms.classes, self.footing.is_opening
        amounts = {name: each.opening_time_value if is_opening else each.time_value for name, each in classes.items()}
        return {name: amount for name, amount in amounts.items() if amount is not None}

    @cached_property
    def _claims(self) -> dict[Cell, Floats]:
        """Their value at the start of each year, for the classes that may have a time value.

        A treaty on risk premiums has no share in it.
        """
        footing, per_year, found = self.footing, self.footing.experience.per_year, {}
        original = {cell: each.benefits for cell, each in self.projected.held.items() if not each.risk_premiums.any()}
        for cell, lines in ({cell: each.benefits for cell, each in self.projected.issued.items()} | original).items():
            may_have = cell.name in self._stated or footing.year_end.products[cell.name].with_profits
            if may_have and cell.part.group != INVESTMENT_CONTRACTS:
                claims = lines.early_claims + lines.late_claims
                discount = Economy(footing.assumptions.experience[cell.name], len(claims), per_year).discount[:-1]
                to_come = yearly(claims * discount, per_year)[::-1].cumsum()[::-1]
                found[cell] = np.append(to_come / discount[::per_year], 0.0)
        return found

    @cached_property
    def _totals(self) -> dict[str, ClassTotals]:
        footing = self.footing
        totals = dict.fromkeys(footing.year_end.products, ClassTotals(0.0, 0.0, 0.0))
        for cell, claims in self._claims.items():
            own = ClassTotals(0.0, 0.0, claims[0])
            if not cell.treaty:
                flows = cash_flows(self.projected.issued[cell], footing.time, footing.experience.per_year)
                value = float(flows.net @ footing.curve(cell.name).discount(footing.time, flows.time))
                own = ClassTotals(value + self.projected.unattributable[cell], claims[0], 0.0)
            totals[cell.name] = added(totals[cell.name], own)
        return totals

    @cached_property
    def costs(self) -> GuaranteeCosts:
        """What is stated for a class takes the place of solvency's. A treaty on original terms takes its share."""
        footing, stated = self.footing, self._stated
        for name in (name for name, amount in stated.items() if amount and self._totals[name].claims <= 0):
            date = "opening" if footing.is_opening else "valuation"
            message = f'class "{name}" has no insurance contracts at the {date} date. Give 0 for that time value.'
            raise InputError(Problem(message, footing.given.terms.classes[name].origin))
        products = {name: each for name, each in footing.year_end.products.items() if name not in stated}
        others, solvency = replace(footing.year_end, products=products), footing.given.solvency
        found = guarantee_costs(
            others, footing.assumptions, {}, solvency, opening=footing.is_opening, known=self._totals
        )
        rates = {name: amount / self._totals[name].claims if amount else 0.0 for name, amount in stated.items()}
        return replace(found, rates={**found.rates, **rates}, ceded_rates={**found.ceded_rates, **rates})

    @property
    def balances(self) -> Balances:
        found: Balances = {}
        for cell, claims in self._claims.items():
            if rate := (self.costs.ceded_rates if cell.treaty else self.costs.rates).get(cell.name):
                found = added(found, {(cell.treaty, cell.part): rate * claims})
        return found
