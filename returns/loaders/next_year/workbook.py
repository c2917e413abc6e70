"""From an office's input to the sheets of next year's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from returns.errors import InputError, Problem
from returns.loaders.files.books import KEPT_MAPPING
from returns.loaders.files.grid import Grid
from returns.loaders.ifrs17.office import ALL_SHEETS, states_ifrs17
from returns.loaders.ifrs17.sheets import GROUP_SHEETS
from returns.loaders.mortality.tables import MORTALITY
from returns.loaders.next_year import this_year
from returns.loaders.next_year.rolling import NextYear
from returns.loaders.office.assets import ASSETS
from returns.loaders.office.ifrs17_sheets import OWN_IFRS17_SHEETS
from returns.loaders.office.load import OFFICE
from returns.loaders.sheets.columns import Sheet, spelling
from returns.loaders.sheets.mapping import MAPPING
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import states_solvency
from returns.loaders.solvency.sheets import SOLVENCY_SHEETS
from returns.loaders.starters import AFRESH, Contents

_REPLACED = (
    "opening_policies",
    "opening_assets",
    "opening_bases",
    "opening_experience",
    "opening_curve",
    "last_return",
    "groups",
    "group_treaties",
    "policy_groups",
)
_IN_OWN_LAYOUTS = ("mortality", "improvements", "scenarios", "curve")
_TO_REVIEW = {
    "bases": "the valuation bases",
    "experience": "the experience. An amount that rises with inflation counts as changed if it is left as it is",
    "scales": "the scales, and above all any yield curve. Those whose names end in a date are last year's: leave them",
    "new_business": "the plan, whose dates were moved on by a year",
    "assets": "the holdings. Those that are redeemed during the year were left out",
    "profit": "the risk discount rate, and add the year's return to any scale of past returns",
    "solvency": "any capital add-on, the extrapolation and the generator's volatilities",
    "reinsurers": "the ratings and collateral. These serve both dates, so a change restates last year",
    "scenarios": "the scenarios, which are last year's",
    "ifrs17": "the illiquidity premium and the cost of capital",
}
_GUIDE = (
    "Fill in the yellow cells, or paste over their sheets. Where a yellow figure is nil, type 0. The sheets and "
    "columns whose names begin with opening, and last_year, are last year's: leave them as they are. `returns check "
    "FILE` lists any problems."
)


def rolled_forward(reader: Reader, *, has_groups: bool) -> NextYear:
    """All but what only a run can give."""
    if not reader.has(OFFICE):
        message = "`next-year` needs an office's workbook, with its valuation date on a sheet office."
        raise InputError(Problem(message, reader.book.name))
    known = list(ALL_SHEETS)
    if not states_solvency(reader):
        # An older workbook's own sheet, or column of the register, may have a name that `solvency` now uses.
        known = [ASSETS if each.name == ASSETS.name else each for each in known if each not in SOLVENCY_SHEETS]
    if not (has_groups or states_ifrs17(reader)):
        known = [each for each in known if each not in (*GROUP_SHEETS, *OWN_IFRS17_SHEETS)]
    left = (*_REPLACED, *_IN_OWN_LAYOUTS, MAPPING.name)
    read = {sheet.name: rows for sheet in known if sheet.name not in left and (rows := reader.read(sheet)) is not None}
    reader.findings.raise_problems()
    lists = {name: read.pop(name) for name in ("policies", "new_business") if name in read}
    frames = {name: this_year.typed(rows) for name, rows in read.items()}
    date, products = frames["office"]["valuation_date"].iloc[0], frames.get("products", pd.DataFrame())
    for name, rows in lists.items():
        frames[name] = this_year.policies_in_force(rows, products, date if name == "policies" else None)
    year = NextYear({sheet.name: sheet for sheet in ALL_SHEETS}, frames, date)
    if reader.options.currency:
        year.state("office", currency=reader.currency)
    year.roll()
    grids = this_year.other_sheets(reader, known)
    grids |= {each.name: grid for each in known if each.name in _IN_OWN_LAYOUTS and (grid := reader.grid(each))}
    year.as_they_stand = {name: this_year.as_it_stands(grid, reader.options.decimal) for name, grid in grids.items()}
    if "curve" in year.as_they_stand and states_solvency(reader):
        year.as_they_stand["opening_curve"] = year.as_they_stand.pop("curve")
        year.frames["curve"] = pd.DataFrame([{"maturity": AFRESH, "rate": AFRESH}])
    has_curve = year.setting("solvency", "opening_curve") or "opening_curve" in year.as_they_stand
    if has_curve and year.setting("solvency", "opening_volatility_adjustment") is None:
        # A blank would mean next year's.
        year.state("solvency", opening_volatility_adjustment=0.0)
    _keep_mapping(year, reader, grids)
    return year


def _keep_mapping(year: NextYear, reader: Reader, grids: Mapping[str, Grid]) -> None:
    """For the next extract, and for the sheets that were copied as they stand."""
    if kept := this_year.mapping_of_extract(reader):
        del year.frames["policies"]
        year.as_they_stand["policies"] = [[AFRESH]]
    naming = (year.frames[name] for name in ("bases", "experience", "linked_terms", "treaties") if name in year.frames)
    tables = [spelling(cell) for frame in naming for cell in frame.to_numpy().flat if isinstance(cell, str)]
    for name, grid in grids.items():
        if name in _IN_OWN_LAYOUTS:
            kept += this_year.mapping_of(reader, grid, year.sheets[name], "opening_curve" if name == "curve" else name)
        elif any(spelling(name) in table for table in tables):
            kept += this_year.mapping_of(reader, grid, MORTALITY, MORTALITY.name)
    if kept:
        names = [column.name for column in MAPPING.columns]
        year.frames[MAPPING.name] = pd.DataFrame(map(vars, dict.fromkeys(kept)), columns=names, dtype=object)


def tasks(year: NextYear) -> Iterator[tuple[str, str]]:
    """Each sheet that needs the user, and what for."""
    for name in dict.fromkeys([*year.sheets, *year.as_they_stand]):
        frame, steps = year.frames.get(name), []
        if year.as_they_stand.get(name) == [[AFRESH]]:
            steps.append("Paste the new extract, with its headings. The mapping will read it.")
        elif frame is not None and (blank := [each for each in frame if any(cell is AFRESH for cell in frame[each])]):
            is_empty = len(blank) == len(frame.columns)
            steps.append("Enter the year's rows." if is_empty else f"Enter {', '.join(map(str, blank))}.")
        if name in _TO_REVIEW and (frame is not None or name in year.as_they_stand):
            steps.append(f"Review {_TO_REVIEW[name]}.")
        if steps:
            yield name, " ".join(steps)


def files_beside(reader: Reader, inputs: dict[str, str]) -> list[str]:
    """Those of a run's `inputs` that the workbook names, and that are not themselves its sheets."""
    own = {reader.book.name, *(path.name for path in reader.book.paths)}
    return [name for name in inputs if name not in own and not name.startswith(KEPT_MAPPING)]


def contents(year: NextYear, to_do: list[tuple[str, str]]) -> Contents:
    def used(sheet: Sheet) -> Sheet:
        if sheet.settings:
            return sheet
        return replace(sheet, columns=tuple(each for each in sheet.columns if each.name in year.frames[sheet.name]))

    sheets = [(used(sheet), year.frames[name]) for name, sheet in year.sheets.items() if name in year.frames]
    return Contents(sheets, [("How to use this", _GUIDE), *to_do], year.as_they_stand)
