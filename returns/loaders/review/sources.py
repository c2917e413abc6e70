"""Finding the files among a review's sources, and reading each by its kind."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from returns.errors import InputError, Problem
from returns.loaders.files.books import Source, read_file
from returns.loaders.review.entries import Entry
from returns.loaders.review.found import Found
from returns.loaders.review.laid_out import is_laid_out, read_workbook
from returns.loaders.review.long_table import TEMPLATES, is_long_table, read_long_table
from returns.loaders.review.moves import MOVE_SHEETS
from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.sheets.rows import Findings
from returns.model.filings import Code

_READ = (".csv", ".tsv", ".parquet", ".xlsx", ".xlsm", ".xls", ".ods", ".pdf")
_MANIFEST, _TABLE = "run.json", Path("tables", "templates.csv")


@dataclass
class Sources:
    options: ReadOptions
    findings: Findings = field(default_factory=Findings)
    entries: list[Entry] = field(default_factory=list)
    readers: list[tuple[Reader, list[Sheet]]] = field(default_factory=list)
    """Each with the sheets of templates that were read from it."""
    paths: list[Path] = field(default_factory=list)
    _folders: list[str] = field(default_factory=list)
    _pdfs: dict[str, bytes] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)

    def read(self, sources: Sequence[Source]) -> None:
        for source in sources:
            try:
                files = list(self._files(Path(source))) if isinstance(source, str | os.PathLike) else [source]
            except InputError as error:
                self.findings.problems += error.problems
                continue
            for file in files:
                try:
                    self._read_one(file, is_named=not isinstance(file, Path) or not Path(str(source)).is_dir())
                except InputError as error:
                    self.findings.problems += error.problems

    @property
    def kept(self) -> dict[str, bytes]:
        """Every input, under a name of its own."""
        books = zip(self._folders, (reader.book for reader, _ in self.readers), strict=True)
        return self._pdfs | {folder + name: each for folder, book in books for name, each in book.contents.items()}

    def _files(self, path: Path) -> Iterator[Path]:
        if not path.is_dir():
            yield path
        elif run := next((each for each in (path, path.resolve().parent) if _is_run(each, path)), None):
            if not (run / _TABLE).is_file():
                message = f"this run has no {_TABLE.as_posix()}. Give a run of `solvency` or `review` that wrote CSV."
                raise InputError(Problem(message, str(path)))
            yield run / _TABLE
        else:
            within = [each for each in sorted(path.iterdir()) if not each.name.startswith((".", "~"))]
            files = [each for each in within if each.is_file() and each.suffix.lower() in _READ]
            if not files:
                raise InputError(Problem("this folder has no tables, workbooks or PDF files of its own.", str(path)))
            message = "this was not read. Only a folder's own tables, workbooks and PDF files are."
            self.findings.warnings += [Problem(message, str(each)) for each in within if each not in files]
            yield from files

    def _read_one(self, source: Source, is_named: bool) -> None:
        """A file that is named must hold something of use. One in a folder is only warned of."""
        if not isinstance(source, Path):
            return self._read_book(Reader(source, self.options), self._folder_for("DataFrame"), is_named)
        if source.resolve() in self.paths:
            return None
        content, folder = read_file(source), self._folder_for(source.name)
        self.paths.append(source.resolve())
        if b"%PDF-" in content[:1024] or source.suffix.lower() == ".pdf":
            from returns.loaders.review.pdf import read_pdf

            name = folder + source.name
            self._pdfs[name] = content
            return self._add(read_pdf(content, name, self.options.decimal), name, is_named)
        before = len(self.entries)
        self._read_book(Reader(source, self.options), folder, is_named)
        if currency := _currency_of_run(source):
            self.entries[before:] = [replace(e, currency=e.currency or currency) for e in self.entries[before:]]
        return None

    def _read_book(self, reader: Reader, folder: str, is_named: bool) -> None:
        book, used = reader.book, list[Sheet]()
        self.readers.append((reader, used))
        self._folders.append(folder)
        self.paths += book.paths
        others = [reader.with_own_headings(each) for each in MOVE_SHEETS]
        grids = {name: grid() for name, grid in book.sheets.items() if not any(s.is_called(name) for s in others)}
        tables = [name for name, grid in grids.items() if is_long_table(reader, grid)]
        laid_out = [name for name, grid in grids.items() if name not in tables and is_laid_out(grid)]
        if not tables and not laid_out:
            # Reading it as the long table says which columns it lacks.
            tables = [name for name in grids if TEMPLATES.is_called(name) or (is_named and len(book.sheets) == 1)]
        for name in tables:
            self.entries += read_long_table(reader, grids[name], folder + grids[name].file)
        if laid_out:
            rest = replace(book, sheets={name: book.sheets[name] for name in grids if name not in tables})
            self._add(read_workbook(rest, self.options.decimal), folder + book.name, is_named)
        elif is_named and not tables and len(grids) == len(book.sheets):
            self._add(Found(), book.name, is_named)
        used += [Sheet(name, "", ()) for name in (grids if laid_out else tables)]

    def _add(self, found: Found, file: str, is_named: bool) -> None:
        self.findings.warnings += found.notes
        if not (found.figures or found.unread):
            message = "no templates were found here. They need their row and column codes, such as R0030 and C0010."
            (self.findings.problems if is_named else self.findings.warnings).append(Problem(message, file))
        place = Problem("", file)
        figures = [
            Entry(each.insurer, each.date, each.unit, each.code, each.value, each.origin, place, each.page,
                  each.decimals, each.currency)
            for each in found.figures
        ]  # fmt: skip
        self.entries += figures
        whose = {(each.insurer, each.date) for each in figures}
        insurer, date = next(iter(whose)) if len(whose) == 1 else (None, None)
        for lost in found.unread:
            code, problem = Code(lost.template or "", lost.row or "", lost.column or ""), lost.problem
            self.entries.append(
                Entry(lost.insurer or insurer, lost.date or date, None, code, None, problem.place, place, lost.page,
                      why_unread=problem.message)
            )  # fmt: skip

    def _folder_for(self, name: str) -> str:
        """Several runs each have a templates.csv, so the second is kept as 2/templates.csv."""
        count = len(self._names) + 2
        folder = next(
            f for f in ("", *(f"{n}/" for n in range(2, count + 1))) if (f + name).casefold() not in self._names
        )
        self._names.add((folder + name).casefold())
        return folder


def digests(kept: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in kept.items()}


def _is_run(folder: Path, given: Path) -> bool:
    return (folder / _MANIFEST).is_file() and (folder == given or given.resolve().name == _TABLE.parent.name)


def _currency_of_run(table: Path) -> str | None:
    """The table that `solvency` writes does not give its currency, but the run beside it does."""
    table = table.resolve()
    if not table.match(_TABLE.as_posix()) or not (path := table.parents[1] / _MANIFEST).is_file():
        return None
    try:
        manifest = json.loads(read_file(path))
        return str(manifest["currency"]) if manifest["command"] == "solvency" else None
    except (ValueError, KeyError, TypeError):
        return None
