"""Ready-made cash flows by group, for `ifrs17`."""

from collections.abc import Mapping

import pandas as pd

from returns.loaders.ifrs17.cash_flow_faults import (
    reject_group_faults,
    reject_mixed_dates,
    reject_row_faults,
    warn_of_doubts,
    years_are_whole,
)
from returns.loaders.ifrs17.cash_flows import AMOUNTS, Block, Dates, by_group
from returns.loaders.ifrs17.groups import load_groups
from returns.loaders.ifrs17.rates import GroupRates
from returns.loaders.ifrs17.sheets import GROUP_CASH_FLOWS, GROUP_RATES, IFRS17_SHEETS
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.office.scales import Scales
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.groups import Group, Standing, StatedGroup
from returns.model.ifrs17.ready_made import ReadyMade
from returns.model.ifrs17.years import GroupYear, History, NewContracts


def is_ready_made(reader: Reader) -> bool:
    return reader.has(GROUP_CASH_FLOWS) or (reader.has(GROUP_RATES) and not reader.has(POLICIES))


def load_ready_made(reader: Reader) -> ReadyMade:
    """Raises InputError with every problem found."""
    rows, groups, starts = reader.read(GROUP_CASH_FLOWS, required=True), {}, {}
    if rows is not None:
        if not len(rows):
            rows.problem(None, "", "there are no cash flows. Add a row for each group and year.")
        rows.spell_alike("group")
        reject_row_faults(rows)
        groups = {name: dates for name, dates in by_group(rows).items() if years_are_whole(rows, name, dates)}
        starts = {str(name): date for name, date in rows.frame.groupby("group", sort=False)["as_at"].min().items()}
    scales = Scales(reader)
    rates = GroupRates(reader, scales, starts, GROUP_CASH_FLOWS.name, required=True)
    given = load_groups(reader, scales, rates, starts, GROUP_CASH_FLOWS.name).groups
    stated = {name: given.get(name) or StatedGroup(Group(name, name)) for name in groups}
    if rows is not None:
        _check(rows, groups, stated, rates)
    reader.finish(IFRS17_SHEETS)
    assert rows is not None
    happened = [date for dates in groups.values() for date in list(dates.final)[1:]]
    year = max(happened, default=min(dates.first.as_at for dates in groups.values()) + 1)
    histories = [_history(rows, stated[name], dates, rates) for name, dates in groups.items()]
    later_rows = _later_rows(rows, groups, year)
    return ReadyMade(list(stated.values()), histories, year, bool(happened), later_rows, rates.for_all_from(year))


def _check(rows: Rows, groups: Mapping[str, Dates], stated: Mapping[str, StatedGroup], rates: GroupRates) -> None:
    unread = {group for name in AMOUNTS for group in rows["group"][rows.filled[name] & rows[name].isna()]}
    for name, dates in groups.items():
        if name not in unread:
            reject_group_faults(rows, stated[name], dates)
        first = dates.first
        if rates.is_sound and rates.at(name, first.as_at) is None:
            when = "recognition" if stated[name].balances is None else "its opening date"
            message = f'group "{name}" has no curve at {when}. Add a row to group_rates with as_at {first.as_at}.'
            rows.problem(first.rows[0], "as_at", message)
        rates.warn_of_lost_rates(name, first.as_at, dates.last_year)
    reject_mixed_dates(rows, groups)
    warn_of_doubts(rows, list(groups.values()))


def _history(rows: Rows, stated: StatedGroup, dates: Dates, rates: GroupRates) -> History:
    name, first = stated.group.name, dates.first
    curve = rates.at(name, first.as_at)
    assert curve is not None
    opening = Standing(stated.balances, first.estimate(), curve) if stated.balances else None
    # Claims that are unpaid when the rows end are paid in the year after.
    last = dates.last_year + bool(dates.latest(dates.last_year).cell("outstanding", dates.last_year))
    sheet = rows.origin(None)
    places = {block: f"{sheet}, {block.places()}" for block in (*dates.final.values(), *dates.financial.values())}
    years: list[GroupYear] = []
    for year in range(first.as_at + 1, last + 1):
        revised, financial, source = dates.final.get(year), dates.financial.get(year), dates.source_of(year)
        used = [places[block] for block in (dates.latest(year - 1), financial, revised) if block]
        used += dict.fromkeys(rates.origin(rates.at(name, date)) for date in (first.as_at, year - 1, year))
        years.append(
            GroupYear(
                year=year,
                new=[] if opening or years else [NewContracts(first.estimate(), curve)],
                actual=revised.actual() if revised else None,
                financial=financial.flows() if financial else None,
                closing=revised.estimate() if revised else None,
                curve=rates.at(name, year),
                investment_return=_amount(source, "investment_return", year),
                investment_oci=_amount(source, "investment_oci", year),
                other_expenses=_amount(source, "other_expenses", year),
                accretion=stated.accretion,
                origin="\n".join(filter(None, (*used, stated.group.origin))),
            )
        )
    return History(stated.group, opening, years)


def _amount(block: Block | None, column: str, year: int) -> float:
    return (block.cell(column, year) or 0.0) if block else 0.0


def _later_rows(rows: Rows, groups: Mapping[str, Dates], year: int) -> pd.DataFrame:
    columns = [name for name in rows.frame if name in rows.present and name != "estimate"]
    frames = []
    for name, dates in groups.items():
        block = dates.final[max(dates.final)]
        later = rows.frame.loc[block.rows[block.years > year], columns].assign(as_at=max(year, block.as_at))
        if later.empty and block.cell("outstanding", year):
            later = pd.DataFrame([{"group": name, "as_at": year, "year": year + 1, "claims": 0.0}])
        frames.append(later)
    return pd.concat(frames, ignore_index=True).astype({"as_at": int, "year": int})
