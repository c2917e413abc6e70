"""`next-year`: next year's workbook, from this year's input and its runs."""

import io
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from returns import currency
from returns.errors import InputError, Problem
from returns.jobs.ifrs17.report import ifrs17_report
from returns.jobs.parts.restated import WATCHED, cell_of
from returns.jobs.prepare.report import return_report
from returns.jobs.profit.report import profit_report
from returns.jobs.starters import refuse_what_is_there, write_input
from returns.loaders.files.books import KEPT_MAPPING, Book, Source, open_book, read_file
from returns.loaders.ifrs17.load import is_ready_made
from returns.loaders.ifrs17.office import states_ifrs17
from returns.loaders.next_year import groups, workbook
from returns.loaders.next_year.rolling import NextYear
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.solvency.load import SolvencyOptions
from returns.loaders.starters import AFRESH
from returns.reports.form_layouts import regime
from returns.reports.report import Report
from returns.reports.run_folder import SavedRun, read_run
from returns.reports.staging import MANIFEST
from returns.reports.trace import Figure, trace
from returns.resources import REGIME

_OF_AN_OFFICE = ("prepare", "profit", "solvency", "ifrs17", "value", "project", "estate")
_ACCOUNTS = ("II.", "III.")
_DEFERRED_GAINS = "P3.24.1"


def write_next_year(source: Source, run: Path, path: Path, given: ReadOptions) -> pd.DataFrame:
    """Returns what is left to do, by sheet."""
    refuse_what_is_there(path)
    runs = _runs_of(source, run, given)
    options = _as_the_run_read(next(iter(runs.values())), given)
    reader = Reader(source, options)
    figures = _Figures(runs, lambda: Reader(source, options))
    year = groups.of_ready_made(figures.closing_tables()) if is_ready_made(reader) else _of_an_office(reader, figures)
    to_do = [*workbook.tasks(year), *(("Note", note) for note in (*figures.notes, *_notes(reader, runs)))]
    write_input(path, workbook.contents(year, to_do))
    return pd.DataFrame(to_do, columns=["sheet", "to_do"])


def _of_an_office(reader: Reader, figures: "_Figures") -> NextYear:
    has_groups = "ifrs17" in figures.runs or states_ifrs17(reader)
    year = workbook.rolled_forward(reader, has_groups=has_groups)
    if has_groups:
        groups.carry_forward(year, figures.closing_tables())
    _add_comparatives(year, figures)
    if "solvency" in figures.runs:
        _follow_solvency_options(year, figures.runs["solvency"])
    elif "ifrs17" in figures.runs and figures.runs["ifrs17"].manifest["assumptions"]["curve_is_an_option"]:
        _ask_for_opening_curve(year)
    year.drop_old_scales()
    return year


def _runs_of(source: Source, folder: Path, options: ReadOptions) -> dict[str, SavedRun]:
    """By command. `folder` is one run, or holds several."""
    inner = sorted(each.parent for each in folder.glob(f"*/{MANIFEST}")) if not (folder / MANIFEST).exists() else []
    book = open_book(source, options.encoding)
    if not book.is_one_file:
        for grid in book.sheets.values():
            grid()  # Its digest is taken as it is read.
    runs: dict[str, SavedRun] = {}
    for run in map(read_run, inner or [folder]):
        command, digests = run.manifest["command"], run.manifest["inputs"]
        if command in _OF_AN_OFFICE and _were_read(book, digests):
            if command in runs:
                raise InputError(Problem(f"this has two runs of `{command}` on this input. Name one.", str(folder)))
            runs[command] = run
    if not runs:
        remedy = "Run `prepare`, `solvency` or `ifrs17` on it again, or give the input that was used."
        raise InputError(Problem(f"no run here was made from {book.name} as it now is. {remedy}", str(folder)))
    return runs


def _were_read(book: Book, digests: Mapping[str, str]) -> bool:
    """A workbook may have been renamed since. Of a folder, a run reads only the files that it needs."""
    if book.is_one_file:
        return book.hashes[book.name] in digests.values()
    shared = book.hashes.keys() & digests.keys()
    return bool(shared) and all(book.hashes[name] == digests[name] for name in shared)


def _as_the_run_read(run: SavedRun, given: ReadOptions) -> ReadOptions:
    mapping = given.mapping
    if mapping is None:
        mapping = next((path for path in run.kept_files if path.parent.match(KEPT_MAPPING)), None)
    return ReadOptions(**run.manifest["assumptions"].get("options", {}) | given.as_saved(), mapping=mapping)


