"""For the board: what makes up the SCR, what would move it, and what moved it."""

from collections.abc import Iterator

import pandas as pd

from returns import currency
from returns.engines.solvency.investigation import Investigation
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.scr import Scr
from returns.engines.solvency.sensitivities import MOST_POINTS
from returns.jobs.solvency.bridge import Bridge
from returns.model.solvency.risks import Module
from returns.reports.report import Block, Cell, Chart, ChartKind, Column, Row, RowKind, Section, Table, Term
from returns.reports.styles import Style, millions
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


def scr_waterfall(found: Assessment) -> Chart:
    steps = {name: amount for name, amount in scr_steps(found.scr).items() if abs(amount) >= 0.5}
    steps["SCR"], title = found.scr.total, "From the risks to the SCR"
    unit, divisor = (millions(), 1e6) if found.scr.total >= 1e6 else (currency.symbol(), 1.0)
    return Chart(
        title, ChartKind.WATERFALL, "", unit, list(steps), {title: [each / divisor for each in steps.values()]}
    )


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
