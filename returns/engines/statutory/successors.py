"""The policy that should be in force after the first of two deaths, or once a deferred annuity has vested."""

import numpy as np
import pandas as pd

from returns.engines.statutory.alterations import with_terms
from returns.engines.statutory.price_rises import NEAR, limited, price_rise_of
from returns.engines.statutory.roll_forward import RollForward, with_new_bonus
from returns.model.accounts import ALTERABLE, Cause, Tolerances
from returns.model.office import term_of
from returns.model.policy import OPTIONAL_TERMS
from returns.model.vocabulary import HAS_UNITS, WIDOWED, Floats, Lives, PolicyType

UNIT_PRICE_RANGE = Tolerances.unit_prices
MOST_FINAL_BONUS = 1.0
"""What a with-profits annuity may gain on vesting, as a share of what was guaranteed."""


def successors(rolled: RollForward) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What should follow each first death and vesting, and what does."""
    movements, end = rolled.movements, rolled.spells.end
    going_on = end["leaver"].isin(movements.leavers.index[movements.leavers["goes_on"]])
    was = end[going_on & (end["ended"] == end["cause"])].drop_duplicates("position").reset_index(drop=True)
    positions = movements.later_position[was["position"].to_numpy()]
    found, products = (
        movements.after.iloc[positions].reset_index(names="input_row"),
        movements.closing.year_end.products,
    )
    restarted = pd.Series(movements.written_in_year[positions]) & (found["start_date"] != was["start_date"])
    expected = _succeeding(was, found, restarted, movements.closing.books.price_rise or 0.0)
    expected = with_new_bonus(expected, found["new_bonus"], products)
    expected = _with_vested_annuity(expected, was, found)
    changes = rolled.alterations
    changes = changes[changes["elapsed"] >= changes["position"].map(was.set_index("position")["until"])]
    if len(changes):
        stated = changes.groupby("position")[["cash_option", *ALTERABLE]].last().reindex(was["position"])
        expected = with_terms(expected, stated.reset_index(drop=True), products)
    return expected, found


def _succeeding(
    was: pd.DataFrame, found: pd.DataFrame, restarted: "pd.Series[bool]", price_rise: float
) -> pd.DataFrame:
    """The closing policy, with the terms that it should have kept from the one that it follows."""
    first_death = was["ended"] == Cause.DEATH
    duration = was["duration"] + was["year"] - was["until"]
    age_now = found["entry_age"] + found["duration"] - duration

    def unlike(life: str) -> Floats:
        days = (found["birth_date"] - was[f"{life}birth_date"]).dt.days.abs()
        years = (days / 365).fillna((age_now - was[f"{life}entry_age"]).abs())
        return np.asarray(years + np.where(found["female"] == was[f"{life}female"], 0, 100))

    second = (found["lives"] == Lives.SINGLE) & (was["lives"] != Lives.SINGLE)
    tied = unlike("second_") == unlike("")
    second &= (unlike("second_") < unlike("")) | (tied & (found["sum_assured"] < was["sum_assured"] - 1))
    expected = found.assign(units_dealt=0.0, capital_units_dealt=0.0)
    # A survivor that is entered as the contract was written keeps each life in its place.
    as_written = found["lives"].isin(WIDOWED)
    for name in ("female", "birth_date", "entry_age"):
        expected[name] = was[name].mask(second, was[f"second_{name}"])
        expected[f"second_{name}"] = was[f"second_{name}"].where(as_written & ~restarted, found[f"second_{name}"])
    for name in ("smoker", "extra_mortality", "age_rating"):
        expected[name] = term_of(was, name).mask(second, term_of(was, f"second_{name}"))
        expected[f"second_{name}"] = term_of(was, f"second_{name}").where(as_written, term_of(found, f"second_{name}"))
    expected["indexed"] = term_of(was, "indexed").where(first_death, term_of(was, "indexed_in_payment"))
    for name in ("index_floor", "index_cap"):
        expected[name] = term_of(was, name).where(first_death | expected["indexed"], OPTIONAL_TERMS[name])
    # A policy that starts afresh has a new age at entry, which need only give the same age now.
    same_age = restarted & ((age_now - expected["entry_age"]).abs() <= 1)
    expected["entry_age"] = expected["entry_age"].mask(same_age, found["entry_age"])
    expected["start_date"] = was["start_date"].mask(restarted, found["start_date"])
    expected["duration"] = duration.mask(restarted, found["duration"])
    expected["entry_year"] = was["entry_year"].mask(restarted, found["entry_year"])
    to_run = (was["term"] - duration).where(first_death, np.inf)
    to_run = to_run.mask((to_run - found["term"]).abs() < 1, found["term"])
    expected["term"] = was["term"].where(first_death & ~restarted, to_run)
    expected["guarantee"] = _guarantee(was, found, restarted)
    for name in ("escalation", "annuity_frequency", "in_arrears"):
        expected[name] = was[name]
    expected["reinsured"] = was["reinsured"].mask(term_of(found, "treaties") > 0, found["reinsured"])

    # The whole annuity may go on being paid until its guarantee ends.
    in_full = (was["duration"] < was["guarantee"]) & (found["sum_assured"] >= was["sum_assured"] - 1)
    still_to_fall = (found["type"] == PolicyType.ANNUITY) & (duration < was["guarantee"]) & (found["reversion"] < 1)
    reverts = (second & ~in_full) | (first_death & (found["lives"] == Lives.SECOND_ALONE) & ~still_to_fall)
    share = was["reversion"].where(reverts, 1.0)
    expected["reversion"] = was["reversion"].where(as_written & still_to_fall, found["reversion"])
    anniversaries = (np.floor(duration.round(11)) - np.floor(was["duration"])).where(first_death, 0.0)
    escalated = (
        was["sum_assured"] * (1 + was["escalation"].where(was["type"] == PolicyType.ANNUITY, 0.0)) ** anniversaries
    )
    premium = was["premium"].where(first_death & (found["premium"] > 0), 0.0) * share
    given = np.floor(was["duration"]) - np.floor((was["duration"] - was["until"]).round(11))

    def as_indexed(amount: "pd.Series[float]", name: str, multiple: "pd.Series[float]") -> "pd.Series[float]":
        """The amount found, so far as the year's rise in prices could explain it."""
        opening = amount / (1 + multiple * limited(was, price_rise_of(was))) ** given
        least, most = (
            opening * (1 + multiple * limited(was, price_rise + gap)) ** (given + anniversaries)
            for gap in (-NEAR, NEAR)
        )
        return found[name].clip(least, most)

    return expected.assign(
        sum_assured=as_indexed(escalated * share, "sum_assured", term_of(was, "indexed") * 1.0),
        premium=as_indexed(premium, "premium", term_of(was, "premium_indexation")),
        bonus=was["bonus"] * share,
    )


