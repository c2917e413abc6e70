"""What the templates' layouts say of a filing: which of its cells are known, and their sums and agreements."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from returns.engines.review.published import COMPOSITE
from returns.engines.review.relations import Relation
from returns.model import filings
from returns.model.filings import Code, Filing, is_about
from returns.reports.formulas import parse
from returns.reports.template_layouts import Address, Rule, Template, published_layouts


@cache
def open_cells() -> dict[Code, int]:
    """Each with its place in the order of the templates. A row of this project's own is never published."""
    layouts = sorted(published_layouts().items())
    cells = (Code(*cell) for _, each in layouts for cell in each.cells() if each.rows[cell.row].status != "own")
    return {cell: place for place, cell in enumerate(cells)}


def usable(filing: Filing) -> Filing:
    """Without cells that the layouts shade or lack, and without any template that is printed empty."""
    known = {code: figure for code, figure in filing.figures.items() if code in open_cells()}
    filled = {code.template for code, figure in known.items() if figure.value}
    return replace(filing, figures={code: figure for code, figure in known.items() if code.template in filled})


@cache
def caption(code: Code) -> str:
    """As in "Basic own funds: Total, Tier 2"."""
    if (layout := published_layouts().get(code.template)) is None or code.row not in layout.rows:
        return layout.title if layout and not code.row else ""
    heading, parents = "", list[str]()
    for row, line in layout.rows.items():
        heading, parents = line.heading or heading, [*parents[: line.indent], line.caption]
        if row == code.row:
            break
    needs_heading = len(parents) == 1 and (line.caption == "Total" or not line.total)
    own = ": ".join([heading, *parents] if needs_heading else parents[-2:])
    has_columns = len(layout.open_columns(code.row)) > 1 and code.column in layout.columns
    return own.removeprefix(": ") + (f"; {layout.columns[code.column].caption}" if has_columns else "")


def relations_of(filing: Filing) -> list[Relation]:
    variants = (filing.template(filings.SCR), filing.template(filings.MCR))
    return [relation for name in filing.templates for relation in _relations(name, *variants)]


@cache
def _relations(name: str, scr: str | None, mcr: str | None) -> Sequence[Relation]:
    """Other templates name the usual variants of the SCR's and the MCR's, for which `scr` and `mcr` stand."""

    def as_printed(cell: Address) -> Code:
        if cell.template != name and mcr == COMPOSITE and is_about(cell.template, filings.MCR):
            return Code(mcr, cell.row, "C0130")
        is_variant = cell.template != name and scr and is_about(cell.template, filings.SCR)
        return Code(scr if scr and is_variant else cell.template, cell.row, cell.column)

    def relation(what: str, cell: Address, rule: Rule, is_agreement: bool) -> Relation:
        formula, operands = parse(rule.formula), tuple(map(as_printed, rule.operands))
        return Relation(what, Code(*cell), operands, formula.value, formula.text, is_agreement)

    layout = published_layouts()[name]
    found = [relation(what, cell, rule, False) for cell in layout.cells() for what, rule in _sums(layout, cell)]
    for each in layout.validations.values():
        cell = Address(name, "", "").at(each.cell)
        rule = Rule.of(each.equals, cell)
        if all(operand.template in published_layouts() for operand in rule.operands):
            others = [as_printed(operand).template for operand in rule.operands if operand.template != name]
            what = f"{each.description}, against {others[0] if others else 'its other rows'}"
            found.append(relation(what, cell, rule, True))
    return found


def _sums(layout: Template, cell: Address) -> Iterator[tuple[str, Rule]]:
    """A total of totals is worked both down its column and along its row."""
    if (rule := layout.rule(cell)) is None:
        return
    yield caption(Code(*cell)), rule
    row, across = layout.rows[cell.row], layout.columns[cell.column].formula
    if across and across != rule.formula and row.column_formulas:
        along = Rule.of(across, cell)
        if any(each.column in layout.open_columns(cell.row) for each in along.operands):
            yield f"{caption(Code(*cell))}, along the row", along
