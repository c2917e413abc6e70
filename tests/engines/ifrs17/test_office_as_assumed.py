"""Random offices whose books are kept by other code, and whose years go just as was assumed."""

import numpy as np
import pytest
from ifrs17_offices import by_name, loaded, measured, one_year_as_assumed, restarted, two_years_as_assumed
from simulated_books import FUND_CHARGE, UNIT_GROWTH

from returns.engines.ifrs17.measurement import measure_year
from returns.engines.ifrs17.office import assets
from returns.engines.ifrs17.office.profile import profile
from returns.engines.ifrs17.office.run_off import run_off
from returns.engines.ifrs17.office.year import office_year
from returns.engines.profit.positions import Outlook
from returns.jobs.ifrs17.closing import closing_tables
from returns.model.ifrs17.groups import Model
from returns.model.ifrs17.years import GroupYear
from returns.projection.runner import expected


def seeds(quick, count):
    return [seed if seed in quick else pytest.param(seed, marks=pytest.mark.sweep) for seed in range(count)]


@pytest.mark.parametrize("seed", seeds([0], 6))
def test_a_year_as_assumed_has_no_variance(seed):
    year = measured(one_year_as_assumed(seed, cost_of_capital=0))
    assert not [check for check in year.checks if not check.passed]
    for each in year.measured:
        # The books' units grow at another rate than the curve's, which is a financial variance.
        if each.group.portfolio.startswith("UL"):
            continue
        near = {"abs": 0.01 + 1e-9 * abs(each.opening.pv)}
        assert each.service.incurred == pytest.approx(each.service.expected, **near), each.group.name
        if each.group.model is Model.GENERAL:
            changes = (each.future.cash_flows, each.finance.rates, each.finance.assumptions)
            assert changes == pytest.approx((0, 0, 0), **near), each.group.name
            assert each.service_result == pytest.approx(each.service.csm_released, **near)


def _tables(year, given):
    members = given.office.closing.portfolio.frame[["policy_id"]].assign(group=np.asarray(year.members))
    return closing_tables(year.measured, year.year) | {"closing_policy_groups": members}


def _as_earned(office):
    return dict.fromkeys(office.funds, UNIT_GROWTH / (1 - office.experience["usual"].tax_rate))


def _two_years(seed, **settings):
    first, second = two_years_as_assumed(seed, **settings)
    given = loaded(first)
    year = office_year(given)
    return year, measured(restarted(second, _tables(year, given)))


@pytest.mark.parametrize("seed", seeds([], 2))
def test_the_second_year_is_what_the_first_expected(seed, monkeypatch):
    # Hardy's formula only comes near the rate that the books earned, so that rate is given.
    monkeypatch.setattr(assets, "fund_rates", _as_earned)
    first, second = _two_years(seed, cost_of_capital=0)
    assert not second.estimated and set(by_name(second)) == set(first.carried)
    assert sum(each.csm for each in first.closing.values()) > 1000
    for name, each in by_name(second).items():
        ahead, size = run_off(first.carried[name]), abs(each.opening.pv)
        assert each.closing.pv == pytest.approx(ahead.pv[1], abs=0.01 + 1e-8 * size), name
        near = {"abs": 0.01 + 1e-8 * size}
        released, left = ahead.csm_released[1], ahead.csm[1]
        if (on_units := first.carried[name].unit_growth) is not None:
            # The actual return is after monthly charges and to each exit's day, and the expected one is by whole steps.
            # That costs less than a year's fund charge on the return, and all of it must reach the CSM.
            shortfall = on_units[0] - each.finance.underlying_items
            assert 0 <= shortfall < FUND_CHARGE * on_units[0], name
            # The fund within a death claim is then smaller too, which goes the other way (B96(c)).
            kept = 1 - (shortfall - (each.service.incurred - each.service.expected)) / (released + left)
            released, left = released * kept, left * kept
        assert each.service.csm_released == pytest.approx(released, **near), name
        assert each.closing.csm == pytest.approx(left, **near), name


@pytest.mark.parametrize("seed", seeds([], 1))
def test_a_restart_opens_as_the_last_year_closed(seed):
    first, second = _two_years(seed, cost_of_capital="6%", oci="yes", illiquidity_premium="0.4%")
    for name, each in by_name(second).items():
        assert vars(each.opening) == pytest.approx(vars(by_name(first)[name].closing), rel=1e-9, abs=1e-6), name
    for fund, balance in first.closing.items():
        assert vars(second.opening[fund]) == pytest.approx(vars(balance), rel=1e-9, abs=1e-6)


@pytest.mark.sweep
def test_the_run_off_is_what_measuring_each_year_gives():
    year = measured(two_years_as_assumed(1, cost_of_capital="3%")[0])
    assert {each.group.model for each in year.carried.values()} == set(Model)
    for each in year.carried.values():
        standing, ahead = each.standing, run_off(each)
        for n in range(1, min(len(each.standing.estimate.units), 8)):
            time, flows = year.year + n, standing.estimate.flows.during(year.year + n)
            if each.unit_growth is None:
                owed = ahead.pv[n - 1] + ahead.risk_adjustment[n - 1] + standing.balances.csm
                earned = owed * (standing.curve.discount(time, time - 1) - 1)
                earned -= flows.net @ (standing.curve.discount(time, flows.time) - 1)
            else:
                earned = each.unit_growth[n - 1]
            found = measure_year(each.group, standing, GroupYear(time, investment_return=earned))
            figures = (found.closing.pv, found.closing.csm, found.service.csm_released, found.cash.net)
            assert (ahead.pv[n], ahead.csm[n], ahead.csm_released[n], ahead.cash[n]) == pytest.approx(figures, abs=1e-4)
            standing = found.carried


@pytest.mark.parametrize("seed", seeds([3], 4))
def test_lifetime_profit_is_that_of_the_other_methods(seed):
    given = loaded(one_year_as_assumed(seed, cost_of_capital="5%"))
    office = given.office
    others = Outlook(expected(office), office.profit_basis, office.books.rules).profile(office.closing).profile
    for found in (profile(given, office.closing, office_year(given)), profile(given, office.closing)):
        assert found.interest[0] and found.csm[0]
        lifetime = others["embedded_profit"].sum() + others["svltb"][0]
        assert found.profit.sum() + found.interest[0] == pytest.approx(lifetime, rel=1e-9)
