"""What can be wrong with the sheet `group_cash_flows`: in a row, in a group's run of years, or for its model."""

from collections.abc import Mapping

import numpy as np

from returns.loaders.ifrs17.cash_flows import AMOUNTS, BALANCES, FLOWS, KEYS, OF_THE_PAST, Block, Dates
from returns.loaders.ifrs17.group_faults import has_amount
from returns.loaders.ifrs17.sheets import FINANCIAL, LONGEST
from returns.loaders.sheets.rows import Rows
from returns.model.ifrs17.groups import Model, StatedGroup

_OF_THE_ENTITY = ("investment_return", "investment_oci", "other_expenses")


def reject_row_faults(rows: Rows) -> None:
    rows.only(rows.frame[KEYS].notna().all(axis=1).to_numpy()).reject_repeats("year", "group", "as_at", "estimate")
    ahead = rows["year"] - rows["as_at"]
    rows.reject(ahead < 0, "year", "this is before as_at. A date gives only its own year and later ones.")
    rows.reject(ahead > LONGEST, "year", f"this is over {LONGEST} years after as_at. Count both in the same way.")
    rows.frame["year"] = rows["year"].where(ahead.between(0, LONGEST))
    claims = rows["claims"].where(rows.filled["claims"], 0.0)
    message = "the investment component is part of the claims, and cannot exceed them. Correct one."
    rows.reject(rows["investment"] > claims * (1 + 1e-12), "investment", message)
    financial = (rows["estimate"] == FINANCIAL).to_numpy(bool)
    for name in (name for name in AMOUNTS if name not in FLOWS):
        rows.reject(financial & has_amount(rows, name), name, "a financial row gives only cash flows. Remove this.")
    for name in OF_THE_PAST:
        message = "this is only for a year that has happened, where year equals as_at. Remove it."
        rows.reject(~financial & (ahead > 0) & has_amount(rows, name), name, message)


def years_are_whole(rows: Rows, name: str, dates: Dates) -> bool:
    """Reports gaps, and dates that stop short."""
    before = len(rows.findings.problems)
    for date, block in dates.financial.items():
        if date not in dates.final:
            rows.problem(block.rows[0], "estimate", "this date has no final rows. Add them, even if they are the same.")
        elif date == dates.first.as_at:
            rows.problem(block.rows[0], "estimate", "nothing has yet changed at a group's first date. Remove these.")
        else:
            _reject_gaps(rows, name, block, dates.latest(date - 1))
    if dates.final and (first := dates.first).years[0] == first.as_at:
        rows.problem(
            first.rows[0],
            "year",
            f'group "{name}" starts at the end of year {first.as_at}, so nothing happened to it in that year. Give '
            f"this as year {first.as_at + 1}, or add the estimate as at {first.as_at - 1}.",
        )
    elif dates.final:
        _reject_gaps(rows, name, dates.first, None)
        for earlier, block in dates.revisions():
            _reject_gaps(rows, name, block, earlier)
    return len(rows.findings.problems) == before


def _reject_gaps(rows: Rows, name: str, block: Block, earlier: Block | None) -> None:
    last = int(earlier.years[-1]) if earlier else block.as_at
    start = min(block.as_at, last) + 1
    if lacking := sorted(set(range(start, max(last, block.years[-1]) + 1)) - set(block.years.tolist())):
        row = block.rows[min(int(np.searchsorted(block.years, lacking[0])), len(block) - 1)]
        message = f'group "{name}" has no row for year {lacking[0]} as at {min(block.as_at, lacking[0])}.'
        remedy = "A date gives all its remaining years: add the row, with 0 if there is nothing."
        rows.problem(row, "year", f"{message} {remedy}")


def reject_mixed_dates(rows: Rows, groups: Mapping[str, Dates]) -> None:
    """One group's years from 0 and another's from 2024 would never be added together."""
    firsts = {name: dates.first for name, dates in groups.items()}
    earliest = min((block.as_at for block in firsts.values()), default=0)
    for name, block in firsts.items():
        if block.as_at - earliest > LONGEST:
            message = f'group "{name}" starts over {LONGEST} years after another, which starts at {earliest}.'
            rows.problem(block.rows[0], "as_at", f"{message} Count all groups' years in the same way.")


