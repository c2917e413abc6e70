"""Tests one filing against every relation for which it has the figures."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from returns.engines.review import special_cases
from returns.engines.review.causes import Finding, findings
from returns.engines.review.relations import Amount, Comparison, Relation, compare, printed_amounts, worked_out
from returns.engines.review.special_cases import Gap, Plan, Rules
from returns.engines.review.standard_relations import standard_relations
from returns.model import filings
from returns.model.filings import Code, Figure, Filing, is_about

_NEVER_NIL = {
    filings.BALANCE_SHEET: ("R0500", "R0900"),
    filings.MEASURES: tuple(f"{row} C0010" for row in ("R0010", "R0020", "R0050", "R0090", "R0100", "R0110")),
    filings.OWN_FUNDS: ("R0540 C0010", "R0550 C0010", "R0580", "R0600", "R0700"),
    filings.SCR: ("R0100 C0110", "R0200 C0100", "R0220 C0100", "R0480"),
    filings.MCR: ("R0300", "R0310", "R0320", "R0330", "R0340", "R0400"),
}
"""Where one of these is not printed it is missing, and not nil."""
_NO_PARTS = "What it is worked from is not printed."
WORKED_OUT = "not printed, and worked out from other figures"


@dataclass(frozen=True)
class Recomputation:
    filing: Filing
    """As it was given."""
    completed: Filing
    """With the totals that were not printed."""
    comparisons: Sequence[Comparison]
    findings: Sequence[Finding]
    gaps: Sequence[Gap]
    remarks: Sequence[str]
    """Each completes a sentence that begins with the filing's name."""


def recompute(filing: Filing, of_templates: Iterable[Relation], rules: Rules) -> Recomputation:
    """`of_templates` are the sums and agreements that the layouts declare."""
    relations = [
        *standard_relations(filing, rules.capital, rules.further),
        *(special_cases.with_alternatives(each, rules.capital) for each in of_templates),
    ]
    figures = _Figures(filing, relations)
    plan = Plan([], list(special_cases.taken_as_printed(filing)))
    for relation in relations:
        if obstacle := figures.obstacle(relation):
            if figures.has(relation.cell) or filing.is_unread(relation.cell):
                plan.gaps.append(Gap(relation.cell, relation.what, obstacle))
        elif figures.is_to_be_tested(relation):
            plan.relations.append(relation)
    special_cases.allow_for_ring_fencing(plan, figures.amounts)
    special_cases.allow_for_floor(plan, filing, figures.amounts, rules)
    comparisons = [compare(each, figures.amounts) for each in plan.relations]
    relied_on = {cell for each in plan.relations if each.cell in filing.figures for cell in each.operands}
    if lacking := [cell for cell in figures.derived if cell in relied_on or _is_never_nil(cell)]:
        plan.gaps += [Gap(cell, figures.derived[cell].what, f"It is {WORKED_OUT}.") for cell in lacking]
        plan.remarks.append(f"left out, and worked out from other figures: {_some(lacking)}.")
    # These two templates always show their parts.
    itemised = (filing.template(filings.BALANCE_SHEET), filing.template(filings.OWN_FUNDS))
    if bare := [gap.cell for gap in plan.gaps if gap.why == _NO_PARTS and gap.cell.template in itemised]:
        plan.remarks.append(f"a figure may have been left out, since these have no parts: {_some(bare)}.")
    added = {cell: Figure(figures.amounts[cell].value, 1.0, WORKED_OUT) for cell in figures.derived}
    completed = replace(filing, figures={**filing.figures, **added})
    found = findings(comparisons, figures.amounts, filing)
    return Recomputation(filing, completed, comparisons, found, plan.gaps, plan.remarks)


def _some(cells: Sequence[Code]) -> str:
    names = list(dict.fromkeys(map(str, cells)))
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _is_never_nil(cell: Code) -> bool:
    return any(is_about(cell.template, subject) and cell.is_among(lines) for subject, lines in _NEVER_NIL.items())


class _Figures:
    """The printed amounts, and each total that is left out but can be worked from them."""

    def __init__(self, filing: Filing, relations: Sequence[Relation]) -> None:
        self._filing = filing
        self.amounts = printed_amounts(filing)
        self.derived: dict[Code, Relation] = {}
        self._waiting: dict[Code, list[Relation]] = defaultdict(list)
        for relation in relations:
            if relation.cell not in self.amounts and (not relation.is_agreement or _is_never_nil(relation.cell)):
                self._waiting[relation.cell].append(relation)
        for cell in list(self._waiting):
            self._derive(cell)

    def has(self, cell: Code) -> bool:
        return bool(self.amounts.get(cell, Amount()).value)

    def _derive(self, cell: Code) -> None:
        for relation in self._waiting.pop(cell, ()):
            for operand in relation.operands:
                self._derive(operand)
            if not self.obstacle(relation):
                amount = worked_out(relation, self.amounts)
                if abs(amount.value) > amount.rounding:
                    self.amounts[cell], self.derived[cell] = amount, relation
                return

    def obstacle(self, relation: Relation) -> str:
        """Why the relation cannot be tested, if it cannot."""
        for cell in (relation.cell, *relation.operands):
            if cell.template not in self._filing.templates:
                return f"{cell.template} is not among the templates."
            if self._filing.is_unread(cell):
                return f"{cell} could not be read."
        if missing := [cell for cell in relation.operands if cell not in self.amounts and _is_never_nil(cell)]:
            return f"{missing[0]} is not printed."
        # What is eligible in a tier needs the tiers, and not only the requirement that limits them.
        is_tier = is_about(relation.cell.template, filings.OWN_FUNDS) and relation.cell.row in ("R0540", "R0550")
        parts = [cell for cell in relation.operands if not (is_tier and _is_never_nil(cell))]
        return "" if any(cell in self.amounts for cell in parts) else _NO_PARTS

    def is_to_be_tested(self, relation: Relation) -> bool:
        """A figure that was worked out would only agree with its own formula. One that is left out is nil."""
        if relation.cell in self.derived:
            return relation.is_agreement and relation is not self.derived[relation.cell]
        if any(relation.cell in self.derived[cell].operands for cell in relation.operands if cell in self.derived):
            return False
        if relation.cell in self.amounts:
            return any(map(self.has, relation.cells))
        # A column with nothing in it may be one that this year's template does not have.
        has_column = any(map(relation.cell._replace(row="").covers, self.amounts))
        return relation.is_agreement and has_column and not compare(relation, self.amounts).agrees
