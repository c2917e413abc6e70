"""The provisions by class, the SCR by risk, and the rules and assumptions behind them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from returns.engines.solvency.results import Assessment
from returns.engines.solvency.scr import Requirement
from returns.jobs.parts import projection as shared
from returns.model.solvency.curves import LONGEST_MATURITY, Curves
from returns.model.solvency.inputs import SolvencyInput
from returns.model.solvency.regime import Status
from returns.model.solvency.risks import Loss, Module
from returns.reports.report import Block, Cell, Chart, ChartKind, Column, Paragraph, Row, RowKind, Section, Table
from returns.reports.styles import Style
from returns.reports.tables import frame_table

_PROVISIONS = {
    "guaranteed": "Guaranteed benefits",
    "discretionary": "Discretionary benefits",
    "best_estimate": "Best estimate",
    "time_value": "Of which time value",
    "risk_margin": "Risk margin",
    "transitional": "Transitional deduction",
    "recoverable": "From reinsurers",
}
_TITLES = {Module.MARKET: "Market risk", Module.DEFAULT: "Counterparty default", Module.LIFE: "Life risk"}
_YEARS_SHOWN = 50


def provisions_section(found: Assessment) -> Section:
    classes = found.classes.reset_index()
    classes["recoverable"] -= classes["expected_default"]
    style = shared.money_style(classes["best_estimate"])
    columns = {name: Column(caption, style) for name, caption in _PROVISIONS.items() if classes[name].any()}
    note = (
        "The best estimate is before reinsurance. Guaranteed benefits are with expenses, and less premiums. What is "
        "recoverable from reinsurers is after their expected default."
    )
    flows = found.cash_flows.drop(columns="class").groupby("year").sum()[:_YEARS_SHOWN]
    unit, divisor = shared.in_unit(style)
    series = {
        "Guaranteed benefits": flows["guaranteed_benefits"],
        "Discretionary benefits": flows["discretionary_benefits"],
        "Expenses and tax": flows["expenses"] + flows["tax"],
        "Premiums": -flows["premiums"],
    }
    drawn = {name: (line / divisor).tolist() for name, line in series.items() if line.any()}
    return Section(
        "Technical provisions",
        [
            frame_table("Provisions", "By class", classes, ("description", "Class"), columns, "Total", [note]),
            Chart("Expected cash flows", ChartKind.STACKED, "Year", unit, flows.index.tolist(), drawn),
        ],
    )


def modules_assessed(found: Assessment) -> list[Module]:
    """Without assets, only the life module is whole."""
    return [Module.LIFE] if found.holdings is None else list(_TITLES)


def scr_table(found: Assessment) -> pd.DataFrame:
    """Each module's scenarios, then any charge that combines them, and then its total."""
    scr, whole = found.scr, found.scr.whole
    records: list[tuple[str, str, float, float]] = []
    stated = {(each["module"], each["part"]) for each in found.stresses.to_dict("records")}
    for module in modules_assessed(found):
        charges = {**whole.parts, **whole.submodules}.items()
        own = {risk.part: loss for risk, loss in charges if risk.module is module}
        computed_or_stated = (
            part for part in own if part not in ("disability", "revision") or (module, part) in stated
        )
        records += [(module.value, str(part), *own[part]) for part in computed_or_stated]
        records.append((module.value, "total", *whole.modules[module]))
    if found.holdings is not None:
        records += [
            (module.value, "total", *loss)
            for module, loss in whole.modules.items()
            if module not in _TITLES and any(loss)
        ]
        after = {
            "ring-fencing": scr.ring_fencing,
            "operational": scr.operational,
            "absorbed by provisions": scr.absorbed_by_provisions,
            "absorbed by tax": scr.absorbed_by_tax,
            "add-on": scr.add_on,
            "total": scr.total,
        }
        records += [("scr", "basic", *whole.basic), *(("scr", part, amount, np.nan) for part, amount in after.items())]
    return pd.DataFrame(records, columns=["module", "part", "gross", "net"])


def _risks(found: Assessment, style: Style) -> Table:
    whole, scenarios, rows = found.scr.whole, found.scr.scenarios, []

    def row(caption: str, loss: Loss, kind: RowKind = RowKind.LINE) -> Row:
        return Row(caption, [Cell(loss.gross), Cell(loss.net)], kind=kind)

    which = {"lapse": scenarios.lapse, "interest": scenarios.interest}
    for module in modules_assessed(found):
        rows.append(Row(_TITLES[module], kind=RowKind.HEADING))
        own = {risk.part: loss for risk, loss in whole.submodules.items() if risk.module is module and any(loss)}
        rows += [row(which.get(part, part).capitalize(), loss) for part, loss in own.items()]
        rows.append(row("After diversification", whole.modules[module], RowKind.SUBTOTAL))
    if found.holdings is not None:
        rows.append(row("Basic SCR, after diversification between modules", whole.basic, RowKind.TOTAL))
    note = "Gross holds future bonuses at their present value, and net lets them respond. Both are after reinsurance."
    return Table(
        "Risks", "The charge for each risk", "Risk", [Column("Gross", style), Column("Net", style)], rows, notes=[note]
    )


