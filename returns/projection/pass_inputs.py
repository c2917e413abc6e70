"""Lines up a chunk's policies, benefits and assumptions as the compiled pass takes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from returns.model.accounts import transfer_per_bonus
from returns.model.experience import Experience
from returns.model.scale import NIL, Scale
from returns.model.vocabulary import PAYS_ON_DEATH, Amounts, Floats, PolicyType
from returns.projection.benefits import ConventionalBenefits, LinkedBenefits
from returns.projection.cash_flows import PerPolicy, Policies, Rates, Terms, Totals, project
from returns.projection.economy import Economy
from returns.projection.figures import figure
from returns.projection.formulas import Costs, Lines
from returns.projection.timeline import Timeline, share_due

_NIL, _NO_RATES = figure(0.0), np.zeros(0)


@lru_cache(maxsize=256)
def _a_step(withdrawals: Scale, per_year: int) -> Scale:
    return Scale(withdrawals.name, 1 - (1 - withdrawals.rates) ** (1 / per_year))


class AssetShares(NamedTuple):
    """Each model point's at the valuation date, and their growth in each step."""

    opening: Floats
    growth: Floats


@dataclass(frozen=True)
class PassInputs:
    count: Floats
    benefits: ConventionalBenefits | LinkedBenefits | None
    """With none, only the numbers of policies mean anything."""
    timeline: Timeline
    economy: Economy
    shareholder_share: float
    asset_shares: AssetShares | None

    @property
    def experience(self) -> Experience:
        return self.economy.experience

    def run(self, names: Sequence[str]) -> tuple[Floats, Totals]:
        """The lines named, and the totals."""
        policies, steps = self.timeline.shape
        numbers = np.array([Lines._fields.index(name) for name in names], np.int64)
        kept, totals = np.zeros((len(names), policies, steps)), Totals(*np.zeros((len(Totals._fields), policies)))
        working, spare = np.zeros((len(Lines._fields), steps)), np.zeros((2, steps))
        assumed = self._policies(), self._per_policy(), self._rates(), self._costs(), self._terms()
        project(*assumed, numbers, kept, totals, Lines(*working), working, spare)
        return kept, totals

    def _policies(self) -> Policies:
        timeline, policy = self.timeline, self.timeline.policy

        def each(amounts: Amounts) -> Floats:
            return figure(amounts).ravel()

        return Policies(
            each(self.count),
            *timeline.span,
            premium=each(policy.premium),
            premium_period=timeline.period(policy.frequency),
            premiums_stop=timeline.premiums_stop.ravel(),
            sum_assured=each(policy.sum_assured),
            retained=each(1 - policy.reinsured),
            opening_asset_share=each(self.asset_shares.opening if self.asset_shares else 0.0),
        )

    def _per_policy(self) -> PerPolicy:
        experience, benefits, policy = self.experience, self.benefits, self.timeline.policy
        if benefits is None:
            return PerPolicy(*[_NIL] * len(PerPolicy._fields))
        on_books_at_start, on_books_at_end = self.timeline.policies_per_unit(experience.mortality)
        after_vesting: Amounts = 0.0
        bonus_on_surrender: Amounts = 0.0
        bonus_at_term: Amounts = 0.0
        if isinstance(benefits, ConventionalBenefits):
            after_vesting = benefits.factors.expenses_after_vesting(experience.expenses)
            if policy.with_profits:
                bonus_at_term = benefits.factors.at_term
                bonus_on_surrender = benefits.surrender_bonus_factor if experience.terminal_bonus else 0.0
        return PerPolicy(
            initial_expense=figure(experience.expenses.at_outset(policy.premium, policy.sum_assured)),
            renewal_expense=figure(experience.expenses.renewal_per_policy),
            expense_after_vesting=figure(after_vesting),
            on_books_at_start=figure(on_books_at_start),
            on_books_at_end=figure(on_books_at_end),
            on_death=figure(benefits.on_death),
            # Surrender values may need the reserves, which a projection with no withdrawals can do without.
            on_surrender=figure(benefits.on_surrender) if experience.withdrawals else _NIL,
            on_maturity=figure(benefits.on_maturity),
            annuity_at_start=figure(benefits.annuity_payments[0]),
            annuity_at_end=figure(benefits.annuity_payments[1]),
            cost_of_bonus=figure(benefits.cost_of_bonus),
            bonus_on_surrender=figure(bonus_on_surrender),
            bonus_at_term=figure(bonus_at_term),
        )

    def _rates(self) -> Rates:
        timeline, experience, economy = self.timeline, self.experience, self.economy
        withdrawals = NIL if timeline.policy.type is PolicyType.ANNUITY else experience.withdrawals
        bonuses = (experience.terminal_bonus, experience.maturity_bonus, experience.asset_share_paid)
        return Rates(
            timeline.survival(experience.mortality),
            figure(self.asset_shares.growth) if self.asset_shares else _NIL,
            economy.prices,
            economy.discount,
            economy.expense_relief if experience.expense_relief else _NO_RATES,
            share_due(timeline.per_year),
            timeline.by_duration(_a_step(withdrawals, timeline.per_year)),
            timeline.by_duration(experience.commission),
            *(timeline.by_duration(scale) if timeline.policy.with_profits else _NO_RATES for scale in bonuses),
        )

    def _costs(self) -> Costs:
        expenses = self.experience.expenses
        return Costs(
            renewal_of_premium=float(expenses.renewal_of_premium),
            premium_expenses_inflate=bool(self.experience.premium_expenses_inflate),
            renewal_of_benefit=float(expenses.renewal_of_benefit),
            claim_per_policy=float(expenses.claim_per_policy),
            claim_of_benefit=float(expenses.claim_of_benefit),
            renewal_from=int(expenses.renewal_from_year - 1) * self.timeline.per_year,
        )

    def _terms(self) -> Terms:
        experience, policy = self.experience, self.timeline.policy
        return Terms(
            per_year=self.timeline.per_year,
            deaths_first=bool(experience.deaths_first),
            deaths_at_start=bool(experience.claims_at_start),
            covers_death=policy.type in (*PAYS_ON_DEATH, PolicyType.UNIT_LINKED),
            pays_annuity=policy.type is PolicyType.ANNUITY,
            with_profits=bool(policy.with_profits and self.benefits),
            pays_asset_share=bool(experience.asset_share_paid),
            follows_asset_share=self.asset_shares is not None,
            has_relief=bool(experience.expense_relief),
            shareholder_share=float(self.shareholder_share),
            transfer_per_bonus=float(transfer_per_bonus(self.shareholder_share)),
        )
