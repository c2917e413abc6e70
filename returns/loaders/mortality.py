"""From what a user types for mortality, such as "90% AM92 select -2 years", to tables."""

import re
from dataclasses import replace

import numpy as np

from returns.errors import InputError, Problem, suggestion
from returns.loaders import catalogue, parsing, xtbml
from returns.loaders.books import open_book, read_file
from returns.loaders.columns import Column, Number, Rate, Sheet, Text, spelling
from returns.loaders.grid import Grid
from returns.loaders.headers import find_header
from returns.loaders.mortality_grids import AGE, RateOfMortality, Rates, check_titled_unit, published_rates, titled_unit
from returns.loaders.mortality_headings import find_headings
from returns.loaders.parsing import CellError, Convention
from returns.loaders.reader import Reader
from returns.loaders.rows import Rows
from returns.loaders.xtbml import TableRefused
from returns.model.mortality import AdjustedTable, Improvement, MortalityTable

MORTALITY = Sheet(
    "mortality",
    "Your own mortality tables, one row a rate. A table may instead have a sheet or a file to itself, named for it, "
    "and may then be laid out as published.",
    (
        Column("table", Text(), "The name that the bases use. If blank, the name of the sheet or file."),
        Column("age", AGE, "The age; for a select rate, the age at entry.", True, None, ("x",)),
        Column("duration", Number(0, 50, whole=True), "For a select rate, years since entry, from 0. Else blank."),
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
_FILES = (".xml", ".xtbml", ".csv", ".parquet", ".xlsx", ".xlsm", ".xls", ".ods")


class AlreadyReported(Exception):
    """The table is the user's own, and what is wrong with it is among the findings."""


class MortalityTables:
    """Finds tables: the user's own first, then the published ones."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._own: dict[str, tuple[MortalityTable, MortalityTable] | None] = {}
        self._names: list[str] = []
        with reader.gathering():
            if (grid := reader.grid(MORTALITY)) and self._is_listed(grid, or_empty=True):
                self._add(self._listed_rows(grid), MORTALITY.name)
            elif grid:
                self._add_one(grid, MORTALITY.name)

    def adjusted(self, typed: str) -> tuple[AdjustedTable, AdjustedTable]:
        """The male and the female table. Raises CellError with a whole message."""
        name, proportion, select, rating = typed, 1.0, False, 0.0
        if spelling(typed) not in self._own:
            if found := _PROPORTION.match(name):
                name, proportion = name[found.end() :], float(found[1].replace(",", ".")) / 100
            if found := _SELECTION.search(name):
                name, select = _SELECTION.sub("", name, count=1), bool(found[1])
            if (found := _RATING.search(name)) and spelling(name) not in self._own:
                name, rating = name[: found.start()], float(found[2]) * (1 if found[1] == "+" else -1)
        try:
            tables = self._tables(name)
        except CellError:
            # A published title may itself end in "Ultimate" or a figure.
            if name == typed or len(catalogue.lookup(typed)) != 1:
                raise
            tables, proportion, select, rating = self._tables(typed), 1.0, False, 0.0
        if select and not all(table.select_period for table in tables):
            raise CellError(f'"{name}" has no select rates. Remove "select".')
        if not 0 <= proportion <= 10:
            raise CellError(f'"{typed}" takes more than 1000% of the table. Correct it.')
        male, female = (AdjustedTable(table, select, proportion, rating) for table in tables)
        return male, female

    def _tables(self, name: str) -> tuple[MortalityTable, MortalityTable]:
        try:
            if own := self._own_table(name):
                return own
            by_sex = catalogue.key(name) in map(catalogue.key, catalogue.BY_SEX)
            male, female = (catalogue.table(self._number(name + sex * by_sex)) for sex in "MF")
        except TableRefused as reason:
            raise CellError(f'table "{name}" cannot be used: {reason}. `returns tables` finds others.') from None
        return male, female

    def _number(self, name: str, what: str = "mortality table") -> int:
        numbers = catalogue.lookup(name)
        if len(numbers) > 1:
            raise CellError(f'several tables are called "{name}". Give the number: {", ".join(map(str, numbers))}.')
        if not numbers:
            known = [*self._names, *catalogue.NAMES, *catalogue.BY_SEX]
            raise CellError(f'no {what} "{name}". {suggestion(name, known, "`returns tables TEXT` finds one.")}')
        return numbers[0]

    def _own_table(self, name: str) -> tuple[MortalityTable, MortalityTable] | None:
        reader, key = self._reader, spelling(name)
        if key not in self._own:
            if name.casefold().endswith(_FILES):
                self._read_file(name)
            elif reader.has(sheet := replace(MORTALITY, name=name, synonyms=())) and not MORTALITY.is_called(name):
                self._own[key] = None
                with reader.gathering():
                    if grid := reader.grid(sheet):
                        self._add_one(grid, name)
            elif (sexed := _SEX.fullmatch(name)) and (both := self._own_table(sexed[1])) and both[0] is not both[1]:
                return both[bool(sexed[2])], both[bool(sexed[2])]
            else:
                return None
        if self._own[key] is None:
            raise AlreadyReported
        return self._own[key]

    def _read_file(self, name: str) -> None:
        reader = self._reader
        try:
            path = reader.book.beside(name)
            if path.suffix.casefold() in (".xml", ".xtbml"):
                table = xtbml.mortality_table(xtbml.parse(read_file(path)), name, f"file {path.name}")
                self._own[spelling(name)] = table, table
                return
            sheets = open_book(path, reader.options.encoding).sheets
            named = [each for each in sheets if MORTALITY.is_called(each)]
            named = named or [each for each in sheets if find_headings(sheets[each]())] or list(sheets)[:1]
            if len(named) > 1:
                message = f'the sheets {", ".join(named)} each hold a table. Name the one to use "{MORTALITY.name}".'
                raise InputError(Problem(message, path.name))
            grid = sheets[named[0]]()
        except InputError as error:
            raise CellError(str(error)) from None
        with reader.gathering():
            self._add_one(grid, name)

    def _is_listed(self, grid: Grid, *, or_empty: bool = False) -> bool:
        """Whether it has one row a rate, as the mortality sheet is declared, and not a published layout."""
        headings = find_header(grid, self._reader.with_own_headings(MORTALITY)).headings
        names = {each.column.name for each in headings if each.column}
        mapped = any(each.own for each in headings)
        return mapped or bool(names & {"table", "duration"} and names & {"q", "lx"}) or (or_empty and grid.height < 2)

    def _listed_rows(self, grid: Grid) -> Rows:
        raw = self._reader.raw_rows(grid, MORTALITY)
        unit = titled_unit(grid, find_header(grid, self._reader.with_own_headings(MORTALITY)).row)
        titled = unit != 1 and raw.scales.get("q") == 1
        rows = self._reader.parse(replace(raw, scales=raw.scales | {"q": unit}) if titled else raw, MORTALITY)
        if titled:
            check_titled_unit(rows, ["q"], unit)
        rows.spell_alike("table")
        return rows

    def _add_one(self, grid: Grid, name: str) -> None:
        self._own[spelling(name)] = None
        if self._is_listed(grid):
            rows = self._listed_rows(grid)
            if not len(rows) or rows["table"].nunique() > 1:
                rows.problem(None, "table", f'this must hold one table. Put several on a sheet "{MORTALITY.name}".')
            else:
                rows.frame["table"] = name
                self._add(rows, name)
        elif by_sex := published_rates(grid, self._reader):
            self._names.append(name)
            self._build(name, by_sex, Problem("", grid.file, grid.sheet))

    def _add(self, rows: Rows, unnamed: str) -> None:
        rows.frame["table"] = rows["table"].fillna(unnamed)
        given = rows.filled["q"] | rows.filled["lx"]
        last_age = rows["age"].where(given).groupby(rows["table"]).transform("max")
        trailing = ~given & (rows["age"] > last_age).to_numpy()
        rows.require((~rows.filled["lx"] | rows.filled["duration"]) & ~trailing, "q", "Give a rate for every age.")
        rows.reject(rows.filled["lx"] & ~rows.filled["q"] & rows.filled["q"].any(), "lx", "give q in every row, or lx.")
        rows.reject_repeats("age", "table", "duration")
        for name, rates in rows.frame[~trailing].groupby("table", sort=False):
            self._names.append(str(name))
            self._own[spelling(name)] = None
            figure = "q" if rates["q"].notna().any() else "lx"
            if rates[["age", figure]].isna().any(axis=None):
                continue
            by_age = rates.set_index(rates["age"].astype(int))
            is_select = by_age["duration"].notna()
            ultimate = dict(zip(by_age.index[~is_select], by_age[figure][~is_select], strict=True))
            select = {
                (int(age), int(year)): q for age, year, q in by_age.loc[is_select, ["age", "duration", "q"]].values
            }
            unisex = Rates(figure == "lx", ultimate, {} if figure == "lx" else select)
            self._build(str(name), {"": unisex}, rows.locate(rates.index[0], "age"))

    def _build(self, name: str, by_sex: dict[str, Rates], place: Problem) -> None:
        source = " ".join(filter(None, ["own table in", place.file, place.sheet and f"(sheet {place.sheet})"]))
        tables = {}
        for sex, rates in by_sex.items():
            title = f"{name} {sex}" if len(by_sex) > 1 else name
            build = xtbml.table_of_survivors if rates.survivors else xtbml.build_table
            try:
                tables[sex] = build(title, source, rates.ultimate, rates.select)
            except TableRefused as reason:
                message = f'table "{title}" cannot be used: {reason}. Correct its rows.'
                self._reader.findings.problems.append(replace(place, message=message))
                return
        only = next(iter(tables.values()))
        self._own[spelling(name)] = tables.get("M", only), tables.get("F", only)

    def improvement(self, typed: str, base_year: float) -> Improvement:
        """A flat yearly rate, or a published scale by name or number."""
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
            return Improvement(str(number), xtbml.improvement_scale(catalogue.document(number)), base_year)
        except TableRefused as reason:
            raise CellError(f'table "{typed}" cannot be used for improvement: {reason}.') from None
