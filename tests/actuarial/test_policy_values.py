from dataclasses import replace

import pytest
from helpers import by_hand, mortality, published_rates
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from strategies import FREQUENCIES, TYPES, bases, policies

import returns
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.contract import contract
from returns.actuarial.life_history import life_history
from returns.actuarial.policy_values import equivalence_premium, policy_value
from returns.actuarial.recursion import loss, recursive_values, retrospective_values
from returns.actuarial.thiele import thiele_value
from returns.model.basis import Basis, Expenses
from returns.model.policy import Policy
from returns.model.vocabulary import CONTINUOUS, BonusKind, Lives, Method, PolicyType

AM92 = Basis(0.04, mortality())
ENDOWMENT = Policy(PolicyType.ENDOWMENT, 40, 10_000, term=20, premium=500)
every_type = pytest.mark.parametrize("kind", TYPES)


def factors(age, term=None):
    """The endowment or whole life assurance, and the annuity-due, on AM92 at 4%."""
    death, survival, annuity = by_hand(2360, 0.04, age, term)
    return death + survival, annuity


@every_type
@given(data=st.data())
def test_factors_cash_flows_and_recursion_agree(kind, data):
    policy, basis = data.draw(policies(kind)), data.draw(bases())
    value = policy_value(policy, basis)
    flows = cash_flows(contract(policy, basis, float(value.premium)))
    assert loss(flows).mean == approx(value.value, rel=1e-9, abs=1e-6)
    assert recursive_values(flows)[0] == approx(value.value, rel=1e-9, abs=1e-6)


@every_type
@settings(max_examples=30)
@given(data=st.data())
def test_retrospective_equals_prospective_on_the_premium_basis(kind, data):
    # A history is for `returns policy`, which takes no refund, indexation or reserve for paid-up expenses.
    policy = data.draw(policies(kind, lives=(Lives.SINGLE, Lives.JOINT)))
    policy = replace(policy, refund_rate=float("nan"), indexed=False, premium_indexation=0.0)
    basis = replace(data.draw(bases(woolhouse=(False,))), zillmer=0, paid_up_expense=0)
    bonus_rate = basis.bonus_rate if basis.method is Method.BONUS_RESERVE else 0
    if kind is PolicyType.ANNUITY and policy.with_profits:
        # The loaders refuse an annuity that has both bonuses and fixed rises.
        policy = replace(policy, escalation=0.0)
    history = life_history(replace(policy, duration=0.0, bonus=0.0), basis, True, bonus_rate)
    flows = cash_flows(history.contract_at(0))
    step = data.draw(st.integers(0, int((flows.times < min(policy.term, 15)).sum()) - 1))
    prospective = policy_value(*history.at(float(flows.times[step]))).value
    assert retrospective_values(flows)[step] == approx(prospective, rel=1e-8, abs=1e-5)


@every_type
@settings(max_examples=6)
@given(data=st.data())
def test_mthly_values_tend_to_thiele(kind, data):
    policy = data.draw(policies(kind, frequencies=(CONTINUOUS,)))
    policy = replace(policy, duration=float(int(policy.duration)))
    basis = replace(data.draw(bases((CONTINUOUS,), woolhouse=(False,))), method=Method.BONUS_RESERVE)
    thiele = thiele_value(contract(policy, basis, policy.premium))

    def error(m):
        mthly = replace(policy, frequency=m, annuity_frequency=m)
        return abs(policy_value(mthly, replace(basis, claim_frequency=m)).value - thiele)

    size = policy_value(policy, basis).benefit_value + 10_000
    assert error(CONTINUOUS) < 1e-7 * size
    assert error(1200) < error(12) / 20 + 1e-7 * size


@every_type
@settings(max_examples=15)
@given(data=st.data())
def test_continuous_cash_flows_agree_with_factors(kind, data):
    frequencies = (*FREQUENCIES, CONTINUOUS)
    policy, basis = data.draw(policies(kind, frequencies)), data.draw(bases((CONTINUOUS,)))
    value = policy_value(policy, basis)
    size = value.benefit_value + value.premium_value + value.expense_value
    assert loss(cash_flows(contract(policy, basis, float(value.premium)))).mean == approx(value.value, abs=1e-6 * size)


