import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import problems, published_rates, sheet
from pytest import approx
from scenario_files import long_table, plan_from
from scipy.stats import norm

from returns import workers
from returns.engines.solvency import scenario_runs
from returns.engines.solvency.martingale import martingale_test
from returns.engines.solvency.scenarios import FundPaths, generate, yearly_curve
from returns.engines.solvency.time_value import time_value
from returns.jobs.solvency.guarantees import guarantee_checks, guarantee_tables, guarantees_section
from returns.loaders.office.load import Purpose, load_office
from returns.loaders.sheets.reader import Reader
from returns.model.solvency.scenarios import AssetMix, BonusRule, Generator, MarketState, ScenarioPlan
from returns.projection.runner import expected, gather

FUND = "Main"
RATES = 0.04 - 0.02 * np.exp(-np.arange(150) / 6)
EQUITIES, MIXED = AssetMix(equities=1.0), AssetMix(0.4, 0.1, 0.4, 8.0)
MARKET = Generator(200, 1, 0.01, 0.05, 0.2, 0.12, 0.2, 0.1, 0.4)


def one_class(kind, basis="net"):
    return f"class,type,with_profits,basis,experience\nWP,{kind},yes,{basis},best"


def office(policies, products=None, share=0, **experience):
    terms = {"experience": "best", "interest": "3%", "mortality": "AM92", "asset_share_paid": "100%"} | experience
    sheets = {
        "policies": sheet(policies),
        "products": sheet(products or one_class("pure endowment")),
        "funds": pd.DataFrame([{"fund": FUND, "shareholder_share": share}]),
        "bases": sheet("basis,method,interest,mortality\nnet,net premium,2%,AM92\ngross,gross premium,2%,AM92"),
        "experience": pd.DataFrame([terms, terms | {"experience": "paying", "paid_up": 0}]),
    }
    if len(unitised := sheets["products"].query("type == 'unitised with profits'")):
        sheets["linked_terms"] = unitised[["class"]].assign(allocation="100%", mvr_limit="15%", unit_price=1)
    return load_office(Reader(sheets), Purpose.PROJECTION)


def best_estimates(projection):
    return {"value": projection.totals.net_outgo}, {}


def valued(office, plan, mix=EQUITIES, stresses=None, rates=RATES):
    assumptions = expected(office)
    on_curve = {name: replace(each, interest=yearly_curve(rates)) for name, each in assumptions.experience.items()}
    assumptions = replace(assumptions, experience=on_curve)
    values = gather(office.closing, assumptions, best_estimates, "")[0]["value"]
    central = values.groupby(office.closing.portfolio.frame["class"], observed=True).sum().to_dict()
    return time_value(office.closing, assumptions, rates, {FUND: mix} if mix else {}, plan, stresses or {}, central)


# A guarantee of 1,300 in ten years, on an asset share of 1,000. Nobody dies.


def single_premium(reinsured=0, **terms):
    policies = f"""
        policy_id,class,entry_age,duration,term,sum_assured,premium,asset_share,reinsured
        1,WP,30,2,12,1300,0,1000,{reinsured}"""
    return office(policies, mortality="1% AM92", **terms)


ALIVE = np.prod([1 - 0.01 * published_rates(2360)[age] for age in range(32, 42)])


def black_time_value(variance, rates=RATES, assets=1000):
    """The survivors share the fund, so this is a put on it, less the put's intrinsic value."""
    strike, spread = 1300 * ALIVE / (1 + rates[9]) ** 10, np.sqrt(variance)
    d1 = np.log(assets / strike) / spread + spread / 2
    return strike * norm.cdf(spread - d1) - assets * norm.cdf(-d1) - max(strike - assets, 0)


def test_a_single_premium_guarantee_meets_black_scholes_before_and_after_a_stress():
    stresses = {"fall": MarketState(RATES, {FUND: 0.7}), "rise": MarketState(RATES + 0.01), "none": MarketState(RATES)}
    value = valued(single_premium(), ScenarioPlan(Generator(20_000, 1, 0, 0, 0.2, 0)), stresses=stresses)
    assert value.sampling_error < 0.01 * value.total
    assert value.total == approx(black_time_value(0.4), abs=3 * value.sampling_error)
    assert value.stressed["fall"]["WP"] == approx(black_time_value(0.4, assets=700), abs=3 * value.sampling_error)
    assert value.stressed["rise"]["WP"] == approx(black_time_value(0.4, RATES + 0.01), abs=3 * value.sampling_error)
    assert value.stressed["none"]["WP"] == approx(value.total)


