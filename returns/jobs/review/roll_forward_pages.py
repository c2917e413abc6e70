"""The roll-forward's pages: the estimates, the exposures behind them, and what is assumed."""

from collections.abc import Iterator, Sequence

import pandas as pd

from returns.engines.review.exposure_summary import Measure, chance_that_a_rise_bites, main_exposures
from returns.engines.review.forecasts import BackTest, Forecast, Forecasts
from returns.engines.review.roll_forward import Estimate
from returns.engines.review.unknowns import SPANS
from returns.model.market_moves import MarketMove, Moves
from returns.reports.report import Block, Cell, Column, Paragraph, Row, RowKind, Section, Table
from returns.reports.styles import Style

_MOST_DESCRIBED = 8
_CLEAR = 0.85
"""The chance beyond which the direction of the interest mismatch is taken to be known."""
_RATIOS = [Column(caption, Style.COUNT) for caption in ("Ratio, %", "Low, %", "High, %")]
_PARTS = {
    "market": "Market", "life": "Life", "other_modules": "Other modules", "diversification": "Diversified",
    "operational": "Operational", "absorbed_by_provisions": "Provisions absorb", "absorbed_by_tax": "Tax absorbs",
    "scr": "SCR",
}  # fmt: skip
_METHOD = (
    "The templates give an insurer's charges but not its exposures. The review finds simple insurers that have its "
    "balance sheet and give its charges on the standard formula, while differing in all that is not published. Each "
    "is moved and assessed again, and its change is applied to the published figures. The estimate is that of the "
    "middle ones. The range spans nine in ten of them, and is then widened for what they leave out."
)
_TRUST = (
    "Against full calculations on simulated offices, the range held about nine times in ten. The estimate was nearest "
    "for equities, property and spreads. It was furthest for with-profits offices, whose range held less often, and "
    "for a later date, where it was little better than assuming no change. The simulated offices had "
    "no derivatives, no time value of guarantees and no action by management, and the method has not been tested "
    "against real insurers' own sensitivities. Where an insurer prints those, prefer them."
)
_HELD = (
    "Interest rates move in parallel, and spreads move on corporate bonds and loans but not on government bonds. The "
    "volatility, matching and symmetric adjustments stay as they are, though in practice they soften a fall. "
    "Nothing is hedged or sold. Default, health and non-life charges do not respond to markets, nor does the value of "
    "subordinated debt. The limits on tiers are applied again to the new SCR."
)


def roll_forward_section(found: Forecasts, rolled: pd.DataFrame, moves: Moves, left_out: Sequence[str]) -> Section:
    blocks: list[Block] = []
    if found.latest:
        blocks += _answer(found.latest, is_asked=bool(moves.asked))
        money = _Money(found.latest)
        blocks.append(_estimates(rolled, money))
        if moves.asked:
            blocks.append(_requirements(rolled, money))
    if left_out:
        blocks.append(Paragraph(" ".join(left_out), "Left out"))
    if found.back_tests:
        blocks.append(_back_tests(found.back_tests))
    if found.latest:
        blocks += [Paragraph(_METHOD, "The method"), Paragraph(_TRUST, "How far to trust it")]
        blocks += [Paragraph(_HELD, "What is assumed"), *_assumed_of_time(found), *_judgements(found.latest)]
        blocks.append(_exposures(found.latest, money))
    return Section("Rolling forward", blocks)


class _Money:
    """Thousands, with a currency sign only if the insurers share one."""

    def __init__(self, latest: Sequence[Forecast]) -> None:
        self.is_shared = len({each.filing.currency for each in latest} - {""}) < 2
        self.style = Style.THOUSANDS if self.is_shared else Style.COUNT
        self.note = "Amounts are in thousands" + ("." if self.is_shared else " of each insurer's own currency.")

    def cell(self, amount: float) -> Cell:
        return Cell(float(round(amount / 1000) * (1000 if self.is_shared else 1)), style=self.style)


def _whole_percent(*ratios: float) -> list[Cell]:
    return [Cell(float(round(100 * ratio))) for ratio in ratios]


