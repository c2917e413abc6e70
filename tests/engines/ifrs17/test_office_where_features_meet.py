"""Small offices in which IFRS 17 meets treaties, guarantees, joint lives and changes of basis."""

import pytest
from helpers import by_hand, published_rates
from ifrs17_offices import RATE, by_name, measured, small_office
from simulated_books import settings

from returns.jobs.ifrs17.office import office_report
from returns.loaders.ifrs17.office import load_ifrs17
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions

AM92 = 2360
Q = published_rates(AM92)
ASSURANCES = "policy_id,class,count,sum_assured,premium,term,entry_age,duration"
ANNUITIES = "policy_id,class,count,annuity,premium,term,entry_age,duration"
PRODUCTS = """class,type,with_profits,basis,experience
T,term,no,net,usual
E,endowment,no,net,usual
D,deferred annuity,no,gross,usual
A,annuity,no,gross,usual"""
OLD_TERM = {
    "opening_policies": f"{ASSURANCES}\nold,T,100,100000,400,10,40,3",
    "policies": f"{ASSURANCES}\nold,T,100,100000,400,10,40,4",
}


def office(booked=(), **sheets):
    return small_office(booked, **{"products": PRODUCTS} | sheets)


def test_a_surplus_treaty_recovers_a_loss_though_the_groups_first_contract_is_not_ceded():
    sheets = office(
        office=settings(name="Small", valuation_date="2025-12-31"),
        policies=f"{ASSURANCES}\nsmall,T,100,50000,30,5,40,0.9\nlarge,T,100,450000,270,5,40,0.5",
        treaties="treaty,reinsurer,class,kind,retention\nS,Re,T,surplus,50000",
    )
    issued, held = measured(sheets).measured
    assert issued.new.loss > 100_000
    assert -held.new.loss / issued.new.loss == pytest.approx(400 / 500, abs=0.005)


def test_the_time_value_of_a_new_class_comes_off_its_first_margin():
    sheets = office(policies=f"{ASSURANCES}\nnew,E,100,10000,1000,10,40,0.99", ifrs17_classes="class,time_value\nE,2e4")
    (found,) = measured(sheets).measured
    (death, survival, annuity), later = by_hand(AM92, RATE, 40, 10), by_hand(AM92, RATE, 41, 9)
    time_value = 20_000 * (death + survival) / (later[0] + later[1])
    assert found.new.csm == pytest.approx(1e5 * annuity - 1e6 * (death + survival) - time_value)
    assert found.finance.assumptions == pytest.approx(20_000 - time_value)


def test_a_first_years_contracts_are_recognised_at_the_cost_that_the_stated_risk_adjustment_implies():
    def at_recognition(**terms):
        year = measured(office(policies=f"{ASSURANCES}\nnew,T,100,100000,400,5,40,0.99", ifrs17=settings(**terms)))
        return year.measured[0].new.risk_adjustment / year.measured[0].closing.risk_adjustment

    assert at_recognition(risk_adjustment=50) == pytest.approx(at_recognition(cost_of_capital="6%"))


def test_the_investment_component_is_the_asset_share_with_or_without_withdrawals():
    def expected_claims(withdrawals):
        sheets = office(
            share="0%",
            products=f"{PRODUCTS}\nW,endowment,yes,net,usual",
            experience=f"experience,interest,mortality,asset_share_paid,withdrawals\nusual,5%,AM92,100%,{withdrawals}",
            opening_policies=f"{ASSURANCES},asset_share\nold,W,100,10000,1000,10,40,5,5500",
            policies=f"{ASSURANCES},asset_share\nold,W,100,10000,1000,10,40,6,6750",
        )
        return measured(sheets).measured[0].service.expected

    asset_share = (6500 * (1 + RATE) - Q[45] * 10_000) / (1 - Q[45])
    assert [expected_claims("0%"), expected_claims("5%")] == pytest.approx([100 * Q[45] * (10_000 - asset_share)] * 2)


def test_a_change_of_illiquidity_premium_is_finance_and_leaves_the_opening_value_alone():
    terms = settings(cost_of_capital=0, illiquidity_premium="1%", opening_illiquidity_premium="0%")
    (found,) = measured(office(**OLD_TERM, ifrs17=terms)).measured

    def value(rate, age, years):
        assurance, _, annuity = by_hand(AM92, rate, age, years)
        return 100 * (100_000 * assurance - 400 * annuity)

    assert (found.opening.pv, found.closing.pv) == pytest.approx((value(RATE, 43, 7), value(RATE + 0.01, 44, 6)))
    assert found.finance.rates == pytest.approx((1 - Q[43]) * (found.closing.pv - value(RATE, 44, 6)))


