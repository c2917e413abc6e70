"""Groups, and what an office may and may not say of them."""

import pytest
from helpers import problems, shipped
from ifrs17_offices import by_name, frames, loaded, measured, restarted, small_office
from simulated_books import settings

import returns
from returns.jobs.ifrs17.office import office_report
from returns.loaders.office.ifrs17_sheets import states_ifrs17
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.model.ifrs17.groups import Model, Transition

_COLUMNS = "policy_id,class,count,annuity,premium,entry_age,duration,term"
VESTING = {
    "products": """class,type,with_profits,basis,experience
    D,deferred annuity,no,gross,usual
    A,annuity,no,gross,usual
    U,unit linked,no,gross,usual
    W,endowment,yes,net,usual""",
    "opening_policies": f"{_COLUMNS}\nvests,D,10,1000,0,55,9.5,10\npaid,A,10,1000,0,65,2.5,",
    "policies": f"{_COLUMNS}\nvests,A,10,1000,0,65,0.5,\npaid,A,10,1000,0,65,3.5,",
    "linked_terms": "class,allocation\nU,100%",
}
BOOKS = [("annuities", "A", 20_000)]


def office(**sheets):
    usual = VESTING | {"funds": "fund,shareholder_share\nLife,90%", "ifrs17": settings(cost_of_capital="4%")}
    return small_office(BOOKS, **usual | sheets)


def test_a_policy_that_vests_into_another_class_keeps_its_group():
    year = measured(office())
    assert list(year.members) == ["D 2015", "A 2022"]
    assert [each.cash.claims_and_expenses for each in year.measured] == pytest.approx([10_000, 10_000])
    assert not any(each.new.time for each in year.measured)


def test_an_estimate_by_fair_value_leaves_what_a_buyer_would_charge_beyond_the_risk_adjustment():
    year = measured(office(ifrs17=settings(cost_of_capital="4%", fair_value_cost="7%", merge_cohorts="yes")))
    assert year.estimated == ["A to 2024", "D to 2024"]
    for each in year.measured:
        assert each.opening.csm == pytest.approx(each.opening.risk_adjustment * 3 / 4) and each.opening.csm > 100
        assert each.group.transition is Transition.FAIR_VALUE


def test_a_stated_risk_adjustment_is_met_at_both_dates():
    year = measured(office(ifrs17=settings(risk_adjustment=5000, opening_risk_adjustment=6000)))
    assert (year.opening["Life"].risk_adjustment, year.closing["Life"].risk_adjustment) == pytest.approx((6000, 5000))


def test_a_group_on_a_policys_row_at_either_date_holds_at_both():
    policies = f"{_COLUMNS},ifrs17_group\nvests,A,10,1000,0,65,0.5,,old  BOOK\npaid,A,10,1000,0,65,3.5,,"
    year = measured(office(policies=policies, policy_groups="policy_id,group\npaid,Old book"))
    assert len(year.measured) == 1 and year.members[0] == year.members[1]


def test_a_policy_that_moves_to_another_fund_takes_its_liability_with_it():
    sheets = office(
        funds="fund,shareholder_share\nLife,100%\nOther,10%",
        products="class,type,with_profits,basis,experience,fund\nD,deferred annuity,no,gross,usual,Other\n"
        "A,annuity,no,gross,usual,Life",
        linked_terms=None,
        ledger="fund,account,amount,last_year\nLife,claims,20000,\nLife,fund carried forward,480000,500000\n"
        "Other,fund carried forward,500000,500000",
        assets="asset,kind,fund,market_value,income\nCash,deposits,Life,480000,0\nCash,deposits,Other,500000,0",
        opening_assets="asset,kind,fund,market_value,income\nCash,deposits,Life,500000,0\nCash,deposits,Other,500000,0",
    )
    year = measured(sheets)
    assert year.closing["Other"].pv == pytest.approx(0, abs=1e-6)
    assert year.funds["Other"].between_funds == pytest.approx(10_000 + by_name(year)["D 2015"].closing.pv)
    assert all(check.passed for check in year.checks)


