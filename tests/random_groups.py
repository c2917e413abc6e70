"""Seeded random groups of contracts, as the sheets of ready-made cash flows."""

import numpy as np
import pandas as pd

FLOWS = ["premiums", "acquisition", "claims", "investment", "expenses"]


def random_sheets(seed, until=None):
    """Five groups and two treaties. With `until`, nothing is known of what happens after that year."""
    rng = np.random.default_rng(seed)
    starts = {name: int(rng.integers(0, 3)) * (name != "a") for name in ("a", "b", "c", "fee", "fee oci", "t1", "t2")}
    rows = [row for name, start in starts.items() for row in _rows(rng, name, start)]
    flows = pd.DataFrame(rows)
    if until is not None:
        flows = flows[flows["as_at"] <= np.maximum(until, flows["group"].map(starts))]
    groups = [
        {"group": "a", "oci": "yes", "discount_units": "yes"},
        {"group": "b", "portfolio": "p", "accretion_rate": "curve 9"},
        {"group": "c", "portfolio": "p"},
        {"group": "fee", "model": "variable fee"},
        {"group": "fee oci", "model": "variable fee", "oci": "yes"},
        {"group": "t1", "held": "yes", "oci": "yes"},
        {"group": "t2", "held": "yes"},
    ]
    rates = [
        {"group": None, "as_at": date, "rate": f"curve {date}"} for date in range(9) if not date or rng.random() < 0.6
    ]
    rates.append({"group": "c", "as_at": 2, "rate": rng.uniform(-0.01, 0.08)})
    scales = [(f"curve {date}", year, rng.uniform(0, 0.06)) for date in range(10) for year in (1, 2, 4)]
    treaties = [("t1", "a", 0.3), ("t1", "b", 0.5), ("t2", "c", 0.8), ("t2", "fee", 0.1)]
    return {
        "group_cash_flows": flows,
        "groups": pd.DataFrame(groups),
        "group_rates": pd.DataFrame(rates),
        "scales": pd.DataFrame(scales, columns=["scale", "year", "rate"]),
        "group_treaties": pd.DataFrame(treaties, columns=["group", "covers", "share"]),
    }


def _rows(rng, name, start):
    last, price, held = start + int(rng.integers(3, 7)), rng.uniform(0.8, 1.9), name.startswith("t")

    def cash(year):
        claims = rng.uniform(0, 2000)
        amounts = {"premiums": price * rng.uniform(500, 1500), "claims": claims}
        amounts["investment"] = claims * rng.choice([0, rng.random(), 1])
        amounts["expenses"] = 0 if held else rng.uniform(0, 150)
        amounts["acquisition"] = 0 if held else rng.uniform(0, 600 if year == start + 1 else 40)
        return amounts

    for as_at in range(start, last + 1):
        if as_at > start and rng.random() < 0.3:
            continue
        for year in range(max(as_at, start + 1), last + 1):
            key = {"group": name, "as_at": as_at, "year": year}
            row = (
                key
                | cash(year)
                | {"units": rng.choice([0, 1, 1, 1]) * rng.uniform(1, 9) + (year in (start + 1, as_at))}
            )
            if name.startswith("fee"):
                row |= {"investment_return": rng.uniform(-200, 400), "investment_oci": rng.uniform(-9, 9)}
            if year == as_at:
                row |= {"outstanding": rng.uniform(0, 300), "past_service": rng.uniform(-50, 50)}
                row |= {"premium_experience": rng.uniform(-20, 20)}
            else:
                row |= {"risk": rng.uniform(0, 200), "options": rng.uniform(0, 50), "default": held * rng.uniform(0, 9)}
            yield row
            if as_at > start and as_at % 2:
                yield key | cash(year) | {"estimate": "financial"}


def what_happened(flows):
    """Each group's year from the last date that gives it, which is how the sheet is defined."""
    final = flows[flows["estimate"].isna()] if "estimate" in flows else flows
    return (
        final.sort_values("as_at")
        .groupby(["group", "year"])
        .tail(1)
        .fillna({name: 0 for name in flows if name != "estimate"})
    )