def test_each_date_has_its_own_cost_of_capital():
    (same,), (changed,) = (
        measured(office(**OLD_TERM, ifrs17=settings(cost_of_capital="4%", **more))).measured
        for more in ({}, {"opening_cost_of_capital": "6%"})
    )
    assert changed.opening.risk_adjustment == pytest.approx(1.5 * same.opening.risk_adjustment)
    assert changed.closing.risk_adjustment == pytest.approx(same.closing.risk_adjustment)


def test_a_new_annuity_is_recognised_as_it_was_before_a_first_death():
    def outgo(annuity, lives):
        policies = f"{ANNUITIES},lives,second_entry_age,reversion\nnew,A,1,{annuity},0,,65,0.99,{lives},60,50%"
        return measured(office([("single premiums", "A", 17_000)], policies=policies)).measured[0].new.outgo

    assert outgo(500, "second life surviving") == pytest.approx(outgo(1000, "last survivor"))


@pytest.mark.parametrize("others", ["", "\nends,D,1,1000,0,10,55,9.5"])
def test_money_booked_at_a_vesting_that_no_exit_shows_is_warned_of(others):
    sheets = office(
        [("maturities", "D", 140_000), ("single premiums", "A", 140_000)],
        opening_policies=f"{ANNUITIES}\nvests,D,10,1000,0,10,55,9.5{others}",
        policies=f"{ANNUITIES}\nvests,A,10,1000,0,,65,0.5",
        exits="policy_id,cause,paid\nends,maturity,14000" if others else None,
    )
    assert any("cell C2" in each and "at vesting" in each for each in measured(sheets).warnings)


def test_a_new_contract_in_an_old_group_is_warned_of():
    sheets = OLD_TERM | {"policies": OLD_TERM["policies"] + "\nnew,T,100,100000,90,5,40,0.99"}
    year = measured(office(**sheets, policy_groups="policy_id,group\nold,Old\nnew,Old"))
    assert list(by_name(year)) == ["Old"] and any('"Old"' in each and "(22)" in each for each in year.warnings)
    assert not measured(office(**sheets)).warnings


@pytest.mark.parametrize(("later", "is_warned"), [("", True), ("\n2025,5%", False)])
def test_last_years_curve_does_not_serve_in_silence(later, is_warned):
    reader = Reader(office(**OLD_TERM, group_rates=f"as_at,rate\n2024,4%{later}"))
    load_ifrs17(reader, SolvencyOptions())
    assert any("needs current rates" in str(each) for each in reader.findings.warnings) == is_warned


@pytest.mark.sweep
def test_the_first_page_says_how_much_of_the_margin_is_the_policyholders():
    sheets = office(
        share="10%",
        policies=OLD_TERM["policies"],
        groups="group,csm\nT 2022,50000",
        group_rates="as_at,rate\n2025,4%",
        **dict.fromkeys(("opening_assets", "analysis", "ledger", "assets")),
    )
    assert any("£45k will add" in each for each in office_report(Reader(sheets), SolvencyOptions()).findings.attention)


@pytest.mark.sweep
def test_the_bridge_arrives_when_a_policy_vests_into_a_class_with_another_illiquidity_premium():
    sheets = office(
        opening_policies=f"{ANNUITIES}\nvests,D,10,1000,0,10,55,9.5",
        policies=f"{ANNUITIES}\nvests,A,10,1000,0,,65,0.5",
        ifrs17_classes="class,illiquidity_premium\nA,1%",
        treaties="treaty,reinsurer,class,kind,share\nQS,Re,D,quota share,30%\nQS,Re,A,quota share,30%",
        experience="experience,interest,mortality,tax_rate\nusual,5%,AM92,20%",
    )
    checks = office_report(Reader(sheets), SolvencyOptions()).checks
    assert [each.passed for each in checks if "embedded value" in each.description] == [True]


@pytest.mark.sweep
def test_negative_revenue_is_warned_of():
    sheets = office([("regular premiums", "E", 50_000)], policies=f"{ASSURANCES}\nnew,E,100,10000,500,10,40,0.99")
    assert any("negative revenue" in each for each in office_report(Reader(sheets), SolvencyOptions()).warnings)
