"""The one pass that takes each policy from its rates to its cash flows and their present values.

It composes the formulas a model point at a time, in rows that stay in the processor's cache. Only the lines asked for
are kept.
"""

from typing import NamedTuple

from returns.compiled import compiled_pass, formula, inlined
from returns.model.vocabulary import Floats
from returns.projection import formulas
from returns.projection.figures import Whole, along, at
from returns.projection.formulas import Costs, Lines, present_value


class Policies(NamedTuple):
    """One entry a model point. Durations, and the period between premiums, are in steps."""

    number: Floats
    first: Whole
    end: Whole
    premium: Floats
    premium_period: Whole
    premiums_stop: Whole
    sum_assured: Floats
    retained: Floats
    opening_asset_share: Floats


class PerPolicy(NamedTuple):
    """Figures for one policy in force. Claims are without terminal bonus."""

    initial_expense: Floats
    renewal_expense: Floats
    other_expenses: Floats
    expense_after_vesting: Floats
    premium_index: Floats
    on_death: Floats
    on_surrender: Floats
    least_on_surrender: Floats
    on_maturity: Floats
    paid_at_term: Floats
    """The share of that which is paid out. The rest buys an annuity."""
    annuity_at_start: Floats
    annuity_at_end: Floats
    treaty_cost: Floats
    treaty_recovery: Floats
    cost_of_bonus: Floats
    earns_terminal_bonus: Floats
    guaranteed_beyond_bonus: Floats
    asset_share_on_death: Floats
    bonus_on_surrender: Floats
    bonus_at_term: Floats
    """The last two are what 1 of terminal bonus is worth on each event."""


class Moves(NamedTuple):
    """The rates at which policies leave for another state, and the numbers and asset shares that come from one."""

    widowing: Floats
    paid_up_rate: Floats
    entering: Floats
    joining: Floats
    shares_entering: Floats
    shares_joining: Floats


class Rates(NamedTuple):
    """Three figures, two rows by date, and the rest by duration. `share_due` has a row for each period."""

    survival: Floats
    asset_growth: Floats
    discount: Floats
    prices: Floats
    relief: Floats
    share_due: Floats
    withdrawals: Floats
    commission: Floats
    terminal_bonus: Floats
    maturity_bonus: Floats
    asset_share_paid: Floats


class Terms(NamedTuple):
    """What is so of the whole class."""

    per_year: int
    deaths_first: bool
    deaths_at_start: bool
    covers_death: bool
    pays_annuity: bool
    with_profits: bool
    pays_asset_share: bool
    follows_asset_share: bool
    """Whether it is needed, to be paid or to be shown."""
    has_relief: bool
    has_moves: bool
    has_treaties: bool
    has_other_expenses: bool
    premiums_rise: bool
    reduces_surrenders: bool
    shareholder_share: float
    transfer_per_bonus: float


class Totals(NamedTuple):
    """One entry a model point. The first four present values are before reinsurance and tax relief."""

    premiums: Floats
    claims: Floats
    expenses: Floats
    commission: Floats
    expense_relief: Floats
    net_outgo: Floats
    """After reinsurance and relief, and less premiums."""
    bonus_transfers: Floats
    initial_expenses: Floats
    ending: Floats
    maturities: Floats
    at_term: Floats
    """These four are not discounted. The last is what one policy that reaches its term is due, with terminal bonus."""


class Span(NamedTuple):
    """A model point, and the steps in which it is in force. One that has already ended is there for a step."""

    policy: int
    start: int
    stop: int
    duration: int
    """At `start`."""


@inlined
def _along(amounts: Floats, span: Span, spare: Floats) -> Floats:
    return along(amounts, span.policy, span.start, span.stop, spare)