def test_net_premium_is_on_the_basic_sum():
    (a0, p0), (a5, p5) = factors(40, 20), factors(45, 15)
    value = policy_value(replace(ENDOWMENT, duration=5, bonus=1200), AM92)
    assert value.premium == approx(10_000 * a0 / p0)
    assert value.value == approx(11_200 * a5 - 10_000 * a0 / p0 * p5)


def test_zillmer_and_the_cap():
    (a0, p0), (a5, p5) = factors(40, 20), factors(45, 15)
    policy, zillmerised = replace(ENDOWMENT, duration=5), replace(AM92, zillmer=0.03)
    assert policy_value(policy, zillmerised).value == approx(10_000 * (a5 - a0 / p0 * p5) - 300 * p5 / p0)
    assert policy_value(policy, replace(zillmerised, net_premium_cap=0.6)).value == approx(10_000 * a5 - 300 * p5)


def test_limited_premiums_and_after_they_end():
    policy = Policy(PolicyType.WHOLE_LIFE, 40, 10_000, premium=900, premium_term=10)
    premium = 10_000 * factors(40)[0] / factors(40, 10)[1]
    expected = 10_000 * factors(44)[0] - premium * factors(44, 6)[1]
    assert policy_value(replace(policy, duration=4), AM92).value == approx(expected)
    assert policy_value(replace(policy, duration=10), AM92).value == approx(10_000 * factors(50)[0])


def test_gross_premium_with_every_kind_of_expense():
    expenses = Expenses(200, 0.5, 0.01, 30, 0.04, 0.001, 100, 0.002, inflation=0.02)
    basis = replace(AM92, method=Method.GROSS_PREMIUM, expenses=expenses)
    assurance, annuity = factors(40, 20)
    real_death, real_survival, real_annuity = by_hand(2360, 1.04 / 1.02 - 1, 40, 20)
    outgo = 10_020 * assurance + 300 + 30 * (real_annuity - 1) + 10 * (annuity - 1) + 100 * (real_death + real_survival)
    assert equivalence_premium(ENDOWMENT, basis) == approx(outgo / (annuity - 0.5 - 0.04 * (annuity - 1)))


def test_future_compound_and_simple_bonus():
    policy = replace(ENDOWMENT, duration=17, bonus=4000, with_profits=True, premium=0)
    basis = replace(AM92, method=Method.BONUS_RESERVE, bonus_rate=0.02)
    death, survival, _ = by_hand(2360, 1.04 / 1.02 - 1, 57, 3)
    assert policy_value(policy, basis).value == approx(14_000 * (death / 1.02 + survival))
    assert policy_value(policy, replace(basis, interim_bonus=True)).value == approx(14_000 * (death + survival))
    q = published_rates(2360)
    simple = 14_000 * q[57] / 1.04 + (1 - q[57]) / 1.04**2 * (
        14_200 * q[58] + (1 - q[58]) / 1.04 * (14_600 - 200 * q[59])
    )
    assert policy_value(policy, replace(basis, bonus_kind=BonusKind.SIMPLE)).value == approx(simple)
    assert policy_value(replace(policy, with_profits=False), basis).future_bonus_value == 0


@pytest.mark.parametrize(("loan_rate", "last_two"), [(0, (200, 100)), (0.1, (282.45069, 147.95036))])
def test_decreasing_term(loan_rate, last_two):
    policy = Policy(PolicyType.DECREASING_TERM, 50, 1000, term=10, duration=8, loan_rate=loan_rate)
    q = published_rates(2360)
    expected = last_two[0] * q[58] / 1.04 + last_two[1] * (1 - q[58]) * q[59] / 1.04**2
    assert policy_value(policy, AM92).value == approx(expected, rel=1e-6)


def test_deferred_annuity_takes_the_greater_of_annuity_and_cash():
    basis = replace(AM92, vested_interest=0.05, vested_mortality=mortality("PA(90)"))
    policy = Policy(PolicyType.DEFERRED_ANNUITY, 45, 100, term=20, duration=5)
    to_vesting, annuity = by_hand(2360, 0.04, 50, 15)[1], by_hand(854, 0.05, 65)[2]
    assert 9 < annuity < 12
    assert policy_value(replace(policy, cash_per_annuity=9), basis).value == approx(100 * annuity * to_vesting)
    assert policy_value(replace(policy, cash_per_annuity=12), basis).value == approx(1200 * to_vesting)


