from dataclasses import astuple, replace

import basic_term
import numpy as np
import pandas as pd
import pytest
from helpers import by_hand, mortality, problems, sheet, shipped
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from strategies import TYPES, bases, mortalities, policies, rates

import returns
from returns.engines.profit.discrepancies import discrepancies
from returns.engines.profit.methods import Methods
from returns.engines.profit.profit_tests import profit_test
from returns.engines.profit.values import reported_profit
from returns.loaders.office.rules import rules_on
from returns.model.basis import Expenses
from returns.model.experience import Experience
from returns.model.product import LinkedTerms, Product
from returns.model.profit import Approach, ProfitBasis, ProfitTerms
from returns.model.scale import NIL, Scale
from returns.model.vocabulary import Method, PolicyType
from returns.projection.runner import Chunk
from returns.resources import INPUTS

RULES = rules_on(pd.Timestamp("2025-12-31").date())
LINKED = LinkedTerms(
    Scale("nil at first", np.repeat([0.0, 1.02], 18)), 0.05, 20, 0.01, mortality(), 2, 0.03, Scale.flat(0.4), NIL, 0.02
)
every_type = pytest.mark.parametrize("kind", [*TYPES, PolicyType.UNIT_LINKED])


@st.composite
def methods(draw, kind, new=False):
    linked = kind is PolicyType.UNIT_LINKED
    policy, basis = draw(policies(PolicyType.ENDOWMENT if linked else kind)), draw(bases())
    policy = replace(policy, reinsured=draw(st.sampled_from([0.0, 0.3])), duration=0.0 if new else policy.duration)
    if linked:
        policy = replace(policy, type=kind, with_profits=False, bonus=0.0, unit_value=500.0 * policy.duration)
        basis = replace(basis, method=Method.GROSS_PREMIUM)
    by_asset_share = draw(st.booleans())
    experience = Experience(
        interest=Scale("curve", np.repeat([draw(rates), draw(rates) / 2 + 0.01], 36)),
        mortality=draw(mortalities()),
        tax_rate=draw(st.sampled_from([0, 0.2])),
        expense_relief=draw(st.sampled_from([0, 0.2])),
        withdrawals=Scale.flat(draw(st.sampled_from([0, 0.06]))),
        deaths_first=draw(st.booleans()),
        expenses=Expenses(150, 0.5, 0, 25, 0.02, 0, 80, 0.001, 0.03),
        commission=Scale("commission", np.repeat([0.25, 0.02], 12)),
        bonus_rate=0.02,
        terminal_bonus=Scale.flat(0.1),
        maturity_bonus=Scale.flat(0.0 if by_asset_share else 0.3),
        asset_share_paid=Scale.flat(0.97 * by_asset_share),
    )
    product = Product("class", "", kind, policy.with_profits, "", linked=LINKED if linked else None)
    share = 0.1 if policy.with_profits else draw(st.sampled_from([0.1, 1.0]))
    chunk = Chunk(
        np.arange(1), policy, np.full(1, 3.0), product, basis, experience, share, draw(st.sampled_from([1, 12, 12]))
    )
    terms = ProfitTerms(
        0.1, 0.1, 0.2, 0.003, draw(st.sampled_from([None, *Approach])), 0.1, 0.002, acquisition_loading=0.05
    )
    return Methods(chunk.projection(), ProfitBasis(0.09, risk_margins=0.5, terms={"class": terms}), RULES)


@every_type
@settings(max_examples=25)
@given(data=st.data())
def test_lifetime_profit_is_the_same_on_all_four_methods(kind, data):
    profile = data.draw(methods(kind, new=True)).profile()
    size = 1 + np.abs(profile["assets"]).max()
    for method in ("embedded", "accruals", "earned"):
        assert profile[f"{method}_profit"].sum() == approx(profile["statutory_profit"].sum(), abs=1e-9 * size)


@every_type
@settings(max_examples=25)
@given(data=st.data())
def test_revenue_less_expenses_is_the_transfer_plus_the_rise_in_sai(kind, data):
    drawn = data.draw(methods(kind))
    earned, (*differences, size) = drawn.earned, astuple(discrepancies(drawn))
    assert max(differences) <= 1e-12 * size + 1e-6
    by_balance_sheet = reported_profit(earned.projection.transfers, earned.accrued_interest)
    assert earned.revenue - earned.expenses == approx(by_balance_sheet, abs=1e-9 * (1 + np.abs(earned.assets).max()))
    assert (earned.ormac >= earned.deferred_acquisition_costs).all() and earned.deferred_acquisition_costs.min() > -1e-6


