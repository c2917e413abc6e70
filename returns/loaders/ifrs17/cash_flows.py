"""The sheet `group_cash_flows`, cut into each group's dates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from returns.loaders.ifrs17.sheets import FINANCIAL, GROUP_CASH_FLOWS
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.estimates import CashFlows, Estimate
from returns.model.ifrs17.years import Actual
from returns.model.vocabulary import Floats

KEYS = ["group", "as_at", "year", "estimate"]
FLOWS = ("premiums", "acquisition", "claims", "investment", "expenses")
BALANCES = ("risk", "options", "default")
OF_THE_PAST = ("outstanding", "past_service", "premium_experience")
AMOUNTS = tuple(column.name for column in GROUP_CASH_FLOWS.columns if column.kind.figures and not column.required)


@dataclass(frozen=True, eq=False)
class Block:
    """The rows of one group, date and kind of estimate, in order of year. A blank is NaN."""

    as_at: int
    rows: NDArray[np.int64]
    years: NDArray[np.int64]
    cells: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, kept: NDArray[np.bool_]) -> "Block":
        cells = {name: values[kept] for name, values in self.cells.items()}
        return Block(self.as_at, self.rows[kept], self.years[kept], cells)

    @cached_property
    def future(self) -> "Block":
        return self.only(self.years > self.as_at)

    def amounts(self, column: str) -> Floats:
        return np.where(np.isnan(self.cells[column]), 0.0, self.cells[column])

    def cell(self, column: str, year: int) -> float | None:
        """None if it is blank, or the year has no row."""
        found = self.cells[column][self.years == year]
        return None if not len(found) or np.isnan(found[0]) else float(found[0])

    def row(self, year: int) -> int:
        return int(self.rows[self.years == year][0])

    def flows(self) -> CashFlows:
        premiums, acquisition, claims, investment, expenses = map(self.amounts, FLOWS)
        at_start = CashFlows.at(self.years, self.years - 1, premiums=premiums, acquisition=acquisition)
        return at_start + CashFlows.at(self.years, self.years, claims=claims, investment=investment, expenses=expenses)

    def estimate(self) -> Estimate:
        future = self.future
        return Estimate(self.as_at, future.flows(), future.amounts("units"), *map(future.amounts, BALANCES))

    def actual(self) -> Actual | None:
        if self.as_at not in self.years:
            return None
        amounts = {name: self.cell(name, self.as_at) or 0.0 for name in (*FLOWS, *OF_THE_PAST)}
        return Actual(**amounts, units=self.cell("units", self.as_at))

    def places(self) -> str:
        rows = np.sort(self.rows)
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        listed = ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
        return f"{'row' if len(rows) == 1 else 'rows'} {listed}"


@dataclass(frozen=True)
class Dates:
    """One group's blocks, by date and in order."""

    final: dict[int, Block]
    financial: dict[int, Block]

    @property
    def first(self) -> Block:
        return next(iter(self.final.values()))

    def latest(self, year: int) -> Block:
        """The estimate that stands at a year's end."""
        return self.final[max(date for date in self.final if date <= year)]

    @property
    def last_year(self) -> int:
        return int(self.final[max(self.final)].years[-1])

    def source_of(self, year: int) -> Block | None:
        """The latest block that has a row for a year."""
        return next((block for block in reversed(self.final.values()) if year in block.years), None)

    def revisions(self) -> Iterator[tuple[Block, Block]]:
        """Each later date's block, after the one that it replaces."""
        return pairwise(self.final.values())


def by_group(rows: Rows) -> dict[str, Dates]:
    """Leaves out any group with a row whose date, year or kind could not be read."""
    unread = rows["group"][rows.frame[KEYS].isna().any(axis=1)]
    frame = rows.frame[rows["group"].notna() & ~rows["group"].isin(unread)]
    groups = {name: Dates({}, {}) for name in frame["group"].unique()}
    frame = frame.drop_duplicates(KEYS).sort_values(["as_at", "year"], kind="stable")
    cells = {name: frame[name].to_numpy(float) for name in AMOUNTS}
    numbers, years = frame.index.to_numpy(), frame["year"].to_numpy(np.int64)
    for key, at in frame.groupby(["as_at", "group", "estimate"]).indices.items():
        assert isinstance(key, tuple)
        as_at, name, kind = key
        block = Block(int(as_at), numbers[at], years[at], {column: each[at] for column, each in cells.items()})
        (groups[name].financial if kind == FINANCIAL else groups[name].final)[block.as_at] = block
    return {name: Dates(dict(sorted(dates.final.items())), dates.financial) for name, dates in groups.items()}
