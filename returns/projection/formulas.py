"""Each cash flow's formula, for one model point in every step from its entry to its end.

`t` counts those steps. Premiums, commission and running expenses fall at the start of a step; claims, tax, bonuses and
transfers at its end. A formula fills in the lines that it is named for.
"""

from typing import NamedTuple

from returns.compiled import formula
from returns.model.vocabulary import Floats

_NOBODY = 1e-100
"""A fund shared among fewer could overflow."""


class Lines(NamedTuple):
    """For all the policies of a model point."""

    in_force: Floats
    continuing: Floats
    income_at_start: Floats
    outgo_at_end: Floats
    bonus_transfers: Floats
    deaths: Floats
    withdrawals: Floats
    premiums: Floats
    commission: Floats
    renewal_expenses: Floats
    claim_expenses: Floats
    expense_relief: Floats
    annuities_at_start: Floats
    annuities_at_end: Floats
    death_claims: Floats
    surrenders: Floats
    terminal_bonus: Floats
    cost_of_bonus: Floats
    asset_share: Floats
    bonus_on_surrender: Floats
    early_costs: Floats
    early_claims: Floats
    late_claims: Floats
    moved: Floats
    """Into the state by a first death or, if negative, out of it."""
    made_paid_up: Floats
    treaty_costs: Floats
    treaty_recoveries: Floats


class Costs(NamedTuple):
    """The expenses that are the same for every policy. Renewal expenses run from a duration in steps."""

    renewal_of_premium: float
    premium_expenses_inflate: bool
    renewal_of_benefit: float
    claim_per_policy: float
    claim_of_benefit: float
    renewal_from: int


@formula
def dying(q: float, w: float, deaths_first: bool) -> float:
    return q if deaths_first else q * (1 - w / 2)


@formula
def withdrawing(q: float, w: float, deaths_first: bool) -> float:
    return w * (1 - q) if deaths_first else w * (1 - q / 2)


@formula
def numbers(
    lines: Lines, steps: int, count: float, survival: Floats, withdrawal_rate: Floats, deaths_first: bool
) -> float:
    """In force at each step's start, dying, withdrawing and continuing. Returns the number that mature or expire."""
    deaths, withdrawals, in_force, continuing = lines.deaths, lines.withdrawals, lines.in_force, lines.continuing
    number = count
    for t in range(steps):
        q, w = 1 - survival[t], withdrawal_rate[t]
        death, withdrawal = dying(q, w, deaths_first), withdrawing(q, w, deaths_first)
        in_force[t], deaths[t], withdrawals[t] = number, number * death, number * withdrawal
        number *= 1 - death - withdrawal
        continuing[t] = number
    continuing[steps - 1] = 0.0
    return number


@formula
def numbers_with_moves(
    lines: Lines, steps: int, count: float, survival: Floats, withdrawal_rate: Floats, deaths_first: bool,
    entering: Floats, joining: Floats, widowing: Floats, paid_up_rate: Floats,
) -> float:  # fmt: skip
    """The same, for a state that policies enter at a step's start, or join or leave on a first death."""
    number = count
    for t in range(steps):
        q, w = 1 - survival[t], withdrawal_rate[t]
        lines.in_force[t] = number = number + entering[t]
        lines.deaths[t] = number * dying(q, w, deaths_first)
        lines.moved[t] = joining[t] - number * widowing[t]
        lines.withdrawals[t] = number * withdrawing(q, w, deaths_first) + lines.moved[t] * w
        staying = number - lines.deaths[t] + lines.moved[t] - lines.withdrawals[t]
        lines.made_paid_up[t] = staying * paid_up_rate[t]
        lines.continuing[t] = number = max(staying - lines.made_paid_up[t], 0.0)
    lines.continuing[steps - 1] = 0.0
    return number


@formula
def survivors(lines: Lines, t: int) -> float:
    """Those in the state after the step's deaths, and before anyone withdraws."""
    return float(lines.in_force[t] - lines.deaths[t] + lines.moved[t])


@formula
def premiums(lines: Lines, steps: int, yearly: float, share_due: Floats, commission_rate: Floats) -> None:
    """And commission. `share_due` runs only as long as premiums are payable."""
    for t in range(len(share_due)):
        lines.premiums[t] = lines.in_force[t] * yearly * share_due[t]
        lines.commission[t] = lines.premiums[t] * commission_rate[t]
    for t in range(len(share_due), steps):
        lines.premiums[t] = lines.commission[t] = 0.0


