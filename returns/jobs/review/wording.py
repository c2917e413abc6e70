"""How a review names figures, filings and faults."""

from collections.abc import Sequence

from returns.engines.review.causes import Finding
from returns.engines.review.relations import Relation
from returns.jobs.review.layouts import caption
from returns.jobs.review.reviewed import Reviewed
from returns.model.filings import Code

_UNITS = {1.0: "", 1e3: " (thousands)", 1e6: " (millions)"}


def named(code: Code) -> str:
    return f"{code} ({caption(code)})" if caption(code) else str(code)


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    shown = [*names[: most - 1], f"{len(names) - most + 1} others"] if len(names) > most else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def per_cent(ratio: float) -> str:
    return f"{round(ratio * 100):,}%"


def unit_note(unit: float) -> str:
    return _UNITS.get(unit, f" (units of {unit:,.0f})")


def as_printed(review: Reviewed, code: Code, amount: float) -> str:
    """In the published unit, and to about the published places."""
    if code.is_ratio:
        return f"{amount * 100:,.1f}%"
    value = amount / review.unit_of(code)
    figures = (each for cell, each in review.given.figures.items() if cell.template == code.template)
    is_whole = all(each.last_digit >= 1 or each.value == value for each in figures)
    return f"{round(value, 0 if is_whole and abs(value) >= 1 else 2) + 0:,.15g}"


def subject(finding: Finding) -> Code:
    """The figure or template that is suspected or, failing that, the figure that does not agree."""
    return finding.suspect if finding.suspect and finding.suspect.template else finding.comparisons[0].relation.cell


def cause(review: Reviewed, finding: Finding) -> str:
    """With the suspect's name, so that it makes sense beside any figure that it spoils."""
    if finding.suspect is None or not finding.suspect.template:
        return finding.cause
    text = f"{finding.suspect}: {finding.cause}"
    if finding.likely is None:
        return text
    return f"{text}. The other figures make it {as_printed(review, finding.suspect, finding.likely)}"


def working(relation: Relation, review: Reviewed) -> str:
    """With codes cut short where they repeat the figure's own, and without the terms of a sum that are nil."""

    def short(code: Code) -> str:
        if code.template != relation.cell.template:
            return str(code)
        return " ".join(part for part, own in zip(code[1:], relation.cell[1:], strict=True) if part != own)

    terms = relation.working.replace(" - ", " + -").split(" + ")
    if "(" not in relation.working and "," not in relation.working:
        nil = [f"{{{n}}}" for n, code in enumerate(relation.operands) if not review.filing.amount(code)]
        terms = [term for term in terms if not term.endswith(tuple(nil))] or ["0"]
    return " + ".join(terms).replace(" + -", " - ").format(*map(short, relation.operands))
