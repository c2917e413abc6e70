"""A review's tables. Figures of the templates are in their published unit, and others in whole currency."""

from collections.abc import Iterable, Sequence

import pandas as pd

from returns.engines.review import mixes
from returns.engines.review.relations import Comparison
from returns.engines.review.restatement import Basis
from returns.jobs.review import wording
from returns.jobs.review.layouts import caption, open_cells
from returns.jobs.review.reviewed import Reviewed
from returns.loaders.review.entries import Entry
from returns.loaders.review.long_table import TEMPLATES, UNREAD

_WHOSE, _CODE = ("insurer", "date"), ("template", "row", "column")
_COMPARED = (*_WHOSE, *_CODE, "published", "computed", "tolerance", "result", "cause", "suspect", "unit", "page")
_MIXES = {
    "risks": mixes.risks,
    "reliefs": mixes.reliefs,
    "tiers": mixes.tiers,
    "reliance": mixes.reliance,
    "assets": mixes.assets,
    "linked": mixes.linked,
}
_Record = tuple[object, ...]


def review_tables(reviews: Sequence[Reviewed], unread: Sequence[Entry]) -> dict[str, pd.DataFrame]:
    compared = (*_COMPARED, "what", "working")
    return {
        "templates": _templates(reviews, unread),
        "unread": _frame(map(_unread, unread), (*_WHOSE, *_CODE, "page", "origin", "problem")),
        "recomputed": _frame((_compared(r, each) for r in reviews for each in r.by_figure.values()), compared),
        "relations": _frame((_compared(r, each) for r in reviews for each in r.recomputation.comparisons), compared),
        "not_recomputed": _frame(
            ((*_whose(r), *gap.cell, gap.what, gap.why) for r in reviews for gap in r.recomputation.gaps),
            (*_WHOSE, *_CODE, "what", "why"),
        ),
        "restated": _restated(reviews),
        "comparison": _comparison(reviews),
    }


def _frame(records: Iterable[_Record], columns: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(list(records), columns=list(columns))
    return frame.astype({"page": "Int64"}) if "page" in frame else frame


def _whose(review: Reviewed) -> tuple[str, str]:
    return review.given.insurer, review.given.date.isoformat()


def _templates(reviews: Sequence[Reviewed], unread: Sequence[Entry]) -> pd.DataFrame:
    """In the layout that is read, with a row to fill in or remove for each cell that is unread or in conflict."""
    records: list[_Record] = []
    for review in reviews:
        filing = review.given
        stated = (filing.currency, filing.regime if filing.regime_is_stated else "")
        for code in sorted(filing.figures):
            figure, status = filing.figures[code], "read" if code in open_cells() else "not used"
            about = (figure.page, figure.origin, *stated, status)
            records.append((*_whose(review), figure.unit, *code, figure.value, *about))
    for each in unread:
        own = (r for r in reviews if (r.given.insurer, r.given.date) == (each.insurer, each.date))
        unit = each.unit or next((r.unit_of(each.code) for r in own if each.code.template in r.given.templates), None)
        status = UNREAD if each.value is None else "in conflict"
        whose = (each.insurer, each.date and each.date.isoformat())
        records.append(
            (*whose, unit, *each.code, each.value, each.page, each.origin, each.currency, each.regime, status)
        )
    return _frame(records, [each.name for each in TEMPLATES.columns]).astype({"value": float, "unit": "Int64"})


def _unread(entry: Entry) -> _Record:
    return entry.insurer, entry.date and entry.date.isoformat(), *entry.code, entry.page, entry.origin, entry.why_unread


def _compared(review: Reviewed, comparison: Comparison) -> _Record:
    cell, finding = comparison.relation.cell, review.finding_of(comparison)
    unit, figure = review.unit_of(cell), review.given.figures.get(cell)
    return (
        *_whose(review),
        *cell,
        figure.value if figure else comparison.published / unit,
        comparison.computed / unit,
        comparison.allowance / unit,
        "agrees" if comparison.agrees else "differs",
        wording.cause(review, finding) if finding else "",
        str(finding.suspect) if finding and finding.suspect else "",
        unit,
        figure.page if figure else None,
        comparison.used.what or caption(cell),
        wording.working(comparison.used, review),
    )


def _restated(reviews: Sequence[Reviewed]) -> pd.DataFrame:
    figures = ("eligible_for_scr", "scr", "scr_ratio", "eligible_for_mcr", "mcr", "mcr_ratio")
    records = (
        (*_whose(review), basis.value, *(getattr(cover, name) for name in figures), review.currency, cover.note)
        for review in reviews
        for basis, cover in review.covers.items()
    )
    return _frame(records, (*_WHOSE, "basis", *figures, "currency", "note")).astype(dict.fromkeys(figures, float))


def _comparison(reviews: Sequence[Reviewed]) -> pd.DataFrame:
    records: list[_Record] = []
    for review in reviews:
        cover = review.covers[Basis.PUBLISHED]
        shares = {"cover": {"SCR": cover.scr_ratio, "MCR": cover.mcr_ratio}}
        shares |= {topic: dict(mix(review.published)) for topic, mix in _MIXES.items()}
        records += [
            (*_whose(review), topic, item, share)
            for topic, items in shares.items()
            for item, share in items.items()
            if share is not None
        ]
    return _frame(records, (*_WHOSE, "topic", "item", "share"))