@formula
def _numbers(
    lines: Lines, span: Span, policies: Policies, rates: Rates, moves: Moves, terms: Terms, spare: Floats
) -> float:
    """Returns the number that reach their term."""
    p, steps = span.policy, span.stop - span.start
    # The first row of the shares due is nil, and serves for a policy that is too late to withdraw.
    withdrawals = rates.share_due[0] if span.duration >= policies.end[p] else rates.withdrawals[span.duration :]
    count, survival = policies.number[p], _along(rates.survival, span, spare[0])
    if terms.has_moves:
        entering, joining = _along(moves.entering, span, spare[1]), _along(moves.joining, span, spare[2])
        widowing, paid_up = _along(moves.widowing, span, spare[3]), _along(moves.paid_up_rate, span, spare[4])
        ending = formulas.numbers_with_moves(
            lines, steps, count, survival, withdrawals, terms.deaths_first, entering, joining, widowing, paid_up
        )
    else:
        ending = formulas.numbers(lines, steps, count, survival, withdrawals, terms.deaths_first)
    return ending if span.stop >= policies.end[p] - policies.first[p] else 0.0


@formula
def _with_profits(
    lines: Lines, span: Span, on_surrender: Floats, policies: Policies, each: PerPolicy, rates: Rates, moves: Moves,
    terms: Terms, spare: Floats,
) -> float:  # fmt: skip
    """Adds the bonuses to the claims, and returns the terminal bonus of one policy that matures."""
    p, steps, last = span.policy, span.stop - span.start, span.stop - span.start - 1
    scale, share_paid = rates.terminal_bonus[span.duration :], rates.asset_share_paid[span.duration :]
    earning, on_maturity = _along(each.earns_terminal_bonus, span, spare[2]), at(each.on_maturity, p)
    formulas.cost_of_bonus(lines, steps, _along(each.cost_of_bonus, span, spare[0]))
    formulas.bonus_on_deaths(
        lines, steps, earning, scale, _along(each.guaranteed_beyond_bonus, span, spare[0]), terms.covers_death
    )
    by_scale = rates.share_due[0] if terms.pays_asset_share else scale
    formulas.bonus_by_scale(
        lines, steps, earning, by_scale, on_surrender, _along(each.bonus_on_surrender, span, spare[0])
    )
    at_maturity = rates.maturity_bonus[span.duration + last] * earning[last] * at(each.bonus_at_term, p)
    least = _along(each.least_on_surrender, span, spare[2])
    if terms.follows_asset_share:
        fund, growth = policies.opening_asset_share[p], _along(rates.asset_growth, span, spare[0])
        entering, joining = _along(moves.shares_entering, span, spare[3]), _along(moves.shares_joining, span, spare[4])
        on_death = at(each.asset_share_on_death, p) > 0
        formulas.asset_shares(
            lines, steps, fund, growth, entering, joining, least, share_paid, terms.transfer_per_bonus, on_death
        )
    if terms.pays_asset_share:
        formulas.bonus_by_asset_share(lines, steps, share_paid, on_surrender, terms.shareholder_share)
        target = share_paid[last] * lines.asset_share[last]
        at_maturity = (
            formulas.bonus_from_asset_share(target, on_maturity, terms.shareholder_share) if on_maturity > 0 else 0.0
        )
    if terms.reduces_surrenders:
        formulas.market_value_reductions(lines, steps, share_paid, on_surrender, least)
    formulas.bonus_on_surrenders(lines, steps)
    return float(at_maturity)


