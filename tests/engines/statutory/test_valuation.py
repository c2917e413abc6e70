import datetime as dt
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from helpers import by_hand, sheet, shipped
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from strategies import TYPES, bases, policies

import returns
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.contract import contract
from returns.actuarial.policy_values import policy_value
from returns.actuarial.recursion import recursive_values
from returns.engines.statutory import valuation
from returns.loaders.office.ages import years_between
from returns.model.office import Portfolio, YearEnd


@settings(max_examples=20)
@given(data=st.data())
def test_portfolio_path_agrees_with_single_policies_of_every_type(data):
    drawn = data.draw(st.permutations([data.draw(policies(kind)) for kind in TYPES * 3]))
    basis = data.draw(bases())
    frame = pd.DataFrame(map(asdict, drawn)).assign(policy_id="", basis="b", count=2.0, **{"class": "c"})
    valued = valuation.value_portfolio(YearEnd(None, Portfolio(frame, "", len(frame)), {"b": basis}))
    for policy, row in zip(drawn, valued.itertuples(), strict=True):
        premium = float(policy_value(policy, basis).premium)
        by_recursion = recursive_values(cash_flows(contract(policy, basis, premium)))[0]
        assert row.reserve == approx(2 * max(by_recursion, 0), rel=1e-9, abs=1e-6)


def test_block_size_changes_nothing(monkeypatch):
    whole = returns.value(shipped("small-office"))["policies"]
    monkeypatch.setattr(valuation, "BLOCK_SIZE", 1)
    pd.testing.assert_frame_equal(returns.value(shipped("small-office"))["policies"], whole, check_exact=True)


def test_a_bare_list_with_flags():
    listed = sheet("""
        policy_id,type,sum_assured,bonus,premium,term,entry_age,duration,count,reinsured
        ordinary,endowment,10000,500,450,20,40,5,,
        capped,endowment,10000,,200,20,40,5,3,25%
        negative,term,100000,,900,8,19,3,,
    """)
    valued = returns.value(listed, interest="4%", mortality="AM92")["policies"].set_index("policy_id")
    at_entry, now = by_hand(2360, 0.04, 40, 20), by_hand(2360, 0.04, 45, 15)
    net_premium, assurance = 10_000 * (at_entry[0] + at_entry[1]) / at_entry[2], now[0] + now[1]
    expected = [10_500 * assurance, net_premium, net_premium * now[2], 10_500 * assurance - net_premium * now[2]]
    assert valued.loc["ordinary", ["benefit_value", "net_premium", "premium_value", "reserve"]].tolist() == approx(
        expected
    )
    capped = 3 * (10_000 * assurance - 200 * now[2])
    assert valued.loc["capped", ["reserve", "net_reserve"]].tolist() == approx([capped, 0.75 * capped])
    assert valued.loc["negative", "benefit_value"] < valued.loc["negative", "premium_value"]
    assert valued.loc["negative", "reserve"] == 0


def test_dates_give_the_same_value_as_age_and_duration():
    listed = sheet("""
        policy_id,type,sum_assured,premium,term,entry_age,duration,birth_date,start_date
        1,endowment,10000,450,20,40,5.5,,
        2,endowment,10000,450,20,,,1980-06-15,2020-06-15
    """)
    first, second = returns.value(listed, interest=0.04, mortality=2360, date=dt.date(2025, 12, 15))["policies"][
        "reserve"
    ]
    assert first == second


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [
        ("2020-02-29", "2021-02-28", 1),
        ("2020-01-31", "2020-02-29", 1 / 12),
        ("2020-03-01", "2025-12-31", 5 + (9 + 30 / 31) / 12),
        ("2025-12-31", "2025-12-31", 0),
    ],
)
def test_years_are_counted_in_calendar_months(start, end, years):
    assert years_between(np.array([start], "M8[D]"), np.array(end, "M8[D]")).item() == approx(years)


@pytest.mark.parametrize(("definition", "age"), [("exact", 36.25), ("nearest", 36), ("last", 36), ("next", 37)])
def test_age_definitions(definition, age):
    office = shipped("small-office")
    office["office"].loc[2, "value"] = definition
    office["policies"].loc[0, "start_date"] = "2008-06-14"
    assert returns.value(office)["policies"]["entry_age"][0] == age


def test_options_take_the_place_of_every_basis():
    own, lower = returns.value(shipped("small-office")), returns.value(shipped("small-office"), interest="1%")
    assert (lower["classes"]["benefit_value"] > own["classes"]["benefit_value"]).all()
    assert "take the place" in lower.warnings[0]


def test_published_figures_are_met():
    result = returns.verify()
    figures = result["verify"]
    assert list(figures.columns) == ["id", "published", "computed", "tolerance", "difference", "relative_difference"]
    assert {"notes": 5, "macdonald": 8, "obrien": 156}.items() <= figures["id"].str.split(".").str[
        0
    ].value_counts().to_dict().items()
    assert ((figures["computed"] - figures["published"]).abs() <= figures["tolerance"]).all()
    assert result.passed
