import io
from functools import cache
from textwrap import dedent

import openpyxl
import pandas as pd
import pytest
from pymort import MortXML
from typer.testing import CliRunner

import returns
from returns.cli.commands import app
from returns.loaders.mortality import catalogue
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.sheets.reader import Reader
from returns.model.mortality import Mortality
from returns.model.vocabulary import FractionalAges
from returns.resources import INPUTS


def mortality(typed="AM92", fractional_ages=FractionalAges.UNIFORM):
    return Mortality(*MortalityTables(Reader()).adjusted(typed), fractional_ages)


@cache
def published_rates(number):
    """Ultimate rates by age, straight from pymort, for working an answer without the product."""
    rates = MortXML(catalogue._xml(number)).Tables[-1].Values["vals"].to_dict()
    return rates | {max(rates): 1.0}


def by_hand(number, interest, age, term=None):
    """Yearly term assurance, pure endowment and annuity-due, summed in the plainest way."""
    q, v = published_rates(number), 1 / (1 + interest)
    alive, assurance, annuity = 1.0, 0.0, 0.0
    years = max(q) + 1 - age if term is None else term
    for year in range(years):
        annuity += alive * v**year
        assurance += alive * q[age + year] * v ** (year + 1)
        alive *= 1 - q[age + year]
    return assurance, alive * v**years, annuity


def sheet(text):
    """A sheet shown inline as CSV, with every cell as typed."""
    return pd.read_csv(io.StringIO(dedent(text).strip()), dtype=str, keep_default_na=False).astype(object)


def shipped(name):
    """A folder under inputs/, as sheets that a test may spoil."""
    return {path.stem: sheet(path.read_text("utf-8")) for path in sorted((INPUTS / name).glob("*.csv"))}


def write_folder(folder, sheets):
    folder.mkdir(exist_ok=True)
    for name, frame in sheets.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


def write_workbook(path, sheets):
    """`sheets` maps names to lists of rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def run(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def problems(job, *arguments, **options):
    with pytest.raises(returns.InputError) as raised:
        job(*arguments, **options)
    return [str(problem) for problem in raised.value.problems]
