"""The answer: the first page, and the liability by year."""

import math
from collections.abc import Sequence

from returns import currency
from returns.engines.independent.revaluation import RevaluedClass
from returns.jobs.revalue.opinion import shortfalls
from returns.jobs.revalue.wording import Tables, columns, money_style, pounds, year_name
from returns.model.published import Published, basis_name
from returns.reports.report import Chart, ChartKind, Findings, Headline, Section
from returns.reports.styles import Style, millions
from returns.reports.tables import frame_table


def headlines(tables: Tables) -> list[Headline]:
    latest = tables["totals"].iloc[-1]
    year, style = year_name(int(latest["year"])), money_style(tables["totals"]["published_liability"])
    spread = f"Range {pounds(latest['low'])} to {pounds(latest['high'])}"
    found = [
        Headline("Independent liability", latest["net_liability"], style, f"At the end of {year}"),
        Headline("Range either way", latest["high"] - latest["net_liability"], style, spread),
        Headline("Published liability", latest["published_liability"], style, "Before reinsurance"),
    ]
    if latest["not_valued"]:
        found.append(Headline("Not valued", latest["not_valued"], style, "Included at the office's figure"))
    if cover := _latest_cover(tables):
        (published_free, published_cover), (free, times) = cover
        found.append(Headline("Free assets", free, style, f"At market value; published {pounds(published_free)}"))
        if math.isfinite(times):
            found.append(Headline("Cover for the margin", times, Style.TWO_PLACES, f"Published {published_cover:.2f}"))
    if "shareholders" in tables:
        found.append(Headline("Shareholders' interest", tables["shareholders"]["value"].sum(), style, "A crude guide"))
    return found


def _latest_cover(tables: Tables) -> list[tuple[float, float]]:
    """Free assets at market value and their cover for the margin: published, then independent."""
    if "solvency" not in tables:
        return []
    solvency = tables["solvency"]
    latest = solvency[solvency["year"] == tables["totals"]["year"].max()]
    return [(free, cover) for free, cover in latest[["free_assets", "cover"]].values[:2]]


def findings(published: Published, classes: Sequence[RevaluedClass], tables: Tables) -> Findings:
    found = [text for text in (_value(published, classes, tables), _trust(tables)) if text]
    totals, attention = tables["totals"], list(shortfalls(tables))
    latest = totals.iloc[-1]
    if latest["published_liability"] < latest["low"]:
        attention.insert(0, "The office's published liability is below the whole of the independent range.")
    moved = []
    if len(totals) > 1:
        before = totals.iloc[-2]
        moved.append(
            f"Since {year_name(int(before['year']))} the independent liability has gone from "
            f"{pounds(before['net_liability'])} to {pounds(latest['net_liability'])}, and the published one from "
            f"{pounds(before['published_liability'])} to {pounds(latest['published_liability'])}."
        )
    return Findings(found, moved, attention, _chart(tables))


def conclusion_section(tables: Tables) -> Section:
    totals = tables["totals"]
    style = money_style(totals["published_liability"])
    shown = columns(
        style,
        published_liability="Published liability",
        net_liability="Independent liability",
        difference="Difference",
        low="Low",
        high="High",
    )
    carried = columns(style, carried="Of which linked and miscellaneous", not_valued="Of which not valued")
    shown |= {name: column for name, column in carried.items() if totals[name].any()}
    notes = ["Where Schedule 4 gives no net liability, the published one is its value of benefits less premiums."]
    table = frame_table("By year", "The liability by year", totals, ("year", "Year"), shown, notes=notes)
    return Section("Published and independent liabilities", [table])


def _value(published: Published, classes: Sequence[RevaluedClass], tables: Tables) -> str:
    latest = tables["totals"].iloc[-1]
    estimates = [one for each in classes for one in each.estimates if one.summary.year == published.years[-1]]
    bases = {basis_name(each.basis) for each in estimates}
    basis = f"On {bases.pop()}" if len(bases) == 1 else "On the independent bases"
    inside = latest["low"] <= latest["published_liability"] <= latest["high"]
    more = "more" if latest["difference"] < 0 else "less"
    compared = "within that range" if inside else f"{pounds(abs(latest['difference']))} {more}"
    allowances = [
        f"{pounds(latest[column])} for {what}" if latest[column] else f"nothing for {what}"
        for column, what in (("expense_value", "expenses"), ("future_bonus_value", "future bonus"))
    ]
    text = (
        f"{basis}, the liability at the end of {year_name(published.years[-1])} is {pounds(latest['net_liability'])}, "
        f"in a range from {pounds(latest['low'])} to {pounds(latest['high'])}. The office published "
        f"{pounds(latest['published_liability'])}, which is {compared}. The independent figure is a gross premium "
        f"value before reinsurance, and includes {' and '.join(allowances)}."
    )
    if cover := _latest_cover(tables):
        (published_free, published_cover), (free, times) = cover
        text += f" With assets at market value, free assets are {pounds(free)}, against {pounds(published_free)}"
        text += " on the office's basis."
        if free < 0:
            text += " So nothing is left to cover the required margin."
        elif math.isfinite(times):
            text += f" They cover the required margin {times:.1f} times, against {published_cover:.1f}."
    return text


def _trust(tables: Tables) -> str:
    latest, lines, tests = tables["totals"].iloc[-1], tables["rollforward"], tables["back_tests"]
    sentences = []
    listed = sorted(lines.loc[lines["year"] == latest["year"], "schedule5_year"].dropna().unique())
    if listed:
        sentences.append(f"The value rests on Schedule 5 for {' and '.join(map(year_name, listed))}.")
    if len(tests):
        inside = int((tests["within_range"] == "yes").sum())
        sentences.append(
            f"Of {len(tests)} back-test{'s' * (len(tests) > 1)} against a later Schedule 5, {inside} fell within the "
            f"range, and the largest error was {tests['error_over_benefits'].abs().max():.2%} of the value of benefits."
        )
    elif lines["rebasing"].notna().any():
        sentences.append("With no later Schedule 5, the roll-forward could not be back-tested.")
    if len(tables["term_methods"]):
        sentences.append('The section "Term assurance" says how that business was valued, and why.')
    for column, what in (("carried", "Linked and miscellaneous business"), ("not_valued", "Business not valued")):
        if latest[column]:
            sentences.append(f"{what} is included at the office's figure of {pounds(latest[column])}, with no range.")
    return " ".join(sentences)


def _chart(tables: Tables) -> Chart:
    totals = tables["totals"]
    unit, divisor = (millions(), 1e6) if totals["published_liability"].abs().max() >= 2e6 else (currency.symbol(), 1.0)
    published, independent, low, high = (
        (totals[name] / divisor).tolist() for name in ("published_liability", "net_liability", "low", "high")
    )
    title, series = "Published and independent liability", {"Published": published, "Independent": independent}
    if len(totals) == 1:
        return Chart(title, ChartKind.BARS, "Year", unit, [str(totals["year"].item())], series)
    return Chart(title, ChartKind.LINES, "Year", unit, totals["year"].tolist(), series, {"Range": (low, high)})
