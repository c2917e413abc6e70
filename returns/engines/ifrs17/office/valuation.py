"""Values a set of policies by group: the cash flows, the risk adjustment and the time value of guarantees."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from returns import workers
from returns.engines.ifrs17.guarantees import GuaranteeCosts, time_values
from returns.engines.ifrs17.office.amounts import Attributable, PolicyAmounts
from returns.engines.ifrs17.office.estimates import Estimates
from returns.engines.ifrs17.office.footing import Footing, with_policies
from returns.engines.ifrs17.office.projected import Parts, Projected, attributable, project_parts
from returns.engines.ifrs17.office.time_value import Balances, TimeValue
from returns.engines.ifrs17.risk_adjustment import Ceded, RiskAdjustment, Risks
from returns.errors import InputError
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS
from returns.model.office import YearEnd
from returns.model.vocabulary import Floats
from returns.projection.engine import Projection
from returns.projection.runner import Lines, gather


@dataclass(frozen=True)
class InForce:
    """`risk` is at the office's own cost of capital. `risks` is kept for new business to be diversified with."""

    estimates: Estimates
    risk: RiskAdjustment
    risks: Risks
    guarantees: GuaranteeCosts


def only(year_end: YearEnd, kept: np.ndarray) -> YearEnd:
    return year_end if kept.all() else with_policies(year_end, year_end.portfolio.frame[kept])


def _insured(year_end: YearEnd, parts: Parts) -> tuple[YearEnd, "pd.Categorical[str]"]:
    """The policies within the standard, each labelled with the place of its part."""
    within = np.array([part.group != INVESTMENT_CONTRACTS for part in parts.names] + [False])[parts.codes]
    labels = pd.Categorical.from_codes(parts.codes[within], pd.Index(map(str, range(len(parts.names)))))
    return only(year_end, within), labels


def _by_part(parts: Parts, gross: Mapping[str, Floats], ceded: Mapping[Ceded, Floats]) -> Balances:
    issued = {("", parts.names[int(label)]): each for label, each in gross.items()}
    return issued | {(key.treaty, parts.names[int(key.group)]): each for key, each in ceded.items()}


def _cost_of_capital(footing: Footing, at_unit_cost: RiskAdjustment) -> float:
    """That which gives the risk adjustment stated, if one is."""
    terms = footing.given.terms
    stated = terms.opening_risk_adjustment if footing.is_opening else terms.risk_adjustment
    if stated is None or (not len(footing.policies) and not stated):
        return terms.opening_cost_of_capital if footing.is_opening else terms.cost_of_capital
    if stated and at_unit_cost.total <= 0:
        raise InputError("The policies have no life risk by which to share the risk adjustment stated. Remove it.")
    return stated / at_unit_cost.total if stated else 0.0


def value_in_force(footing: Footing, parts: Parts, *, with_claims: bool = False) -> InForce:
    year_end, assumptions, given = footing.year_end, footing.assumptions, footing.given
    task = f"Projecting the {'opening' if footing.is_opening else 'closing'} policies"
    projected = project_parts(year_end, assumptions, parts, given.terms, task, with_claims=with_claims)
    insured, labels = _insured(year_end, parts)
    risks = Risks.of(insured, assumptions, footing.risk_basis, labels)
    capital, time_value = risks.by_group(labels), TimeValue(footing, projected)
    cost = _cost_of_capital(footing, capital)
    estimates = Estimates(
        given,
        footing.time,
        projected,
        _by_part(parts, capital.gross, capital.ceded),
        cost,
        time_value.balances,
    )
    risk = replace(
        capital,
        gross={parts.names[int(label)].group: cost * each for label, each in capital.gross.items()},
        ceded={Ceded(treaty, parts.names[int(at)].group): cost * each for (treaty, at), each in capital.ceded.items()},
    )
    del insured
    workers.give_back_memory()
    return InForce(estimates, risk, risks, time_value.costs)


def _present_values(shares: Attributable, projection: Projection) -> tuple[Lines, Lines]:
    return {"pv": PolicyAmounts(projection, shares).present_value}, {}


@dataclass(frozen=True)
class NewValuation:
    """Policies that are each valued alone, so that new ones can be tested. `insured` marks those in the standard."""

    footing: Footing
    year_end: YearEnd
    insured: np.ndarray
    cost_of_capital: float
    guarantees: GuaranteeCosts
    risks: Risks
    fulfilment: Floats
    risk_adjustment: Floats

    @classmethod
    def of(
        cls, footing: Footing, year_end: YearEnd, insured: np.ndarray, cost: float, alongside: InForce | None = None
    ) -> "NewValuation":
        """`alongside` is the business in force, whose risks they share and whose rate of time value they take."""
        guarantees = alongside.guarantees if alongside else GuaranteeCosts()
        within, assumptions = only(year_end, insured), footing.assumptions
        fulfilment, risk = np.zeros((2, len(insured)))
        risks = Risks.of(within, assumptions, footing.risk_basis, alongside=alongside.risks if alongside else None)
        if insured.any():
            summary = partial(_present_values, attributable(footing.given.terms))
            pv = gather(within, assumptions, summary, "Testing new contracts")[0]["pv"].to_numpy()
            options = time_values(within, assumptions, np.zeros(len(pv)), guarantees).by_policy
            risk[insured] = cost * risks.by_policy
            fulfilment[insured] = pv + options + risk[insured]
        return cls(footing, year_end, insured, cost, guarantees, risks, fulfilment, risk)

    def balances(self, parts: Parts, projected: Projected) -> Estimates:
        labels = pd.Categorical.from_codes(parts.codes[self.insured], pd.Index(map(str, range(len(parts.names)))))
        capital, footing = self.risks.by_group(labels), self.footing
        options = time_values(only(self.year_end, self.insured), footing.assumptions, labels, self.guarantees)
        return Estimates(
            footing.given,
            footing.time,
            projected,
            _by_part(parts, capital.gross, capital.ceded),
            self.cost_of_capital,
            _by_part(parts, options.gross, options.ceded),
        )
