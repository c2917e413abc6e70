"""Last year's figures are worked out again, so a setting that serves both dates can move them. The report says so."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isclose

import pandas as pd

from returns.jobs.parts.wording import in_sentence, listed, money
from returns.reports.report import Report

WATCHED = {
    "solvency": ("Eligible own funds", "Solvency capital requirement", "Best estimate", "Risk margin"),
    "ifrs17": ("Equity",),
}
"""By command, the headlines that `next-year` puts on the sheet last_return."""


def cell_of(command: str, headline: str) -> str:
    return f"{command}.{headline.lower().replace(' ', '_')}.1"


def with_restatements(report: Report, opening: Mapping[str, object], last_return: pd.DataFrame | None) -> Report:
    """`opening` has last year's headlines as they are now worked out."""
    if last_return is None or not (moved := list(_moved(report.command, opening, last_return))):
        return report
    sentence = (
        f"Last year's figures, worked out again, differ from those that were reported: {listed(moved)}. The year's "
        "movement starts from the new ones. Look for a setting, an option or an opening figure that has been changed."
    )
    return replace(report, findings=replace(report.findings, attention=[*report.findings.attention, sentence]))


def _moved(command: str, opening: Mapping[str, object], last_return: pd.DataFrame) -> Iterator[str]:
    reported = dict(zip(last_return["cell"], last_return["value"], strict=True))
    for headline in WATCHED[command]:
        now, then = opening.get(headline), reported.get(cell_of(command, headline))
        if isinstance(now, float) and then is not None and not isclose(now, then, rel_tol=1e-6, abs_tol=1.0):
            way = "higher" if now > then else "lower"
            yield f"{in_sentence(headline)} ({money(abs(now - then))} {way})"
