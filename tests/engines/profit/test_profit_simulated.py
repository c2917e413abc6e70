"""The analyses of embedded value and of surplus, on random offices whose books are simulated apart from the product."""

import random

import pytest
from pytest import approx
from simulated_books import simulated_office

import returns

PENNY = 0.01
QUICK = (1, 6, 22)
"""Between them, these have every type, both steps, and both ways of being on two lives."""
SEEDS = [seed if seed in QUICK else pytest.param(seed, marks=pytest.mark.sweep) for seed in range(40)]


def residuals(result):
    """The largest variance, and what is unexplained in the embedded value and in the surplus."""
    left = {check.name: abs(check.first - check.second) for check in result.checks}
    return result["movement"]["amount"][2:].abs().max(), left["movement.unexplained"], left["surplus.unexplained"]


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def mistype(policies, seed):
    """One amount or date of one policy. Gives its reference."""
    chance = random.Random(seed)
    row = chance.choice(list(policies.index))
    amounts = ("sum_assured", "annuity", "premium", "bonus", "units")
    dates = ("birth_date", "second_birth_date", "start_date", "entry_age", "second_entry_age", "duration", "term")
    filled = policies.loc[row].dropna()
    column = chance.choice([name for name in amounts + dates if filled.get(name)])
    typed = filled[column]
    if column in amounts:
        policies.loc[row, column] = typed * chance.choice([0.1, 10])
    elif column.endswith("date"):
        policies.loc[row, column] = f"{int(typed[:4]) + (1 if column == 'start_date' else -1)}{typed[4:]}"
    else:
        policies.loc[row, column] = typed + (-1 if column == "duration" else 1)
    return filled["policy_id"]


@pytest.mark.parametrize("seed", SEEDS)
def test_experience_as_assumed_leaves_only_the_unwinding(seed):
    result = returns.profit(simulated_office(seed))
    assert not failed(result)
    assert residuals(result) == approx((0, 0, 0), abs=PENNY)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_mistyped_amount_or_date_fails_a_check(seed):
    office = simulated_office(seed)
    reference = mistype(office["policies"], seed)
    result = returns.profit(office)
    assert any(check.name == "continuing" and reference in check.description for check in result.checks)
    assert "continuing" in failed(result)
    # The cost of the margin on every policy depends a little on all the others, through the credit for reinsurance.
    if "yes" not in office["profit"]["value"].to_numpy():
        assert residuals(result)[0] < PENNY
