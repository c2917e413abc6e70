"""The asset model on its central path, the mismatching provision, and solvency in many scenarios."""

import math

import numpy as np
import pandas as pd

from returns.engines.estate.mismatching import least_assets
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.solvency import Simulation, insolvency, simulate
from returns.jobs.estate.part import NEAR, Part, estate_chart, fifth_years, some_years
from returns.jobs.parts.wording import money
from returns.model.estate import BonusRule, Generator, Holding, Paths
from returns.model.vocabulary import MONTHLY
from returns.reports.report import Block, Chart, ChartKind, Column, Headline, Paragraph
from returns.reports.styles import Style, Value
from returns.reports.tables import facts_table, frame_table

_CENTILES = (5, 25, 50, 75, 95)
_ALARMING_CHANCE = 0.05
_BASES = {"estate": "bonus reserve", "statutory_estate": "statutory"}


def asset_model(simulation: Simulation, office: ModelOffice) -> Part:
    investments, (outcomes, values) = simulation.investments, simulation.run(simulation.central)
    dates = slice(0, simulation.years * MONTHLY + 1, MONTHLY)
    mathematical = (office.line("statutory_reserve") - office.line("margin"))[dates]
    lines = {str(holding): value[0] for holding, value in values.holdings.items()} | {
        "tax_owed": values.tax_owed[0],
        "gains_provision": values.gains_provision[0],
        "book_value": values.book[0],
        "write_up": np.maximum(mathematical - values.book[0], 0),
        "estate": outcomes.estate[0],
        "statutory_estate": outcomes.statutory_estate[0],
    }
    by_year = pd.DataFrame(lines).rename_axis("year").reset_index()
    captions = {str(holding): holding.capitalize() for holding in Holding}
    captions |= {"tax_owed": "Tax owed", "gains_provision": "Tax on unsold gains", "estate": "Estate"}
    columns, book = (
        {name: Column(caption, Style.THOUSANDS) for name, caption in each.items()}
        for each in (captions, {"book_value": "Book value", "write_up": "Write-up needed"})
    )
    counted = "the lower of book value and market value" if investments.at_book_value else "market value"
    notes = [f"The Estate counts assets at {counted}, after both kinds of tax. Negative cash is borrowing."]
    write_up = ["The write-up is what book value lacks of the statutory reserves without the margin."]
    series = {"Asset model": outcomes.estate[0], "At the expected return": office.estate()[dates]}
    plain, fallen = (
        least_assets(investments, office.in_force.lines, simulation.inflation, fall=each) for each in (False, True)
    )
    reserve = office.in_force.lines["bonus_reserve"][0]
    provision = float(np.maximum(np.maximum(plain, fallen) - reserve, 0))
    figures = {
        "least_assets": plain,
        "least_assets_with_fall": fallen,
        "bonus_reserve": reserve,
        "provision": provision,
    }
    facts: list[tuple[str, Value, Style]] = [
        (caption, "No amount is enough" if math.isnan(figure) else figure, Style.POUNDS)
        for caption, figure in zip(
            (
                "Least assets that meet every payment",
                "The same, with the fall",
                "Bonus reserve",
                "Mismatching provision",
            ),
            figures.values(),
            strict=True,
        )
    ]
    falls = " and ".join(
        f"{each} by {investments.classes[each].fall:.0%}" for each in (Holding.EQUITIES, Holding.PROPERTY)
    )
    how = (
        f"For the business in force, with its expected payments and today's mix of assets. When the fund first sells, "
        f"prices fall: {falls}. The provision is what the assets needed exceed the bonus reserve by. It has not been "
        "taken from the Estate shown elsewhere."
    )
    blocks: list[Block] = [
        estate_chart("The Estate with the assets modelled", {name: each[NEAR] for name, each in series.items()}),
        frame_table(
            "Asset model", "The assets on the central path", some_years(by_year), ("year", "Year"), columns, notes=notes
        ),
        frame_table(
            "Book value", "The assets at book value", fifth_years(by_year), ("year", "Year"), book, notes=write_up
        ),
        facts_table("Mismatching", "The mismatching provision", facts, [how]),
    ]
    if math.isnan(provision):
        finding = "No amount of assets in today's mix was found to meet the payments on the business in force."
    else:
        finding = f"Mismatching needs {money(provision) if provision else 'nothing'} beyond the bonus reserve."
    modelled, expected = (money(estate[-1]) for estate in series.values())
    central = (
        f"With the assets modelled on their central path, the Estate after {simulation.years} years is {modelled}, "
        f"against {expected} at the expected return."
    )
    tables = {"assets": by_year, "mismatching": pd.DataFrame([figures])}
    return Part("The assets", blocks, tables, [f"{central} {finding}"]).alarming(
        math.isnan(provision) or provision > max(office.estate()[0], 0) or outcomes.estate[0][-1] < 0
    )


