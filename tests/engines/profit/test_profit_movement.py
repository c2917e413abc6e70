"""The sources of embedded value profit, on small offices whose books are worked out here."""

import pytest
from helpers import by_hand, sheet
from pytest import approx

import returns

HEADER = "policy_id,class,sum_assured,premium,term,entry_age,duration,reinsured,guaranteed_value\n"
CHANGES, ASSUMPTIONS = "Bonuses, maturities and changes to policies", "Changes of assumption and of valuation basis"
OPENING_FUND = 1e6


def office(before, after, items, **sheets):
    """Endowments in a fund that its shareholders own. It earns 4%, as expected, and is valued at that rate."""
    accounts = {"regular premiums": "premiums", "single premiums": "premiums", "maturities": "claims"}
    accounts |= {"acquisition expenses": "expenses"}
    income = ("regular premiums", "single premiums", "reinsurance recoveries")
    fund = 1.04 * OPENING_FUND + sum(amount if item in income else -amount for item, amount in items.items())
    ledger = "".join(f"{accounts.get(item, item)},{amount},\n" for item, amount in items.items())
    ledger += f"investment income,{0.04 * OPENING_FUND},\nfund brought forward,{OPENING_FUND},{OPENING_FUND}\n"
    texts = {
        "office": "setting,value\nname,T\nvaluation_date,2025-12-31\nsteps,yearly",
        "funds": "fund,shareholder_share\nLife,100%",
        "products": "class,type\nE,endowment",
        "bases": "basis,method,interest,mortality\nb,net premium,3%,AM92",
        "experience": "experience,interest,mortality\ne,4%,AM92",
        "opening_policies": HEADER + before,
        "policies": HEADER + after,
        "ledger": f"account,amount,last_year\n{ledger}fund carried forward,{fund},{OPENING_FUND}",
        "analysis": "item,class,amount\n" + "\n".join(f"{item},E,{amount}" for item, amount in items.items()),
        "assets": f"asset,kind,market_value,income\nBank,deposits,{fund},40000",
        "opening_assets": f"asset,kind,market_value,income\nBank,deposits,{OPENING_FUND},40000",
    }
    return {name: sheet(text) for name, text in (texts | sheets).items()}


def profit(sheets):
    result = returns.profit(sheets)
    sources = result["movement"].set_index("source")["amount"]
    failed = {check.name for check in result.checks if not check.passed}
    return sources, result["profits"]["embedded"].sum() - sources.sum(), failed


def endowment(age, term):
    return sum(by_hand(2360, 0.04, age, term)[:2])


def with_sum(typed, **sheets):
    return office("1,E,100000,4000,20,40,5,,", f"1,E,{typed},4000,20,40,6,,", {"regular premiums": 4000}, **sheets)


def test_a_mistyped_sum_is_left_unexplained():
    (clean, _, _), (sources, left, failed) = profit(with_sum(100_000)), profit(with_sum(10_000))
    assert sources.tolist() == approx(clean.tolist(), abs=1e-6)
    assert left == approx(90_000 * endowment(46, 14))
    assert {"continuing", "movement.unexplained", "surplus.unexplained"} <= failed


def test_a_recorded_alteration_is_explained_with_its_premiums():
    altered = "policy_id,date,sum_assured,premium\n1,2025-06-30,10000,400"
    sheets = office(
        "1,E,100000,4000,20,40,5,,", "1,E,10000,400,20,40,6,,", {"regular premiums": 2200}, alterations=altered
    )
    sheets["policies"]["frequency"] = sheets["opening_policies"]["frequency"] = "2"
    sources, left, failed = profit(sheets)
    assert sources[CHANGES] == approx(90_000 * endowment(46, 14) - 3600 * by_hand(2360, 0.04, 46, 14)[2] - 1800)
    assert [sources["Withdrawals"], left] == approx([0, 0], abs=1e-6) and not failed


def test_the_office_may_state_what_is_left_unexplained():
    short = office("1,E,100000,4000,20,40,5,,", "1,E,100000,4000,20,40,6,,", {"regular premiums": 3900})
    assert profit(short)[1:] == (approx(-100), {"movement.unexplained", "surplus.unexplained"})
    short["office"].loc[9] = "surplus_tolerance", "150"
    assert not profit(short)[2]


