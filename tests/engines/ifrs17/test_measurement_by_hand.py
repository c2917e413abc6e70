"""Cases that the IASB's examples leave out, each worked by hand."""

import numpy as np
from helpers import sheet
from pytest import approx

import returns
from returns.engines.ifrs17.measurement import measure_year
from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate
from returns.model.ifrs17.groups import Balances, Group, Standing
from returns.model.ifrs17.years import GroupYear, NewContracts
from returns.model.scale import Scale


def run(flows, rates="as_at,rate\n0,0", **others):
    sheets = {"group_cash_flows": flows, "group_rates": rates} | others
    result = returns.ifrs17(
        {name: sheet("\n".join(map(str.strip, text.splitlines()))) for name, text in sheets.items()}
    )
    assert not [check for check in result.checks if not check.passed]
    moved = result["movements"].set_index(["group", "year"]).drop(columns="finance_in_oci")
    return result["groups"].set_index(["group", "year"]).join(moved), result


def test_two_sheets_give_example_2a_as_printed():
    table, result = run(
        """group,as_at,year,premiums,claims,investment,risk,units
        2A,0,1,900,200,100,120,1
        2A,0,2,,200,100,80,1
        2A,0,3,,200,100,40,1
        2A,2,2,,150,100,,1
        2A,2,3,,140,100,30,1""",
        "group,as_at,rate\n,0,5%",
    )
    assert list(result["groups"].columns[:10]) == [
        "group", "year", "pv", "risk_adjustment", "csm", "loss_component", "revenue", "service_expenses",
        "finance_expense", "profit",
    ]  # fmt: skip
    assert list(table["csm"]) == approx([235, 165, 120, 0], abs=1)
    assert list(table["profit"]) == approx([0, 83, 184, 143], abs=1)
    assert not result.warnings


def test_a_curve_ages_along_its_forward_rates_and_the_csm_keeps_the_locked_one():
    table, _ = run(
        """group,as_at,year,premiums,claims,units
        g,0,1,1000,,1
        g,0,2,,,1
        g,0,3,,600,2
        g,2,2,,,1
        g,2,3,,700,2""",
        "as_at,rate\n0,rising\n2,1%",
        scales="scale,year,rate\nrising,1,2%\nrising,2,3%\nrising,3,4%",
    )
    second, third = 1.03**2 / 1.02, 1.04**3 / 1.03**2
    first_csm = (1000 - 600 / 1.04**3) * 1.02 * 3 / 4
    assert list(table["pv"])[1:3] == approx([600 / second / third, 700 / 1.01])
    assert list(table["csm"])[1:3] == approx([first_csm, (first_csm * second - 100 / third) * 2 / 3])
    assert table["finance_locked_in_gap"]["g", 2] == approx(100 / 1.01 - 100 / third)


def test_which_variances_adjust_the_csm():
    table, _ = run(
        """group,as_at,year,premiums,acquisition,claims,investment,expenses,units,premium_experience
        g,0,1,500,60,200,50,10,1,
        g,0,2,500,20,200,50,10,1,
        g,1,1,470,70,260,80,15,1,-4
        g,1,2,500,20,200,50,10,1,"""
    )
    year = table.loc["g", 1]
    released = (500 - 26 - 10 - 30) / 2
    assert (year["csm"], year["acquisition_amortised"]) == approx((released, 45))
    assert year["revenue"] == approx(160 + released + 45 - 4)
    assert year["service_expenses"] == approx(180 + 15 + 45)


def test_claims_unpaid_are_a_liability_and_their_re_estimate_is_past_service():
    table, _ = run(
        """group,as_at,year,premiums,claims,units,outstanding,past_service
        g,0,1,300,100,1,,
        g,0,2,,100,1,,
        g,1,1,300,100,1,40,
        g,1,2,,100,1,,
        g,2,2,,100,1,25,7"""
    )
    assert list(table["incurred_claims"]) == [0, 40, 25, 0]
    assert list(table["cash_claims_and_expenses"])[1:] == [60, 122, 25]
    assert list(table["profit"]) == [0, 50, 43, 0]


def test_a_fall_in_the_fund_makes_a_variable_fee_group_onerous_and_a_rise_restores_it():
    table, _ = run(
        """group,as_at,year,premiums,claims,investment,units,investment_return
        g,0,1,1000,,,1,0
        g,0,2,,,,1,0
        g,0,3,,940,900,1,0
        g,1,1,1000,,,1,-300
        g,1,2,,,,1,0
        g,1,3,,800,700,1,0
        g,2,2,,,,1,400
        g,2,3,,1000,1000,1,0""",
        groups="group,model\ng,VFA",
    )
    assert list(table["loss_component"]) == approx([0, 300 - 140 - 60, 0, 0])
    assert list(table["csm"]) == approx([60, 0, (400 - 200 - 100) / 2, 0])
    assert list(table["finance_expense"]) == [0, -300, 400, 0]
    assert list(table["profit"]) == approx([0, -100, 150, 50])


