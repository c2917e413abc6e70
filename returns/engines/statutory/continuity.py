"""Every continuing policy as it stands at the year end, against what was expected of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from returns.checks import Check
from returns.engines.statutory.movements import Mask, Positions, positions_in
from returns.engines.statutory.origins import some_of
from returns.engines.statutory.roll_forward import RollForward
from returns.engines.statutory.successors import successors
from returns.model.office import follows_prices, term_of
from returns.model.vocabulary import ANNUITIES, Lives, PolicyType

INSTALMENT_ROUNDING = 0.06
"""Twelve instalments, each to two places."""
WORKED_ROUNDING = 1.1
"""A bonus or a risen annuity may be given to the whole unit at both dates."""
RATE_ROUNDING = 0.00005
_OPTIONS = {
    **{life + name: life + name for life in ("", "second_") for name in ("smoker", "extra_mortality", "age_rating")},
    **{name: name for name in ("premium_indexation", "index_floor", "index_cap")},
    "indexed": "indexation", "indexed_in_payment": "indexation in payment", "refund_rate": "return_of_premiums",
    "annuity_per_cash": "guaranteed_annuity_rate",
}  # fmt: skip
"""The optional terms that never change, with their names on the sheet. A stated net premium may follow the basis."""
_ROWS_AT_ONCE = 100_000
_COLUMNS = ["input_row", "policy_id", "class", "term", "expected", "found"]


@dataclass(frozen=True)
class Comparison:
    """One term of the contract, under its name on the policies sheet."""

    term: str
    expected: "pd.Series[float]"
    found: "pd.Series[float]"
    differs: "pd.Series[bool]"


def _same_amount(expected: "pd.Series[float]", found: "pd.Series[float]") -> "pd.Series[bool]":
    """Or else one of them is the other with its fraction rounded or dropped."""
    gap = (expected - found).abs()
    one_is_whole = (expected % 1 == 0) | (found % 1 == 0)
    return (gap <= INSTALMENT_ROUNDING + 1e-9) | (one_is_whole & (gap < 1))


def _payable(policies: pd.DataFrame) -> "pd.Series[float]":
    return policies["premium"].where(policies["duration"] < np.minimum(policies["premium_term"], policies["term"]), 0.0)


def comparisons(expected: pd.DataFrame, found: pd.DataFrame, price_range: float) -> Iterator[Comparison]:
    """The two tables match row for row."""

    def exactly(term: str, column: str = "", where: "pd.Series[bool] | bool" = True) -> Comparison:
        first, second = expected[column or term], found[column or term]
        if first.dtype == "category" or second.dtype == "category":
            first, second = first.astype(object), second.astype(object)
        return Comparison(term, first, second, where & (first != second) & (first.notna() | second.notna()))

    def within(term: str, tolerance: "float | pd.Series[float]", where: "pd.Series[bool] | bool" = True) -> Comparison:
        first, second = expected[term], found[term]
        return Comparison(term, first, second, where & ((first - second).abs() > tolerance))

    def both_have(column: str) -> "pd.Series[bool]":
        return expected[column].notna() & found[column].notna()

    def amount(
        term: str, first: "pd.Series[float]", second: "pd.Series[float]", worked: "pd.Series[bool]"
    ) -> Comparison:
        agrees = _same_amount(first, second) | (worked & ((first - second).abs() <= WORKED_ROUNDING))
        return Comparison(term, first, second, ~agrees)

    yield exactly("class")
    yield exactly("lives")
    yield exactly("start_date", where=both_have("start_date"))
    yield within("duration", 1e-6, ~both_have("start_date"))
    two_lives = (expected["lives"] != Lives.SINGLE) & (found["lives"] != Lives.SINGLE)
    for life, there in (("", pd.Series(True, found.index)), ("second_", two_lives)):
        born, dated = f"{life}birth_date", both_have(f"{life}birth_date")
        yield exactly(f"{life}sex", f"{life}female", there)
        yield exactly(born, where=there & dated)
        # An age that was typed at one date may be up to a year from one worked out from a birth date at the other.
        mixed = expected[born].notna() | found[born].notna()
        yield within(f"{life}entry_age", mixed.map({True: 1 - 1e-6, False: 0.005 + 1e-9}), there & ~dated)

    annuities, paying = found["type"].isin(ANNUITIES), (_payable(expected) > 0) & (_payable(found) > 0)
    yield exactly("term")
    yield exactly("premium_term", where=paying & (expected["term"] == found["term"]))
    yield exactly("frequency", where=paying)
    yield exactly("annuity_frequency", where=annuities)
    yield exactly("annuity_timing", "in_arrears")
    yield exactly("guarantee")
    yield exactly("linked_fund")
    for rate in ("reversion", "escalation", "loan_rate", "reinsured"):
        yield within(rate, RATE_ROUNDING)

    for name in (name for name in _OPTIONS if name in expected or name in found):
        first, second = (term_of(each, name).astype(float) for each in (expected, found))
        differs = (first != second) & ~((first - second).abs() <= RATE_ROUNDING) & (first.notna() | second.notna())
        yield Comparison(_OPTIONS[name], first, second, differs & (two_lives if name.startswith("second_") else True))

    indexed = follows_prices(expected)
    risen = indexed | (found["type"] == PolicyType.ANNUITY)
    yield amount("sum_assured", expected["sum_assured"], found["sum_assured"], risen)
    yield amount(
        "premiums_paid", term_of(expected, "premiums_paid"), term_of(found, "premiums_paid"), found["duration"] > 0
    )
    yield amount("bonus", expected["bonus"], found["bonus"], expected["new_bonus"] > 0)
    yield amount("premium", _payable(expected), _payable(found), indexed)
    cash = [each["cash_per_annuity"] * found["sum_assured"] for each in (expected, found)]
    rounding = WORKED_ROUNDING * (1 + expected["cash_per_annuity"])
    same_sum = _same_amount(expected["sum_assured"], found["sum_assured"])
    yield Comparison("cash_option", cash[0], cash[1], same_sum & ((cash[0] - cash[1]).abs() > rounding))
    for units in ("units", "capital_units"):
        yield within(units, 1 + price_range * expected[f"{units}_dealt"])


@dataclass(frozen=True)
class Continuity:
    """`price_range` is how far dealing at the day's prices may have moved the units bought and cancelled."""

    rolled: RollForward
    price_range: float

    def _closing(self, positions: Positions) -> pd.DataFrame:
        return self.rolled.movements.after.iloc[positions].reset_index(names="input_row")

    def _pairs(self) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """What was expected and what is found, a part at a time."""
        policies = self.rolled.policies
        for start in range(0, len(policies), _ROWS_AT_ONCE):
            expected = policies.iloc[start : start + _ROWS_AT_ONCE].reset_index(drop=True)
            yield expected, self._closing(expected["later_position"].to_numpy())
        yield successors(self.rolled)

    @cached_property
    def differences(self) -> pd.DataFrame:
        """One row for each term of each policy that is not as expected."""
        listed = [
            _listed(found, each)
            for expected, found in self._pairs()
            for each in comparisons(expected, found, self.price_range)
            if each.differs.any()
        ]
        unrecorded = self.rolled.movements.arrivals.unrecorded
        found = self._closing(np.flatnonzero(unrecorded > 1e-9))
        count = found["count"] - unrecorded[unrecorded > 1e-9]
        listed.append(_listed(found, Comparison("count", count, found["count"], count.notna())))
        return pd.concat(listed).sort_values("input_row", kind="stable", ignore_index=True)

    @cached_property
    def agrees(self) -> Mask:
        """For each closing policy."""
        after = self.rolled.movements.after
        agrees = np.ones(len(after), bool)
        agrees[positions_in(after, self.differences["policy_id"])] = False
        return agrees

    def check(self) -> Check:
        policies = self.differences["policy_id"].unique()
        description = "Every policy that is not new follows from last year's, with its bonuses and recorded alterations"
        if len(policies):
            first = self.differences[self.differences["policy_id"].isin(policies[:20])]
            terms = first.groupby("policy_id", sort=False)["term"].agg(", ".join).str.replace("_", " ")
            named = some_of([f"{policy} ({differing})" for policy, differing in terms.items()], len(policies))
            description += f". Not so: {named}. The table unexplained_changes lists them"
        return Check("continuing", description, "Policies that differ", len(policies), "Limit", 0, unit="")


def _listed(found: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    differs = comparison.differs
    return (
        found.loc[differs, ["input_row", "policy_id", "class"]]
        .astype({"class": str})
        .assign(
            term=comparison.term,
            expected=_as_typed(comparison.term, comparison.expected[differs]),
            found=_as_typed(comparison.term, comparison.found[differs]),
        )[_COLUMNS]
    )


def _as_typed(term: str, values: "pd.Series[float]") -> "pd.Series[str]":
    if values.dtype == bool:
        names = {True: "arrears", False: "advance"} if term == "annuity_timing" else {True: "F", False: "M"}
        return values.map(names)
    if values.dtype == float:
        return values.round(4).astype(str).str.removesuffix(".0").replace("inf", "none")
    return values.astype(str).fillna("none")
