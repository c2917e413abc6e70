"""`check`: every problem in an input, with nothing computed."""

from dataclasses import asdict

import pandas as pd

from returns.errors import InputError, Problem
from returns.loaders.estate.load import EstateOptions, load_investigation, plans_an_estate
from returns.loaders.files.books import Source
from returns.loaders.mutual import MUTUAL, TRANCHES, load_mutual
from returns.loaders.office.experience import EXPERIENCE
from returns.loaders.office.load import OFFICE, OfficeLoader, Overrides, Purpose
from returns.loaders.published.bases import BasisOptions
from returns.loaders.published.load import is_published, load_published
from returns.loaders.sheets.reader import Reader, ReadOptions
from returns.loaders.solvency.load import check_solvency, states_solvency
from returns.loaders.solvency.sheets import ALL_SHEETS, SOLVENCY_SHEETS


def _purpose(reader: Reader) -> Purpose:
    """The most that the input has the sheets for."""
    if reader.has(EXPERIENCE):
        return Purpose.PROFIT if reader.has(OFFICE) else Purpose.PROJECTION
    return Purpose.RETURN if reader.has(OFFICE) else Purpose.CHECK_OF_LIST


def _check_office(reader: Reader, overrides: Overrides) -> None:
    for_solvency = states_solvency(reader)
    purpose = Purpose.SOLVENCY if for_solvency and not reader.has(EXPERIENCE) else _purpose(reader)
    loader = OfficeLoader(reader, purpose, overrides, rated=for_solvency)
    loader.office()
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


def findings(source: Source, overrides: Overrides, options: ReadOptions) -> pd.DataFrame:
    warnings: list[Problem] = []
    try:
        reader = Reader(source, options)
        warnings = reader.findings.warnings
        if is_published(reader) and not reader.has(OFFICE):
            if overrides.date is not None:
                reader.findings.problems.append(Problem("published returns give their own years. Remove it.", "--date"))
            load_published(reader, BasisOptions(overrides.interest, overrides.mortality), basis_needed=False)
        elif reader.has(MUTUAL) or reader.has(TRANCHES):
            for flag in (name for name, given in vars(overrides).items() if given is not None):
                reader.findings.problems.append(Problem("a mutual's sheets give its basis. Remove it.", f"--{flag}"))
            load_mutual(reader)
        else:
            _check_office(reader, overrides)
        problems: tuple[Problem, ...] = ()
    except InputError as error:
        problems = error.problems
    found = [{"severity": "error"} | asdict(each) for each in problems]
    found += [{"severity": "warning"} | asdict(each) for each in warnings]
    return pd.DataFrame(found, columns=["severity", "file", "sheet", "cell", "message"])
