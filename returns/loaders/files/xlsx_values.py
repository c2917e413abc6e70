"""From what an xlsx sheet says of its cells to their places and values. Each distinct text is worked out once."""

import datetime as dt
import math
import string
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from returns.loaders.files.grid import UNCALCULATED, BadCell
from returns.loaders.files.markup import is_true
from returns.loaders.files.number_formats import date_or_moment
from returns.loaders.files.stored_sheet import StoredSheet, cell_position
from returns.loaders.files.xlsx_sheet import Styles, WrittenCells, unescaped


def enter_cells(sheet: StoredSheet, cells: WrittenCells, strings: dict[int, str], styles: Styles) -> None:
    if not len(cells.texts):
        return
    entries = np.zeros(len(cells.texts), np.intc)
    for alike in _alike(cells):
        kind, style, has_formula = (each[alike[0]].as_py() for each in (cells.kinds, cells.styles, cells.has_formula))
        texts, shown = cells.texts.take(alike).dictionary_encode(null_encoding="encode"), styles.of_cell(style)
        values = _values(kind, texts.dictionary.to_pylist(), strings)
        if has_formula:
            values = [UNCALCULATED if each is None or sheet.is_placeholder(each) else each for each in values]
        if shown.shows != "figure":
            values = [
                shown.value_of(each, sheet.counts_from_1904) if isinstance(each, float) else each for each in values
            ]
        entries[alike] = sheet.entries(values, shown) + texts.indices.to_numpy()
    sheet.cells.frombytes(np.column_stack([*_places(cells.references), entries]).tobytes())


def _alike(cells: WrittenCells) -> list[NDArray[np.intp]]:
    """The cells in groups of one kind and style, all with a formula or all without."""
    keys = np.zeros(len(cells.texts), np.int64)
    for written in (cells.kinds, cells.styles, cells.has_formula):
        coded = written.dictionary_encode()
        keys = keys * len(coded.dictionary) + coded.indices.to_numpy()
    return [np.asarray(each) for each in pd.Series(keys).groupby(keys).indices.values()]


def _places(references: pa.Array) -> tuple[NDArray[np.intc], NDArray[np.intc]]:
    rows = pc.ascii_ltrim(references, string.ascii_letters + "$").cast(pa.int32()).to_numpy() - 1
    if rows.min() < 0:
        raise ValueError("rows count from 1")
    letters = pc.ascii_rtrim(references, string.digits).dictionary_encode()
    columns = np.array([cell_position(f"{each}1")[1] for each in letters.dictionary.to_pylist()], np.intc)
    return rows, columns[letters.indices.to_numpy()]


def _values(kind: str, texts: list[str], strings: dict[int, str]) -> list[object]:
    # Nearly every cell is a sound number or shared string, and those are quicker taken together.
    with suppress(TypeError, ValueError):
        if kind == "s":
            return [strings[number] for number in map(int, texts)]
        if kind == "n" and math.isfinite(sum(figures := list(map(float, texts)))):
            return list(figures)
    return [_value(kind, text, strings) for text in texts]


def _value(kind: str, text: str | None, strings: dict[int, str]) -> object:
    if kind == "e":
        return BadCell((text or "").strip() or "an error")
    if text is None:
        return None
    if kind in ("str", "inlineStr"):
        return unescaped(text)
    if not (text := text.strip()):
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return is_true(text.lower())
    if kind not in ("d", "n"):
        raise ValueError(f"no cell is of type {kind}")
    with suppress(ValueError):
        if kind == "d":
            return date_or_moment(dt.datetime.fromisoformat(text))
        if math.isfinite(figure := float(text)):
            return figure
    return text
