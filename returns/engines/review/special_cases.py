"""Where the printed figures cannot settle a matter: ring-fenced funds, internal models and the absolute floor."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from returns.engines.review.published import COMPOSITE, STANDARD_FORMULA, UK_SCR, published
from returns.engines.review.relations import Amount, Amounts, Relation, compare
from returns.engines.review.standard_relations import linear_life
from returns.model import filings
from returns.model.filings import Code, Filing, ReviewRules, is_about
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.regime import Regime

_INPUTS = "The published templates lack what it is worked from."
_MODEL = "It comes from an internal model."
_MISPRINTS = (-1, 10, 0.1, 100, 0.01)
_HINTS = {
    (filings.SCR, "R0200"): "ring-fenced funds or an add-on would make it more than its parts, but none is printed",
    (filings.SCR, "R0220"): "an add-on that is not printed in R0210 would make it more than its parts",
    (filings.SCR, "R0480"): "an add-on that is not printed would make it more than its parts",
    (filings.OWN_FUNDS, "R0760"): "a deduction for ring-fenced funds or dividends may have been left out",
    (filings.MCR, "R0400"): "another absolute floor may have been used than the one printed",
}
_TAKEN_AS_PRINTED = {
    STANDARD_FORMULA: {
        "Counterparty default risk": ("R0020", "C0110"), "Health risk": ("R0040", "C0110"),
        "Non-life risk": ("R0050", "C0110"), "Operational risk": ("R0130", "C0100"),
        "The loss absorbed by provisions": ("R0140", "C0100"), "The loss absorbed by tax": ("R0150", "C0100"),
        "The most that tax could absorb": ("R0690", "C0130"),
    },
    UK_SCR: {
        "Operational risk": ("R0422", "C0010"), "The loss absorbed by provisions": ("R0440", "C0010"),
        "The loss absorbed by tax": ("R0450", "C0010"), "The effect of ring-fencing and the like": ("R0455", "C0010"),
    },
}  # fmt: skip


class Rules(NamedTuple):
    regime: Regime
    capital: CapitalRules
    further: ReviewRules


class Gap(NamedTuple):
    """Something that was not recomputed, and so has not passed."""

    cell: Code
    what: str
    why: str


@dataclass
class Plan:
    """The relations to test, and what there is to say where none can be."""

    relations: list[Relation]
    gaps: list[Gap] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def with_alternatives(relation: Relation, rules: CapitalRules) -> Relation:
    """A template's own formula, with its hint and any other way in which insurers rightly work the figure."""
    template, row, _ = cell = relation.cell
    if relation.is_agreement:
        return relation
    if row == "R0200" and _is_internal_model(template):
        absorbed = [cell._replace(row=each) for each in ("R0300", "R0310")]
        ways = (_sum_of(relation, (*relation.operands, *more)) for more in (absorbed, absorbed[:1], absorbed[1:]))
        return replace(
            relation, alternatives=tuple(ways), hint="an internal model may set out its parts in its own way"
        )
    if row == "R0200" and is_about(template, filings.MCR):
        return replace(relation, alternatives=(linear_life(cell, "C0050", "C0060", rules),))
    hints = (hint for (subject, code), hint in _HINTS.items() if code == row and is_about(template, subject))
    return replace(relation, hint=next(hints, ""))


def _sum_of(relation: Relation, operands: Sequence[Code]) -> Relation:
    working = " + ".join(f"{{{n}}}" for n in range(len(operands)))
    return replace(relation, operands=tuple(operands), formula=sum, working=working)


def _is_internal_model(template: str) -> bool:
    return is_about(template, filings.SCR) and template not in (STANDARD_FORMULA, UK_SCR)


def taken_as_printed(filing: Filing) -> Iterator[Gap]:
    for template in filing.templates:
        for what, (row, column) in _TAKEN_AS_PRINTED.get(template, {}).items():
            if filing.amount(cell := Code(template, row, column)):
                yield Gap(cell, what, _INPUTS)
        if template == COMPOSITE and (requirement := published(filing).requirement) and requirement.add_on:
            why = "The templates do not show how the add-on is shared between life and non-life."
            for what, row in (("SCRs", "R0510"), ("caps", "R0520"), ("floors", "R0530")):
                yield Gap(Code(template, row, ""), f"The notional {what}", why)
        if template == COMPOSITE:
            yield Gap(Code(template, "R0550", ""), "The notional absolute floors", "They are taken as printed.")
        if template == UK_SCR:
            yield Gap(Code(template, "", ""), "The charge for each risk", _INPUTS)
        if _is_internal_model(template):
            yield Gap(Code(template, "R0110", "C0100"), "The charge for each risk", _MODEL)
            yield Gap(Code(template, "R0060", "C0100"), "Diversification", _MODEL)
            for by, row in (("provisions", "R0300"), ("tax", "R0310")):
                if filing.amount(cell := Code(template, row, "C0100")):
                    yield Gap(cell, f"The loss absorbed by {by}", _MODEL)
        if is_about(template, filings.MEASURES):
            yield Gap(Code(template, "", ""), "The effect of each transitional and adjustment", _INPUTS)


