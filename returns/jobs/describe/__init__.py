"""`describe`: what an input holds, and what can be done with it. `check` says whether its values are sound."""

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from returns.jobs.describe.allowed import Allowed, Holdings, allowed_jobs, solvency_settings
from returns.jobs.describe.extract import ExtractCode, ExtractColumn, read_extract
from returns.jobs.describe.sheets import KNOWN_SHEETS, InputSheet, input_sheets
from returns.loaders.files.books import Source
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.review.recognise import is_for_review
from returns.loaders.sheets.columns import Choice
from returns.loaders.sheets.mapping import Entry
from returns.loaders.sheets.reader import Reader, ReadOptions


def described(source: Source, options: ReadOptions) -> dict[str, pd.DataFrame]:
    # Published templates come in any layout and in PDF, so they have no sheets to speak of.
    for_review = is_for_review(source, options)
    reader = Reader() if for_review else Reader(source, options)
    sheets = input_sheets(reader)
    extract = read_extract(reader, sheets)
    held = Holdings(
        sheets={"templates"} if for_review else {each.means for each in sheets},
        policy_columns={each.means for each in extract.columns if each.sheet == POLICIES.name},
        solvency_settings=solvency_settings(reader),
    )
    vocabulary = [("sheet", "", name, sheet.help) for name, sheet in KNOWN_SHEETS.items()]
    for column in POLICIES.columns:
        vocabulary.append(("column", "", column.name, column.help))
        if isinstance(column.kind, Choice):
            vocabulary += [("code", column.name, option, "") for option in column.kind.options]
    vocabulary += [("code", "class", name, "") for name in extract.classes]
    return {
        "jobs": _table(Allowed, allowed_jobs(held)),
        "sheets": _table(InputSheet, sheets),
        "columns": _table(ExtractColumn, extract.columns),
        "codes": _table(ExtractCode, extract.codes),
        "mapping": _table(Entry, reader.own_names.entries if reader.own_names else []),
        "vocabulary": pd.DataFrame(vocabulary, columns=["kind", "column", "name", "help"]),
    }


def _table(record: Any, records: Iterable[Any]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, records), columns=[each.name for each in fields(record)], dtype=object)
