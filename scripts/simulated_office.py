"""Offices whose true value is known, cohort by cohort, and the returns that they would publish.

The arithmetic here is by commutation functions, and shares nothing with the product but the tables of rates.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from returns.loaders.mortality import catalogue
from returns.model.vocabulary import Floats

FOR_LIFE = 200
BY_AGE = ("whole life", "annuity")
_AGES = 2 * FOR_LIFE


@dataclass(frozen=True)
class Line:
    """A class and its history. With no `terms`, a policy that has a term runs to one of `retirement_ages`."""

    name: str
    type: str
    launched: int
    entry_age: float
    age_spread: float = 7.0
    terms: dict[int, float] = field(default_factory=dict)
    retirement_ages: tuple[int, ...] = (60, 65)
    premiums_cease_at: int = FOR_LIFE
    joint: bool = False
    sales: float = 1e6
    """The benefits sold in the year of launch."""
    growth: float = 0.05
    turning_year: int = 9999
    later_growth: float = 0.0
    noise: float = 0.0
    """The scatter of each year's sales, and half that of each term's within the year."""
    lapses: float = 0.03
    bonus: float = 0.0
    loading: float = 1.1
    """Office premiums over net premiums on A67/70 at 4%."""


@cache
def commutation(mortality: str, interest: float, joint: bool = False) -> tuple[Floats, Floats, Floats]:
    """D, N and M by age. Joint lives are of equal age."""
    rates = np.nan_to_num(catalogue.table(catalogue.NAMES[mortality]).rates[:, -1])
    survives = np.append(1 - rates, np.zeros(_AGES - len(rates))) ** (2 if joint else 1)
    d = np.append(1, np.cumprod(survives)[:-1]) / (1 + interest) ** np.arange(_AGES)
    return d, np.cumsum(d[::-1])[::-1], np.cumsum((d * (1 - survives) / (1 + interest))[::-1])[::-1]


def unit_values(line: Line, cohorts: pd.DataFrame, mortality: str, interest: float) -> tuple[Floats, Floats]:
    """Of 1 of benefit and 1 of premium, paid yearly in advance with claims at the end of the year."""
    d, n, m = commutation(mortality, interest, line.joint)
    x = cohorts["age"].to_numpy()
    end = x + cohorts["unexpired_term"].to_numpy()
    benefits = {
        "annuity": n[x],
        "deferred annuity": n[end],
        "pure endowment": d[end],
        "endowment": m[x] - m[end] + d[end],
    }.get(line.type, m[x] - m[end])
    return benefits / d[x], (n[x] - n[np.clip(line.premiums_cease_at, x, end)]) / d[x]


def sold(line: Line, last_year: int, rng: np.random.Generator) -> pd.DataFrame:
    """One row for each year of sale, age at entry and term."""
    years = np.arange(line.launched, last_year + 1)
    growth = np.where(years > line.turning_year, line.later_growth, line.growth)
    sales = line.sales * np.cumprod(1 + growth) * rng.lognormal(0, line.noise, len(years))
    ages = np.arange(55, 86) if line.type == "annuity" else np.arange(20, 66)
    of_age = np.exp(-0.5 * ((ages - line.entry_age) / line.age_spread) ** 2)
    plans = {FOR_LIFE: 1.0} if line.type in BY_AGE else line.terms or dict.fromkeys(line.retirement_ages, 1.0)
    of_plan = np.array(list(plans.values())) * rng.lognormal(0, line.noise / 2, (len(years), 1, len(plans)))
    frame = pd.MultiIndex.from_product([years, ages, list(plans)], names=["sold", "age", "unexpired_term"]).to_frame(
        False
    )
    amounts = sales[:, None, None] * (of_age / of_age.sum())[:, None] * of_plan / sum(plans.values())
    frame["benefit_amount"] = amounts.ravel()
    if line.type not in BY_AGE and not line.terms:
        frame["unexpired_term"] -= frame["age"]
    ends_in_time = (frame["age"] + frame["unexpired_term"] <= 75) | (line.type in BY_AGE)
    frame = frame[(frame["unexpired_term"] >= 5) & ends_in_time & (frame["age"] <= line.premiums_cease_at - 5)]
    benefits, premiums = unit_values(line, frame, "A67/70", 0.04 - line.bonus)
    rate = 0.0 if line.type == "annuity" else line.loading * benefits / premiums
    return frame.assign(premium_amount=frame["benefit_amount"] * rate)


def in_force(line: Line, sales: pd.DataFrame, year: int) -> pd.DataFrame:
    """At the year's end, just before the premium due. The year's own sales have their whole term to run."""
    duration = year - sales["sold"]
    sales = sales[(duration >= 0) & (duration < sales["unexpired_term"]) & (sales["age"] + duration < 100)]
    duration, living = year - sales["sold"], commutation("A67/70", 0.0, line.joint)[0]
    # Lapses are at twice the usual rate in the first two years.
    stays = (
        (1 - line.lapses) ** (duration + np.minimum(duration, 2))
        * living[sales["age"] + duration]
        / living[sales["age"]]
    )
    age = sales["age"] + duration
    return sales.assign(
        age=age,
        unexpired_term=sales["unexpired_term"] - duration,
        benefit_amount=sales["benefit_amount"] * stays * (1 + line.bonus) ** duration,
        premium_amount=sales["premium_amount"] * stays * (age < line.premiums_cease_at),
    )


def values(line: Line, cohorts: pd.DataFrame, mortality: str, interest: float) -> dict[str, float]:
    benefits, premiums = unit_values(line, cohorts, mortality, interest)
    return {
        "benefit_value": float(cohorts["benefit_amount"].to_numpy() @ benefits),
        "premium_value": float(cohorts["premium_amount"].to_numpy() @ premiums),
    }


def schedule4_row(line: Line, cohorts: pd.DataFrame, year: int, mortality: str, interest: float) -> dict[str, object]:
    about = {"year": year, "class": line.name, "type": line.type, "interest": interest, "mortality": mortality}
    amounts = {name: float(cohorts[name].sum()) for name in ("benefit_amount", "premium_amount")}
    lives = {"lives": "joint life" if line.joint else None}
    return {**about, **amounts, **values(line, cohorts, mortality, interest), **lives}


def average_maturity_age(cohorts: pd.DataFrame) -> float:
    return float(np.average(cohorts["age"] + cohorts["unexpired_term"], weights=cohorts["benefit_amount"]))


def schedule5_rows(line: Line, cohorts: pd.DataFrame, year: int, singly_to: int) -> pd.DataFrame:
    """Ages or terms above `singly_to` are in five-year bands."""
    scale = "age" if line.type in BY_AGE else "unexpired_term"
    top = (cohorts[scale] + 4) // 5 * 5
    low, high = (cohorts[scale].where(cohorts[scale] <= singly_to, end) for end in (top - 4, top))
    groups = cohorts.groupby([low.rename("low"), high.rename("high")])[["benefit_amount", "premium_amount"]].sum()
    labels = [str(first) if first == last else f"{first} to {last}" for first, last in groups.index]
    return pd.DataFrame({"year": year, "class": line.name, scale: labels}).join(groups.reset_index(drop=True))
