"""The independent valuation. Expected values are from the paper, or summed by hand from the published rates."""

import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import by_hand, published_rates, sheet, shipped
from pytest import approx

import returns
from returns.loaders.published.sheets import INDEPENDENT_BASIS
from returns.resources import INPUTS

TABLES = {"A49/52": 257, "A67/70": 258, "AM92": 2360}
OWN = {"interest": "7%", "mortality": "A67/70"}
TERMS = {5: 1e6, 12: 3e6, 20: 2e6}
AGES = {40: 1e6, 55: 3e6, 70: 2e6}
PREMIUM_RATE = 0.03


def unit_values(kind, place, table, interest):
    if kind in ("whole life", "annuity"):
        assurance, _, annuity = by_hand(TABLES[table], interest, place)
        return (annuity, 0.0) if kind == "annuity" else (assurance, annuity)
    assurance, endowment, annuity = by_hand(TABLES[table], interest, 60 - place, place)
    pension = endowment * by_hand(TABLES[table], interest, 60)[2]
    benefits = {"endowment": assurance + endowment, "term": assurance, "pure endowment": endowment}
    return benefits.get(kind, pension), annuity


def true_values(kind, groups, table="A67/70", interest=0.07):
    benefits, premiums = sum(amount * np.array(unit_values(kind, n, table, interest)) for n, amount in groups.items())
    return benefits, PREMIUM_RATE * premiums


def office(kind, years, listed=(0,), name="A"):
    """`years` gives each year's groups, table and interest."""
    rate = 0.0 if kind == "annuity" else PREMIUM_RATE
    summaries, groups = [], []
    for year, (amounts, table, interest) in years.items():
        values = dict(zip(("benefit_value", "premium_value"), true_values(kind, amounts, table, interest), strict=True))
        total = {"benefit_amount": sum(amounts.values()), "premium_amount": rate * sum(amounts.values())}
        about = {"year": year, "class": name}
        summaries.append(about | {"type": kind, "interest": interest, "mortality": table} | total | values)
        scale = "age" if kind in ("whole life", "annuity") else "unexpired_term"
        if year in listed:
            groups += [about | {scale: n, "benefit_amount": a, "premium_amount": rate * a} for n, a in amounts.items()]
    return {"schedule4": pd.DataFrame(summaries), "schedule5": pd.DataFrame(groups)}


def together(*offices):
    return {name: pd.concat([each[name] for each in offices], ignore_index=True) for name in offices[0]}


def values(result, year, name="A"):
    line = result["rollforward"].set_index(["class", "year"]).loc[name, year]
    return line["benefit_value"], line["premium_value"]


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def groups_of(kind):
    return AGES if kind in ("whole life", "annuity") else TERMS


BY_AVERAGE_AGE = ["endowment", "pure endowment", "whole life", "annuity", "deferred annuity"]


@pytest.mark.parametrize("kind", [*BY_AVERAGE_AGE, "term"])
def test_an_unchanged_portfolio_keeps_its_value_through_a_change_of_basis(kind):
    groups = groups_of(kind)
    years = {0: (groups, "A49/52", 0.03), 1: (groups, "A49/52", 0.03), 3: (groups, "AM92", 0.045)}
    result = returns.revalue(office(kind, years), **OWN)
    for year in years:
        assert values(result, year) == approx(true_values(kind, groups), rel=1e-10)
    rolled = "value ratio" if kind == "term" else "average age"
    assert list(result["rollforward"]["method"]) == ["schedule 5", rolled, rolled]


@pytest.mark.parametrize("kind", BY_AVERAGE_AGE)
def test_on_the_offices_basis_the_value_is_the_offices(kind):
    groups = groups_of(kind)
    later = {place - 2: amount * place / 30 for place, amount in groups.items()}
    result = returns.revalue(office(kind, {0: (groups, "A67/70", 0.07), 4: (later, "A67/70", 0.07)}), **OWN)
    assert values(result, 4) == approx(true_values(kind, later), rel=1e-10)


def test_a_single_cohort_is_rolled_forward_exactly():
    result = returns.revalue(office("endowment", {0: ({20: 1e6}, "AM92", 0.03), 5: ({15: 8e5}, "A49/52", 0.04)}), **OWN)
    assert values(result, 5) == approx(true_values("endowment", {15: 8e5}), rel=1e-10)
    assert list(result["workings"]["own_age"]) == approx([45, 45])