def test_a_recovery_goes_with_the_claim_that_it_was_on():
    staying, items = "1,E,1000,0,20,40,{},,", {"maturities": 100_000, "reinsurance recoveries": 80_000}
    exits = "policy_id,cause,paid\n2,maturity,100000"
    sources, left, failed = profit(
        office(staying.format(5) + "\n2,E,100000,0,10,30,9,80%,", staying.format(6), items, exits=exits)
    )
    dying = [by_hand(2360, 0.0, age, 1)[0] for age in (45, 39)]
    assert sources["Mortality"] == approx(dying[0] * 1000 * (1 - endowment(46, 14)) + dying[1] * 20_000)
    assert sources[CHANGES] == approx(-dying[1] * 20_000)
    assert left == approx(0, abs=1e-6) and not failed


@pytest.mark.parametrize("booked_as", ["single premiums", "regular premiums"])
def test_a_single_premium_counts_once_in_new_business(booked_as):
    staying = "1,E,1000,0,20,40,{},,"
    sheets = office(staying.format(5), staying.format(6) + "\n2,E,100000,80000,11,49,0.9999999,,", {booked_as: 80_000})
    sheets["policies"]["premium_term"] = "", "1"
    sources, left, _ = profit(sheets)
    assert [sources["New business"], left] == approx([80_000 - 100_000 * endowment(50, 10), 0], abs=0.01)


def test_a_policy_that_starts_on_the_opening_date_is_new_business():
    items = {"regular premiums": 4000, "acquisition expenses": 500}
    costs = "experience,interest,mortality,initial_per_policy\ne,4%,AM92,500"
    sources, left, _ = profit(office("1,E,100000,4000,20,40,0,,", "1,E,100000,4000,20,40,1,,", items, experience=costs))
    at_sale = 4000 * by_hand(2360, 0.04, 40, 20)[2] - 500 - 100_000 * endowment(40, 20)
    assert [sources["New business"], sources["Expenses"], left] == approx([1.04 * at_sale, 0, 0], abs=1e-6)


@pytest.mark.parametrize("closing", [0.06, 0.04])
def test_the_opening_curve_is_rolled_forward(closing):
    """It implies 6% from the first year's end, so only another rate is a change."""
    curve = "scale,year,rate\n" + "\n".join(
        f"c,{n},{(1.04 * 1.06 ** (n - 1)) ** (1 / n) - 1:.12%}" for n in range(1, 16)
    )
    experience = "experience,interest,mortality\ne,{},AM92"
    sheets = {"opening_experience": experience.format("c"), "experience": experience.format(f"{closing:.0%}")}
    sources, left, _ = profit(
        office("1,E,100000,0,20,40,5,,", "1,E,100000,0,20,40,6,,", {"regular premiums": 0}, scales=curve, **sheets)
    )
    implied, now = (100_000 * sum(by_hand(2360, rate, 46, 14)[:2]) for rate in (0.06, closing))
    assert [sources[ASSUMPTIONS], sources[CHANGES], left] == approx([implied - now, 0, 0], abs=1e-4)


def test_an_expense_that_is_not_raised_with_prices_is_a_change():
    experience = "experience,interest,mortality,renewal_per_policy,inflation\ne,4%,AM92,100,4%"
    sources, _, _ = profit(with_sum(100_000, experience=experience))
    assert [sources[ASSUMPTIONS], sources[CHANGES]] == approx([4 * by_hand(2360, 0.0, 46, 14)[2], 0], abs=1e-6)


def test_the_projection_holds_a_guaranteed_value_as_the_valuation_does():
    """Half the benefit and all the expenses come to less than half the guarantee, which is therefore held."""
    bases = "basis,method,interest,mortality,renewal_per_policy\nb,gross premium,4%,AM92,100"
    sheets = office(
        "1,E,100000,0,20,40,5,50%,90000", "1,E,100000,0,20,40,6,50%,90000", {"regular premiums": 0}, bases=bases
    )
    result = returns.profit(sheets)
    assert result["profile"]["assets"][0] == approx(45_000)
    assert result.headlines["Embedded value"] == approx(1.04 * OPENING_FUND - 50_000 * endowment(46, 14))