@pytest.mark.parametrize(("equity", "correlation"), [(0.15, 0.5), (0.15, -0.5), (0.0, 0.0)])
def test_with_stochastic_rates_it_meets_the_hull_white_closed_form(equity, correlation):
    """Black's formula, with the variance of the forward price: the share's over that of the ten-year bond."""
    a, sigma, term = 0.1, 0.02, 10
    b = (1 - np.exp(-a * term)) / a
    of_rates = (sigma / a) ** 2 * (term - 2 * b + (1 - np.exp(-2 * a * term)) / (2 * a))
    variance = of_rates + equity**2 * term + 2 * correlation * sigma * equity / a * (term - b)
    value = valued(single_premium(), ScenarioPlan(Generator(20_000, 1, sigma, a, equity, 0, correlation)))
    assert value.sampling_error < 0.015 * value.total
    assert value.total == approx(black_time_value(variance), abs=3 * value.sampling_error)


def test_the_sampling_error_is_the_spread_from_seed_to_seed():
    policy = single_premium()
    values = [valued(policy, ScenarioPlan(Generator(400, seed, 0, 0, 0.2, 0))) for seed in range(60)]
    totals, stated = [each.total for each in values], np.mean([each.sampling_error for each in values])
    assert np.std(totals, ddof=1) == approx(stated, rel=0.25)
    assert np.mean(totals) == approx(black_time_value(0.4), abs=3 * stated / np.sqrt(60))


def test_reinsurers_bear_their_share():
    stresses = {"none": MarketState(RATES)}
    value = valued(single_premium("25%"), ScenarioPlan(MARKET), stresses=stresses)
    assert value.total == approx(valued(single_premium(), ScenarioPlan(MARKET)).total)
    assert (value.ceded_by_class["WP"], value.stressed["none"]["WP"]) == approx((value.total / 4, value.total * 3 / 4))


@pytest.mark.parametrize(("assets", "guarantee"), [(1000, 1), (1, 1000)])
def test_tax_on_varying_returns_makes_no_time_value_where_there_is_no_option(assets, guarantee):
    policies = (
        f"policy_id,class,entry_age,duration,term,sum_assured,premium,asset_share\n1,WP,30,2,32,{guarantee},0,{assets}"
    )
    plan = ScenarioPlan(replace(MARKET, scenarios=20_000, equity_volatility=0.05))
    value = valued(office(policies, tax_rate="30%"), plan, AssetMix(equities=0.5))
    assert abs(value.total) < 0.5
    # Unlevelled, the tax alone would take about 10 from the fixed payment.
    assert abs(value.plain_mean) < 2


# The generator.


def test_generated_scenarios_are_martingales_with_the_volatilities_and_correlations_given():
    paths = generate(replace(MARKET, scenarios=40_000), RATES, 20, bond_duration=8)
    test = martingale_test(paths, RATES, 20)
    assert ((test["mean"] - 1).abs() < 4 * test["standard_error"]).all()
    equities, land, bonds = (np.log(each / paths.cash)[:, 5] for each in (paths.equities, paths.property, paths.bonds))
    assert (equities.std(), land.std()) == approx((0.2, 0.12), rel=0.02)
    assert bonds.std() == approx(0.01 * (1 - np.exp(-0.05 * 7.5)) / 0.05, rel=0.02)
    assert np.corrcoef([equities, land, bonds])[[0, 0, 1], [1, 2, 2]] == approx([0.4, -0.2, -0.1], abs=0.02)


def test_shifting_scenarios_to_a_curve_is_generating_them_on_it():
    stressed = RATES * np.linspace(1.7, 1.2, 150)
    shifted = FundPaths.of(generate(MARKET, RATES, 30, 8), MIXED, RATES).on_curve(stressed)
    afresh = FundPaths.of(generate(MARKET, stressed, 30, 8), MIXED, stressed)
    assert shifted.deflators == approx(afresh.deflators)
    assert shifted.growth == approx(afresh.growth)


# Every state and kind of benefit.