def _guarantee(was: pd.DataFrame, found: pd.DataFrame, restarted: "pd.Series[bool]") -> "pd.Series[float]":
    """A survivor may show only what is left of it. A vested annuity that keeps its start date may count from that."""
    first_death, agreed, given = was["ended"] == Cause.DEATH, was["guarantee"], found["guarantee"]
    what_is_left = first_death & (given < agreed) & (restarted | (was["duration"] >= agreed))
    from_entry = ~first_death & ~restarted & (agreed > 0) & (given == agreed + was["term"])
    return agreed.mask(what_is_left | from_entry, given)


def _with_vested_annuity(expected: pd.DataFrame, was: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """On vesting, bonuses may be merged into the annuity, and a final bonus added."""
    vested = was["ended"] == Cause.MATURITY
    cash = (was["unit_value"] + was["capital_value"]).where(
        was["type"].isin(HAS_UNITS), was["sum_assured"] + was["bonus"]
    )
    rate = term_of(was, "annuity_per_cash")
    guaranteed = (cash * rate).where(rate > 0, was["sum_assured"] + was["bonus"])
    # The price of units on the day is not known.
    doubt = np.where(was["type"] == PolicyType.UNIT_LINKED, UNIT_PRICE_RANGE, 0.0)
    final_bonus = np.where(was["with_profits"] | found["with_profits"], MOST_FINAL_BONUS, 0.0)
    least, most = guaranteed * (1 - doubt), guaranteed * (1 + doubt + final_bonus)
    annuity = (found["sum_assured"] + found["bonus"]).clip(least, most)
    return expected.assign(
        sum_assured=expected["sum_assured"].mask(vested, annuity - found["bonus"]),
        bonus=expected["bonus"].mask(vested, found["bonus"]),
    )
