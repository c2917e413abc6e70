"""The working, step by step as in Macdonald 4.9, and the statement of what was assumed."""

import math
from collections.abc import Sequence

import pandas as pd

from returns import currency
from returns.engines.independent.factors import Contract
from returns.engines.independent.revaluation import RevaluedClass
from returns.engines.independent.updater import Estimate
from returns.jobs.revalue.wording import year_name
from returns.loaders.sheets.reader import Reader
from returns.model.published import basis_name
from returns.model.vocabulary import CONTINUOUS, Lives
from returns.reports.report import Block, Cell, Column, Paragraph, Row, RowKind, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import plain

_AGE, _FACTOR, _POUNDS = Style.TWO_PLACES, Style.FACTOR, Style.POUNDS
_STEPS = {
    "Rebasing {start} to the office's later basis": (
        ("Schedule 5, later basis, {currency}", "schedule5_on_new_basis", _POUNDS),
        ("Schedule 5, earlier basis, {currency}", "schedule5_on_old_basis", _POUNDS),
        ("Published value, {currency}", "start_published_value", _POUNDS),
    ),
    "(i) Schedule 4, {start}": (
        ("Amount, {currency}", "start_amount", _POUNDS),
        ("Value, after any rebasing, {currency}", "rebased_value", _POUNDS),
        ("Average factor", "start_office_factor", _FACTOR),
        ("Average age", "start_office_age", _AGE),
    ),
    "(ii) Schedule 5, {start}, on the independent basis": (
        ("Value, {currency}", "start_own_value", _POUNDS),
        ("Average factor", "start_own_factor", _FACTOR),
        ("Average age", "start_own_age", _AGE),
    ),
    "(iii) Schedule 4, the year estimated": (
        ("Amount, {currency}", "amount", _POUNDS),
        ("Value, {currency}", "published_value", _POUNDS),
        ("Average factor", "office_factor", _FACTOR),
        ("Average age", "office_age", _AGE),
        ("Change in average age since (i)", "change_in_age", _AGE),
    ),
    "(iv) The estimate, on the independent basis": (
        ("Average age: (ii) and the change", "own_age", _AGE),
        ("Average factor", "own_factor", _FACTOR),
        ("Value, {currency}", "value", _POUNDS),
    ),
}
_YEARS_ACROSS = 3
_METHOD = (
    "Schedule 5 is valued by the gross premium method on ultimate rates, with no credit for lapses and no removal of "
    "negative values, and is scaled to the amounts in Schedule 4. Unless the table below says otherwise, premiums and "
    "annuities are yearly in advance and claims are paid at the end of the year of death. A policy with n years to run "
    "is valued at its group's average age or, if none is listed, at the maturity age less n. A deferred annuity is "
    "valued at the greater of the annuity and any cash option. A guarantee runs from the annuity's start.",
    "In other years, benefits and premiums each keep the gap between their average age on the independent basis and "
    "that on the office's (Macdonald 4.7 to 4.9). A class whose factor has no unique average age keeps its ratio of "
    "reserve to premiums instead (4.13). Term assurance, if there is any, has a table of its own methods. Each year "
    "starts from the newest Schedule 5.",
)


def workings_sections(workings: pd.DataFrame) -> list[Section]:
    tables: list[Block] = []
    for _, steps in workings.groupby(["class", "schedule5_year"], sort=False):
        years = list(steps["year"].unique())
        for first in range(0, len(years), _YEARS_ACROSS):
            chosen = steps[steps["year"].isin(years[first : first + _YEARS_ACROSS])]
            tables.append(_working(f"Working {len(tables) + 1}", chosen))
    return [Section("The working", tables)] if tables else []


