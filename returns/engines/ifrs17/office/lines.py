"""A projection's cash flows as IFRS 17 divides them, added up for each set of its policies.

A line has a column for each step, and one more for what is put off from the last. Premiums, commission and running
expenses fall at a step's start, and claim expenses and tax at its end.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from returns.actuarial.payments import TIME_TOLERANCE
from returns.engines.ifrs17.office.amounts import PolicyAmounts
from returns.engines.profit.values import minimum_actuarial_reserve
from returns.lazy import cached_property
from returns.model.vocabulary import MONTHLY, Amounts, Floats
from returns.projection.benefits import END, START
from returns.projection.economy import Economy
from returns.projection.engine import Projection


class Benefits(NamedTuple):
    """Claims include their investment component."""

    early_claims: Floats
    late_claims: Floats
    early_investment: Floats
    late_investment: Floats
    units: Floats
    deferred_units: Floats
    """Annuities a year that are still deferred, which count as coverage units only by the user's weight."""


class Issued(NamedTuple):
    """Expenses are those attributable to the portfolio."""

    benefits: Benefits
    premiums: Floats
    initial_commission: Floats
    initial_expenses: Floats
    renewal_commission: Floats
    renewal_expenses: Floats
    claim_expenses: Floats
    tax: Floats
    """On the return that the liability earns, less the relief on expenses (B65(m))."""
    unattributable: Floats
    """Overheads."""
    backing_return: Floats
    """On the units or, with none, on assets equal to the present value."""


class Held(NamedTuple):
    """What a treaty is paid, and pays."""

    benefits: Benefits
    premiums: Floats
    risk_premiums: Floats
    commission: Floats
    tax: Floats
    """On the return that its value would earn. It is no cash flow of the treaty's, and serves only the bridges."""


@dataclass(frozen=True)
class Totals:
    """`members` has a row for each set, with 1 for each of its policies. `economy` is that of the discount rates."""

    amounts: PolicyAmounts
    members: Floats
    economy: Economy
    as_booked: bool = True
    """Whether each year has just what the books would, or else what the projection's own steps have."""

    @property
    def _projection(self) -> Projection:
        return self.amounts.projection

    def _of(self, line: Amounts, shares: Amounts = 1.0) -> Floats:
        total = np.zeros((len(self.members), self._projection.now.steps + 1))
        if np.ndim(line) and np.any(shares):
            total[:, START] = (self.members * np.ravel(shares)) @ line
        return total

    @cached_property
    def _moved_on(self) -> Floats:
        """1 for a policy whose monthly dates are each a little later than the steps take them to be."""
        timeline = self._projection.now
        is_later = timeline.first > (timeline.policy.duration + TIME_TOLERANCE) * timeline.per_year
        return np.asarray(is_later & (self.as_booked and timeline.per_year == MONTHLY), float)

    def _put_off(self, line: Amounts, shares: Amounts) -> Floats:
        """What the steps put at the very end of a year, though it is paid just after, and booked in the next."""
        total = self._of(line, shares * self._moved_on)
        return np.where(np.arange(total.shape[1]) % MONTHLY == MONTHLY - 1, total, 0.0)

    def _benefits(self, shares: Amounts = 1.0) -> Benefits:
        projection, amounts = self._projection, self.amounts
        early, late = (self._of(line, shares) for line in amounts.claims_by_date)
        on_death, at_start = self._of(amounts.investment_on_death, shares), projection.experience.claims_at_start
        repaid = self._of(projection.surrenders, shares) + self._of(projection.maturities, shares)
        maturities = self._put_off(projection.maturities, shares)
        put_off = maturities + self._put_off(amounts.annuities_in_arrears, shares)
        return Benefits(
            early_claims=early + np.roll(put_off, 1, axis=1),
            late_claims=late - put_off,
            early_investment=on_death * at_start + np.roll(maturities, 1, axis=1),
            late_investment=on_death * (not at_start) + repaid - maturities,
            units=self._of(amounts.coverage_units, shares),
            deferred_units=self._of(amounts.deferred_units, shares),
        )

    @cached_property
    def _has_begun(self) -> Floats:
        return np.asarray(self._of(self.amounts.in_force).cumsum(axis=1) > 0, float)

    def _to_come(self, early: Floats, late: Floats) -> Floats:
        """The present value during each step, after tax, of net outgo at the steps' starts and ends."""
        discount = self.economy.discount
        values = early * discount + late * np.append(discount[END], 0.0)
        return np.asarray(values[:, ::-1].cumsum(axis=1)[:, ::-1] / discount - early)

    def _tax_on(self, invested: Floats) -> Floats:
        return np.asarray(invested * np.append(self.economy.gross_return - self.economy.net_return, 0.0))

    def issued(self) -> Issued:
        has_begun = self._has_begun
        projection, amounts, benefits = self._projection, self.amounts, self._benefits()
        premiums, initial_commission = self._of(projection.premiums), self._of(amounts.initial_commission)
        renewal_commission = self._of(projection.commission) - initial_commission
        initial_expenses = self._of(projection.initial_expenses) * amounts.attributable.acquisition
        unattributable = self._of(amounts.unattributable_overheads)
        renewal_expenses = self._of(projection.renewal_expenses) - unattributable
        claim_expenses = self._of(projection.claim_expenses)
        early_costs = initial_commission + renewal_commission + initial_expenses + renewal_expenses
        relief = (early_costs + claim_expenses) * np.append(projection.economy.expense_relief, 0.0)
        early, late = benefits.early_claims + early_costs - premiums, benefits.late_claims + claim_expenses - relief
        invested = self._to_come(early, late) * has_begun
        tax_on_return = self._tax_on(invested)
        backing = self._linked_backing() if projection.product.is_linked else invested
        return Issued(
            benefits=benefits,
            premiums=premiums,
            initial_commission=initial_commission,
            initial_expenses=initial_expenses,
            renewal_commission=renewal_commission,
            renewal_expenses=renewal_expenses,
            claim_expenses=claim_expenses,
            tax=tax_on_return - relief,
            unattributable=unattributable,
            backing_return=backing * np.append(self.economy.net_return, 0.0) + tax_on_return,
        )

    def _linked_backing(self) -> Floats:
        """The units, and the value of any annuities that they have bought at a guaranteed rate."""
        state, vested = self._projection.first_state, self._projection.in_payment
        units = self._of(self.amounts.units_invested)
        if vested is None:
            return units
        in_payment = vested.held(np.ones((len(state.count), state.timeline.steps + 1))) > 0
        return units + self._of((minimum_actuarial_reserve(vested) * in_payment)[:, START])

    def held(self, alone: Projection) -> Held:
        """`alone` has the policies as if this treaty were the only one."""
        shares, at_start = alone.now.policy.reinsured, alone.experience.claims_at_start
        original, recoveries = self._benefits(shares), self._of(alone.risk_recoveries)
        at_risk = alone.total(lambda state: state.account.in_force * state.ceded.sum_at_risk if state.ceded else 0.0)
        benefits = original._replace(
            early_claims=original.early_claims + recoveries * at_start,
            late_claims=original.late_claims + recoveries * (not at_start),
            units=original.units + self._of(at_risk) / alone.now.per_year,
        )
        premiums, risk_premiums = self._of(self._projection.premiums, shares), self._of(alone.risk_premiums)
        commission = self._of(alone.reinsurance_commission)
        early = benefits.early_claims + commission - premiums - risk_premiums
        tax = self._tax_on(self._to_come(early, benefits.late_claims) * self._has_begun)
        return Held(benefits, premiums, risk_premiums, commission, tax)
