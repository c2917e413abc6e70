"""The report's section on the time value of guarantees, with its checks and tables."""

import pandas as pd

from returns.checks import Check, CheckKind
from returns.engines.solvency.martingale import CURVE, ROUNDING, STANDARD_ERRORS, worst_years
from returns.engines.solvency.scenario_inputs import TAIL
from returns.engines.solvency.time_value import TimeValue
from returns.model.solvency.scenarios import Generator, ScenarioPlan
from returns.reports.report import Block, Chart, ChartKind, Column, Paragraph, Section, Table
from returns.reports.styles import Style, Value
from returns.reports.tables import facts_table, frame_table

_TITLE = "Guarantees"
_Fact = tuple[str, Value, Style]


def guarantee_tables(value: TimeValue) -> dict[str, pd.DataFrame]:
    if not value.scenarios:
        return {}
    stressed = [(stress, *each) for stress, classes in value.stressed.items() for each in classes.items()]
    return {
        "time_value": _by_class(value),
        "stressed_time_value": pd.DataFrame(stressed, columns=["stress", "class", "time_value"]),
        "martingale_test": value.martingale,
    }


def guarantee_checks(value: TimeValue) -> list[Check]:
    """For each asset, in its worst year."""
    if not value.scenarios:
        return []
    scenarios, checks = value.file or "the generated scenarios", []
    for worst in worst_years(value.martingale).to_dict("records"):
        asset, year = worst["asset"], worst["year"]
        claim = (
            "the deflators fit the risk-free curve" if asset == CURVE else f"the deflated value of {asset} stays at 1"
        )
        checks.append(
            Check(
                f"martingale {asset}",
                f"Martingale test of {scenarios}: {claim} (the worst year is {year})",
                "Mean deflated value",
                worst["mean"],
                "Price today",
                1.0,
                worst["tolerance"],
                unit="%",
                kind=CheckKind.DATA if value.file else CheckKind.ARITHMETIC,
            )
        )
    return checks


def guarantees_section(value: TimeValue, plan: ScenarioPlan) -> Section:
    if not value.scenarios:
        return Section(_TITLE, [Paragraph("No class has benefits that respond to a scenario, so none was run.")])
    blocks: list[Block] = [
        Paragraph(_source(value)),
        _class_table(value),
        _accuracy_table(value),
        Paragraph(_method(plan), "Method"),
        facts_table("Scenario terms", "The terms of the scenarios", _terms(value, plan)),
        _martingale_table(value),
        _martingale_chart(value),
    ]
    return Section(_TITLE, blocks)


def _by_class(value: TimeValue) -> pd.DataFrame:
    figures = {"time_value": value.by_class, "ceded": value.ceded_by_class, "transfers": value.transfers_by_class}
    frame = pd.DataFrame({name: pd.Series(dict(each)) for name, each in figures.items()}).join(value.classes)
    return frame.assign(grouping_error=frame["on_points"] - frame["by_policy"]).rename_axis("class").reset_index()


def _source(value: TimeValue) -> str:
    meaning = "The time value is the mean best estimate over the scenarios, less that on the curve's forward rates."
    if not value.file:
        return (
            f"{meaning} The {value.scenarios:,} scenarios were generated to fit the curve, on the terms below. "
            "The generator is calibrated to no market, and so gives no compliant time value. For a return, give "
            "calibrated scenarios or the time value itself."
        )
    if all(check.passed for check in guarantee_checks(value)):
        verdict = "They pass the martingale test. Whether they fit the prices of options has not been tested."
    else:
        verdict = (
            "They fail the martingale test, so the time value is not to be relied on. They may be real-world "
            "scenarios, leave out income, or be fitted to another curve or date."
        )
    return f"{meaning} The {value.scenarios:,} scenarios are those of {value.file}. {verdict}"


def _method(plan: ScenarioPlan) -> str:
    bonus = "Reversionary bonus stays at the rate expected."
    if plan.bonus.response:
        bonus = (
            f"Each year's rate of reversionary bonus is the one expected, plus {plan.bonus.response * 100:g}% of the "
            f"fund's mean return above the forward rate, after tax, in the {plan.bonus.smoothing} years before. It is "
            "never below nil."
        )
    return (
        "Each scenario is projected on model points in yearly steps, and discounted by its own deflators. Asset shares "
        "earn the return on the fund's mix, after tax. A surrender or maturity gets the greater of its guarantee and "
        f"its share of the asset share, less any market value reduction. {bonus} Any scale of terminal bonus, lapses, "
        "expenses and the choice at vesting do not respond. Each market stress is run on the same scenarios."
    )


