"""The analysis of surplus, on small offices whose books are worked out here."""

import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import by_hand, mortality, published_rates, sheet
from pytest import approx

import returns
from returns.actuarial.expectation import expected_until
from returns.actuarial.instalments import instalments_due, mean_due_date
from returns.model.basis import Basis, Expenses
from returns.model.policy import Policy
from returns.model.vocabulary import Lives, Method, PolicyType

TERMS = {
    "office": "setting,value\nname,T\nvaluation_date,2025-12-31\ngilt_yield,4.6%",
    "bases": "basis,method,interest,mortality\nb,net premium,3%,AM92",
    "products": "class,type\nE,endowment",
}


def books(premiums=0, claims=0, recoveries=0, income=0):
    amounts = {
        "premiums": premiums,
        "claims": claims,
        "reinsurance recoveries": recoveries,
        "investment income": income,
    }
    amounts |= {"fund brought forward": 1e6, "fund carried forward": 1e6 + premiums - claims + recoveries + income}
    return "account,amount\n" + "\n".join(f"{account},{amount}" for account, amount in amounts.items())


def prepare(**sheets):
    result = returns.prepare({name: sheet(text) for name, text in (TERMS | sheets).items()})
    sources = result["surplus_analysis"].set_index("source")["amount"]
    return result, sources, [check.name for check in result.checks if not check.passed]


def endowment(age, term):
    death, survival, annuity = by_hand(2360, 0.03, age, term)
    return death + survival, annuity


def test_the_dates_of_instalments():
    assert instalments_due(0.25, 1.0, 4) == 0.75 and mean_due_date(0.25, 1.0, 4) == 0.5
    assert instalments_due(0.25, 1.0, 4, True) == 0.75 and mean_due_date(0.25, 1.0, 4, True) == 0.75


def test_interest_and_mortality_are_the_textbook_s():
    held = "policy_id,class,sum_assured,premium,term,entry_age,duration\n1,E,100000,5000,20,40,"
    _, sources, failed = prepare(
        opening_policies=held + "6",
        policies=held + "7",
        ledger=books(premiums=5000, income=2000),
        analysis="item,class,amount\nregular premiums,E,5000",
    )
    premium = 100_000 * endowment(40, 20)[0] / endowment(40, 20)[1]
    opening, closing = (100_000 * endowment(40 + t, 20 - t)[0] - premium * endowment(40 + t, 20 - t)[1] for t in (6, 7))
    assert sources["Interest"] == approx(2000 - 0.03 * (opening + premium))
    assert sources["Mortality"] == approx(published_rates(2360)[46] * (100_000 - closing))
    assert sources["Expenses: loadings less renewal costs"] == approx(5000 - premium)
    assert sources["Left unexplained"] == approx(0, abs=1e-6) and not failed


HELD = "policy_id,class,sum_assured,premium,term,entry_age,duration\n1,E,{},5000,20,40,{}"


def with_a_single_premium(amount, closing_sum, **sheets):
    return prepare(
        opening_policies=HELD.format(100_000, 6),
        policies=HELD.format(closing_sum, 7),
        ledger=books(premiums=5000 + amount),
        analysis=f"item,class,amount\nregular premiums,E,5000\nsingle premiums,E,{amount}",
        **sheets,
    )


def test_a_single_premium_that_bought_nothing_is_unexplained():
    _, sources, failed = with_a_single_premium(40_000, 100_000)
    assert sources["Left unexplained"] == approx(40_000) and "surplus.unexplained" in failed


def test_a_top_up_is_set_against_the_alteration():
    altered = "policy_id,date,sum_assured\n1,2025-04-01,110000"
    free, paid_for = (with_a_single_premium(amount, 110_000, alterations=altered) for amount in (0, 7000))
    assert paid_for[1]["Alterations and revivals"] - free[1]["Alterations and revivals"] == approx(7000)
    assert "New business" not in paid_for[1] and not paid_for[2]


