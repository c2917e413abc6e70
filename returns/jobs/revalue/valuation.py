"""The value of each class, and the evidence on how far to trust it."""

import pandas as pd

from returns.engines.independent.figures import DOUBTS, FROM_SCHEDULE5
from returns.jobs.revalue.wording import Tables, columns, money_style, year_name
from returns.reports.report import Block, Cell, Column, Row, RowKind, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table, plain

_RANGE = (
    "Ages: an error of 5 years in an assumed maturity age, or 2.5 in a stated one, so far as Schedule 4 would not show "
    "it; and likewise in the age from which a guarantee runs. Banding and rebasing: a part of those adjustments. "
    "Disagreement: the gap between Schedules 4 and 5 on the office's basis. "
    "Drift: change in the spread of ages since Schedule 5. Back-test: the class's worst error a year. "
    "A class's range is the root of the sum of their squares; the office's is the sum of the classes' ranges."
)
_AGREEMENT = (
    "Each figure is the excess of Schedule 5 over Schedule 4. Values are on the office's basis, for equal amounts, "
    "and from before any band was leant towards Schedule 4's value."
)


def valuation_sections(tables: Tables) -> list[Section]:
    lines = tables["rollforward"]
    style = money_style(tables["totals"]["published_liability"])
    latest = lines[lines["year"] == lines["year"].max()]
    values: list[Block] = [_by_class(latest, style)]
    if lines["year"].nunique() > 1:
        values.append(_by_year(lines, style))
    if len(carried := lines[lines["reason"].notna()].drop_duplicates(["class", "reason"], keep="last")):
        shown = {"year": Column("Latest year"), "reason": Column("Reason")}
        shown |= columns(style, benefit_amount="Amount of benefits", published_liability="Published liability")
        values.append(frame_table("Carried", "Carried at the office's figure", carried, ("class", "Class"), shown))
    trust: list[Block] = []
    if len(valued := latest[latest["reason"].isna()]):
        trust.append(_ranges(valued, style))
    if len(tables["back_tests"]):
        trust.append(_back_tests(tables["back_tests"], style))
    if len(tables["agreement"]):
        trust += _agreement(tables["agreement"])
    return [Section("The classes", values), *[Section("How far to trust it", trust)] * bool(trust)]


def _by_class(latest: pd.DataFrame, style: Style) -> Table:
    figures = columns(
        style,
        benefit_value="Value of benefits",
        future_bonus_value="Future bonus",
        expense_value="Expenses",
        premium_value="Value of premiums",
        net_liability="Net liability",
        low="Low",
        high="High",
        published_liability="Published liability",
    )
    # A carried class's parts are on the office's method, and do not add up to its liability.
    parts = ["benefit_value", "premium_value"]
    latest = latest.assign(**{name: latest[name].where(latest["reason"].isna()) for name in parts})
    shown = {"method": Column("Method")} | {name: each for name, each in figures.items() if latest[name].any()}
    title = f"The independent value at the end of {year_name(latest['year'].iloc[0])}"
    notes = ["A class at the office's figure shows only its net liability."] * bool(latest["reason"].notna().any())
    return frame_table("By class", title, latest, ("class", "Class"), shown, "Total", notes)


def _by_year(lines: pd.DataFrame, style: Style) -> Table:
    shown = columns(
        style,
        benefit_value="Value of benefits",
        premium_value="Value of premiums",
        net_liability="Net liability",
        low="Low",
        high="High",
        published_liability="Published liability",
    )
    rolled = lines["schedule5_year"].notna() & (lines["method"] != FROM_SCHEDULE5)
    source = " from " + lines["schedule5_year"].astype(str)
    rebasing = (", " + lines["rebasing"]).where(lines["rebasing"].isin(["rebased", "bridged"]), "")
    lines = lines.assign(
        caption=lines["year"].astype(str) + ": " + lines["method"] + (source + rebasing).where(rolled, "")
    )
    rows = []
    for name, years in lines.groupby("class", sort=False):
        rows.append(Row(str(name), kind=RowKind.HEADING))
        rows += frame_table("", "", years, ("caption", ""), shown).rows
    notes = ["The net liability includes any allowance for expenses and future bonus."]
    return Table("Roll-forward", "Each class, year by year", "Year and method", list(shown.values()), rows, notes=notes)


def _ranges(valued: pd.DataFrame, style: Style) -> Table:
    captions = ("Ages", "Banding", "Rebasing", "Disagreement", "Drift", "Back-test")
    shown = columns(style, **dict(zip(DOUBTS, captions, strict=True)), range="Range either way")
    valued = valued.assign(range=valued["high"] - valued["net_liability"])
    title = f"Sources of the range in {year_name(valued['year'].iloc[0])}"
    return frame_table("Ranges", title, valued, ("class", "Class"), shown, notes=[_RANGE])


def _back_tests(tests: pd.DataFrame, style: Style) -> Table:
    captions = {"benefit_value": "Value of benefits", "premium_value": "Value of premiums"}
    rows = []
    for test in tests.to_dict("records"):
        period = f"{year_name(test['schedule5_year'])} to {year_name(test['year'])}"
        rows.append(Row(f"{test['class']}: {period}, by {test['method']}", kind=RowKind.HEADING))
        for name, caption in (captions | {"net_liability": "Net liability"}).items():
            figures = [test[f"{part}_{name}"] for part in ("estimated", "actual", "error_in")]
            verdict = (
                [None] * 3 if name in captions else [test[n] for n in ("error_over_benefits", "range", "within_range")]
            )
            if any(figures[:2]):
                rows.append(Row(caption, [Cell(plain(figure)) for figure in (*figures, *verdict)]))
    shown = [Column("Estimated", style), Column("Actual", style), Column("Error", Style.PERCENT)]
    shown += [Column("Error over benefits", Style.PERCENT), Column("Range", style), Column("Within range")]
    notes = ["The actual figure is the later Schedule 5, valued on the independent basis (Macdonald, Table 2)."]
    return Table("Back-tests", "Back-tests", "", shown, rows, notes=notes)


def _agreement(agreement: pd.DataFrame) -> list[Block]:
    gaps = columns(
        Style.PERCENT,
        benefit_amount_gap="Amount of benefits",
        premium_amount_gap="Amount of premiums",
        benefit_value_gap="Value of benefits",
        premium_value_gap="Value of premiums",
    )
    caption, year = ("class", "Class"), {"year": Column("Year")}
    # A gap too small to show would print as (0.00%).
    agreement = agreement.round(dict.fromkeys(gaps, 4))
    compared = agreement.dropna(subset=list(gaps), how="all")
    blocks: list[Block] = []
    if len(compared):
        title = "Schedule 5 against Schedule 4"
        blocks.append(frame_table("Agreement", title, compared, caption, year | gaps, notes=[_AGREEMENT]))
    if len(banded := agreement[agreement["spread"] != ""]):
        notes = ["Each history shown is one of many that fit and were averaged. The sheet class_notes can overrule it."]
        shown = year | {"spread": Column("Benefits were spread by")}
        blocks.append(frame_table("Bands", "How the bands were spread", banded, caption, shown, notes=notes))
    return blocks
