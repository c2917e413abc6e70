"""The Estate year by year, and the remedies side by side."""

import math

import numpy as np
import pandas as pd

from returns.checks import Check, CheckKind
from returns.engines.estate.model_office import ModelOffice, sustainable_growth
from returns.engines.estate.remedies import remedied
from returns.jobs.estate.part import (
    NEAR,
    Part,
    accounts_table,
    estate_chart,
    growth_shown,
    some_years,
    terminal_bonus_notes,
    years_shown,
)
from returns.model.estate import LONG_RUN, Investigation
from returns.model.vocabulary import MONTHLY
from returns.reports.report import Block, Column, Headline, Paragraph
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_BALANCES = {
    "assets": "Assets",
    "bonus_reserve": "Bonus reserve",
    "estate": "Estate",
    "statutory_reserve": "Statutory reserve with margin",
    "statutory_estate": "Statutory Estate",
}


def model_office(study: Investigation, office: ModelOffice) -> Part:
    accounts, closed = office.accounts(study.years), office.closed.accounts(study.years)
    years, statutory = office.years_to_insolvency(), office.years_to_insolvency("statutory_reserve")
    notes = [*terminal_bonus_notes(office.in_force), "The workbook and the CSV files have every year."]
    series = {"Over the bonus reserve": "estate", "Over the statutory reserve with margin": "statutory_estate"}
    chart = estate_chart("The Estate", {name: accounts[line].to_numpy() for name, line in series.items()})
    blocks: list[Block] = []
    if office.new_business:
        growth = study.growth
        plan = f"With new business growing by {growth.number:.2%} a year in number"
        plan += f" and {growth.size:.2%} in size" * bool(growth.size)
        strain = (
            "Reserves at each date include that month's new business. "
            f"Its expenses per policy rise by {growth.expenses:.2%} a year."
        )
        blocks.append(_balances_table("Open", plan, accounts, [strain]))
    else:
        plan = "With no new business"
        blocks.append(Paragraph("The input has no new business for this fund, so subsidy and growth are not tested."))
    blocks.append(accounts_table("Revenue", "The revenue account", some_years(accounts.iloc[1:]), {}, notes))
    running = closed[closed["policies"].shift(fill_value=1) > 0]
    blocks.append(_balances_table("Closed", "Closed to new business", running, []))
    finding = f"{plan}, the Estate {_fate(years)}. On the statutory basis it {_fate(statutory)}."
    headline = Headline("Years to insolvency", years_shown(years), Style.COUNT, "On the bonus reserve")
    tables = {"model_office": accounts, "closed_office": closed}
    part = Part("The model office", blocks, tables, [finding], [headline], _checks(study, office), chart=chart)
    return part.alarming(not (math.isnan(years) and math.isnan(statutory)))


def _balances_table(name: str, title: str, accounts: pd.DataFrame, notes: list[str]) -> Block:
    columns = {line: Column(caption, Style.THOUSANDS) for line, caption in _BALANCES.items()}
    return frame_table(name, title, some_years(accounts), ("year", "Year"), columns, notes=notes)


def _fate(years: float) -> str:
    if math.isnan(years):
        return f"lasts for the {LONG_RUN} years tested"
    return f"is used up in year {years:g}" if years else "is in deficit from the start"


def _checks(study: Investigation, office: ModelOffice) -> list[Check]:
    # Each tranche's profits are those of the first only if the return is the same at every date.
    tested = office if np.ptp(study.earned.interest.rates) == 0 else office.closed
    date = study.years * MONTHLY
    description = (
        f"After {study.years} years, assets less reserves equal the opening Estate with its interest and profits"
    )
    first, second = tested.estate()[date], tested.estate_from_profits[date]
    tolerance = 0.5 + 1e-10 * abs(tested.fund[date])
    # Any reserve would pass. What is tested is the model office's cash flows and interest against the engine's profits.
    sides = ("Assets less reserves", first, "From profits", second)
    return [Check("estate", description, *sides, tolerance, kind=CheckKind.ARITHMETIC)]


def remedies(study: Investigation, office: ModelOffice) -> Part:
    offices, sizes = remedied(office, study.remedies), study.remedies
    estates = {name: each.estate()[::MONTHLY][: study.years + 1] for name, each in offices.items()}
    results = pd.DataFrame(
        {
            "remedy": name,
            "estate_now": estates[name][0],
            "estate_at_end": estates[name][-1],
            "years_to_insolvency": each.years_to_insolvency(),
            "statutory_years_to_insolvency": each.years_to_insolvency("statutory_reserve"),
            "sustainable_growth": sustainable_growth(each) if each.new_business else math.nan,
        }
        for name, each in offices.items()
    )
    columns = {
        "estate_now": Column("Estate now", Style.THOUSANDS),
        "estate_at_end": Column(f"After {study.years} years", Style.THOUSANDS),
        "years_to_insolvency": Column("Years to insolvency", Style.COUNT),
        "statutory_years_to_insolvency": Column("On the statutory basis", Style.COUNT),
    }
    shown = results.assign(**{name: results[name].map(years_shown) for name in list(columns)[2:]})
    notes = [
        f"Weaker basis: the net reserving rate has {sizes.interest_rise:.2%} added. It moves no cash.",
        f"Lower bonuses: the reversionary rate has {sizes.bonus_cut:.2%} taken off, and "
        f"terminal bonus is {sizes.terminal_bonus_cut * 100:g}% lower, on all policies.",
    ]
    if office.new_business:
        columns["sustainable_growth"] = Column("Sustainable growth", Style.PERCENT)
        shown["sustainable_growth"] = results["sustainable_growth"].map(growth_shown)
        notes.append(
            f"Higher premiums: new policies pay {sizes.premium_rise * 100:g}% more, and as many are sold. "
            f"Slower growth: the rate has {sizes.growth_cut:.2%} taken off."
        )
    findings = []
    if not math.isnan(results["years_to_insolvency"][0]):
        enough = ", ".join(results.loc[results["years_to_insolvency"].isna(), "remedy"]).lower()
        findings = [
            f"Of the remedies tried, those that alone keep an Estate for {LONG_RUN} years are: {enough or 'none'}."
        ]
    blocks: list[Block] = [
        frame_table("Remedies", "The remedies side by side", shown, ("remedy", "Remedy"), columns, notes=notes),
        estate_chart("The Estate under each remedy", {name: estate[NEAR] for name, estate in estates.items()}),
    ]
    by_year = pd.DataFrame(estates).rename_axis("year").reset_index()
    return Part("Remedies", blocks, {"remedies": results, "remedy_estates": by_year}, findings)
