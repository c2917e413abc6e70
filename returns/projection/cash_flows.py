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
    expense_after_vesting: Floats
    on_books_at_start: Floats
    on_books_at_end: Floats
    on_death: Floats
    on_surrender: Floats
    on_maturity: Floats
    annuity_at_start: Floats
    annuity_at_end: Floats
    cost_of_bonus: Floats
    bonus_on_surrender: Floats
    bonus_at_term: Floats
    """The last two are what 1 of terminal bonus is worth on each event."""


class Rates(NamedTuple):
    """Two figures, three rows by date, and the rest by duration. `share_due` has a row for each period."""

    survival: Floats
    asset_growth: Floats
    prices: Floats
    discount: Floats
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
    shareholder_share: float
    transfer_per_bonus: float


class Totals(NamedTuple):
    """One entry a model point. The first four present values are before reinsurance and tax relief."""

    premiums: Floats
    claims: Floats
    expenses: Floats
    commission: Floats
    net_outgo: Floats
    """After reinsurance and relief, and less premiums."""
    bonus_transfers: Floats
    initial_expenses: Floats
    ending: Floats
    maturities: Floats
    """These three are not discounted. They fall in a policy's first step, or in its last."""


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
def _with_profits(
    lines: Lines, span: Span, on_surrender: Floats, policies: Policies, each: PerPolicy, rates: Rates, terms: Terms,
    spare: Floats,
) -> float:  # fmt: skip
    """Adds the bonuses to the claims, and returns the terminal bonus of one policy that matures."""
    p, sum_assured = span.policy, policies.sum_assured[span.policy]
    scale, share_paid = rates.terminal_bonus[span.duration :], rates.asset_share_paid[span.duration :]
    steps, on_maturity = span.stop - span.start, at(each.on_maturity, p)
    last = steps - 1
    formulas.cost_of_bonus(lines, steps, _along(each.cost_of_bonus, span, spare))
    formulas.bonus_on_deaths(lines, steps, sum_assured if terms.covers_death else 0.0, scale)
    by_scale = 0.0 if terms.pays_asset_share else sum_assured
    formulas.bonus_by_scale(lines, steps, by_scale, scale, on_surrender, _along(each.bonus_on_surrender, span, spare))
    at_maturity = rates.maturity_bonus[span.duration + last] * by_scale * at(each.bonus_at_term, p)
    if terms.follows_asset_share:
        fund, growth = policies.opening_asset_share[p], _along(rates.asset_growth, span, spare)
        formulas.asset_shares(lines, steps, fund, growth, on_surrender, share_paid, terms.transfer_per_bonus)
    if terms.pays_asset_share:
        formulas.bonus_by_asset_share(lines, steps, share_paid, on_surrender, terms.shareholder_share)
        if on_maturity > 0:
            target = share_paid[last] * lines.asset_share[last]
            at_maturity = formulas.bonus_from_asset_share(target, on_maturity, terms.shareholder_share)
    formulas.bonus_on_surrenders(lines, steps)
    return float(at_maturity)


@compiled_pass
def project(
    policies: Policies, each: PerPolicy, rates: Rates, costs: Costs, terms: Terms,
    names: Whole, kept: Floats, totals: Totals, lines: Lines, working: Floats, spare: Floats,
) -> None:  # fmt: skip
    """Fills in `totals`, and `kept` with the lines whose numbers are `names`. The `lines` are the rows of `working`."""
    for p in range(len(policies.number)):
        first, end, sum_assured = policies.first[p], policies.end[p], policies.sum_assured[p]
        start = max(-first, 0)
        span = Span(p, start, min(max(end - first, 1), kept.shape[2]), first + start)
        steps, duration, last = span.stop - start, span.duration, span.stop - 1
        ended = duration >= end

        # The last row of the shares due is nil, and serves for a policy that is too late to withdraw.
        withdrawal_rates = rates.share_due[0] if ended else rates.withdrawals[duration:]
        survival = _along(rates.survival, span, spare[0])
        ending = formulas.numbers(lines, steps, policies.number[p], survival, withdrawal_rates, terms.deaths_first)
        ending = ending if span.stop >= end - first else 0.0

        payable = max(min(policies.premiums_stop[p], duration + span.stop - start), duration)
        share_due = rates.share_due[policies.premium_period[p], duration:payable]
        formulas.premiums(lines, steps, policies.premium[p], share_due, rates.commission[duration:])
        if terms.pays_annuity:
            in_advance = _along(each.annuity_at_start, span, spare[0])
            formulas.annuities(lines, steps, in_advance, _along(each.annuity_at_end, span, spare[1]))
        on_surrender = _along(each.on_surrender, span, spare[1])
        formulas.claims(lines, steps, _along(each.on_death, span, spare[0]), on_surrender)
        maturities = ending * at(each.on_maturity, p)

        initial = policies.number[p] * at(each.initial_expense, p) if duration == 0 else 0.0
        per_step = 0.0 if ended else 1 / terms.per_year
        per_policy, of_benefit = (
            per_step * at(each.renewal_expense, p),
            per_step * costs.renewal_of_benefit * sum_assured,
        )
        on_books, waits = _along(each.on_books_at_start, span, spare[0]), costs.renewal_from - duration
        formulas.renewal_expenses(lines, steps, per_policy, of_benefit, on_books, rates.prices[start:], costs, waits)
        formulas.early_costs(lines, steps, initial)
        per_death = costs.claim_per_policy if terms.covers_death else 0.0
        formulas.claim_expenses(lines, steps, per_death, rates.prices[start + 1 :], costs)
        if maturities > 0:
            per_claim = costs.claim_per_policy * rates.prices[span.stop] * at(each.on_books_at_end, p, last)
            lines.claim_expenses[steps - 1] += ending * per_claim + costs.claim_of_benefit * maturities
        lines.claim_expenses[steps - 1] += ending * at(each.expense_after_vesting, p)
        if terms.has_relief:
            formulas.expense_relief(lines, steps, rates.relief[start:])

        retained = policies.retained[p]
        if terms.with_profits:
            bonus = ending * _with_profits(lines, span, on_surrender, policies, each, rates, terms, spare[0])
            maturities += bonus
            lines.terminal_bonus[steps - 1] += bonus
            formulas.bonus_transfers(lines, steps, terms.transfer_per_bonus, retained)
        formulas.claims_by_date(lines, steps, maturities, terms.deaths_at_start)
        if len(kept):
            formulas.own_account(lines, steps, retained)
        for line in range(len(kept)):
            row = kept[line, p, start:]
            for t in range(steps):
                row[t] = working[names[line], t]

        early, late = rates.discount[start:], rates.discount[start + 1 :]
        totals.premiums[p] = present_value(lines.premiums, steps, early)
        totals.claims[p] = present_value(lines.early_claims, steps, early) + present_value(
            lines.late_claims, steps, late
        )
        totals.commission[p] = present_value(lines.commission, steps, early)
        totals.expenses[p] = initial * early[0] + present_value(lines.renewal_expenses, steps, early)
        totals.expenses[p] += present_value(lines.claim_expenses, steps, late)
        relief = present_value(lines.expense_relief, steps, late) if terms.has_relief else 0.0
        costs_less_relief = totals.expenses[p] + totals.commission[p] - relief
        totals.net_outgo[p] = (totals.claims[p] - totals.premiums[p]) * retained + costs_less_relief
        totals.bonus_transfers[p] = present_value(lines.bonus_transfers, steps, late) if terms.with_profits else 0.0
        totals.initial_expenses[p], totals.ending[p], totals.maturities[p] = initial, ending, maturities
