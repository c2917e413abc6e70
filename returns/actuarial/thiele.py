"""Thiele's equation: the policy value when everything is paid continuously and claims at the moment of death."""

import numpy as np

from returns.actuarial.contract import Contract
from returns.actuarial.rates import force_of_mortality
from returns.actuarial.recursion import DEATH_BENEFITS, DeathBenefit, OnDeath
from returns.model.vocabulary import Floats

# The force of mortality is infinite at the very end of a table, so the closing year is entered just short of it.
_CLOSING_YEAR_END = 1 - 1e-8


def thiele_value(contract: Contract, death_benefit: DeathBenefit = DEATH_BENEFITS[OnDeath.SUM_ASSURED]) -> float:
    """Solve dV/dt = δV + P - e - μ(S - V) backwards from the end of the policy to its duration."""
    value = contract.initial_expense
    for lives, weight, expense_weight in zip(contract.rates, contract.weights, contract.expense_weights, strict=True):
        if weight:
            value += weight * _solve(contract, lives, death_benefit, expense_weight / weight)
    return value


def _solve(contract: Contract, lives: tuple[Floats, ...], death_benefit: DeathBenefit, policies: float) -> float:
    from scipy.integrate import solve_ivp

    expenses, loaded = contract.expenses, 1 + contract.expenses.claim_of_benefit

    def slopes(part: float, state: Floats, year: int) -> list[float]:
        """The rates of change of the policy value, and of the guaranteed annuity payments still to come."""
        value, guarantee = state
        time, force, guaranteed = contract.years[year] + part, contract.force[year], contract.guaranteed[year]
        mu = sum(force_of_mortality(q[year], part, contract.assumption) for q in lives)
        renewals = expenses.renewal_of_premium * contract.premium[year] + contract.renewal_expense(time, year, policies)
        income = contract.premium[year] - contract.renewing[year] * renewals - contract.annuity[year] * loaded
        claim = (death_benefit(contract.death_benefit[year], value) + guaranteed * guarantee) * loaded
        strain = claim + contract.death_expense(time, year) - value
        return [force * value + income - mu * strain, force * guarantee - guaranteed * contract.annuity[year]]

    vests, at_term = contract.policy.term in contract.years, policies * contract.expense_at_term
    state = np.array([contract.maturity_benefit * loaded + (0.0 if vests else at_term), 0.0])
    tolerance = 1e-12 * max(float(contract.policy.sum_assured), 1.0)
    for year in reversed(range(len(contract.years))):
        closing = any(q[year] >= 1 for q in lives)
        span = (_CLOSING_YEAR_END if closing else 1.0, max(float(contract.policy.duration) - contract.years[year], 0.0))
        solution = solve_ivp(slopes, span, state, args=(year,), method="DOP853", rtol=1e-10, atol=tolerance)
        if not solution.success:
            raise ArithmeticError(f"Thiele's equation could not be solved: {solution.message}")
        state = solution.y[:, -1]
        state[0] += at_term * (contract.years[year] == contract.policy.term)
    return float(state[0])
