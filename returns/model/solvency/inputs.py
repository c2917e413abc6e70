"""All that an assessment starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

from returns.model.office import Office
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.curves import Curves, InterestRules
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.regime import Parameter, Regime
from returns.model.solvency.scenarios import ScenarioPlan
from returns.model.solvency.terms import Terms


@dataclass(frozen=True)
class SolvencyInput:
    """With only the sheets of a projection, the office has no `books`."""

    office: Office
    regime: Regime
    parameters: Sequence[Parameter]
    """Every one of the regime's, with its status and source."""
    life_rules: LifeRules
    capital_rules: CapitalRules
    market_rules: MarketRules
    interest_rules: InterestRules
    terms: Terms
    curves: Curves
    opening_curves: Curves | None = None
    scenarios: ScenarioPlan | None = None
