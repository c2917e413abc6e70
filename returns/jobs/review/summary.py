"""A review's first page."""

from collections.abc import Iterator, Sequence

from returns.engines.review.restatement import Basis
from returns.jobs.review.by_filing import MOST_BARS
from returns.jobs.review.comparison import cover_charts
from returns.jobs.review.reviewed import Reviewed, latest
from returns.jobs.review.wording import counted, listed, per_cent
from returns.reports.report import Findings, Headline
from returns.reports.styles import Style

_MOST_MOVES = 3


def headlines(reviews: Sequence[Reviewed]) -> list[Headline]:
    tested = [each for review in reviews for each in review.by_figure.values()]
    counts = [
        Headline("Figures recomputed", float(len(tested)), Style.COUNT),
        Headline("Figures that differ", float(sum(not each.agrees for each in tested)), Style.COUNT),
    ]
    if len(last := latest(reviews)) == 1:
        cover, bare = last[0].covers[Basis.PUBLISHED], last[0].covers[Basis.NONE]
        figures = [
            Headline("Solvency ratio", cover.scr_ratio, Style.PERCENT),
            Headline("On the reviewer's basis", bare.scr_ratio, Style.PERCENT),
            Headline("Eligible own funds", cover.eligible_for_scr, Style.THOUSANDS),
            Headline("Solvency capital requirement", cover.scr, Style.THOUSANDS),
        ]
        return [each for each in figures if each.value is not None] + counts
    figures = [Headline("Insurers", float(len(last)), Style.COUNT)]
    for name, basis in (("Lowest solvency ratio", Basis.PUBLISHED), ("Lowest on the reviewer's basis", Basis.NONE)):
        if ratios := _ratios(last, basis):
            figures.append(Headline(name, ratios[0][0], Style.PERCENT, ratios[0][1]))
    return figures + counts


def _ratios(reviews: Sequence[Reviewed], basis: Basis) -> list[tuple[float, str]]:
    """From the lowest, with the insurer's name."""
    return sorted(
        (ratio, each.given.insurer) for each in reviews if (ratio := each.covers[basis].scr_ratio) is not None
    )


def findings(reviews: Sequence[Reviewed], rolled: Sequence[str]) -> Findings:
    """`rolled` is what the roll-forward has to say."""
    last = latest(reviews)
    return Findings(
        found=[_agreement(reviews), *_cover(last), *rolled],
        moved=list(_moves(reviews)),
        attention=list(_shortfalls(last)),
        chart=next(cover_charts(reviews), None) if len(last) <= MOST_BARS else None,
    )


def _agreement(reviews: Sequence[Reviewed]) -> str:
    tested = sum(len(each.by_figure) for each in reviews)
    gaps = sum(len(each.recomputation.gaps) for each in reviews)
    rest = f" Another {counted(gaps, 'test')} could not be made from what is published." if gaps else ""
    if faults := [each.given.insurer for each in reviews for _ in each.recomputation.findings]:
        differ = sum(not each.agrees for review in reviews for each in review.by_figure.values())
        whose = f", in the templates of {listed(list(dict.fromkeys(faults)))}" if len(latest(reviews)) > 1 else ""
        return (
            f"Of {counted(tested, 'figure')} recomputed, {counted(differ, 'differs', 'differ')} by more than rounding. "
            f"That comes from {counted(len(faults), 'likely fault')}{whose}.{rest}"
        )
    if not tested:
        return "No figure could be recomputed from what was given."
    figures = counted(tested, "published figure was", "published figures were")
    return f"{figures} recomputed, with no difference beyond rounding.{rest}"


def _cover(last: Sequence[Reviewed]) -> Iterator[str]:
    def spread(ratios: Sequence[tuple[float, str]]) -> str:
        (low, lowest), (high, highest) = ratios[0], ratios[-1]
        if len(ratios) == 1:
            return per_cent(low) + (f" for {lowest}" if len(last) > 1 else "")
        return f"from {per_cent(low)} for {lowest} to {per_cent(high)} for {highest}"

    if ratios := _ratios(last, Basis.PUBLISHED):
        yield (
            f"As last published, eligible own funds are {spread(ratios)} of the SCR."
            if len(last) == 1
            else (f"As last published, cover for the SCR is {spread(ratios)}.")
        )
    if bare := _ratios(last, Basis.NONE):
        lacking = [each.given.insurer for each in last if each.published.measures is None]
        whose = "" if len(lacking) == len(last) else f" for {listed(lacking)}" if lacking else ""
        caveat = f" There is no S.22.01{whose}, so any transitionals and adjustments there are still counted."
        yield (
            "On the reviewer's basis, without transitionals, adjustments, loss absorption by tax or subordinated debt, "
            f"the cover is {spread(bare)}.{caveat if lacking else ''}"
        )


def _shortfalls(last: Sequence[Reviewed]) -> Iterator[str]:
    published = {each.given.insurer: each.covers[Basis.PUBLISHED] for each in last}
    short = [name for name, cover in published.items() if cover.scr_ratio is not None and cover.scr_ratio < 1]
    if short:
        yield f"As published, the SCR is not covered at {listed(short)}."
    if names := [name for name, cover in published.items() if cover.mcr_ratio is not None and cover.mcr_ratio < 1]:
        yield f"As published, the MCR is not covered at {listed(names)}."
    if names := [name for ratio, name in _ratios(last, Basis.NONE) if ratio < 1 and name not in short]:
        yield f"On the reviewer's basis, the SCR would not be covered at {listed(names)}."


def _moves(reviews: Sequence[Reviewed]) -> Iterator[str]:
    """The largest changes in cover between an insurer's last two dates."""
    moves = []
    for now in latest(reviews):
        own = [each for each in reviews if each.given.insurer == now.given.insurer]
        if len(own) < 2:
            continue
        old, new = own[-2].covers[Basis.PUBLISHED], now.covers[Basis.PUBLISHED]
        if not (old.scr_ratio and new.scr_ratio and old.scr and new.scr):
            continue
        text = f"The cover of {now.given.insurer} went from {per_cent(old.scr_ratio)} at {own[-2].given.date} to "
        growth = new.scr / old.scr - 1
        why = f". Its SCR {'rose' if growth > 0 else 'fell'} by {abs(growth):.1%}"
        comparable = growth and own[-2].currency == now.currency
        moves.append(
            (abs(new.scr_ratio - old.scr_ratio), f"{text}{per_cent(new.scr_ratio)}{why if comparable else ''}.")
        )
    yield from (text for _, text in sorted(moves, reverse=True)[:_MOST_MOVES])
