"""The sections of the opinion. Each appears when its data were given."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from returns.engines.independent import opinion
from returns.engines.independent.figures import OFFICE_FIGURE
from returns.engines.independent.revaluation import RevaluedClass
from returns.jobs.revalue.wording import Tables, columns, money_style, pounds, year_name
from returns.loaders.published.bands import band_text
from returns.model.published import AssetKind, Band, Published
from returns.reports.report import Block, Chart, ChartKind, Column, Paragraph, Section, Table
from returns.reports.styles import Style, millions
from returns.reports.tables import frame_table

_PERIOD_ENDS = (5, 10, 15, 20, 25, 30, 40)
_HAS_INCOME = (AssetKind.FIXED_INTEREST, AssetKind.EQUITIES, AssetKind.PROPERTY)


def opinion_tables(
    published: Published, classes: Sequence[RevaluedClass], totals: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    year, settings, latest = published.years[-1], published.settings, totals.iloc[-1]
    estimates = [one for each in classes for one in each.estimates if one.summary.year == year]
    assets = opinion.valued_assets(published)
    tables = {"ratios": opinion.ratios(published.accounts), "units": opinion.unit_cover(published.units)}
    if len(assets):
        terms = [band_text(term) if isinstance(term, Band) else None for term in assets["term"]]
        tables["assets"] = assets.assign(term=pd.array(terms, "str")).reset_index(drop=True)
        tables["solvency"] = opinion.solvency(assets, published.accounts, totals)
    # A Schedule 5 that came already valued cannot be projected, or put on another basis.
    if estimates and all(each.start.listing for each in estimates):
        held = assets[assets["year"] == year]
        tables["cash_flows"], tables["durations"] = opinion.matching(estimates, held, settings.income_growth)
        tables["sensitivities"] = opinion.sensitivities(published, estimates, latest["net_liability"])
    if settings.shareholders_share is not None:
        free_assets = tables["solvency"].set_index(["year", "basis"])["free_assets"][year, "independent"]
        accounts = published.accounts.set_index("year").reindex([year]).iloc[0].fillna(0.0)
        tables["shareholders"] = opinion.shareholders_interest(
            settings, settings.shareholders_share, free_assets, latest["future_bonus_value"], accounts
        )
    return {name: table for name, table in tables.items() if len(table)}


def shortfalls(tables: Tables) -> list[str]:
    warnings = []
    if "units" in tables:
        short = tables["units"][tables["units"]["spare_units"] < 0]
        warnings += [
            f"In {year_name(year)} the fund {fund} held fewer units than were allocated: {pounds(-value)} short."
            for year, fund, value in short[["year", "fund", "spare_value"]].values
        ]
    if "solvency" in tables:
        solvency = tables["solvency"]
        short = solvency[solvency["free_assets"] < solvency["required_margin"].fillna(0.0)]
        warnings += [
            f"In {year_name(year)} the assets do not cover the liabilities and any required margin (basis: {basis})."
            for year, basis in short[["year", "basis"]].values
        ]
    return warnings


def opinion_warnings(tables: Tables) -> list[str]:
    warnings = shortfalls(tables)
    if "solvency" in tables:
        assets = tables["assets"]
        if len(kinds := assets.loc[assets["at_market"] & assets["kind"].isin(_HAS_INCOME), "kind"].unique()):
            warnings.append(
                f"Some assets ({', '.join(kinds)}) stay at market value when income is discounted: their income is "
                "not given, or grows as fast as it is discounted."
            )
    return warnings


def opinion_sections(published: Published, tables: Tables) -> list[Section]:
    style = money_style(tables["totals"]["published_liability"])
    parts = {
        "Assets and cover": _cover(published, tables, style) if "assets" in tables else [],
        "Matching and sensitivity": _matching(tables, style) if "cash_flows" in tables else [],
        "The business over the years": _business(tables, style),
        "The shareholders' interest": _shareholders(published, tables, style) if "shareholders" in tables else [],
    }
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


def _cover(published: Published, tables: Tables, style: Style) -> list[Block]:
    assets, settings = tables["assets"], published.settings
    year = assets["year"].max()
    latest = assets[assets["year"] == year]
    latest = latest.assign(caption=latest["kind"].str.capitalize() + (", term " + latest["term"]).fillna(""))
    shown = columns(style, market_value="Market value", income="Income", discounted_value="Income discounted")
    notes = [
        f"Income is discounted at {settings.asset_interest:.2%}, with no tax or default. Dividends and rents grow by "
        f"{settings.income_growth:.2%} a year for ever. Redemptions fall evenly in each band. Cash, linked and other "
        "assets stay at market value."
    ]
    shown["duration"] = Column("Duration, years", Style.ONE_PLACE)
    held = frame_table("Assets", f"Assets in {year_name(year)}", latest, ("caption", ""), shown, "Total", notes)
    shown = {"basis": Column("Basis")} | columns(
        style,
        assets="Assets",
        liability="Liability",
        other_liabilities="Other liabilities",
        free_assets="Free assets",
        required_margin="Required margin",
    )
    shown["cover"] = Column("Cover", Style.TWO_PLACES)
    notes = ["The margin is the published one on every basis. Liabilities are before reinsurance."]
    title = "Free assets and cover for the margin"
    return [held, frame_table("Cover", title, tables["solvency"], ("year", "Year"), shown, notes=notes)]


def _matching(tables: Tables, style: Style) -> list[Block]:
    flows = tables["cash_flows"].set_index("years_ahead")
    firsts = (0, *(end + 1 for end in _PERIOD_ENDS[:-1]))
    periods = pd.DataFrame({f"{a} to {b}": flows.loc[a:b].sum() for a, b in zip(firsts, _PERIOD_ENDS, strict=True)}).T
    shown = columns(
        style,
        benefits="Benefits",
        expenses="Expenses",
        premiums="Premiums",
        net_outgo="Net outgo",
        assets="From the assets",
        surplus="Surplus",
    )
    shown = {name: column for name, column in shown.items() if name in periods and periods[name].any()}
    notes = [
        "The latest Schedule 5 is aged as the updater aged it, and scaled to the latest values. Payments are yearly, "
        "with no lapses. Business at the office's figure, and linked and other assets, are left out. Later years are "
        "in tables/cash_flows.csv."
    ]
    caption = ("index", "Years ahead")
    by_term = frame_table("Cash flows", "Cash flows by term", periods.reset_index(), caption, shown, notes=notes)
    drawn = {"Net outgo": "net_outgo", "From the assets": "assets"}
    series = {label: (periods[name] / 1e6).tolist() for label, name in drawn.items() if name in periods}
    chart = Chart("Expected cash flows", ChartKind.BARS, "Years ahead", millions(), list(periods.index), series)
    shown = {"value": Column("Present value", style), "duration": Column("Duration, years", Style.ONE_PLACE)}
    notes = ["All years are counted. Business at the office's figure, and assets with no income to discount, are not."]
    durations = frame_table(
        "Durations", "Durations of those cash flows", tables["durations"], ("stream", ""), shown, notes=notes
    )
    return [chart, by_term, durations, _sensitivities(tables, style)]


def _sensitivities(tables: Tables, style: Style) -> Table:
    figures = tables["sensitivities"]
    shown = columns(style, net_liability="Liability", change="Change")
    if figures["assets"].notna().any():
        shown |= columns(style, assets="Assets, income discounted", excess_of_assets="Assets less liability")
    table = frame_table("Sensitivity", "Sensitivity of the latest value", figures, ("basis", ""), shown)
    carried = tables["rollforward"]["method"].eq(OFFICE_FIGURE).any() or tables["totals"]["not_valued"].any()
    return replace(table, notes=["Business at the office's figure does not move."] * bool(carried))


def _business(tables: Tables, style: Style) -> list[Block]:
    blocks: list[Block] = []
    if "ratios" in tables:
        captions = {
            "expense_ratio": "Expenses to premiums",
            "maintenance_ratio": "Maintenance to premiums",
            "acquisition_ratio": "Acquisition to new premiums",
            "new_business_ratio": "New premiums to premiums",
            "yield": "Yield on the fund",
        }
        ratios = tables["ratios"].dropna(axis=1, how="all")
        shown = columns(Style.PERCENT, **{name: caption for name, caption in captions.items() if name in ratios})
        notes = ["The yield is 2I / (A + B - I), for income I and funds A and B."] * ("yield" in ratios)
        blocks.append(frame_table("Ratios", "Ratios", ratios, ("year", "Year"), shown, notes=notes))
    if "units" in tables:
        shown = {"year": Column("Year")}
        shown |= columns(Style.COUNT, units_allocated="Units allocated", units_held="Units held", spare_units="Spare")
        shown["spare_value"] = Column("Value of spare units", style)
        blocks.append(frame_table("Units", "Linked units allocated and held", tables["units"], ("fund", "Fund"), shown))
    return blocks


def _shareholders(published: Published, tables: Tables, style: Style) -> list[Block]:
    settings = published.settings
    new_business = (
        f"New business is {settings.new_business_years:g} years' purchase of {settings.new_business_margin:.1%} of "
        "the latest year's new premiums."
        if settings.new_business_years
        else "Nothing is added for future new business."
    )
    assumptions = (
        "This is the price at which the policyholders might buy out the shareholders (Macdonald 3.2), and it is crude. "
        "Free assets at market value and the provision for future bonus are taken as surplus that will all be "
        f"distributed. The shareholders take {settings.shareholders_share:.1%} of it, and bear the whole of any "
        "deficiency. Transfers are discounted at the independent rate, with nothing off for tax, risk or the cost of "
        f"holding the margin. {new_business}"
    )
    title, shown = "Value of the shareholders' interest", {"value": Column("Value", style)}
    return [
        Paragraph(assumptions),
        frame_table("Shareholders", title, tables["shareholders"], ("part", ""), shown, "Total"),
    ]
