"""lifelib's UK term assurance and pension annuity models, run beside the projection on the same points.

Besides the close of its table, three conventions differ, and the tests allow for each. Its expenses rise once a year,
and ours every month. Its decreasing sum falls every month, and ours once a year. It charges an annuity's expense for
those alive at the month's end, and we for those alive at its start.

Not compared, since the product lacks their terms: family income benefit (term points 3 and 4), the premiums of
point 7, which has a waiver, and the lump sums of value protection. Annuity points 1, 3, 4, 9 and 10 follow one
scripted death rather than a table, so they are run here on the table; 4 (overlap) and 9 (proportion) are left out.
"""

from functools import cache
from importlib.resources import files
from pathlib import Path

import modelx
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import returns

PRODUCTS = Path(str(files("lifelib"))) / "libraries" / "uklib" / "products"
OFFICE = pd.DataFrame([{"name": "lifelib", "valuation_date": "2025-12-31"}])
pytestmark = pytest.mark.sweep


@cache
def model(product, name):
    return modelx.read_model(str(PRODUCTS / product / name))


def table(product, name):
    return pd.read_csv(PRODUCTS / product / f"{name}.csv")


def steps(policy, kind, experience, **sheets):
    tables = {name: value for name, value in experience.items() if "mortality" in name}
    sheets |= {
        "office": OFFICE,
        "products": pd.DataFrame([{"class": "A", "type": kind}]),
        "bases": pd.DataFrame(
            [{"basis": "b", "method": "gross premium", "interest": 0.03, "price_inflation": 0.03} | tables]
        ),
        "experience": pd.DataFrame(
            [{"experience": "e", "interest": 0.03, "fractional_ages": "constant force"} | experience]
        ),
        "policies": pd.DataFrame([{"policy_id": "1", "class": "A"} | policy]),
    }
    return returns.project(sheets, policy="1")["steps"]


def term_tables(select):
    rates = table("term_assurance", "mort_table").assign(table=lambda each: each["sex"] + each["smoker"])
    rates = rates.rename(columns={"mort_rate": "q"})[["table", "age", "q"]]
    if not select:
        return rates
    factors = table("term_assurance", "select_factor_table").set_index("duration")["factor"]
    by_duration = [
        rates.assign(age=rates["age"] - year, duration=year, q=rates["q"] * factor)
        for year, factor in factors[:-1].items()
    ]
    return pd.concat([*by_duration, rates.assign(q=rates["q"] * factors.iloc[-1])]).query("age >= 18")


