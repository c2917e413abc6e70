"""What the page offers, in the user's words. Each option's name is a keyword of the job's function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import returns


@dataclass(frozen=True)
class Option:
    label: str
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    is_file: bool = False
    """One of the input's own files."""
    is_switch: bool = False


OPTIONS = {
    "date_order": Option("Order of dates", "For a date like 01/02/2025.", {"dmy": "Day first", "mdy": "Month first"}),
    "decimal": Option("Decimal mark", "For a figure like 50.000.", {".": "Point: 1,250.50", ",": "Comma: 1.250,50"}),
    "encoding": Option("Code page", "For CSV that is not Unicode, as in cp1250."),
    "currency": Option("Currency", "As in EUR. If no sheet says, pounds."),
    "date": Option("Valuation date", "As in 31 Dec 2025."),
    "interest": Option("Interest", "As in 4%."),
    "mortality": Option("Mortality", "As in AM92, or your own file's name."),
    "regime": Option("Regime", "", {"uk": "Solvency UK", "eu": "Solvency II", "eu-2027": "Solvency II, from 2027"}),
    "curve": Option("Risk-free curve", "EIOPA's workbook or spot rates, added as a further file.", is_file=True),
    "curve_name": Option("Curve name", "If the file has several, as in Euro."),
    "volatility_adjustment": Option("Volatility adjustment", 'As in 0.14%, or "published".'),
    "scenarios": Option("Scenarios", "How many to generate; 0 for none."),
    "scenario_file": Option("Scenario file", "Scenarios of your own.", is_file=True),
    "bands": Option("Group Schedule 5 in five-year bands", is_switch=True),
    "policy": Option("One policy", "Its reference, to follow it step by step."),
    "method": Option(
        "Method of the accounts",
        choices={"statutory": "Statutory", "embedded": "Embedded value", "accruals": "Accruals", "earned": "Earned"},
    ),
    "growth": Option("Growth", "In new policies a year, as in 5%."),
    "model_points": Option("Model points", "Group the policies in bands of so many years of age."),
    "expenses": Option("Expenses", "As a share of premiums, as in 5%."),
    "bonus_rate": Option("Future bonus", "Compound, a year, as in 3%."),
    "insurer": Option("Insurer", "For a file that does not say."),
    "unit": Option("Unit", "As in 1000, for a file that does not say."),
    "to": Option("Roll forward to", "A later date."),
    "equities": Option("Move in equities", "As in -25%."),
    "property": Option("Move in property", "As in -10%."),
    "spreads": Option("Move in spreads", "As in 1%."),
}  # fmt: skip
READING = ("date_order", "decimal", "encoding", "currency")
SETTINGS = (*READING, "date")
"""These belong to the input, since a check may need them."""


@dataclass(frozen=True)
class Job:
    title: str
    purpose: str
    options: tuple[str, ...] = ()
    reworded: Mapping[str, Option] = field(default_factory=dict)

    def option(self, name: str) -> Option:
        return self.reworded.get(name) or OPTIONS[name]


JOBS = {
    "solvency": Job(
        "Solvency",
        "The Solvency II or Solvency UK balance sheet, capital requirements and templates.",
        ("regime", "curve", "curve_name", "volatility_adjustment", "date", "scenarios", "scenario_file"),
    ),
    "ifrs17": Job(
        "IFRS 17",
        "Groups of contracts measured, with revenue, profit and the reconciliations.",
        ("curve", "curve_name", "scenarios", "scenario_file"),
    ),
    "prepare": Job("Annual return", "The valuation and the older UK return, cross-checked.", ("bands",)),
    "value": Job("Policy values", "Each policy's value, with totals by class.", ("interest", "mortality", "date")),
    "project": Job("Cash flows", "Projected cash flows, present values and profit tests.", ("date", "policy")),
    "profit": Job("Profit and accounts", "Profit on each method, reconciled, and the accounts.", ("method", "policy")),
    "estate": Job(
        "Estate",
        "The bonus reserve and the Estate, and whether bonuses and growth can be sustained.",
        ("growth", "model_points", "scenarios", "scenario_file"),
    ),
    "review": Job(
        "Review of published templates",
        "Insurers' published solvency figures recomputed, rolled forward and compared.",
        ("insurer", "date", "unit", "regime", "to", "equities", "property", "interest", "spreads"),
        {
            "date": Option("Reporting date", "For a file that does not say."),
            "interest": Option("Move in risk-free rates", "As in 0.5%."),
        },
    ),
    "revalue": Job(
        "Revaluation",
        "Another office's value on your basis, from its published Schedules 4 and 5.",
        ("interest", "mortality", "expenses", "bonus_rate"),
    ),
    "mix": Job("Business mix", "How a mutual's volumes and overheads move its with-profits returns."),
}


@dataclass(frozen=True)
class FollowOn:
    """A file that is made from a finished run, by `make(input, run, path)`."""

    label: str
    make: Callable[[Path, Path, Path], object]
    after: tuple[str, ...]
    """The jobs on whose runs it is offered. They must keep a copy of their input."""


FOLLOW_ONS = {
    "next-year.xlsx": FollowOn(
        "Download next year's workbook", returns.next_year, ("prepare", "profit", "solvency", "ifrs17")
    ),
}
"""By the name of the file that is downloaded."""