def allow_for_ring_fencing(plan: Plan, amounts: Amounts) -> None:
    """R0200 holds the diversification lost by ring-fencing, which has no row. The notional SCRs add up to it."""
    cell = Code(STANDARD_FORMULA, "R0200", "C0100")
    notional = tuple(cell._replace(row=row) for row in ("R0410", "R0420", "R0430", "R0440"))
    from_parts = next((each for each in plan.relations if each.cell == cell), None)
    if from_parts is None or not any(amounts.get(each, Amount()).value for each in notional[1:3]):
        return
    if (found := compare(from_parts, amounts)).agrees:
        return
    what, working = "The SCR, from the notional SCRs", "{0} + {1} + {2} - {3}"
    plan.relations.append(Relation(what, cell, notional, lambda x: sum(x[:3]) - abs(x[3]), working))
    # Ring-fencing never lowers the SCR, and to more than double the basic SCR is not credible.
    if 0 < found.difference < amounts.get(Code(STANDARD_FORMULA, "R0100", "C0110"), Amount()).value:
        plan.relations.remove(from_parts)
        why = "It holds the diversification lost by ring-fenced funds, which the template does not print."
        plan.gaps.append(Gap(cell, "The SCR, from the basic SCR and its adjustments", why))
        plan.remarks.append(
            f"the SCR is {found.difference:,.0f} more than its printed parts. Ring-fenced funds are the likely cause, "
            "so it was tested against the notional SCRs instead. A slip in operational risk or in the losses "
            "absorbed could hide in that difference."
        )


def allow_for_floor(plan: Plan, filing: Filing, amounts: Amounts, rules: Rules) -> None:
    """A wrong floor is a difference if it shows a slip or alters the MCR. Otherwise it is remarked on."""
    if (template := filing.template(filings.MCR)) is None:
        return
    cell = Code(template, "R0350", "C0130" if template == COMPOSITE else "C0070")
    if not (printed := amounts.get(cell, Amount()).value):
        return
    present, former = [rules.capital.absolute_floor, *rules.further.other_floors], rules.further.former_floors
    is_local = filing.currency in ("", {"EUR": "€", "GBP": "£"}[rules.regime.currency])
    is_old = _among(printed, former)

    def expect(floor: float, hint: str) -> None:
        plan.relations.append(
            Relation("The absolute floor", cell, (), lambda _: floor, "the regime's rules", hint=hint)
        )

    slips = [floor for floor in (*present, *former) if _among(printed / floor, (1e3, 1e-3, 1e6, 1e-6))]
    if is_local and slips:
        expect(slips[0], "a slip of units")
    elif is_local and (misprints := [floor for floor in present if _among(printed / floor, _MISPRINTS)]):
        expect(misprints[0], "")
    elif is_local and _among(printed, present):
        expect(min(present, key=lambda floor: abs(floor - printed)), "")
    elif is_local and is_old and filing.date < rules.further.floors_raised:
        expect(min(former, key=lambda floor: abs(floor - printed)), "")
    elif is_local and (is_old or filing.currency):
        # The two lists are in the same order.
        due = present[min(range(len(former)), key=lambda n: abs(former[n] - printed))] if is_old else present[0]
        cause = "an old absolute floor" if is_old else "not a floor that the regime sets"
        if max(due, printed) > amounts.get(cell._replace(row="R0340"), Amount()).value:
            expect(due, f"{cause}, which alters the MCR")
        else:
            plan.gaps.append(Gap(cell, "The absolute floor", f"It is {cause}, but does not alter the MCR."))
            plan.remarks.append(
                f"{cell} is {printed:,.0f} and not {due:,.0f}. It is {cause}, but does not alter the MCR."
            )
    else:
        why = f"It is not one that the regime sets in {rules.regime.currency}, and may be in another currency."
        plan.gaps.append(Gap(cell, "The absolute floor", why))
        if is_local:
            plan.remarks.append(f"the absolute floor of the MCR is {printed:,.0f}. {why} If so, give --currency.")


def _among(amount: float, known: Sequence[float]) -> bool:
    return any(math.isclose(amount, each) for each in known)