def _funds(found: Assessment) -> Table:
    def record(name: str, part: Requirement) -> dict[str, object]:
        return {
            "fund": name[0].upper() + name[1:],
            "basic": part.basic.gross,
            "operational": part.operational,
            "bonuses": part.absorbed_by_provisions,
            "tax": part.absorbed_by_tax,
            "scr": part.total,
            "restricted": found.restrictions.get(name, 0.0),
        }

    captions = (
        "Basic SCR",
        "Operational",
        "Absorbed by bonuses",
        "Absorbed by tax",
        "Notional SCR",
        "Own funds that do not count",
    )
    frame = pd.DataFrame([record(name, part) for name, part in found.scr.notional.items()])
    columns = {
        name: Column(caption, Style.THOUSANDS) for name, caption in zip(frame.columns[1:], captions, strict=True)
    }
    return frame_table("Ring-fenced funds", "Ring-fenced funds, and the rest", frame, ("fund", ""), columns, "Total")


def capital_section(found: Assessment) -> Section:
    style = shared.money_style(found.classes["best_estimate"])
    blocks: list[Block] = [_risks(found, style)]
    if found.holdings is not None and found.scr.notional:
        blocks.append(_funds(found))
    capital, (unit, divisor) = found.risk_margin[:_YEARS_SHOWN], shared.in_unit(style)
    series = {"SCR of an insurer that takes over": (capital["scr"] / divisor).tolist()}
    title = "The capital on which the risk margin is charged"
    return Section("Risks", [*blocks, Chart(title, ChartKind.LINES, "Year", unit, capital["year"].tolist(), series)])


def curves_table(curves: Curves) -> pd.DataFrame:
    """`with_va` is the file's own if none was asked for. `discounting` is what the best estimate takes."""
    basic, adjusted = curves.basic, curves.published_with_adjustment or curves.adjusted
    rates = {"basic": basic.rates, "with_va": adjusted.rates, "basic_up": basic.up, "basic_down": basic.down}
    rates |= {"with_va_up": adjusted.up, "with_va_down": adjusted.down, "discounting": curves.adjusted.rates}
    return pd.DataFrame({"maturity": np.arange(LONGEST_MATURITY) + 1} | rates)


def _curve_blocks(curves: Curves) -> Iterator[Block]:
    adjustment = curves.volatility_adjustment
    added = f"a volatility adjustment of {adjustment:.2%}" if adjustment else "no volatility adjustment"
    yield Paragraph(
        f'The curve is "{curves.name}", from {curves.origin}, with {added}. It takes the place of the interest and '
        "the unit growth on the experience sheet."
    )
    shown = curves_table(curves)[:_YEARS_SHOWN]
    names = {"basic": "Basic", "basic_up": "Shocked up", "basic_down": "Shocked down"}
    names |= {"with_va": "With the adjustment"} if adjustment else {}
    series = {caption: (100 * shown[name]).tolist() for name, caption in names.items()}
    yield Chart("Risk-free spot rates", ChartKind.LINES, "Years", "% a year", shown["maturity"].tolist(), series)


def rules_table(given: SolvencyInput) -> pd.DataFrame:
    records = [vars(each) | {"value": str(each.value)} for each in given.parameters]
    return pd.DataFrame(records, columns=["topic", "name", "caption", "value", "status", "source"])


def _rules_blocks(given: SolvencyInput) -> Iterator[Block]:
    counts = {status: sum(each.status is status for each in given.parameters) for status in Status}
    yield Paragraph(
        f"Of the {len(given.parameters)} parameters of {given.regime.title} used here, {counts[Status.READ]} were read "
        f"in their source, {counts[Status.SECOND_HAND]} are second-hand, from another's extract of it, and "
        f"{counts[Status.UNCONFIRMED]} are unconfirmed. None of this is an official statement of the rules. "
        "tables/rules.csv has each one's value, source and status.",
        "The rules",
    )
    if unconfirmed := [each for each in given.parameters if each.status is Status.UNCONFIRMED]:
        rows = [Row(each.caption, [Cell(each.source)]) for each in unconfirmed]
        yield Table("Unconfirmed rules", "Rules that are unconfirmed", "Rule", [Column("Source")], rows)


def basis_section(given: SolvencyInput) -> Section:
    experience = shared.experience_table(given.office, without=("interest", "unit_growth"))
    classes = given.terms.classes.items()
    if paid := [f"{name}, {each.asset_share_paid:.0%}" for name, each in classes if each.asset_share_paid]:
        note = f"Surrenders and maturities instead get this much of their asset share: {'; '.join(paid)}."
        experience = replace(experience, notes=[*experience.notes, note])
    return Section("The basis", [*_curve_blocks(given.curves), experience, *_rules_blocks(given)])