@cache
def varied(**changes):
    products = """
        class,type,with_profits,bonus_kind,basis,experience
        END,endowment,yes,compound,net,best
        WL,whole life,yes,simple,net,paying
        DEF,deferred annuity,yes,compound,net,best
        UWP,unitised with profits,yes,,gross,paying
        NP,term,no,,net,best"""
    policies = """
        policy_id,class,entry_age,duration,term,sum_assured,bonus,premium,frequency,asset_share,lives,second_entry_age,cash_option,guaranteed_annuity_rate,units
        1,END,40,5.3,20,20000,1500,950,12,5500,,,,,
        2,END,35,9.7,25,30000,4000,1100,1,13000,joint life,33,,,
        3,END,45,12.6,20,10000,2000,480,4,7500,,,,7%,
        4,END,45,19.8,20,10000,3000,480,1,14000,,,,,
        5,END,45,0,20,10000,0,480,1,,,,,,
        6,WL,60,8.2,,15000,900,450,1,4500,last survivor,58,,,
        7,DEF,45,10.5,20,1000,120,700,12,8500,,,14000,,
        8,UWP,40,6.4,25,0,0,1200,12,8000,,,,,8500
        9,NP,40,3,20,50000,0,200,1,,,,,,"""
    terms = {
        "tax_rate": "20%", "expense_relief": "20%", "withdrawals": "4%", "paid_up": "3%", "cash_take_up": "30%",
        "renewal_per_policy": 40, "claim_per_policy": 60, "inflation": "3%", "commission": "2%", "bonus_rate": "1.5%",
        "interim_bonus": "yes", "investment_expenses": "0.1%", "terminal_bonus": "10%",
    }  # fmt: skip
    return office(policies, products, "10%", **terms | changes)


STRESSES = {"fall": MarketState(RATES, {FUND: 0.8}), "down": MarketState(RATES - 0.025, {FUND: 1.1})}


@pytest.mark.parametrize("response", [0, 0.5])
def test_nil_volatility_gives_nil_time_value(response):
    value = valued(varied(), ScenarioPlan(Generator(4, 1, 0, 0.1, 0, 0), BonusRule(response)), MIXED, STRESSES)
    for figures in (value.by_class, value.transfers_by_class, *value.stressed.values()):
        assert figures == approx(dict.fromkeys(["END", "WL", "DEF", "UWP"], 0), abs=1e-7)
    assert value.grouping_error == approx(0, abs=1e-7)


def test_every_class_has_a_time_value_which_a_bonus_that_responds_cuts():
    fixed, responding = (valued(varied(), ScenarioPlan(MARKET, BonusRule(each)), MIXED) for each in (0, 0.3))
    assert all(each > 0 for each in fixed.by_class.values())
    assert 0 < responding.total < fixed.total


@pytest.mark.parametrize("response", [0, 0.5])
def test_the_figures_do_not_depend_on_how_the_work_is_cut_up_or_sent(monkeypatch, response):
    plan = ScenarioPlan(replace(MARKET, scenarios=14), BonusRule(response))
    whole = valued(varied(), plan, MIXED, STRESSES)

    def by_post(work, pieces):
        return ((piece, pickle.loads(pickle.dumps(work))(pickle.loads(pickle.dumps(piece)))) for piece in pieces)

    monkeypatch.setattr(workers, "each", by_post)
    monkeypatch.setattr(scenario_runs, "_CELLS", 150)
    cut = valued(varied(), plan, MIXED, STRESSES)
    assert cut.by_class == approx(whole.by_class)
    for name, stress in STRESSES.items():
        assert cut.stressed[name] == approx(valued(varied(), plan, MIXED, {name: stress}).stressed[name])
        assert cut.stressed[name] == approx(whole.stressed[name])


def test_a_class_that_pays_no_asset_share_is_named_and_has_no_time_value():
    plan = ScenarioPlan(MARKET)
    value = valued(varied(asset_share_paid="0"), plan, MIXED, STRESSES)
    assert value.total == value.stressed["fall"]["END"] == 0
    assert "No asset_share_paid is given for END, WL, DEF, UWP" in value.warnings[0]
    assert not guarantee_checks(value) and not guarantee_tables(value)
    assert "none was run" in guarantees_section(value, plan).blocks[0].text


def test_a_premium_already_paid_is_not_paid_again_in_yearly_steps():
    def at(duration, asset_share):
        policies = "policy_id,class,entry_age,duration,term,sum_assured,premium,asset_share\n"
        return valued(office(f"{policies}1,WP,30,{duration},10,1200,100,{asset_share}"), ScenarioPlan(MARKET)).total

    assert at(5.1, 600) == approx(at(5, 500))
    assert at(4.9, 500) == approx(at(5, 500))


# One scenario, worked apart.