def stochastic(simulation: Simulation, scenarios: Generator | Paths) -> Part:
    outcomes, rule, years = simulate(simulation, scenarios), simulation.rule, simulation.years
    count, lines = len(outcomes.estate), {}
    for name, prefix in (("estate", ""), ("statutory_estate", "statutory_")):
        lines[f"{prefix}probability"], lines[f"{prefix}standard_error"] = insolvency(getattr(outcomes, name))
    for name, figures in vars(outcomes).items():
        lines |= {f"{name}_{centile}": np.percentile(figures, centile, axis=0) for centile in _CENTILES}
    by_year = pd.DataFrame(lines).rename_axis("year").reset_index()
    generated = isinstance(scenarios, Generator)
    source = f"{count:,} {'illustrative scenarios' if generated else 'scenarios given'}"
    columns = {
        "probability": Column("On the bonus reserve", Style.PERCENT),
        "standard_error": Column("Standard error", Style.PERCENT),
        "statutory_probability": Column("On the statutory basis", Style.PERCENT),
        "statutory_standard_error": Column("Standard error", Style.PERCENT),
        "bonus_change_5": Column("Change in bonus rate, 5th centile", Style.PERCENT),
        "terminal_bonus_5": Column("Terminal bonus over scale, 5th centile", Style.PERCENT),
    }
    chances = {"Bonus reserve": lines["probability"], "Statutory": lines["statutory_probability"]}
    blocks: list[Block] = [
        Paragraph(_method(scenarios, rule)),
        frame_table("Insolvency", "The probability of insolvency", fifth_years(by_year), ("year", "By year"), columns),
        Chart("The probability of insolvency, year by year", ChartKind.LINES, "Years from now", "Per cent",
              list(range(years + 1)), {name: list(100 * chance) for name, chance in chances.items()}),
        *(
            estate_chart(
                f"The Estate on the {basis} basis in {source}",
                {"Median": lines[f"{name}_50"][NEAR]},
                {f"{low}th to {high}th centile": (lines[f"{name}_{low}"][NEAR], lines[f"{name}_{high}"][NEAR])
                 for low, high in ((5, 95), (25, 75))},
            )
            for name, basis in _BASES.items()
        ),
    ]  # fmt: skip
    last = by_year.iloc[-1]
    finding = (
        f"In {source}, the chance of statutory insolvency within {years} years is {last['statutory_probability']:.1%} "
        f"(standard error {last['statutory_standard_error']:.1%}), and of a deficit on the bonus reserve "
        f"{last['probability']:.1%} ({last['standard_error']:.1%})."
    )
    if last["statutory_probability"] == 0:
        finding += f" With no failure seen, the true chance is below {1 - 0.05 ** (1 / count):.2%} at 95% confidence."
    note = f"Within {years} years, in {source}"
    headline = Headline("Chance of statutory insolvency", last["statutory_probability"], Style.PERCENT, note)
    part = Part("Stochastic solvency", blocks, {"solvency": by_year}, [finding], [headline])
    return part.alarming(last["statutory_probability"] >= _ALARMING_CHANCE)


def _method(scenarios: Generator | Paths, rule: BonusRule) -> str:
    source = "The scenarios are taken to be equally likely."
    if isinstance(scenarios, Generator):
        source = f"The scenarios come from seed {scenarios.seed}. The generator is not calibrated to any market."
    bonuses = "Bonuses do not respond to returns."
    if rule.reversionary_response or rule.terminal_response:
        bonuses = (
            f"Each year the reversionary bonus moves by {rule.reversionary_response:.0%} of the mean return above or "
            f"below the central one in the last {rule.smoothing} years, and terminal bonus by "
            f"{rule.terminal_response:.0%} of the total. Neither falls below nil: each class's cut stops at its own "
            "rate of bonus, and the change shown is that of the class with the highest."
        )
    return (
        f"{source} Insolvency is a deficit at any year end so far. The standard error is that of sampling alone. Both "
        "reserving bases stay as they are when yields move, so a rise in yields lowers the gilts and not the reserves. "
        f"{bonuses}"
    )