def reject_group_faults(rows: Rows, stated: StatedGroup, dates: Dates) -> None:
    _reject_lack_of_units(rows, stated, dates)
    group, blocks = stated.group, [*dates.final.values(), *dates.financial.values()]

    def refuse(column: str, message: str) -> None:
        found = [row for block in blocks for row in block.rows[block.amounts(column) != 0]]
        if found:
            rows.problem(min(found), column, message)

    if group.held:
        refuse("acquisition", "a treaty has no acquisition costs. Take commission off its premiums.")
        refuse("expenses", "a treaty has no expenses. Take commission off its premiums, or add it to its claims.")
    else:
        refuse("default", "this is only for reinsurance held. Remove it, or give yes under held on the sheet groups.")
    if group.model is Model.VARIABLE_FEE:
        _require_returns(rows, dates)


def _reject_lack_of_units(rows: Rows, stated: StatedGroup, dates: Dates) -> None:
    column = "units" if "units" in rows.present else "group"
    message = f'group "{stated.group.name}" has no coverage units to come, by which to release a CSM. Give units'
    may_have_csm = stated.balances is None or stated.balances.csm or stated.past or stated.fair_value is not None
    if may_have_csm and not dates.first.amounts("units").any():
        rows.problem(dates.first.rows[0], column, f"{message}: 1 in each year, if the cover is level.")
        return
    for earlier, block in dates.revisions():
        future, expected = block.future, earlier.only(earlier.years > block.as_at)
        continues = any(future.amounts(name).any() for name in (*FLOWS, "risk"))
        if not (continues and expected.amounts("units").any()):
            continue
        if np.isnan(future.cells["units"]).all():
            rows.problem(future.rows[0], column, f"{message}, or 0 if the cover has ended.")
        elif block.cell("units", block.as_at) == 0 and not future.amounts("units").any():
            rows.problem(future.rows[0], column, f"{message} for the years that have cover.")


def _require_returns(rows: Rows, dates: Dates) -> None:
    for year in range(dates.first.as_at + 1, dates.last_year + 1):
        block = dates.source_of(year)
        if block and block.cell("investment_return", year) is None and _is_active(block, year):
            column = "investment_return" if "investment_return" in rows.present else "group"
            message = f"the variable fee approach needs the return on the underlying items in year {year}."
            rows.problem(block.row(year), column, f"{message} Give the amount under investment_return.")
            return


def _is_active(block: Block, year: int) -> bool:
    return any(block.amounts(name)[block.years >= year].any() for name in FLOWS)


def warn_of_doubts(rows: Rows, groups: list[Dates]) -> None:
    """Blanks and absent rows that may not mean what they are taken to."""
    blanks: dict[str, list[int]] = {name: [] for name in (*FLOWS, *_OF_THE_ENTITY, *BALANCES, "units")}
    restated: dict[str, list[int]] = {name: [] for name in BALANCES}
    unhappened = []
    for dates in groups:
        blanks["units"] += [row for b in dates.final.values() for row in _blank_units(b.future)]
        for earlier, block in dates.revisions():
            if block.as_at not in block.years and block.as_at in earlier.years:
                unhappened.append(int(block.rows[0]))
            for name in (*FLOWS, *_OF_THE_ENTITY, *BALANCES):
                blanks[name] += _newly_blank(block.future if name in BALANCES else block, earlier, name)
            for name in BALANCES:
                given, expected = block.cell(name, block.as_at), earlier.cell(name, block.as_at) or 0.0
                if given is not None and not np.isclose(given, expected):
                    restated[name].append(block.row(block.as_at))
        for date, block in dates.financial.items():
            for name in FLOWS:
                blanks[name] += _newly_blank(block, dates.latest(date - 1), name)
    numbers = rows.frame.index
    message = "this date has no row for its own year, which is taken to have gone as expected."
    rows.warn(numbers.isin(unhappened), "as_at", message)
    for name, found in blanks.items():
        why = "other years have some" if name == "units" else "the last estimate had an amount"
        rows.warn(numbers.isin(found), name, f"this is blank, and is taken as nil, though {why}. Type 0 if so.")
    for name, found in restated.items():
        message = "this is not used: the balance at the start of a past year is that of the estimate made before it."
        rows.warn(numbers.isin(found), name, message)


def _blank_units(block: Block) -> list[int]:
    return list(block.rows[np.isnan(block.cells["units"])]) if block.amounts("units").any() else []


def _newly_blank(block: Block, earlier: Block, column: str) -> list[int]:
    had_amounts = earlier.years[earlier.amounts(column) != 0]
    return list(block.rows[np.isnan(block.cells[column]) & np.isin(block.years, had_amounts)])
