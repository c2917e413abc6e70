"""The part of the profit report that follows policies over their life."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from returns.engines.profit.positions import Run
from returns.jobs.parts import projection as shared
from returns.jobs.parts.wording import in_sentence, listed, money
from returns.jobs.profit.checks import lifetime_checks, method_checks
from returns.jobs.profit.findings import ONLY_TIMING
from returns.projection.runner import Lines
from returns.reports.report import Block, Chart, ChartKind, Column, Findings, Headline, Report, Section, Table
from returns.reports.styles import Style, with_unit
from returns.reports.tables import frame_table

_PROFITS = {
    "statutory_profit": "Statutory",
    "embedded_profit": "Embedded value",
    "accruals_profit": "Accruals",
    "earned_profit": "Earned profits",
    "ifrs17_profit": "IFRS 17",
}
_THICKNESS = {
    "thin_margins_profit": "Margins halved",
    "accruals_profit": "As planned",
    "thick_margins_profit": "Margins doubled",
}
_HELD = {
    "svltb": "SVLTB",
    "accruals_sai": "SAI, accruals",
    "sai": "SAI, earned",
    "ormac": "ORMAC",
    "cpa": "CPA",
    "ifrs17_interest": "Interest, IFRS 17",
    "csm": "CSM",
}
_YEARS_SHOWN = 25
_NOTICEABLE = 0.5


def with_profile(report: Report, name: str, subject: str, run: Run, ifrs17: Lines) -> Report:
    """`ifrs17` has that method's lines, or is empty."""
    profile = shared.by_year(run.profile | ifrs17, 0)
    profits, held = ({line: label for line, label in each.items() if line in profile} for each in (_PROFITS, _HELD))
    style, shown = shared.money_style(profile[[*profits, "svltb"]] * 10), profile[: _YEARS_SHOWN + 1]
    (unit, divisor), years = shared.in_unit(style), shown[1:]
    totals, opening = profile.sum(), profile.iloc[0]
    rows = _first_years(profile, list(profits))
    note = "Over the whole life each method gives the statutory total, less the value that it held at the start."
    title = subject.removeprefix("the ").capitalize()
    series = {label: (years[line] / divisor).tolist() for line, label in profits.items()}
    chart = Chart(f"Profit by year: {subject}", ChartKind.LINES, "Year", unit, years["year"].tolist(), series)
    stands_alone = not report.headlines
    blocks: list[Block] = [] if stands_alone else [chart]
    blocks += [
        frame_table(
            f"{title} profits"[:31],
            "Profits",
            rows,
            ("year", "Year"),
            {line: Column(label, style) for line, label in profits.items()},
            "Total",
            [note],
        ),
        frame_table(
            f"{title} values"[:31],
            "Values held at each year's end",
            shown,
            ("year", "Year"),
            {line: Column(label, style) for line, label in held.items()},
            notes=[
                "These are for the policies alone, each with its own assets. Form P3 takes the funds' actual assets."
            ],
        ),
    ]
    passes = profile["passed_to_fund"].abs().max() >= _NOTICEABLE
    if passes:
        blocks.append(_passed_to_fund(title, profile, style))
    if profile["margins_released"].any() and not opening["svltb"]:
        series = {label: (years[line] / divisor).tolist() for line, label in _THICKNESS.items()}
        blocks.append(
            Chart(
                f"Accruals profit with thin and thick margins: {subject}",
                ChartKind.LINES,
                "Year",
                unit,
                years["year"].tolist(),
                series,
            )
        )
    first = profile.iloc[min(1, len(profile) - 1)]
    headlines = [Headline("Transfers over the whole life", totals["statutory_profit"], style)]
    headlines += [Headline(f"First year: {in_sentence(label)}", first[line], style) for line, label in profits.items()]
    if passes:
        headlines.append(Headline("Passed to the fund over the whole life", totals["passed_to_fund"], style))
    if stands_alone:
        firsts = listed([f"{money(first[line])} on {in_sentence(label)}" for line, label in profits.items()])
        found = [
            f"Over the life of {subject}, the transfers to shareholders come to {money(totals['statutory_profit'])}. "
            f"The first year's profit is {firsts}.",
            ONLY_TIMING,
        ]
        attention = list(calls_on_the_fund(subject, run))
        if (passed := totals["passed_to_fund"]) >= _NOTICEABLE:
            found.insert(1, f"A further {money(passed)} passes to the fund, and is no part of profit.")
        elif passed <= -_NOTICEABLE and not attention:
            attention.append(f"Over the life of {subject}, the fund bears a loss of {money(-passed)}, outside profit.")
        findings = Findings(found, attention=attention, chart=chart)
        report = replace(
            report, period=report.period.replace("Year to", "From"), headlines=headlines, findings=findings
        )
    return replace(
        report,
        sections=[*report.sections, Section(f"Profile over the life of {subject}", blocks)],
        tables={**report.tables, name: profile},
        checks=[
            *report.checks,
            *method_checks(name, subject, run.discrepancies),
            *lifetime_checks(name, subject, profile),
        ],
    )


def _first_years(profile: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Each year that is shown, and the rest in one line."""
    years, later = profile[1 : _YEARS_SHOWN + 1], profile[_YEARS_SHOWN + 1 :]
    return pd.concat([years, later[columns].sum().to_frame().T.assign(year="Later")]) if len(later) else years


def _passed_to_fund(title: str, profile: pd.DataFrame, style: Style) -> Table:
    rows = _first_years(profile, ["passed_to_fund"])
    note = (
        "This is no part of profit. It is the policyholders' share of the surplus on business without profits, and "
        "what a with-profits policy leaves when it ends. A negative amount is drawn from the fund."
    )
    columns = {"passed_to_fund": Column("Passed to the fund", style)}
    return frame_table(f"{title} to fund"[:31], "Passed to the fund", rows, ("year", "Year"), columns, "Total", [note])


def calls_on_the_fund(subject: str, run: Run) -> Iterator[str]:
    """For a profile that stands alone, with no assets to show whether the fund can pay."""
    drawn = run.profile["made_good_by_fund"].sum()
    if drawn >= _NOTICEABLE:
        yield (
            f"With-profits benefits and transfers exceed the assets of {subject} by {with_unit(drawn, Style.POUNDS)}. "
            "The profile draws that from the fund. If the fund has nothing to spare, the shareholders bear it."
        )
