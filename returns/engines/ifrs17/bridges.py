"""From IFRS 17 equity to the embedded value, and to Solvency own funds.

Each step is a figure of one of the two methods, or the difference between two revaluations. The first revaluation is
not taken from the measurement, nor the last from the other method, so a bridge arrives only if both agree with them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from returns.engines.ifrs17.bridge_values import ByFund, Revalued, as_for_embedded_value, as_for_solvency, on_rates_of
from returns.engines.ifrs17.office.footing import Footing
from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.profit import interest
from returns.engines.solvency import position as solvency
from returns.engines.solvency.movement import beyond_the_best_estimate
from returns.engines.solvency.results import Assessment
from returns.model.accounts import SHAREHOLDERS
from returns.model.ifrs17.terms import OfficeInput
from returns.projection.runner import Assumptions

_MEASURED = "the IFRS 17 balance sheet"
_EMBEDDED = "the embedded value, as on Form P3 of the profit report"
_ASSESSED = "the solvency assessment"
_ON_MEASURED_FOOTING = "the policies, projected as for IFRS 17 but with every expense"


class Step(NamedTuple):
    """One amount within a line of a bridge, with what it adds to the total."""

    step: str
    label: str
    amount: float
    origin: str


@dataclass(frozen=True)
class Bridges:
    given: OfficeInput
    year: OfficeYear

    @cached_property
    def _footing(self) -> Footing:
        return Footing.of(self.given)

    @cached_property
    def _measured(self) -> Revalued:
        return on_rates_of(self._footing.assumptions, self._footing, self.year.members)

    def _from_equity(self) -> Iterator[Step]:
        """To the net assets less every policy's cash flows, with all their expenses, on the IFRS 17 curves."""
        for fund, held in self.year.closing.items():
            amounts = {
                "equity": held.equity,
                "csm": held.csm,
                "risk adjustment": held.risk_adjustment,
                "estate": held.estate,
                "unattributable": -held.unattributable_expenses,
                "time value": held.time_value,
                "default": held.expected_default,
                "investment contracts": held.investment_contracts,
            }
            yield from (Step(step, f"{fund}: under IFRS 17", amount, _MEASURED) for step, amount in amounts.items())
            yield Step("rates", f"{fund}: reinsurance discounted after tax", held.tax_on_treaties, _MEASURED)
            if held.on_groups_curves:
                yield Step("rates", f"{fund}: policies on another class's curve", held.on_groups_curves, _MEASURED)
        for name, each in self.year.carried.items():
            if incurred := each.standing.balances.incurred_claims:
                yield Step("incurred claims", name, incurred, _MEASURED)
        for fund, value in self._measured.investment_contracts.items():
            yield Step("investment contracts", f"{fund}: less their cash flows", -value, _ON_MEASURED_FOOTING)

    def _revaluations(self, rates: Assumptions, values: ByFund, method: str) -> Iterator[Step]:
        """To the other method's `values`: first its rates, and then all else that differs."""
        on_rates = on_rates_of(rates, self._footing, self.year.members)
        midway = f"the policies, projected as for IFRS 17 but on the rates for {method}"
        for fund, value in values.items():
            yield Step("rates", f"{fund}: on the IFRS 17 curves", self._measured.total(fund), _ON_MEASURED_FOOTING)
            yield Step("rates", f"{fund}: less on the rates for {method}", -on_rates.total(fund), midway)
            yield Step("boundaries", f"{fund}: cash flows as for IFRS 17", on_rates.total(fund), midway)
            yield Step(
                "boundaries", f"{fund}: less those for {method}", -value, f"the policies, projected for {method}"
            )

    def to_embedded_value(self, position: interest.Position, expected: Assumptions) -> list[Step]:
        office = self.given.office
        values = as_for_embedded_value(office.closing, expected, office.profit_basis)
        steps = [*self._from_equity(), *self._revaluations(expected, values, "the embedded value")]
        with_profits = position.classes[position.classes["with_profits"] == "yes"]
        with_bonuses = with_profits.groupby("fund")["transfers_at_earned_rate"].sum()
        for fund, own in position.funds.to_dict("index").items():
            name, held = str(fund), self.year.closing[str(fund)]
            left = held.assets - held.creditors + own["timing"] - values.get(name, 0.0)
            amounts = {
                "timing": own["timing"],
                # Transfers that go with bonuses are the shareholders' alone. The rest is shared.
                "policyholders": -(1 - own["share"]) * (left - with_bonuses.get(name, 0.0)),
                "risk discount": own["transfers_at_risk_rate"] - own["transfers_at_earned_rate"],
                "risk margins": -own["risk_margins"],
                "margin cost": -own["margin_cost"],
                "shortfall": -own["embedded_shortfall"],
                "reported": own["embedded"],
            }
            steps += [Step(step, name, float(amount), _EMBEDDED) for step, amount in amounts.items()]
        return [*steps, Step("reported", SHAREHOLDERS, position.shareholders_fund, "the assets and ledger sheets")]

    def to_own_funds(self, position: solvency.Position, found: Assessment) -> list[Step]:
        assert found.own_funds is not None
        classes, values = found.classes, as_for_solvency(position.year_end, position.assumptions)
        ceded_time_value = classes["recoverable"].sum() - found.policies["recoverable"].sum()
        amounts = {
            "time value": ceded_time_value - classes["time_value"].sum(),
            "default": -classes["expected_default"].sum(),
            **beyond_the_best_estimate(found),
            "reported": found.own_funds.eligible_for_scr.total,
        }
        return [
            *self._from_equity(),
            *self._revaluations(position.assumptions, values, "solvency"),
            *(Step(step, "For solvency", float(amount), _ASSESSED) for step, amount in amounts.items()),
        ]
