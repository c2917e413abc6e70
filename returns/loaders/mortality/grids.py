"""A mortality table laid out as published: one row an age, and one column for each duration and sex."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from returns.errors import InputError, Problem
from returns.loaders.files.grid import Cells, Grid
from returns.loaders.mortality.columns import RateColumn, ask_for_columns, rate_columns, unused_columns
from returns.loaders.mortality.headings import Ages, cell_text, unit_of
from returns.loaders.mortality.keys import keyed_rows
from returns.loaders.mortality.layout import Layout, find_layout, letter
from returns.loaders.mortality.names import TableName, folded, listed
from returns.loaders.parsing import DASHES, Convention, show
from returns.loaders.sheets.columns import Column, Number, Rate, Sheet
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import RawRows, Rows

_AGES_ASKED = {"entry": Ages.AT_ENTRY, "attained": Ages.ATTAINED}
DURATION = Number(0, 50, whole=True)
AGE = Number(0, 150, whole=True)


class RateOfMortality(Rate):
    """A dash is no rate at all, where elsewhere it is nil."""

    def parse(self, value: object, convention: Convention) -> float | None:
        return None if value in DASHES else super().parse(value, convention)

    def _out_of_range(self, value: object, figure: float) -> str:
        remedy = 'For rates per thousand, put "per 1000" in the header, or [per=1000] after the name of the table.'
        return f"is {show(value)}, but must be from 0 to 1. {remedy}"

    def describe(self) -> str:
        return "rate"


@dataclass(frozen=True)
class Rates:
    """One sex's figures, q or l: ultimate by age, and select by age at entry and years since, from 0."""

    survivors: bool
    ultimate: dict[int, float] = field(default_factory=dict)
    select: dict[tuple[int, int], float] = field(default_factory=dict)
    cells: str = ""
    """Where on the sheet they were, in words."""


def titled_unit(grid: Grid, header_row: int) -> float:
    """The unit of the rates, where a row above the header says such as "per 1,000"."""
    titles = (text for row in range(header_row) for text in grid.row(row) if isinstance(text, str))
    # Per cent in a title is as likely to be a rate of interest, or a share of another table.
    units = {unit_of(text.replace("%", "")) for text in titles} - {1.0, 0.01}
    if len(units) > 1:
        message = 'the titles give more than one unit. Keep only that of the rates, as in "per 1000".'
        raise InputError(Problem(message, grid.file, grid.sheet))
    return min(units, default=1.0)


def published_rates(grid: Grid, name: TableName, reader: Reader) -> dict[str, Rates] | None:
    """By sex (M, F or blank). None if cells were at fault, which the reader then holds; raises for the layout."""
    return _PublishedTable(find_layout(grid, name), reader).rates()


