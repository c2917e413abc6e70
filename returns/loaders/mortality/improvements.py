"""An office's own rates of improvement: listed on a sheet, or as a grid of ages by calendar years."""

import re

import numpy as np
import pandas as pd

from returns.loaders.files.grid import Grid
from returns.loaders.parsing import CellError
from returns.loaders.sheets.columns import Column, Number, Rate, Sheet, Text, code
from returns.loaders.sheets.reader import Reader
from returns.model.vocabulary import Floats

_FALL = Rate(-0.2, 0.2)
_AGE = Column("age", Number(0, 150, whole=True), "The age from which the rate holds.", True, synonyms=("x", "age/year"))
IMPROVEMENTS = Sheet(
    "improvements",
    "Your own yearly falls in mortality. Each holds until the next age and year. A scale may instead have a sheet to "
    "itself, named for it, with a column of ages and a column for each year.",
    (
        Column("scale", Text(), "The name that the bases and the experience use.", True, synonyms=("name",)),
        _AGE,
        Column("year", Number(1900, 2200, whole=True), "The calendar year whose mortality is lower than the last's by "
               "this rate. Blank for every year."),
        Column("rate", _FALL, "The fall.", True, synonyms=("improvement",)),
    ),
    ("mortality improvements", "improvement"),
)  # fmt: skip
_ROWS_SEARCHED = 20

Falls = tuple[Floats, int | None]
"""As an Improvement's rates and first year."""


def listed_scales(reader: Reader) -> dict[str, Falls | None]:
    """By the code of each name; None for one whose faults have been reported."""
    if not (reader.states(IMPROVEMENTS) and (rows := reader.read(IMPROVEMENTS))):
        return {}
    rows.spell_alike("scale")
    rows.reject_repeats("age", "scale", "year")
    dated = rows["scale"].isin(rows["scale"][rows.filled["year"]].unique())
    rows.require(dated, "year", "Other rows of this scale have one.")
    scales: dict[str, Falls | None] = {}
    for name, own in rows.frame.groupby("scale", sort=False):
        own = own.assign(year=own["year"].fillna(0))
        if own[["age", "rate"]].isna().any(axis=None) or own.duplicated(["age", "year"]).any():
            scales[code(name)] = None
            continue
        grid = own.pivot(index="age", columns="year", values="rate")
        if grid.isna().any(axis=None):
            year = grid.columns[grid.isna().any()][0]
            age = grid.index[grid[year].isna()][0]
            rows.problem(
                own.index[0],
                "scale",
                f"this scale has no rate for age {age:g} in {year:g}. Give every age in every year.",
            )
        scales[code(name)] = _filled(grid)
    return scales


def grid_scale(grid: Grid, reader: Reader) -> Falls | None:
    for row in range(min(grid.height, _ROWS_SEARCHED)):
        if years := [
            found[1] for cell in grid.row(row) if (found := re.fullmatch(r"((?:19|2[01])\d\d)(\.0)?", str(cell)))
        ]:
            break
    else:
        raise CellError(
            f'"{grid.sheet or grid.file}" has no row of calendar years. Head its columns age, 2024, 2025 and so on.'
        )
    columns = (
        Column(year, _FALL, "Give a rate for every age and year.", True, synonyms=(f"{year}.0",))
        for year in dict.fromkeys(years)
    )
    rows = reader.read_grid(grid, Sheet(grid.sheet or IMPROVEMENTS.name, "", (_AGE, *columns)))
    rows.reject_repeats("age")
    if not len(rows):
        rows.problem(None, "age", "there are no rates here. Give one row for each age.")
    if not len(rows) or rows.frame.isna().any(axis=None) or rows["age"].duplicated().any():
        return None
    return _filled(rows.frame.set_index("age").rename(columns=int))


def _filled(grid: pd.DataFrame) -> Falls:
    grid = grid.rename(index=int, columns=int).sort_index().sort_index(axis=1)
    first, last = map(int, grid.columns[[0, -1]])
    by_age = grid.reindex(np.arange(grid.index[-1] + 1)).ffill().bfill()
    return by_age.reindex(columns=np.arange(first, last + 1)).ffill(axis=1).to_numpy(float), first or None
