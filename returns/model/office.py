"""An office: its classes of business, and its policies and bases at each year end."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.model.accounts import Fund, Tolerances
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.policy import OPTIONAL_TERMS, Policy
from returns.model.product import Product
from returns.model.profit import ProfitBasis
from returns.model.rules import Rules
from returns.model.vocabulary import AgeDefinition, Floats, Lives, PolicyType

_ALIKE = ["class", "basis", "type", "lives", "with_profits"]
_TERMS = [each.name for each in fields(Policy) if each.name not in _ALIKE]


def term_of(policies: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """One of the OPTIONAL_TERMS, whether or not the table has it."""
    return policies[name] if name in policies else pd.Series(OPTIONAL_TERMS[name], policies.index, name=name)


def may_vest(policies: pd.DataFrame) -> "pd.Series[bool]":
    return (policies["type"] == PolicyType.DEFERRED_ANNUITY) | (term_of(policies, "annuity_per_cash") > 0)


def follows_prices(policies: pd.DataFrame) -> "pd.Series[bool]":
    """Now, and not only after vesting."""
    return term_of(policies, "indexed") | (term_of(policies, "premium_indexation") > 0)


@dataclass(frozen=True)
class Block:
    """Policies of one class that can be valued together, and their positions in the portfolio."""

    positions: NDArray[np.intp]
    name: str
    basis: str
    policy: Policy
    count: Floats


@dataclass(frozen=True)
class Portfolio:
    """One row a policy or model point, indexed by its row in the sheet.

    The columns are Policy's fields, with `policy_id`, `class`, `basis`, `count`, `new_bonus` and the units held.
    `paid_up_at` is the duration at which a policy's premiums stopped, where a date says so. For the return there
    are also `birth_date`, `second_birth_date` and `start_date`, where given, and `paid_up`, from the status.
    """

    frame: pd.DataFrame
    source: str
    rows_read: int
    set_aside: Mapping[str, int] = field(default_factory=dict)
    """Rows of the sheet that are not valued, by kind: totals, notes, repeated headers, and each way of having left."""
    left: pd.DataFrame | None = None
    """The policies that have left: `policy_id`, `class`, `status` and `exit_date`, indexed by row."""

    def blocks(self, most: int = 100_000) -> Iterator[Block]:
        terms = {name: self.frame[name].to_numpy() for name in _TERMS if name in self.frame}
        count = self.frame["count"].to_numpy()
        for members in self._alike():
            title, basis, kind, lives, with_profits = (self.frame[name].array[members[0]] for name in _ALIKE)
            for start in range(0, len(members), most):
                positions = members[start : start + most]
                # Rows that follow one another need not be copied.
                in_a_row = positions[-1] - positions[0] == len(positions) - 1
                rows = slice(positions[0], positions[-1] + 1) if in_a_row else positions
                own: dict[str, Any] = {name: column[rows] for name, column in terms.items()}
                policy = Policy(type=PolicyType(kind), lives=Lives(lives), with_profits=bool(with_profits), **own)
                yield Block(positions, title, basis, policy, count[rows])

    def _alike(self) -> list[NDArray[np.intp]]:
        """The positions of each group of policies that can be valued together, in the order of their first rows."""
        keys = np.zeros(len(self.frame), np.int64)
        for name in _ALIKE:
            column = self.frame[name]
            codes = column.cat.codes.to_numpy() if column.dtype == "category" else pd.factorize(column)[0]
            keys = keys * (int(codes.max(initial=0)) + 2) + codes
        if "annuity_per_cash" in self.frame:
            keys = 2 * keys + (self.frame["annuity_per_cash"].to_numpy() > 0)
        groups = pd.factorize(keys)[0]
        sizes = np.bincount(groups)
        order = np.argsort(groups.astype(np.min_scalar_type(len(sizes))), kind="stable")
        return np.split(order, np.cumsum(sizes)[:-1]) if len(order) else []

    def policy(self, position: int) -> Policy:
        row = self.frame.iloc[position]
        terms = {name: row[name] for name in _TERMS if name in row}
        return Policy(
            type=PolicyType(row["type"]), lives=Lives(row["lives"]), with_profits=row["with_profits"], **terms
        )


@dataclass(frozen=True)
class YearEnd:
    date: dt.date | None
    portfolio: Portfolio
    bases: Mapping[str, Basis]
    products: Mapping[str, Product] = field(default_factory=dict)


@dataclass(frozen=True)
class Books:
    """A year's accounts, and the assets and the rules at its end. Each table has the `origin` of each record."""

    date: dt.date | None
    rules: Rules
    ledger: pd.DataFrame | None = None
    analysis: pd.DataFrame | None = None
    """Its `bonus_kept` is the interim and terminal bonus, which the return then takes after reinsurance."""
    assets: pd.DataFrame | None = None
    units: pd.DataFrame | None = None
    gilt_yield: float | None = None
    consols_yield: float | None = None
    price_inflation: float | None = None
    """What is expected, for the yield on index-linked stock."""
    price_rise: float | None = None
    """What happened, at a yearly rate."""


@dataclass(frozen=True)
class Office:
    name: str
    products: Mapping[str, Product]
    closing: YearEnd
    opening: YearEnd | None = None
    age_definition: AgeDefinition = AgeDefinition.EXACT
    controls: pd.DataFrame | None = None
    """Totals by class from the office's own records: `count`, `benefit_amount` and `premium_amount`."""
    funds: Mapping[str, Fund] = field(default_factory=dict)
    experience: Mapping[str, Experience] = field(default_factory=dict)
    opening_experience: Mapping[str, Experience] = field(default_factory=dict)
    profit_basis: ProfitBasis = field(default_factory=ProfitBasis)
    steps_a_year: int = 12
    new_business: YearEnd | None = None
    books: Books | None = None
    opening_books: Books | None = None
    exits: pd.DataFrame | None = None
    """`policy_id`, `cause`, `date`, `elapsed` years since the opening date, `count`, `paid` and NEW_EXIT_TERMS."""
    last_return: pd.DataFrame | None = None
    alterations: pd.DataFrame | None = None
    """`policy_id`, `date`, `elapsed`, `kind`, `count`, `paid`, `arrears`, and any new `cash_option` and ALTERABLE."""
    tolerances: Tolerances = field(default_factory=Tolerances)
