"""An input as named sheets: a workbook, a folder of files, one file, or DataFrames."""

import hashlib
import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path, PureWindowsPath
from typing import Protocol, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from returns.errors import InputError, Problem, suggestion
from returns.loaders.files import confinement, limits
from returns.loaders.files.grid import Grid, frame_grid
from returns.loaders.files.packed import PackedFiles
from returns.loaders.files.text_files import text_grid
from returns.loaders.files.workbooks import OLE_MARK, ZIP_MARK, Workbook

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]

KEPT_MAPPING = "elsewhere/mapping"
_SHEET_FILES = (".csv", ".tsv", ".parquet")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


class _Cached(Protocol):
    def __call__(self) -> Grid: ...

    def cache_clear(self) -> None: ...


@dataclass(frozen=True)
class Book:
    name: str
    sheets: dict[str, _Cached]
    folder: Path = field(default_factory=Path)
    hashes: dict[str, str] = field(default_factory=dict)
    """SHA-256 of each file or DataFrame, entered as it is read."""
    contents: PackedFiles = field(default_factory=PackedFiles)
    """The same inputs as files, for a run that keeps a copy."""
    passed_over: list[Path] = field(default_factory=list)
    """A folder's workbooks and .txt files, which are not read as sheets."""
    paths: list[Path] = field(default_factory=list)
    """The files that were read, which a run must never replace."""
    is_one_file: bool = False

    def forget_cells(self) -> None:
        """Once they are parsed, a large sheet's cells only take up memory."""
        for grid in self.sheets.values():
            grid.cache_clear()

    def record(self, name: str, content: bytes) -> None:
        self.hashes[name], self.contents[name] = hashlib.sha256(content).hexdigest(), content

    def beside(self, typed: str) -> Path:
        """A further file that the input names, which is recorded. It is sought by the input, then from here."""
        name = kept_name(typed)
        places = (self.folder / name, self.folder / typed.replace("\\", "/"), Path(typed))
        path = confinement.file_named(typed, places[0]) or next(
            (place for place in places if place.is_file()), places[1]
        )
        self.record(name, self.read(path))
        return path

    def read(self, path: Path) -> bytes:
        content = read_file(path)
        self.paths.append(path.resolve())
        return content

    def keep_mapping(self, mapping: "Book") -> None:
        """One given as an option is kept apart, so that it is not taken for one of the input's own sheets."""
        self.paths.extend(mapping.paths)
        for name, content in mapping.contents.items():
            self.record(f"{KEPT_MAPPING}/{name}", content)


def kept_name(typed: str) -> str:
    """Where a run keeps a further file: under its relative path or, if that leads outside, in a folder of its own."""
    path = PureWindowsPath(typed)  # This kind of path takes either slash.
    if path.anchor or ".." in path.parts:
        return f"elsewhere/{hashlib.sha256(typed.encode()).hexdigest()[:8]}/{path.name}"
    return path.as_posix()


def open_book(source: Source, encoding: str | None = None) -> Book:
    if isinstance(source, pd.DataFrame):
        source = {"DataFrame": source}
    if isinstance(source, Mapping):
        book = Book("DataFrames", {})
        book.sheets.update({name: cache(partial(_frame, book, name, frame)) for name, frame in source.items()})
        return book
    path = Path(source)
    if path.is_dir():
        return _folder(path, encoding)
    book = Book(path.name, {}, path.parent, is_one_file=True)
    content = book.read(path)
    book.record(path.name, content)
    if content.startswith((ZIP_MARK, OLE_MARK)):
        workbook = Workbook(content, path.name)
        book.sheets.update({name: cache(partial(workbook.grid, name)) for name in workbook.sheet_names})
    elif path.suffix.lower() in _WORKBOOKS:
        message = "this is not a workbook, whatever its name says. Save it from Excel or, if it is text, name it .csv."
        raise InputError(Problem(message, path.name))
    else:
        book.sheets[path.stem] = cache(partial(_file_grid, content, path.name, encoding))
    return book


def read_file(path: Path) -> bytes:
    confinement.check(path)
    try:
        limits.check_size(path.stat().st_size, path.name)
        content = path.read_bytes()
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob("*")]
        advice = suggestion(path.name, beside, "Check the path.")
        raise InputError(Problem(f"there is no such file or folder. {advice}", str(path))) from None
    except OSError as error:
        raise InputError(Problem(f"this cannot be read ({error.strerror}).", str(path))) from None
    if not content:
        raise InputError(Problem("this file is empty. Save or copy it again.", path.name))
    return content


def _folder(folder: Path, encoding: str | None) -> Book:
    book = Book(folder.resolve().name, {}, folder)

    def grid(path: Path) -> Grid:
        content = read_file(path)
        book.record(path.name, content)
        return _file_grid(content, f"{book.name}/{path.name}", encoding)

    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _SHEET_FILES and not path.name.startswith((".", "~")):
            if path.stem in book.sheets:
                raise InputError(Problem(f"two files are named {path.stem}. Keep one.", book.name))
            book.sheets[path.stem] = cache(partial(grid, path))
            book.paths.append(path.resolve())
        elif path.suffix.lower() in (*_WORKBOOKS, ".txt") and not path.name.startswith((".", "~")):
            book.passed_over.append(path)
    if not book.sheets:
        raise InputError(Problem("this folder has no CSV or Parquet files. Name the workbook itself.", str(folder)))
    return book


def _file_grid(content: bytes, file: str, encoding: str | None) -> Grid:
    if content.startswith((ZIP_MARK, OLE_MARK)):
        raise InputError(Problem("this is a workbook or an archive, whatever its name says. Save it as CSV.", file))
    if content.startswith(b"%PDF-"):
        raise InputError(Problem("this is a PDF, whatever its name says. Give a workbook or a CSV file.", file))
    if not content.startswith(b"PAR1"):
        return text_grid(content, file, encoding)
    try:
        about = pyarrow.parquet.read_metadata(io.BytesIO(content))
        limits.check_shape(about.num_rows, about.num_columns, file)
        limits.check_unpacked_size(sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)), file)
        return frame_grid(pd.read_parquet(io.BytesIO(content)), file)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, pa.ArrowException):
        raise InputError(Problem("this Parquet file is damaged, or is not a plain table.", file)) from None


def _frame(book: Book, name: str, frame: pd.DataFrame) -> Grid:
    limits.check_shape(*frame.shape, name)
    labelled = any(level is not None for level in frame.index.names)
    flat = frame.reset_index(allow_duplicates=True) if labelled else frame.reset_index(drop=True)
    # Spaces keep apart two columns of one name.
    kept = pd.DataFrame({f"{label}{' ' * n}": _storable(column) for n, (label, column) in enumerate(flat.items())})
    book.record(re.sub(r"[^\w -]", " ", name) + ".parquet", kept.to_parquet())
    return frame_grid(frame, name)


def _storable(column: pd.Series) -> pd.Series:
    """Parquet cannot hold a column of mixed types, or every type that pandas has, so those are kept as text."""
    if isinstance(column.dtype, pd.StringDtype) or (
        isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufM"
    ):
        return column
    return column.astype(object).map(str, na_action="ignore").astype("str")
