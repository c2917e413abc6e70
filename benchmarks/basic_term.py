"""lifelib's BasicTerm_ME model points and assumptions, as an ordinary input. Nothing is copied from it."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

MODEL = Path(str(files("lifelib"))) / "libraries" / "basiclife" / "BasicTerm_ME"


def _table(name: str) -> pd.DataFrame:
    return pd.read_excel(MODEL / f"{name}.xlsx", engine="calamine")


def model_points(copies: int = 1) -> pd.DataFrame:
    """Each copy is a year older than the last, starting again from the youngest age that has a premium."""
    given = _table("model_point_table")
    ages, youngest, oldest = given["age_at_entry"], given["age_at_entry"].min(), given["age_at_entry"].max()
    aged = [youngest + (ages - youngest + copy) % (oldest - youngest + 1) for copy in range(copies)]
    points = pd.concat([given.assign(age_at_entry=each) for each in aged], ignore_index=True)
    return points.assign(policy_id=points.index + 1)


def ordinary_input(points: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rates = points.merge(_table("premium_table").ffill(), "left", ["age_at_entry", "policy_term"])["premium_rate"]
    policies = {
        "policy_id": points["policy_id"],
        "class": "term",
        "count": points["policy_count"],
        "sum_assured": points["sum_assured"],
        "premium": 12 * np.around(points["sum_assured"] * rates, 2),
        "frequency": 12,
        "term": points["policy_term"],
        "entry_age": points["age_at_entry"],
        "duration": points["duration_mth"] / 12,
    }
    by_attained_age = _table("mort_table").melt("Age", var_name="duration", value_name="q").astype({"duration": int})
    select = by_attained_age["duration"] < by_attained_age["duration"].max()
    duration = by_attained_age["duration"].where(select)
    mortality = {"table": "basic", "age": by_attained_age["Age"] - duration.fillna(0), "duration": duration}
    curve = _table("disc_rate_ann")
    # lifelib takes a year's spot rate for a payment at that year's very start, which is the end of the month before.
    scales = [
        ("spot", max(year, 1), 12 if year else 1, rate)
        for year, rate in zip(curve["year"], curve["zero_spot"], strict=True)
    ]
    scales += [("lapses", year, 1, 0.12 - 0.02 * year) for year in range(1, 6)] + [
        ("commission", 1, 1, 1),
        ("commission", 2, 1, 0),
    ]
    experience = {
        "experience": "basic", "interest": "spot", "mortality": "basic select", "fractional_ages": "constant force",
        "withdrawals": "lapses", "deaths_paid": "start of step", "commission": "commission",
        "initial_per_policy": 300, "renewal_per_policy": 60, "renewal_from_year": 1, "inflation": 0.01,
    }  # fmt: skip
    return {
        "products": pd.DataFrame({"class": ["term"], "type": "term"}),
        "bases": pd.DataFrame({"basis": ["statutory"], "interest": 0.01, "mortality": "basic"}),
        "experience": pd.DataFrame([experience]),
        "scales": pd.DataFrame(scales, columns=["scale", "year", "month", "rate"]),
        "mortality": pd.DataFrame(mortality | {"q": by_attained_age["q"]}),
        "policies": pd.DataFrame(policies),
    }
