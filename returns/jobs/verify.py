"""`verify`: recomputes printed figures from the ordinary inputs under inputs/.

inputs/published-figures.csv gives each figure, its tolerance, and where in a command's output to find it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import pandas as pd

from returns.checks import Check, CheckKind
from returns.jobs.estate import estate_report
from returns.jobs.ifrs17.report import ifrs17_report
from returns.jobs.mix import mix_report
from returns.jobs.profit.report import profit_report
from returns.jobs.revalue import revaluation_report
from returns.jobs.value import value_report
from returns.loaders.estate.load import EstateOptions
from returns.loaders.office.load import Overrides
from returns.loaders.published.bases import BasisOptions
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.reports.report import Chart, ChartKind, Column, Findings, Headline, Report, Row, Section
from returns.reports.styles import Style
from returns.reports.tables import frame_table
from returns.resources import INPUTS

_COMMANDS: dict[str, Callable[[Reader], Report]] = {
    "value": lambda reader: value_report(reader, Overrides()),
    "revalue": lambda reader: revaluation_report(reader, BasisOptions()),
    "profit": profit_report,
    "estate": lambda reader: estate_report(reader, EstateOptions(scenarios=0)),
    "mix": mix_report,
    "ifrs17": lambda reader: ifrs17_report(reader, SolvencyOptions()),
}
_SOURCES = {
    "notes": "Policy values notes",
    "macdonald": "Macdonald",
    "obrien": "O'Brien",
    "bunch": "Bunch",
    "chadburn": "Chadburn",
    "ifrs17": "IFRS 17 examples",
}
_COLUMNS = {
    "published": Column("Published", Style.FACTOR),
    "computed": Column("Computed", Style.FACTOR),
    "difference": Column("Difference", Style.FACTOR),
    "relative_difference": Column("Of the published figure", Style.PERCENT),
    "tolerance": Column("Tolerance", Style.FACTOR),
    "result": Column("Result"),
}
_NOTES = (
    "Bunch's terminal bonus scale for deaths and surrenders was fitted to his claims columns, so the bunch claims "
    "figures prove little. His reserves, profits and Estate are the test.",
    "The difference is the computed figure less the published one. Bunch's Estate is a small difference of large sums, "
    "so in the later years of his Table 5 a small error in those sums is a large share of it.",
    "The ifrs17 figures are those of the IASB's Illustrative Examples (2020), by number; the IASB rounds as it goes. "
    "Those marked lifelib come from that library's ifrs17a, version 0.17.2.",
)


def verify_report() -> Report:
    inputs: dict[str, str] = {}

    @cache
    def run(command: str, source: str) -> Report:
        report = _COMMANDS[command](Reader(INPUTS / source))
        inputs.update({f"{source}/{name}".removeprefix(f"{name}/"): digest for name, digest in report.inputs.items()})
        return report

    def computed(figure: "pd.Series[str]") -> float:
        table = run(figure["command"], figure["input"]).tables[figure["table"]]
        for name, wanted in (pair.split("=") for pair in figure["row"].split(";")):
            table = table[table[name].astype(str) == wanted]
        return float(table[figure["column"]].item())

    figures = pd.read_csv(INPUTS / "published-figures.csv")
    figures["computed"] = [computed(figure) for _, figure in figures.iterrows()]
    figures["difference"] = figures["computed"] - figures["published"]
    figures["relative_difference"] = figures["difference"] / figures["published"].abs().replace(0, math.nan)
    checks = [
        Check(name, name, "Computed", value, "Published", published, tolerance, unit="", kind=CheckKind.ARITHMETIC)
        for name, value, published, tolerance in figures[["id", "computed", "published", "tolerance"]].values
    ]
    figures["result"] = ["Met" if check.passed else "NOT MET" for check in checks]
    table = frame_table("Figures", "Published and computed figures", figures, ("id", "Figure"), _COLUMNS, notes=_NOTES)
    table = replace(table, rows=[_no_finer_than(*each) for each in zip(table.rows, figures["tolerance"], strict=True)])
    met = sum(check.passed for check in checks)
    return Report(
        command="verify",
        title="Published figures, recomputed",
        subject="life-returns",
        period="",
        headlines=[
            Headline("Published figures", len(checks), Style.COUNT),
            Headline("Within tolerance", met, Style.COUNT),
        ],
        sections=[Section("The figures", [table])],
        tables={"verify": figures[["id", "published", "computed", "tolerance", "difference", "relative_difference"]]},
        checks=checks,
        inputs=inputs,
        findings=_findings(figures),
    )


def _no_finer_than(row: Row, tolerance: float) -> Row:
    """Six places suit a factor, but not an amount."""
    cells = [
        replace(cell, style=Style.TWO_PLACES) if column.style is Style.FACTOR and tolerance >= 0.1 else cell
        for cell, column in zip(row.cells, _COLUMNS.values(), strict=True)
    ]
    return replace(row, cells=cells)


def _findings(figures: pd.DataFrame) -> Findings:
    met = figures["result"] == "Met"
    found = [f"Of {len(figures)} printed figures, recomputed from ordinary inputs, {met.sum()} are within tolerance."]
    counts = met.groupby(figures["id"].str.partition(".")[0].map(_SOURCES), sort=False).agg(["size", "sum"])
    series = {"Printed": counts["size"].tolist(), "Within tolerance": counts["sum"].tolist()}
    chart = Chart("Figures by source", ChartKind.BARS, "", "Figures", counts.index.tolist(), series)
    return Findings([*found, "The notes under the table say which of them prove little."], chart=chart)
