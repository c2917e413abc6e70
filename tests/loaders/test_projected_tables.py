import numpy as np
import pandas as pd
import pytest
from helpers import mortality, problems, published_rates, sheet
from pymort import MortXML
from pytest import approx

import returns
from returns.loaders.mortality import catalogue


@pytest.mark.parametrize(("name", "number"), [("PMA92 C2010", 2366), ("PFA92C2010", 2369)])
def test_the_factors_give_the_published_tables_for_2010(name, number):
    rates, published = mortality(name).male.table.rates[:, -1], published_rates(number)
    assert rates[list(published)] == approx(list(published.values()), abs=1.01e-6)


def test_a_year_of_birth_takes_each_age_from_its_own_calendar_year():
    born = mortality("PMA92B1945").male.table.rates[:, -1]
    assert born[65] == approx(published_rates(2366)[65], abs=1e-6)
    assert born[75] == mortality("PMA92C20").male.table.rates[75, -1]
    assert born[40] == published_rates(2365)[40]


def term_cover(typed, improvement="", base="", **sheets):
    """1 on a death in the three years from age 65, from 2026 and without interest."""
    return sheets | {
        "office": sheet("name,valuation_date\nTest,2025-12-31"),
        "bases": pd.DataFrame([{"basis": "b", "interest": 0, "mortality": typed, "improvement": improvement,
                                "improvement_from": base}]),
        "policies": sheet("policy_id,type,sum_assured,premium,term,entry_age,duration\n1,term,1,0,3,65,0"),
    }  # fmt: skip


def chance(*arguments, **sheets):
    return returns.value(term_cover(*arguments, **sheets))["policies"]["reserve"][0]


def expected(fall):
    q = [
        published_rates(2365)[65 + t] * np.prod([1 - fall(65 + t, year) for year in range(2021, 2027 + t)])
        for t in range(3)
    ]
    return approx(1 - np.prod(1 - np.array(q)))


def test_the_series_as_an_improvement_is_the_table_for_the_year_of_birth():
    assert chance("PMA92", "92 series", 1992) == approx(chance("PMA92B1961"))


def test_a_published_scale_by_age_and_year():
    falls = MortXML(catalogue._xml(3610)).Tables[0].Values["vals"]
    assert chance("PMA92", "Scale MP-2020 Male", 2020) == expected(lambda age, year: falls[age, year])


def test_an_offices_own_scale_listed_or_as_a_grid():
    def fall(age, year):
        return (0.03 if year < 2025 else 0.01) + 0.005 * (age > 65)

    listed = sheet("scale,age,year,rate\nOwn,60,2023,3%\nOwn,66,2023,3.5%\nOwn,60,2025,1%\nOwn,66,2025,1.5%")
    grid = pd.DataFrame({"Age": [60, 66], 2023: [0.03, 0.035], 2025: [0.01, 0.015]})
    assert chance("PMA92", "own", 2020, improvements=listed) == expected(fall)
    assert chance("PMA92", "own", 2020, own=grid) == expected(fall)


@pytest.mark.parametrize(
    ("typed", "said"),
    [("PMA80C10", "cannot be made"), ("PMA92U2025", "year of use"), ("PMA92C1980", "cannot be projected")],
)
def test_a_table_that_cannot_be_made_is_refused(typed, said):
    assert said in problems(returns.value, term_cover(typed))[0]
