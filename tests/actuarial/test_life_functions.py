import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import by_hand, mortality, published_rates
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from strategies import ages, mortalities, rates

from returns import InputError
from returns.actuarial.life_functions import annuity, assurance, endowment_assurance, pure_endowment
from returns.actuarial.status import Life, joint_life, last_survivor, single_life
from returns.model.mortality import Improvement
from returns.model.vocabulary import CONTINUOUS, FractionalAges


def life(age, typed="AM92", duration=0.0, fractional_ages=FractionalAges.UNIFORM, female=False):
    return single_life(mortality(typed, fractional_ages), Life(age, female), duration)


# AM92 as printed in the Formulae and Tables for Examinations (Faculty and Institute of Actuaries, 2002).
@pytest.mark.parametrize(
    ("table", "interest", "age", "printed_assurance", "printed_annuity"),
    [
        ("AM92", 0.04, 30, 0.16023, 21.834),
        ("AM92", 0.04, 40, 0.23056, 20.005),
        ("AM92", 0.04, 50, 0.32907, 17.444),
        ("AM92", 0.04, 60, 0.45640, 14.134),
        ("AM92 select", 0.04, 40, 0.23041, 20.009),
        ("AM92 select", 0.04, 60, 0.45510, 14.167),
        ("AM92", 0.06, 40, 0.12313, 15.491),
    ],
)
def test_printed_am92_whole_life(table, interest, age, printed_assurance, printed_annuity):
    assert assurance(life(age, table), interest) == approx(printed_assurance, abs=5e-6)
    assert annuity(life(age, table), interest) == approx(printed_annuity, abs=5e-4)


def test_printed_am92_endowment_and_second_moment():
    assert endowment_assurance(life(40), 0.04, 20) == approx(0.46433, abs=5e-6)
    assert annuity(life(40), 0.04, 20) == approx(13.927, abs=5e-4)
    assert assurance(life(40), 1.04**2 - 1) == approx(0.06792, abs=5e-6)


@given(mortalities(), rates, ages, ages, st.sampled_from([1, 4, 12, CONTINUOUS]), st.integers(0, 20), st.integers(0, 2))
def test_assurance_plus_discount_times_annuity_is_one(table, interest, age, other_age, m, duration, kind):
    x, y = Life(age, False, 2010.0), Life(other_age, True, 2010.0)
    status = [single_life(table, x), joint_life(table, x, y), last_survivor(table, x, y)][kind]
    status = replace(status, duration=float(duration))
    d = math.log1p(interest) if m == CONTINUOUS else m * (1 - (1 + interest) ** (-1 / m))
    assert assurance(status, interest, frequency=m) + d * annuity(status, interest, frequency=m) == approx(1, abs=1e-11)
    endowment = endowment_assurance(status, interest, 25, frequency=m)
    assert endowment + d * annuity(status, interest, 25, frequency=m) == approx(1, abs=1e-11)


@pytest.mark.parametrize("typed", ["A49/52", "50% A49/52", "AM92 select -5", "a(55)", "300% PA(90)"])
@pytest.mark.parametrize("fractional_ages", FractionalAges)
def test_whole_life_assurance_at_no_interest_is_one(typed, fractional_ages):
    lives = life(np.array([30, 64.5, 75]), typed, np.array([0, 3.3, 0.5]), fractional_ages)
    assert assurance(lives, 0.0) == approx(1, abs=1e-12)


def test_an_age_below_the_table_is_an_error():
    with pytest.raises(InputError, match="below the table's range"):
        assurance(life(10), 0.04)
    with pytest.raises(InputError, match="below the table's range"):
        annuity(life(21, "AM92 -3"), 0.04)


def test_uniform_deaths_give_the_textbook_factors():
    i, delta, im, dm = 0.05, math.log(1.05), 12 * (1.05 ** (1 / 12) - 1), 12 * (1 - 1.05 ** (-1 / 12))
    yearly_assurance, _, yearly_annuity = by_hand(2360, i, 55)
    assert assurance(life(55), i, frequency=CONTINUOUS) == approx(i / delta * yearly_assurance, rel=1e-12)
    assert assurance(life(55), i, frequency=12) == approx(i / im * yearly_assurance, rel=1e-12)
    alpha, beta = i * (i / 1.05) / (im * dm), (i - im) / (im * dm)
    assert annuity(life(55), i, frequency=12) == approx(alpha * yearly_annuity - beta, rel=1e-11)
    assert annuity(life(55), i, frequency=12, in_arrears=True) == approx(alpha * yearly_annuity - beta - 1 / 12)
    assert annuity(life(55), i, frequency=12, woolhouse=True) == approx(yearly_annuity - 11 / 24, rel=1e-12)


def test_each_fractional_age_assumption():
    q = published_rates(2360)[90]
    second_half = {"uniform": (1 - q) / (1 - q / 2), "constant force": (1 - q) ** 0.5, "balducci": 1 - q / 2}
    for name, expected in second_half.items():
        assert pure_endowment(life(90, "AM92", 0.5, FractionalAges(name)), 0.0, 1) == approx(expected, rel=1e-13)


def test_an_entry_age_between_birthdays():
    q = published_rates(2360)
    expected = (1 - q[70]) * (1 - q[71]) * (1 - 0.25 * q[72]) / (1 - 0.25 * q[70])
    assert pure_endowment(life(70.25), 0.0, 2) == approx(expected, rel=1e-13)


def test_deferred_and_guaranteed_annuity():
    to_vesting, to_end_of_guarantee = by_hand(2360, 0.04, 50, 15)[1], by_hand(2360, 0.04, 50, 20)[1]
    expected = to_vesting * sum(1.04**-year for year in range(5)) + to_end_of_guarantee * by_hand(2360, 0.04, 70)[2]
    assert annuity(life(50), 0.04, deferred=15, guaranteed=5) == approx(expected, rel=1e-12)


def test_two_lives_by_sex():
    male, female = published_rates(854), published_rates(853)
    him = np.cumprod([1] + [1 - male.get(65 + year, 1) for year in range(70)])
    her = np.cumprod([1] + [1 - female.get(62 + year, 1) for year in range(70)])
    v = 1.04 ** -np.arange(71.0)
    lives = (mortality("PA(90)"), Life(65), Life(62, female=True))
    assert annuity(joint_life(*lives), 0.04) == approx(v @ (him * her), rel=1e-12)
    assert annuity(last_survivor(*lives), 0.04) == approx(v @ (1 - (1 - him) * (1 - her)), rel=1e-12)
    assert annuity(last_survivor(*lives, reversion=0.5), 0.04) == approx(v @ (him + 0.5 * her * (1 - him)), rel=1e-12)


def test_percentage_rating_and_improvement():
    q = published_rates(2360)
    assert assurance(life(60, "80% AM92 -3 years"), 0.0, 1) == approx(0.8 * q[57])
    table = mortality()
    table = replace(table, male=replace(table.male, improvement=Improvement("2%", np.array([0.02]), 1992)))
    expected = (1 - q[70] * 0.98**28) * (1 - q[71] * 0.98**29)
    assert pure_endowment(single_life(table, Life(70, False, 2020.0)), 0.0, 2) == approx(expected, rel=1e-13)
