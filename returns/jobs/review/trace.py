"""Each published figure with its working and its page, for `explain` and `diff`."""

from collections.abc import Iterator, Sequence

from returns.engines.review.relations import Comparison
from returns.jobs.review import wording
from returns.jobs.review.layouts import caption
from returns.jobs.review.lookup import RESTATED, figure_name
from returns.jobs.review.reviewed import Reviewed
from returns.model.filings import Code
from returns.reports.report import Source
from returns.reports.styles import Style
from returns.reports.trace import Figure


def traced(reviews: Sequence[Reviewed]) -> dict[str, Figure]:
    return {name: figure for review in reviews for name, figure in _figures(review)}


def _figures(review: Reviewed) -> Iterator[tuple[str, Figure]]:
    """The column is the currency. The sources are the place where the figure is printed, and then each test of it."""
    filing = review.filing
    for code in dict.fromkeys([*sorted(c for c, figure in filing.figures.items() if figure.value), *review.by_figure]):
        tests = (_test(review, each) for each in review.recomputation.comparisons if each.relation.cell == code)
        gaps = [f"Not recomputed: {gap.what}. {gap.why}" for gap in review.recomputation.gaps if gap.cell == code]
        printed = Source("Published", filing.amount(code), "\n".join([_place(review, code), *gaps]))
        style = Style.PERCENT if code.is_ratio else Style.POUNDS
        figure = Figure(filing.name, caption(code), review.currency, printed.value, style, "", (), (printed, *tests))
        yield figure_name(filing.insurer, filing.date, ".".join(code)), figure
    for basis, cover in review.covers.items():
        if cover.scr_ratio is not None and cover.eligible_for_scr is not None and cover.scr:
            parts = (Source("Eligible own funds", cover.eligible_for_scr, cover.note), Source("SCR", cover.scr, ""))
            about = (filing.name, f"Cover for the SCR, {basis}", review.currency, cover.scr_ratio, Style.PERCENT)
            yield figure_name(filing.insurer, filing.date, f"{RESTATED}.{basis}"), Figure(*about, "", (), parts)


def _place(review: Reviewed, code: Code) -> str:
    if (figure := review.filing.figures.get(code)) is None:
        return "not printed"
    has_page = figure.page is None or f"page {figure.page}" in figure.origin
    return figure.origin if has_page else f"page {figure.page}, from {figure.origin}"


def _test(review: Reviewed, comparison: Comparison) -> Source:
    relation, finding = comparison.used, review.finding_of(comparison)
    allowance = f"{comparison.allowance:.2%}" if relation.cell.is_ratio else f"{comparison.allowance:,.2f}"
    verdict = f"Differs by more than {allowance}" if finding else f"Agrees, within rounding of {allowance}"
    lines = [wording.working(relation, review), verdict + (f". {wording.cause(review, finding)}" if finding else "")]
    operands = (code for code in dict.fromkeys(relation.operands) if review.filing.amount(code))
    parts = tuple(Source(wording.named(code), review.filing.amount(code), _place(review, code)) for code in operands)
    return Source("Recomputed", comparison.computed, "\n".join(lines), parts)