FLAT = np.full(150, 0.03)
CASH, RETURNS = [0.03] * 4, [0.25, -0.45, 0.1, 0.3]


def bonus_rates(returns):
    """2%, and half the mean excess after 20% tax in the two years before."""
    excess = [0, 0, *(0.8 * (each - 0.03) for each in returns)]
    return [max(0.02 + 0.5 * (excess[year] + excess[year + 1]) / 2, 0) for year in range(4)]


def endowment_by_hand(returns):
    """Aged 51, with four years to run. The shareholders take a ninth of the cost of each bonus."""
    q, v = published_rates(2360), 1 / 1.02
    alive, fund, benefit, value, transfers = 1.0, 5800.0, 10_500.0, 0.0, 0.0
    for year, (earned, rate) in enumerate(zip(returns, bonus_rates(returns), strict=True)):
        income, deaths = alive * (900 - 30), alive * q[51 + year]
        assurance = 1.0
        for age in range(54, 51 + year, -1):
            assurance = v * (q[age] + (1 - q[age]) * assurance)
        transfer = (alive - deaths) * benefit * rate * assurance / 9
        fund = (fund + income) * (1 + 0.8 * earned) - deaths * benefit - transfer
        value += deaths * benefit / 1.024 ** (year + 1) - income / 1.024**year
        transfers += transfer / 1.024 ** (year + 1)
        alive, benefit = alive - deaths, benefit * (1 + rate)
    over = max(fund - alive * benefit, 0)
    return np.array([value + (alive * benefit + 0.9 * over) / 1.024**4, transfers + 0.1 * over / 1.024**4])


@pytest.mark.parametrize("returns", [RETURNS, [0.2, 0.15, -0.05, 0.3]])
def test_one_scenario_of_an_endowment_whose_bonuses_respond(tmp_path, returns):
    policies = (
        "policy_id,class,entry_age,duration,term,sum_assured,bonus,premium,asset_share\n1,WP,45,6,10,10000,500,900,5800"
    )
    terms = {"tax_rate": "20%", "bonus_rate": "2%", "renewal_per_policy": 30}
    policy = office(policies, one_class("endowment"), "10%", **terms)
    plan = plan_from(long_table(cash_return=[CASH], equity_return=[returns]), tmp_path / "one.csv")
    value = valued(policy, replace(plan, bonus=BonusRule(0.5, 2)), rates=FLAT)
    assert [value.total, value.transfers_by_class["WP"]] == approx(endowment_by_hand(returns) - endowment_by_hand(CASH))
    assert np.isnan(value.sampling_error)


def unitised_by_hand(returns):
    """A tenth surrender each year, with a reduction of at most 15%. There is none at maturity."""
    q, alive, fund, units, value = published_rates(2360), 1.0, 1000.0, 1000.0, 0.0
    for year, (earned, rate) in enumerate(zip(returns, bonus_rates(returns), strict=True)):
        units, deaths = units * (1 + rate), alive * q[51 + year]
        fund, alive = fund * (1 + 0.8 * earned) - deaths * units, alive - deaths
        leaving, least = (alive, units) if year == 3 else (0.1 * alive, 0.85 * units)
        paid = leaving * max(fund / alive, least)
        value += (deaths * units + paid) / 1.024 ** (year + 1)
        fund, alive = fund - paid, alive - leaving
    return value


def test_one_scenario_of_a_unitised_policy_with_a_market_value_reduction(tmp_path):
    policies = (
        "policy_id,class,entry_age,duration,term,sum_assured,premium,units,asset_share\n1,WP,45,6,10,0,0,1000,1000"
    )
    products = one_class("unitised with profits", "gross")
    policy = office(policies, products, tax_rate="20%", bonus_rate="2%", withdrawals="10%")
    plan = plan_from(long_table(cash_return=[CASH], equity_return=[RETURNS]), tmp_path / "one.csv")
    value = valued(policy, replace(plan, bonus=BonusRule(0.5, 2)), rates=FLAT)
    assert value.total == approx(unitised_by_hand(RETURNS) - unitised_by_hand(CASH))


# Model points.


@cache
def many_policies():
    random = np.random.default_rng(1)
    term, sums = random.integers(10, 26, 300), random.lognormal(9, 0.7, 300)
    duration = term * random.uniform(0.1, 0.95, 300)
    columns = {"class": "WP", "entry_age": 35, "term": term, "duration": duration, "sum_assured": sums}
    columns |= {"premium": 0.7 * sums / term, "asset_share": sums * duration / term * random.uniform(0.6, 1.1, 300)}
    return office(pd.DataFrame(columns).rename_axis("policy_id").to_csv())