@formula
def indexed_premiums(lines: Lines, steps: int, index: Floats) -> None:
    for t in range(steps):
        lines.premiums[t] *= index[t]
        lines.commission[t] *= index[t]


@formula
def annuities(lines: Lines, steps: int, in_advance: Floats, in_arrears: Floats) -> None:
    for t in range(steps):
        lines.annuities_at_start[t] = lines.in_force[t] * in_advance[t]
    for t in range(steps):
        lines.annuities_at_end[t] = survivors(lines, t) * in_arrears[t]


@formula
def renewal_expenses(
    lines: Lines, steps: int, per_policy: float, of_benefit: float, prices: Floats, costs: Costs, waits: int
) -> None:
    """`per_policy` and `of_benefit` are for one step. They are not spent in the first `waits` steps."""
    for t in range(steps):
        of_premium = costs.renewal_of_premium * (prices[t] if costs.premium_expenses_inflate else 1.0)
        running = lines.in_force[t] * (per_policy * prices[t] + of_benefit)
        spent = running + of_premium * lines.premiums[t] if t >= waits else 0.0
        lines.renewal_expenses[t] = spent + costs.claim_of_benefit * lines.annuities_at_start[t]


@formula
def other_expenses(lines: Lines, steps: int, per_policy: Floats) -> None:
    """Overheads and investment expenses, which are added to the renewal expenses."""
    for t in range(steps):
        lines.renewal_expenses[t] += lines.in_force[t] * per_policy[t]


@formula
def claims(lines: Lines, steps: int, on_death: Floats, on_surrender: Floats) -> None:
    """On death and on surrender, before any terminal bonus."""
    for t in range(steps):
        lines.death_claims[t] = lines.deaths[t] * on_death[t]
    for t in range(steps):
        lines.surrenders[t] = lines.withdrawals[t] * on_surrender[t]


@formula
def claim_expenses(lines: Lines, steps: int, per_death: float, prices: Floats, costs: Costs) -> None:
    for t in range(steps):
        paid = lines.death_claims[t] + lines.annuities_at_end[t]
        lines.claim_expenses[t] = per_death * prices[t] * lines.deaths[t] + costs.claim_of_benefit * paid


@formula
def early_costs(lines: Lines, steps: int, initial_expenses: float) -> None:
    for t in range(steps):
        lines.early_costs[t] = lines.commission[t] + lines.renewal_expenses[t]
    lines.early_costs[0] += initial_expenses


@formula
def expense_relief(lines: Lines, steps: int, rate: Floats) -> None:
    for t in range(steps):
        lines.expense_relief[t] = rate[t] * (lines.early_costs[t] + lines.claim_expenses[t])


@formula
def cost_of_bonus(lines: Lines, steps: int, per_policy: Floats) -> None:
    """Reversionary bonus, for all who survive the step's deaths."""
    for t in range(steps):
        lines.cost_of_bonus[t] = survivors(lines, t) * per_policy[t]


@formula
def bonus_on_deaths(
    lines: Lines, steps: int, earning: Floats, scale: Floats, offset: Floats, covers_death: bool
) -> None:
    """It opens the line of terminal bonus, and is added to the claims."""
    for t in range(steps):
        lines.terminal_bonus[t] = lines.deaths[t] * max(scale[t] * earning[t] - offset[t], 0.0) if covers_death else 0.0
        lines.death_claims[t] += lines.terminal_bonus[t]


@formula
def bonus_by_scale(
    lines: Lines, steps: int, earning: Floats, scale: Floats, on_surrender: Floats, worth: Floats
) -> None:
    """For each policy that is surrendered for a value. `worth` is what 1 of bonus adds to that value."""
    for t in range(steps):
        lines.bonus_on_surrender[t] = scale[t] * earning[t] * worth[t] if on_surrender[t] > 0 else 0.0