def test_a_part_surrender_that_is_not_in_the_books_fails():
    altered = "policy_id,date,kind,sum_assured,paid\n1,2025-04-01,part surrender,90000,6000"
    assert with_a_single_premium(0, 90_000, alterations=altered)[2] == ["claims.exits"]


@pytest.mark.parametrize("booked_to", ["W", ""])
def test_terminal_bonus_is_taken_after_reinsurance(booked_to):
    columns = "policy_id,class,sum_assured,bonus,premium,term,entry_age,duration,reinsured\n"
    result, sources, _ = prepare(
        products="class,type,with_profits\nW,endowment,yes",
        opening_policies=columns + "1,W,50000,0,0,20,40,6,\n2,W,30000,6000,0,10,40,9.5,40%",
        policies=columns + "1,W,50000,0,0,20,40,7,",
        exits="policy_id,cause,date,paid\n2,maturity,2025-07-01,45000",
        ledger=books(claims=45_000, recoveries=18_000),
        analysis=f"item,class,amount\nmaturities,W,45000\nbonus on maturities,{booked_to},9000\n"
        "reinsurance recoveries,W,18000",
    )
    assert result["forms"].set_index("cell")["value"]["58.12.1"] == approx(0.6 * 9000)
    assert sources.get("Maturities", 0) == approx(0, abs=0.01) and sources["Left unexplained"] == approx(0, abs=0.01)


@pytest.mark.parametrize(("stated", "shown"), [({}, 0.75 * 9000), ({"last_return": "cell,value\n58.12.1,5400"}, 5400)])
def test_last_years_terminal_bonus_is_as_stated_or_else_reinsured_as_the_benefits_are(stated, shown):
    held = "policy_id,class,sum_assured,premium,term,entry_age,reinsured,duration\n1,W,50000,0,20,40,25%,"
    result, _, failed = prepare(
        products="class,type,with_profits\nW,endowment,yes",
        opening_policies=held + "6",
        policies=held + "7",
        ledger="account,amount,last_year\nfund brought forward,1e6,1e6\nfund carried forward,1e6,1e6",
        analysis="item,class,amount,last_year\nbonus on maturities,W,0,9000",
        **stated,
    )
    assert result["forms"].set_index("cell")["value"]["58.12.2"] == approx(shown) and "comparatives" not in failed


def with_an_annuity(paid, closing="\n2,A,5000,0,,65,7,15", **sheets):
    columns = "policy_id,class,sum_assured,premium,term,entry_age,duration,guarantee\n"
    return prepare(
        products="class,type\nE,endowment\nA,annuity",
        opening_policies=columns + "1,E,1000,0,20,40,6,\n2,A,5000,0,,65,6,15",
        policies=columns + "1,E,1000,0,20,40,7," + closing,
        ledger=books(claims=paid),
        analysis=f"item,class,amount\nannuities,A,{paid}",
        **sheets,
    )


@pytest.mark.parametrize(("paid", "failures"), [(5000, []), (500, ["annuities.paid"])])
def test_the_annuities_paid_must_be_those_due(paid, failures):
    assert with_an_annuity(paid)[2] == failures


@pytest.mark.parametrize(("commuted", "warned"), [("", True), (35_000, False)])
def test_a_death_within_the_guarantee_is_doubted_unless_it_was_commuted(commuted, warned):
    result, _, _ = with_an_annuity(5000, "", exits=f"policy_id,cause,date,paid\n2,death,2025-07-01,{commuted}")
    assert any("within its guarantee" in each for each in result.warnings) == warned


COSTS = Expenses(300, 0.2, 0, 50, 0.03, 0.001, 200, 0.01, 0.04)
BASES = [
    Basis(0.04, mortality(), claim_frequency=0, zillmer=0.02),
    Basis(0.04, mortality(), method=Method.GROSS_PREMIUM, expenses=COSTS, claim_frequency=12),
    Basis(0.04, mortality(), method=Method.BONUS_RESERVE, expenses=COSTS, bonus_rate=0.02, interim_bonus=True),
]