@every_type
@settings(max_examples=10)
@given(data=st.data())
def test_accruals_with_no_margins_are_embedded_value_at_the_earned_rate(kind, data):
    plain = replace(data.draw(methods(kind)), basis=ProfitBasis(None))
    assert plain.accruals.accrued_interest() == approx(plain.embedded.value)
    by_summation = plain.projection.present_value(at_end=plain.projection.transfers) * (
        plain.projection.timeline.first.item() > 0
    )
    assert plain.embedded.value[:, 0] == approx(by_summation)


TERMS = {
    "whole life": ("", "10000", "300"), "endowment": ("20", "10000", "480"), "pure endowment": ("15", "10000", "600"),
    "term": ("20", "100000", "700"), "decreasing term": ("20", "100000", "500"), "annuity": ("", "1000", "0"),
    "deferred annuity": ("20", "1000", "700"), "unit linked": ("20", "12000", "900"),
}  # fmt: skip


def a_year_as_expected(kind, with_profits, age, duration, interest, withdrawals):
    """An office whose books and exits are just what its opening projection said that they would be."""
    term, amount, premium = TERMS[kind]
    linked, share = kind == "unit linked", 0.1 if with_profits else 1.0
    policy = {"policy_id": "1", "class": "c", "count": 100, "sum_assured": amount, "premium": premium, "term": term}
    policy |= {"entry_age": age, "duration": duration, "bonus": 0, "units": 4000 * linked}
    office = {
        "office": sheet("setting,value\nname,X\nvaluation_date,2025-12-31\nsteps,yearly"),
        "funds": pd.DataFrame(
            {"fund": ["f"], "shareholder_share": share, "resilience_reserve": 0, "opening_resilience_reserve": 0}
        ),
        "products": pd.DataFrame(
            {"class": ["c"], "type": kind, "with_profits": with_profits, "declared_bonus": 0.02 * with_profits}
        ),
        "bases": sheet("basis,method,interest,mortality,renewal_per_policy\nb,gross premium,2%,AM92,40"),
        "experience": pd.DataFrame(
            [
                {
                    "experience": "e",
                    "interest": interest,
                    "mortality": "80% AM92",
                    "withdrawals": withdrawals,
                    "renewal_per_policy": 30,
                    "bonus_rate": 0.02,
                }
            ]
        ),
        "profit": sheet("setting,value\nrisk_discount_rate,9%"),
        "policies": pd.DataFrame([policy]),
    }
    if linked:
        office |= {
            "linked_terms": sheet("class,allocation,management_charge,mortality_charge\nc,95%,1%,AM92"),
            "units": sheet("linked_fund,price,in_issue\nu,1,0"),
        }
    year = returns.project(office, policy="1")["steps"].iloc[0]
    left = 100 - year["deaths"] - year["withdrawals"]
    closing = policy | {"count": left, "duration": duration + 1, "bonus": 0.02 * float(amount) * with_profits}
    price = (1 + interest) * 0.99
    closing["units"] = year["unit_value"] / price if linked else 0
    items = {
        "regular premiums": year["premiums"],
        "maintenance expenses": year["expenses"],
        "deaths": year["death_claims"],
    }
    items |= {"surrenders": year["surrenders"], "annuities": year["annuities"]}
    opening_fund, at_start = 2e6, year["premiums"] - year["expenses"] - year["annuities"]
    accounts = {"premiums": year["premiums"], "investment income": interest * (opening_fund + at_start)}
    outgo = {"claims": year["death_claims"] + year["surrenders"] + year["annuities"], "expenses": year["expenses"]}
    outgo["transfer to shareholders"] = year["transfers"]
    fund = opening_fund + sum(accounts.values()) - sum(outgo.values())
    ledger = [
        *((name, each, None) for name, each in (accounts | outgo).items()),
        ("fund carried forward", fund, opening_fund),
    ]
    exits = [("1", "death", year["deaths"]), ("1", "surrender", year["withdrawals"])]
    if linked:
        office["units"] = office["units"].assign(price=price, opening_price=1, opening_in_issue=0)
    return office | {
        "opening_policies": office["policies"],
        "policies": pd.DataFrame([closing]),
        "exits": pd.DataFrame(exits, columns=["policy_id", "cause", "count"]),
        "analysis": pd.DataFrame({"item": list(items), "class": "c", "amount": list(items.values())}),
        "ledger": pd.DataFrame(ledger, columns=["account", "amount", "last_year"]),
        "assets": pd.DataFrame({"asset": ["cash"], "kind": "deposits", "market_value": fund}),
        "opening_assets": pd.DataFrame({"asset": ["cash"], "kind": "deposits", "market_value": opening_fund}),
    }