@formula
def asset_shares(
    lines: Lines, steps: int, fund: float, growth: Floats, entering: Floats, joining: Floats,
    least_on_surrender: Floats, share_paid: Floats, transfer_per_bonus: float, paid_on_death: bool,
) -> None:  # fmt: skip
    """For one policy at each step's end, before anyone withdraws. What leavers do not take stays in.

    A policy that moves to another state takes its share with it, which there is among `entering` or `joining`.
    """
    for t in range(steps):
        income = lines.premiums[t] - lines.early_costs[t] - lines.annuities_at_start[t]
        fund = (fund + entering[t] + income) * growth[t]
        if paid_on_death and lines.in_force[t] > _NOBODY:
            target = share_paid[t] * fund * (lines.deaths[t] / lines.in_force[t])
            bonus = max(target - lines.death_claims[t], 0.0) / (1 + transfer_per_bonus)
            lines.death_claims[t] += bonus
            lines.terminal_bonus[t] += bonus
        outgo = lines.death_claims[t] + lines.annuities_at_end[t] + lines.claim_expenses[t] - lines.expense_relief[t]
        transfers = transfer_per_bonus * (lines.cost_of_bonus[t] + lines.terminal_bonus[t])
        fund = fund + joining[t] - (outgo + transfers)
        widowed = max(-lines.moved[t], 0.0)
        sharing = survivors(lines, t) + widowed
        lines.asset_share[t] = fund * (1 / sharing) if sharing > _NOBODY else 0.0
        by_scale = least_on_surrender[t] + lines.bonus_on_surrender[t] * (1 + transfer_per_bonus)
        fund -= lines.withdrawals[t] * max(by_scale, share_paid[t] * lines.asset_share[t])
        fund -= (widowed + lines.made_paid_up[t]) * lines.asset_share[t]


@formula
def bonus_from_asset_share(target: float, guaranteed: float, shareholder_share: float) -> float:
    """The policyholder's part of what the target leaves over."""
    return (1 - shareholder_share) * max(target - guaranteed, 0.0)


@formula
def bonus_by_asset_share(
    lines: Lines, steps: int, share_paid: Floats, on_surrender: Floats, shareholder_share: float
) -> None:
    for t in range(steps):
        target = share_paid[t] * lines.asset_share[t]
        lines.bonus_on_surrender[t] = bonus_from_asset_share(target, on_surrender[t], shareholder_share)


@formula
def market_value_reductions(lines: Lines, steps: int, share_paid: Floats, on_surrender: Floats, least: Floats) -> None:
    """A surrender gets no more than its target, down to the least that the contract allows."""
    for t in range(steps):
        paid = max(min(share_paid[t] * lines.asset_share[t], on_surrender[t]), least[t])
        lines.surrenders[t] -= lines.withdrawals[t] * (on_surrender[t] - paid)


@formula
def bonus_on_surrenders(lines: Lines, steps: int) -> None:
    for t in range(steps):
        bonus = lines.withdrawals[t] * lines.bonus_on_surrender[t]
        lines.surrenders[t] += bonus
        lines.terminal_bonus[t] += bonus


@formula
def bonus_transfers(lines: Lines, steps: int, transfer_per_bonus: float, retained: float) -> None:
    for t in range(steps):
        lines.bonus_transfers[t] = transfer_per_bonus * (lines.cost_of_bonus[t] + lines.terminal_bonus[t]) * retained


@formula
def claims_by_date(lines: Lines, steps: int, maturities: float, deaths_at_start: bool) -> None:
    """All that policyholders are paid, at the start of each step and at its end."""
    for t in range(steps):
        lines.early_claims[t] = lines.annuities_at_start[t] + (lines.death_claims[t] if deaths_at_start else 0.0)
    for t in range(steps):
        deaths = 0.0 if deaths_at_start else lines.death_claims[t]
        lines.late_claims[t] = deaths + lines.surrenders[t] + lines.annuities_at_end[t]
    lines.late_claims[steps - 1] += maturities


@formula
def treaties(lines: Lines, steps: int, cost: Floats, recovery: Floats, deaths_at_start: bool) -> None:
    """Risk premiums less all commission, for each policy in force; and what is recovered for those on each death."""
    for t in range(steps):
        recovered = lines.deaths[t] * recovery[t]
        lines.treaty_costs[t] = lines.in_force[t] * cost[t] - (recovered if deaths_at_start else 0.0)
        lines.treaty_recoveries[t] = 0.0 if deaths_at_start else recovered


@formula
def own_account(lines: Lines, steps: int, retained: float) -> None:
    """After reinsurance, which meets no expenses. Transfers to shareholders are not included."""
    for t in range(steps):
        costs = lines.early_costs[t] + lines.treaty_costs[t]
        lines.income_at_start[t] = (lines.premiums[t] - lines.early_claims[t]) * retained - costs
    for t in range(steps):
        claims_kept = lines.late_claims[t] * retained - lines.treaty_recoveries[t]
        lines.outgo_at_end[t] = claims_kept + lines.claim_expenses[t] - lines.expense_relief[t]


@formula
def present_value(line: Floats, steps: int, discount: Floats) -> float:
    total = 0.0
    for t in range(steps):
        total += line[t] * discount[t]
    return total