@pytest.mark.parametrize(
    ("sheets", "place", "words"),
    [
        ({"ifrs17_classes": "class,model\nA,variable fee"}, "ifrs17_classes, cell B2", "no underlying items"),
        ({"ifrs17_classes": "class,model\nW,investment"}, "ifrs17_classes, cell B2", "discretionary benefits"),
        ({"ifrs17_classes": "class,oci\nA,yes"}, "ifrs17_classes, cell B2", "policyholders share"),
        ({"ifrs17_classes": "class,portfolio\nU,A"}, "ifrs17_classes, cell B2", "another model"),
        ({"ifrs17_classes": "class,time_value\nW,5"}, "ifrs17_classes, cell B2", "Give opening_time_value too"),
        ({"ifrs17_classes": "class,deferment_weight\nA,1"}, "ifrs17_classes, cell B2", "not of deferred annuities"),
        ({"ifrs17": settings(risk_adjustment=5)}, "ifrs17, cell B2", "at both dates"),
        ({"group_rates": None}, "", "needs a risk-free curve"),
        ({"groups": "group,csm,loss_component\nA 2022,5,5"}, "groups, cell", "both"),
        ({"groups": "group,csm\nA 2022,5", "group_rates": "as_at,rate\n2025,4%"}, "groups, cell A2", "no curve at"),
        (
            {"groups": "group\nA 2022", "group_rates": "group,as_at,rate\n,2024,4%\nA 2022,2025,5%"},
            "cell A3",
            "locked-in",
        ),
        ({"groups": "group,csm\nA 2021,5"}, "groups, cell A2", "no policy at the opening date"),
        ({"groups": "group,model\nA 2022,variable fee"}, "groups, cell A2", "no underlying items"),
        ({"groups": "group,csm\nA 2022,5", "opening_assets": None}, "groups, cell A2", "a sheet opening_assets"),
        ({"policy_groups": "policy_id,group\npaid,investment contracts"}, "row 3", "is not unit linked"),
        (
            {
                "policy_groups": "policy_id,group\npaid,Old",
                "policies": f"{_COLUMNS},ifrs17_group\nvests,A,10,1000,0,65,0.5,,\npaid,A,10,1000,0,65,3.5,,New",
            },
            "policies, row 3",
            'cannot move to "New"',
        ),
    ],
)
def test_refusals(sheets, place, words):
    assert any(place in each and words in each for each in problems(measured, office(**sheets)))


@pytest.mark.parametrize("name", ["group", "groups", "Group rates", "policy group", "IFRS 16", "IFRS 17"])
def test_an_older_workbooks_own_sheet_is_not_mistaken_for_one_of_these(name):
    sheets = shipped("whole-office") | frames({name: "note,by\nTo do,the office"})
    assert not states_ifrs17(Reader(sheets))
    assert "error" not in set(returns.check(sheets)["severity"])


def test_other_commands_pass_over_the_sheets_and_the_column():
    sheets = shipped("ifrs17-office")
    sheets["policies"]["ifrs17_group"] = "#N/A"
    assert not returns.value(sheets).warnings


def test_the_model_that_is_blank_on_a_groups_row_is_its_classs():
    sheets = shipped("ifrs17-office")
    sheets["groups"]["model"] = ""
    stated = loaded(sheets).terms
    assert "model" in stated.left_blank["Linked 2018"] and stated.classes["UL"].model is Model.VARIABLE_FEE


@pytest.mark.sweep
def test_one_date_gives_the_balance_sheet_and_tables_from_which_the_next_year_starts():
    whole = office()
    earlier = office(
        office=settings(name="Small", valuation_date="2024-12-31", steps="yearly"),
        policies=VESTING["opening_policies"],
        **dict.fromkeys(("opening_policies", "opening_assets", "analysis", "ledger", "assets")),
    )
    report = office_report(Reader(earlier), SolvencyOptions())
    assert "a sheet ledger, a sheet analysis, a sheet assets" in report.findings.found[-1]
    assert report.tables["groups"]["estimated"].all() and "Estimated" in report.headlines[2].note
    assert report.tables["run_off"]["csm_released"].sum() > report.tables["groups"]["csm"].sum() > 0
    again = measured(restarted(whole, report.tables))
    assert not again.estimated and again.profit == pytest.approx(measured(whole).profit)


@pytest.mark.sweep
def test_the_starter_passes_every_check():
    report = office_report(Reader(shipped("ifrs17-office")), SolvencyOptions())
    assert len(report.checks) > 40 and not report.failures and not report.warnings
    books = report.tables["forms"].set_index("cell")["value"]
    assert books["100R.13.4"] == pytest.approx(-(26_602.50 - 6_650.50)) and not books.get("100R.14.4")
    assert set(report.tables["new_contracts"]["group"]) >= {"Protection 2025 onerous"}
