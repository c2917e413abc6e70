"""The pages that restate the cover, and compare insurers and years."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from returns.engines.review import mixes
from returns.engines.review.restatement import Basis
from returns.jobs.review import wording
from returns.jobs.review.by_filing import MOST_BARS, charts, filings_table, label, shares_table
from returns.jobs.review.reviewed import Reviewed, latest
from returns.reports.report import Block, Cell, Chart, ChartKind, Column, Paragraph, Row, Section, Table
from returns.reports.styles import Style, Value

_HEADINGS = {
    Basis.PUBLISHED: "As published",
    Basis.NO_TRANSITIONALS: "No transitionals",
    Basis.NO_ADJUSTMENTS: "No adjustments",
    Basis.NO_MEASURES: "Neither",
    Basis.NO_TAX: "No absorption by tax",
    Basis.NO_DEBT: "No subordinated debt",
    Basis.NONE: "None of these",
}
_RESTATING = (
    "Each basis takes away one support, and the last takes away them all. The adjustments are the volatility and "
    "matching adjustments. Their effects, and those of the transitionals, are the insurer's own, from S.22.01. For tax "
    "and debt, the limits on tiers and the MCR are worked again. A higher SCR admits more of tiers 2 and 3, so "
    "eligible own funds can rise as the ratio falls."
)


def restated_section(reviews: Sequence[Reviewed]) -> Iterator[Section]:
    if not (known := [each for each in reviews if each.covers[Basis.PUBLISHED].scr]):
        return
    notes = _notes(known)
    blocks: list[Block] = [
        Paragraph(_RESTATING),
        *shares_table("Restated SCR", "Cover for the SCR", known, lambda r: _ratios(r, "scr_ratio"), *notes),
        *shares_table("Restated MCR", "Cover for the MCR", known, lambda r: _ratios(r, "mcr_ratio")),
    ]
    if len(latest(known)) == 1:
        blocks.append(_amounts(known[-1]))
    yield Section("On the reviewer's basis", blocks)


def _ratios(review: Reviewed, ratio: str) -> dict[str, float | None]:
    return {_HEADINGS[basis]: getattr(cover, ratio) for basis, cover in review.covers.items()}


def _notes(reviews: Sequence[Reviewed]) -> list[str]:
    said: dict[str, list[str]] = defaultdict(list)
    for review in reviews:
        for note in dict.fromkeys(cover.note for cover in review.covers.values() if cover.note):
            said[note].append(label(review, reviews).removesuffix(" †"))
    return [note if len(names) == len(reviews) else f"{wording.listed(names)}: {note}" for note, names in said.items()]


def _amounts(review: Reviewed) -> Table:
    columns = [Column(name, Style.THOUSANDS) for name in ("Eligible for the SCR", "SCR", "Eligible for the MCR", "MCR")]
    rows = [
        Row(basis.capitalize(), [Cell(each) for each in (c.eligible_for_scr, c.scr, c.eligible_for_mcr, c.mcr)])
        for basis, c in review.covers.items()
        if c.scr
    ]
    return Table("Restated amounts", f"The amounts at {review.given.date.isoformat()}", "Basis", columns, rows)


def cover_charts(reviews: Sequence[Reviewed]) -> Iterator[Chart]:
    def ratios(review: Reviewed) -> dict[str, float | None]:
        published, bare = (review.covers[basis].scr_ratio for basis in (Basis.PUBLISHED, Basis.NONE))
        return {"As published": published, "On the reviewer's basis": bare}

    if len(reviews) > 1:
        yield from charts("Cover for the SCR", ChartKind.BARS, reviews, ratios)
    elif known := {name: 100 * ratio for name, ratio in _ratios(reviews[0], "scr_ratio").items() if ratio}:
        yield Chart("Cover for the SCR", ChartKind.BARS, "", "%", list(known), {"Cover": list(known.values())})


def comparison_section(reviews: Sequence[Reviewed]) -> Section:
    def capital(review: Reviewed) -> mixes.Shares:
        return mixes.tiers(review.published) | mixes.reliance(review.published)

    def risks(review: Reviewed) -> mixes.Shares:
        return mixes.risks(review.published) | mixes.reliefs(review.published)

    def assets(review: Reviewed) -> mixes.Shares:
        return mixes.assets(review.published) | mixes.linked(review.published)

    of_risks = ["Each is a share of the charges added up. The last columns are what is then taken off them."]
    if any(each.published.requirement and each.published.requirement.is_net for each in reviews):
        of_risks.append("The UK's charges are after what provisions absorb, and the EU's are before.")
    if not all(map(risks, reviews)):
        of_risks.append("A line is blank for an internal model, or where the template is missing.")
    of_capital = "The tiers are shares of what is eligible for the SCR. Debt and profit are shares of basic own funds."
    of_assets = "Shares of the investments, loans and cash that are not linked. Equities include related undertakings."
    blocks: list[Block] = [
        _cover(reviews),
        *list(cover_charts(reviews))[len(latest(reviews)) <= MOST_BARS :],
        *_cover_by_date(reviews),
        *shares_table("Risks", "Mix of risks", reviews, risks, *of_risks),
        *charts("Mix of risks", ChartKind.STACKED, reviews, lambda each: mixes.risks(each.published)),
        *shares_table("Capital", "Quality of capital", reviews, capital, of_capital),
        *charts("Eligible own funds, by tier", ChartKind.STACKED, reviews, lambda each: mixes.tiers(each.published)),
        *shares_table("Assets", "Mix of assets", reviews, assets, of_assets),
        *charts("Mix of assets that are not linked", ChartKind.STACKED, reviews, lambda r: mixes.assets(r.published)),
    ]
    if len(reviews) == 1:
        blocks = [each for each in blocks if not isinstance(each, Chart)]
    return Section("Insurers and years compared" if len(reviews) > 1 else "Risks, capital and assets", blocks)


def _cover(reviews: Sequence[Reviewed]) -> Table:
    """With several currencies, each line names its own."""
    is_mixed = len({each.currency for each in reviews}) > 1
    names, scale = ("Total assets", "Eligible own funds", "SCR", "MCR"), 1000 if is_mixed else 1
    columns = [Column(f"{name}, 000", Style.COUNT) if is_mixed else Column(name, Style.THOUSANDS) for name in names]
    columns += [Column(f"Cover for the {name}, %", Style.ONE_PLACE) for name in ("SCR", "MCR")]

    def values(review: Reviewed) -> list[Value]:
        sheet, cover = review.published.balance_sheet, review.covers[Basis.PUBLISHED]
        amounts = (sheet.assets.total if sheet else None, cover.eligible_for_scr, cover.scr, cover.mcr)
        figures = [each and each / scale for each in amounts] + [
            r and 100 * r for r in (cover.scr_ratio, cover.mcr_ratio)
        ]
        return [review.currency, *figures] if is_mixed else [*figures]

    notes = ["Each line is in its own currency. Nothing is converted."] if is_mixed else []
    if not all(each.given.currency for each in reviews):
        notes.append("Where the input gives no currency, the regime's is shown. To change that, give --currency.")
    return filings_table("Cover", "Size and cover", reviews, [Column("Currency")] * is_mixed + columns, values, notes)


def _cover_by_date(reviews: Sequence[Reviewed]) -> Iterator[Chart]:
    dates, lines = sorted({each.given.date for each in reviews}), defaultdict[str, dict[object, float]](dict)
    for review in reviews:
        if ratio := review.covers[Basis.PUBLISHED].scr_ratio:
            lines[review.given.insurer][review.given.date] = 100 * ratio
    names = [name for name, line in lines.items() if len(line) > 1] if len(lines) > 1 else []
    count = math.ceil(len(names) / MOST_BARS)
    for number in range(count):
        series = {name: [lines[name].get(date, math.nan) for date in dates] for name in names[number::count]}
        title = "Published cover for the SCR, by date" + (f" ({number + 1} of {count})" if count > 1 else "")
        yield Chart(title, ChartKind.LINES, "", "%", [each.isoformat() for each in dates], series)
