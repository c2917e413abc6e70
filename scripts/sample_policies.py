"""The sample office's policies: written over many years, priced, and thinned by deaths and lapses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from returns.actuarial.life_functions import pure_endowment
from returns.actuarial.policy_values import equivalence_premium
from returns.actuarial.status import Life, single_life
from returns.loaders.mortality import catalogue
from returns.model.basis import Basis, Expenses
from returns.model.mortality import AdjustedTable, Mortality
from returns.model.policy import Policy
from returns.model.vocabulary import CONTINUOUS, HAS_UNITS, Lives, Method, PolicyType

EARLIER, OPENING, CLOSING = (pd.Timestamp(year, 12, 31) for year in (2023, 2024, 2025))
YEAR = 365.25
BONUS_RATE = 0.0175
UNIT_PRICES = {"Managed": (2.184, 2.311, 2.468), "Equity": (3.052, 3.297, 3.571)}
"""Of accumulation units, at the three dates."""
CAPITAL_CHARGE, CAPITAL_YEARS = 0.035, 2
ALLOCATION = {"UL-SAVE": 1.0, "UL-PEN": 0.98, "UWP-PEN": 0.97}
UNITISED, UNITISED_PRICE, UNITISED_BONUS = "UWP-PEN", 2.0, 0.025
PRICE_RISE, INDEXED = 0.032, ("TERM-IX", "ANN-IX")
RETENTION, SURPLUS_TREATY, RISK_SHARE = 250_000, ("TERM", "NP-WL"), 0.4
"""Mortgage protection is reinsured on risk premiums. Large policies of other classes are reinsured one by one."""
BID_OFFER_SPREAD, POLICY_FEE = 0.05, 24


@dataclass(frozen=True)
class Line:
    """A class of business, and the shape of what was sold. `size` is the median sum at today's prices."""

    code: str
    description: str
    type: PolicyType
    basis: str
    sold: int
    years_on_sale: int
    ages: tuple[int, int, int]
    size: float
    terms: tuple[int, ...] = ()
    with_profits: bool = False
    lapses: float = 0.03
    lives: Lives = Lives.SINGLE
    premium_term: int = 0


LINES = (
    Line("WP-END", "Endowment assurance", PolicyType.ENDOWMENT, "with profits", 2200, 28, (22, 33, 55), 42_000,
         (10, 15, 20, 25, 25, 25, 30), True),
    Line("WP-WL", "Whole life assurance", PolicyType.WHOLE_LIFE, "with profits", 800, 38, (25, 42, 65), 45_000,
         with_profits=True, lapses=0.02),
    Line("WP-WLL", "Whole life, limited premiums", PolicyType.WHOLE_LIFE, "with profits", 280, 30, (30, 42, 55), 40_000,
         with_profits=True, lapses=0.015, premium_term=20),
    Line("WP-DEF", "Deferred annuities", PolicyType.DEFERRED_ANNUITY, "pensions", 650, 28, (26, 38, 55), 4_500,
         with_profits=True, lapses=0.015),
    Line("NP-END", "Non-profit endowment assurance", PolicyType.ENDOWMENT, "non-profit", 700, 22, (22, 36, 55), 30_000,
         (10, 15, 20, 25)),
    Line("NP-WL", "Whole life, last survivor", PolicyType.WHOLE_LIFE, "non-profit", 170, 24, (48, 60, 72), 160_000,
         lapses=0.015, lives=Lives.LAST_SURVIVOR),
    Line("NP-PE", "Pure endowments, with annuity rates", PolicyType.PURE_ENDOWMENT, "annuity rates", 250, 18,
         (42, 48, 55), 28_000, (10, 15, 20)),
    Line("TERM", "Level term assurance", PolicyType.TERM, "protection", 1450, 22, (24, 37, 58), 170_000,
         (5, 10, 15, 20, 20, 25), lapses=0.06),
    Line("MORT", "Mortgage protection, joint lives", PolicyType.DECREASING_TERM, "protection", 800, 22, (25, 32, 48),
         190_000, (20, 25, 25, 30), lapses=0.06, lives=Lives.JOINT),
    Line("ANN", "Annuities in payment", PolicyType.ANNUITY, "annuities", 560, 26, (58, 65, 74), 4_800, lapses=0),
    Line("ANN-J", "Annuities, last survivor", PolicyType.ANNUITY, "annuities", 190, 22, (58, 64, 72), 7_000, lapses=0,
         lives=Lives.LAST_SURVIVOR),
    Line("UL-SAVE", "Linked savings plans", PolicyType.UNIT_LINKED, "linked", 420, 16, (25, 38, 55), 20_000,
         (10, 15, 20), lapses=0.05),
    Line("UL-PEN", "Linked pensions, with capital units", PolicyType.UNIT_LINKED, "linked", 330, 19, (25, 36, 45),
         40_000, (20,)),
    Line("TERM-IX", "Term assurance, rising with prices", PolicyType.TERM, "protection", 240, 12, (26, 36, 50), 140_000,
         (15, 20), lapses=0.06),
    Line("ANN-IX", "Annuities, rising with prices", PolicyType.ANNUITY, "annuities", 110, 16, (58, 64, 70), 4_000,
         lapses=0),
    Line(UNITISED, "Unitised with-profits pensions", PolicyType.UNITISED, "unitised", 300, 18, (28, 40, 48), 40_000,
         (15, 20), True),
)  # fmt: skip