class _PublishedTable:
    def __init__(self, layout: Layout, reader: Reader) -> None:
        self._layout, self._headings, self._answers, self._reader = layout, layout.headings, layout.name.answers, reader
        self._keyed = keyed_rows(layout)
        self._columns = rate_columns(layout, self._keyed)
        kinds = dict.fromkeys(layout.ages, "age") | {self._keyed.duration_position: "duration"}
        self._names = [f"{kinds.get(at, 'figure')} in column {letter(at)}" for at in range(len(self._headings))]

    def rates(self) -> dict[str, Rates] | None:
        problems = self._reader.findings.problems
        earlier, rows = len(problems), self._rows()
        self._warn_of_what_is_left_out()
        rates = {}
        for sex in ("M", "F") if self._keyed.sexes else dict.fromkeys(each.sex for each in self._columns):
            columns = [each for each in self._columns if each.sex in (sex, "")] or self._columns
            rates[sex] = Rates(columns[0].figures.survivors, cells=self._cells(columns, sex))
            fill = self._fill_from_columns if self._keyed.duration_position is None else self._fill_from_rows
            fill(rates[sex], rows, columns, sex)
        return rates if len(problems) == earlier else None

    def _warn_of_what_is_left_out(self) -> None:
        layout, keyed, warnings = self._layout, self._keyed, self._reader.findings.warnings
        for at in unused_columns(layout, keyed, self._columns):
            trend = "this trend was not applied. A basis allows for improvement in its column of that name."
            unknown = "this column is not known, and so was not used."
            warnings.append(layout.at(trend if self._headings[at].is_trend else unknown, at))
        if keyed.sex_position is not None and (neither := [row for row, sex in keyed.sexes.items() if not sex]):
            message = f"rows that are for neither men nor women were not used: {len(neither):,}, from this one."
            warnings.append(layout.at(message, keyed.sex_position, neither[0]))

    def _cells(self, columns: list[RateColumn], sex: str) -> str:
        layout, keyed = self._layout, self._keyed
        keys = dict(keyed.keys)
        if keyed.sex_position is not None:
            row = next(row for row, each in keyed.sexes.items() if each == sex)
            keys[keyed.sex_position] = layout.text(keyed.sex_position, row)
        parts = [
            f"ages in {listed(dict.fromkeys(layout.label(each.age_position) for each in columns))}",
            f"{'survivors' if columns[0].figures.survivors else 'rates'} in "
            + listed(layout.label(each.position) for each in columns),
            *(f"durations in {layout.label(at)}" for at in [keyed.duration_position] if at is not None),
            f"rows {keyed.rows[0] + 1} to {keyed.rows[-1] + 1}",
            *(f"where {layout.label(at)} is {value}" for at, value in keys.items()),
        ]
        return "; ".join(parts)

    def _rows(self) -> Rows:
        """Parsed as any sheet is."""
        layout, grid, names = self._layout, self._layout.grid, self._names
        figures = [grid.columns[each.position] for each in self._columns]
        rows = [row for row in self._keyed.rows if any(each[row] not in (None, *DASHES) for each in figures)]
        ages = {each.age_position for each in self._columns}
        ages |= {each.position + 1 for each in self._columns if self._has_ages_of_its_own(each)}
        kinds = dict.fromkeys(sorted(ages), AGE)
        if self._keyed.duration_position is not None:
            kinds[self._keyed.duration_position] = DURATION
        counts = set(kinds)
        kinds |= {each.position: Number() if each.figures.survivors else RateOfMortality() for each in self._columns}
        cells = {at: grid.columns[at].take(np.array(rows, dtype=np.intp)) for at in kinds}
        units = {at: self._headings[at].unit for at, kind in kinds.items() if isinstance(kind, Rate)}
        unit = 1 / int(self._answers["per"]) if "per" in self._answers else titled_unit(grid, layout.header.start)
        if "per" in self._answers and (others := [at for at in units if units[at] not in (1, unit)]):
            message = f"this header gives a unit of its own. Type {layout.name.to_type({}, ['per'])}."
            raise layout.refusal(message, others[0])
        raw = RawRows(
            {names[at]: _bare(each, at in ages) if at in counts else each for at, each in cells.items()},
            pd.Index(np.array(rows, dtype=np.intp) + 1),
            lambda row, name: layout.at("", names.index(name), row and row - 1),
            {names[at]: unit if own == 1 else own for at, own in units.items()},
            decimal_comma_likely=grid.delimiter == ";",
        )
        self._reader.warn_of_notes(grid)
        parsed = self._reader.parse(
            raw, Sheet("mortality", "", tuple(Column(names[at], kinds[at], "") for at in kinds))
        )
        if unit != 1 and "per" not in self._answers and (scaled := [at for at, own in units.items() if own == 1]):
            check_titled_unit(parsed, [names[at] for at in scaled], unit)
        return parsed

    def _fill_from_rows(self, rates: Rates, rows: Rows, columns: list[RateColumn], sex: str) -> None:
        """One row a rate, as on the mortality sheet: a select rate is by age at entry unless it is said not to be."""
        column, position = columns[0], self._keyed.duration_position or 0
        if len(columns) > 1:
            raise ask_for_columns(self._layout, self._keyed, [each.position for each in columns])
        durations = rows[self._names[position]]
        said = _AGES_ASKED.get(self._answers.get("ages", ""), self._headings[column.age_position].holds)
        if self._headings[column.age_position].holds is Ages.AT_ENTRY and durations.isna().any():
            message = 'ultimate rates have no age at entry. If their rows give the attained age, head this "age".'
            raise self._layout.refusal(message, column.age_position)
        first = int(durations.min() == 1)
        for row, age, figure in self._figures(rows, column, column.age_position, sex):
            if pd.isna(durations[row]):
                earlier = rates.ultimate.setdefault(age, figure)
            else:
                duration = int(durations[row]) - first
                earlier = rates.select.setdefault((age - duration if said is Ages.ATTAINED else age, duration), figure)
            if earlier != figure:
                self._differs(rows, row, column)

    def _fill_from_columns(self, rates: Rates, rows: Rows, columns: list[RateColumn], sex: str) -> None:
        durations = sorted({each.figures.duration for each in columns if each.figures.duration is not None})
        first = min(durations, default=0)
        # Policy years count from 1, but the durations of q[x]+1 count from 0.
        first = (
            0 if any(each.figures.ages is not Ages.UNSTATED and each.figures.duration for each in columns) else first
        )
        stated = {each.figures.onwards_from for each in columns} - {None}
        if first > 1 or durations != list(range(first, first + len(durations))) or stated - {first + len(durations)}:
            if not stated and all(self._headings[each.position].text.isdecimal() for each in columns):
                raise ask_for_columns(self._layout, self._keyed, [each.position for each in columns])
            message = "the durations must run from 0 or 1 to the ultimate rates without a gap. Add what is missing."
            raise self._layout.refusal(message, columns[0].position)
        if not durations and self._answers.get("ages") == "entry":
            message = f"there are no select rates here. Type {self._layout.name.to_type({}, ['ages'])}."
            raise self._layout.refusal(message, columns[0].position)
        by_entry = bool(durations) and self._is_by_age_at_entry(columns)
        if len(durations) > 1 and all(each.figures.duration is not None for each in columns):
            example = self._layout.name.to_type({"ultimate": self._layout.reference(columns[-1].position)})
            message = f"there are no ultimate rates. If this column serves for every later year too, type {example}."
            raise self._layout.refusal(message, columns[-1].position)
        for column in columns:
            if (printed := column.figures.duration) is None:
                age_position, older = self._ultimate_ages(column, by_entry, len(durations))
                for row, age, figure in self._figures(rows, column, age_position, sex):
                    if rates.ultimate.setdefault(age + older, figure) != figure:
                        self._differs(rows, row, column)
                continue
            for row, age, figure in self._figures(rows, column, column.age_position, sex):
                duration = printed - first
                if rates.select.setdefault((age if by_entry else age - duration, duration), figure) != figure:
                    self._differs(rows, row, column)

    def _figures(self, rows: Rows, column: RateColumn, age_position: int, sex: str) -> Iterator[tuple[int, int, float]]:
        name, age = self._names[column.position], self._names[age_position]
        rows.require(rows.filled[name], age, "Give the age of each rate.")
        of_sex = [self._keyed.sexes.get(row - 1, sex) == sex for row in rows.frame.index]
        whole = rows.frame.loc[of_sex, [age, name]].dropna()
        return zip(whole.index, whole[age].astype(int), whole[name], strict=True)

    def _differs(self, rows: Rows, row: int, column: RateColumn) -> None:
        if sum((each.sex, each.figures) == (column.sex, column.figures) for each in self._columns) > 1:
            raise ask_for_columns(self._layout, self._keyed, [each.position for each in self._columns])
        message = "another figure is given for the same age, sex and duration. Correct the age or the header."
        rows.problem(row, self._names[column.position], message)

    def _is_by_age_at_entry(self, columns: list[RateColumn]) -> bool:
        layout, position = self._layout, columns[0].age_position
        shown = {self._headings[each.age_position].holds for each in columns if each.figures.duration is not None}
        shown |= {each.figures.ages for each in columns}
        shown |= {Ages.AT_ENTRY for each in columns if self._has_ages_of_its_own(each)}
        titles = (cell_text(value) for row in range(layout.header.start) for value in layout.grid.row(row))
        shown |= {Ages.ATTAINED for title in titles if "q[x-t]+t" in folded(title)}
        shown -= {Ages.UNSTATED}
        if asked := _AGES_ASKED.get(self._answers.get("ages", "")):
            if shown and asked not in shown:
                message = f"the headers say otherwise of these ages. Type {layout.name.to_type({}, ['ages'])}."
                raise layout.refusal(message, position)
            return asked is Ages.AT_ENTRY
        # With one select year, q[x] beside q(x) means the same either way.
        if not shown and all(each.figures.duration == 0 or each.figures.older == 0 for each in columns):
            return False
        if len(shown) != 1:
            message = (
                "the select rates could run by age at entry or by attained age. If a row follows one entrant from "
                f"year to year, type {layout.name.to_type({'ages': 'entry'})}; "
                f"if its rates are all for one age, {layout.name.to_type({'ages': 'attained'})}."
            )
            raise layout.refusal(message, position)
        return Ages.AT_ENTRY in shown

    def _has_ages_of_its_own(self, column: RateColumn) -> bool:
        """Ultimate rates are often followed by their attained ages, which head no further table."""
        after = column.position + 1
        return (
            column.figures.duration is None
            and [each.holds for each in self._headings[after : after + 1]] == [Ages.ATTAINED]
            and all(each.age_position != after for each in self._columns)
        )

    def _ultimate_ages(self, column: RateColumn, by_entry: bool, select_period: int) -> tuple[int, int]:
        """The column that gives their ages, and the years to add."""
        figures = column.figures
        if self._has_ages_of_its_own(column):
            return column.position + 1, 0
        if not by_entry or self._headings[column.age_position].holds is Ages.ATTAINED:
            return column.age_position, figures.older or 0
        if figures.older is None and figures.onwards_from is None and not figures.follows_select:
            example = self._layout.name.to_type({"ultimate": self._layout.reference(column.position)})
            message = (
                f"these ultimate rates could be for the age at entry or for {select_period} years older. "
                f"If they are for the older age, type {example}; if not, head them q(x)."
            )
            raise self._layout.refusal(message, column.position)
        return column.age_position, select_period if figures.older is None else figures.older


def _bare(cells: Cells, are_ages: bool) -> Cells:
    """An age at entry is often printed as [40], and the last age as 110+. A duration may be "ultimate"."""
    marks = re.compile(r"^\[|]$|\s*(\+|(and|or) (over|more))$" if are_ages else r"^ult(imate)?$", re.IGNORECASE)
    return replace(
        cells, values=[marks.sub("", each) or None if isinstance(each, str) else each for each in cells.values]
    )


def check_titled_unit(rows: Rows, columns: list[str], unit: float) -> None:
    """A title is weaker evidence than a header, so the figures must bear it out."""
    place = rows.locate(None, columns[0])
    if rows.frame[columns].max().max() <= unit:
        message = f"a title says per {1 / unit:,.0f}, but no rate is above 1. Remove the unit from the title."
        rows.findings.problems.append(replace(place, message=message))
    else:
        rows.findings.warnings.append(
            replace(place, message=f"as the title says, rates were divided by {1 / unit:,.0f}.")
        )
