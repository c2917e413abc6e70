"""A run's files, and its manifest."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from returns import currency, progress
from returns.errors import InputError, Problem
from returns.reports import excel, html
from returns.reports.csv_tables import write_csv
from returns.reports.glossary import with_terms_explained
from returns.reports.report import Report, Source
from returns.reports.staging import KEPT_INPUTS, MANIFEST, PROGRAM, recover, replace_run
from returns.reports.styles import Style
from returns.reports.trace import Figure, trace

FORMAT_VERSION = 1
FORMATS = ("html", "pdf", "xlsx", "csv")
TRACE = "trace.json"


def chosen_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    names = [name.strip().lower() for name in (formats.split(",") if isinstance(formats, str) else formats)]
    if not names or set(names) - set(FORMATS):
        raise InputError(f"--format: give one or more of {','.join(FORMATS)}.")
    return tuple(name for name in FORMATS if name in names)


def write_run(
    report: Report, folder: Path, formats: Sequence[str], read: Iterable[Path] = ()
) -> tuple[Report, list[Path]]:
    """The report as it was written, with any warning that writing added, and the paths. `read` are never replaced."""
    if "pdf" in formats and not html.can_write_pdf():
        report = replace(report, warnings=[*report.warnings, html.NO_PANGO])
        formats = [name for name in formats if name != "pdf"]
    with currency.shown_in(report.currency):
        names = replace_run(folder, partial(_write_files, report, formats), read)
    return report, [folder / name for name in names]


def _write_files(report: Report, formats: Sequence[str], folder: Path) -> dict[str, object]:
    """Returns the manifest."""
    (folder / "tables").mkdir(parents=True)
    names = [f"report.{each}" for each in formats if each != "csv"]
    report = with_terms_explained(report)
    pages = html.Pages(report)
    writers: dict[str, Callable[[], bytes]] = {
        "report.html": lambda: pages.html().encode(),
        "report.pdf": pages.pdf,
        "report.xlsx": lambda: excel.workbook(report),
    }
    for name in names:
        progress.report(f"Writing {name}")
        (folder / name).write_bytes(writers[name]())
    for name, table in report.tables.items():
        pointed_to = "xlsx" in formats and name in report.listings and len(table) > excel.MOST_LISTED
        if "csv" in formats or pointed_to or name in report.carried_forward:
            names.append(f"tables/{name}.csv")
            progress.report(f"Writing {names[-1]}")
            write_csv(table, folder / names[-1])
    for name, content in report.kept_inputs.items():
        names.append(f"{KEPT_INPUTS}/{name}")
        (folder / names[-1]).parent.mkdir(parents=True, exist_ok=True)
        (folder / names[-1]).write_bytes(content)
    if figures := {**trace(report), **report.traced}:
        names.append(TRACE)
        (folder / TRACE).write_text(json.dumps({name: _saved(each) for name, each in figures.items()}), "utf-8")
    return {name: _jsonable(value) for name, value in _manifest(report, names).items()}


def _saved(figure: Figure) -> dict[str, object]:
    return vars(figure) | {"sources": _saved_sources(figure.sources)}


def _saved_sources(sources: Iterable[Source]) -> list[tuple[object, ...]]:
    return [(*each[:-1], _saved_sources(each.parts)) if each.parts else each[:-1] for each in sources]


def _read_sources(saved: Iterable[list[Any]]) -> tuple[Source, ...]:
    return tuple(Source(label, value, origin, _read_sources(*parts or [[]])) for label, value, origin, *parts in saved)


def _manifest(report: Report, files: list[str]) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        "program": PROGRAM,
        "program_version": version(PROGRAM),
        "command": report.command,
        "currency": report.currency,
        "inputs": dict(sorted(report.inputs.items())),
        "input_file": report.input_file,
        "assumptions": report.assumptions,
        "headlines": {headline.label: headline.value for headline in report.headlines},
        "findings": {name: said for name, said in vars(report.findings).items() if name != "chart"},
        "warnings": report.warnings,
        "checks": [asdict(check) | {"passed": check.passed} for check in report.checks],
        "files": files,
    }


def _jsonable(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): _jsonable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(each) for each in value]
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, bool | int) else str(value)


@dataclass(frozen=True)
class SavedRun:
    folder: Path
    manifest: dict[str, Any]
    figures: dict[str, Figure]

    @property
    def currency(self) -> str:
        return str(self.manifest.get("currency", currency.POUNDS))

    @property
    def kept_files(self) -> list[Path]:
        return [self.folder / name for name in self.manifest["files"] if name.startswith(f"{KEPT_INPUTS}/")]

    @property
    def kept_input(self) -> Path | None:
        """The run's own copy of its workbook, or of its folder of files."""
        if not (kept := self.kept_files):
            return None
        if "input_file" in self.manifest:
            return self.folder / KEPT_INPUTS / str(self.manifest["input_file"])
        return kept[0].parent if kept[0].suffix.lower() in (".csv", ".tsv", ".parquet") else kept[0]


def read_run(folder: Path) -> SavedRun:
    folder = folder.parent if folder.name == MANIFEST else folder
    try:
        if not (folder / MANIFEST).exists():
            recover(folder)
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(Problem("this run was saved by a later release. Upgrade life-returns.", str(folder)))
        saved = json.loads((folder / TRACE).read_text("utf-8")) if TRACE in manifest["files"] else {}
        figures = {
            name: Figure(**each | {"style": Style(each["style"]), "sources": _read_sources(each["sources"])})
            for name, each in saved.items()
        }
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        message = (
            f"this is not a whole run: its {MANIFEST} or {TRACE} cannot be read. Give the folder that --out named."
        )
        raise InputError(Problem(message, str(folder))) from None
    return SavedRun(folder, manifest, figures)
