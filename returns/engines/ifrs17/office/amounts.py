"""What IFRS 17 needs of each policy that the projection has no line for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from returns.engines.solvency.values import best_estimate
from returns.lazy import cached_property
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection.benefits import END
from returns.projection.engine import Projection
from returns.projection.state import State
from returns.projection.timeline import share
from returns.projection.unit_benefits import UnitBenefits


class Attributable(NamedTuple):
    """The shares of the costs that are directly attributable to a portfolio (B65(e), (l))."""

    overheads: float
    acquisition: float


class Claims(NamedTuple):
    """What one policy of each row would be paid in the coming year."""

    on_death: Floats
    investment_on_death: Floats
    risk_recovery: Floats
    """From all the treaties on risk premiums, on death."""
    on_surrender: Floats
    at_term: Floats


class _InState(NamedTuple):
    """The policies in one state, from a single pass."""

    state: State
    in_force: Floats
    bonus_on_surrender: Amounts = 0.0

    @classmethod
    def of(cls, state: State) -> "_InState":
        names = ("in_force", "bonus_on_surrender") if state.timeline.policy.with_profits else ("in_force",)
        return cls(state, *state.beside_cash_flows(names))

    def investment_on_death(self) -> Amounts:
        """The fund, or the surrender value, within each claim, with the terminal bonus that a surrender gets."""
        benefits, flows = self.state.benefits, self.state.cash_flows
        repayable = benefits.units.value[:, END] if isinstance(benefits, UnitBenefits) else benefits.on_surrender
        if self.state.timeline.policy.type is PolicyType.ANNUITY or not np.any(repayable):
            return 0.0
        bonus = self.bonus_on_surrender
        if self.state.pays_asset_share and not self.state.experience.withdrawals:
            # The projection then has no surrender values, and so takes none off the asset share.
            bonus = np.maximum(bonus - (1 - self.state.shareholder_share) * repayable, 0.0)
        return np.asarray(np.minimum(flows.deaths * (repayable + bonus), flows.death_claims))

    def _amount_in_force(self) -> Floats:
        """The sum or annuity with its bonuses, or the greater of the sum and the fund, for the length of each step."""
        benefits = self.state.benefits
        amount = benefits.on_death if isinstance(benefits, UnitBenefits) else benefits.in_step
        return np.asarray(self.in_force * (amount / self.state.timeline.per_year))

    def coverage_units(self) -> Amounts:
        match self.state.timeline.policy.type:
            case PolicyType.ANNUITY:
                return self.state.cash_flows.annuities_at_start + self.state.cash_flows.annuities_at_end
            case PolicyType.DEFERRED_ANNUITY:
                return 0.0
            case _:
                return self._amount_in_force()

    def deferred_units(self) -> Amounts:
        return self._amount_in_force() if self.state.timeline.policy.type is PolicyType.DEFERRED_ANNUITY else 0.0


@dataclass(frozen=True)
class PolicyAmounts:
    """Each line has a row a policy and a column a step, or is nil."""

    projection: Projection
    attributable: Attributable

    @cached_property
    def _states(self) -> list[_InState]:
        return list(map(_InState.of, self.projection.states))

    def _total(self, line: Callable[[_InState], Amounts]) -> Amounts:
        return reduce(add, map(line, self._states))

    @cached_property
    def in_force(self) -> Amounts:
        """Asked for first, it brings the projection's cash flows with it."""
        return self._total(lambda each: each.in_force)

    @property
    def units_invested(self) -> Amounts:
        """In linked funds, before reinsurance."""
        return self._total(
            lambda each: each.in_force * each.state.units.invested if each.state.product.is_linked else 0.0
        )

    @cached_property
    def claims_by_date(self) -> tuple[Floats, Floats]:
        return self.projection.claims_by_date

    @property
    def annuities_in_arrears(self) -> Amounts:
        return self.projection.annuities_in_arrears if np.ndim(self.projection.annuities) else 0.0

    @cached_property
    def investment_on_death(self) -> Amounts:
        return self._total(_InState.investment_on_death)

    @cached_property
    def coverage_units(self) -> Amounts:
        return self._total(_InState.coverage_units)

    @cached_property
    def deferred_units(self) -> Amounts:
        return self._total(_InState.deferred_units)

    @property
    def initial_commission(self) -> Amounts:
        """What the first year's commission has beyond the last rate of its scale."""
        projection, scale = self.projection, self.projection.experience.commission
        timeline = projection.now
        if timeline.first.min() >= timeline.per_year or len(scale.rates) == 1:
            return 0.0
        excess = np.maximum(timeline.scale(scale) - scale.rates[-1], 0.0)
        return np.asarray(projection.premiums * excess * (timeline.duration < timeline.per_year))

    @cached_property
    def unattributable_overheads(self) -> Amounts:
        projection, left_out = self.projection, 1 - self.attributable.overheads
        if not (left_out and projection.experience.overheads.yearly):
            return 0.0
        overheads = projection.economy.overheads(projection.now.first > 0)
        return np.asarray(left_out * overheads * self.in_force * projection.timeline.covered)

    @property
    def unattributable_value(self) -> Floats:
        """The present value of the expenses that are left out, after their tax relief."""
        projection = self.projection
        left_out = self.unattributable_overheads
        if self.attributable.acquisition < 1:
            left_out = left_out + (1 - self.attributable.acquisition) * projection.initial_expenses
        relief = left_out * projection.economy.expense_relief if np.ndim(left_out) else 0.0
        return projection.present_value(left_out, -relief)

    @property
    def present_value(self) -> Floats:
        return best_estimate(self.projection).direct - self.unattributable_value

    @property
    def claims(self) -> Claims:
        projection, state = self.projection, self.projection.first_state
        year = slice(None, projection.now.per_year)

        def in_year(line: Amounts) -> Floats:
            return np.asarray(np.broadcast_to(line, projection.now.shape)[:, year].sum(axis=1))

        deaths, withdrawals = in_year(projection.deaths), in_year(projection.withdrawals)
        covered = projection.now.covered[:, year]
        usual_value = (np.broadcast_to(state.benefits.on_surrender, projection.now.shape)[:, year] * covered).sum(1)
        return Claims(
            on_death=share(in_year(projection.death_claims), deaths),
            investment_on_death=share(in_year(self.investment_on_death), deaths),
            risk_recovery=share(in_year(projection.risk_recoveries), deaths),
            on_surrender=np.where(
                withdrawals > 0, share(in_year(projection.surrenders), withdrawals), share(usual_value, covered.sum(1))
            ),
            at_term=state.totals.at_term,
        )
