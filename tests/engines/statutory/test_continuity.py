"""Continuing policies against what was expected of them, the record of alterations, and Forms 43 and 44."""

import pandas as pd
import pytest
from helpers import problems, sheet
from pytest import approx

import returns
from returns.engines.statutory.annual_return import AnnualReturn
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.sheets.reader import Reader

TERMS = {
    "office": sheet("setting,value\nname,T\nvaluation_date,2025-12-31\nage_definition,nearest\ngilt_yield,4.6%"),
    "bases": sheet("basis,method,interest,mortality,unit_growth\nn,net premium,3%,AM92,\ng,gross premium,3%,AM92,3%"),
    "products": sheet("""
        class,type,with_profits,declared_bonus,bonus_kind,basis
        WP,endowment,yes,2%,,n
        SIMPLE,whole life,yes,3%,simple,n
        E,endowment,no,,,n
        D,decreasing term,no,,,n
        A,annuity,no,,,n
        DA,deferred annuity,no,,,n
        UL,unit linked,no,,,g
    """),
    "linked_terms": sheet("class,allocation,bid_offer_spread,policy_fee\nUL,100%,5%,24"),
    "units": sheet("linked_fund,price,in_issue,opening_price,opening_in_issue\nM,2,9000,2,9000\nG,4,9000,4,9000"),
}  # fmt: skip
LIFE = {"sex": "M", "birth_date": "1960-03-10", "start_date": "2015-07-01", "frequency": 12}
WIFE = {"lives": "last survivor", "second_sex": "F", "second_birth_date": "1963-09-02", "reversion": "50%"}
ALONE = dict.fromkeys(WIFE, "")
OPENING = {
    "wp": {"class": "WP", "sum_assured": 50000, "bonus": 10000.55, "premium": 2400, "term": 20, "count": 3},
    "simple": {"class": "SIMPLE", "sum_assured": 20000, "bonus": 5400, "premium": 1200, "premium_term": 10},
    "e": {"class": "E", "sum_assured": 30000, "premium": 1500.36, "term": 20},
    "d": {"class": "D", "sum_assured": 100000, "premium": 900, "term": 20},
    "a": {"class": "A", "sum_assured": 4000, "premium": 0, "escalation": "3%", **WIFE},
    "da": {"class": "DA", "sum_assured": 2000, "premium": 0, "term": 15},
    "ul": {"class": "UL", "sum_assured": 0, "premium": 1200, "term": 20, "linked_fund": "M", "units": 5000},
}
# Units: (1,200 x 95% - 24) / 2 = 558.
A_YEAR_ON = {
    "wp": {"bonus": 11200.56},
    "simple": {"bonus": 6000},
    "a": {"sum_assured": 4120},
    "ul": {"units": 5558},
}


def listed(*changes):
    rows = {name: {"policy_id": name, **LIFE, **terms} for name, terms in OPENING.items()}
    for change in changes:
        for name, terms in change.items():
            rows[name] = None if terms is None else rows.get(name, {"policy_id": name, **LIFE}) | terms
    return pd.DataFrame([row for row in rows.values() if row], dtype=object).fillna("").astype(str)


def office(closing=None, opening=None, **sheets):
    policies = {"opening_policies": listed(opening or {}), "policies": listed(opening or {}, A_YEAR_ON, closing or {})}
    return TERMS | policies | {name: sheet(text) for name, text in sheets.items()}


def annual(sheets):
    return AnnualReturn(load_office(Reader(sheets), Purpose.RETURN))


def differences(sheets):
    found = annual(sheets)
    assert found.movements.unexplained().empty
    return found.continuity.differences[["policy_id", "term"]].to_numpy().tolist()


def failed(result):
    return {check.name: check for check in result.checks if not check.passed}


def test_form_43_has_the_changes_that_were_expected():
    result = returns.prepare(office())
    forms = result["forms"].set_index("cell")["value"]
    assert not failed(result) and result["unexplained_changes"].empty
    # Two bonuses, the annuity's rise, and a twentieth off the falling sum; and one premium ceases.
    assert [forms["43.4.2"], forms["43.4.3"]] == approx([3 * 1200.01 + 600 + 120 - 5000, -1200])


def test_a_new_bonus_that_is_not_at_the_class_rate_is_doubted():
    def doubts(new_bonus):
        result = returns.prepare(office({"wp": {"bonus": 10000.55 + new_bonus, "new_bonus": new_bonus}}))
        return [each for each in result.warnings if "new_bonus of policy wp." in each]

    assert not doubts(1200) and len(doubts(1300)) == 1


@pytest.mark.parametrize(("date", "early"), [("2025-07-01", []), ("2025-08-20", []), ("2025-01-07", ["e"])])
def test_a_maturity_before_the_end_of_the_term_is_doubted(date, early):
    sheets = office({"e": None}, {"e": {"term": 10}}, exits=f"policy_id,cause,date\ne,maturity,{date}")
    assert annual(sheets).movements.ended_early() == early


