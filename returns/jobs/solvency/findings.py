"""The first page of the solvency report."""

from collections.abc import Iterator

from returns.engines.solvency.investigation import Investigation, LastYear
from returns.engines.solvency.movement import BEST_ESTIMATE, BOOKS
from returns.engines.solvency.results import Assessment
from returns.jobs.parts.wording import change, in_sentence, largest, listed, money
from returns.jobs.solvency.board import scr_waterfall
from returns.model.solvency.risks import Module
from returns.reports.report import Findings

STANDING = (
    "On the standard formula. The templates are input for a filing tool, and not a filing. The section on the basis "
    "says which rules are unconfirmed."
)


def findings(investigation: Investigation) -> Findings:
    found, last = investigation.assessment, investigation.last_year
    moved = list(_moved(found, last)) if last else []
    return Findings(list(_found(found)), moved, list(_attention(investigation)), scr_waterfall(found))


def _found(found: Assessment) -> Iterator[str]:
    funds, classes = found.own_funds, found.classes
    if funds is None:
        yield (
            f"The best estimate is {money(classes['best_estimate'].sum())}, and the risk margin "
            f"{money(classes['risk_margin'].sum())}. With no asset register, there is no ratio."
        )
    else:
        eligible = funds.eligible_for_scr.total
        text = (
            f"Eligible own funds are {money(eligible)} and the solvency capital requirement (SCR) is {money(funds.scr)}"
        )
        text += "." if funds.scr_ratio is None else f", so the ratio is {funds.scr_ratio:.0%}."
        if eligible >= funds.scr:
            text += f" That leaves {money(eligible - funds.scr)} to spare."
        if (funds.mcr_ratio or 0) >= 1:
            text += f" The minimum capital requirement (MCR) is covered {funds.mcr_ratio:.1f} times."
        yield text
    charges = {
        f"default of {risk.part}" if risk.module is Module.DEFAULT else str(risk.part): loss.net
        for risk, loss in found.scr.whole.submodules.items()
    }
    if risks := largest(charges):
        yield f"The largest risks, once any bonuses have responded, are {risks}."
    if funds and funds.ring_fenced_deduction:
        yield f"A further {money(funds.ring_fenced_deduction)} is held in ring-fenced funds, and does not count."


def _moved(found: Assessment, last: LastYear) -> Iterator[str]:
    now, before = found.own_funds, last.assessment.own_funds
    if now is None or before is None:
        return
    text = f"Own funds {change(before.eligible_for_scr.total, now.eligible_for_scr.total)}, and the SCR "
    yield f"{text}{change(before.scr, now.scr)}."
    # The year's cash flows are largely what the best estimate provided for, so they mean little apart.
    steps = last.movement
    together = (steps["heading"] == BOOKS) & ~steps["step"].isin(["Dividends", "New share capital"])
    together |= (steps["heading"] == BEST_ESTIMATE) & ~steps["step"].str.startswith("Change")
    causes = {in_sentence(step): amount for step, amount in steps[~together][["step", "amount"]].values}
    causes["the year's business and investment return"] = steps["amount"][together].sum()
    if chief := largest(causes, most=4):
        yield f"What moved own funds most was {chief}."


def _attention(investigation: Investigation) -> Iterator[str]:
    funds, tried = investigation.assessment.own_funds, investigation.sensitivities
    if funds is None:
        return
    if (short := funds.scr - funds.eligible_for_scr.total) > 0:
        yield f"The SCR is not covered: eligible own funds are {money(short)} short."
    elif tried is not None and (fatal := [in_sentence(each) for each in tried["change"][tried["ratio"] < 1]]):
        yield f"The SCR would not be covered after any one of these: {listed(fatal)}."
    if funds.mcr and (funds.mcr_ratio or 0) < 1:
        yield f"The minimum capital requirement (MCR) of {money(funds.mcr)} is not covered."
