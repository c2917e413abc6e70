from dataclasses import replace

import numpy as np
import pytest
from helpers import by_hand, mortality, published_rates
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from strategies import TYPES, bases, policies

from returns.actuarial.policy_values import policy_value, reserve
from returns.engines.statutory.linked import value_linked
from returns.model.basis import Basis, Expenses
from returns.model.experience import Experience
from returns.model.office import Block
from returns.model.policy import Policy
from returns.model.product import LinkedTerms, Product
from returns.model.scale import Scale
from returns.model.vocabulary import Lives, Method, PolicyType
from returns.projection.runner import Chunk


def projection(policy, basis, experience=None, per_year=12, share=1.0, **terms):
    product = Product("class", "", policy.type, policy.with_profits, "", **terms)
    experience = experience or Experience.following(basis)
    return Chunk(np.arange(1), policy, np.ones(1), product, basis, experience, share, per_year).projection()


def on_a_monthly_date(policy):
    return replace(policy, duration=int(policy.duration * 12) / 12)


@pytest.mark.parametrize("kind", TYPES)
@settings(max_examples=40)
@given(data=st.data())
def test_the_engines_reserve_is_the_valuations(kind, data):
    policy, basis = on_a_monthly_date(data.draw(policies(kind))), data.draw(bases(woolhouse=(False,)))
    expected = reserve(policy_value(policy, basis).value, basis)
    assert projection(policy, basis).first_state.reserve_per_policy[0, 0] == approx(expected, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("kind", TYPES)
@settings(max_examples=20)
@given(data=st.data())
def test_nothing_emerges_when_experience_follows_the_valuation_basis(kind, data):
    policy = replace(on_a_monthly_date(data.draw(policies(kind))), frequency=12, annuity_frequency=12)
    if policy.lives is Lives.LAST_SURVIVOR:
        # The reserve makes one choice at vesting, whoever survives.
        policy = replace(policy, cash_per_annuity=0.0)
    basis = replace(data.draw(bases((12,), (False,))), method=Method.BONUS_RESERVE, negative_reserves=True)
    # The office earns one rate, before vesting and after.
    basis = replace(basis, vested_interest=None)
    projected = projection(policy, basis)
    assert projected.profit(projected.reserves)[0, 1:] == approx(0, abs=1e-6)


LINKED = Policy(PolicyType.UNIT_LINKED, 50, 0.0, term=10, duration=7, unit_value=1000.0)
STERLING = Basis(
    0.03, mortality(), method=Method.GROSS_PREMIUM, unit_growth=0.05, expenses=Expenses(renewal_per_policy=60)
)
CHARGES = LinkedTerms(Scale.flat(0.95), management_charge=0.01)


def valued(policy, terms, basis=STERLING):
    block = Block(np.arange(1), "class", "", policy.as_block(), np.ones(1))
    product = Product("class", "", policy.type, False, "", linked=terms)
    return {name: np.ravel(value)[0] for name, value in value_linked(block, product, basis).items()}


@pytest.mark.parametrize(
    ("units", "premium", "inflation"), [(1000, 0, 0), (6000, 0, 0.12), (500, 600, 0), (90_000, 0, 0)]
)
def test_non_unit_reserve_worked_month_by_month(units, premium, inflation):
    q, growth, interest = published_rates(2360), 1.05 ** (1 / 12), 1.03 ** (1 / 12)
    months, fund = [], units
    for month in range(36):
        rate = q[57 + month // 12]
        survival = (1 - (month % 12 + 1) / 12 * rate) / (1 - month % 12 / 12 * rate)
        grown = (fund + 0.95 * premium / 12) * growth
        fund = grown * 0.99 ** (1 / 12)
        months.append((0.05 * premium / 12 - 5 * (1 + inflation) ** (month / 12) + (grown - fund) / interest, survival))
    needed = 0.0
    for cash_flow, survival in reversed(months):
        needed = max(needed * survival / interest - cash_flow, 0.0)
    policy = replace(LINKED, unit_value=float(units), premium=float(premium), frequency=12)
    figures = valued(policy, CHARGES, replace(STERLING, expenses=Expenses(renewal_per_policy=60, inflation=inflation)))
    assert (figures["unit_reserve"], figures["non_unit_reserve"]) == approx((units, needed), abs=1e-7)
    assert (needed > 0) == (units < 90_000)


def test_non_unit_reserves_leave_no_negative_cash_flow():
    terms = replace(
        CHARGES, capital_years=2, capital_charge=0.03, funding_rate=0.03, policy_fee=20, mortality_charge=mortality()
    )
    policy = replace(
        LINKED, term=25, duration=1, premium=300.0, sum_assured=20_000.0, unit_value=0.0, capital_value=280.0
    )
    projected = projection(
        policy, replace(STERLING, expenses=Expenses(renewal_per_policy=45, inflation=0.06)), linked=terms
    )
    assert projected.profit(projected.held(projected.first_state.units.reserve)).min() < -1
    assert projected.profit(projected.reserves).min() > -1e-9


def test_actuarial_funding_and_its_penalty():
    death, survival, _ = by_hand(2360, 0.04, 57, 3)
    factor = death * 0.04 / (12 * (1.04 ** (1 / 12) - 1)) + survival
    terms = replace(CHARGES, capital_charge=0.04, funding_rate=0.04, capital_penalty=Scale.flat(0.05))
    figures = valued(replace(LINKED, capital_value=2000.0), terms)
    assert figures["unit_reserve"] == approx(1000 + 2000 * factor)
    assert figures["funding_shortfall"] == approx(2000 * (0.95 - factor))
    assert (
        valued(replace(LINKED, capital_value=2000.0), replace(terms, capital_penalty=Scale.flat(0.12)))[
            "funding_shortfall"
        ]
        == 0
    )
