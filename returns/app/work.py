"""What the tasks do: calls of the API, which may read nothing outside the input's own folder."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

import returns
from returns import progress
from returns.app.catalogue import READING
from returns.app.inputs import SHEET_FILES, TOGETHER, WORKBOOKS, Input
from returns.loaders.files.confinement import confined_to
from returns.reports.run_folder import read_run

Records = list[dict[str, Any]]


def _records(frame: pd.DataFrame) -> Records:
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return [{str(name): value for name, value in row.items()} for row in rows]


def _reading(given: Input) -> dict[str, Any]:
    return {name: given.settings.get(name) for name in READING} | {"mapping": given.mapping}


def _described(given: Input, source: str) -> dict[str, Records]:
    """Empty if the file cannot be opened, of which the check will say more."""
    with suppress(returns.InputError), confined_to(given.folder):
        tables = returns.describe(given.path_of(source), **_reading(given))
        return {name: _records(table) for name, table in tables.items()}
    return {}


def _likeliest_source(given: Input) -> str:
    """Among a curve, a table and an office, the office is the one with which most can be done."""

    @cache
    def likeness(source: str) -> tuple[int, int, bool, bool]:
        tables = _described(given, source)
        jobs = sum(each["allowed"] for each in tables.get("jobs", ()))
        columns = sum(bool(each["means"] or each["suggested"]) for each in tables.get("columns", ()))
        return jobs, columns, source == TOGETHER and jobs > 0, source.lower().endswith(WORKBOOKS)

    sources = given.sources
    if TOGETHER in sources and likeness(TOGETHER)[0]:
        sources = [each for each in sources if not each.lower().endswith(SHEET_FILES)]
    return max(sources, key=likeness) if len(sources) > 1 else sources[0]


def check(given: Input, mark: Path | None = None) -> tuple[str, Records]:
    source = given.source or _likeliest_source(given)
    with confined_to(given.folder):
        found = returns.check(given.path_of(source), date=given.settings.get("date"), mark=mark, **_reading(given))
    return source, _records(found)


def check_and_describe(given: Input) -> tuple[str, dict[str, Records]]:
    if not given.sources:
        raise returns.InputError("This input's files have gone. Delete it, and drop them in again.")
    progress.report("Checking every cell")
    source, problems = check(given)
    progress.report("Finding what can be done with it")
    return source, _described(given, source) | {"problems": problems}


def run(given: Input, job: str, options: dict[str, Any], out: Path) -> dict[str, Any]:
    reading = _reading(given)
    if job == "mix":
        del reading["date_order"]  # Its sheets have no dates.
    with confined_to(given.folder):
        result: returns.Result = getattr(returns, job)(given.path_of(given.source), out=out, **options, **reading)
    files = [path.relative_to(out).as_posix() for path in result.paths]
    return {"passed": result.passed, "verdict": result.verdict, "attention": result.attention, "files": files}


def compare(before: Path, after: Path) -> Records:
    with confined_to(before.parent):
        return _records(returns.diff(before, after))


def follow_on(make: Callable[[Path, Path, Path], object], run_folder: Path, path: Path) -> None:
    """From the run's own copy of its input, since the one on the page may have changed since."""
    if (kept := read_run(run_folder).kept_input) is None:
        raise returns.InputError("This run keeps no copy of its input.")
    with confined_to(run_folder):
        make(kept, run_folder, path)
