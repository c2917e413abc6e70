"""The interim and terminal bonus that the office itself paid. A reinsurer pays its share of the whole claim."""

import string
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.engines.statutory.movements import positions_in
from returns.model.accounts import Cause, Item
from returns.model.office import Books, YearEnd

_CAUSES = {
    Item.BONUS_ON_DEATHS: Cause.DEATH,
    Item.BONUS_ON_MATURITIES: Cause.MATURITY,
    Item.BONUS_ON_SURRENDERS: Cause.SURRENDER,
}


def with_bonus_kept(books: Books, year_end: YearEnd, exits: pd.DataFrame | None = None) -> Books:
    """Sets the analysis's `bonus_kept`. `year_end` has the policies from which the `exits` left.

    The share reinsured is that of the claims of the same cause, in the class or else the fund. If none is recorded,
    it is that of the benefits in force.
    """
    policies = year_end.portfolio.frame
    if books.analysis is None or not (policies["with_profits"] & (policies["reinsured"] > 0)).any():
        return books
    benefit = policies["sum_assured"] + policies["bonus"]
    in_force = policies[["class", "with_profits", "reinsured"]].assign(weight=benefit * policies["count"])
    claims = in_force.iloc[:0].assign(cause="")
    if exits is not None:
        positions = positions_in(policies, exits["policy_id"])
        known, positions = exits[positions >= 0], positions[positions >= 0]
        due = benefit.to_numpy()[positions] * known["count"].fillna(1.0)
        claims = in_force.iloc[positions].assign(
            weight=known["paid"].fillna(due).to_numpy(), cause=known["cause"].to_numpy()
        )

    def reinsured(item: Item, name: object, fund: str) -> float:
        classes = [each.name for each in year_end.products.values() if each.fund == fund]
        for among in (claims[claims["cause"] == _CAUSES[item]], in_force):
            own = among[among["with_profits"] & among["class"].isin([name] if name in classes else classes)]
            if own["weight"].sum() > 0:
                return float(np.average(own["reinsured"], weights=own["weight"]))
        return 0.0

    lines = books.analysis[["item", "class", "fund"]].itertuples(index=False)
    shares = [reinsured(item, name, fund) if item in _CAUSES else 0.0 for item, name, fund in lines]
    kept = books.analysis["bonus_kept"] * (1 - np.array(shares))
    return replace(books, analysis=books.analysis.assign(bonus_kept=kept))


def bonus_as_stated(last_return: pd.DataFrame, funds: Sequence[str]) -> pd.DataFrame | None:
    """Line 12 of last year's Form 58, by fund, if it is given for them all."""
    letters = string.ascii_lowercase if len(funds) > 1 else [""]
    cells = {f"58{letter}.12.1": fund for letter, fund in zip(letters, funds, strict=False)}
    given = last_return[last_return["cell"].isin(list(cells))]
    if len(given) < len(funds):
        return None
    return given.assign(fund=given["cell"].map(cells), amount=given["value"], label="Last year's return")