@pytest.mark.parametrize("number", [1, 2, 5, 6, 7, 8])
def test_term_assurance(number):
    point = table("term_assurance", "model_point_table").set_index("point_id").loc[number]
    theirs = model("term_assurance", "Term_UK_S").Projection[number].result_cf().reset_index()
    select, decreasing = point["mort_basis"] == "select", point["shape"] == "decreasing"
    policy = {
        "sex": point["sex"], "smoker": point["smoker"], "entry_age": point["age_at_entry"],
        "term": point["policy_term"], "duration": point["duration_inforce"], "sum_assured": point["sum_assured"],
        "instalment": point["premium_mth"], "frequency": 12, "loan_rate": point["sched_rate"] * decreasing,
    }  # fmt: skip
    if point["joint_first_death"]:
        policy |= {"lives": "joint life", "second_entry_age": point["joint_age"], "second_sex": point["joint_sex"],
                   "second_smoker": point["joint_smoker"]}  # fmt: skip
    if point["indexation"]:
        policy |= {"indexation": "benefit", "premium_indexation": 1.5, "index_floor": 0, "index_cap": 0.1}
    names = {"mortality": "MN", "female_mortality": "FN", "smoker_mortality": "MS", "female_smoker_mortality": "FS"}
    experience = {column: f"75% {name} select" if select else name for column, name in names.items()}
    experience |= {"withdrawals": "lapses", "commission": "commission", "price_inflation": 0.03, "inflation": 0.03,
                   "initial_per_policy": 150, "renewal_per_policy": 30, "renewal_from_year": 1}  # fmt: skip
    lapses = table("term_assurance", "lapse_table")
    scales = [("lapses", *row) for row in lapses[["policy_year", "lapse_rate"]].values]
    scales += [("commission", 1, 0), ("commission", 2, 0.025)]
    ours = steps(
        policy, "decreasing term" if decreasing else "term", experience | {"initial_of_premium": 1.5},
        mortality=term_tables(select), scales=pd.DataFrame(scales, columns=["scale", "year", "rate"]),
    )  # fmt: skip

    month, first = np.arange(len(ours)), (theirs["t"] == 0).to_numpy()
    assert ours["in_force"].tolist() == approx(theirs["pols_if"].tolist(), rel=1e-9)
    assert (250 * ours["deaths"]).tolist() == approx(theirs["claim_expenses"].tolist(), rel=1e-9)
    compared = month % 12 == 0 if decreasing else month >= 0
    assert ours["death_claims"][compared].tolist() == approx(theirs["claims_death"][compared].tolist(), rel=1e-9)
    at_outset = first * 1.5 * 12 * point["premium_mth"]
    yearly_prices = 1.03 ** (theirs["t"] // 12) / 1.03 ** (month / 12)
    assert ((ours["expenses"] - at_outset) * yearly_prices).tolist() == approx(theirs["expenses"].tolist(), rel=1e-9)
    if not point["wop"]:
        assert ours["premiums"].tolist() == approx(theirs["premiums"].tolist(), rel=1e-9)
        assert (ours["commission"] + at_outset).tolist() == approx(theirs["commissions"].tolist(), rel=1e-9)


@pytest.mark.parametrize("number", [1, 2, 3, 5, 6, 7, 8, 10])
def test_pension_annuity(number):
    point = table("pension_annuity", "model_point_table").set_index("point_id").loc[number]
    projection = model("pension_annuity", "PA_UK_S").Projection[number]
    projection.mort_basis[()] = "table"
    theirs = projection.result_cf()
    policy = {
        "sex": point["annuitant_sex"], "entry_age": point["annuitant_age"], "duration": 0, "premium": 0,
        "extra_mortality": point["rating_multiplier"] - 1, "annuity": point["annual_income"],
        "annuity_frequency": point["frequency"], "annuity_timing": point["timing"],
        "guarantee": point["guarantee_months"] / 12, "escalation": point["escalation_rate"],
    }  # fmt: skip
    if point["dependant_present"]:
        policy |= {"lives": "last survivor", "second_entry_age": point["dependant_age"],
                   "second_sex": point["dependant_sex"], "reversion": point["dependant_pct"]}  # fmt: skip
    if point["escalation_type"] in ("rpi_catchup", "lpi5"):
        policy |= {
            "indexation": "benefit",
            "index_floor": 0,
            "index_cap": 0.05 if point["escalation_type"] == "lpi5" else None,
        }
    rates = table("pension_annuity", "mort_table").rename(columns={"sex": "table", "mort_rate": "q"})
    falls = [("own", age, 0.0125 * np.clip((110 - age) / 20, 0, 1)) for age in range(90, 111)]
    experience = {"mortality": "80% men", "female_mortality": "80% women", "improvement": "own",
                  "improvement_from": 2023, "price_inflation": 0.03, "renewal_per_policy": 30, "inflation": 0.03,
                  "renewal_from_year": 1}  # fmt: skip
    ours = steps(
        policy,
        "annuity",
        experience,
        mortality=rates[["table", "age", "q"]].replace({"table": {"M": "men", "F": "women"}}),
        improvements=pd.DataFrame(falls, columns=["scale", "age", "rate"]),
    )

    # We close a table at its first rate of 1, at age 113 for men. lifelib takes 80% of that rate too.
    closes = rates["age"][rates["q"] == 1].min()
    month = np.arange(point["guarantee_months"], 12 * (closes - point["annuitant_age"]) - 1)
    assert ours["annuities"][month].tolist() == approx(theirs["annuity_payments"][month].tolist(), rel=1e-9)
    expenses = ours["expenses"][month + 1] * 1.03 ** (month // 12) / 1.03 ** ((month + 1) / 12)
    assert expenses.tolist() == approx(theirs["expenses"][month].tolist(), rel=1e-9)
    # What a guarantee leaves to be paid is here a lump sum at death, so within it only the values can agree.
    v = 1.03 ** -((np.arange(point["guarantee_months"]) + 1) / 12)
    guaranteed = (ours["annuities"] + ours["death_claims"])[: len(v)] @ v
    assert guaranteed == approx(theirs["annuity_payments"][: len(v)] @ v, rel=1e-9)