def test_office_x_comes_near_table_2_and_says_what_it_bridged():
    result = returns.revalue(INPUTS / "macdonald-office-x")
    tests = result["back_tests"].set_index(["schedule5_year", "year"])
    assert list(tests["actual_net_liability"]) == approx([3784060, 6550303, 6550303])
    assert tests["estimated_benefit_value"][0, 6] == approx(15717100, rel=0.005)
    assert warned(result, "bridged") and warned(result, "no value of premiums", "year 0")
    with pytest.raises(returns.InputError, match="not given valued on A67/70 at 5%"):
        returns.revalue(INPUTS / "macdonald-office-x", interest="5%")


def test_the_newest_schedule_5_is_the_start_and_the_back_test_widens_the_range():
    later = {3: 3e6, 25: 4e6}
    years = {0: (TERMS, "AM92", 0.03), 2: (later, "AM92", 0.03), 3: (later, "AM92", 0.03)}
    result = returns.revalue(office("endowment", years, listed=(0, 2)), **OWN)
    assert values(result, 3) == approx(true_values("endowment", later))
    test, line = result["back_tests"].iloc[0], result["rollforward"].iloc[-1]
    assert test["actual_benefit_value"] == approx(true_values("endowment", later)[0])
    assert line["doubt_back_test"] == approx(abs(test["estimated_net_liability"] - test["actual_net_liability"]) / 2)
    assert test["within_range"] == "no" and warned(result, "back-test fell outside")


def test_term_assurance_moves_with_the_offices_value_unless_told_otherwise():
    later = {4: 6e6, 11: 3e6}
    sheets = office("term", {0: (TERMS, "A67/70", 0.07), 1: (later, "A67/70", 0.07)})
    result = returns.revalue(sheets, **OWN)
    assert values(result, 1) == approx(true_values("term", later))
    assert list(result["term_methods"]["method"]) == ["schedule 5", "value ratio"]
    assert result["term_methods"]["ages"][0] == "from the maturity age: they give the office's value"
    overruled = returns.revalue(sheets | {"class_notes": sheet("class,updater\nA,reserve to premium ratio")}, **OWN)
    assert values(overruled, 1) == approx(1.5 * np.array(true_values("term", TERMS)))
    assert warned(overruled, "value ratio") and overruled["term_methods"]["why"][1] == "stated in class_notes"


def test_term_assurance_keeps_its_ratio_to_premiums_across_a_change_of_basis_that_cannot_be_measured():
    doubled = {n: 2 * amount for n, amount in TERMS.items()}
    summaries = office("term", {0: (TERMS, "A49/52", 0.03), 1: (doubled, "AM92", 0.03)})["schedule4"]
    bases = [("A49/52", 0.03), ("A67/70", 0.07)]
    valued = pd.DataFrame(
        [(0, "A", *basis, *true_values("term", TERMS, *basis)) for basis in bases],
        columns=["year", "class", "mortality", "interest", "benefit_value", "premium_value"],
    )
    result = returns.revalue({"schedule4": summaries, "schedule5_values": valued}, **OWN)
    assert values(result, 1) == approx(true_values("term", doubled))
    assert "change of basis cannot be measured" in result["term_methods"]["why"][1]


@pytest.mark.parametrize(
    ("notes", "age", "said"),
    [
        (None, 38, "implied"),
        ("class,implied_ages,frequency\nA,,1", 38, "implied"),
        ("class,implied_ages\nA,yes", 38, "implied"),
        ("class,implied_ages\nA,no", 50, "stated in class_notes"),
    ],
)
def test_term_assurance_is_valued_at_the_age_that_schedule_4_implies_unless_told_otherwise(notes, age, said):
    sheets = office("term", {0: ({10: 1e6}, "AM92", 0.03)})
    sheets["schedule4"]["benefit_value"] = 1e6 * by_hand(2360, 0.03, 38, 10)[0]
    result = returns.revalue(sheets | ({"class_notes": sheet(notes)} if notes else {}), **OWN)
    assert values(result, 0)[0] == approx(1e6 * by_hand(258, 0.07, age, 10)[0], rel=1e-6)
    chosen = result["term_methods"].iloc[0]
    assert said in chosen["ages"] and chosen["age_shift"] == approx(age - 50)
    assert warned(result, "moved by over 10 years") == (age == 38)