@pytest.mark.parametrize(
    ("term", "typed"), [("guarantee", 25), ("annuity_frequency", 4), ("annuity_timing", "arrears"), ("term", 25)]
)
def test_a_survivor_and_a_vested_annuity_keep_their_terms(term, typed):
    survivor = {"a": {**ALONE, term: typed}}
    vested = {"da": {"class": "A", "term": "", "start_date": "2025-07-01", term: typed}}
    assert differences(office(survivor | vested, {"da": {"term": 10}})) == [["a", term], ["da", term]]


def test_sums_typed_at_a_tenth_are_named_and_are_not_other_changes():
    result = returns.prepare(office({"e": {"sum_assured": 3000}}))
    assert set(failed(result)) == {"continuing", "movements.benefits"}
    assert "e (sum assured)" in failed(result)["continuing"].description
    assert result["unexplained_changes"].to_numpy().tolist() == [[4, "e", "E", "sum_assured", "30000", "3000"]]
    assert result["forms"].set_index("cell")["value"]["43.4.2"] == approx(3 * 1200.01 + 600 + 120 - 5000)


@pytest.mark.parametrize(
    "slips",
    [
        [("wp", "bonus", 11210.56), ("e", "birth_date", "1960-03-11"), ("d", "sum_assured", 95000),
         ("a", "sum_assured", 4000), ("ul", "units", 556), ("da", "term", 16), ("simple", "bonus", 6162)],
        [("wp", "premium", 2401), ("e", "start_date", "2015-07-02"), ("d", "loan_rate", "6%"), ("a", "second_sex", "M"),
         ("ul", "units", 5855), ("da", "cash_option", 30000), ("simple", "sex", "F")],
        [("wp", "count", 30), ("e", "frequency", 1), ("d", "reinsured", 0.5), ("a", "second_birth_date", "1963-02-09"),
         ("ul", "linked_fund", "G"), ("da", "guarantee", 5), ("simple", "start_date", "2025-07-01")],
        [("wp", "premium_term", 15), ("e", "class", "D"), ("d", "premium", 0), ("a", "reversion", "100%")],
    ],
)  # fmt: skip
def test_each_slip_is_found(slips):
    found = differences(office({policy: {term: typed} for policy, term, typed in slips}))
    assert all([policy, term] in found for policy, term, _ in slips)
    assert {policy for policy, _ in found} == {policy for policy, _, _ in slips}


def test_roundings_and_wandering_prices_pass():
    rounded = {"wp": {"bonus": 11201}, "e": {"premium": 1500}, "simple": {"premium": 0}, "ul": {"units": 5640}}
    assert not failed(returns.prepare(office(rounded)))
    strict = office(rounded)
    strict["office"] = pd.concat([strict["office"], sheet("setting,value\nunit_price_tolerance,5%")])
    assert differences(strict) == [["ul", "units"]]


def test_ages_without_dates():
    def aged(duration):
        return {name: {"birth_date": "", "start_date": "", "entry_age": 55, "duration": duration} for name in OPENING}

    widowed = {"a": aged(9.5)["a"] | ALONE}
    sheets = office(aged(10.5), aged(9.5) | widowed)
    assert differences(sheets) == []
    sheets["policies"].loc[2, "duration"], sheets["policies"].loc[3, "entry_age"] = "11.5", "56"
    assert differences(sheets) == [["e", "duration"], ["d", "entry_age"]]


def test_a_period_of_nine_months():
    sheets = office({"ul": {"units": 5000 + 558 * 0.75}})
    sheets["office"] = pd.concat([sheets["office"], sheet("setting,value\nopening_date,2025-03-31")])
    assert differences(sheets) == []
    assert annual(sheets).continuity.rolled.policies["units"].max() == approx(5418.5)


@pytest.mark.parametrize("exits", [{}, {"exits": "policy_id,cause,date\na,death,2025-03-01\nda,vesting,2025-07-01"}])
def test_a_first_death_and_a_vesting(exits):
    widow = ALONE | {"sex": "F", "birth_date": "1963-09-02", "sum_assured": 2060}
    vested = {"class": "A", "term": "", "start_date": "2025-07-01"}
    result = returns.prepare(office({"a": widow, "da": vested}, {"da": {"term": 10}}, **exits))
    forms = result["forms"].set_index("cell")["value"]
    assert not failed(result) and [forms[f"43.{line}.2"] for line in (2, 3, 6, 7)] == approx([0, 4060, 4000, 2000])
    slips = {"a": widow | {"sum_assured": 4120}, "da": vested | {"birth_date": "1961-03-10"}}
    assert differences(office(slips, {"da": {"term": 10}}, **exits)) == [["a", "sum_assured"], ["da", "birth_date"]]


