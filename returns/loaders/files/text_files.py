"""CSV files, in whatever encoding and with whatever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from returns.errors import InputError, Problem
from returns.loaders.files import limits
from returns.loaders.files.grid import Cells, Grid

_DELIMITERS = ";\t|,"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BATCH = 10_000
_LARGE = 100_000
"""Bytes."""


def text_grid(content: bytes, file: str, encoding: str | None) -> Grid:
    limits.check_shape(content.count(b"\n") or content.count(b"\r"), 1, file)
    encoding, notes = _encoding(content, file, encoding)

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content.rstrip(b"\x1a")), encoding, newline="")

    delimiter = _delimiter(list(islice(lines(), 60)))
    records = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        plain = _plain_columns(content, delimiter, file) if encoding.startswith("utf-8") else None
        columns, widths = plain or _columns(records, file)
    except csv.Error as error:
        message = f"a quotation mark at or before line {records.line_num} is not matched ({error}). Mend or remove it."
        raise InputError(Problem(message, file)) from None
    ends_mid_line = not content.rstrip(b"\x1a\0").endswith((b"\n", b"\r"))
    if ends_mid_line and len(widths) > 2 and 1 < widths[-1] < min(widths[-20:-1]):
        message = f"this file stops part-way through row {len(widths):,}. Copy it again, or complete the row."
        raise InputError(Problem(message, file))
    pa.default_memory_pool().release_unused()
    return Grid(file, "", columns, delimiter, np.array(widths, dtype=np.intp), notes)


def _encoding(content: bytes, file: str, chosen: str | None) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not marked and content[:200].count(0) > len(content[:200]) // 4:
        marked = "utf-16-le" if content[1:200:2].count(0) > content[0:200:2].count(0) else "utf-16-be"
    for encoding in [marked] if marked else ["utf-8", chosen or "cp1252"]:
        try:
            if "\0" in content.decode(encoding):
                break
        except UnicodeError:
            continue
        guessed = encoding == "cp1252" and not chosen
        note = "is not UTF-8, so it was read as Western European Windows text. If names look wrong, give --encoding."
        return encoding, [note] if guessed else []
    message = "this cannot be read as text. Save it as CSV UTF-8, or name its code page, as in --encoding cp1250."
    raise InputError(Problem(message, file))


def _delimiter(lines: list[str]) -> str:
    """The one that splits most lines into the same, largest, number of fields."""
    if lines and (declared := re.match(r'"?sep=(.)', lines[0])):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", "".join(lines)).splitlines()

    def regularity(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in unquoted)
        return max((splits * times for splits, times in counts.items()), default=0)

    return max(_DELIMITERS, key=regularity)


def _plain_columns(content: bytes, delimiter: str, file: str) -> tuple[list[Cells], list[int]] | None:
    """Arrow's own reader is faster, and agrees on a large file with no quotes and with rows all of one width."""
    if len(content) < _LARGE or any(mark in content for mark in (b'"', b"\x1a", b"\n\n", b"\n\r", b"\r\r")):
        return None
    width = re.split(rb"[\r\n]", content[:_LARGE], maxsplit=1)[0].count(delimiter.encode()) + 1
    limits.check_shape(content.count(b"\n") or content.count(b"\r"), width, file)
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except ValueError:
        return None
    return [_cells(column) for column in table.columns], [width] * len(table)


def _cells(column: pa.ChunkedArray) -> Cells:
    return Cells.of(pd.Series(pd.arrays.ArrowExtensionArray(column)))


def _columns(records: Iterator[list[str]], file: str) -> tuple[list[Cells], list[int]]:
    """Read in batches into Arrow, so that a million rows never exist as Python strings at once."""
    columns: list[list[pa.Array]] = []
    widths: list[int] = []
    while batch := list(islice(records, _BATCH)):
        limits.check_shape(len(widths) + len(batch), max(len(columns), *map(len, batch)), file)
        arrays = [pa.array(column, pa.string()) for column in zip_longest(*batch, fillvalue="")]
        columns += [[pa.repeat("", len(widths))] for _ in arrays[len(columns) :]]
        for chunks, array in zip_longest(columns, arrays):
            chunks.append(pa.repeat("", len(batch)) if array is None else array)
        widths += map(len, batch)
    return [_cells(pa.chunked_array(chunks)) for chunks in columns], widths
