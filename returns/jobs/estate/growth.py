"""How fast the office can grow: the closed forms beside the projection."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.engines.estate.closed_form import ClosedForm, closed_form_growth, level_alpha
from returns.engines.estate.model_office import ModelOffice, sustainable_growth
from returns.jobs.estate.part import Part, estate_chart, fifth_years, growth_shown, worded, years_shown
from returns.jobs.parts.wording import money
from returns.model.estate import LONG_RUN, Investigation
from returns.model.vocabulary import MONTHLY, Floats
from returns.reports.report import Block, Column, Headline, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_COLUMNS = {
    "growth": Column("Growth in volume", Style.PERCENT),
    "alpha": Column("Alpha", Style.POUNDS),
    "estate_needed": Column("Estate needed", Style.POUNDS),
    "closed_form_years": Column("Years to insolvency by closed form", Style.ONE_PLACE),
    "projected_years": Column("By projection", Style.COUNT),
}


def _figures(name: str, form: ClosedForm, office: ModelOffice | None = None) -> dict[str, object]:
    return {
        "case": name,
        "estate": form.opening,
        "net_interest": form.interest,
        "growth": form.growth,
        "alpha": form.alpha,
        "estate_needed": form.estate_needed,
        "closed_form_years": form.years_to_insolvency,
    } | ({"projected_years": office.years_to_insolvency()} if office else {})


def _table(name: str, title: str, cases: pd.DataFrame, columns: Mapping[str, Column], notes: list[str]) -> Table:
    shown = cases.assign(
        estate_needed=worded(cases["estate_needed"], "Unlimited"),
        closed_form_years=worded(cases["closed_form_years"], "Never"),
    )
    return frame_table(
        name, title, shown, ("case", "Case"), {n: c for n, c in columns.items() if n in cases}, notes=notes
    )


def stated_cases(study: Investigation) -> Part:
    cases = pd.DataFrame(_figures(case.name, ClosedForm.stated(case)) for case in study.cases)
    columns = {"estate": Column("Opening Estate", Style.POUNDS), "net_interest": Column("Net rate", Style.PERCENT)}
    table = _table("Stated cases", "Closed forms for the figures given", cases, columns | _COLUMNS, [])
    return Part("Cases given in the input", [table], {"stated_cases": cases})


def growth(study: Investigation, office: ModelOffice, contracts: pd.DataFrame) -> Part:
    assert office.new_business is not None
    years, form = np.arange(study.years + 1.0), ClosedForm.of(office)

    def projected(each: ModelOffice) -> Floats:
        return each.estate()[::MONTHLY][: study.years + 1]

    rates = {f"{rate * 100:.4g}% more policies a year": replace(office, growth=rate)
             for rate in (round(office.growth - less, 12) for less in (0, 0.01, 0.02))}  # fmt: skip
    matching = replace(office, growth=(1 + office.net_rate) / (1 + study.growth.size) - 1)
    rows = [_figures(name, ClosedForm.of(each), each) for name, each in rates.items()]
    rows.append(
        _figures("Growth equal to the net rate", replace(ClosedForm.of(matching), growth=office.net_rate), matching)
    )
    if contracts["return_on_strain"].notna().all():
        strains = contracts["strain"] * contracts["count"] * MONTHLY * office.new_business.volumes(office.growth)[0]
        alpha = level_alpha(zip(strains, contracts["return_on_strain"], contracts["term"], strict=True), form.growth)
        rows.append(_figures("As planned, with level repayments", replace(form, alpha=alpha), office))
    cases = pd.DataFrame(rows)
    limits = pd.DataFrame(
        {
            "method": ["Projection, bonus reserve", "Projection, statutory basis", "Closed form"],
            "growth": [
                sustainable_growth(office),
                sustainable_growth(office, "statutory_reserve"),
                closed_form_growth(office),
            ],
        }
    )
    both = pd.DataFrame({"year": years.astype(int), "projection": projected(office), "closed_form": form.estate(years)})
    extra = 0.05 * office.assets if study.extra_assets is None else study.extra_assets
    middle_name, middle = list(rates.items())[1]
    richer = {
        f"Assets of {money(office.assets + more)}": replace(middle, assets=office.assets + more) for more in (0, extra)
    }
    notes = [
        "Alpha is a year's strain and profits, discounted at the rate of growth. The closed forms take the business in "
        "force to be what steady growth at that rate would have left, and every tranche to be like the first. Where "
        "that is not so, trust the projection."
    ]
    shown = cases.assign(projected_years=cases["projected_years"].map(years_shown))
    estates = {
        "projection": Column("Projection", Style.THOUSANDS),
        "closed_form": Column("Closed form", Style.THOUSANDS),
    }
    blocks: list[Block] = [
        frame_table("Sustainable", "The highest sustainable growth in the number of new policies",
                    limits.assign(growth=limits["growth"].map(growth_shown)), ("method", "Method"),
                    {"growth": Column("A year", Style.PERCENT)},
                    notes=[f"By projection the Estate must last {LONG_RUN} years; by closed form, for ever."]),
        _table("Growth", "Closed forms against the projection", shown, _COLUMNS, notes),
        estate_chart("The Estate at three rates of growth", {n: projected(each) for n, each in rates.items()}),
        estate_chart(f"The Estate from two starting points, with {middle_name}",
                     {name: projected(each) for name, each in richer.items()}),
        estate_chart("The Estate as planned, by projection and by closed form",
                     {column.caption: both[name].to_numpy() for name, column in estates.items()}),
        frame_table("Closed form", "The Estate by projection and by closed form", fifth_years(both),
                    ("year", "Year"), estates),
    ]  # fmt: skip
    highest = limits["growth"][0]
    if math.isfinite(highest):
        finding = f"The highest growth in numbers that keeps an Estate for {LONG_RUN} years is {highest:.2%} a year."
    else:
        rate = "Even growth of 50% a year" if highest > 0 else "No rate of growth"
        finding = f"{rate} keeps an Estate for {LONG_RUN} years."
    tables = {"sustainable_growth": limits, "growth": cases, "closed_form": both}
    return Part(
        "Growth", blocks, tables, [finding], [Headline("Sustainable growth", growth_shown(highest), Style.PERCENT)]
    )