@pytest.mark.parametrize("kind", TERMS)
@settings(max_examples=2)
@given(st.booleans(), st.integers(30, 60), st.integers(2, 10), st.integers(3, 7), st.integers(1, 8))
@pytest.mark.sweep
def test_variances_are_nil_when_experience_follows_the_assumptions(
    kind, with_profits, age, duration, interest, withdrawals
):
    office = a_year_as_expected(
        kind, with_profits and kind != "unit linked", age, duration, interest / 100, withdrawals / 100
    )
    result = returns.profit(office)
    sources, profit = result["movement"].set_index("source")["amount"], result["profits"]["embedded"].sum()
    assert sources.iloc[:2].sum() == approx(profit, rel=1e-4)
    assert sources.iloc[2:].abs().max() < 1e-4 * abs(profit)


@pytest.fixture(scope="module")
def sample_profit():
    return returns.profit(INPUTS / "sample-office.xlsx")


@pytest.mark.sweep
def test_the_sample_office_reconciles(sample_profit, sample_return):
    assert sample_profit.passed and all("IFRS 17" in warning for warning in sample_profit.warnings)
    names = {check.name: check.tolerance for check in sample_profit.checks}
    assert [names[name] for name in ("bridge.embedded", "bridge.accruals", "bridge.earned", "balance_sheet")] == [1] * 4
    forms, form58 = (each["forms"].set_index("cell")["value"] for each in (sample_profit, sample_return[0]))
    assert forms["P2.9.1"] == approx(form58["58.47.1"])
    unexplained = sample_profit["profits"]["embedded"].sum() - sample_profit["movement"]["amount"].sum()
    assert abs(unexplained) < 0.01 * abs(forms["P3.19.1"] - forms["P3.19.2"])


@pytest.mark.parametrize("method", ["statutory", "embedded value", "accruals", "earned"])
@pytest.mark.parametrize("share", ["10%", "100%"])
def test_the_accounts_balance_on_each_method(method, share):
    office = shipped("whole-office")
    office["funds"]["shareholder_share"] = share
    if share == "100%":
        office["products"][["with_profits", "declared_bonus", "opening_declared_bonus"]] = "no", "", ""
        office["policies"]["bonus"] = office["opening_policies"]["bonus"] = ""
    result = returns.profit(office, method=method)
    forms = result["forms"].set_index("cell")["value"]
    assert result.passed
    assert forms["II.29.1"] == approx(result["profits"][method.split()[0]].sum())
    assert (abs(forms["P12.4.1"]) < 1e-6) == (share == "100%" and method != "statutory")
    assert forms["III.2.1"] == approx(forms["II.29.1"] / 3)


def test_books_that_do_not_balance_break_the_bridges():
    office = shipped("whole-office")
    office["assets"].loc[2, "market_value"] = "1051000"
    failed = {check.name for check in returns.profit(office).checks if not check.passed}
    assert {"bridge.embedded", "bridge.accruals", "bridge.earned", "revenue", "balance_sheet"} <= failed


def with_setting(office, name, value):
    return office | {"profit": pd.concat([office["profit"], pd.DataFrame({"setting": [name], "value": value})])}


def test_smoothing_defers_part_of_the_investment_variance():
    plain, smoothed = (
        returns.profit(each)
        for each in (shipped("whole-office"), with_setting(shipped("whole-office"), "smoothing_years", "4"))
    )
    variance = plain["movement"].set_index("source")["amount"]["Investment return, after tax"]
    assert smoothed.passed
    assert smoothed["profits"]["accruals"].sum() == approx(plain["profits"]["accruals"].sum() - 0.75 * variance)


