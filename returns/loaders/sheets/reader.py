"""Reads declared sheets into typed rows, and gathers every problem on the way."""

import codecs
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np
import pandas as pd

from returns import currency
from returns.errors import InputError, Problem, suggestion
from returns.loaders import parsing
from returns.loaders.files.books import Book, Source, open_book
from returns.loaders.files.grid import Cells, Grid
from returns.loaders.parsing import Convention
from returns.loaders.sheets.cells import check_totals, column_scale, parse_column, report_faults, warn_of_thousands
from returns.loaders.sheets.columns import Choice, Date, Money, Sheet, Text
from returns.loaders.sheets.currencies import CURRENCY_SETTING, signs_in, stands_for
from returns.loaders.sheets.headers import find_header
from returns.loaders.sheets.layout import settings_rows, table_rows
from returns.loaders.sheets.left_blank import warn_of_blanks
from returns.loaders.sheets.mapping import MAPPING, OwnNames
from returns.loaders.sheets.rows import Findings, RawRows, Rows

Vote = TypeVar("Vote")
_VALUES_POLLED = 2000
_COLUMNS_OF_A_SHEET = 2
"""Notes may share one heading with a sheet, such as "date", by chance."""


@dataclass(frozen=True)
class ReadOptions:
    """Settles what a file leaves in doubt."""

    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    currency: str | None = None
    mapping: Source | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError("--date-order: give dmy or mdy.")
        if self.decimal not in (None, ".", ","):
            raise InputError('--decimal: give "." or ",".')
        try:
            b"text".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, ValueError):
            raise InputError(f'--encoding: no encoding "{self.encoding}". Give one such as cp1250.') from None

    def as_saved(self) -> dict[str, str]:
        """For run.json. A mapping is among the run's inputs."""
        return {name: value for name, value in vars(self).items() if name != "mapping" and value}


