"""From what a user types for mortality, such as "90% AM92 select -2 years", to tables."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from returns.errors import InputError, Problem, suggestion
from returns.loaders import parsing
from returns.loaders.files.books import open_book, read_file
from returns.loaders.files.grid import Grid
from returns.loaders.mortality import catalogue, improvements, projected, xtbml
from returns.loaders.mortality import exports as mortality_exports
from returns.loaders.mortality.files import sheet_of_rates
from returns.loaders.mortality.grids import (
    AGE,
    DURATION,
    RateOfMortality,
    Rates,
    check_titled_unit,
    published_rates,
    titled_unit,
)
from returns.loaders.mortality.headings import cell_text, names_rates
from returns.loaders.mortality.names import BRACKETS, TableName, folded
from returns.loaders.mortality.xtbml import TableRefused
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Column, Number, Rate, Sheet, Text, code, spelling
from returns.loaders.sheets.headers import find_header
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.mortality import AdjustedTable, Improvement, MortalityTable

MORTALITY = Sheet(
    "mortality",
    "Your own mortality tables, one row a rate. A table may instead have a sheet or a file to itself, named for it, "
    "and may then be laid out as published.",
    (
        Column("table", Text(), "The name that the bases use. If blank, the name of the sheet or file."),
        Column("age", AGE, "The age; for a select rate, the age at entry.", True, None, ("x",)),
        Column("duration", DURATION, "For a select rate, years since entry, from 0. Else blank."),
        Column(
            "q", RateOfMortality(), "The rate of mortality.", synonyms=("qx", "rate", "mortality", "mortality rate")
        ),
        Column("lx", Number(), "The number living, in place of q. Ultimate rates only.", synonyms=("l", "survivors")),
    ),
    ("mortality tables", "tables"),
)

_PROPORTION = re.compile(r"^([0-9]+(?:[.,][0-9]+)?)\s*%\s*(?:of\s+)?", re.IGNORECASE)
_SELECTION = re.compile(r"[\s,]+(?:(sel)(?:ect)?|ult(?:imate)?)\b\.?", re.IGNORECASE)
_RATING = re.compile(r"(?:[\s,]+|(?<=\)))([-+\u2212\u2013])\s*([0-9]{1,2}(?:\.[0-9]+)?)(?:\s*(?:years?|yrs?))?$")
_SEX = re.compile(r"(.+?)[\s,]+(?:(f)(?:emales?)?|m(?:ales?)?)", re.IGNORECASE)
_FILE = re.compile(r".*\.(xml|xtbml|csv|tsv|txt|parquet|xlsx|xlsm|xls|ods)\b", re.IGNORECASE)

BySex = tuple[MortalityTable, MortalityTable]


class _OwnSheet(Sheet):
    """A sheet that holds one table, and is called by its exact name."""

    def is_called(self, name: str) -> bool:
        return name == self.name


class AlreadyReported(Exception):
    """The table is the user's own, and what is wrong with it is among the findings."""


