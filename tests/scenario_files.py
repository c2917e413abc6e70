"""Scenarios written out as a user's file would have them."""

import numpy as np
import pandas as pd

from returns.loaders.sheets.columns import Sheet
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.scenarios import SCENARIO_SETTINGS, load_scenario_plan

SETTINGS = Sheet("solvency", "", SCENARIO_SETTINGS, settings=True)


def long_table(**columns):
    """Each column is given with a row a scenario and a column a year."""
    scenarios, years = np.shape(next(iter(columns.values())))
    keys = {"scenario": np.repeat(np.arange(scenarios) + 1, years), "year": np.tile(np.arange(years) + 1, scenarios)}
    return pd.DataFrame(keys | {name: np.ravel(figures) for name, figures in columns.items()})


def read_plan(reader, **flags):
    plan = load_scenario_plan(reader, reader.read(SETTINGS), flags, None)
    reader.findings.raise_problems()
    return plan


def plan_from(table, path):
    table.to_csv(path, index=False)
    return read_plan(Reader(), scenario_file=path)
