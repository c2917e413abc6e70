"""What the reports of a valuation have in common."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import pandas as pd

from returns import currency
from returns.checks import Check
from returns.engines.statutory.valuation_checks import control_checks, recalculation_check, rows_check
from returns.jobs.parts.bases_statement import bases_blocks, basis_settings
from returns.jobs.parts.contract_terms import further_terms
from returns.loaders.office.bases import BASES
from returns.loaders.sheets.columns import Rate
from returns.loaders.sheets.reader import Reader
from returns.model.basis import Basis
from returns.model.mortality import Mortality
from returns.model.office import Office, YearEnd
from returns.model.scale import Scale
from returns.model.vocabulary import AgeDefinition, Status
from returns.reports.report import Cell, Chart, ChartKind, Column, Paragraph, Row, RowKind, Section, Table, Term
from returns.reports.styles import Style, millions, with_unit
from returns.reports.tables import summed

_LEAVERS_SHOWN = 25


def long_date(date: dt.date | None) -> str:
    return f"{date.day} {date:%B %Y}" if date else ""


def policy_listing(valued: pd.DataFrame) -> pd.DataFrame:
    workings = ["reinsured_addition", "funded_capital_value", "funding_shortfall"]
    return valued.drop(columns=workings, errors="ignore").assign(input_row=valued.index).reset_index(drop=True)


def left_out(year_end: YearEnd) -> dict[str, pd.DataFrame]:
    """The table of the policies that have left, if there are any."""
    if (left := year_end.portfolio.left) is None:
        return {}
    dates = left["exit_date"].dt.strftime("%Y-%m-%d")
    return {"left_out": left.assign(exit_date=dates, input_row=left.index).reset_index(drop=True)}


def _left_tables(year_end: YearEnd) -> list[Table]:
    if (left := year_end.portfolio.left) is None:
        return []
    rows = [
        Row(name, [Cell(status), Cell("" if pd.isna(date) else long_date(date)), Cell(str(row))])
        for row, name, status, date in left[["policy_id", "status", "exit_date"]][:_LEAVERS_SHOWN].itertuples()
    ]
    notes = [f"All {len(left):,} are in tables/left_out.csv."] if len(left) > _LEAVERS_SHOWN else []
    columns = [Column("Status"), Column("Date of exit"), Column("Row")]
    return [Table("Left out", "Policies that have left, and were not valued", "Policy", columns, rows, notes=notes)]


def valuation_checks(office: Office, valued: pd.DataFrame) -> list[Check]:
    controls = [] if office.controls is None else control_checks(office.controls, valued)
    return [rows_check(office.closing, valued), *controls, *recalculation_check(office.closing, valued)]


def described(record: object) -> object:
    """A record's every field, as run.json holds it."""
    if isinstance(record, tuple):
        return list(map(described, record))
    if isinstance(record, Basis):
        return basis_settings(record)
    if isinstance(record, Scale):
        changes = {
            f"from month {month + 1}": rate
            for month, rate in enumerate(record.rates)
            if not month or rate != record.rates[month - 1]
        }
        return changes if len(changes) > 1 else record.rates[0]
    if isinstance(record, Mortality):
        improvements = [
            each.improvement and (each.improvement.name, each.improvement.base_year)
            for each in (record.male, record.female)
        ]
        return {
            "male": str(record.male),
            "female": str(record.female),
            "smokers": record.smokers and list(map(str, record.smokers)),
            "fractional_ages": record.fractional_ages,
            "improvement": improvements,
        }
    return (
        {each.name: described(getattr(record, each.name)) for each in fields(record)}
        if is_dataclass(record)
        else record
    )


def assumptions(office: Office, reader: Reader) -> dict[str, object]:
    stated: dict[str, object] = {"age_definition": office.age_definition, "reading": reader.choices}
    stated["options"] = reader.options.as_saved()
    stated["classes"] = {name: described(product) for name, product in office.products.items()}
    stated["funds"] = {name: described(fund) for name, fund in office.funds.items()}
    for prefix, date, year_end in (
        ("", "valuation_date", office.closing),
        ("opening_", "opening_date", office.opening),
    ):
        if year_end:
            stated[date] = year_end.date
            stated[f"{prefix}bases"] = {name: basis_settings(basis) for name, basis in year_end.bases.items()}
    return stated


