"""With-profits funds, reinsurance, boundaries and the adjustments, each against a short sum worked here."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from every_setting.cases import Office
from helpers import by_hand, published_rates
from pytest import approx

import returns
from returns.engines.solvency import values
from returns.engines.solvency.sample import weighted_sample
from returns.jobs.solvency import bridge

AM92, V = 2360, 1 / 1.04
Q = published_rates(AM92)


def flat(rate):
    return [{"maturity": year, "rate": rate} for year in (1, 150)]


TERM = Office(
    office=[{"name": "Test", "valuation_date": "2025-12-31", "steps": "yearly"}],
    funds="fund,shareholder_share\nLife,100%",
    products="class,type\nA,term",
    bases="basis,method,interest,mortality\nb,gross premium,2%,AM92",
    experience="experience,interest,mortality\ne,9%,AM92",
    policies="policy_id,class,count,sum_assured,premium,term,entry_age,duration\n1,A,1000,100000,500,20,50,10",
    curve=flat(0.04),
    solvency=[{"regime": "uk"}],
)
BOOKS = {
    "assets": """asset,kind,fund,market_value,solvency_class,rating,issuer
        Shares,equities,Life,30000000,equity type 1,,diversified
        Gilts,other,Shareholders,20000000,cash at bank,AAA,Bank""",
    "ledger": "fund,account,amount\nLife,fund carried forward,30000000\nLife,premiums,500000",
}
DEATH, SURVIVAL, ANNUITY = by_hand(AM92, 0.04, 60, 10)
CLAIMS, PREMIUMS = 1e8 * DEATH, 5e5 * ANNUITY


@cache
def run(office):
    return returns.solvency(office.frames())


def policy(office):
    return run(office)["policies"].iloc[0]


def charge(office, part):
    return run(office)["scr"].set_index("part").loc[part]


def failed(office):
    return {check.name for check in run(office).checks if not check.passed}


def test_a_catastrophe_lasts_twelve_months_across_an_anniversary():
    office = TERM.set("office", steps="monthly").set("policies", term=12, duration=10.5, premium=0)

    def value(addition):
        alive, total = 1.0, 0.0
        for month in range(6, 24):
            q = Q[60 + month // 12] + addition * (month < 18)
            dying = alive * (q / 12) / (1 - month % 12 * q / 12)
            alive, total = alive - dying, total + 1e8 * dying * V ** ((month - 5) / 12)
        return total

    assert policy(office)["best_estimate"] == approx(value(0))
    assert charge(office, "catastrophe")["gross"] == approx(value(0.0015) - value(0))


def test_tax_is_on_the_return_that_the_best_estimate_earns():
    office = TERM.set("experience", tax_rate="25%")
    death, _, annuity = by_hand(AM92, 0.03, 60, 10)
    expected = 1e8 * death - 5e5 * annuity
    assert policy(office)["best_estimate"] == approx(expected)
    assert run(office)["cash_flows"]["tax"][0] == approx((expected + 5e5) * 0.01) and run(office).passed


def test_cover_ends_at_the_next_review():
    death, _, annuity = by_hand(AM92, 0.04, 60, 2)
    office = TERM.having(solvency_classes="class,reviewed_every\nA,4")
    assert policy(office)["best_estimate"] == approx(1e8 * death - 5e5 * annuity)


def test_a_review_on_the_valuation_date_is_past():
    office = TERM.having(solvency_classes="class,reviewed_every\nA,1")
    assert policy(office)["best_estimate"] == approx(1e8 * Q[60] * V - 5e5)


def test_cover_cannot_be_valued_without_its_premiums():
    with pytest.raises(returns.InputError, match="has a sum assured"):
        run(TERM.having(solvency_classes="class,future_premiums\nA,no"))


def test_the_premiums_of_pure_savings_are_outside_the_boundary():
    office = TERM.having(
        linked_terms="class,allocation\nA,90%", units="linked_fund,kind,price,in_issue\nF,accumulation,1,4000000"
    )
    office = office.set("products", type="unit linked").set("bases", unit_growth="3%")
    office = office.set("policies", sum_assured=0, units=4000)
    assert policy(office)["best_estimate"] == approx(4e6)
    assert any("contract boundary" in warning for warning in run(office).warnings)
    within = office.having(solvency_classes="class,future_premiums\nA,yes")
    assert policy(within)["best_estimate"] == approx(4e6 - 0.1 * PREMIUMS)


def test_managed_funds_have_the_greater_mass_lapse():
    office = TERM.set("policies", premium=3000).having(solvency_classes="class,managed_fund\nA,yes")
    assert charge(office, "mass lapse")["gross"] == approx(0.7 * (6 * PREMIUMS - CLAIMS))


def test_fixed_overheads_do_not_fall_when_policies_lapse():
    office = TERM.set("policies", premium=3000).set("experience", overheads=100_000, overheads_fixed_for=10)
    assert policy(office)["best_estimate"] == approx(CLAIMS - 6 * PREMIUMS + 1e5 * sum(V**t for t in range(10)))
    assert charge(office, "mass lapse")["gross"] == approx(0.4 * (6 * PREMIUMS - CLAIMS))


def test_overheads_fall_with_the_policies_once_they_are_no_longer_fixed():
    office = TERM.set("policies", premium=3000).set("experience", overheads=100_000, overheads_fixed_for=1)
    assert charge(office, "mass lapse")["gross"] == approx(0.4 * (6 * PREMIUMS - CLAIMS - 1e5 * (ANNUITY - 1)))


def test_each_reinsurer_has_its_own_recoverable_and_default():
    office = TERM.having(
        treaties="treaty,reinsurer,class,kind,share\nFirst,North,A,quota share,50%\nSecond,South,A,quota share,40%",
        reinsurers="reinsurer,rating\nNorth,AA\nSouth,BB",
    )
    result, owed = run(office), CLAIMS - PREMIUMS
    assert result["counterparties"].set_index("name")["exposure"].to_dict() == approx(
        {"North": 0.5 * owed, "South": 0.2 * owed}
    )
    alive = np.cumprod([1, *(1 - Q[60 + t] for t in range(9))])
    sensitivity = sum(n * (1e8 * Q[60 + t] * (t + 1) * V - 5e5 * t) * V ** (t + 1) for t, n in enumerate(alive))
    odds = 0.5 * 0.0001 / 0.9999 + 0.2 * 0.012 / 0.988
    assert result["classes"]["expected_default"][0] == approx(0.5 * odds * sensitivity)
    assert charge(office, "mortality")["gross"] == approx(0.3 * charge(TERM, "mortality")["gross"])


WITH_PROFITS = (
    TERM.having(**BOOKS)
    .set("funds", shareholder_share="10%")
    .set("products", type="pure endowment", with_profits="yes")
    .set("experience", asset_share_paid="100%")
    .set("policies", sum_assured=20_000, premium=0, asset_share=16_000)
    .set("solvency", symmetric_adjustment=0, tax_rate="25%")
)
GUARANTEED = 2e7 * SURVIVAL


def test_bonuses_absorb_a_fall_in_equities_down_to_the_guarantee():
    discretionary = 0.9 * (16e6 - GUARANTEED)
    assert policy(WITH_PROFITS)[["guaranteed", "discretionary"]].tolist() == approx([GUARANTEED, discretionary])
    assert GUARANTEED > 0.61 * 16e6
    assert charge(WITH_PROFITS, "equity type 1")[["gross", "net"]].tolist() == approx([11.7e6, 11.7e6 - discretionary])
    assert any("time value of guarantees is left out" in warning for warning in run(WITH_PROFITS).warnings)


def test_a_class_may_be_paid_its_asset_share_for_solvency_alone():
    by_scale = WITH_PROFITS.set("experience", asset_share_paid="", maturity_bonus="50%")
    assert policy(by_scale)["discretionary"] == approx(0.5 * GUARANTEED)
    office = by_scale.having(solvency_classes="class,asset_share_paid\nA,95%")
    assert policy(office)["discretionary"] == approx(0.9 * (0.95 * 16e6 - GUARANTEED))


@pytest.mark.parametrize("withdrawals", [0, "3%"])
def test_a_whole_life_policy_and_the_shareholders_get_all_its_asset_share(withdrawals):
    office = WITH_PROFITS.set("products", type="whole life").set("experience", withdrawals=withdrawals)
    found = run(office.set("policies", term="", asset_share=21_000))["classes"].iloc[0]
    assert found["best_estimate"] + found["shareholder_transfers"] == approx(21e6)


def test_reinsurance_leaves_the_gross_best_estimate_where_the_reserve_is_the_asset_share():
    office = WITH_PROFITS.set("policies", asset_share="")
    assert policy(office.set("policies", reinsured="50%"))["best_estimate"] == approx(policy(office)["best_estimate"])


def test_a_with_profits_fund_counts_for_its_own_scr_and_its_transfers():
    result, transfers = run(WITH_PROFITS), 0.1 * (16e6 - GUARANTEED)
    assert result["balance_sheets"]["deferred_tax"].sum() == approx(0.25 * transfers)
    on_cash = 3 * 2e7 * np.sqrt(0.00002 * 0.99998)
    notional = result.headlines["Solvency capital requirement"] - on_cash
    assert result.headlines["Eligible own funds"] == approx(2e7 + notional + 0.75 * transfers)


def test_a_stated_time_value_is_among_the_discretionary_benefits():
    stated = run(WITH_PROFITS.having(solvency_funds="fund,time_value\nLife,250000"))["classes"]
    assert stated["discretionary"][0] == approx(0.9 * (16e6 - GUARANTEED) + 250_000)


ANNUITIES = TERM.having(**BOOKS).set("products", type="annuity").set("policies", sum_assured=1500, premium=0, term="")


def test_the_adjustments_move_the_best_estimate_and_not_the_risk_margin():
    adjusted = ANNUITIES.having(solvency_funds="fund,matching_adjustment,transitional,ring_fenced\nLife,1%,300000,no")
    assert policy(adjusted)["best_estimate"] == approx(1.5e6 * by_hand(AM92, 0.05, 60)[2])
    assert run(adjusted).headlines["Risk margin"] == approx(run(ANNUITIES).headlines["Risk margin"])
    gain = 1.5e6 * (by_hand(AM92, 0.04, 60)[2] - by_hand(AM92, 0.05, 60)[2]) + 300_000
    own_funds = [run(each).headlines["Eligible own funds"] for each in (adjusted, ANNUITIES)]
    assert own_funds[0] - own_funds[1] == approx(gain)


def test_deferred_tax_is_on_the_margins_in_the_statutory_reserves():
    result = run(ANNUITIES.set("solvency", tax_rate="25%"))
    margins = 1.5e6 * (by_hand(AM92, 0.02, 60)[2] - by_hand(AM92, 0.04, 60)[2]) - result.headlines["Risk margin"]
    assert result["balance_sheets"]["deferred_tax"].sum() == approx(0.25 * margins)
    assert result["scr"].set_index("part")["gross"]["absorbed by tax"] == approx(-0.25 * margins)


@pytest.mark.parametrize(("creditors", "names"), [(0, set()), (20e6, {"scr"}), (26e6, {"scr", "mcr"})])
def test_own_funds_must_cover_each_requirement(creditors, names):
    ledger = f"fund,account,amount\nLife,fund carried forward,{30e6 - creditors}\nLife,creditors,{creditors}"
    assert failed(ANNUITIES.having(ledger=ledger)) == names


def test_a_transitional_must_be_within_the_provisions():
    assert failed(ANNUITIES.having(solvency_funds="fund,transitional\nLife,50000000")) == {"transitional.Life"}


def test_debt_in_a_fund_that_is_already_restricted_adds_nothing():
    ledger = "fund,account,amount\nLife,fund carried forward,29e6\nLife,creditors,1e6\nLife,premiums,500000"
    office = WITH_PROFITS.having(ledger=ledger, capital="item,kind,tier,amount\nNotes,subordinated debt,2,1000000")
    assert run(office).headlines["Eligible own funds"] == approx(run(WITH_PROFITS).headlines["Eligible own funds"])


def test_a_sensitivity_is_after_tax_on_the_assets_too():
    def fall(office):
        table = run(office)["sensitivities"].set_index("change")["own_funds"]
        return run(office).headlines["Eligible own funds"] - table["Equities down 25%"]

    assert fall(ANNUITIES.set("solvency", tax_rate="25%", justified_tax_asset=1e7)) == approx(0.75 * 7.5e6)


LINKED = (
    TERM.having(
        linked_terms="class,allocation\nA,100%",
        units="linked_fund,kind,price,in_issue\nF,accumulation,1,11000000",
        assets="asset,kind,linked_fund,market_value,solvency_class,rating,issuer\nC,deposits,F,11e6,cash,BB,Bank",
        ledger="fund,account,amount\nLife,fund carried forward,11000000\nLife,premiums,2000000",
    )
    .set("products", type="unit linked")
    .set("bases", unit_growth="3%")
    .set("policies", sum_assured=0, premium=0, units=10_000)
)


def test_the_office_bears_default_on_its_own_part_of_a_linked_fund_and_no_risk_on_linked_premiums():
    assert charge(LINKED, "type 1")["gross"] == approx(5 * np.sqrt(0.012 * 0.988) * 1e6)
    assert charge(LINKED, "operational")["gross"] == 0


def test_a_linked_funds_assets_must_be_its_units():
    assert failed(LINKED.set("units", in_issue=12e6)) - failed(LINKED) == {"units.F"}


YEAR = TERM.having(
    assets="asset,kind,market_value,solvency_class,rating,issuer\nBank,deposits,20300000,cash at bank,AA,B",
    opening_assets="asset,kind,market_value,solvency_class,rating,issuer\nBank,deposits,20000000,cash at bank,AA,B",
    opening_policies="policy_id,class,count,sum_assured,premium,term,entry_age,duration\n1,A,1008,100000,500,20,50,9",
    opening_curve=flat(0.03),
    opening_experience="experience,interest,mortality\ne,9%,AF92",
    ledger="""fund,account,amount,last_year
        Life,premiums,504000,500000
        Life,claims,800000,
        Life,investment income,596000,
        Life,fund carried forward,20300000,20000000""",
)  # fmt: skip


def test_the_movement_in_own_funds():
    def value(table, interest, age, count):
        death, _, annuity = by_hand(table, interest, age, 70 - age)
        return count * (100_000 * death - 500 * annuity)

    q, steps = published_rates(2361)[59], run(YEAR)["movement"].set_index("step")["amount"]
    expected = {
        "Interest on the opening amount": -0.03 * (value(2361, 0.03, 59, 1008) + 504_000),
        "Released for the outgo expected, less premiums": 1008 * q * 100_000 - 504_000,
        "Policies, units and asset shares other than expected": value(2361, 0.03, 60, 1008 * (1 - q) - 1000),
        "Changes of assumption": value(2361, 0.03, 60, 1000) - value(AM92, 0.03, 60, 1000),
        "Change of curve": value(AM92, 0.03, 60, 1000) - value(AM92, 0.04, 60, 1000),
    }
    assert steps[list(expected)].to_dict() == approx(expected)
    assert not failed(YEAR)


def test_the_movement_fails_if_the_ledger_does_not_explain_the_assets():
    assert failed(YEAR.set("assets", market_value=20_301_000)) == {"movement", "assets.Life"}


def test_the_arithmetic_checks_see_a_wrong_best_estimate_and_a_line_left_out(monkeypatch):
    right, lines = values.best_estimate, bridge.adjustments
    monkeypatch.setattr(values, "best_estimate", lambda each: values.Value(*(1.001 * x for x in right(each))))
    monkeypatch.setattr(bridge, "adjustments", lambda found: lines(found) | {"Risk margin": 0.0})
    checks = returns.solvency(ANNUITIES.frames()).checks
    assert {check.name for check in checks if not check.passed} >= {"cash_flows", "bridge"}


def test_a_weighted_sample_keeps_every_total():
    random = np.random.default_rng(1)
    size, age = random.lognormal(10, 1, 5000), random.uniform(20, 70, 5000)
    policies = pd.DataFrame({"class": random.choice(["A", "B"], 5000), "entry_age": age, "unit_value": size})
    policies = policies.assign(count=1.0, linked_fund=None, term=20, duration=3, capital_value=0.0, asset_share=np.nan)
    figures = pd.DataFrame({"first": size * (age - 40), "second": size * (age > 65), "count": 1.0})
    sample = weighted_sample(policies, figures, 200)
    assert len(sample) < 500 and (sample["count"] > 0).all()
    assert list(sample["count"] @ figures.loc[sample.index]) == approx(list(figures.sum()), rel=1e-5)