def test_a_financial_change_and_the_time_value_leave_the_general_models_csm_alone():
    table, _ = run(
        """group,as_at,year,estimate,premiums,claims,options,units
        g,0,1,,500,100,30,1
        g,0,2,,,100,20,1
        g,1,2,financial,,130,,
        g,1,1,,500,100,,1
        g,1,2,,,140,45,1"""
    )
    assert table["csm"]["g", 1] == approx((270 - 10) / 2)
    assert table["finance_expense"]["g", 1] == approx(30 + 15)


TREATY = {"groups": "group,held\nt,yes", "group_treaties": "group,covers,share\nt,g,40%"}


def test_a_later_treaty_recovers_only_later_losses_and_default_bypasses_its_csm():
    table, _ = run(
        """group,as_at,year,premiums,claims,units,default
        g,0,1,210,100,1,
        g,0,2,,100,1,
        g,0,3,,100,1,
        g,2,2,,100,1,
        g,2,3,,150,1,
        t,1,2,90,40,1,2
        t,1,3,,40,1,1
        t,2,2,90,40,1,
        t,2,3,,60,1,5""",
        **TREATY,
    )
    treaty = table.loc["t"]
    assert list(treaty["loss_component"]) == approx([0, -20, 0])
    assert list(treaty["csm"]) == approx([-12, -6, 0])
    assert list(treaty["finance_expense"]) == approx([0, 3, -5])


def test_opening_balances_by_fair_value_with_a_treatys_share_of_the_shortfall():
    table, result = run(
        "group,as_at,year,claims,risk,units\ng,0,1,1050,50,1\nh,0,1,1050,50,1\nt,0,1,420,20,1",
        "as_at,rate\n0,5%",
        groups="group,held,fair_value\ng,,1000\nh,,1200\nt,yes,-450",
        group_treaties=TREATY["group_treaties"],
    )
    opening = table.xs(0, level="year")
    assert opening["csm"].to_dict() == approx({"g": 0, "h": 150, "t": -30})
    assert opening["loss_component"].to_dict() == approx({"g": 50, "h": 0, "t": -20})
    assert set(opening["transition"]) == {"fair value"}
    forms = result["forms"].set_index("cell")["value"]
    assert (forms["114.1.2"], forms["114.1.3"], forms["114R.1.2"]) == approx((150, 0, -30))


def test_a_rebuilt_loss_is_carried_in_only_under_the_general_model():
    table, _ = run(
        "group,as_at,year,claims,units,investment_return\ng,0,1,500,1,\nv,0,1,500,1,0",
        groups="""group,model,past_premiums,past_outgo,underlying_items,past_units
        g,general,700,300,,75%
        v,variable fee,,30,480,75%""",
    )
    assert table.xs(0, level="year")[["csm", "loss_component"]].values.tolist() == [[0, 25], [0, 0]]


def test_an_opening_group_accumulates_oci_from_its_own_locked_rate():
    table, result = run(
        "group,as_at,year,claims,units\ng,2023,2024,0,1\ng,2023,2025,1000,1",
        "group,as_at,rate\ng,2019,2%\n,2023,5%",
        groups="group,oci,csm,locked_at\ng,yes,100,2019",
    )
    assert table["finance_expense"]["g", 2024] == approx(1000 / 1.02 - 1000 / 1.02**2 + 2)
    assert result["closing_groups"]["accumulated_oci"].item() == approx(1000 / 1.05 - 1000 / 1.02)


def _single_premium(time, premium, claim):
    flows = CashFlows.at(1, time, premiums=premium) + CashFlows.at(2, 2, claims=claim)
    return NewContracts(Estimate(time, flows, units=np.array([0.0, 1.0])), Curve(Scale.flat(0.1), time))


def test_contracts_recognised_within_the_year_earn_interest_from_their_dates():
    new = [_single_premium(0.25, 500, 400), _single_premium(0.75, 300, 100)]
    year = measure_year(Group("g", "p"), None, GroupYear(1, new))
    assert year.closing.csm == approx(500 * 1.1**0.75 + 300 * 1.1**0.25 - 500 / 1.1)


def test_profitable_contracts_that_join_an_onerous_group_first_clear_its_loss():
    curve = Curve(Scale.flat(0.1), 0)
    opening = Standing(Balances(curve, loss_component=30), Estimate(0, CashFlows.at(2, 2, claims=121)), curve)
    year = measure_year(Group("g", "p"), opening, GroupYear(1, [_single_premium(0, 200, 121)]))
    assert (year.new.loss, year.new.csm, year.closing.csm, year.closing.loss_component) == approx((-30, 70, 77, 0))