def _at_worst(latest: Sequence[Forecast]) -> list[tuple[Forecast, MarketMove, Estimate]]:
    return [(each, *min(each.estimates, key=lambda pair: pair[1].ratio)) for each in latest if each.estimates]


def lowest_estimate(latest: Sequence[Forecast]) -> Iterator[str]:
    """A sentence for the first page, if anyone was rolled forward."""
    rolled = _at_worst(latest)
    for (filing, exposures, estimates), move, found in sorted(rolled, key=lambda each: each[2].ratio)[:1]:
        lowest = ", the lowest estimate" if len(rolled) > 1 or len(estimates) > 1 else ""
        yield (
            f'Rolled forward by "{move.name}", the cover of {filing.insurer} goes from {exposures.given.ratio:.0%} to '
            f"about {found.ratio:.0%}{lowest}. Its range is {found.low:.0%} to {found.high:.0%}."
        )


def _answer(latest: Sequence[Forecast], *, is_asked: bool) -> Iterator[Paragraph]:
    lead = (
        "These are estimates, from the published templates alone, of the ratio of eligible own funds to the solvency "
        "capital requirement (SCR)."
    )
    yield Paragraph(lead + " No move was asked for, so five standard ones are shown." * (not is_asked))
    rolled = _at_worst(latest)
    if len(rolled) > _MOST_DESCRIBED:
        rolled = sorted(rolled, key=lambda each: each[2].ratio)[:_MOST_DESCRIBED]
        yield Paragraph(f"The {_MOST_DESCRIBED} insurers with the lowest estimates are described here.")
    for (filing, exposures, estimates), move, found in rolled:
        which = "Its lowest estimate is for" if len(estimates) > 1 else "The estimate for"
        text = f'{filing.insurer} starts from {exposures.given.ratio:.0%}. {which} "{move.name}"'
        text += f"{':' if len(estimates) > 1 else ' is'} {found.ratio:.0%}"
        text += f", within {found.low:.0%} to {found.high:.0%}." if round(found.high - found.low, 2) else "."
        if short := [f'"{each.name}"' for each, after in estimates if after.low < 1]:
            text += f" The SCR may not be covered after {' or '.join(short)}."
        if any(each.interest for each, _ in estimates) and 1 - _CLEAR < chance_that_a_rise_bites(exposures) < _CLEAR:
            text += " Its templates do not show whether a rise or a fall in rates costs it more."
        yield Paragraph(text)


def _estimates(rolled: pd.DataFrame, money: _Money) -> Table:
    rows = []
    for (insurer, date), own in rolled.groupby(["insurer", "date"], sort=False):
        rows.append(Row(f"{insurer}, {date}", kind=RowKind.HEADING))
        for at, each in enumerate(own.to_dict("records")):
            ratios = _whole_percent(*(each[name] for name in ("ratio", "low", "high")))
            change = Cell(float(round(100 * each["ratio"]) - round(100 * each["published_ratio"])))
            after = [*ratios, change] if at else [ratios[0], Cell(), Cell(), Cell()]
            rows.append(Row(each["move"], [money.cell(each["eligible"]), money.cell(each["scr"]), *after]))
    amounts = [Column(caption, money.style) for caption in ("Eligible own funds", "SCR")]
    columns = [*amounts, *_RATIOS, Column("Change, in points", Style.COUNT)]
    return Table("Roll-forward", "The estimated ratio, and its range", "", columns, rows, notes=[money.note])


def _requirements(rolled: pd.DataFrame, money: _Money) -> Table:
    rows = []
    for (insurer, date), own in rolled.groupby(["insurer", "date"], sort=False):
        rows.append(Row(f"{insurer}, {date}", kind=RowKind.HEADING))
        for at, each in enumerate(own.to_dict("records")):
            caption = "After the move" if at and len(own) == 2 else each["move"]
            rows.append(Row(caption, [money.cell(each[name]) for name in _PARTS]))
    note = (
        "The modules are on the basis that the insurer prints. What provisions absorb is after any diversification "
        "lost to ring-fences. The SCR includes any add-on, which is left as it is."
    )
    columns = [Column(caption, money.style) for caption in _PARTS.values()]
    return Table("Rolled SCR", "The estimated SCR", "", columns, rows, notes=[money.note, note])