def mortality(proportion: float = 1.0) -> Mortality:
    male, female = (AdjustedTable(catalogue.table(catalogue.NAMES[n]), False, proportion) for n in ("AM92", "AF92"))
    return Mortality(male, female)


def written(line: Line, rng: np.random.Generator) -> pd.DataFrame:
    """Every policy of the class that was ever sold, with sales growing by 2% a year."""
    n = line.sold
    years_ago = -np.log(1 - rng.random(n) * (1 - np.exp(-0.02 * line.years_on_sale))) / 0.02
    age = rng.triangular(*line.ages, n)
    start = CLOSING - pd.to_timedelta(np.ceil(years_ago * YEAR), "D")
    size = line.size * rng.lognormal(0, 0.55, n) / 1.025**years_ago
    annuity = line.type in (PolicyType.ANNUITY, PolicyType.DEFERRED_ANNUITY)
    frame = pd.DataFrame({"class": line.code, "type": str(line.type), "sex": rng.choice(["M", "F"], n, p=[0.58, 0.42])})
    frame["sum_assured"] = np.maximum(np.round(size, -1 if annuity else -3), 300 if annuity else 3000)
    frame["frequency"] = rng.choice([12, 4, 1], n, p=[0.78, 0.06, 0.16])
    frame["start_date"], frame["birth_date"] = start, start - pd.to_timedelta(np.round(age * YEAR), "D")
    frame["term"] = rng.choice(line.terms, n) if line.terms else np.nan
    frame["premium_term"] = line.premium_term or np.nan
    if line.lives is not Lives.SINGLE:
        frame["lives"], frame["second_sex"] = str(line.lives), frame["sex"].map({"M": "F", "F": "M"})
        younger_by = np.where(frame["sex"] == "M", 1, -1) * rng.uniform(-1, 4, n)
        frame["second_birth_date"] = frame["birth_date"] + pd.to_timedelta(np.round(younger_by * YEAR), "D")
    if annuity:
        frame["guarantee"] = rng.choice([0, 5, 10], n, p=[0.3, 0.55, 0.15])
    if line.type is PolicyType.ANNUITY:
        frame["escalation"] = rng.choice([0, 0.03], n, p=[0.8, 0.2]) * (line.code not in INDEXED)
        frame["annuity_timing"] = rng.choice(["advance", "arrears"], n, p=[0.7, 0.3])
        frame["reversion"] = rng.choice([0.5, 1.0], n, p=[0.75, 0.25]) if line.lives is not Lives.SINGLE else np.nan
    if line.type is PolicyType.DEFERRED_ANNUITY:
        frame["term"], frame["annuity_frequency"] = np.round(65 - age), 12
        frame["cash_option"] = frame["sum_assured"] * rng.choice([14, 16, 18], n)
    if line.type is PolicyType.DECREASING_TERM:
        frame["loan_rate"] = 0.06
    if not annuity and line.type not in HAS_UNITS and line.code not in ("MORT", *INDEXED):
        ceded = 1 - RETENTION / frame["sum_assured"]
        frame["reinsured"] = ceded.round(12 if line.code in SURPLUS_TREATY else 2).where(ceded > 0)
    frame["premium"] = office_premium(line, frame, age)
    if line.basis == "protection":
        frame = underwritten(frame, rng)
    if line.code == "NP-END":
        frame["net_premium"] = (0.9 * frame["premium"]).round(2).where(start.year < 2008)
    if line.type in HAS_UNITS:
        frame["linked_fund"] = rng.choice(list(UNIT_PRICES), n) if line.code == "UL-SAVE" else "Managed"
        frame["linked_fund"] = frame["linked_fund"].mask(frame["class"] == UNITISED)
        frame["sum_assured"] *= line.code == "UL-SAVE"
    return with_exit(line, frame, age, rng)


