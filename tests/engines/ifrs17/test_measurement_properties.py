"""What must hold for any groups: seeded random ones, from ready-made sheets and at arbitrary times."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from random_groups import random_sheets, what_happened

import returns
from returns.engines.ifrs17.disclosures import disclose
from returns.engines.ifrs17.identities import identity_checks
from returns.engines.ifrs17.measurement import measure
from returns.model.ifrs17.estimates import CashFlows, Curve, Estimate
from returns.model.ifrs17.groups import Group, Model
from returns.model.ifrs17.years import Actual, GroupYear, History, NewContracts
from returns.model.scale import Scale

SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(3, 20))]
CARRIED = ("groups", "group_rates", "group_treaties", "scales", "group_cash_flows")


@cache
def run(seed):
    return returns.ifrs17(random_sheets(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_identities_hold(seed):
    assert [check.description for check in run(seed).checks if not check.passed] == []
    assert {"life.profit", "life.revenue", "101.pv"} <= {check.name for check in run(seed).checks}


@pytest.mark.parametrize("seed", SEEDS)
def test_lifetime_profit_is_the_net_cash_flow(seed):
    rows = what_happened(random_sheets(seed)["group_cash_flows"]).groupby("group").sum(numeric_only=True)
    cash = rows["premiums"] - rows[["acquisition", "claims", "expenses", "past_service"]].sum(axis=1)
    cash[["t1", "t2"]] *= -1
    life = run(seed)["groups"].groupby("group")[["profit", "finance_in_oci"]].sum()
    earned = rows["investment_return"] - rows["investment_oci"]
    assert (life["profit"] - life["finance_in_oci"]).to_dict() == approx((cash + earned).to_dict())
    assert life["finance_in_oci"].drop("fee oci").to_numpy() == approx(0, abs=1e-8)
    assert life["finance_in_oci"]["fee oci"] == approx(rows["investment_oci"]["fee oci"])


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_left_at_the_end_and_a_recovery_never_exceeds_its_share(seed):
    groups = run(seed)["groups"]
    balances = ["pv", "risk_adjustment", "csm", "loss_component", "incurred_claims"]
    assert groups.groupby("group").tail(1)[balances].to_numpy() == approx(0, abs=1e-8)
    loss = groups[groups["year"] > 0].pivot(index="year", columns="group", values="loss_component").fillna(0)
    assert (loss["t1"] <= 0).all() and (-loss["t1"] <= 0.3 * loss["a"] + 0.5 * loss["b"] + 1e-8).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_restarting_from_the_closing_tables_changes_nothing(seed, tmp_path):
    sheets = random_sheets(seed)
    returns.ifrs17(random_sheets(seed, until=1 + seed % 4), out=tmp_path / "run", formats=["csv"])
    folder = tmp_path / "next"
    folder.mkdir()
    for name in CARRIED:
        (folder / f"{name}.csv").write_bytes((tmp_path / "run" / "tables" / f"closing_{name}.csv").read_bytes())
    carried, flows = pd.read_csv(folder / "group_cash_flows.csv", dtype=str), sheets["group_cash_flows"]
    starts = carried["as_at"].astype(int).groupby(carried["group"]).min()
    news = flows[flows["as_at"] > flows["group"].map(starts)]
    pd.concat([carried, news]).to_csv(folder / "group_cash_flows.csv", index=False)

    restarted = returns.ifrs17(folder)
    for table in ("groups", "movements"):
        whole, again = (
            each[table].set_index(["group", "year"]).select_dtypes("number") for each in (run(seed), restarted)
        )
        later = [(group, year) for group, year in whole.index if year > starts.get(group, starts.min())]
        assert sorted(later) == sorted(key for key in again.index if key[1])
        assert again.loc[later].to_numpy() == approx(whole.loc[later].to_numpy(), abs=1e-7)
    assert restarted.passed


def _contracts(rng, as_at, last):
    starts = np.arange(as_at * 12, last * 12) / 12
    year, years = np.floor(starts + 1e-9) + 1, last - int(as_at)
    premiums = rng.uniform(0, rng.uniform(60, 160), len(starts))
    claims = rng.uniform(0, 100, len(starts))
    flows = CashFlows.at(year, starts, premiums=premiums, acquisition=200.0 * (starts == starts[0]), expenses=3)
    flows += CashFlows.at(year, starts + 1 / 12, claims=claims, investment=claims * rng.random())
    return Estimate(as_at, flows, *(rng.uniform(0, 50, years) for _ in range(3)))


def _curve(rng, dated):
    return Curve(Scale("random", rng.uniform(-0.02, 0.06) + np.linspace(0, 0.02, 40)), dated)


@pytest.mark.parametrize("seed", range(12))
def test_monthly_flows_with_contracts_added_within_the_years(seed):
    rng = np.random.default_rng(seed)
    groups = [
        Group("general", "p", oci=True),
        Group("fee", "q", model=Model.VARIABLE_FEE),
        Group("treaty", "r", held=True, oci=True, covers={"general": 0.4}),
    ]
    histories = []
    for group in groups:
        years = []
        for year in range(1, 5):
            dates = year - 1 + rng.choice(12, 3, replace=False) / 12 if year < 3 else []
            new = [NewContracts(_contracts(rng, date, 4), _curve(rng, date)) for date in dates]
            closing = _contracts(rng, year, 4) if year < 4 else Estimate(4)
            actual = Actual(rng.uniform(0, 900), rng.uniform(0, 99), 500, 100, 30, outstanding=50.0 * (year < 4))
            years.append(GroupYear(year, new, actual, None, closing, _curve(rng, year), rng.uniform(-50, 90)))
        histories.append(History(group, None, years))
    measured = measure(histories)
    assert [check.description for check in identity_checks([*map(disclose, measured)]) if not check.passed] == []
    for history in histories:
        own = [year for year in measured if year.group is history.group]
        cash = sum(year.actual.premiums - year.actual.acquisition - 530 for year in history.years)
        result = sum(year.service_result - year.finance.in_profit for year in own)
        assert result == approx(-cash if history.group.held else cash)