def test_the_chosen_method_has_the_range_that_it_has_when_stated():
    sheets = office("term", {0: (TERMS, "A49/52", 0.03), 2: ({4: 6e6, 11: 3e6}, "AM92", 0.04)})
    chosen = returns.revalue(sheets, **OWN)["rollforward"].iloc[1]
    stated = returns.revalue(sheets | {"class_notes": sheet("class,updater\nA,value ratio")}, **OWN)["rollforward"]
    assert chosen["doubt_rebasing"] > 0 and chosen["high"] == approx(stated["high"][1])


def test_a_value_that_no_ages_give_leaves_the_ages_and_says_so():
    sheets = office("term", {0: ({10: 1e6}, "AM92", 0.03)})
    sheets["schedule4"]["benefit_value"] = 10.0
    result = returns.revalue(sheets, **OWN)
    assert values(result, 0) == approx(true_values("term", {10: 1e6}))
    assert "no ages give" in result["term_methods"]["ages"][0] and warned(result, "misses the published values")


def guaranteed_annuity(age, years_certain, table=258, interest=0.07):
    certain = sum((1 + interest) ** -year for year in range(years_certain))
    temporary = by_hand(table, interest, age, years_certain)[2] if years_certain else 0.0
    return certain + by_hand(table, interest, age)[2] - temporary


@pytest.mark.parametrize(
    ("start_age", "years_left"),
    [("", {62: 10, 68: 7, 74: 1, 80: 0}), ("60", {62: 8, 68: 2, 74: 0, 80: 0}), ("60.5", {62: 8.5, 68: 2.5, 80: 0})],
)
def test_a_guarantee_runs_from_the_annuitys_start(start_age, years_left):
    sheets = office("annuity", {0: (dict.fromkeys(years_left, 1e4), "AM92", 0.03)})
    notes = sheet(f"class,guarantee,annuity_start_age\nA,10,{start_age}")
    result = returns.revalue(sheets | {"class_notes": notes}, **OWN)
    true = sum(
        1e4 * (guaranteed_annuity(age, math.floor(left)) + guaranteed_annuity(age, math.ceil(left))) / 2
        for age, left in years_left.items()
    )
    assert values(result, 0)[0] == approx(true)
    flows = result["cash_flows"]
    assert flows["benefits"] @ 1.07 ** -flows["years_ahead"] == approx(true)
    assert warned(result, "taken to be at age 65") == (start_age == "")
    assert result["rollforward"]["doubt_ages"][0] > 0


def test_a_guarantee_shortens_as_a_cohort_is_rolled_forward():
    sheets = office("annuity", {0: ({67: 1e4}, "AM92", 0.03), 4: ({71: 1e4}, "AM92", 0.03)})
    sheets["schedule4"]["benefit_value"] = [1e4 * guaranteed_annuity(*at, 2360, 0.03) for at in ((67, 8), (71, 4))]
    result = returns.revalue(sheets | {"class_notes": sheet("class,guarantee\nA,10")}, **OWN)
    assert values(result, 4)[0] == approx(1e4 * guaranteed_annuity(71, 4))


def test_a_deferred_annuity_has_its_whole_guarantee_to_come():
    sheets = office("deferred annuity", {0: ({10: 1e4}, "AM92", 0.03)})
    result = returns.revalue(sheets | {"class_notes": sheet("class,guarantee\nA,5")}, **OWN)
    assert values(result, 0)[0] == approx(1e4 * by_hand(258, 0.07, 50, 10)[1] * guaranteed_annuity(60, 5))


@pytest.mark.parametrize("header", ["maturity_year", "Year of maturity"])
def test_schedule_5_by_year_of_maturity(header):
    sheets = office("endowment", {1995: (TERMS, "AM92", 0.03)}, (1995,))
    sheets["schedule5"] = sheets["schedule5"].drop(columns="unexpired_term").assign(**{header: [2000, 2007, 2015]})
    assert values(returns.revalue(sheets, **OWN), 1995) == approx(true_values("endowment", TERMS))