def _back_tests(tests: Sequence[BackTest]) -> Table:
    rows = []
    for filing, ratio, move, found, later in tests:
        cells = _whole_percent(ratio, found.ratio, found.low, found.high, later)
        verdict = Cell("Yes" if found.low <= later <= found.high else "No")
        rows.append(Row(f"{filing.name} to {move.to}: {move.name}", [*cells, verdict]))
    captions = "Earlier, %", "Estimate, %", "Low, %", "High, %", "Published later, %"
    note = (
        "The earlier templates are rolled to the date of the latest. Unless a move to that date says how markets "
        "went, they are taken as unchanged, and a miss may show only that they moved."
    )
    columns = [*(Column(caption, Style.COUNT) for caption in captions), Column("In range")]
    return Table("Back-tests", "The method on the last period", "", columns, rows, notes=[note])


def _assumed_of_time(found: Forecasts) -> Iterator[Paragraph]:
    if found.back_tests or any(move.to for each in found.latest for move, _ in each.estimates):
        growth, profit, margin = SPANS["growth"], SPANS["other_profit"], SPANS["margin_released"]
        yield Paragraph(
            "New business and dividends to come are not published. Unless you have stated them, the business is taken "
            f"to shrink by up to {-growth.low:.0%} a year or grow by up to {growth.high:.0%}, and dividends to be from "
            f"nothing to {SPANS['payout'].high:.0%} of the profit. Profit is the risk-free rate on the surplus, the "
            f"spread on bonds, {margin.low:.0%} to {margin.high:.0%} of the risk margin a year, and between a loss of "
            f"{-profit.low:.0%} and a gain of {profit.high:.0%} of the SCR on new business and experience. No capital "
            "is raised or repaid. A transitional deduction on S.22.01 runs off evenly. The estimate is near the middle "
            "of each of these, so it flatters an insurer that is growing or that pays out all its profit.",
            "For a later date",
        )


def _judgements(latest: Sequence[Forecast]) -> Iterator[Paragraph]:
    sentences = []
    for filing, exposures, _ in latest:
        own = exposures.judgement
        said = [
            f"{name.replace('_', ' ')} {f'{value:g} years' if name.endswith('duration') else f'{100 * value:g}%'}"
            for name, value in own.stated.items()
        ]
        if own.rise_bites is not None:
            said.append(f"the interest charge is for a {'rise' if own.rise_bites else 'fall'}")
        if own.dividends is not None:
            said.append(f"dividends {own.dividends:,.0f} a year")
        if own.charges:
            said.append(f"{len(own.charges)} of its charges")
        if said:
            sentences.append(f"{filing.insurer}: {'; '.join(said)}.")
    advice = "A sheet judgements or submodules can give what an insurer's report says in its text, to narrow the range."
    yield Paragraph(" ".join(sentences) or f"Nothing. {advice}", "What you stated")


def _exposures(latest: Sequence[Forecast], money: _Money) -> Table:
    rows = []
    for filing, exposures, _ in latest:
        rows.append(Row(filing.name, kind=RowKind.HEADING))
        for name, measure, *figures in main_exposures(exposures):
            if measure is Measure.AMOUNT:
                rows.append(Row(name, list(map(money.cell, figures))))
            elif measure is Measure.SHARE:
                rows.append(Row(f"{name}, %", _whole_percent(*figures)))
            else:
                rows.append(Row(f"{name}, years", [Cell(each, style=Style.ONE_PLACE) for each in figures]))
        chance = _whole_percent(chance_that_a_rise_bites(exposures))
        rows.append(Row("Chance that a rise in rates gives the charge, %", [*chance, Cell(), Cell()]))
    note = "Collective investments and participations are looked through. Low to high spans nine in ten of the fits."
    columns = [Column(caption, Style.COUNT) for caption in ("Estimate", "Low", "High")]
    return Table("Exposures", "The exposures inferred", "", columns, rows, notes=[money.note, note])
