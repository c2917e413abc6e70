"""`check`: every problem in an input, with nothing computed."""

from dataclasses import asdict, replace

import pandas as pd

from returns.errors import InputError, Problem
from returns.loaders.estate.load import EstateOptions, load_investigation, plans_an_estate
from returns.loaders.files.books import Source
from returns.loaders.ifrs17.load import is_ready_made, load_ready_made
from returns.loaders.ifrs17.office import ALL_SHEETS, check_ifrs17, states_ifrs17
from returns.loaders.mutual import MUTUAL, TRANCHES, load_mutual
from returns.loaders.office.experience import EXPERIENCE
from returns.loaders.office.load import OFFICE, OfficeLoader, Overrides, Purpose
from returns.loaders.published.bases import BasisOptions
from returns.loaders.published.load import is_published, load_published
from returns.loaders.review.load import ReviewOptions, load_review
from returns.loaders.review.recognise import is_for_review
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.solvency.load import check_solvency, states_solvency
from returns.loaders.solvency.sheets import SOLVENCY_SHEETS


def _purpose(reader: Reader) -> Purpose:
    """The most that the input has the sheets for."""
    if reader.has(EXPERIENCE):
        return Purpose.PROFIT if reader.has(OFFICE) else Purpose.PROJECTION
    return Purpose.RETURN if reader.has(OFFICE) else Purpose.CHECK_OF_LIST


def _check_office(reader: Reader, overrides: Overrides) -> None:
    for_solvency, for_ifrs17 = states_solvency(reader), states_ifrs17(reader)
    is_modern = for_solvency or for_ifrs17
    purpose = Purpose.SOLVENCY if is_modern and not reader.has(EXPERIENCE) else _purpose(reader)
    loader = OfficeLoader(reader, purpose, overrides, rated=is_modern, grouped=for_ifrs17)
    loader.office()
    if for_ifrs17:
        check_ifrs17(reader, loader)
    if for_solvency:
        check_solvency(reader, loader)
    else:
        message = "this lacks the columns that `solvency` reads from such a sheet, and was not used."
        names = [name for name in reader.book.sheets if any(sheet.is_called(name) for sheet in SOLVENCY_SHEETS)]
        reader.findings.warnings += [Problem(message, reader.book.name, name) for name in names]
    if plans_an_estate(reader):
        load_investigation(reader, EstateOptions(), loader)
    else:
        reader.finish(ALL_SHEETS)


def _refuse(overrides: Overrides, why: str, *, but: str = "") -> list[Problem]:
    flags = (name for name, given in vars(overrides).items() if given is not None and name != but)
    return [Problem(f"{why}. Remove it.", f"--{flag}") for flag in flags]


def _check_sheets(reader: Reader, overrides: Overrides) -> None:
    problems = reader.findings.problems
    if is_published(reader) and not reader.has(OFFICE):
        problems += _refuse(Overrides(date=overrides.date), "published returns give their own years")
        load_published(reader, BasisOptions(overrides.interest, overrides.mortality), basis_needed=False)
    elif reader.has(MUTUAL) or reader.has(TRANCHES):
        problems += _refuse(overrides, "a mutual's sheets give its basis")
        load_mutual(reader)
    elif is_ready_made(reader):
        problems += _refuse(overrides, "ready-made cash flows bring their own dates and rates")
        load_ready_made(reader)
    else:
        _check_office(reader, overrides)


def _check_templates(source: Source, overrides: Overrides, options: ReadOptions) -> list[Problem]:
    """Returns the warnings."""
    if refused := _refuse(overrides, "published templates need no basis", but="date"):
        raise InputError(*refused)
    given = load_review([source], options, ReviewOptions(date=overrides.date))
    return [*given.warnings, *(replace(each.place, message=each.why_unread) for each in given.unread)]


def findings(source: Source, overrides: Overrides, options: ReadOptions) -> pd.DataFrame:
    warnings: list[Problem] = []
    try:
        if is_for_review(source, options):
            warnings = _check_templates(source, overrides, options)
        else:
            reader = Reader(source, options)
            warnings = reader.findings.warnings
            _check_sheets(reader, overrides)
        problems: tuple[Problem, ...] = ()
    except InputError as error:
        problems = error.problems
    found = [{"severity": "error"} | asdict(each) for each in dict.fromkeys(problems)]
    found += [{"severity": "warning"} | asdict(each) for each in dict.fromkeys(warnings)]
    return pd.DataFrame(found, columns=["severity", "file", "sheet", "cell", "message"])
