"""What the fillers of the templates share: a template being filled, and the records behind a figure."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.engines.solvency.results import Assessment
from returns.engines.statutory.origins import rows_behind
from returns.model.solvency.inputs import SolvencyInput
from returns.reports.report import Source
from returns.reports.template_filler import Entry
from returns.reports.template_layouts import Address, Template

POLICIES_NAMED, HOLDINGS_NAMED = 5, 15
"""The rest share one line, which keeps the trace small however large the office."""
_DUST = 1e-7
"""What is left in binary by amounts that cancel, as for the recoverable on a policy that is not reinsured."""


@dataclass
class Draft:
    """One template's entries, and the notes to print under it."""

    template: Template
    entries: dict[Address, Entry] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def put(self, row: str, column: str, entry: Entry) -> None:
        self.entries[Address(self.template.name, row, column)] = entry

    def add(self, row: str, column: str, sources: Iterable[Source]) -> None:
        """To whatever the cell holds already."""
        entry = self.entries.get(Address(self.template.name, row, column), Entry())
        records = (*entry.sources, *kept(sources))
        self.put(row, column, replace(entry, value=total(records), sources=records))

    def link(self, row: str, column: str, formula: str) -> None:
        self.put(row, column, Entry(link=formula))

    def expect(self, row: str, column: str, figure: float | None) -> None:
        """The assessment's own figure, which the cell must come to."""
        entry = self.entries.get(Address(self.template.name, row, column), Entry())
        self.put(row, column, replace(entry, expected=figure))

    def follow(self, validation: str, expected: float | None = None) -> None:
        """Takes a cell from those that a validation says it must equal."""
        declared = self.template.validations[validation]
        row, column = declared.cell.split(".")
        self.put(row, column, Entry(link=declared.equals, expected=expected))


def kept(sources: Iterable[Source]) -> tuple[Source, ...]:
    """Without those that are nil. One that is not a number stays, and fails the checks."""
    return tuple(
        each._replace(value=float(each.value)) for each in sources if each.parts or not abs(each.value) <= _DUST
    )


def total(sources: Iterable[Source]) -> float:
    return math.fsum(each.value for each in sources)


def made_of(label: str, parts: Iterable[Source], origin: str = "") -> Source:
    parts = kept(parts)
    return Source(label, total(parts), origin, parts)


def diversification(combined: float, separate: Iterable[float]) -> Source:
    parts = (
        Source("The charges, combined by the regime's correlations", combined, ""),
        Source("Less their plain sum", -math.fsum(separate), ""),
    )
    return made_of("Diversification", parts)


def _largest(amounts: NDArray[np.float64], most: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The positions of the largest by size, in order, and of the others that are not nil."""
    held = np.flatnonzero(~(np.abs(amounts) <= _DUST))
    sizes = -np.abs(amounts[held])
    if len(held) <= most + 1:
        return held[np.argsort(sizes, kind="stable")], held[:0]
    order = np.argpartition(sizes, most)
    first = np.sort(order[:most])
    return held[first[np.argsort(sizes[first], kind="stable")]], held[order[most:]]


def holdings_behind(holdings: pd.DataFrame, amounts: "pd.Series[float]") -> list[Source]:
    """`amounts` are for some of the holdings."""
    own, values = holdings.loc[amounts.index], np.asarray(amounts, np.float64)
    named, others = _largest(values, HOLDINGS_NAMED)
    sources = [
        Source(f"{own['asset'].iloc[at]}, {own['fund'].iloc[at]}", values[at], own["origin"].iloc[at]) for at in named
    ]
    if len(others):
        rows = rows_behind("the asset register", sorted(own.index[others]), len(others))
        sources.append(Source(f"{len(others):,} smaller holdings", values[others].sum(), rows))
    return sources


@dataclass(frozen=True)
class Records:
    """The input and its assessment, and the way from a class down to its policies."""

    given: SolvencyInput
    assessment: Assessment

    @cached_property
    def _members(self) -> dict[str, NDArray[np.intp]]:
        groups = self.assessment.policies.groupby("class", observed=True).indices
        return {str(name): np.asarray(positions) for name, positions in groups.items()}

    def label(self, name: str) -> str:
        description = self.given.office.products[name].description
        return f"Class {name}" if description in ("", name) else f"Class {name}, {description}"

    def of_class(self, name: str, column: str, *others: Source) -> Source:
        """A column of the policies, with any `others` that are found only for the class as a whole."""
        return made_of(self.label(name), [*self._policies(name, column), *others])

    def by_class(self, amounts: "pd.Series[float]", origin: str) -> Sequence[Source]:
        return [Source(self.label(str(name)), amount, origin) for name, amount in amounts.items()]

    def _policies(self, name: str, column: str) -> list[Source]:
        policies, members = self.assessment.policies, self._members[name]
        amounts, sheet = policies[column].to_numpy(float)[members], self.given.office.closing.portfolio.source
        named, others = _largest(amounts, POLICIES_NAMED)
        sources = [
            Source(f"Policy {policies['policy_id'].iloc[row]}", amount, rows_behind(sheet, [policies.index[row]], 1))
            for row, amount in zip(members[named], amounts[named], strict=True)
        ]
        if len(others):
            sources.append(Source(f"{len(others):,} smaller policies", amounts[others].sum(), "tables/policies.csv"))
        return sources