def test_an_injection_may_be_capital():
    office = shipped("whole-office")
    office["ledger"].loc[[4, 9], "amount"] = "-34100", "-5000"
    office["assets"].loc[6, "market_value"] = "235900"
    results = [
        returns.profit(each, method="statutory") for each in (office, with_setting(office, "injections", "capital"))
    ]
    assert [each["profits"]["statutory"].sum() for each in results] == approx([-5000, 0], abs=1e-6)
    assert all(each.passed for each in results)


def test_a_change_of_assumption_is_shown_as_one():
    office = shipped("whole-office")
    before = returns.profit(office)
    office["opening_experience"] = office["experience"].copy()
    office["experience"]["renewal_per_policy"] = "38.5", "33"
    changed = returns.profit(office)["movement"]["amount"] - before["movement"]["amount"]
    sensitivity = before["sensitivities"].set_index("change")["svltb"]["Running expenses 10% higher"]
    assert changed.tolist() == approx([0] * (len(changed) - 1) + [sensitivity], abs=1e-6)


def test_nil_allocation_and_level_charges_give_different_profiles():
    nil, level = (
        returns.profit(INPUTS / "linked-profiles", policy=name)["profile"].set_index("year")
        for name in ("nil", "level")
    )
    # All that the nil-allocation policy pays in its second year was earned at the outset (O'Brien 7.6.2).
    assert nil["statutory_profit"][1] < 0 < nil["earned_profit"][1]
    assert nil["ormac"][1] > nil["dac"][1] > 0 and nil["ormac"][2] == 0
    assert nil["statutory_profit"][2] > 1000 > 10 * abs(nil["earned_profit"][2])
    # With level charges only the loadings of three years are deferred, so a loss remains (7.6.11).
    assert level["statutory_profit"][1] < level["earned_profit"][1] < 0 < level["embedded_profit"][1]
    loadings = sum(8 * 0.96 ** (month / 12) * 1.05 ** (1 - month / 12) for month in range(12, 36))
    assert level["dac"][1] == approx(loadings, rel=0.002), "but for deaths"
    assert level["thick_margins_profit"][1] < level["accruals_profit"][1] < level["thin_margins_profit"][1]


def test_asset_shares_from_past_returns():
    office = shipped("obrien-endowment")
    office["experience"] = sheet("experience,interest,mortality,initial_per_policy\ne,4%,AM92,100")
    office["policies"].loc[0, "duration"] = "3"
    office["profit"] = sheet("setting,value\npast_returns,past")
    office["scales"] = pd.concat(
        [office["scales"], sheet("scale,year,rate\npast,1991,20%\npast,1992,-5%\npast,1993,8%")]
    )
    share = -100.0
    for age, earned in zip((35, 36, 37), (0.2, -0.05, 0.08), strict=True):
        q = by_hand(2360, 0.0, age, 1)[0]
        share = ((share + 400) * (1 + earned) - 8200 * q) / (1 - q)
    assert returns.profit(office)["profile"]["assets"][0] == approx(share)
    office["policies"]["asset_share"] = "999"
    assert returns.profit(office)["profile"]["assets"][0] == 999
    office["policies"] = office["policies"].assign(asset_share="", duration="4")
    assert "further back" in problems(returns.profit, office)[0]


def test_profit_test_measures():
    test = profit_test(np.array([-100.0, 60, 72]), np.array([200.0, 100, 0]), 1.1 ** -np.arange(4.0), 1)
    value = -100 / 1.1 + 60 / 1.1**2 + 72 / 1.1**3
    assert (test.present_value, test.return_on_capital, test.payback_years) == approx((value, 0.2, 3))
    assert test.margin == approx(value / (200 + 100 / 1.1))
    assert np.isnan(profit_test(np.array([5.0, 5]), np.ones(2), np.ones(3), 1).return_on_capital)


def test_lifelibs_basic_term_present_values():
    result = returns.project(basic_term.ordinary_input(basic_term.model_points()))
    values = result["present_values"].iloc[0][["pv_premiums", "pv_claims", "pv_expenses", "pv_commission", "pv_net"]]
    assert values.tolist() == approx(
        [3_444_084_588.30, 2_896_704_750.30, 241_121_193.05, 91_112_512.89, 215_146_132.07], rel=1e-9
    )
    assert result.passed
