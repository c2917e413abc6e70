"""What differs between two inputs, cell by cell."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader

_KEYS = (
    "policy_id",
    "asset",
    "account",
    "item",
    "cell",
    "basis",
    "experience",
    "scale",
    "class",
    "fund",
    "linked_fund",
    "table",
)
_ALSO = {"account": ["fund"], "item": ["class", "fund", "category", "territory"], "asset": ["fund", "linked_fund"],
         "scale": ["year", "month"], "linked_fund": ["kind"], "table": ["age", "duration"]}  # fmt: skip


def differences(before: Reader, after: Reader, sheets: Sequence[Sheet]) -> Iterator[tuple[str, str, object, object]]:
    """The sheet, the record and column, and the two values. Records are matched by what names them, not by row."""
    for sheet in sheets:
        old, new = (_keyed(reader, sheet) for reader in (before, after))
        if old is None or new is None:
            if old is not new:
                yield sheet.name, "the sheet", *("absent" if each is None else "present" for each in (old, new))  # type: ignore[misc]
            continue
        yield from ((sheet.name, key, "present", "absent") for key in old.index.difference(new.index))
        yield from ((sheet.name, key, "absent", "present") for key in new.index.difference(old.index))
        shared = old.index.intersection(new.index)
        old, new = old.loc[shared], new.loc[shared]
        for column in old:
            changed = (old[column] != new[column]) & (old[column].notna() | new[column].notna())
            for key, was, now in zip(shared[changed], old[column][changed], new[column][changed], strict=True):
                yield sheet.name, f"{key}: {column}" if key else str(column), _plain(was), _plain(now)


def _plain(value: Any) -> object:
    return value.date() if isinstance(value, pd.Timestamp) else None if pd.isna(value) else value


def _keyed(reader: Reader, sheet: Sheet) -> pd.DataFrame | None:
    if (rows := reader.read(sheet)) is None:
        return None
    if sheet.settings:
        return rows.frame.set_axis([""])
    name = next(
        (key for key in _KEYS if key == sheet.columns[0].name or (key in rows.frame and sheet[key].required)),
        sheet.columns[0].name,
    )
    key = rows[name].astype("str").fillna("")
    also = ["date"] if sheet.name == "alterations" else _ALSO.get(name, [])
    for other in (other for other in also if other in rows.frame):
        key = key + (", " + rows[other].astype("str").str.removesuffix(".0")).where(rows.filled[other], "")
    repeat = key.groupby(key).cumcount()
    return rows.frame.set_axis(pd.Index(np.where(repeat > 0, key + " (" + (repeat + 1).astype(str) + ")", key)))
