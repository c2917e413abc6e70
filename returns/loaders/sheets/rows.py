"""A sheet's records, and the means to say what is wrong with them."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from returns.errors import InputError, Problem, suggestion
from returns.loaders.files.grid import Cells, Mask
from returns.loaders.sheets.columns import Sheet, code, spelling

Locate = Callable[[int | None, str], Problem]
"""From a row number and a column's name to its place. With no row, the place of the column or the sheet."""

Message = str | Callable[[int], str]
"""A message, or the means to make it from a row's number."""

MOST_ALIKE = 100
"""Cells listed one by one for a single fault; the rest are counted."""


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))


@dataclass(frozen=True)
class RawRows:
    """Cells by column name, not yet parsed. `numbers` are the rows as a spreadsheet numbers them."""

    cells: dict[str, Cells]
    numbers: "pd.Index[int]"
    locate: Locate
    scales: dict[str, float] = field(default_factory=dict)
    misspelt: frozenset[str] = frozenset()
    totals: dict[int, dict[str, object]] = field(default_factory=dict)
    set_aside: dict[str, int] = field(default_factory=dict)
    decimal_comma_likely: bool = False
    counts_from_1904: bool = False
    own_headings: frozenset[str] = frozenset()
    factors: dict[str, float] = field(default_factory=dict)
    periods: dict[str, float] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Rows:
    """Parsed records, indexed by row number. A cell that was reported as bad is missing, so later tests pass it by."""

    sheet: Sheet
    frame: pd.DataFrame
    filled: dict[str, Mask]
    locate: Locate
    findings: Findings
    present: frozenset[str]
    set_aside: dict[str, int]
    periods: dict[str, float] = field(default_factory=dict)
    """For amounts whose header says such as "monthly", the times a year."""
    headings: dict[str, str] = field(default_factory=dict)
    excused: dict[str, Mask] = field(default_factory=dict)
    """Cells that could not be read, but that the sheet `excuses`."""

    def __getitem__(self, column: str) -> "pd.Series[Any]":
        return self.frame[column]

    def __len__(self) -> int:
        return len(self.frame)

    def only(self, kept: Mask) -> "Rows":
        filled = {name: given[kept] for name, given in self.filled.items()}
        excused = {name: unread[kept] for name, unread in self.excused.items()}
        return replace(self, frame=self.frame[kept], filled=filled, excused=excused)

    def among(self, column: str, references: "pd.Series[str] | None") -> "pd.Series[bool]":
        """As `isin`, which would take a million references one at a time."""
        own = pa.array(self[column], pa.large_string())
        others = pa.array([] if references is None else references, pa.large_string())
        return pd.Series(np.asarray(pc.is_in(own, others, skip_nulls=True)), self.frame.index)

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row of a short sheet, with None for what is missing."""
        for row, record in zip(self.frame.index, self.frame.to_dict("records"), strict=True):
            yield row, {str(name): None if pd.isna(value) else value for name, value in record.items()}

    def is_whole(self, record: Mapping[str, Any]) -> bool:
        """Whether the record has everything that cannot be blank."""
        return all(record[c.name] is not None for c in self.sheet.columns if c.required or c.default is not None)

    def origin(self, row: int | None, column: str = "") -> str:
        return self.locate(row, column).place

    def origins(self, column: str) -> list[str]:
        return [self.origin(row, column) for row in self.frame.index]

    def problem(self, row: int | None, column: str, message: str) -> None:
        self.findings.problems.append(replace(self.locate(row, column), message=message))

    def reject(self, wrong: "Mask | pd.Series[bool]", column: str, message: Message) -> None:
        rows = self.frame.index[np.asarray(wrong, dtype=bool)]
        for row in rows[:MOST_ALIKE]:
            self.problem(row, column, message if isinstance(message, str) else message(row))
        if len(rows) > MOST_ALIKE:
            self.problem(rows[-1], column, f"this is the last of {len(rows) - MOST_ALIKE:,} more with a like fault.")

    def require(self, needed: "Mask | pd.Series[bool]", column: str, remedy: str) -> None:
        """Report blanks where the column is needed, or the column once if the sheet lacks it."""
        lacking = np.asarray(needed, dtype=bool) & ~self.filled[column]
        if column in self.present:
            self.reject(lacking, column, f"the {self.sheet[column].label} is blank. {remedy}")
        elif lacking.any():
            self.problem(None, column, f'there is no "{column}". Add it. {remedy}')

    def warn(self, doubtful: "Mask | pd.Series[bool]", column: str, message: Message) -> None:
        rows = self.frame.index[np.asarray(doubtful, dtype=bool)]
        if len(rows):
            others = f" The same holds for {len(rows) - 1:,} more." if len(rows) > 1 else ""
            first = message if isinstance(message, str) else message(rows[0])
            self.findings.warnings.append(replace(self.locate(rows[0], column), message=first + others))

    def refer(
        self, column: str, names: Collection[str], sheet: str, what: str = "", *, only_one_by_default: bool = False
    ) -> None:
        """Match a column to the names on another sheet, whatever their case and spacing.

        With no names nothing is reported, since that sheet's own absence or faults will have been.
        """
        if not names:
            return
        typed, alike = self[column], Counter(map(code, names))
        codes = {code(name): name for name in names if alike[code(name)] == 1}
        known = {each: each if each in names else codes.get(code(each)) for each in typed.dropna().unique()}
        self.frame[column] = typed.map(known).astype("str")
        label, choices = what or self.sheet[column].label, f"Choose from: {', '.join(list(names)[:20])}."
        self.reject(
            typed.notna() & self[column].isna(),
            column,
            lambda row: f'no {label} "{typed[row]}" on the {sheet} sheet. {suggestion(typed[row], names, choices)}',
        )
        if only_one_by_default and len(names) == 1:
            self.frame[column] = self[column].mask(~self.filled[column], next(iter(names)))
        elif only_one_by_default:
            self.require(np.ones(len(self), bool), column, choices)

    def spell_alike(self, column: str) -> None:
        """A name that spans several rows keeps its first spelling, since other sheets cannot tell them apart."""
        first: dict[str, str] = {}
        names = {typed: first.setdefault(code(typed), typed) for typed in self[column].dropna().unique()}
        self.frame[column] = self[column].map(names).astype("str")
        # A slip of punctuation would otherwise take a row out of its scale or table unseen.
        lookalikes: dict[str, str] = {}
        for name in first.values():
            plain = unicodedata.normalize("NFKC", name)
            if (other := lookalikes.setdefault(spelling(plain), name)) == name:
                continue
            message = f'"{name}" differs from "{other}" only in punctuation or the like'
            if code(plain).rstrip(".") == code(unicodedata.normalize("NFKC", other)).rstrip("."):
                self.reject(self[column] == name, column, f"{message}. Type them alike, or rename one.")
            else:
                self.warn(self[column] == name, column, f"{message}, and was taken to be another {column}.")

    def reject_repeats(self, column: str, *within: str) -> None:
        keys = self.frame[[column, *within]]
        repeated = (keys.duplicated() & self[column].notna()).to_numpy()
        if repeated.any():
            numbers = self.frame.index.to_series()
            first = numbers.groupby([keys[name] for name in keys], dropna=False).transform("first")
            label = self.sheet[column].label
            self.reject(
                repeated,
                column,
                lambda row: f'the {label} "{self[column][row]}" is also in row {first[row]}. Remove or correct one.',
            )
