"""One function a command. Each takes a path or DataFrames, and writes files only if given `out`.

Each imports its own job, so that no command waits for the others to load.
"""

import datetime as dt
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeAlias, TypedDict, TypeVar, Unpack, cast

import pandas as pd

from returns import currency
from returns.checks import Check
from returns.errors import InputError
from returns.loaders.files.books import Source
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.reports.report import Report
from returns.reports.run_folder import FORMATS, chosen_formats, read_run, write_run
from returns.workers import cluster

Folder: TypeAlias = str | os.PathLike[str]
Formats: TypeAlias = str | Iterable[str]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Result(Mapping[str, pd.DataFrame]):
    """A run's tables by name, as in `result["schedule4"]`, with its checks and warnings.

    `verdict` counts the checks in a sentence. `attention` is bad news that no failed check gives.
    """

    def __init__(self, report: Report, paths: Sequence[Path] = ()) -> None:
        self._report = report
        self.paths = list(paths)
        self.headlines = {headline.label: headline.value for headline in report.headlines}
        self.checks: list[Check] = list(report.checks)
        self.warnings = list(report.warnings)
        self.passed = not report.failures
        self.verdict = report.verdict
        self.attention = list(report.findings.attention)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._report.tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._report.tables)

    def __len__(self) -> int:
        return len(self._report.tables)

    def __repr__(self) -> str:
        return f"<Result of {self._report.command}: tables {', '.join(self)}. {self._report.verdict}>"


class Reading(TypedDict, total=False):
    """The keywords of every function that reads files."""

    date_order: str | None
    decimal: str | None
    encoding: str | None
    currency: str | None
    mapping: Source | None


def _reads_files(without: str = "") -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Spell out `**reading` in the function's signature, so that help() lists its keywords and no other is taken."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        declared = inspect.signature(function)
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in Reading.__annotations__.items()
            if name != without
        ]
        signature = declared.replace(parameters=[*list(declared.parameters.values())[:-1], *keywords])

        @wraps(function)
        def call(*arguments: Arguments.args, **given: Arguments.kwargs) -> Returned:
            signature.bind(*arguments, **given)
            return function(*arguments, **given)

        call.__signature__ = signature  # type: ignore[attr-defined]
        return call

    return decorate


def _run(build: Callable[[], Report], out: Folder | None, formats: Formats, read: Iterable[Path] = ()) -> Result:
    chosen = chosen_formats(formats)
    with currency.shown_in():
        report = build()
    return Result(report) if out is None else Result(*write_run(report, Path(out), chosen, read))


def _run_on(
    source: Source,
    reading: Reading,
    job: Callable[[Reader], Report],
    out: Folder | None,
    formats: Formats,
    scheduler: str | None = None,
    listing: bool = True,
) -> Result:
    options, read = ReadOptions(**reading), list[Path]()

    def build() -> Report:
        with cluster(scheduler):
            report = job(reader := Reader(source, options))
        read.extend(reader.book.paths)
        listings = [name for name in report.listings if listing or name not in report.policy_listings]
        return replace(report, listings=listings, input_file=reader.book.name if reader.book.is_one_file else "")

    return _run(build, out, formats, read)