def test_model_points_come_near_every_policy_and_the_finer_run_says_how_near():
    full, grouped = (valued(many_policies(), ScenarioPlan(MARKET, model_points=each), MIXED) for each in (300, 60))
    assert (full.points, full.finer, full.grouping_error) == (300, None, approx(0, abs=1e-6))
    assert grouped.points <= 66 and grouped.total == approx(full.total, rel=0.03)
    assert 1 < abs(grouped.grouping_error) < 0.05 * grouped.classes["by_policy"].sum()
    assert grouped.finer.change == approx(full.total - grouped.total, abs=2 * grouped.finer.sampling_error)


def test_too_few_model_points_are_warned_of():
    value = valued(many_policies(), ScenarioPlan(MARKET, model_points=1), MIXED)
    assert "Raise the setting model_points" in value.warnings[-1]


# A user's file.


def written(path, years=10, rates=RATES, premium=0.0):
    paths = generate(replace(MARKET, scenarios=1000), rates, years, MIXED.bond_duration)
    returns = {"equity_return": paths.equities - 1 + premium, "bond_return": paths.bonds - 1}
    return plan_from(long_table(deflator=paths.deflators, property_index=paths.property.cumprod(1), **returns), path)


def test_the_generators_scenarios_read_back_from_a_file_give_the_same_value(tmp_path):
    plans = ScenarioPlan(replace(MARKET, scenarios=1000)), written(tmp_path / "esg.csv", years=12)
    generated, read = (valued(single_premium(tax_rate="20%"), plan, MIXED, STRESSES) for plan in plans)
    assert (read.total, read.sampling_error) == approx((generated.total, generated.sampling_error))
    assert read.stressed["down"] == approx(generated.stressed["down"])
    assert [check.passed for check in guarantee_checks(read)] == [True] * 4
    assert not read.warnings and "no compliant time value" in generated.warnings[0]
    assert "no compliant time value" in guarantees_section(generated, plans[0]).blocks[0].text
    assert guarantee_tables(read)["time_value"]["time_value"].tolist() == [read.total]


@pytest.mark.parametrize(
    ("fault", "failing"),
    [({"premium": 0.03}, "martingale equities"), ({"rates": RATES + 0.0025}, "martingale zero-coupon bond")],
)
def test_a_file_that_fails_the_martingale_test_is_named(tmp_path, fault, failing):
    plan = written(tmp_path / "esg.csv", **fault)
    value = valued(single_premium(), plan, MIXED)
    (failed,) = [check for check in guarantee_checks(value) if not check.passed]
    assert failed.name == failing and "esg.csv" in failed.description and "the worst year is" in failed.description
    assert "They fail the martingale test" in guarantees_section(value, plan).blocks[0].text


def test_a_file_that_ends_too_soon_is_named_by_cell(tmp_path):
    assert problems(valued, single_premium(), written(tmp_path / "esg.csv", years=7)) == [
        "esg.csv, cell B8: the scenarios end at year 7, but 100.0% of the with-profits claims, by value, fall later. "
        "Give at least 10 years."
    ]


def test_a_slight_tail_is_valued_at_the_forward_rates(tmp_path):
    policies = "policy_id,class,entry_age,duration,sum_assured,premium,asset_share\n1,WP,70,10,1000,0,800"
    policy = office(policies, one_class("whole life"), withdrawals="5%")
    short, full = (valued(policy, written(tmp_path / "esg.csv", years), MIXED) for years in (20, 45))
    assert short.total == approx(full.total, rel=0.01)
    assert short.warnings == ["esg.csv ends at year 20. After that, every asset earns the curve's forward rate."]


def test_what_the_mix_needs_is_asked_for(tmp_path):
    plan = plan_from(long_table(cash_return=[CASH * 3], equity_return=[CASH * 3]), tmp_path / "esg.csv")
    assert 'esg.csv: there is no "property_return"' in problems(valued, single_premium(), plan, MIXED)[0]
    assert "need the mix of assets" in problems(valued, single_premium(), plan, None)[0]
    stated = valued(single_premium(), replace(plan, mix=AssetMix(0.5, 0, 0.5, 5)), None)
    assert stated.mixes[FUND].equities == 0.5 and "has no bond_return" in stated.warnings[0]
