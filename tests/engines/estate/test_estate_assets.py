"""The asset model, the mismatching provision and stochastic solvency."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from estates import ALL_CASH, bunch, office_of, on_both_bases, settings, study_of
from pytest import approx

import returns
from returns.engines.estate import solvency
from returns.engines.estate.assets import Fund
from returns.engines.estate.mismatching import least_assets
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.scenarios import central_path, generate
from returns.engines.estate.solvency import Liabilities, Simulation, insolvency, simulate
from returns.model.estate import AssetClass, BonusRule, Generator, Holding, Investments, Stock

RULE = {"reversionary_response": "30%", "terminal_response": "200%"}
GENERATOR = Generator(30, 7, 0.02, 0.6, 0.1, 0.8, 0.3, 0.2, -0.3, 0.1, 0.5)


def held(classes, cash=0.0, **terms):
    """New money stays in cash, at no interest, unless `classes` say otherwise."""
    plain = dict.fromkeys(Holding, AssetClass()) | {Holding.CASH: AssetClass(new_money=1)}
    return Investments(plain | {Holding(name): own for name, own in classes.items()}, cash, **terms)


def valued(investments, years, outgo=None, inflation=0.0, paths=None):
    """`outgo` is by the month at whose end it is paid."""
    flows = np.zeros((1, years * 12))
    for month, amount in (outgo or {}).items():
        flows[0, month - 1] = amount
    return Fund(investments, paths or central_path(investments, inflation, years)).run(0 * flows, flows)


def simulation_of(sheets):
    study = study_of(sheets)
    liabilities = Liabilities.of(ModelOffice.of(study), study.years, study.bonus_rule)
    return Simulation(liabilities, study.investments, study.bonus_rule, 0.05, study.years)


def test_all_cash_and_no_volatility_give_the_deterministic_answer():
    result = returns.estate(bunch(investment=ALL_CASH, economy=settings(scenarios=3, **RULE)))
    for estate in ("estate", "statutory_estate"):
        expected = list(result["model_office"][estate])
        assert list(result["assets"][estate]) == approx(expected, rel=1e-9)
        assert list(result["solvency"][f"{estate}_5"]) == approx(expected, rel=1e-9)
        assert list(result["solvency"][f"{estate}_95"]) == approx(expected, rel=1e-9)
    assert list(result["solvency"]["probability"]) == [0] * 15 + [1]


def test_scenarios_with_no_volatility_follow_the_central_path_of_any_assets():
    simulation = simulation_of(bunch(invested=True, economy=settings(**RULE)))
    still = replace(GENERATOR, inflation_volatility=0, yield_volatility=0, equity_volatility=0, property_volatility=0)
    central = simulation.run(simulation.central)[0].estate
    assert simulate(simulation, still).estate == approx(np.repeat(central, 30, axis=0), rel=1e-9)


def test_a_users_scenarios_are_each_the_office_at_that_rate(tmp_path):
    rates = {"low": "12%", "high": "18%"}
    rows = [(name, year, rate) for year in range(15, 0, -1) for name, rate in rates.items()]
    pd.DataFrame(rows, columns=["scenario", "year", "cash_yield"]).to_csv(tmp_path / "mine.csv", index=False)
    # Relief on expenses is scaled by the expected return in every scenario, so it is left out here.
    sheets = bunch(investment=ALL_CASH, experience=on_both_bases(expense_relief=0), plans={"assets": 16e6})
    last = returns.estate(sheets, scenario_file=tmp_path / "mine.csv")["solvency"].iloc[-1]
    low, high = (
        office_of(sheets | {"experience": on_both_bases(expense_relief=0, interest=[rate, "12%"])}).estate()[180]
        for rate in rates.values()
    )
    assert last["estate_25"] == approx(0.75 * low + 0.25 * high)
    assert (last["probability"], last["standard_error"]) == approx((0.5, 0.125**0.5))


def test_a_gilt_pays_its_coupons_and_is_redeemed_and_the_gain_is_taxed():
    gilts = {"gilts": AssetClass(income=0.1, income_tax=0.25, gains_tax=0.3)}
    values = valued(held(gilts, stocks=[Stock(90, 100, 0.06, 2)]), 3)
    assert values.holdings[Holding.CASH][0] == approx([0, 4.5, 109, 106])
    assert values.tax_owed[0] == approx([0, 0, 3, 0])
    assert 90 < values.holdings[Holding.GILTS][0, 1] < 100


def test_gilts_move_with_the_yield():
    fund = held({"gilts": AssetClass(income=0.1025)}, stocks=[Stock(100, 100, 0.1, 3), Stock(50, 100, 0.05, np.inf)])
    paths = replace(central_path(fund, 0, 1), gilt_yield=np.array([[0.21]]))
    dated = sum(5 / 1.1**half for half in range(1, 5)) + 100 / 1.1**4
    assert valued(fund, 1, paths=paths).holdings[Holding.GILTS][0] == approx([150, dated + 25])


def test_new_gilts_are_rolled_over_at_their_yield():
    classes = {"cash": AssetClass(), "gilts": AssetClass(income=0.08, new_money=1)}
    values = valued(held(classes, gilt_term=3), 10, {5: -100})
    assert values.market[0, 10] == approx(100 * 1.08 ** (10 - 5 / 12))


@pytest.mark.parametrize(("deferred", "cash", "owed"), [(False, [0, 9, 18], [0, 0, 0]), (True, [0, 12, 21], [0, 3, 3])])
def test_tax_on_income_is_paid_at_once_or_in_the_next_year(deferred, cash, owed):
    values = valued(
        held({"property": AssetClass(0.12, income_tax=0.25, tax_deferred=deferred, sale_order=2)}, land=100), 2
    )
    assert values.holdings[Holding.CASH][0] == approx(cash)
    assert values.tax_owed[0] == approx(owed)


@pytest.mark.parametrize(("inflation", "indexation", "gain"), [(0.05, True, 36), (0.05, False, 40), (0.6, True, 0)])
def test_gains_are_taxed_after_indexation(inflation, indexation, gain):
    fund = held({"equities": AssetClass(growth=0.2, gains_tax=0.3, cost=0.8)}, equities=100, indexation=indexation)
    values = valued(fund, 1, {12: 30}, inflation)
    assert values.tax_owed[0, 1] == approx(0.3 * gain / 4)
    assert values.gains_provision[0] == approx([6, 0.3 * gain * 3 / 4])
    assert values.book[0, 1] == approx(60 - 0.3 * gain / 4)
    assert values.counted(at_book_value=False)[0, 1] == approx(90 - 0.3 * gain)
    assert values.counted(at_book_value=True)[0, 0] == approx(80)


def test_a_loss_is_carried_forward_against_a_later_gain():
    fund = held({"equities": AssetClass(gains_tax=0.3)}, equities=100)
    paths = replace(central_path(fund, 0, 2), equity_growth=np.array([[-0.2, 1.0]]))
    assert valued(fund, 2, {12: 40, 24: 80}, paths=paths).tax_owed[0] == approx([0, 0, 0.3 * (30 - 10)])


def test_money_is_invested_in_its_shares_and_raised_in_order():
    classes = {
        "cash": AssetClass(new_money=0.2),
        "equities": AssetClass(new_money=0.6, sale_order=2),
        "property": AssetClass(new_money=0.2, sale_order=2),
    }
    values = valued(held(classes), 3, {12: -100, 24: 60, 36: 50})
    by_kind = np.array([values.holdings[each][0] for each in ("cash", "equities", "property")])
    assert by_kind.T[1:] == approx(np.array([[20, 60, 20], [0, 30, 10], [-10, 0, 0]]))


def test_the_least_assets_allow_for_a_fall_on_the_first_sale():
    fund = held({"equities": AssetClass(growth=0.1, fall=0.25)}, equities=500)
    flows = pd.DataFrame({"income_at_start": 0.0, "outgo_at_end": np.isin(np.arange(37), (23, 35)) * 100.0})
    needed = 100 / 1.1**2 + 100 / 1.1**3
    assert least_assets(fund, flows, 0, fall=False) == approx(needed, rel=1e-6)
    assert least_assets(fund, flows, 0, fall=True) == approx(needed / 0.75, rel=1e-6)


def test_the_generator_has_the_moments_asked_for():
    fund = held({"cash": AssetClass(0.05), "gilts": AssetClass(0.06), "equities": AssetClass(growth=0.07)})
    paths = generate(replace(GENERATOR, yield_to_inflation=0), central_path(fund, 0.03, 25), range(2000))
    shares, prices = np.log1p(paths.equity_growth), np.log1p(paths.inflation)
    assert paths.equity_growth.mean() == approx(0.07, abs=0.003) and shares.std() == approx(0.2, rel=0.01)
    assert prices[:, -1].std() == approx(0.02 / 0.8, rel=0.05)
    assert np.corrcoef(prices[:, -2], prices[:, -1])[0, 1] == approx(0.6, abs=0.05)
    assert np.corrcoef(shares[:, 0], np.log(paths.gilt_yield[:, 0]))[0, 1] == approx(-0.3, abs=0.06)
    assert np.corrcoef(shares.ravel(), np.log1p(paths.property_growth).ravel())[0, 1] == approx(0.5, abs=0.02)


def test_scenarios_depend_on_the_seed_and_not_on_how_the_work_is_split(monkeypatch):
    simulation = simulation_of(bunch(invested=True, economy=settings(**RULE)))
    whole = simulate(simulation, GENERATOR).estate
    assert not np.allclose(simulate(simulation, replace(GENERATOR, seed=8)).estate[:, 1], whole[:, 1])
    monkeypatch.setattr(solvency, "_CHUNK", 7)
    assert simulate(simulation, GENERATOR).estate == approx(whole, rel=1e-9)


def test_the_bonus_rule_follows_recent_returns_and_stops_at_nil():
    simulation = replace(
        simulation_of(bunch(investment=ALL_CASH, economy=settings(**RULE))), rule=BonusRule(0.5, 2.0, 2)
    )
    yields = np.full((1, 15), 0.16)
    yields[0, :4] = 0.2, 0.16, -0.2, -0.2
    change, terminal = simulation.bonuses(replace(simulation.central, cash_yield=yields))
    assert change[0, :7] == approx([0, 0.01, 0.01, -0.045, -0.045, -0.045, 0])
    assert terminal[0, :7] == approx([1, 1.08, 1.08, 0.28, 0, 0.28, 1])


@pytest.mark.parametrize(
    ("typed", "change", "terminal", "within", "share"),
    [
        ({"terminal_bonus": "5%", "maturity_bonus": "27.5%"}, 0, 0.5, 1e-9, "10%"),
        ({"bonus_rate": "3.5%"}, -0.01, 1, 0.02, "0%"),
        pytest.param(
            {"bonus_rate": "3.5%"},
            -0.01,
            1,
            0.02,
            "10%",
            marks=pytest.mark.xfail(strict=True, reason="Scaling misses by 2.3%, as docs/estate.md says."),
        ),
    ],
)
def test_a_scenarios_payments_are_those_of_a_fresh_projection(typed, change, terminal, within, share):
    def sheets(**changes):
        funds = f"fund,shareholder_share\nLife,{share}"
        return bunch(experience=on_both_bases(**{"terminal_bonus": "10%"} | changes), funds=funds)

    office = office_of(sheets())
    liabilities, years = Liabilities.of(office, 20, BonusRule(1, 1)), np.arange(241)[None] / 12
    moved = liabilities.line("outgo_at_end", np.full((1, 20), change), terminal + 0 * years, 1 + 0 * years)[
        0, :240
    ].sum()
    before, after = (each.line("outgo_at_end")[:240].sum() for each in (office, office_of(sheets(**typed))))
    assert moved - before == approx(after - before, rel=within)


def test_a_scenarios_expenses_are_those_of_a_fresh_projection():
    closed = {"new_business": None, "plans": {"growth": 0}}
    liabilities, years = Liabilities.of(office_of(bunch(**closed)), 10, BonusRule()), np.arange(121)[None] / 12
    moved = liabilities.line("income_at_start", np.zeros((1, 10)), 1 + 0 * years, (1.09 / 1.05) ** years)[0]
    assert moved == approx(
        office_of(bunch(experience=on_both_bases(inflation="9%"), **closed)).line("income_at_start")[:121]
    )


def test_an_office_that_recovers_has_still_been_insolvent():
    probability, error = insolvency(np.array([[1, -1, 1], [1, 1, 1], [1, 1, -1], [1, 1, 1.0]]))
    assert probability == approx([0, 0.25, 0.5]) and error[2] == approx(0.25)