def test_the_sums_of_schedule_5_are_not_counted_as_checks():
    checks = returns.revalue(office("endowment", {0: (TERMS, "AM92", 0.03)}), **OWN).checks
    assert [(check.kind, check.counts) for check in checks] == [("arithmetic", False)] * 2


def test_a_factor_with_no_unique_average_age_takes_the_ratio():
    doubled = {n: 2 * amount for n, amount in TERMS.items()}
    result = returns.revalue(office("endowment", {0: (TERMS, "AM92", 0.0), 1: (doubled, "AM92", 0.0)}), **OWN)
    assert result["rollforward"]["method"][1] == "reserve to premium ratio"
    assert values(result, 1) == approx(true_values("endowment", doubled))
    assert warned(result, "no unique average age") and warned(result, "Rapid growth")


def test_net_premiums_stand_in_with_a_warning():
    sheets = office("endowment", {0: ({20: 1e6}, "AM92", 0.03), 5: ({15: 8e5}, "AM92", 0.03)})
    summary = sheets["schedule4"]
    for figure in ("amount", "value"):
        summary[f"net_premium_{figure}"] = 0.85 * summary.pop(f"premium_{figure}")
    result = returns.revalue(sheets, **OWN)
    assert values(result, 5) == approx(true_values("endowment", {15: 8e5}))
    assert warned(result, "net premiums", "4.4")


def one_group(kind, group, **summary):
    sheets = office(kind, {0: ({group.get("age", 10): 1.0}, "A67/70", 0.07)})
    sheets = {"schedule4": sheets["schedule4"].assign(**summary), "schedule5": sheets["schedule5"].assign(**group)}
    return values(returns.revalue(sheets, **OWN), 0)


def test_limited_premiums_cash_options_and_two_lives():
    limited = one_group("whole life", {"age": 45, "premium_years": 15})
    assert limited[1] == approx(PREMIUM_RATE * by_hand(258, 0.07, 45, 15)[2])
    reaches_60, pension = by_hand(258, 0.07, 50, 10)[1], by_hand(258, 0.07, 60)[2]
    assert 8 < pension < 14
    assert one_group("deferred annuity", {"cash_option": 14})[0] == approx(14 * reaches_60)
    assert one_group("deferred annuity", {"cash_option": 8})[0] == approx(pension * reaches_60)
    q = published_rates(258)
    both = np.cumprod([1, *((1 - q[65 + t]) * (1 - q[60 + t]) for t in range(max(q) - 64))])
    joint = both @ 1.07 ** -np.arange(len(both))
    couple = {"age": 65, "second_age": 60}
    assert one_group("annuity", couple, lives="joint life")[0] == approx(joint)
    last_survivor = by_hand(258, 0.07, 65)[2] + pension - joint
    assert one_group("annuity", couple, benefit_value=last_survivor * 1.01)[0] == approx(last_survivor)


def test_expenses_and_future_bonus():
    sheets = office("pure endowment", {0: ({20: 1e6}, "AM92", 0.03), 5: ({15: 1e6}, "AM92", 0.03)})
    sheets["schedule4"]["with_profits"] = "yes"
    line = returns.revalue(sheets, **OWN, expenses="10%", bonus_rate="2%")["rollforward"].iloc[1]
    benefits, premiums = true_values("pure endowment", {15: 1e6})
    assert line["net_liability"] == approx(benefits * 1.02**15 - 0.9 * premiums)
    assert warned(returns.revalue(sheets, **OWN), "No future bonus")


def banded(sheets):
    """Terms over 15 years go into five-year bands."""
    groups = sheets["schedule5"]
    terms = groups["unexpired_term"]
    labels = [f"{(n - 1) // 5 * 5 + 1}-{(n - 1) // 5 * 5 + 5}" if n > 15 else str(n) for n in terms]
    summed = groups.assign(unexpired_term=labels).groupby(["year", "class", "unexpired_term"]).sum().reset_index()
    return sheets | {"schedule5": summed}