@compiled_pass
def project(
    policies: Policies, each: PerPolicy, rates: Rates, moves: Moves, costs: Costs, terms: Terms,
    names: Whole, kept: Floats, totals: Totals, lines: Lines, working: Floats, spare: Floats,
) -> None:  # fmt: skip
    """Fills in `totals`, and `kept` with the lines whose numbers are `names`. The `lines` are the rows of `working`."""
    for p in range(len(policies.number)):
        first, end, sum_assured = policies.first[p], policies.end[p], policies.sum_assured[p]
        start = max(-first, 0)
        span = Span(p, start, min(max(end - first, 1), kept.shape[2]), first + start)
        steps, duration, ended = span.stop - start, span.duration, span.duration >= end
        ending = _numbers(lines, span, policies, rates, moves, terms, spare)

        payable = max(min(policies.premiums_stop[p], duration + span.stop - start), duration)
        share_due = rates.share_due[policies.premium_period[p], duration:payable]
        formulas.premiums(lines, steps, policies.premium[p], share_due, rates.commission[duration:])
        if terms.premiums_rise:
            formulas.indexed_premiums(lines, steps, _along(each.premium_index, span, spare[0]))
        if terms.pays_annuity:
            in_advance = _along(each.annuity_at_start, span, spare[0])
            formulas.annuities(lines, steps, in_advance, _along(each.annuity_at_end, span, spare[1]))
        on_surrender = _along(each.on_surrender, span, spare[1])
        formulas.claims(lines, steps, _along(each.on_death, span, spare[0]), on_surrender)
        at_term, paid_at_term = at(each.on_maturity, p), at(each.paid_at_term, p)

        initial = policies.number[p] * at(each.initial_expense, p) if duration == 0 else 0.0
        per_step = 0.0 if ended else 1 / terms.per_year
        per_policy = per_step * at(each.renewal_expense, p)
        of_benefit, waits = per_step * costs.renewal_of_benefit * sum_assured, costs.renewal_from - duration
        formulas.renewal_expenses(lines, steps, per_policy, of_benefit, rates.prices[start:], costs, waits)
        if terms.has_other_expenses and not ended:
            formulas.other_expenses(lines, steps, _along(each.other_expenses, span, spare[0]))
        formulas.early_costs(lines, steps, initial)
        per_death = costs.claim_per_policy if terms.covers_death else 0.0
        formulas.claim_expenses(lines, steps, per_death, rates.prices[start + 1 :], costs)
        if at_term > 0:
            per_claim = (
                costs.claim_per_policy * rates.prices[span.stop] + costs.claim_of_benefit * at_term * paid_at_term
            )
            lines.claim_expenses[steps - 1] += ending * per_claim
        lines.claim_expenses[steps - 1] += ending * at(each.expense_after_vesting, p)
        if terms.has_relief:
            formulas.expense_relief(lines, steps, rates.relief[start:])

        retained = policies.retained[p]
        if terms.with_profits:
            bonus = _with_profits(lines, span, on_surrender, policies, each, rates, moves, terms, spare)
            at_term += bonus
            lines.terminal_bonus[steps - 1] += ending * bonus
            formulas.bonus_transfers(lines, steps, terms.transfer_per_bonus, retained)
        maturities = ending * at_term * paid_at_term
        formulas.claims_by_date(lines, steps, maturities, terms.deaths_at_start)
        if terms.has_treaties:
            cost, recovery = _along(each.treaty_cost, span, spare[0]), _along(each.treaty_recovery, span, spare[1])
            formulas.treaties(lines, steps, cost, recovery, terms.deaths_at_start)
        if len(kept):
            formulas.own_account(lines, steps, retained)
        for line in range(len(kept)):
            row = kept[line, p, start:]
            for t in range(steps):
                row[t] = working[names[line], t]

        discount = rates.discount[min(p, len(rates.discount) - 1)]
        early, late = discount[start:], discount[start + 1 :]
        totals.premiums[p] = present_value(lines.premiums, steps, early)
        totals.claims[p] = present_value(lines.early_claims, steps, early) + present_value(
            lines.late_claims, steps, late
        )
        totals.commission[p] = present_value(lines.commission, steps, early)
        totals.expenses[p] = initial * early[0] + present_value(lines.renewal_expenses, steps, early)
        totals.expenses[p] += present_value(lines.claim_expenses, steps, late)
        relief = present_value(lines.expense_relief, steps, late) if terms.has_relief else 0.0
        totals.expense_relief[p] = relief
        costs_less_relief = totals.expenses[p] + totals.commission[p] - relief
        totals.net_outgo[p] = (totals.claims[p] - totals.premiums[p]) * retained + costs_less_relief
        if terms.has_treaties:
            recovered = present_value(lines.treaty_recoveries, steps, late)
            totals.net_outgo[p] += present_value(lines.treaty_costs, steps, early) - recovered
        totals.bonus_transfers[p] = present_value(lines.bonus_transfers, steps, late) if terms.with_profits else 0.0
        totals.initial_expenses[p], totals.ending[p], totals.maturities[p] = initial, ending, maturities
        totals.at_term[p] = at_term