def _class_table(value: TimeValue) -> Table:
    columns = {
        "policies": Column("Policies", Style.COUNT),
        "points": Column("Model points", Style.COUNT),
        "time_value": Column("Time value", Style.POUNDS),
        "ceded": Column("Reinsurers' part", Style.POUNDS),
        "transfers": Column("Change in shareholders' transfers", Style.POUNDS),
        "grouping_error": Column("Grouping error", Style.POUNDS),
    }
    note = (
        "The grouping error is the deterministic best estimate on the model points, less that policy by policy. It is "
        "in neither the best estimate nor the time value, and does not measure the error in the time value."
    )
    title = "The time value of guarantees, by class"
    return frame_table("Time value", title, _by_class(value), ("class", "Class"), columns, "Total", [note])


def _accuracy_table(value: TimeValue) -> Table:
    facts: list[_Fact] = [
        ("Time value", value.total, Style.POUNDS),
        ("Its sampling error", value.sampling_error, Style.POUNDS),
        ("Time value as a plain mean, without control variates", value.plain_mean, Style.POUNDS),
    ]
    if finer := value.finer:
        facts += [
            (f"Change on {finer.points:,} model points, in {finer.scenarios:,} scenarios", finer.change, Style.POUNDS),
            ("Sampling error of that change", finer.sampling_error, Style.POUNDS),
        ]
    note = "A sampling error is one standard error. Four times the scenarios would halve it."
    return facts_table("Accuracy of time value", "How accurate the time value is", facts, [note])


def _terms(value: TimeValue, plan: ScenarioPlan) -> list[_Fact]:
    facts: list[_Fact] = []
    if isinstance(source := plan.source, Generator):
        rates = {
            "Volatility of the short rate": source.interest_volatility,
            "Its mean reversion": source.mean_reversion,
            "Volatility of equities": source.equity_volatility,
            "Volatility of property": source.property_volatility,
            "Correlation of equities and interest": source.equity_interest_correlation,
            "Correlation of property and interest": source.property_interest_correlation,
            "Correlation of equities and property": source.equity_property_correlation,
        }
        facts += [
            ("Seed", str(source.seed), Style.TEXT),
            *((name, rate, Style.PERCENT) for name, rate in rates.items()),
        ]
    for fund, mix in value.mixes.items():
        shares = {"equities": mix.equities, "property": mix.property, "bonds": mix.bonds}
        shares["cash"] = 1 - sum(shares.values())
        facts += [(f"{fund}: {asset}", share, Style.PERCENT) for asset, share in shares.items()]
        if mix.bonds and isinstance(source, Generator):
            facts.append((f"{fund}: duration of bonds", mix.bond_duration, Style.ONE_PLACE))
    return facts


def _martingale_table(value: TimeValue) -> Table:
    worst = worst_years(value.martingale)
    columns = {
        "year": Column("Worst year", Style.COUNT),
        "mean": Column("Mean deflated value", Style.PERCENT),
        "standard_error": Column("Standard error", Style.PERCENT),
        "tolerance": Column("Tolerance", Style.PERCENT),
    }
    note = (
        f"1 invested in any asset, deflated, should have a mean of 100%. The tolerance is {STANDARD_ERRORS} "
        f"standard errors, and {ROUNDING:.1%} for rounding. The test runs to year {value.martingale['year'].max()}, "
        f"by when {1 - TAIL:.0%} of the claims are paid, by value."
    )
    shown = worst.assign(asset=worst["asset"].str.capitalize())
    return frame_table("Martingale test", "The martingale test", shown, ("asset", "Asset"), columns, notes=[note])


def _martingale_chart(value: TimeValue) -> Chart:
    by_asset = value.martingale.groupby("asset", sort=False)["mean"]
    series = {str(asset).capitalize(): (100 * means).tolist() for asset, means in by_asset}
    years = value.martingale["year"].unique().tolist()
    return Chart("Mean deflated value of each asset", ChartKind.LINES, "Year", "% of its price today", years, series)