def test_a_young_class_is_found_at_the_top_of_its_bands():
    young = {term - gone: 1e6 * 0.8**gone for term in (10, 15, 20, 25) for gone in (0, 1)}
    sheets, true = banded(office("endowment", {0: (young, "AM92", 0.03)})), true_values("endowment", young)
    fitted = returns.revalue(sheets, **OWN)
    assert values(fitted, 0) == approx(true, rel=0.001)
    spread = fitted["single_years"].set_index("unexpired_term")["benefit_amount"].sort_index()
    assert spread[16.0:20.0].sum() == approx(1.8e6) and spread[16.0:18.0].sum() < 0.02 * 1.8e6
    assert "original terms 10, 15, 20, 25; durations up to 1;" in fitted["agreement"]["spread"][0]
    even = returns.revalue(sheets | {"class_notes": sheet("class,spread\nA,even")}, **OWN)
    evenly = {n: amount for n, amount in young.items() if n <= 15} | dict.fromkeys(range(16, 26), 3.6e5)
    assert values(even, 0) == approx(true_values("endowment", evenly))
    line = even["rollforward"].iloc[0]
    assert line["low"] < true[0] - true[1] < line["high"]


def test_the_user_can_name_the_original_terms():
    sheets = banded(office("endowment", {2020: ({18: 1e6}, "AM92", 0.03)}, (2020,)))
    result = returns.revalue(sheets | {"class_notes": sheet("class,original_terms,launched\nA,18,2020")}, **OWN)
    spread = result["single_years"].set_index("unexpired_term")["benefit_amount"]
    assert spread.idxmax() == 18 and spread[19.0:].sum() < 0.02e6


def test_open_bands_of_ages_keep_their_totals_and_come_near_the_value():
    ages = {age: 1e5 * np.exp(-(((age - 70) / 9) ** 2)) for age in range(56, 92)}
    sheets = office("annuity", {0: (ages, "AM92", 0.03)})
    groups = sheets["schedule5"]
    labels = pd.cut(groups["age"], [0, 64, 69, 74, 79, 120], labels=["under 65", "65-69", "70-74", "75-79", "80+"])
    sheets["schedule5"] = groups.assign(age=labels.astype(str)).groupby(["year", "class", "age"]).sum().reset_index()
    result = returns.revalue(sheets, **OWN)
    assert result.passed and values(result, 0) == approx(true_values("annuity", ages), rel=0.002)


def test_a_class_that_no_history_fits_is_spread_smoothly():
    ragged = {2: 5e6, 7: 1e5, 8: 4e6, 11: 6e6, 13: 3e6, 17: 1e6, 18: 1e6, 19: 1e6}
    sheets = banded(office("endowment", {0: (ragged, "AM92", 0.03)}))
    result = returns.revalue(sheets, **OWN)
    assert "no history of sales fits" in result["agreement"]["spread"][0]
    assert values(result, 0) == approx(true_values("endowment", ragged), rel=0.001)
    on_office_basis = returns.revalue(sheets, interest="3%", mortality="AM92")
    assert values(on_office_basis, 0) == approx(true_values("endowment", ragged, "AM92", 0.03), rel=1e-10)


def test_nothing_leaves_the_total_in_silence():
    steady = dict.fromkeys((0, 1), (TERMS, "AM92", 0.03))
    sheets = together(office("endowment", steady), office("whole life", {1: (AGES, "AM92", 0.03)}, (), "New"))
    carried = sheet("year,class,type,net_liability\n1,Bonds,unit linked,5000000\n1,Sundry,miscellaneous,900000")
    sheets["schedule4"] = pd.concat([sheets["schedule4"], carried])
    result = returns.revalue(sheets, **OWN)
    new, valued = (
        np.subtract(*true_values("whole life", AGES, "AM92", 0.03)),
        np.subtract(*true_values("endowment", TERMS)),
    )
    assert result.headlines["Independent liability"] == approx(valued + new + 5.9e6)
    assert list(result["rollforward"]["method"][2:]) == ["not valued", "office's figure", "office's figure"]
    assert warned(result, "New could not be valued", "no Schedule 5", f"£{new:,.0f}")
    assert warned(result, "new class") and warned(result, "Miscellaneous", "5%")


