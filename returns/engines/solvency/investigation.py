"""Everything that `solvency` reports: this year's assessment, its sensitivities, and the year's movement."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from returns.engines.solvency.assessment import BASIC_CURVE, Assessed, assess
from returns.engines.solvency.guarantees import Guarantees, value_guarantees
from returns.engines.solvency.movement import movement
from returns.engines.solvency.position import Position
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.sensitivities import Sensitivity, market_states, sensitivities
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.scenarios import MarketState, ScenarioFile, ScenarioPlan
from returns.model.vocabulary import MONTHLY


def _guarantees(position: Position, plan: ScenarioPlan | None, states: dict[str, MarketState]) -> Guarantees:
    if position.curves.volatility_adjustment:
        states = states | {BASIC_CURVE: MarketState(position.curves.basic.rates)}
    return value_guarantees(position, plan, states)


def assess_alone(position: Position) -> Assessment:
    """With no sensitivities, and so without the time value in their states of the markets."""
    return assess(position, _guarantees(position, position.given.scenarios, {})).assessment


@dataclass(frozen=True)
class LastYear:
    assessment: Assessment
    movement: pd.DataFrame
    warnings: list[str]


@dataclass(frozen=True)
class Investigation:
    given: SolvencyInput

    @cached_property
    def position(self) -> Position:
        return Position.closing(self.given)

    @cached_property
    def guarantees(self) -> Guarantees:
        plan = self.given.scenarios
        return _guarantees(self.position, plan, market_states(self.position) if plan else {})

    @cached_property
    def assessed(self) -> Assessed:
        return assess(self.position, self.guarantees)

    @property
    def assessment(self) -> Assessment:
        return self.assessed.assessment

    @cached_property
    def sensitivities(self) -> pd.DataFrame | None:
        if self.assessment.own_funds is None:
            return None
        table = pd.DataFrame(
            sensitivities(self.position, self.guarantees, self.assessment), columns=Sensitivity._fields
        )
        return table.assign(ratio=table["own_funds"] / table["scr"])

    @cached_property
    def last_year(self) -> LastYear | None:
        """It is assessed afresh, from the opening policies, assets and curve."""
        books = self.position.books
        if self.assessment.own_funds is None or books is None or books.ledger is None:
            return None
        if (opening := Position.opening(self.given)) is None:
            return None
        plan = self.given.scenarios
        # A file's scenarios are of this year's date.
        guarantees = _guarantees(opening, None if plan and isinstance(plan.source, ScenarioFile) else plan, {})
        before = assess(opening, guarantees).assessment
        warnings = []
        if any(self.guarantees.direct.values()) and not guarantees.direct:
            warnings.append(
                "Last year's own funds have no time value of guarantees, so the whole of this year's shows as a "
                "movement. Give opening_time_value on the solvency_funds sheet."
            )
        assert opening.year_end.date and books.date
        months = max(round((books.date - opening.year_end.date).days / 365.25 * MONTHLY), 1)
        steps = movement(opening, before, self.position, self.assessment, months)
        return LastYear(replace(before, policies=before.policies[:0]), steps, warnings)
