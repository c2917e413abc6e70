"""For the board: the cover, what makes up the SCR, what would move it, and what moved it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from returns.engines.solvency.investigation import Investigation, LastYear
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.scr import Scr
from returns.engines.solvency.sensitivities import MOST_POINTS
from returns.jobs.solvency.bridge import Bridge
from returns.model.solvency.risks import Module
from returns.reports.report import Block, Cell, Chart, ChartKind, Column, Paragraph, Row, RowKind, Section, Table, Term
from returns.reports.styles import Style, millions, with_unit
from returns.reports.tables import frame_table, summed

_MODULES = {
    Module.MARKET: "Market",
    Module.DEFAULT: "Default",
    Module.LIFE: "Life",
    Module.HEALTH: "Health",
    Module.NON_LIFE: "Non-life",
}


def scr_steps(scr: Scr) -> dict[str, float]:
    whole = scr.whole
    modules = {caption: whole.modules[module].gross for module, caption in _MODULES.items()}
    return modules | {
        "Diversified": whole.basic.gross - whole.intangibles - sum(modules.values()),
        "Intangibles": whole.intangibles,
        "Ring-fences": scr.ring_fencing,
        "Operational": scr.operational,
        "Bonuses absorb": scr.absorbed_by_provisions,
        "Tax absorbs": scr.absorbed_by_tax,
        "Add-on": scr.add_on,
    }


def _waterfall(title: str, steps: Mapping[str, float]) -> Chart:
    shown = {name: amount for name, amount in steps.items() if abs(amount) >= 0.5}
    return Chart(
        title, ChartKind.WATERFALL, "", millions(), list(shown), {title: [each / 1e6 for each in shown.values()]}
    )


def _amount(value: float) -> str:
    return with_unit(value, Style.THOUSANDS)


def _cover(found: Assessment, last: LastYear | None) -> Paragraph:
    funds, whole = found.own_funds, found.scr.whole
    assert funds is not None
    eligible = funds.eligible_for_scr.total
    spare = eligible - funds.scr
    text = (
        f"Eligible own funds are {_amount(eligible)} and the solvency capital requirement (SCR) is {_amount(funds.scr)}"
    )
    text += f", so the ratio is {funds.scr_ratio:.0%}. " if funds.scr_ratio is not None else ". "
    text += (
        f"That leaves {_amount(spare)} to spare. " if spare >= 0 else f"The SCR is not covered, by {_amount(-spare)}. "
    )
    if last and last.assessment.own_funds and last.assessment.own_funds.scr_ratio is not None:
        text += f"Last year's ratio, worked in the same way, was {last.assessment.own_funds.scr_ratio:.0%}. "
    text += f"The minimum capital requirement (MCR) of {_amount(funds.mcr)} is "
    text += f"covered {funds.mcr_ratio:.1f} times. " if (funds.mcr_ratio or 0) >= 1 else "not covered. "
    largest = sorted(whole.submodules.items(), key=lambda each: -each[1].net)[:3]
    risks = ", ".join(
        f"{'default of ' * (risk.module is Module.DEFAULT)}{risk.part} ({_amount(loss.net)})" for risk, loss in largest
    )
    text += f"The largest risks, once bonuses have responded, are {risks}."
    if funds.ring_fenced_deduction:
        text += f" A further {_amount(funds.ring_fenced_deduction)} is held in ring-fenced funds, and does not count."
    return Paragraph(text)


def _sensitivities(table: pd.DataFrame, found: Assessment) -> Table:
    assert found.own_funds is not None
    base = {"change": "As reported", "own_funds": found.own_funds.eligible_for_scr.total, "scr": found.scr.total}
    shown = pd.concat([pd.DataFrame([base | {"ratio": found.own_funds.scr_ratio}]), table])
    shown["points"] = 100 * (shown["ratio"] - shown["ratio"].iloc[0])
    columns = {
        "own_funds": Column("Eligible own funds", Style.THOUSANDS),
        "scr": Column("SCR", Style.THOUSANDS),
        "ratio": Column("Ratio", Style.PERCENT),
        "points": Column("Change, in points", Style.ONE_PLACE),
    }
    note = "Each is a fresh assessment, with the symmetric, volatility and matching adjustments left as they are."
    if len(found.policies) > MOST_POINTS:
        note += " The change is measured on a weighted sample of the policies, and so is approximate."
    if switching := list(table["change"][table["other_stress_bites"]].str.lower()):
        note += f" The SCR may jump where another interest, lapse or currency stress bites: {'; '.join(switching)}."
    if found.own_funds.ring_fenced_deduction:
        note += " A ring-fenced fund with assets to spare counts for its own SCR, so own funds rise and fall with that."
    return frame_table("Sensitivities", "What would move the ratio", shown, ("change", ""), columns, notes=[note])


def _steps_table(name: str, title: str, start: tuple[str, float], steps: pd.DataFrame, end: str, note: str) -> Table:
    """The last line is the total of those above it."""
    rows, heading = [Row(start[0], [Cell(start[1])], kind=RowKind.SUBTOTAL)], ""
    for step in steps[steps["amount"].abs() >= 0.005].to_dict("records"):
        if step["heading"] != heading:
            rows.append(Row(heading := step["heading"], kind=RowKind.HEADING))
        rows.append(Row(step["step"], [Cell(step["amount"])]))
    total = summed((Term(1, at, 0) for at, row in enumerate(rows) if row.cells), [list(row.cells) for row in rows])
    return Table(
        name, title, "", [Column("", Style.THOUSANDS)], [*rows, Row(end, [total], kind=RowKind.TOTAL)], notes=[note]
    )


def _blocks(investigation: Investigation, older: Bridge | None) -> Iterator[Block]:
    found, last = investigation.assessment, investigation.last_year
    yield _cover(found, last)
    yield _waterfall("From the risks to the SCR", scr_steps(found.scr) | {"SCR": found.scr.total})
    if investigation.sensitivities is not None:
        yield _sensitivities(investigation.sensitivities, found)
    if last and last.assessment.own_funds:
        start = "Eligible own funds last year", last.assessment.own_funds.eligible_for_scr.total
        note = "Last year's are worked afresh from the opening sheets. A check agrees the total with this year's."
        yield _steps_table(
            "Movement", "How own funds moved in the year", start, last.movement, "Eligible own funds this year", note
        )
    if older:
        start = "Free assets in the older return (Form 9, line 42)", older.free_assets
        note = "The older return is that of the command prepare. A check agrees the total with own funds."
        yield _steps_table(
            "Bridge", "From the older return to own funds", start, older.steps, "Eligible own funds", note
        )


def board_section(investigation: Investigation, older: Bridge | None) -> Section:
    return Section("For the board", list(_blocks(investigation, older)))