def test_a_renamed_class_is_noticed_and_can_be_mapped():
    basis = (TERMS, "AM92", 0.03)
    halves = [office("endowment", {1: ({n: a / 2 for n, a in TERMS.items()}, "AM92", 0.03)}, (), name) for name in "BC"]
    sheets = together(office("endowment", {0: basis}), *halves)
    unmapped = returns.revalue(sheets, **OWN)
    assert warned(unmapped, "vanished", "A") and warned(unmapped, "reclassified", "A to B")
    mapped = returns.revalue(sheets | {"class_map": sheet("class,treat_as\nB,A\nC,A")}, **OWN)
    assert values(mapped, 1) == approx(true_values("endowment", TERMS)) and not mapped.warnings


def test_schedules_that_disagree_are_reported():
    sheets = office("endowment", {0: (TERMS, "AM92", 0.03)})
    stray = office("endowment", {0: (TERMS, "AM92", 0.03)}, name="Stray")["schedule5"]
    result = returns.revalue(sheets | {"schedule5": pd.concat([sheets["schedule5"][:2], stray])}, **OWN)
    assert warned(result, "disagree on the amounts") and warned(result, "misses the published values")
    assert warned(result, "no row in Schedule 4", "£6,000,000")
    assert warned(returns.revalue(office("endowment", {0: ({24: 1e6}, "AM92", 0.03)}), **OWN), "near nil")


def test_the_sample_offices_return_goes_in_unchanged_and_comes_near_its_policies(sample_return):
    prepared, folder = sample_return
    plain = returns.revalue(folder / "tables", interest="4%", mortality="AM92")
    assert plain.passed and not warned(plain, "not known") and not warned(plain, "could not be valued")
    summary = prepared["schedule4"]
    known = INDEPENDENT_BASIS.spellings.values()
    bases = summary[[name for name in summary if name in {column.name for column in known}]]
    result = returns.revalue(
        {name: prepared[name] for name in ("schedule4", "schedule5")} | {"independent_basis": bases}
    )
    lines = result["rollforward"].set_index("class").query("method == 'schedule 5'")
    true = summary.set_index("class").loc[lines.index]
    # The return does not say on which contracts a life has died, so that class is held only to its range.
    assurances = true["type"].isin(["endowment", "pure endowment", "whole life"]) & (true.index != "NP-WL")
    for figure, most in (("benefit_value", 0.035), ("premium_value", 0.045)):
        assert (lines[figure] / true[figure] - 1)[assurances].abs().max() < most
    assert (true["benefit_value"] - true["premium_value"]).between(lines["low"], lines["high"]).all()


def test_the_range_holds_the_sample_office_on_a_distant_basis(sample_return):
    published = {name: sample_return[0][name] for name in ("schedule4", "schedule5")}
    basis = sheet("interest,mortality,claims_paid\n6%,A67/70,immediately")
    lines = returns.revalue(published | {"independent_basis": basis})["rollforward"].set_index("class")
    office = pd.read_excel(INPUTS / "sample-office.xlsx", None, engine="calamine")
    # The office's smokers are at 160% of its table and the rest at 90%. The implied ages carry that loading.
    smokers = office["bases"]["smoker_mortality"].notna().map({True: f"{160 / 90:.2%} A67/70"})
    office["bases"] = office["bases"].assign(
        interest=0.06, mortality="A67/70", female_mortality=None, smoker_mortality=smokers, female_smoker_mortality=None
    )
    true = returns.value(office)["classes"].set_index("class")
    assurances = lines[lines["type"].isin(["endowment", "pure endowment", "whole life", "term", "decreasing term"])]
    liability = (true["benefit_value"] - true["office_premium_value"])[assurances.index]
    assert liability.between(assurances["low"], assurances["high"]).all()


def test_a_gross_premium_office_is_recovered_from_its_own_return():
    rng = np.random.default_rng(1)
    kinds = np.repeat(["endowment", "whole life", "annuity"], 200)
    term = np.where(kinds == "endowment", rng.choice([15, 20, 25], 600), np.nan)
    policies = pd.DataFrame(
        {
            "policy_id": range(600),
            "class": kinds,
            "type": kinds,
            "sex": "M",
            "entry_age": rng.integers(25, 45, 600) + 35 * (kinds == "annuity"),
            "duration": rng.integers(3, 15, 600),
            "term": term,
            "sum_assured": rng.integers(5, 50, 600) * 1000.0,
        }
    )
    policies["premium"] = policies["sum_assured"] * np.select(
        [kinds == "endowment", kinds == "whole life"], [0.03, 0.01]
    )
    basis = "interest,mortality,renewal_of_premium\n4%,AM92,5%"
    prepared = returns.prepare(
        {
            "office": sheet("name,valuation_date\nTest,2025-12-31"),
            "products": pd.DataFrame({"class": np.unique(kinds), "type": np.unique(kinds)}),
            "bases": sheet(basis).assign(basis="all", method="gross premium", negative_reserves="yes"),
            "policies": policies,
        }
    )
    published = {name: prepared[name] for name in ("schedule4", "schedule5")}
    lines = returns.revalue(published | {"independent_basis": sheet(basis)})["rollforward"].set_index("class")
    true = prepared["policies"].groupby("class", observed=True)["reserve"].sum()
    assert lines["net_liability"].to_dict() == approx(true.to_dict(), rel=0.005)