@dataclass
class _Figures:
    """From the run that was given, or else worked out now."""

    runs: Mapping[str, SavedRun]
    reader: Callable[[], Reader]
    notes: list[str] = field(default_factory=list)
    headlines_afresh: dict[str, Mapping[str, object]] = field(default_factory=dict)

    def watched(self) -> Iterator[tuple[str, str, object]]:
        """The cell, caption and value of each headline that next year's reports work out again."""
        found = self.headlines_afresh | {command: run.manifest["headlines"] for command, run in self.runs.items()}
        for command, labels in WATCHED.items():
            for label in (each for each in labels if each in found.get(command, ())):
                yield cell_of(command, label), label, found[command][label]

    def of_forms(self, command: str, job: Callable[[Reader], Report]) -> Mapping[str, Figure]:
        if command in self.runs:
            return self.runs[command].figures
        try:
            report = self.afresh(command, job)
        except InputError as error:
            self.notes.append(
                f"The comparatives of `{command}` were left out, since it cannot run: {error.problems[0]}"
            )
            return {}
        return trace(report)

    def closing_tables(self) -> dict[str, pd.DataFrame]:
        """Those of IFRS 17, by the sheet that each becomes."""
        if run := self.runs.get("ifrs17"):
            paths = (run.folder / name for name in run.manifest["files"] if name.startswith("tables/closing_"))
            tables = {path.stem: _saved_table(path) for path in paths}
        else:
            report = self.afresh("ifrs17", lambda reader: ifrs17_report(reader, SolvencyOptions()))
            tables = {name: report.tables[name] for name in report.carried_forward}
        return {name.removeprefix("closing_"): table for name, table in tables.items()}

    def afresh(self, command: str, job: Callable[[Reader], Report]) -> Report:
        with currency.shown_in():
            report = job(self.reader())
        self.headlines_afresh[command] = {each.label: each.value for each in report.headlines}
        failed = f" {report.verdict}" if report.failures else ""
        self.notes.append(f"No run of `{command}` was given, so its figures were worked out afresh.{failed}")
        return report


def _saved_table(path: Path) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(read_file(path)), dtype=str, keep_default_na=False)


def _add_comparatives(year: NextYear, figures: _Figures) -> None:
    if "ledger" not in year.frames:
        return
    stated = dict(_with_comparatives(figures.of_forms("prepare", return_report)))
    if "experience" in year.frames:
        profits = figures.of_forms("profit", profit_report)
        stated |= {cell: figure for cell, figure in profits.items() if cell.startswith(_ACCOUNTS) and cell[-2:] == ".1"}
        year.state(
            "profit", opening_deferred_gains=profits[_DEFERRED_GAINS].value if _DEFERRED_GAINS in profits else None
        )
        if "profit" in figures.runs:
            year.state("profit", method=figures.runs["profit"].manifest["assumptions"]["profit"]["method"])
    if rows := [*((cell, figure.caption, figure.value) for cell, figure in stated.items()), *figures.watched()]:
        year.frames["last_return"] = pd.DataFrame(rows, columns=["cell", "caption", "value"])


def _with_comparatives(figures: Mapping[str, Figure]) -> Iterator[tuple[str, Figure]]:
    """The figures that next year's forms show again."""
    shown = {(form.number, str(column.last_year)) for form in regime(REGIME).forms for column in form.columns}
    for cell, figure in figures.items():
        form, _, column = cell.split(".")
        if (form.rstrip("abcdefghijklmnopqrstuvwxyz"), column) in shown:
            yield cell, figure


def _follow_solvency_options(year: NextYear, run: SavedRun) -> None:
    """What the run was given as an option is not in the input."""
    assumptions = run.manifest["assumptions"]
    adjustment = assumptions["solvency"]["volatility_adjustment"]
    year.state("solvency", regime=assumptions["regime"])
    if adjustment and year.setting("solvency", "volatility_adjustment") != "published":
        year.state("solvency", volatility_adjustment=AFRESH)
    curves = run.folder / "tables" / "curves.csv"
    if not assumptions.get("curve_is_an_option"):
        is_published = year.setting("solvency", "opening_volatility_adjustment") == "published"
        if not (is_published and adjustment):
            year.state("solvency", opening_volatility_adjustment=adjustment)
    elif curves.exists():
        rates = pd.read_csv(curves, float_precision="round_trip").rename(columns={"basic": "rate"})
        year.drop_opening_curve()
        year.frames["opening_curve"] = rates[["maturity", "rate", "with_va"]].astype(float).assign(date=year.date)
        year.state("solvency", opening_curve=None, opening_volatility_adjustment="published" if adjustment else 0.0)
    else:
        year.state("solvency", opening_volatility_adjustment=adjustment)
        _ask_for_opening_curve(year)


def _ask_for_opening_curve(year: NextYear) -> None:
    """A run keeps no copy of the file that --curve named."""
    year.drop_opening_curve()
    year.state("solvency", opening_curve=AFRESH)


def _notes(reader: Reader, runs: Mapping[str, SavedRun]) -> Iterator[str]:
    for command, run in runs.items():
        if failed := sum(not check["passed"] for check in run.manifest["checks"]):
            yield f"The run of `{command}` failed {failed} of its checks, so the opening figures may be wrong."
    inputs = {name: digest for run in runs.values() for name, digest in run.manifest["inputs"].items()}
    if files := workbook.files_beside(reader, inputs):
        yield f"This year's runs also read {', '.join(files)}. Keep any that the workbook names beside it."
