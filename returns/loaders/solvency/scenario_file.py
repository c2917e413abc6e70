"""A user's own risk-neutral scenarios, as a long table."""

import numpy as np
import pandas as pd

from returns.loaders.sheets.columns import Column, Number, Rate, Sheet, Text
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.solvency.scenarios import Paths, ScenarioFile
from returns.model.vocabulary import Floats

_GREATEST_MOVE = 20
"""The most by which a figure may be multiplied or divided in a year. Beyond it, its base is taken to be wrong."""
_RETURN, _LEVEL = Rate(-0.99, 9), Number(0, 1e100)

SCENARIO_FILE = Sheet(
    "scenarios",
    "Risk-neutral scenarios of your own, in a file apart: one row for each year of each. Returns are before tax.",
    (
        Column("scenario", Text(), "Its name or number.", True, synonyms=("trial", "simulation", "path")),
        Column("year", Number(0, 1000, whole=True), "From 1. A row for year 0 gives the base of each index.", True,
               synonyms=("time", "timestep")),
        Column("deflator", _LEVEL, "From the year's end to the valuation date. Give this, the cash return, or both.",
               synonyms=("discount factor",)),
        Column("cash_return", Rate(-0.5, 0.9), "In the year.", synonyms=("cash",)),
        Column("equity_return", _RETURN, "In the year, with dividends.", synonyms=("equity total return",)),
        Column("equity_index", _LEVEL, "In its place, a total return index at the year's end, from 1 or year 0's."),
        Column("property_return", _RETURN, "In the year, with rents.", synonyms=("property total return",)),
        Column("property_index", _LEVEL, "In its place, likewise."),
        Column("bond_return", _RETURN, "In the year, on the fund's bonds. If absent, they earn what cash does.",
               synonyms=("bond total return",)),
        Column("bond_index", _LEVEL, "In its place, likewise."),
    ),
)  # fmt: skip
_ASSETS = ("equity", "property", "bond")
_LEVELS = [each.name for each in SCENARIO_FILE.columns if each.kind is _LEVEL]


def load_scenario_file(reader: Reader) -> ScenarioFile | None:
    """`reader` is the file's own. None if there is a problem with it."""
    known = len(reader.findings.problems)
    rows = reader.read(SCENARIO_FILE, required=True, under_any_name=True)
    if rows is None:
        return None
    given = [each.name for each in SCENARIO_FILE.columns[2:] if rows.filled[each.name].any()]
    _check_cells(rows, given)
    if len(reader.findings.problems) == known:
        _check_years(rows)
    if len(reader.findings.problems) > known:
        return None
    growth = {name: _growth(rows, name) for name in given}
    if len(reader.findings.problems) > known:
        return None
    falls = growth["deflator"] if "deflator" in growth else 1 / growth["cash_return"]
    assets = (growth.get(f"{asset}_return", growth.get(f"{asset}_index")) for asset in _ASSETS)
    paths = Paths(np.cumprod(falls, axis=1, dtype=float), growth.get("cash_return", 1 / falls), *assets)
    return ScenarioFile(reader.book.name, paths, rows.locate(rows.frame.index[int(rows["year"].argmax())], "year"))


def _check_cells(rows: Rows, given: list[str]) -> None:
    if not (rows["year"] != 0).any():
        rows.problem(None, "year", "there are no scenarios here. Give a row for each year of each, from year 1.")
    elif not {"deflator", "cash_return"} & set(given):
        rows.problem(None, "deflator", 'there is neither a "deflator" nor a "cash_return". Add one.')
    for asset in _ASSETS:
        if {f"{asset}_return", f"{asset}_index"} <= set(given):
            rows.problem(None, f"{asset}_index", f"there is also {asset}_return. Keep one of the two.")
    for name in given:
        rows.require(rows["year"] > 0, name, "Give it for every year of every scenario.")
        if name in _LEVELS:
            rows.reject(rows[name] == 0, name, f"the {rows.sheet[name].label} is nil. Give it to more places.")
        else:
            message = "this is a return in year 0. Number the years from 1, so that year 1 is the first to be earned."
            rows.reject((rows["year"] == 0) & (rows[name].abs() > 0), name, message)
    message = (
        "the deflator of year 0 must be 1. Year 1 is the end of the first year, and a deflator is not in per cent."
    )
    rows.reject((rows["year"] == 0) & ((rows["deflator"] - 1).abs() > 1e-9), "deflator", message)
    rows.reject_repeats("year", "scenario")


def _check_years(rows: Rows) -> None:
    """Each scenario must have every year to the last of the longest."""
    scenario, year, last = rows["scenario"], rows["year"], int(rows["year"].max())

    def gap(row: int) -> str:
        lacking = sorted(set(range(1, last + 1)) - set(year[scenario == scenario[row]]))
        more = f", nor {len(lacking) - 1} more" if len(lacking) > 1 else ""
        return f'scenario "{scenario[row]}" has no year {lacking[0]}{more}. Give each the years 1 to {last}.'

    rows.reject(((year > 0).groupby(scenario).transform("sum") < last) & ~scenario.duplicated(), "scenario", gap)


def _growth(rows: Rows, name: str) -> Floats:
    """By scenario, in the file's order, and year: what the column's figure is multiplied by within the year."""
    scenario, year = pd.factorize(rows["scenario"])[0], rows["year"].to_numpy(int)
    figures = np.ones((scenario.max() + 1, year.max() + 1))
    figures[scenario, year] = rows[name].fillna(1.0)
    if name not in _LEVELS:
        return 1 + figures[:, 1:]
    growth = figures[:, 1:] / figures[:, :-1]
    leaps = (np.abs(np.log(growth)) > np.log(_GREATEST_MOVE))[scenario, year - 1] & (year > 0)
    remedy = "Give it as a factor, such as 0.97" if name == "deflator" else "Start it from 1, or give year 0 its base"
    rows.reject(leaps, name, f"the {rows.sheet[name].label} moves over {_GREATEST_MOVE} times in a year. {remedy}.")
    return growth