def _working(name: str, steps: pd.DataFrame) -> Table:
    first = steps.iloc[0]
    start = year_name(first["schedule5_year"])
    steps = steps.assign(
        start_published_value=steps["start_published_value"].where(steps["schedule5_on_old_basis"].notna())
    )
    rows = []
    for heading, lines in _STEPS.items():
        if steps[lines[0][1]].notna().any() or not heading.startswith("Rebasing"):
            rows.append(Row(heading.format(start=start), kind=RowKind.HEADING))
            for text, column, style in lines:
                cells = [Cell(plain(figure), style=style) for figure in steps[column]]
                rows.append(Row(text.format(currency=currency.symbol()), cells))
    shown = [Column(f"{year_name(y).capitalize()} {side}", Style.COUNT) for y, side in steps[["year", "side"]].values]
    changes = steps[steps["new_basis"] != steps["old_basis"]].groupby("new_basis", sort=False)["year"].unique()
    later = [f"in {', '.join(map(year_name, years))}, {basis}" for basis, years in changes.items()]
    notes = [f"Independent basis: {first['own_basis']}. The office's: {'; '.join([first['old_basis'], *later])}."]
    notes += [
        f"Bridged for {side} in {year_name(year)}: with no Schedule 5 on the later basis, (i) is on {basis}."
        for year, side, basis in steps.loc[steps["rebasing"] == "bridged", ["year", "side", "rebased_to"]].values
    ]
    if steps["start_own_factor"].isna().any():
        notes.append("Where (ii) is blank, the office's average age in (iii) is used.")
    return Table(name, f"{first['class']}, from Schedule 5 for {start}", "", shown, rows, notes=notes)


def method_section(classes: Sequence[RevaluedClass], reader: Reader) -> Section:
    rows = [_basis_row(each.estimates[-1]) for each in classes if each.estimates]
    shown = [Column("Independent basis"), Column("Expenses, of premiums", Style.PERCENT)]
    shown += [Column("Expenses, of benefits", Style.PERCENT), Column("Future bonus", Style.PERCENT), Column("Terms")]
    files = [Row(name, [Cell(digest)]) for name, digest in sorted(reader.book.hashes.items())]
    notes = [f"Read as {how}: {what}." for what, how in reader.choices.items()]
    blocks: list[Block] = [*map(Paragraph, _METHOD)]
    blocks += [Table("Bases", "What was assumed for each class", "Class", shown, rows)] * bool(rows)
    return Section(
        "Method and data", [*blocks, Table("Inputs", "Inputs", "File", [Column("SHA-256")], files, notes=notes)]
    )


def _basis_row(estimate: Estimate) -> Row:
    basis = estimate.basis
    bonus = basis.bonus_rate if estimate.summary.with_profits else None
    figures = (basis_name(basis), basis.expenses.renewal_of_premium, basis.expenses.claim_of_benefit, bonus)
    return Row(estimate.summary.name, [*map(Cell, figures), Cell(_terms(estimate.contract))])


def _terms(contract: Contract) -> str:
    notes = contract.notes
    terms = {
        f"maturity age {contract.maturity_age:.3g}": not contract.by_age,
        f"ages moved by {contract.age_shift:+.1f} to give the office's value": contract.age_shift != 0,
        str(contract.lives): contract.lives is not Lives.SINGLE,
        f"{contract.female_share:.0%} female": contract.female_share > 0,
        f"premiums to age {contract.premiums_cease_at:.3g}": math.isfinite(contract.premiums_cease_at),
        f"cash option {contract.cash_per_annuity:.3g} for each 1": contract.cash_per_annuity > 0,
        "paid continuously": notes.frequency == CONTINUOUS,
        f"{notes.frequency} payments a year": notes.frequency > 1,
        "in arrears": notes.in_arrears,
        f"guaranteed {notes.guarantee:g} years": notes.guarantee > 0,
        f"from age {notes.assumed_annuity_start_age:g}": contract.guarantee_is_running,
        f"rising by {notes.escalation:.2%}": notes.escalation > 0,
        f"{notes.reversion:.0%} to the survivor": notes.reversion < 1,
        f"loan at {notes.loan_rate:.2%}": notes.loan_rate != 0,
    }
    return ", ".join([str(contract.type), *(text for text, applies in terms.items() if applies)])