def basis_changes(before: Mapping[str, Basis], after: Mapping[str, Basis]) -> Iterator[str]:
    for name in (name for name in after if name in before):
        old, new = basis_settings(before[name]), basis_settings(after[name])
        for column in BASES.columns:
            if old.get(column.name) != new.get(column.name):
                style = Style.PERCENT if isinstance(column.kind, Rate) else Style.TEXT
                was, now = (with_unit(each.get(column.name), style) or "none" for each in (old, new))
                yield f'On basis "{name}" the {column.label} is changed from {was} to {now}.'


def bases_section(office: Office) -> Section:
    pairs = office.closing.portfolio.frame[["basis", "class"]].drop_duplicates()
    classes = {str(basis): sorted(own["class"]) for basis, own in pairs.groupby("basis", observed=True)}
    exact = office.age_definition is AgeDefinition.EXACT
    timing = (
        "Each policy is valued at its exact duration. A premium due on the valuation date is taken as not yet paid. "
        f"Where dates are given, the age at entry is {'exact' if exact else f'that at the {office.age_definition}'}. "
        "No credit is taken for lapses. Lives are independent, and both are taken to be alive unless the "
        "policy says not."
    )
    terms = further_terms(office.closing.portfolio.frame)
    return Section("Statement of the bases", [Paragraph(timing), *bases_blocks(office.closing.bases, classes), *terms])


def data_section(valuations: list[tuple[YearEnd, pd.DataFrame]], reader: Reader) -> Section:
    """Rows read against rows valued, and the files they came from."""
    portfolios = [year_end.portfolio for year_end, _ in valuations]
    lines = {"Rows read below the header": [portfolio.rows_read for portfolio in portfolios]}
    for kind in dict.fromkeys(kind for portfolio in portfolios for kind in portfolio.set_aside):
        caption = f"Less policies that have left: {kind}" if kind in set(Status) else f"Less {kind} rows"
        lines[caption] = [-portfolio.set_aside.get(kind, 0) for portfolio in portfolios]
    lines["Less rows valued"] = [-int(valued["reserve"].notna().sum()) for _, valued in valuations]
    cells = [[Cell(float(count)) for count in counts] for counts in lines.values()]
    left = [summed((Term(1, row, at) for row in range(len(cells))), cells) for at in range(len(valuations))]
    rows = [*map(Row, lines, cells), Row("Rows not accounted for", left, kind=RowKind.TOTAL)]
    columns = [Column(long_date(year_end.date) or "Rows", Style.COUNT) for year_end, _ in valuations]
    notes = ["Blank rows are not counted.", *(f"Read as {how}: {what}." for what, how in reader.choices.items())]
    files = [Row(name, [Cell(digest)]) for name, digest in sorted(reader.book.hashes.items())]
    return Section(
        "The data",
        [
            Table("Rows", "Rows read and rows valued", "", columns, rows, notes=notes),
            *_left_tables(valuations[0][0]),
            Table("Inputs", "Inputs", "File", [Column("SHA-256")], files),
        ],
    )


def chart_by_class(title: str, amounts: Mapping[str, "pd.Series[float]"], most: int = 9) -> Chart:
    """The largest classes of the first series, and the rest together."""
    frame = pd.DataFrame({name: each.rename(index=str) for name, each in amounts.items()}).fillna(0.0)
    frame = frame.loc[frame.iloc[:, 0].abs().sort_values(ascending=False, kind="stable").index]
    if len(frame) > most:
        frame = pd.concat([frame[: most - 1], frame[most - 1 :].sum().to_frame("All others").T])
    unit, divisor = (millions(), 1e6) if frame.abs().to_numpy().max() >= 2e6 else (currency.symbol(), 1.0)
    series = {str(name): (column / divisor).tolist() for name, column in frame.items()}
    return Chart(title, ChartKind.BARS, "", unit, frame.index.tolist(), series)
