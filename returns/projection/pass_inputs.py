"""Lines up a state's policies, benefits and assumptions as the compiled pass takes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from returns.actuarial.expenses import lasting_sum
from returns.model.accounts import transfer_per_bonus
from returns.model.experience import Experience
from returns.model.scale import NIL
from returns.model.vocabulary import HAS_UNITS, PAYS_ON_DEATH, Amounts, Floats, PolicyType
from returns.projection.benefits import START
from returns.projection.cash_flows import Moves, PerPolicy, Policies, Rates, Terms, Totals, project
from returns.projection.figures import figure
from returns.projection.formulas import Costs, Lines
from returns.projection.timeline import a_step, share, share_due
from returns.projection.unit_benefits import UnitBenefits

if TYPE_CHECKING:
    from returns.projection.state import State

_NIL, _NO_RATES = figure(0.0), np.zeros(0)
_NO_BENEFITS = PerPolicy(*[_NIL] * len(PerPolicy._fields))
_SPARE_ROWS = 5


@dataclass(frozen=True)
class PassInputs:
    state: "State"
    asset_growth: Floats | None = None
    """In each step, if asset shares are to be followed."""
    numbers_only: bool = False

    @property
    def experience(self) -> Experience:
        return self.state.experience

    def run(self, names: Sequence[str]) -> tuple[Floats, Totals]:
        """The lines named, and the totals."""
        policies, steps = self.state.timeline.shape
        numbers = np.array([Lines._fields.index(name) for name in names], np.int64)
        kept, totals = np.zeros((len(names), policies, steps)), Totals(*np.zeros((len(Totals._fields), policies)))
        working, spare = np.zeros((len(Lines._fields), steps)), np.zeros((_SPARE_ROWS, steps))
        each = _NO_BENEFITS if self.numbers_only else self.state.whatever_the_returns("per policy", self._per_policy)
        assumed = self._policies(), each, self._rates(), self._moves(), self._costs(), self._terms()
        project(*assumed, numbers, kept, totals, Lines(*working), working, spare)
        return kept, totals

    def _policies(self) -> Policies:
        state, timeline, policy = self.state, self.state.timeline, self.state.timeline.policy

        def each(amounts: Amounts) -> Floats:
            return figure(amounts if np.ndim(amounts) else np.full(len(state.count), amounts)).ravel()

        return Policies(
            each(state.count),
            *timeline.span,
            premium=each(policy.premium),
            premium_period=timeline.period(policy.frequency),
            premiums_stop=timeline.premiums_stop.ravel(),
            sum_assured=each(lasting_sum(policy)),
            retained=each(1 - policy.reinsured),
            opening_asset_share=each(0.0 if self.asset_growth is None else state.opening_asset_shares),
        )

    @property
    def _reduces_surrenders(self) -> bool:
        terms, experience = self.state.product.linked, self.experience
        return bool(terms and terms.mvr_limit and experience.asset_share_paid and experience.withdrawals)

    @property
    def _has_other_expenses(self) -> bool:
        return bool(self.experience.overheads.yearly or self.experience.investment_expenses)

    def _other_expenses(self) -> Amounts:
        state, rate = self.state, self.experience.investment_expenses / self.state.timeline.per_year
        overheads = state.economy.overheads(state.contract.first > 0) if self.experience.overheads.yearly else 0.0
        return overheads + rate * np.maximum(state.reserve_per_policy[:, START], 0.0) if rate else overheads

    def _per_policy(self) -> PerPolicy:
        state, experience, benefits, policy = (
            self.state,
            self.experience,
            self.state.benefits,
            self.state.timeline.policy,
        )
        # Surrender values may need the reserves, which a projection with no withdrawals can do without.
        least = on_surrender = figure(benefits.on_surrender) if experience.withdrawals else _NIL
        if self._reduces_surrenders and isinstance(benefits, UnitBenefits):
            least = figure(benefits.least_on_surrender(experience.asset_share_paid))
        on_maturity, at_term = benefits.on_maturity, benefits.factors.at_term
        paid_at_term: Amounts = 1.0
        after_vesting: Amounts = 0.0
        if state.vesting:
            on_maturity = on_maturity * share(state.vesting.value, np.asarray(at_term))
            at_term, paid_at_term = state.vesting.value, state.vesting.share_paid
        elif policy.vests:
            after_vesting = benefits.factors.expenses_after_vesting(experience.expenses)
        by_scale = policy.with_profits and experience.terminal_bonus
        on_death_too = experience.asset_share_on_death and policy.type is not PolicyType.ANNUITY
        return PerPolicy(
            initial_expense=figure(experience.expenses.at_outset(policy.premium, policy.sum_assured)),
            renewal_expense=figure(experience.expenses.renewal_per_policy),
            other_expenses=figure(self._other_expenses()),
            expense_after_vesting=figure(after_vesting),
            premium_index=figure(benefits.premium_index),
            on_death=figure(benefits.on_death),
            on_surrender=on_surrender,
            least_on_surrender=least,
            on_maturity=figure(on_maturity),
            paid_at_term=figure(paid_at_term),
            annuity_at_start=figure(benefits.annuity_payments[0]),
            annuity_at_end=figure(benefits.annuity_payments[1]),
            treaty_cost=figure(state.ceded.cost) if state.ceded else _NIL,
            treaty_recovery=figure(state.ceded.sum_at_risk) if state.ceded else _NIL,
            cost_of_bonus=figure(benefits.cost_of_bonus),
            earns_terminal_bonus=figure(benefits.earns_terminal_bonus) if policy.with_profits else _NIL,
            guaranteed_beyond_bonus=figure(benefits.guaranteed_beyond_bonus) if by_scale else _NIL,
            asset_share_on_death=figure(np.isinf(policy.term)) if on_death_too else _NIL,
            bonus_on_surrender=figure(benefits.surrender_bonus_factor) if by_scale else _NIL,
            bonus_at_term=figure(at_term),
        )

    def _rates(self) -> Rates:
        state, timeline, experience, economy = self.state, self.state.timeline, self.experience, self.state.economy
        withdrawals = NIL if timeline.policy.type is PolicyType.ANNUITY else experience.withdrawals
        bonuses = (experience.terminal_bonus, experience.maturity_bonus, experience.asset_share_paid)
        return Rates(
            state.survival(experience.mortality),
            _NIL if self.asset_growth is None else figure(self.asset_growth),
            figure(economy.markets.discount if economy.markets else economy.discount),
            economy.prices,
            economy.expense_relief if experience.expense_relief else _NO_RATES,
            share_due(timeline.per_year),
            timeline.by_duration(a_step(withdrawals, timeline.per_year)),
            timeline.by_duration(experience.commission),
            *(timeline.by_duration(scale) if timeline.policy.with_profits else _NO_RATES for scale in bonuses),
        )

    def _moves(self) -> Moves:
        state, arrivals = self.state, self.state.arrivals
        return Moves(
            widowing=figure(sum(state.first_deaths)) if state.first_deaths else _NIL,
            paid_up_rate=figure(state.paid_up.rate) if state.paid_up else _NIL,
            entering=figure(arrivals.entering) if arrivals else _NIL,
            joining=figure(arrivals.joining) if arrivals else _NIL,
            shares_entering=figure(arrivals.shares_entering) if arrivals else _NIL,
            shares_joining=figure(arrivals.shares_joining) if arrivals else _NIL,
        )

    def _costs(self) -> Costs:
        expenses = self.experience.expenses
        return Costs(
            renewal_of_premium=float(expenses.renewal_of_premium),
            premium_expenses_inflate=bool(self.experience.premium_expenses_inflate),
            renewal_of_benefit=float(expenses.renewal_of_benefit),
            claim_per_policy=float(expenses.claim_per_policy),
            claim_of_benefit=float(expenses.claim_of_benefit),
            renewal_from=int(expenses.renewal_from_year - 1) * self.state.timeline.per_year,
        )

    def _terms(self) -> Terms:
        state, experience, policy, flows = (
            self.state,
            self.experience,
            self.state.timeline.policy,
            not self.numbers_only,
        )
        return Terms(
            per_year=state.timeline.per_year,
            deaths_first=bool(experience.deaths_first),
            deaths_at_start=bool(experience.claims_at_start),
            covers_death=policy.type in (*PAYS_ON_DEATH, *HAS_UNITS),
            pays_annuity=policy.type is PolicyType.ANNUITY,
            with_profits=bool(policy.with_profits and flows),
            pays_asset_share=bool(experience.asset_share_paid),
            follows_asset_share=self.asset_growth is not None,
            has_relief=bool(experience.expense_relief),
            has_moves=bool(state.arrivals or state.first_deaths or state.paid_up),
            has_treaties=bool(flows and state.ceded),
            has_other_expenses=self._has_other_expenses,
            premiums_rise=bool(np.any(policy.premium_indexation)),
            reduces_surrenders=self._reduces_surrenders,
            shareholder_share=float(state.shareholder_share),
            transfer_per_bonus=float(transfer_per_bonus(state.shareholder_share)),
        )