def underwritten(frame: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    n = len(frame)
    smokes, rated = rng.random(n) < 0.18, rng.choice(["", "extra", "age"], n, p=[0.94, 0.04, 0.02])
    frame = frame.assign(smoker=np.where(smokes, "yes", "no"))
    frame["extra_mortality"], frame["age_rating"] = (
        np.where(rated == "extra", 0.5, np.nan),
        np.where(rated == "age", 4, np.nan),
    )
    if "lives" in frame:
        frame["second_smoker"] = frame["smoker"]
    return frame.assign(premium=(frame["premium"] * np.where(smokes, 1.5, 1) * np.where(rated == "", 1, 1.35)).round(2))


def office_premium(line: Line, frame: pd.DataFrame, age: np.ndarray) -> np.ndarray:
    if line.type is PolicyType.ANNUITY:
        return np.zeros(len(frame))
    if line.type in HAS_UNITS:
        return np.asarray(np.ceil(frame["sum_assured"] / (0.75 * frame["term"]) / 60) * 60)
    expenses = Expenses(250, 0.45, 0, 38, 0.025, 0, 200, 0, 0.025)
    basis = Basis(0.0375, mortality(), method=Method.BONUS_RESERVE, claim_frequency=CONTINUOUS, expenses=expenses)
    term = frame["term"].fillna(np.inf).to_numpy()
    policy = Policy(
        line.type,
        np.round(age),
        frame["sum_assured"].to_numpy(),
        term,
        premium_term=line.premium_term or term,
        frequency=frame["frequency"].to_numpy(),
        with_profits=line.with_profits,
        female=(frame["sex"] == "F").to_numpy(),
        lives=line.lives,
        second_entry_age=np.round(age),
        second_female=(frame["sex"] == "M").to_numpy(),
        cash_per_annuity=18.0,
        loan_rate=0.06,
    )
    rate = 0.0375 if line.with_profits else 0.03
    return np.round(equivalence_premium(policy, replace(basis, interest=rate, bonus_rate=BONUS_RATE)), 2)


def with_exit(line: Line, frame: pd.DataFrame, age: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """When and why each policy leaves."""
    start, years, n = frame["start_date"], np.arange(1.0, 71)[:, None], len(frame)

    def after(span: np.ndarray) -> "pd.Series[pd.Timestamp]":
        return pd.Series(start + pd.to_timedelta(np.ceil(np.minimum(span, 150) * YEAR), "D"))

    def lifetime(sex: str) -> np.ndarray:
        lives = single_life(mortality(0.8), Life(np.round(age), (frame["sex"] == sex).to_numpy()))
        return np.asarray((np.asarray(pure_endowment(lives, 0.0, years)) > rng.random(n)).sum(axis=0) + rng.random(n))

    first, second = lifetime("F"), lifetime("M")
    death = {
        Lives.SINGLE: first,
        Lives.JOINT: np.minimum(first, second),
        Lives.LAST_SURVIVOR: np.maximum(first, second),
    }
    protects = line.type in (PolicyType.TERM, PolicyType.DECREASING_TERM)
    ends = {"death": after(death[line.lives])}
    if line.lapses:
        ends["lapse" if protects else "surrender"] = after(rng.exponential(1 / line.lapses, n))
    if frame["term"].notna().all():
        dates = [date + pd.DateOffset(years=int(term)) for date, term in zip(start, frame["term"], strict=True)]
        ends["expiry" if protects else "maturity"] = pd.Series(dates)
    if line.lives is Lives.LAST_SURVIVOR:
        frame["widowed"], frame["first_dies_first"] = after(np.minimum(first, second)), first < second
    return frame.assign(leaves=pd.DataFrame(ends).min(axis=1), cause=pd.DataFrame(ends).idxmin(axis=1))


def all_policies(rng: np.random.Generator) -> pd.DataFrame:
    policies = pd.concat([written(line, rng) for line in LINES]).sort_values(
        "start_date", kind="stable", ignore_index=True
    )
    return policies.assign(policy_id=[f"S{number:06d}" for number in range(1, len(policies) + 1)])


def unit_price(fund: str, kind: str, date: pd.Timestamp) -> float:
    years = date.year - EARLIER.year
    return round(UNIT_PRICES[fund][years] * (0.55 * (1 - CAPITAL_CHARGE) ** years if kind == "capital" else 1), 4)


def yearly_rise(policies: pd.DataFrame) -> "pd.Series[float]":
    return policies["escalation"].fillna(0).mask(policies["class"].isin(INDEXED), PRICE_RISE)


def in_force(policies: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """With a compound bonus declared at each year end after the year of entry, and amounts as they have risen."""
    held = policies[(policies["start_date"] <= date) & (policies["leaves"] > date)].copy()
    years = date.year - held["start_date"].dt.year
    participates = held["class"].isin([line.code for line in LINES if line.with_profits and line.code != UNITISED])
    held["bonus"] = (held["sum_assured"] * ((1 + BONUS_RATE) ** years - 1)).round(2).where(participates)
    held["sum_assured"] = (held["sum_assured"] * (1 + yearly_rise(held)) ** years).round(2)
    held["premium"] = (held["premium"] * (1 + yearly_rise(held)) ** years).round(2)
    held["guaranteed_value"] = (0.75 * held["premium"] * years).round().where((held["class"] == "NP-END") & (years > 0))
    return _after_first_deaths(held, date)


def _after_first_deaths(held: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """A survivor's annuity falls to the part that reverts once its guarantee is over."""
    widowed = held["widowed"] <= date
    second = widowed & held["first_dies_first"].eq(True)
    reverted = second & (date.year - held["start_date"].dt.year >= held["guarantee"])
    held.loc[reverted, "sum_assured"] = (held["sum_assured"] * held["reversion"]).round(2)
    held.loc[widowed, "lives"] = np.where(second[widowed], Lives.SECOND_ALONE.value, Lives.FIRST_ALONE.value)
    return held


def with_units(held: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """Premiums buy units, and charges cancel them, at each month's price. It rose 5% a year until the first date."""
    dates = np.array([(each - EARLIER).days / YEAR for each in (EARLIER, OPENING, CLOSING)])

    def prices(fund: str, kind: str, when: np.ndarray, growth: float) -> np.ndarray:
        if pd.isna(fund):
            return np.asarray(UNITISED_PRICE * (1 + UNITISED_BONUS) ** (when - dates[-1]))
        known = [unit_price(fund, kind, each) for each in (EARLIER, OPENING, CLOSING)]
        return np.asarray(np.interp(when, dates, known) * growth ** np.minimum(when, 0))

    for row, policy in held[held["type"].isin(HAS_UNITS)].iterrows():
        start, pension = policy["start_date"], policy["class"] == "UL-PEN"
        months = np.arange(12 * (date.year - start.year) + 13 - start.month)
        when = (start - EARLIER).days / YEAR + months / 12
        paid = np.where(months % (12 // policy["frequency"]) == 0, policy["premium"] / policy["frequency"], 0.0)
        allocated = paid * ALLOCATION[policy["class"]] * (1 - BID_OFFER_SPREAD)
        to_capital = np.where(pension & (months < 12 * CAPITAL_YEARS), allocated, 0.0)
        life = single_life(mortality(), Life(round((start - policy["birth_date"]).days / YEAR)))
        alive = np.asarray(pure_endowment(life, 0.0, np.arange(len(months) // 12 + 2.0)))
        dying = (1 - alive[1:] / alive[:-1])[months // 12] / 12
        units = 0.0
        for month, price in enumerate(prices(policy["linked_fund"], "accumulation", when, 1.05)):
            value = units * price + allocated[month] - to_capital[month] - POLICY_FEE / 12
            units = max(value - dying[month] * max(policy["sum_assured"] - value, 0.0), 0.0) / price
        capital_units = (to_capital / prices(policy["linked_fund"], "capital", when, 1.015)).sum()
        held.loc[row, "units"], held.loc[row, "capital_units"] = round(units, 3), round(capital_units, 3)
    return held
