"""The pages that say what was read, what was recomputed, and what was not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from returns.jobs.review import wording
from returns.jobs.review.by_filing import filings_table, label
from returns.jobs.review.layouts import caption
from returns.jobs.review.reviewed import Reviewed, rules_for
from returns.loaders.review.entries import Entry
from returns.model import filings
from returns.model.filings import Code, is_about
from returns.reports.report import Block, Cell, Column, Paragraph, Row, RowKind, Section, Table
from returns.reports.styles import Style, Value
from returns.reports.template_layouts import template_set

_METHOD = (
    "Each total is worked from the published figures that make it up, and each figure that stands on two templates is "
    "compared. The allowance is half the last printed place of every term, carried through the formula. A figure is "
    "named as the likely cause of a difference when changing it alone would mend most. Agreement shows that the "
    "templates are consistent, and not that the valuation behind them is right. Table recomputed has every figure."
)
_CHIEF = {
    filings.BALANCE_SHEET: ("R0500", "R0900", "R1000"),
    filings.OWN_FUNDS: ("R0540 C0010", "R0550 C0010", "R0620", "R0640", "R0760"),
    filings.SCR: ("R0100", "R0220", "R0438", "R0480"),
    filings.MCR: ("R0300", "R0400"),
}
_MOST_IN_FULL, _MOST_LISTED = 6, 60


def recomputed_section(reviews: Sequence[Reviewed]) -> Section:
    def counts(review: Reviewed) -> list[Value]:
        tested, gaps = review.by_figure.values(), review.recomputation.gaps
        agree, read = sum(each.agrees for each in tested), sum(bool(f.value) for f in review.given.figures.values())
        return [float(each) for each in (read, len(tested), agree, len(tested) - agree, len(gaps))]

    columns = [
        Column(name, Style.COUNT) for name in ("Figures read", "Recomputed", "Agree", "Differ", "Not recomputed")
    ]
    blocks: list[Block] = [Paragraph(_METHOD), filings_table("Tested", "What was tested", reviews, columns, counts)]
    blocks += _differences(reviews)
    if len(reviews) <= _MOST_IN_FULL:
        blocks += _chief_figures(reviews)
    return Section("Recomputed", [*blocks, *_gaps(reviews)])


def _compared(review: Reviewed, code: Code, amounts: Sequence[float]) -> list[Cell]:
    unit = review.unit_of(code)
    is_small = max(map(abs, amounts)) < 100 * unit
    style = Style.PERCENT if code.is_ratio else Style.TWO_PLACES if is_small else Style.COUNT
    return [Cell(each / unit, style=style) for each in amounts]


def _differences(reviews: Sequence[Reviewed]) -> Iterator[Table]:
    rows = []
    for review in reviews:
        if review.recomputation.findings:
            rows.append(Row(review.given.name, kind=RowKind.HEADING))
        for finding in review.recomputation.findings:
            first = finding.comparisons[0]
            cell = first.relation.cell
            others = len({each.relation.cell for each in finding.comparisons}) - 1
            more = f". It also spoils {wording.counted(others, 'other figure')}" if others else ""
            why = wording.cause(review, finding) + more
            figures = _compared(review, cell, (first.published, first.computed))
            rows.append(Row(wording.named(cell), [*figures, Cell(f"{why[0].upper()}{why[1:]}.")]))
    if rows:
        columns = [Column("Published", Style.COUNT), Column("Recomputed", Style.COUNT), Column("Likely cause")]
        notes = ["Amounts are in the unit in which they were published."]
        yield Table("Differences", "Differences beyond rounding", "Figure", columns, rows, notes=notes)


def _chief_figures(reviews: Sequence[Reviewed]) -> Iterator[Table]:
    rows = []
    for review in reviews:
        chief = [(code, each) for code, each in review.by_figure.items() if _is_chief(code)]
        if chief and len(reviews) > 1:
            rows.append(Row(label(review, reviews), kind=RowKind.HEADING))
        for code, each in chief:
            allowed = Cell(each.allowance / review.unit_of(code), style=Style.PERCENT if code.is_ratio else None)
            figures = [*_compared(review, code, (each.published, each.computed)), allowed]
            result = Cell("Agrees" if each.agrees else "DIFFERS")
            rows.append(Row(caption(code).removesuffix("; Total"), [Cell(str(code)), *figures, result]))
    if rows:
        amounts = [Column("Published", Style.COUNT), Column("Recomputed", Style.COUNT)]
        columns = [Column("Cell"), *amounts, Column("Allowance", Style.TWO_PLACES), Column("Result")]
        notes = ["Amounts are in the unit in which they were published."]
        yield Table("Chief figures", "The chief figures", "Figure", columns, rows, notes=notes)


def _is_chief(code: Code) -> bool:
    return any(is_about(code.template, subject) and code.is_among(lines) for subject, lines in _CHIEF.items())


def _gaps(reviews: Sequence[Reviewed]) -> Iterator[Table]:
    """Grouped by their reason."""
    whats: dict[str, dict[str, None]] = defaultdict(dict)
    whose: dict[str, set[str]] = defaultdict(set)
    for review in reviews:
        for gap in review.recomputation.gaps:
            whats[gap.why][gap.what.partition(", against")[0]] = None
            whose[gap.why].add(review.given.name)
    if rows := [Row(why, [Cell(_some(list(whats[why]))), Cell(float(len(whose[why])))]) for why in whats]:
        columns = [Column("Figures"), Column("Filings", Style.COUNT)]
        notes = ["None of these is counted as passed. Table not_recomputed lists them for each insurer and date."]
        yield Table("Not recomputed", "What could not be recomputed", "Why", columns, rows[:_MOST_LISTED], notes=notes)


def _some(names: Sequence[str], most: int = 8) -> str:
    return ". ".join(names[:most]) + (f". And {len(names) - most} more." if len(names) > most else ".")


def read_section(reviews: Sequence[Reviewed], unread: Sequence[Entry]) -> Section:
    def about(review: Reviewed) -> list[Value]:
        figures = [figure for code, figure in review.given.figures.items() if figure.value and not code.is_ratio]
        units = " and ".join(f"{unit:,.0f}" for unit in sorted({each.unit for each in figures}))
        return [rules_for(review.filing.regime).regime.title, units, ", ".join(review.given.templates)]

    columns = [Column("Rules"), Column("Unit"), Column("Templates")]
    feeding = (
        "Table templates holds every figure as it was read, with its page. To correct one, or to fill in one that "
        "could not be read, change that table and review it in place of the files."
    )
    blocks: list[Block] = [Paragraph(feeding), filings_table("Filings", "Filings", reviews, columns, about)]
    if unread:
        rows = [Row(e.origin, [Cell(str(e.code)), Cell(e.why_unread[0].upper() + e.why_unread[1:])]) for e in unread]
        notes = [f"Table unread lists all {len(rows):,}."] if len(rows) > _MOST_LISTED else []
        columns = [Column("Cells"), Column("Problem")]
        blocks.append(Table("Not read", "What could not be read", "Where", columns, rows[:_MOST_LISTED], notes=notes))
    credits = dict.fromkeys(template_set(each.filing.regime).credit for each in reviews)
    return Section("What was read", [*blocks, *map(Paragraph, credits)])