class MortalityTables:
    """Finds tables: the user's own first, then the published ones."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._own: dict[str, BySex | None] = {}
        self._names: list[str] = []
        self._keyed: dict[str, TableName] = {}
        """The tables of a mortality sheet that has further key columns, each of which is read when it is named."""
        self._improvements = improvements.listed_scales(reader)
        with reader.gathering():
            if (grid := reader.grid(MORTALITY)) and (grid.height < 2 or self._is_listed(grid)):
                self._add(self._listed_rows(grid), MORTALITY.name)
            elif grid:
                self._add_keyed(grid)

    def adjusted(self, typed: str) -> tuple[AdjustedTable, AdjustedTable]:
        """The male and the female table. Raises CellError with a whole message."""
        name, proportion, select, rating = typed, 1.0, False, 0.0
        before = after = ""
        if not self._is_own(typed):
            if found := _PROPORTION.match(name):
                name, proportion = name[found.end() :], float(found[1].replace(",", ".")) / 100
                before = found[0]
            stem = self._stem_length(name)
            if found := _SELECTION.search(name, stem):
                name, select, after = name[: found.start()] + name[found.end() :], bool(found[1]), found[0]
            if found := _RATING.search(name, stem):
                name, rating = name[: found.start()], float(found[2]) * (1 if found[1] == "+" else -1)
                after += found[0]
        try:
            tables = self._tables(TableName.parse(name, before, after))
        except CellError:
            # A published title may itself end in "Ultimate" or a figure.
            if name == typed or len(catalogue.lookup(typed)) != 1:
                raise
            tables, proportion, select, rating = self._tables(TableName(typed)), 1.0, False, 0.0
        if select and not all(table.select_period for table in tables):
            raise CellError(f'"{name}" has no select rates. Remove "select".')
        if not 0 <= proportion <= 10:
            raise CellError(f'"{typed}" takes more than 1000% of the table. Correct it.')
        male, female = (AdjustedTable(table, select, proportion, rating) for table in tables)
        return male, female

    def _is_own(self, name: str) -> bool:
        return folded(name) in self._own or folded(name) in self._keyed

    def _stem_length(self, name: str) -> int:
        """How much of the text is surely the name, in which "select" or "-2" is no adjustment."""
        if found := BRACKETS.search(name) or _FILE.match(name):
            return found.end()
        ends = [word.end() for word in re.finditer(r"[^\s,]+", name)]
        return max((end for end in ends if self._is_own(name[:end])), default=0)

    def _tables(self, name: TableName) -> BySex:
        try:
            if own := self._own_table(name):
                return own
            if later := projected.table(name.source):
                name.allow_only()
                return later, later
            by_sex = catalogue.key(name.source) in map(catalogue.key, catalogue.BY_SEX)
            names = [name.source + sex if by_sex else name.source for sex in "MF"]
            male, female = (catalogue.table(self._number(each)) for each in names)
        except TableRefused as reason:
            raise CellError(f'table "{name}" cannot be used: {reason}. `returns tables` finds others.') from None
        name.allow_only()
        if alike := [each for each in self._names if spelling(each) == spelling(name.source)]:
            raise CellError(f'"{name}" is a published table. For your own, type "{alike[0]}"; or rename yours.')
        return male, female

    def _number(self, name: str, what: str = "mortality table") -> int:
        numbers = catalogue.lookup(name)
        if len(numbers) > 1:
            raise CellError(f'several tables are called "{name}". Give the number: {", ".join(map(str, numbers))}.')
        if not numbers:
            known = [*self._names, *self._reader.book.sheets, *catalogue.NAMES, *catalogue.BY_SEX]
            raise CellError(f'no {what} "{name}". {suggestion(name, known, "`returns tables TEXT` finds one.")}')
        return numbers[0]

    def _own_table(self, name: TableName) -> BySex | None:
        if listed := self._keyed.get(folded(name.source)):
            name = replace(name, source=listed.source, answers={**listed.answers, **name.answers})
        if _key(name) not in self._own:
            if _FILE.fullmatch(name.source):
                self._read_file(name)
            elif sheet := self._sheet_called(name.source):
                self._read_sheet(sheet, name)
            elif sexed := _SEX.fullmatch(str(name)):
                both = self._own_table(TableName.parse(sexed[1], name.before, name.source[sexed.end(1) :] + name.after))
                if both and both[0] is both[1]:
                    raise CellError(f'"{sexed[1]}" does not have a table for each sex. Remove the sex from its name.')
                return both and (both[bool(sexed[2])], both[bool(sexed[2])])
            elif name.answers and folded(name.source) in self._own:
                name.allow_only()
            else:
                return None
        if self._own[_key(name)] is None:
            raise AlreadyReported
        return self._own[_key(name)]

    def _sheet_called(self, name: str) -> str | None:
        sheets = self._reader.book.sheets
        if folded(name) == MORTALITY.name:
            return next(filter(MORTALITY.is_called, sheets), None)
        found = [name] if name in sheets else [each for each in sheets if folded(each) == folded(name)]
        if len(found) > 1:
            raise CellError(f'the sheets {", ".join(found)} could each be "{name}". Spell it as one of them is spelt.')
        return found[0] if found else None

    def _read_sheet(self, sheet: str, name: TableName) -> None:
        name.allow_only(*name.answers.keys() - {"sheet"})
        with self._reader.gathering():
            self._own[_key(name)] = None
            if grid := self._reader.grid(_OwnSheet(sheet, "", MORTALITY.columns)):
                self._add_one(grid, name, grid.file)

    def _read_file(self, name: TableName) -> None:
        reader = self._reader
        try:
            path = reader.book.beside(name.source)
            if path.suffix.casefold() in (".xml", ".xtbml"):
                name.allow_only("per", "table")
                self._add_filed(xtbml.filed_table(xtbml.parse(read_file(path))), name, f"file {name.source}")
                return
            grid = sheet_of_rates(open_book(path, reader.options.encoding), name, MORTALITY.is_called)
        except InputError as error:
            raise CellError(str(error)) from None
        with reader.gathering():
            self._add_one(grid, name, name.source)
            self._count_as_used(path)

    def _count_as_used(self, path: Path) -> None:
        """A file in the input folder is also one of its sheets, which would be reported as not used."""
        book = self._reader.book
        is_in_folder = path.parent == book.folder and path.stem in book.sheets
        if is_in_folder and book.sheets[path.stem]().file.endswith(f"/{path.name}"):
            self._reader.grid(_OwnSheet(path.stem, "", MORTALITY.columns))

    def _add_filed(self, filed: xtbml.Filed, name: TableName, source: str) -> None:
        """In the Society of Actuaries' layout."""
        table = mortality_exports.chosen_table(filed, name, source)
        self._own[_key(name)] = table, table

    def _is_listed(self, grid: Grid) -> bool:
        """Whether it has one row a rate as the mortality sheet is declared, with no further column that parts them."""
        header = find_header(grid, self._reader.with_own_headings(MORTALITY))
        known = {each.column.name: at for at, each in enumerate(header.headings) if each.column}
        if any(each.own for each in header.headings):
            return True
        if not (known.keys() & {"table", "duration"} and known.keys() & {"q", "lx"}):
            return False
        others = [at for at in range(len(grid.columns)) if at not in known.values()]
        index = [at for column, at in known.items() if column in ("table", "age", "duration")]
        rows = [[cell_text(value) for value in grid.row(row)] for row in range(header.first_data_row, grid.height)]
        rows = [row for row in rows if any(row[at] for at in known.values())]
        are_parted = len({tuple(row[at] for at in index + others) for row in rows}) > len(
            {tuple(row[at] for at in index) for row in rows}
        )
        has_more_rates = any(names_rates(header.headings[at].text) for at in others if at < len(header.headings))
        return not are_parted and not has_more_rates

    def _table_column(self, grid: Grid) -> tuple[str, list[str]]:
        """The header of the column `table`, and the names in it."""
        header = find_header(grid, self._reader.with_own_headings(MORTALITY))
        for at, each in enumerate(header.headings):
            if each.column and each.column.name == "table":
                names = (cell_text(grid.columns[at][row]) for row in range(header.first_data_row, grid.height))
                return each.text, list({folded(name): name for name in names if name}.values())
        return "", []

    def _add_keyed(self, grid: Grid) -> None:
        header, names = self._table_column(grid)
        self._names += names
        self._keyed = {
            folded(name): TableName(MORTALITY.name, {"table" if folded(header) == "table" else header: name})
            for name in names
        }

    def _listed_rows(self, grid: Grid) -> Rows:
        raw = self._reader.raw_rows(grid, MORTALITY)
        unit = titled_unit(grid, find_header(grid, self._reader.with_own_headings(MORTALITY)).row)
        titled = unit != 1 and raw.scales.get("q") == 1
        rows = self._reader.parse(replace(raw, scales=raw.scales | {"q": unit}) if titled else raw, MORTALITY)
        if titled:
            check_titled_unit(rows, ["q"], unit)
        spelt = {folded(name): name for name in reversed(rows["table"].dropna().tolist())}
        rows.frame["table"] = rows["table"].map(lambda name: spelt[folded(name)], na_action="ignore").astype("str")
        return rows

    def _add_one(self, grid: Grid, name: TableName, file: str) -> None:
        source = _source(file, grid.sheet)
        self._own[_key(name)] = None
        if mortality_exports.is_export(grid):
            name.allow_only("sheet", "per", "table")
            self._add_filed(mortality_exports.filed_table(grid), name, source)
        elif name.answers.keys() <= {"sheet"} and self._is_listed(grid) and len(self._table_column(grid)[1]) < 2:
            rows = self._listed_rows(grid)
            if not len(rows):
                rows.problem(None, "age", "there are no rates here. Give one row for each age.")
            rows.frame["table"] = str(name)
            self._add(rows, str(name), file)
        elif by_sex := published_rates(grid, name, self._reader):
            self._build(name, by_sex, source, Problem("", grid.file, grid.sheet))

    def _add(self, rows: Rows, unnamed: str, file: str = "") -> None:
        rows.frame["table"] = rows["table"].fillna(unnamed)
        given = rows.filled["q"] | rows.filled["lx"]
        last_age = rows["age"].where(given).groupby(rows["table"]).transform("max")
        trailing = ~given & (rows["age"] > last_age).to_numpy()
        rows.require((~rows.filled["lx"] | rows.filled["duration"]) & ~trailing, "q", "Give a rate for every age.")
        rows.reject(rows.filled["lx"] & ~rows.filled["q"] & rows.filled["q"].any(), "lx", "give q in every row, or lx.")
        rows.reject_repeats("age", "table", "duration")
        for name, rates in rows.frame[~trailing].groupby("table", sort=False):
            self._names.append(str(name))
            self._own[_key(TableName(str(name)))] = None
            figure = "q" if rates["q"].notna().any() else "lx"
            if rates[["age", figure]].isna().any(axis=None):
                continue
            by_age = rates.set_index(rates["age"].astype(int))
            is_select = by_age["duration"].notna()
            ultimate = dict(zip(by_age.index[~is_select], by_age[figure][~is_select], strict=True))
            select = {
                (int(age), int(year)): q for age, year, q in by_age.loc[is_select, ["age", "duration", "q"]].values
            }
            place = rows.locate(rates.index[0], "age")
            cells = f"columns age and {figure}; rows {rates.index[0]} to {rates.index[-1]}"
            unisex = Rates(figure == "lx", ultimate, {} if figure == "lx" else select, cells)
            self._build(TableName(str(name)), {"": unisex}, _source(file or place.file, place.sheet), place)

    def _build(self, name: TableName, by_sex: dict[str, Rates], source: str, place: Problem) -> None:
        tables = {}
        for sex, rates in by_sex.items():
            title = f"{name} {sex}" if len(by_sex) > 1 else str(name)
            build = xtbml.table_of_survivors if rates.survivors else xtbml.build_table
            try:
                tables[sex] = build(title, f"{source}: {rates.cells}", rates.ultimate, rates.select)
            except TableRefused as reason:
                message = f'table "{title}" cannot be used: {reason}. Correct its rows.'
                self._reader.findings.problems.append(replace(place, message=message))
                return
        only = next(iter(tables.values()))
        self._own[_key(name)] = tables.get("M", only), tables.get("F", only)

    def improvement(self, typed: str, base_year: float) -> Improvement:
        """One of the user's own, a flat yearly rate, or a published scale by name or number."""
        if code(typed) not in self._improvements and (sheet := self._sheet_called(typed)):
            self._improvements[code(typed)] = None
            with self._reader.gathering():
                if grid := self._reader.grid(_OwnSheet(sheet, "", ())):
                    self._improvements[code(typed)] = improvements.grid_scale(grid, self._reader)
        if code(typed) in self._improvements:
            if (own := self._improvements[code(typed)]) is None:
                raise AlreadyReported
            return Improvement(typed, own[0], base_year, own[1])
        if spelling(typed) == spelling(projected.SERIES_92):
            return projected.improvement(base_year)
        if parsing.decimal_evidence(typed) or re.fullmatch(
            r"[-0-9.,]{1,2}|[-0-9., ]+%|0\.[0-9]+|[0-9.]+e-[0-9]+", typed
        ):
            try:
                rate = Rate(-0.05, 0.1).parse(typed, Convention(parsing.decimal_evidence(typed) or ".")) or 0.0
            except CellError as fault:
                raise CellError(f"the improvement {fault}") from None
            return Improvement(f"{rate * 100:g}%", np.array([rate]), base_year)
        number = self._number(typed, "improvement scale")
        try:
            falls, first_year = xtbml.improvement_scale(catalogue.document(number))
        except TableRefused as reason:
            raise CellError(f'table "{typed}" cannot be used for improvement: {reason}.') from None
        return Improvement(str(number), falls, base_year, first_year)


def _key(name: TableName) -> str:
    """A path is matched exactly: "a b.csv" and "ab.csv" are two files."""
    return str(name) if _FILE.match(name.source) or BRACKETS.search(str(name)) else folded(name.source)


def _source(file: str, sheet: str) -> str:
    return f"own table in {file} (sheet {sheet})" if sheet else f"own table in {file}"
