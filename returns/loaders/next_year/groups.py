"""The closing balances of IFRS 17, as next year's opening ones."""

from collections.abc import Mapping

import pandas as pd

from returns.loaders.ifrs17.sheets import IFRS17_SHEETS
from returns.loaders.next_year.rolling import Frames, NextYear
from returns.loaders.next_year.this_year import typed
from returns.loaders.sheets.columns import Sheet, code
from returns.loaders.sheets.reader import Reader
from returns.loaders.starters import AFRESH


def _read(tables: Mapping[str, pd.DataFrame], sheets: Mapping[str, Sheet]) -> Frames:
    reader = Reader({name: table for name, table in tables.items() if len(table)})
    frames = {name: typed(rows) for name in tables if (rows := reader.read(sheets[name]))}
    reader.findings.raise_problems()
    return frames


def of_ready_made(closing: Mapping[str, pd.DataFrame]) -> NextYear:
    """The estimates that stand, and a row to begin next year's."""
    sheets = {sheet.name: sheet for sheet in IFRS17_SHEETS}
    frames = _read(closing, sheets)
    for name in frames.keys() & {"group_cash_flows", "group_rates"}:
        frames[name] = pd.concat([frames[name], pd.DataFrame([dict.fromkeys(frames[name], AFRESH)])], ignore_index=True)
    return NextYear(sheets, frames)


def carry_forward(year: NextYear, closing: Mapping[str, pd.DataFrame]) -> None:
    """For an office. `closing` has the run's tables, by the sheet that each becomes."""
    frames = _read(closing, year.sheets)
    if (rates := year.frames.get("group_rates")) is not None:
        # A group's own row gave its locked-in curve, which is now among its balances.
        for_all = rates[rates["group"].isna()] if "group" in rates else rates
        afresh = pd.DataFrame([{"as_at": year.date.year + 1.0, "rate": AFRESH}] if len(for_all) else [])
        year.frames["group_rates"] = pd.concat([for_all, afresh], ignore_index=True)
    if (locked := frames.pop("scales", None)) is not None:
        in_use = year.scales_in_use()
        renamed = {name: f"locked {name}" for name in locked["scale"].unique() if code(name) in in_use}
        for column in ("locked_rate", "accretion_rate"):
            frames["groups"][column] = frames["groups"][column].replace(renamed)
        locked["scale"] = locked["scale"].replace(renamed)
        if (own := year.frames.get("scales")) is not None:
            locked = pd.concat([own[~own["scale"].map(code).isin(locked["scale"].map(code))], locked])
        frames["scales"] = locked.reset_index(drop=True)
    year.frames.update(frames)