class Reader:
    def __init__(self, source: Source | None = None, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.book = Book("", {}) if source is None else open_book(source, self.options.encoding)
        self.findings = Findings()
        self.choices: dict[str, str] = {}
        """How typed dates, decimal commas and other units were read."""
        self.currency = currency.POUNDS
        self.latest_year = Convention.latest_year
        self.expected: set[str] = set()
        """Sheets with common names that this job reads, so that a name like theirs is a misspelling after all."""
        self._used: set[str] = set()
        self._semicolon_decimal: str | None = None
        self._day_first: bool | None = None
        self.own_names: OwnNames | None = None
        self._signs: dict[str, Problem] = {}
        if self.options.currency is not None:
            self.read_options(Sheet("options", "", (CURRENCY_SETTING,)), {"currency": self.options.currency})
        if rows := self._read_mapping(source):
            self.own_names = OwnNames(rows, self.book.sheets)

    def _read_mapping(self, source: Source | None) -> Rows | None:
        if self.options.mapping is None:
            beside = self.book.folder / "mapping.csv"
            if isinstance(source, str | os.PathLike) and self.book.is_one_file and beside.is_file():
                message = f"the mapping beside this file was not used. To use it, give --mapping {beside}."
                self.findings.warnings += [] if self.has(MAPPING) else [Problem(message, self.book.name)]
            return self.read(MAPPING)
        own = open_book(self.options.mapping, self.options.encoding)
        names = [name for name in own.sheets if MAPPING.is_called(name) or len(own.sheets) == 1]
        if len(names) != 1:
            raise InputError(Problem(f'give a file with one sheet, or with one called "{MAPPING.name}".', own.name))
        rows = self.read_grid(own.sheets[names[0]](), MAPPING)
        if self.has(MAPPING) and not set(own.paths) <= set(self.book.paths):
            self.findings.warnings.append(Problem("--mapping takes the place of this.", self.book.name, MAPPING.name))
        self.book.keep_mapping(own)
        return rows

    def has(self, sheet: Sheet) -> bool:
        return any(map(self.with_own_headings(sheet).is_called, self.book.sheets))

    def states(self, sheet: Sheet) -> bool:
        """As `has`, for a name that an older workbook may have given to notes of its own. Those are warned of."""
        with suppress(InputError):
            grid = self.grid(sheet)
            if grid and find_header(grid, self.with_own_headings(sheet)).recognised < _COLUMNS_OF_A_SHEET:
                needed = ", ".join(column.name for column in sheet.columns if column.required)
                message = f"this sheet was not used. If it is meant to be, give it a header row with {needed}."
                if (warning := Problem(message, grid.file, grid.sheet)) not in self.findings.warnings:
                    self.findings.warnings.append(warning)
                return False
        return self.has(sheet)

    def read(self, sheet: Sheet, *, required: bool = False, under_any_name: bool = False) -> Rows | None:
        """The sheet's rows, or None if it is absent or unreadable."""
        with self.gathering():
            if grid := self.grid(sheet, under_any_name):
                return self.read_grid(grid, sheet)
            if required:
                advice = suggestion(sheet.name, self.book.sheets).replace("Did you mean", "Is it")
                needed = ", ".join(column.name for column in sheet.columns if column.required)
                advice = advice or f"Add it{f', with at least {needed}' if needed else ''}."
                message = f'there is no sheet "{sheet.name}". {advice} `returns init` lists examples to start from.'
                raise InputError(Problem(message, self.book.name))
        return None

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep what stops one sheet from being read, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.findings.problems += error.problems

    def grid(self, sheet: Sheet, under_any_name: bool = False) -> Grid | None:
        if (name := self._find(self.with_own_headings(sheet), under_any_name)) is None:
            return None
        self._used.add(name)
        return self.book.sheets[name]()

    def with_own_headings(self, sheet: Sheet) -> Sheet:
        return self.own_names.as_named(sheet) if self.own_names and sheet is not MAPPING else sheet

    def read_grid(self, grid: Grid, sheet: Sheet) -> Rows:
        rows = self.parse(self.raw_rows(grid, sheet), sheet)
        warn_of_blanks(rows)
        return rows

    def raw_rows(self, grid: Grid, sheet: Sheet) -> RawRows:
        self.warn_of_notes(grid)
        raw = (settings_rows if sheet.settings else table_rows)(grid, self.with_own_headings(sheet), self.findings)
        return self.own_names.with_values(raw, sheet) if self.own_names and sheet is not MAPPING else raw

    def warn_of_notes(self, grid: Grid) -> None:
        self.findings.warnings += [Problem(f"this {note}", grid.file, grid.sheet) for note in grid.notes]

    def read_options(self, sheet: Sheet, given: Mapping[str, object], flags: Mapping[str, str] | None = None) -> Rows:
        """Flags or keyword arguments, read and checked as one row of the sheet would be."""

        def locate(row: int | None, name: str) -> Problem:
            return Problem("", "--" + (flags or {}).get(name, name).replace("_", "-"))

        cells = {column.name: Cells.of([given.get(column.name)]) for column in sheet.columns}
        return self.parse(RawRows(cells, pd.Index([1]), locate), sheet)

    def finish(self, known: Iterable[Sheet] = ()) -> None:
        """Account for the sheets that nothing read, and raise if anything was wrong."""
        known = list(known)
        # An office's own sheet may have a name like one of these.
        common = {name for sheet in known if sheet.is_common_name for name in (sheet.name, *sheet.companions)}
        common -= self.expected
        absent = [sheet.name for sheet in known if not (self.has(sheet) or sheet.name in common)]
        named = [self.with_own_headings(sheet) for sheet in known]
        named += [Sheet(name, "", ()) for sheet in known for name in sheet.companions]
        for name in self.book.sheets:
            if name in self._used or name.casefold() == "guide" or any(sheet.is_called(name) for sheet in named):
                continue
            if advice := suggestion(name, absent, cutoff=0.8):
                message = f"this is not a known sheet. {advice} If not, rename it."
                self.findings.problems.append(Problem(message, self.book.name, name))
            else:
                self.findings.warnings.append(Problem("this sheet was not used.", self.book.name, name))
        if self.own_names:
            self.own_names.finish(known, filter(self.has, known))
        for path in self.book.passed_over:
            if path.name not in self.book.hashes and any(
                each.is_called(path.stem) for each in known if each.name in absent
            ):
                message = "only a folder's CSV and Parquet files are read. Save this as CSV, or move it elsewhere."
                self.findings.problems.append(Problem(message, f"{self.book.name}/{path.name}"))
        self._check_currencies()
        self.findings.raise_problems()

    def _check_currencies(self) -> None:
        """Nothing is converted, so amounts in two currencies cannot be added."""
        others = [sign for sign in self._signs if not stands_for(sign, self.currency)]
        if others and len(self._signs) > 1:
            first = next(sign for sign in self._signs if sign != others[-1])
            message = f"this has amounts in {others[-1]}, but {self._signs[first].place} has {first}. Use one currency."
            self.findings.problems.append(replace(self._signs[others[-1]], message=message))
        elif others:
            remedy = "Nothing was converted. Give the setting currency, or --currency."
            message = f"this has amounts in {others[0]}, but the report is in {self.currency}. {remedy}"
            self.findings.warnings.append(replace(self._signs[others[0]], message=message))

    def _find(self, sheet: Sheet, under_any_name: bool) -> str | None:
        names = [name for name in self.book.sheets if sheet.is_called(name)]
        if not names and under_any_name:
            unread = [name for name in self.book.sheets if name not in self._used]
            enough = min(3, len(sheet.columns))
            names = [
                n for n in unread if len(unread) == 1 or find_header(self.book.sheets[n](), sheet).recognised >= enough
            ]
        if len(names) > 1:
            message = f'the sheets {", ".join(names)} could each be "{sheet.name}". Give that name to one alone.'
            raise InputError(Problem(message, self.book.name))
        return names[0] if names else None

    def parse(self, raw: RawRows, sheet: Sheet) -> Rows:
        present = frozenset(raw.cells) | raw.misspelt
        convention = Convention(self._decimal_mark(raw, sheet), counts_from_1904=raw.counts_from_1904)
        orders = self._date_orders(raw, sheet)
        scales = {each.name: column_scale(raw, each, convention, self.findings) for each in sheet.columns}
        parsed = {}
        for column in sheet.columns:
            own = replace(convention, day_first=orders.get(column.name), scale=scales[column.name])
            if isinstance(column.kind, Date) and column.kind.past:
                own = replace(own, latest_year=self.latest_year + column.kind.may_be_later)
            parsed[column.name] = parse_column(raw, column, own)
        frame = pd.DataFrame({name: each.values for name, each in parsed.items()}, raw.numbers, copy=False)
        filled = {name: each.filled for name, each in parsed.items()}
        rows = Rows(sheet, frame, filled, raw.locate, self.findings, present, raw.set_aside, raw.periods, raw.headings)
        for column in (each for each in sheet.columns if each.name not in raw.misspelt):
            report_faults(rows, column, parsed[column.name])
            cells = raw.cells.get(column.name)
            if cells and isinstance(column.kind, Money) and scales[column.name] == 1 and not self.options.decimal:
                warn_of_thousands(rows, column, cells, convention.decimal)
            if column.required:
                rows.require(np.ones(len(rows), bool), column.name, column.help)
        check_totals(raw, rows, convention)
        self._note_units(raw, rows)
        return rows

    def _note_units(self, raw: RawRows, rows: Rows) -> None:
        for name, factor in raw.factors.items():
            if not rows.sheet[name].kind.figures:
                continue
            how = f"divided by {1 / factor:,.6g}" if factor < 1 else f"times {factor:,.6g}"
            self.choices[f"{rows.sheet.name}: {name}"] = f'"{raw.headings[name]}" {how}'
        for name, cells in raw.cells.items():
            if isinstance(rows.sheet[name].kind, Money):
                texts = [raw.headings.get(name, ""), *(each for each in cells.values if isinstance(each, str))]
                for sign in sorted(signs_in(texts)):
                    self._signs.setdefault(sign, raw.locate(None, name))
        if CURRENCY_SETTING in rows.sheet.columns and len(stated := rows["currency"].dropna()):
            if self.options.currency is None or rows.sheet.name == "options":
                self.currency = stated.iloc[0]
            else:
                rows.warn(rows["currency"] != self.currency, "currency", "--currency takes the place of this.")

    def _decimal_mark(self, raw: RawRows, sheet: Sheet) -> str | None:
        numbers = [cells for name, cells in raw.cells.items() if not isinstance(sheet[name].kind, Text | Date | Choice)]
        shown = _poll(parsing.decimal_evidence, numbers)
        mark = self.options.decimal or shown or (self._semicolon_decimal if raw.decimal_comma_likely else ".")
        if raw.decimal_comma_likely:
            self._semicolon_decimal = mark
        if mark == ",":
            self.choices[f"{sheet.name}: decimal mark"] = "comma"
        return mark

    def _date_orders(self, raw: RawRows, sheet: Sheet) -> dict[str, bool | None]:
        """Each column's own dates decide; failing that, the other dates of the input."""
        dates = {name: cells for name, cells in raw.cells.items() if isinstance(sheet[name].kind, Date)}
        shown = {name: _poll(parsing.day_first_evidence, [cells]) for name, cells in dates.items()}
        self._day_first = next((order for order in shown.values() if order is not None), self._day_first)
        orders = {name: self._day_first if order is None else order for name, order in shown.items()}
        if self.options.date_order:
            orders = dict.fromkeys(orders, self.options.date_order == "dmy")
        for name, order in orders.items():
            if order is not None and any(map(parsing.day_and_month, dates[name].values)):
                self.choices[f"{sheet.name}: {name}"] = "day before month" if order else "month before day"
            elif any(map(parsing.is_serial, dates[name].values)):
                self.choices[f"{sheet.name}: {name}"] = f"Excel's serial numbers from {1900 + 4 * raw.counts_from_1904}"
        return orders


def _poll(evidence: Callable[[str], Vote | None], columns: list[Cells]) -> Vote | None:
    """What most of the texts show. Those that show otherwise will fail to parse, and be reported."""
    votes: Counter[Vote] = Counter()
    for cells in columns:
        shown = (evidence(value) for value in cells.values if isinstance(value, str))
        votes.update(islice((vote for vote in shown if vote is not None), _VALUES_POLLED))
    return votes.most_common(1)[0][0] if votes else None