@pytest.mark.parametrize("kind", [*BY_AVERAGE_AGE, "term"])
def test_cash_flows_discount_to_the_value(kind):
    result = returns.revalue(office(kind, {0: (groups_of(kind), "AM92", 0.03)}), **OWN)
    flows = result["cash_flows"]
    discount = 1.07 ** -flows["years_ahead"]
    assert (flows["benefits"] @ discount, flows["premiums"] @ discount) == approx(true_values(kind, groups_of(kind)))


def test_the_opinion():
    sheets = office("pure endowment", {2025: ({10: 4e6}, "AM92", 0.03)}, (2025,)) | {
        "published_assets": sheet("""
            year,kind,term,market_value,income,redemption
            2025,fixed interest,2,1000000,50000,1000000
            2025,equities,,2000000,80000,
            2025,cash,,100000,,"""),
        "published_accounts": sheet("""
            year,other_liabilities,required_margin,fund,investment_income,premium_income,new_premiums,maintenance_expenses
            2024,,,2000000,,,,
            2025,50000,100000,2300000,100000,120000,30000,6000"""),
        "published_units": sheet("year,fund,units_allocated,units_held,unit_price\n2025,Gilt,1000,900,2"),
        "opinion": sheet("income_growth,shareholders_share,new_business_margin,new_business_years\n2%,10%,20%,5"),
    }
    result = returns.revalue(sheets, **OWN)
    own, published = (np.subtract(*true_values("pure endowment", {10: 4e6}, *b)) for b in [(), ("AM92", 0.03)])
    discounted = 50_000 / 1.07 + 1_050_000 / 1.07**2 + 80_000 / 0.05 + 100_000
    free = np.array([3.1e6 - published, 3.1e6 - own, discounted - own]) - 50_000
    assert list(result["solvency"]["free_assets"]) == approx(free)
    assert list(result["solvency"]["cover"]) == approx(free / 100_000)
    assert result["durations"].set_index("stream")["duration"]["Benefits and expenses"] == approx(10)
    at_6 = np.subtract(*true_values("pure endowment", {10: 4e6}, "A67/70", 0.06))
    assert result["sensitivities"].set_index("basis")["net_liability"]["Interest 1 point lower"] == approx(at_6)
    ratios = result["ratios"].iloc[0]
    assert list(ratios[["maintenance_ratio", "new_business_ratio", "yield"]]) == approx([0.05, 0.25, 2 / 42])
    assert result.headlines["Shareholders' interest"] == approx(0.1 * free[1] + 30_000)
    assert warned(result, "Gilt", "£200 short")


def test_the_fictional_office_is_current_and_its_back_tests_hold(monkeypatch, tmp_path):
    scripts = Path(__file__).parents[3] / "scripts"
    monkeypatch.syspath_prepend(scripts)
    made = runpy.run_path(scripts / "published_office.py")["sheets"]()["schedule5"]
    assert list(shipped("published-office")["schedule5"]["benefit_amount"].astype(float)) == approx(
        list(made["benefit_amount"]), abs=0.51
    ), "Run make generated."
    returns.init("published", tmp_path / "start.xlsx")
    result = returns.revalue(tmp_path / "start.xlsx", out=tmp_path / "out", formats="html,xlsx")
    assert result.passed and len(result["totals"]) == 6
    assert set(result["back_tests"]["within_range"]) == {"yes"}
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.index("Published and independent liability") < page.index("The independent value at the end of 2025")
