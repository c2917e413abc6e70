"""A review's checks and warnings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from returns.checks import Check
from returns.engines.review.causes import Finding
from returns.engines.review.restatement import Basis
from returns.jobs.review import wording
from returns.jobs.review.layouts import open_cells
from returns.jobs.review.reviewed import Reviewed
from returns.loaders.review.entries import Entry
from returns.model import filings
from returns.reports.template_layouts import published_layouts

_EXPECTED = {
    filings.BALANCE_SHEET: "the balance sheet",
    filings.OWN_FUNDS: "own funds",
    filings.SCR: "the SCR",
    filings.MCR: "the MCR",
}
_MOST_UNREAD = 10
_ROLLED_IN_DOUBT = "the cover and its roll-forward use the figures as they stand, though some are in doubt."


def recomputation_checks(review: Reviewed) -> list[Check]:
    """One for each fault or, if there is none, one for all the figures."""
    if found := review.recomputation.findings:
        return [_failed(review, each) for each in found]
    if not (tested := review.by_figure):
        return []
    description = f"{review.given.name}: the figures that can be recomputed agree, within rounding"
    agreeing = sum(each.agrees for each in tested.values())
    return [Check(review.given.name, description, "Figures that agree", agreeing, "Recomputed", len(tested), unit="")]


def _failed(review: Reviewed, finding: Finding) -> Check:
    first, subject = finding.comparisons[0], wording.subject(finding)
    cell, unit = first.relation.cell, review.unit_of(first.relation.cell)
    likely = ""
    if finding.likely is not None and cell != subject:
        printed, due = (wording.as_printed(review, subject, x) for x in (review.filing.amount(subject), finding.likely))
        shown = f"printed as {printed}" if subject in review.given.figures else "not printed"
        likely = f". It is {shown}, and the other figures make it {due}"
    place = f" It is at {figure.origin}." if (figure := review.given.figures.get(subject)) else ""
    description = f"{review.given.name}: {wording.named(subject)} does not agree.{place} Likely cause: {finding.cause}"
    return Check(
        f"{review.given.name}, {subject}",
        description + likely,
        f"{cell if cell != subject else 'As'} published{wording.unit_note(unit)}",
        first.published / unit,
        "Recomputed",
        first.computed / unit,
        first.allowance / unit,
        unit="%" if cell.is_ratio else "",
    )


def reading_checks(unread: Sequence[Entry]) -> list[Check]:
    """A failure for what could not be read, unless it is known to lie in cells that the review does not use."""
    faults: dict[str, list[Entry]] = defaultdict(list)
    for entry in unread:
        if not entry.code.template or any(map(entry.code.covers, open_cells())):
            faults[f"{entry.insurer}, {entry.date}" if entry.insurer and entry.date else entry.place.file].append(entry)
    checks = []
    for whose, entries in faults.items():
        reasons = list(dict.fromkeys(map(_unread, entries)))
        more = f" Table unread lists {len(reasons) - _MOST_UNREAD:,} more." if len(reasons) > _MOST_UNREAD else ""
        description = f"{whose}: not everything could be read. {' '.join(reasons[:_MOST_UNREAD])}{more}"
        sides = ("Not read", len(reasons), "Allowed", 0)
        checks.append(Check(f"{whose}, read", description.removesuffix("."), *sides, unit=""))
    return checks


def _unread(entry: Entry) -> str:
    where = "" if entry.value is not None else entry.origin
    return f"{', '.join(filter(None, (where, str(entry.code))))}: {entry.why_unread}"


def warnings(reviews: Sequence[Reviewed], rolled: Sequence[str]) -> list[str]:
    """What holds for several filings is said once. `rolled` names those that were rolled forward."""
    said: dict[str, list[str]] = defaultdict(list)
    for review in reviews:
        doubt = [_ROLLED_IN_DOUBT] if review.is_in_doubt and review.given.name in rolled else []
        for remark in (*_omissions(review), *review.recomputation.remarks, *doubt):
            said[remark].append(review.given.name)
    return [f"{_whose(names, len(reviews))}: {remark}" for remark, names in said.items()]


def _whose(names: Sequence[str], of: int) -> str:
    if len(names) == of > 1:
        return "Every filing"
    return "; ".join(names[:3]) + (f"; and {len(names) - 3} more" if len(names) > 3 else "")


def _omissions(review: Reviewed) -> Iterator[str]:
    filing, given = review.filing, review.given
    if missing := [name for subject, name in _EXPECTED.items() if not filing.template(subject)]:
        yield f"there is no template of {' or of '.join(missing)}, so what rests on that was not recomputed."
    if not review.by_figure:
        yield "nothing could be recomputed."
    if unknown := [name for name in given.templates if name not in published_layouts()]:
        yield f"{wording.listed(unknown)} was not used: the review knows only a single insurer's life templates."
    stray = [
        str(c) for c, f in given.figures.items() if f.value and c not in open_cells() and c.template not in unknown
    ]
    if stray:
        yield f"not used, since the layouts here shade or lack them: {wording.listed(stray)}."
    for subject in (filings.SCR, filings.MCR):
        if len(variants := [name for name in filing.templates if filings.is_about(name, subject)]) > 1:
            yield f"{wording.listed(variants)} are both given. The comparisons use the first."
    if any(name.startswith("IR.") for name in filing.templates):
        yield "the UK's codes and formulas have not been read in the PRA's own templates, and most are unconfirmed."
    if review.published.requirement and review.published.requirement.is_internal_model:
        yield "the SCR comes from an internal model, so only its totals could be recomputed."
    if review.covers[Basis.PUBLISHED].scr is None and filing.template(filings.OWN_FUNDS):
        yield "eligible own funds and the SCR are not both known, so the cover is not restated or compared."
