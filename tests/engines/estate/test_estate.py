"""The bonus reserve, subsidy, the model office and the closed forms."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from estates import bunch, bunchs_office, office_of, on_both_bases, settings, study_of
from helpers import problems, published_rates, run, sheet, shipped, write_folder
from pytest import approx
from scipy.integrate import quad, solve_ivp

import returns
from returns.engines.estate.closed_form import ClosedForm, closed_form_growth, level_alpha
from returns.engines.estate.model_office import ModelOffice, sustainable_growth
from returns.engines.estate.remedies import remedied, supportable_terms
from returns.engines.estate.subsidy import return_on_strain, subsidy_tests

PROPRIETARY = "fund,shareholder_share\nLife,10%"


def contract(sheets):
    return subsidy_tests(office_of(sheets).new_business.business).iloc[0]


def reserving(**values):
    experience = shipped("bunch-office")["experience"]
    for name, value in values.items():
        experience.loc[1, name] = value
    return experience


def mixed_office():
    """With-profits, reinsured term, annuity and linked business in one fund."""
    sheets = shipped("whole-office")
    sheets["office"] = settings(name="Mixed", valuation_date="2025-12-31", age_definition="nearest birthday")
    for name in [name for name in sheets if name.startswith(("profit", "opening", "exits", "analysis"))]:
        del sheets[name]
    expected = sheets["experience"].assign(unit_growth="6%")
    prudent = expected.assign(experience=expected["experience"] + " prudent", interest="3.5%", unit_growth="3%")
    return sheets | {
        "experience": pd.concat([expected, prudent], ignore_index=True),
        "reserving": pd.DataFrame({"experience": expected["experience"], "reserving": prudent["experience"]}),
        "estate": settings(earned="assurances", growth="3%", years=20),
        "new_business": sheet(
            """
            policy_id,class,sex,count,sum_assured,premium,frequency,term,entry_age,duration,reinsured
            saver,WP-END,M,10,50000,2300,12,25,35,0,
            cover,TERM,F,10,200000,600,1,20,40,0,50%
            linked,UL,M,10,20000,2400,12,15,40,0,
            """
        ),
    }


def test_the_bonus_reserve_of_a_plain_endowment_is_its_gross_premium_value():
    result = office_of(
        bunch(
            experience="experience,interest,mortality,bonus_rate,maturity_bonus\nplain,3%,A67/70,4%,50%",
            reserving="experience,reserving\nplain,plain",
            products="class,type,with_profits,basis\nendowment,endowment,yes,statutory",
            new_business="policy_id,class,sum_assured,premium,term,entry_age,duration\nnew,endowment,1000,100,5,40,0",
        )
    ).new_business.business.reserves
    q, alive, value = published_rates(258), 1.0, 0.0
    for year in range(5):
        deaths = sum(alive * q[40 + year] / 12 * 1.03 ** -(year + month / 12) for month in range(1, 13))
        value += deaths * 1000 * 1.04**year - alive * 100 * 1.03**-year
        alive *= 1 - q[40 + year]
    assert result["bonus_reserve"].item() == approx(value + alive * (1000 * 1.04**5 + 500) * 1.03**-5)


@pytest.mark.parametrize(
    ("sheets", "floor_binds"),
    [
        (lambda: bunch(funds=PROPRIETARY), False),
        (lambda: bunch(experience=on_both_bases(bonus_rate="2%", maturity_bonus="20%", terminal_bonus=0)), True),
        (mixed_office, True),
    ],
)
def test_profits_on_the_reserving_basis_are_nil_wherever_the_floor_does_not_bind(sheets, floor_binds):
    office, free_months, released = office_of(sheets()), 0, 0.0
    for business in (office.in_force, office.new_business.business):
        for _, test in replace(business, expected=business.reserving).tested(lambda test: test):
            profits, spare = test.profits(test.bonus_reserve)[:, 1:], (test.bonus_reserve - test.floor)[:, :-1]
            covered = test.expected.timeline.covered
            free = (spare > 1e-6) & covered
            assert spare[covered].min() > -1e-6 and profits.min() > -1e-6
            assert np.abs(profits[free]).max(initial=0) < 1e-6
            free_months, released = free_months + free.sum(), released + profits[~free].sum()
    assert free_months > 100
    assert (released > 1) == floor_binds


def test_the_present_value_at_the_earned_rate_does_not_depend_on_the_reserving_basis():
    bases = [reserving(), reserving(interest="6%"), reserving(interest="20%", mortality="AM92", withdrawals="20%")]
    tests = pd.DataFrame([contract(bunch(experience=each)) for each in bases])
    assert tests["strain"].diff().abs().min() > 100
    assert list(tests["present_value"]) == approx([tests["present_value"].iloc[0]] * 3, rel=1e-10)


@pytest.mark.parametrize(
    ("funds", "maturity_bonus", "verdict"),
    [(None, "55%", "subsidised"), (None, "20%", "no subsidy"), (PROPRIETARY, "20%", "subsidised")],
)
def test_the_three_tests_of_subsidy_agree(funds, maturity_bonus, verdict):
    test = contract(bunch(experience=on_both_bases(maturity_bonus=maturity_bonus), funds=funds))
    assert list(test[["by_asset_share", "by_return", "by_present_value"]]) == [verdict] * 3
    assert (test["asset_share"] - test["payout"]) * test["maturing"] / 1.12**10 == approx(test["present_value"])


def test_a_return_on_strain_is_given_only_where_it_is_unique():
    def yearly(*amounts):
        return np.kron(amounts, [1.0, *[0] * 11])

    assert return_on_strain(yearly(-100, 0, 121)) == approx(0.1)
    assert math.isnan(return_on_strain(yearly(-100, 230, -132)))  # Both 10% and 20%.
    assert math.isnan(return_on_strain(yearly(0, 5, 5)))


def test_the_weaker_basis_gives_the_figures_of_bunch_7_and_9():
    study = study_of(bunch())
    office = ModelOffice.of(study)
    weaker = remedied(office, study.remedies)["Weaker basis"]
    assert weaker.in_force.lines["bonus_reserve"][0] == approx(9_320_698, rel=0.001)
    assert weaker.years_to_insolvency() == office.years_to_insolvency() + 6
    assert weaker.fund == approx(office.fund)


def test_each_remedy_is_the_office_with_that_change_typed_in():
    base = {"experience": on_both_bases(terminal_bonus="10%")}
    study = study_of(bunch(**base))
    offices = remedied(ModelOffice.of(study), study.remedies)
    typed = {
        "Lower bonuses": {"experience": on_both_bases(bonus_rate="4%", terminal_bonus="9%", maturity_bonus="49.5%")},
        "Higher premiums": base | {"new_business": bunch()["new_business"].assign(premium=378)},
        "Slower growth": base | {"plans": {"growth": "7%"}},
    }
    for name, changes in typed.items():
        assert offices[name].estate()[:240] == approx(office_of(bunch(**changes)).estate()[:240])


@pytest.mark.parametrize("target", [None, 0.08])
def test_each_solver_meets_its_target_when_its_answer_is_typed_in(target):
    def sheets(bonus=0.045, terminal=1.0, premium=1.0):
        experience = on_both_bases(bonus_rate=bonus, terminal_bonus=0.1 * terminal, maturity_bonus=0.55 * terminal)
        return bunch(experience=experience, new_business=bunch()["new_business"].assign(premium=360 * premium))

    office = office_of(sheets())
    terms = supportable_terms(office.new_business.business, office.earned, target).iloc[0]
    for answer in (
        sheets(bonus=terms["supportable_bonus_rate"]),
        sheets(terminal=terms["terminal_bonus_multiple"]),
        sheets(premium=terms["premium_multiple"]),
    ):
        assert contract(answer)["return_on_strain"] == approx(target or 0.12, abs=1e-8)


def test_a_solver_gives_no_answer_where_its_change_is_not_enough():
    office = office_of(bunch(new_business=bunch()["new_business"].assign(premium=200)))
    terms = supportable_terms(office.new_business.business, office.earned, None).iloc[0]
    assert terms[["supportable_bonus_rate", "terminal_bonus_multiple"]].isna().all()
    assert terms["premium_multiple"] > 1.8


def test_the_sustainable_growth_is_the_highest_that_lasts():
    office = bunchs_office()
    growth = sustainable_growth(office)
    assert 0.07 < growth < 0.08  # Bunch 9.
    assert math.isnan(office_of(bunch(plans={"growth": growth - 1e-6})).years_to_insolvency())
    assert office_of(bunch(plans={"growth": growth + 1e-6})).years_to_insolvency() <= 100
    assert math.isnan(sustainable_growth(replace(office, assets=9e6)))
    form = ClosedForm.of(replace(office, growth=closed_form_growth(office)))
    assert form.estate_needed == approx(form.opening)


@pytest.mark.parametrize(("size", "expenses"), [(0.0, 0.05), (0.08, 0.02)])
def test_growing_new_business_is_the_sum_of_its_tranches_projected_one_by_one(size, expenses):
    office = office_of(bunch(plans={"size_growth": size, "expense_growth": expenses}))
    first_month, reserve, date = 1000 / sum(1.1 ** (month / 12) for month in range(12)), 0.0, 24
    business = office.new_business.business
    for month in range(date + 1):
        number, larger, dearer = (float((1 + rate) ** (month / 12)) for rate in (0.1, size, expenses))
        policies = business.policies.assign(count=first_month * number, sum_assured=3200 * larger, premium=360 * larger)
        reserve += business.with_policies(policies).with_expenses_times(dearer).lines["bonus_reserve"][date - month]
    assert office.line("bonus_reserve")[date] - office.closed.line("bonus_reserve")[date] == approx(reserve)


@pytest.mark.parametrize("growth", [0.05, 0.12, 0.12 + 1e-13, 0.2])
def test_the_closed_form_solves_its_differential_equation(growth):
    form, years = ClosedForm(1e6, 0.12, growth, -8e4), np.arange(21.0)
    solved = solve_ivp(
        lambda t, s: math.log(1.12) * s - 8e4 * (1 + growth) ** t, (0, 20), [1e6], t_eval=years, rtol=1e-10
    )
    assert form.estate(years) == approx(solved.y[0], abs=1)
    assert form.estate(np.array(form.years_to_insolvency)) == approx(0, abs=0.01)
    assert math.isnan(replace(form, alpha=1.0).years_to_insolvency)


def test_alpha_for_several_terms_adds_up_level_repayments():
    def alpha(strain, rate, term):
        repayment = strain / quad(lambda s: (1 + rate) ** -s, 0, term)[0]
        return quad(lambda s: repayment * 1.1**-s, 0, term)[0] - strain

    contracts = [(3e5, 0.06, 10), (2e5, 0.14, 25), (1e5, 0.0, 5)]
    assert level_alpha(contracts, 0.1) == approx(sum(alpha(*each) for each in contracts))


def test_the_closed_form_follows_the_projection_once_the_office_is_steady():
    office = bunchs_office()
    estate, form = office.estate(), ClosedForm.of(office)
    steady = replace(form, opening=estate[120], alpha=form.alpha * 1.1**10)
    assert steady.estate(np.array(10.0)) - 3.1058 * estate[120] == approx(estate[240] - 3.1058 * estate[120], rel=0.005)


def test_a_fund_of_every_kind_of_business_reconciles():
    result = returns.estate(mixed_office())
    assert result.passed and len(result.checks) == 4
    assert any('all assets earn the return of "assurances"' in warning for warning in result.warnings)
    # The register's admissible, non-linked assets of the fund, less the ledger's creditors.
    creditors = shipped("whole-office")["ledger"].query("account == 'creditors' and fund != 'Shareholders'")
    assert result["position"]["assets"][0] == approx(4_021_250 - creditors["amount"].astype(float).sum())
    accounts = result["model_office"]
    outgo = accounts[["claims", "expenses", "tax", "transfers", "to_units"]].sum(axis=1)
    assert list((accounts["premiums"] + accounts["interest"] - outgo)[1:]) == approx(
        list(accounts["assets"].diff()[1:])
    )
    assert list(result["subsidy"]["by_asset_share"].notna()) == [True, False, False]


def test_the_margin_is_that_of_the_annual_return():
    # Without its margin on the resilience reserve.
    ceded = {"policies": shipped("whole-office")["policies"].assign(reinsured=lambda each: 0.9 * (each.index % 3 == 0))}
    margin = office_of(mixed_office() | ceded).in_force.lines["margin"][0]
    office = shipped("whole-office") | {"office": mixed_office()["office"]} | ceded
    forms = returns.prepare(office)["forms"].set_index("cell")["value"]
    assert margin == approx(forms["60.61.1"] - 0.04 * forms["60.12.1"] * forms["60.26.1"], rel=0.005)


def test_grouping_reports_the_error_that_it_causes():
    rng, size = np.random.default_rng(1), 600
    sums = rng.uniform(1000, 9000, size)
    policies = pd.DataFrame(
        {"policy_id": range(size), "class": "endowment", "sum_assured": sums, "premium": sums * 0.1125, "term": 10,
         "frequency": 12, "entry_age": rng.integers(25, 55, size), "duration": rng.uniform(0, 10, size)}
    )  # fmt: skip
    sheets = bunch(policies=policies, new_business=None, plans={"growth": 0})
    full, grouped = office_of(sheets).in_force.lines["bonus_reserve"][0], returns.estate(sheets, model_points=10)
    error = grouped["grouping"].set_index("figure").loc["Bonus reserve"]
    assert len(grouped["policies"]) <= 40 and grouped["policies"]["count"].sum() == size
    assert error["error"] == approx(grouped.headlines["Bonus reserve"] - full)
    assert 0 < abs(error["share"]) < 0.02


def test_every_fault_in_the_plans_is_named_in_one_pass(tmp_path):
    sheets = bunch(
        invested=True,
        estate="setting,value\ngrowth,10\nassets,5\nearned,anticipatd",
        experience=reserving(bonus_rate="3%"),
        investment="kind,yield,growth,new_money\ncash,10%,2%,50%\ngilts,10%,,40%",
        closed_form="case,estate,net_interest,growth,strain\na,1,12%,10%,5",
        scenarios="scenario,year,inflation\nshort,1,5%",
    )
    sheets["office"] = shipped("bunch-office")["office"]
    folder = write_folder(tmp_path / "office", sheets)
    found = problems(returns.estate, folder)
    for file, words in [
        ("estate.csv, cell B2", "Type 10% or 0.1"),
        ("estate.csv, cell B3", "the assets sheet gives the assets"),
        ("estate.csv, cell B4", 'Did you mean "anticipated"'),
        ("reserving.csv, cell B2", "differ in bonus_rate"),
        ("investment.csv, cell C2", "only equities and property"),
        ("investment.csv", "add up to 90.00%"),
        ("investment.csv", "the fund holds equities"),
        ("closed_form.csv", "return_on_strain"),
        ("scenarios.csv, cell A2", "has 1 of the years 1 to 40"),
    ]:
        assert any(file in each and words in each for each in found), (file, words, found)
    assert len(returns.check(folder)) == len(found)
    assert run("estate", folder, "--out", tmp_path / "out").exit_code == 2 and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"reserving": None}, {}, 'no sheet "reserving"'),
        ({"reserving": "experience,reserving\nbonus reserve,bonus reserve"}, {}, '"anticipated" has no reserving'),
        ({"estate": None}, {}, "assets are not given"),
        ({"new_business": None}, {}, "growth is for new business"),
        ({"plans": {"asset_values": "book"}}, {}, 'no sheet "investment"'),
        ({}, {"scenarios": 100}, "no sheet economy"),
        ({}, {"growth": "ten"}, "--growth"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused(changes, options, words):
    assert any(words in each for each in problems(returns.estate, bunch(**changes), **options))


def test_the_starter_runs_and_calls_its_terminal_bonus_scale_fitted(tmp_path):
    assert run("init", "estate", tmp_path / "start.xlsx").exit_code == 0
    result = run("estate", tmp_path / "start.xlsx", "--scenarios", 20, "--out", tmp_path, "--format", "html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert result.exit_code == 0
    assert "fitted terminal bonus" in page and "20 illustrative scenarios" in page and "used up in year 15" in page
