"""Says which input rows and which assumptions lie behind a total, for the audit trail."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from returns.model.basis import Basis

_ROWS_NAMED = 6
_POLICIES_NAMED = 10


def some_of(policies: Sequence[str], count: int) -> str:
    """The first few of `count` policies, for a message."""
    named = ", ".join(policies[:_POLICIES_NAMED])
    return f"{named} and {count - _POLICIES_NAMED:,} more" if count > _POLICIES_NAMED else named


def rows_behind(source: str, rows: Sequence[int], count: int) -> str:
    named = ", ".join(map(str, rows[:_ROWS_NAMED]))
    more = f" and {count - _ROWS_NAMED:,} more" if count > _ROWS_NAMED else ""
    return f"{source}, {'row' if count == 1 else 'rows'} {named}{more}"


def group_rows(source: str, keys: list[Any]) -> "pd.Series[str]":
    """For each group of the series `keys`, which are indexed by input row."""
    groups = keys[0].index.to_series().groupby(keys, observed=True, dropna=False)
    return groups.apply(lambda rows: rows_behind(source, rows.iloc[:_ROWS_NAMED].tolist(), len(rows)))  # type: ignore[no-any-return]


def basis_behind(basis: Basis) -> str:
    tables = " / ".join(dict.fromkeys(map(str, (basis.mortality.male, basis.mortality.female))))
    return f'basis "{basis.name}": {basis.method}, {basis.interest * 100:g}%, {tables} ({basis.origin})'