def test_variance_of_the_loss_on_a_whole_life_policy():
    values = returns.policy(type="whole life", age=40, sum_assured=1, interest="4%", mortality="AM92")["policy_values"]
    (assurance, annuity), later, second_moment = factors(40), factors(50)[0], by_hand(2360, 1.04**2 - 1, 50)[0]
    expected = (1 + assurance / annuity / (0.04 / 1.04)) ** 2 * (second_moment - later**2)
    assert values["loss_variance"][10] == approx(expected, rel=1e-10)


ASKED = {"type": "endowment", "age": 40, "term": 20, "sum_assured": 10_000, "interest": 0.04, "mortality": "AM92"}


def test_returning_the_reserve_on_death_is_saving_at_interest():
    result = returns.policy(**ASKED, death_benefit="reserve")
    assert result["premium"]["premium"].item() == approx(10_000 / sum(1.04**year for year in range(1, 21)))


def test_sum_plus_reserve_costs_the_sum_at_risk_each_year():
    q = published_rates(2360)
    outgo = 10_000 * (1.04**-20 + sum(q[40 + year] / 1.04 ** (year + 1) for year in range(20)))
    result = returns.policy(**ASKED, death_benefit="sum plus reserve")
    assert result["premium"]["premium"].item() == approx(outgo / sum(1.04**-year for year in range(20)))


def test_thiele_with_a_benefit_that_depends_on_the_reserve():
    continuous = {"frequency": "continuous", "claims_paid": "immediately", "death_benefit": "sum plus reserve"}
    result = returns.policy(**ASKED | continuous)
    assert [(check.name, check.passed) for check in result.checks] == [("thiele", True)]


def test_surrender_and_paid_up_values():
    values = returns.policy(**ASKED, surrender_share="90%", charge=50)["policy_values"]
    reserve = 10_000 * (1 - factors(48, 12)[1] / factors(40, 20)[1])
    assert values["surrender_value"][8] == approx(0.9 * reserve - 50)
    assert values["paid_up_sum_assured"][8] == approx((reserve - 50) / factors(48, 12)[0])
    assert values["policy_value"].iloc[[0, -1]].tolist() == [0, 10_000]


def test_altering_a_whole_life_policy_to_an_endowment():
    asked = ASKED | {"type": "whole life", "term": None, "alter_at": 8, "alter_type": "endowment", "alter_term": 25}
    reserve, (assurance, annuity) = 10_000 * (1 - factors(48)[1] / factors(40)[1]), factors(48, 17)
    assert returns.policy(**asked, charge=100)["alteration"]["premium"].item() == approx(
        (10_000 * assurance - reserve + 100) / annuity
    )
    assert returns.policy(**asked, alter_premium=200)["alteration"]["sum_assured"].item() == approx(
        (reserve + 200 * annuity) / assurance
    )


def test_an_annuity_is_priced_by_a_single_premium():
    result = returns.policy(type="annuity", age=65, sex="F", sum_assured=1000, interest="4%", mortality="PA(90)")
    assert result["premium"]["premium"].item() == approx(1000 * by_hand(853, 0.04, 65)[2])
    assert result["policy_values"]["policy_value"][5] == approx(1000 * by_hand(853, 0.04, 70)[2])


def test_an_alteration_that_changes_nothing():
    altered = returns.policy(**ASKED, premium=500, alter_at=10, alter_premium=500)["alteration"]
    assert altered["sum_assured"].item() == approx(10_000)
    assert returns.policy(**ASKED, premium=500, alter_at=10, alter_term=20)["alteration"]["premium"].item() == approx(
        500
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"annuity_frequency": 12},
        {"vested_interest": "5%"},
        {"second_sex": "F"},
        {"alter_at": 10, "alter_premium": 300, "alter_premium_term": 5},
        {"type": "annuity", "term": 5, "guarantee": 10},
    ],
)
def test_a_setting_that_would_be_ignored_is_refused(settings):
    with pytest.raises(returns.InputError):
        returns.policy(**ASKED | settings)