ALTERED = {
    "wp": {"sum_assured": 60000, "premium": 3000, "bonus": 11400.56, "term": 25},
    "e": {"class": "WP", "bonus": 600, "birth_date": "1962-03-10", "start_date": "2014-02-01", "sex": "F"},
    "a": {"sum_assured": 5150},
    "ul": {"linked_fund": "G", "units": (5000 + 558 - 500) / 2},
    "back": {"class": "E", "sum_assured": 7000, "premium": 360, "term": 20},
}
ALTERATIONS = """
    policy_id,date,kind,sum_assured,premium,term,class,birth_date,start_date,sex,linked_fund,paid
    wp,2025-09-01,,,,25,,,,,,
    wp,2025-04-01,,60000,3000,,,,,,,
    e,2025-02-01,correction,,,,,1962-03-10,2014-02-01,F,,
    e,2025-05-01,change of class,,,,WP,,,,,
    a,2025-06-01,,5000,,,,,,,,
    ul,2025-03-15,part surrender,,,,,,,,,1000
    ul,2025-08-15,switch,,,,,,,,G,
    back,2025-10-01,revival,,,,,,,,,
    d,2025-10-01,revival,,,,,,,,,
"""


def test_recorded_alterations_explain_the_changes():
    sheets = office(ALTERED, alterations=ALTERATIONS, exits="policy_id,cause,date\nd,lapse,2025-02-01")
    result = returns.prepare(sheets)
    forms = result["forms"].set_index("cell")["value"]
    assert not failed(result)
    assert [forms[f"43.{line}.1"] for line in (3, 10, 11)] == [3, 1, 1]
    assert annual(sheets).continuity.rolled.policies["units"].max() == approx(2529)
    assert {policy for policy, _ in differences(office(ALTERED))} == set(ALTERED)


def test_an_alteration_explains_only_what_it_records():
    recorded = "policy_id,date,premium\ne,2025-04-01,1800\nd,2025-04-01,950"
    found = differences(office({"e": {"premium": 1800, "sum_assured": 36000}}, alterations=recorded))
    assert found == [["e", "sum_assured"], ["d", "premium"]]


@pytest.mark.parametrize(
    "says",
    [{"status": "paid up", "status_date": "2025-02-01"}, {"premium_end_date": "2025-02-01"}, {"status": "paid up"}],
)
def test_an_extract_may_say_that_a_policy_became_paid_up(says):
    assert differences(office({"e": says | {"sum_assured": 14000}})) == []
    assert differences(office({"e": says | {"sum_assured": 140000}})) == [["e", "sum_assured"]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,2025-04-01,,100,,", "not an opening policy"),
        ("e,2026-04-01,,100,,", "not between"),
        ("e,2025-04-01,,,,", "changes nothing"),
        ("e,2025-04-01,,,5,", "already run out"),
        ("e,2025-04-01,,,,10", "not unit linked"),
        ("d,2025-10-01,,100,,", "had left by then"),
        ("x,2025-04-01,revival,,,", "not in force"),
    ],
)
def test_a_bad_alteration_is_refused(row, message):
    exits, alterations = "policy_id,cause,date\nd,lapse,2025-09-01", f"policy_id,date,kind,premium,term,units\n{row}"
    (found,) = problems(annual, office({"d": None}, exits=exits, alterations=alterations))
    assert found.startswith("alterations, cell ") and message in found


NEW = {"class": "E", "sum_assured": 100000, "premium": 4800, "term": 20, "start_date": "2025-07-01"}
DIED = NEW | {"sum_assured": 500000, "premium": 24000, "status": "dead", "exit_date": "2025-10-01"}


@pytest.mark.parametrize(
    ("closing", "sheets", "premium"),
    [
        ({}, {"exits": "policy_id,cause,date,paid,class\nx,death,2025-10-01,500000,E"}, 0),
        ({}, {"exits": "policy_id,cause,class,sum_assured,premium\nx,death,E,500000,24000"}, 24000),
        ({"x": DIED}, {}, 24000),
    ],
)
def test_a_policy_written_and_gone_in_the_year_is_on_forms_43_and_44(closing, sheets, premium):
    result = returns.prepare(office({"new": NEW} | closing, **sheets))
    forms = result["forms"].set_index("cell")["value"]
    total = result["forms"].query("cell.str.match(r'44\\.\\w+\\.[123]$')")["value"].tolist()[-3:]
    assert [forms[f"43.2.{column}"] for column in (1, 2, 3)] == total == [2, 600000, 4800 + premium]
    assert forms["43.6.2"] == 500000 and not failed(result)
    assert any("Give its sum_assured" in each for each in result.warnings) == (premium == 0)