@pytest.mark.parametrize("kind", [each for each in PolicyType if each is not PolicyType.UNIT_LINKED])
def test_what_is_expected_carries_one_policy_value_to_the_next(kind):
    """The values at the two ends are prospective, and owe nothing to the interest and the strain between them."""
    rng, size = np.random.default_rng(3), 60
    annuity = kind in (PolicyType.ANNUITY, PolicyType.DEFERRED_ANNUITY)
    for basis, lives in itertools.product(BASES, Lives):
        duration = np.append(rng.uniform(0, 15, size - 2), [0, 4])
        policy = Policy(
            kind,
            entry_age=rng.uniform(30, 65, size),
            sum_assured=np.full(size, 8000.0 if annuity else 100_000.0),
            term=np.inf if kind in (PolicyType.WHOLE_LIFE, PolicyType.ANNUITY) else 17,
            duration=duration,
            premium=0.0 if kind is PolicyType.ANNUITY else 4000.0,
            premium_term=10,
            frequency=rng.choice([0, 1, 4, 12], size),
            with_profits=basis.method is Method.BONUS_RESERVE,
            lives=lives,
            second_entry_age=rng.uniform(30, 65, size),
            reversion=0.5 if annuity and lives is Lives.LAST_SURVIVOR else 1.0,
            annuity_frequency=rng.choice([1, 12], size),
            in_arrears=rng.random(size) < 0.5,
            guarantee=rng.choice([0, 10], size) if annuity else 0,
            escalation=0.03 if annuity and basis.method is not Method.BONUS_RESERVE else 0.0,
            reinsured=rng.choice([0, 0.6], size),
        )
        due = expected_until(policy, basis, duration + rng.choice([0.3, 1.0, 1.5], size))
        carried = due.start + due.valuation_premiums + due.interest - due.expenses - due.annuities - due.mortality
        assert carried == approx(due.end + due.provided, abs=2), (basis.method, lives)


def test_a_recovery_goes_to_the_claim_that_it_was_on():
    header = "policy_id,class,sum_assured,premium,birth_date,start_date,term,reinsured\n"
    stays = "2,E,1000,0,1975-07-01,2005-07-01,30,"
    _, sources, failed = prepare(
        opening_policies=header + "1,E,100000,0,1975-07-01,2005-07-01,20,80%\n" + stays,
        policies=header + stays,
        exits="policy_id,cause,date,paid\n1,maturity,2025-07-01,100000",
        ledger=books(claims=100_000, recoveries=80_000),
        analysis="item,class,amount\nmaturities,E,100000\nreinsurance recoveries,E,80000",
    )
    assert abs(sources["Mortality"]) < 2 and "Maturities" not in sources and not failed


@pytest.mark.parametrize(
    ("status", "sheets"),
    [
        ("paid up,2025-02-01", {}),
        (",", {"alterations": "policy_id,date,kind,sum_assured\n1,2025-02-01,paid up,540000"}),
    ],
)
def test_a_policy_made_paid_up_leaves_nothing_unexplained(status, sheets):
    header = "policy_id,class,sum_assured,premium,frequency,birth_date,start_date,term,status,status_date\n"
    _, sources, failed = prepare(
        opening_policies=header + "1,E,1000000,45000,12,1975-07-01,2015-07-01,20,,",
        policies=header + "1,E,540000,0,12,1975-07-01,2015-07-01,20," + status,
        ledger=books(premiums=3750, income=12_000),
        analysis="item,class,amount\nregular premiums,E,3750",
        **sheets,
    )
    assert sources["Left unexplained"] == approx(0, abs=1) and sources["Alterations and revivals"] and not failed


