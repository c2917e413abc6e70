"""A review's input: filings from any number of sources, what could not be read, and the moves to roll forward by."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from returns.errors import InputError, Problem
from returns.loaders.files.books import Source
from returns.loaders.review.entries import Entry, gathered
from returns.loaders.review.long_table import TEMPLATES, WHOSE
from returns.loaders.review.moves import MOVE_SHEETS, load_moves
from returns.loaders.review.sources import Sources, digests
from returns.loaders.sheets.columns import Sheet, code
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.sheets.rows import Findings
from returns.model.filings import Filing
from returns.model.market_moves import Moves

REVIEW_SHEETS = (TEMPLATES, *MOVE_SHEETS)
_FLAGS = Sheet("options", "", WHOSE)
_NEEDED = {
    "insurer": "whose figures these are. Give --insurer",
    "date": "the date of the figures. Give --date",
    "unit": "the unit of the figures. Give --unit 1000 for thousands or --unit 1 for whole currency",
}


@dataclass(frozen=True)
class ReviewOptions:
    """As typed. The first four fill what a file does not say, and the rest are a move to roll forward by."""

    insurer: str | None = None
    date: dt.date | str | None = None
    unit: float | str | None = None
    regime: str | None = None
    to: dt.date | str | None = None
    equities: float | str | None = None
    property: float | str | None = None
    interest: float | str | None = None
    spreads: float | str | None = None


@dataclass(frozen=True)
class ReviewInput:
    filings: Sequence[Filing]
    unread: Sequence[Entry]
    moves: Moves
    warnings: Sequence[Problem]
    hashes: Mapping[str, str]
    kept: Mapping[str, bytes]
    paths: Sequence[Path]


def load_review(sources: Sequence[Source], reading: ReadOptions, options: ReviewOptions) -> ReviewInput:
    if not sources:
        raise InputError("Give at least one file or folder of published templates.")
    flags = Reader(options=replace(reading, mapping=None))
    ((_, stated),) = flags.read_options(_FLAGS, vars(options)).records()
    flags.findings.raise_problems()
    stated["date"] = stated["date"] and stated["date"].date()
    stated["currency"] = flags.currency if reading.currency else None
    found = Sources(reading)
    found.read(sources)
    findings = found.findings
    filings, unread = gathered(_filled(found.entries, stated, findings), findings)
    readers = [flags, *(reader for reader, _ in found.readers)]
    moves = load_moves(readers, vars(options), filings)
    for reader, used in [(flags, []), *found.readers]:
        reader.currency = next((each.currency for each in filings if each.currency), reader.currency)
        try:
            reader.finish([*used, *REVIEW_SHEETS])
        except InputError as error:
            findings.problems += error.problems
        findings.warnings += reader.findings.warnings
    if not filings and not findings.problems:
        findings.problems += [Problem(each.why_unread, each.origin) for each in unread]
        findings.problems.append(Problem("No figure could be read. `returns init` has an example of the table."))
    findings.raise_problems()
    kept = found.kept
    return ReviewInput(filings, unread, moves, list(dict.fromkeys(findings.warnings)), digests(kept), kept, found.paths)


def _filled(entries: Sequence[Entry], stated: Mapping[str, Any], findings: Findings) -> list[Entry]:
    """An option fills only what a file leaves unsaid. Where the file says otherwise, that is pointed out."""
    for name, given in stated.items():
        others = (each for each in entries if getattr(each, name) and code(getattr(each, name)) != code(given))
        if given is not None and (other := next(others, None)):
            said = getattr(other, name)
            message = f"this gives the {name} as {f'{said:,.0f}' if name == 'unit' else said}, so --{name} was not used"
            findings.warnings.append(replace(other.place, message=f"{message} for it."))
    filled, lacking = [], dict[tuple[str, str], Problem]()
    for entry in entries:
        entry = replace(entry, **{name: given for name, given in stated.items() if getattr(entry, name) is None})
        is_table = bool(entry.place.cell)
        if entry.insurer is None and not is_table:
            entry = replace(entry, insurer=PurePosixPath(entry.place.file).stem)
            message = (
                "this does not plainly name the insurer, so the file's name is used. To change it, give --insurer."
            )
            findings.warnings.append(replace(entry.place, message=message))
        is_amount = bool(entry.value) and not entry.code.is_ratio
        unsaid = [name for name in _NEEDED if getattr(entry, name) is None and (name != "unit" or is_amount)]
        for name in unsaid if entry.value is not None else ():
            remedy = f", or fill a column {name}." if is_table else "."
            message = f"this does not say {_NEEDED[name]}{remedy}"
            lacking.setdefault((entry.place.file, name), replace(entry.place, message=message))
        filled.append(entry)
    findings.problems += lacking.values()
    return filled
