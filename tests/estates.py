"""Bunch's office, changed as a test needs."""

from functools import cache

import pandas as pd
from helpers import sheet, shipped

from returns.engines.estate.model_office import ModelOffice
from returns.loaders.estate.load import EstateOptions, load_investigation
from returns.loaders.sheets.reader import Reader

_SHIPPED = shipped("bunch-office")
ALL_CASH = "kind,yield,income_tax,new_money\ncash,16%,25%,100%"


def settings(**values):
    return pd.DataFrame([values], dtype=object)


def bunch(*, invested=False, **changed):
    """The assets are cash unless `invested`. A sheet is a DataFrame, CSV text, or None to remove it."""
    sheets = dict(_SHIPPED)
    sheets["office"] = settings(name="Test", valuation_date="1986-12-31")
    sheets["estate"] = settings(growth="10%", expense_growth=0, years=15)
    del sheets["economy"], sheets["closed_form"]
    if not invested:
        del sheets["assets"], sheets["investment"]
        sheets["estate"]["assets"] = 11_000_000
    sheets["estate"] = sheets["estate"].assign(**changed.pop("plans", {}))
    sheets |= {name: sheet(each) if isinstance(each, str) else each for name, each in changed.items()}
    return {name: each for name, each in sheets.items() if each is not None}


def on_both_bases(**values):
    return _SHIPPED["experience"].assign(**values)


def study_of(sheets):
    return load_investigation(Reader(sheets), EstateOptions())


def office_of(sheets):
    return ModelOffice.of(study_of(sheets))


@cache
def bunchs_office():
    return office_of(bunch())
