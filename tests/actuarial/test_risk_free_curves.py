import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from returns.actuarial.curves import YEARS, as_scale, discount
from returns.actuarial.extrapolation import extrapolated, shifted
from returns.actuarial.interest_shocks import moved, shocked, with_adjustment
from returns.actuarial.smith_wilson import NoFitError, SmithWilson
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.curves import Curves, Extrapolation, InterestRules, Method
from returns.projection.economy import discount_factors

PUBLISHED = Path(__file__).parents[3] / "shared/solvency/data/curves-2025-12-31.csv"
EU, UK, EU_2027 = (rules_of(InterestRules, "interest", name) for name in ("eu", "uk", "eu-2027"))
TERMS = {"Euro": Extrapolation(20, 0.033, 60, 0.073632), "United Kingdom": Extrapolation(50, 0.033, 90, 0.05)}
ROUNDING = 0.000005 + 1e-15
"""EIOPA prints five decimal places."""
RISING = 0.02 + 0.0005 * YEARS[:20]


def published(name):
    if not PUBLISHED.exists():
        pytest.skip("../shared has no extract of EIOPA's curves")
    return {column: values.to_numpy() for column, values in pd.read_csv(PUBLISHED).query("curve == @name").items()}


def by_2027_method(liquid, ultimate, alpha=0.11, forward=None):
    """By adding up the instantaneous forward rate in small steps, and not from its closed form."""
    point, omega = len(liquid), math.log(1 + ultimate)
    growth = point * math.log(1 + liquid[-1])
    if forward is None:
        forward = (growth - (point - 5) * math.log(1 + liquid[-6])) / 5
    rates = list(liquid)
    for year in range(150 - point):
        middles = year + (np.arange(2000) + 0.5) / 2000
        growth += np.mean(omega + (forward - omega) * np.exp(-alpha * middles))
        rates.append(math.exp(growth / (point + year + 1)) - 1)
    return np.array(rates)


def test_the_forward_rate_is_level_within_a_year_and_after_the_last():
    rates = np.array([0.02, 0.03])
    second = 1.03**2 / 1.02
    expected = [1, 1.02**-0.25, 1 / 1.02, second**-0.5 / 1.02, 1.03**-2, second**-3 / 1.03**2]
    assert discount(rates, np.array([0, 0.25, 1, 1.5, 2, 5])) == pytest.approx(expected, rel=1e-14)


def test_a_projection_discounts_as_the_curve_does():
    rates = 0.01 + 0.0002 * YEARS
    factors = discount_factors(as_scale(rates, "test"), 280 * 12, 12)
    assert factors[12:1801:12] == pytest.approx((1 + rates) ** -YEARS, rel=1e-13)
    assert factors[18] == pytest.approx((1.0102 * 1.0104**2) ** -0.5, rel=1e-14)
    assert factors[-1] == pytest.approx(1.04**-150 * (1.0398**149 / 1.04**150) ** 130, rel=1e-10)


@pytest.mark.parametrize("rules", [EU, UK])
@pytest.mark.parametrize("name", TERMS)
def test_eiopas_shocked_curves(name, rules):
    table = published(name)
    basic = shocked(table["basic"], TERMS[name], rules)
    adjusted = with_adjustment(basic, table["with_va"])
    found = {"basic_up": basic.up, "basic_down": basic.down, "with_va_up": adjusted.up, "with_va_down": adjusted.down}
    for column, rates in found.items():
        assert rates == pytest.approx(table[column], abs=ROUNDING)


def test_the_euro_curve_from_its_vector():
    table = published("Euro")
    curve = SmithWilson(YEARS[:20], table["qb"][:20], 0.033, 0.073632)
    assert curve.rates(YEARS) == pytest.approx(table["basic"], abs=ROUNDING)


def test_the_criterion_finds_eiopas_alpha_from_unrounded_rates():
    exact = SmithWilson(YEARS[:20], published("Euro")["qb"][:20], 0.033, 0.073632).rates(YEARS[:20])
    assert extrapolated(exact, YEARS[:20], Extrapolation(20, 0.033), EU)[1].alpha == pytest.approx(0.073632, abs=2e-6)
    with_va = extrapolated(exact + 0.0014, YEARS[:20], Extrapolation(20, 0.033), EU)
    assert with_va[1].alpha == pytest.approx(0.0873, abs=2e-6)
    assert with_va[0] == pytest.approx(published("Euro")["with_va"], abs=ROUNDING)


@pytest.mark.parametrize(("name", "adjustment"), [("Euro", 0.0014), ("United Kingdom", 0.0035)])
def test_refits_are_within_six_tenths_of_a_basis_point(name, adjustment):
    table = published(name)
    assert extrapolated(table["basic"], YEARS, TERMS[name], EU)[0] == pytest.approx(table["basic"], abs=0.00006)
    assert shifted(table["basic"], adjustment, TERMS[name], EU) == pytest.approx(table["with_va"], abs=0.00006)


def test_alpha_is_the_least_that_converges():
    def gap(alpha):
        times = np.array([59.999, 60.001])
        growth = times * np.log1p(SmithWilson.through(RISING, YEARS[:20], 0.033, alpha).rates(times))
        return abs(np.diff(growth)[0] / 0.002 - math.log(1.033))

    rates, terms = extrapolated(RISING, YEARS[:20], Extrapolation(20, 0.033), EU)
    assert (rates[:20] == RISING).all()
    assert gap(terms.alpha) == pytest.approx(0.0001, rel=1e-5)
    assert all(gap(alpha) > 0.0001 for alpha in np.linspace(0.05, terms.alpha - 0.001, 20))
    assert extrapolated(np.full(20, 0.033), YEARS[:20], Extrapolation(20, 0.033), EU)[1].alpha == 0.05