def linked(units):
    held = "policy_id,class,count,premium,frequency,term,birth_date,start_date,units\n"
    held += "1,UL,10,1200,12,20,1980-01-01,2015-07-01,"
    return prepare(
        products="class,type\nUL,unit linked",
        bases="basis,method,interest,mortality,unit_growth\nb,gross premium,3%,AM92,3%",
        linked_terms="class,allocation,bid_offer_spread,policy_fee\nUL,100%,5%,24",
        units="linked_fund,price,in_issue,opening_price,opening_in_issue\nM,2,60000,2,60000",
        opening_policies=held + "5000",
        policies=held + str(units),
        ledger=books(premiums=12_000),
        analysis="item,class,amount\nregular premiums,UL,12000",
    )


def test_linked_charges_come_from_the_terms_whatever_units_are_typed():
    (_, honest, none), (result, mistyped, failed) = linked(5558), linked(556)
    assert [each["Charges on linked business"] for each in (honest, mistyped)] == approx([10 * (60 + 24)] * 2)
    assert honest["Left unexplained"] == approx(0, abs=1e-6) and not none
    assert mistyped["Left unexplained"] == approx(10 * 2 * (5558 - 556))
    assert failed == ["continuing", "surplus.unexplained"]
    assert result["unexplained_changes"][["policy_id", "term"]].to_numpy().tolist() == [["1", "units"]]


def two_funds(extra_premiums, settings=""):
    """The with-profits fund books more than was due, and the other as much less."""
    held = "policy_id,class,sum_assured,premium,term,entry_age,duration\n1,E,1e5,5000,20,40,{0}\n2,F,1e5,5000,20,40,{0}"
    premiums = {"A": 5000 + extra_premiums, "B": 5000 - extra_premiums}
    ledger = (
        f"{fund},premiums,{amount}\n{fund},fund brought forward,50000\n{fund},fund carried forward,{50_000 + amount}"
        for fund, amount in premiums.items()
    )
    return prepare(
        office=TERMS["office"] + settings,
        funds="fund,shareholder_share\nA,10%\nB,100%",
        products="class,type,fund\nE,endowment,A\nF,endowment,B",
        opening_policies=held.format(6),
        policies=held.format(7),
        ledger="fund,account,amount\n" + "\n".join(ledger),
        analysis=f"item,class,amount\nregular premiums,E,{premiums['A']}\nregular premiums,F,{premiums['B']}",
    )


def test_an_unexplained_surplus_fails_in_each_fund_even_if_the_funds_offset():
    result, sources, failed = two_funds(100)
    by_fund = result["surplus_by_fund"].pivot(index="source", columns="fund", values="amount")
    assert by_fund.loc["Left unexplained"].tolist() == approx([100, -100])
    pd.testing.assert_series_equal(by_fund.sum(axis=1)[sources.index], sources, check_names=False, atol=1e-6)
    assert failed == ["surplus.unexplained"] * 2
    assert not two_funds(100, "\nsurplus_tolerance,101")[2]


def test_premiums_of_policies_that_came_and_went_or_came_back():
    header = "policy_id,class,sum_assured,premium,frequency,birth_date,start_date,term\n"
    stays = "1,E,10000,600,12,1975-07-01,2015-07-01,20"
    _, sources, failed = prepare(
        opening_policies=header + stays,
        policies=header + stays + "\n2,E,20000,1200,12,1975-07-01,2015-07-01,20",
        exits="policy_id,cause,date,class,sum_assured,premium,frequency,start_date\n"
        "3,lapse,2025-06-10,E,50000,2400,12,2025-03-01",
        alterations="policy_id,date,kind,arrears\n2,2025-09-15,revival,1000",
        ledger=books(premiums=600 + 300 + 1000 + 800),
        analysis="item,class,amount\nregular premiums,E,2700",
    )
    assert sources["New business"] == approx(800)
    assert sources["Left unexplained"] == approx(0, abs=0.1) and not failed