@_reads_files()
def prepare(
    office: Source,
    *,
    bands: bool = False,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """The annual return: tables `forms`, `schedule4`, `schedule5`, `reinsurance` and `policies`, among others."""
    from returns.jobs.prepare.report import return_report

    return _run_on(office, reading, lambda reader: return_report(reader, bands), out, formats, scheduler, listing)


@_reads_files()
def solvency(
    office: Source,
    *,
    regime: str | None = None,
    curve: Source | None = None,
    curve_name: str | None = None,
    volatility_adjustment: float | str | None = None,
    date: dt.date | str | None = None,
    scenarios: int | str | None = None,
    seed: int | str | None = None,
    scenario_file: Source | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Solvency II or Solvency UK: tables `policies`, `classes`, `scr`, `curves` and `templates`, among others."""
    from returns.jobs.solvency.report import solvency_report
    from returns.loaders.solvency.load import SolvencyOptions

    options = SolvencyOptions(regime, curve, curve_name, date, scenarios, seed, scenario_file, volatility_adjustment)
    return _run_on(office, reading, lambda reader: solvency_report(reader, options), out, formats, scheduler, listing)


@_reads_files()
def review(
    published: Source | Sequence[Source],
    *,
    insurer: str | None = None,
    date: dt.date | str | None = None,
    unit: float | str | None = None,
    regime: str | None = None,
    to: dt.date | str | None = None,
    equities: float | str | None = None,
    property: float | str | None = None,
    interest: float | str | None = None,
    spreads: float | str | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    **reading: Unpack[Reading],
) -> Result:
    """Insurers' published templates, in any number of files: tables `templates` and `recomputed`, among others."""
    from returns.jobs.review.report import review_report
    from returns.loaders.review.load import ReviewOptions

    sources = list(published) if isinstance(published, list | tuple) else [cast(Source, published)]
    options = ReviewOptions(insurer, date, unit, regime, to, equities, property, interest, spreads)
    read = list[Path]()
    return _run(lambda: review_report(sources, ReadOptions(**reading), options, read), out, formats, read)


@_reads_files()
def ifrs17(
    source: Source,
    *,
    curve: Source | None = None,
    curve_name: str | None = None,
    scenarios: int | str | None = None,
    seed: int | str | None = None,
    scenario_file: Source | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """IFRS 17, from an office or from cash flows by group: tables `groups` and `forms`, among others."""
    from returns.jobs.ifrs17.report import ifrs17_report
    from returns.loaders.solvency.load import SolvencyOptions

    options = SolvencyOptions(
        curve=curve, curve_name=curve_name, scenarios=scenarios, seed=seed, scenario_file=scenario_file
    )
    return _run_on(source, reading, lambda reader: ifrs17_report(reader, options), out, formats, scheduler, listing)


@_reads_files()
def value(
    policies: Source,
    *,
    interest: float | str | None = None,
    mortality: str | int | None = None,
    date: dt.date | str | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Each policy's value, from an office or a bare list: tables `policies` and `classes`."""
    from returns.jobs.value import value_report
    from returns.loaders.office.load import Overrides

    overrides = Overrides(interest, mortality, date)
    return _run_on(policies, reading, lambda reader: value_report(reader, overrides), out, formats, scheduler, listing)


@_reads_files()
def project(
    office: Source,
    *,
    policy: str | None = None,
    date: dt.date | str | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Tables `cash_flows`, `present_values` and `policies`; `profit_tests` of new business; `steps` of one policy."""
    from returns.jobs.project import project_report
    from returns.loaders.office.load import Overrides

    return _run_on(
        office,
        reading,
        lambda reader: project_report(reader, Overrides(date=date), policy),
        out,
        formats,
        scheduler,
        listing,
    )


@_reads_files()
def profit(
    office: Source,
    *,
    method: str | None = None,
    policy: str | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Profit on each method: table `profile` and, for the actual year, `profits`, `movement` and `forms`."""
    from returns.jobs.profit.report import profit_report

    return _run_on(office, reading, lambda reader: profit_report(reader, method, policy), out, formats, scheduler)


@_reads_files()
def estate(
    office: Source,
    *,
    growth: float | str | None = None,
    model_points: int | str | None = None,
    scenarios: int | str | None = None,
    seed: int | str | None = None,
    scenario_file: Source | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    listing: bool = True,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """The Estate: tables `position`, `subsidy`, `model_office` and `solvency`, among others."""
    from returns.jobs.estate import estate_report
    from returns.loaders.estate.load import EstateOptions

    plans = EstateOptions(growth, model_points, scenarios, seed, scenario_file)
    return _run_on(office, reading, lambda reader: estate_report(reader, plans), out, formats, scheduler, listing)


@_reads_files(without="date_order")
def mix(
    mutual: Source,
    *,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    **reading: Unpack[Reading],
) -> Result:
    """A mutual's mix of business: tables `office`, `margins`, `offsets`, `responses`, `implied_bonus` and `ratios`."""
    from returns.jobs.mix import mix_report

    return _run_on(mutual, reading, mix_report, out, formats)


def explain(run: Folder, cell: str | None = None, *, policy: str | None = None) -> dict[str, pd.DataFrame]:
    """Where a saved run's figure came from, as table `tree`; or one policy's value, as `facts` and `steps`."""
    from returns.jobs.explain import explain_cell, explain_policy

    if cell is not None and policy is None:
        return {"tree": explain_cell(read_run(Path(run)), cell)}
    if policy is not None and cell is None:
        return vars(explain_policy(read_run(Path(run)), policy))
    raise InputError("Give either a figure, as in 58.29, or --policy and its id.")


def diff(before: Folder, after: Folder) -> pd.DataFrame:
    """What changed between two saved runs: `kind`, `where`, `what`, `before`, `after` and `change`."""
    from returns.jobs.diff import compare_runs

    return compare_runs(read_run(Path(before)), read_run(Path(after)))


@_reads_files()
def next_year(source: Source, run: Folder, path: Folder, **reading: Unpack[Reading]) -> pd.DataFrame:
    """Write next year's input to a new `path`, and say by `sheet` what is left `to_do`. `run` may hold several runs."""
    from returns.jobs.next_year import write_next_year

    return write_next_year(source, Path(run), Path(path), ReadOptions(**reading))


@_reads_files()
def revalue(
    published: Source,
    *,
    interest: float | str | None = None,
    mortality: str | int | None = None,
    expenses: float | str | None = None,
    bonus_rate: float | str | None = None,
    out: Folder | None = None,
    formats: Formats = FORMATS,
    **reading: Unpack[Reading],
) -> Result:
    """An office's value from its published returns: tables `rollforward`, `totals`, `workings` and `back_tests`."""
    from returns.jobs.revalue import revaluation_report
    from returns.loaders.published.bases import BasisOptions

    basis = BasisOptions(interest, mortality, expenses, bonus_rate)
    return _run_on(published, reading, lambda reader: revaluation_report(reader, basis), out, formats)


def policy(*, out: Folder | None = None, formats: Formats = FORMATS, **settings: object) -> Result:
    """One policy: tables `premium` and `policy_values`. The settings are the command's flags, with underscores."""
    from returns.jobs.policy import policy_report

    return _run(lambda: policy_report(settings), out, formats)


def verify(*, out: Folder | None = None, formats: Formats = FORMATS) -> Result:
    """The published figures, recomputed: table `verify`."""
    from returns.jobs.verify import verify_report

    return _run(verify_report, out, formats)


@_reads_files()
def check(
    source: Source,
    *,
    interest: float | str | None = None,
    mortality: str | int | None = None,
    date: dt.date | str | None = None,
    mark: Folder | None = None,
    **reading: Unpack[Reading],
) -> pd.DataFrame:
    """Every problem in the input, one a row: `severity` (error or warning), `file`, `sheet`, `cell`, `message`.

    `mark` is a new file: a copy of an xlsx or xlsm workbook with those cells marked or, for other input, a list.
    """
    from returns.jobs.check import findings
    from returns.loaders.office.load import Overrides

    found = findings(source, Overrides(interest, mortality, date), ReadOptions(**reading))
    if mark is not None:
        from returns.jobs.marks import write_marked

        write_marked(source, found, Path(mark))
    return found


@_reads_files()
def describe(source: Source, **reading: Unpack[Reading]) -> dict[str, pd.DataFrame]:
    """What an input holds: the `jobs` that it allows, its `sheets`, and its policies' `columns` and `codes`."""
    from returns.jobs.describe import described

    return described(source, ReadOptions(**reading))


def init(name: str | None = None, path: Folder | None = None) -> pd.DataFrame:
    """Write a starter to `path`, and describe it. With no name, only list the starters."""
    from returns.jobs.starters import STARTERS, write_starter

    if name is not None:
        if path is None:
            raise InputError(f"Say where to write it, as in `returns init {name} {name}.xlsx`.")
        write_starter(name, Path(path))
    listed = [(each, starter.description) for each, starter in STARTERS.items() if name in (None, each)]
    return pd.DataFrame(listed, columns=["name", "description"])


def tables(text: str | None = None) -> pd.DataFrame:
    """The mortality tables that match a name, a number or some words."""
    from returns.jobs.tables import find_tables

    return find_tables(text)


def demo(out: Folder = "out/demo", *, formats: Formats = FORMATS) -> dict[str, Result]:
    """Run every job on the shipped examples, each into a folder of `out`, and write index.html there."""
    from returns.jobs import demo as demonstration

    formats, index = chosen_formats(formats), demonstration.index_path(Path(out))
    results = {name: _run(job, Path(out) / name, formats) for name, job in demonstration.JOBS.items()}
    demonstration.write_index(index, {name: (result._report, result.paths) for name, result in results.items()})
    return results