def test_negative_discount_factors_are_refused():
    with pytest.raises(NoFitError, match="not positive"):
        extrapolated(np.full(20, 0.15), YEARS[:20], Extrapolation(20, 0.033, alpha=0.05), EU)


def test_a_negative_rate_rises_a_point_and_does_not_fall():
    curve = shocked(np.full(150, -0.005), None, EU)
    assert curve.up == pytest.approx(0.005) and (curve.down == -0.005).all()


@pytest.mark.parametrize(("alpha", "forward"), [(0.11, None), (0.2, 0.025)])
def test_the_2027_extrapolation(alpha, forward):
    terms = Extrapolation(20, 0.033, None, alpha, Method.SMOOTHING, forward)
    rates, _ = extrapolated(RISING, YEARS[:20], terms, EU_2027)
    assert rates == pytest.approx(by_2027_method(RISING, 0.033, alpha, forward), abs=1e-11)


def test_the_2027_shocks_by_maturity():
    curve = shocked(np.full(150, 0.03), None, EU_2027)
    at = np.array([1, 10, 55, 90]) - 1
    assert curve.up[at] == pytest.approx([0.0483 + 0.0214, 0.039 + 0.0105, 0.03 * 1.20875 + 0.00365, 0.036])
    assert curve.down[at] == pytest.approx([0.0126 - 0.0116, 0.018 - 0.0061, 0.03 * 0.40625 - 0.0009, 0.024])
    floored = shocked(np.full(150, -0.01), None, EU_2027).down
    assert floored[[0, 6, 19]] == pytest.approx([-0.0125, -0.0125, -0.00893])
    assert floored[9] == pytest.approx(-0.0125 + 0.00357 * 3 / 13)


def test_the_2027_shocks_extrapolate_again():
    curve = shocked(by_2027_method(RISING, 0.033), Extrapolation(20, 0.033, None, 0.11, Method.SMOOTHING), EU_2027)
    assert (curve.up[19], curve.down[19]) == pytest.approx((0.03 * 1.25 + 0.0088, 0.03 * 0.5 - 0.005))
    assert curve.up == pytest.approx(by_2027_method(curve.up[:20], 0.0345), abs=1e-11)
    assert curve.down == pytest.approx(by_2027_method(curve.down[:20], 0.0315), abs=1e-11)


@pytest.mark.parametrize(("currency", "alpha"), [("EUR", 0.11), ("SEK", 0.4)])
def test_the_2027_shock_to_an_older_tail_leaves_out_the_change_of_method(currency, alpha):
    rates, terms = extrapolated(RISING, YEARS[:20], Extrapolation(20, 0.033), EU)
    up = shocked(rates, terms, EU_2027, currency).up
    ratio = (1 + by_2027_method(up[:20], 0.0345, alpha)) / (1 + by_2027_method(RISING, 0.033, alpha))
    assert (1 + up) / (1 + rates) == pytest.approx(ratio, abs=1e-11)


def curves_of(rates, terms, rules, adjusted=None):
    basic = shocked(rates, terms, rules)
    return Curves(
        "test", "", basic, with_adjustment(basic, rates if adjusted is None else adjusted), extrapolation=terms
    )


def test_no_move_leaves_a_rounded_curve_alone():
    rates, terms = extrapolated(RISING, YEARS[:20], Extrapolation(20, 0.033), EU)
    assert (moved(curves_of(rates.round(5), terms, EU), 0.0, EU).basic.rates == rates.round(5)).all()


def test_a_move_keeps_the_ultimate_rate_and_the_adjustment():
    terms = Extrapolation(20, 0.033, None, 0.11, Method.SMOOTHING, 0.04)
    rates, adjusted = (by_2027_method(RISING + each, 0.033) for each in (0, 0.002))
    after = moved(curves_of(rates, terms, EU_2027, adjusted), -0.01, EU_2027)
    assert after.basic.rates == pytest.approx(by_2027_method(RISING - 0.01, 0.033), abs=1e-11)
    assert after.adjusted.rates == pytest.approx(by_2027_method(RISING - 0.008, 0.033), abs=1e-11)
    assert after.adjusted.up[0] == pytest.approx(0.0105 * 1.61 + 0.0214 + 0.002)
    assert after.extrapolation.last_liquid_forward_rate == pytest.approx(0.03, abs=0.0005)


def test_a_move_holds_an_alpha_that_was_stated():
    rates, terms = extrapolated(RISING, YEARS[:20], Extrapolation(20, 0.033, alpha=0.2), EU)
    assert moved(curves_of(rates, terms, EU), 0.01, EU).extrapolation.alpha == 0.2
    assert moved(curves_of(rates, replace(terms, convergence_point=60), EU), 0.01, EU).extrapolation.alpha < 0.2


def test_a_move_with_no_parameters_is_at_every_maturity():
    after = moved(curves_of(np.full(150, 0.03), None, EU), 0.01, EU).basic
    assert after.rates == pytest.approx(0.04) and after.down[0] == pytest.approx(0.01)
