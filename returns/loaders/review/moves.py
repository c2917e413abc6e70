"""The moves to roll forward by, and what the reviewer knows of each insurer beyond its templates."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from returns.errors import suggestion
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Rate, Sheet, Span, Text, Yearly, code
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.filings import Filing
from returns.model.market_moves import MOST_YEARS, Judgement, MarketMove, Moves, Submodule, within_reach

_SHIFTS = (
    Column("equities", Rate(-0.8, 0.8), "The change in their prices: -25% is a fall of a quarter.", default=0,
           synonyms=("equity",)),
    Column("property", Rate(-0.8, 0.8), "The change in its prices.", default=0),
    Column("interest", Rate(-0.03, 0.03), "The change in risk-free rates: 0.5% is a rise of half a point.", default=0,
           synonyms=("interest rates",)),
    Column("spreads", Rate(-0.03, 0.05), "The change in those of corporate bonds and loans.", default=0,
           synonyms=("spread", "credit spreads")),
)  # fmt: skip
_TO = Column("to", Date(), f"A date up to {MOST_YEARS} years after an insurer's latest templates. If blank, the move "
             "is instant.")  # fmt: skip
_FLAGS = Sheet("options", "", (_TO, *_SHIFTS))
MOVES = Sheet(
    "moves",
    "Moves in markets to roll each insurer forward by, one a row.",
    (Column("move", Text(), "Its name. If blank, it is described.", synonyms=("name", "scenario")), _TO, *_SHIFTS),
)
_WHOSE = (
    Column("insurer", Text(), "Its name, as with its templates.", True),
    Column("date", Date(), "That of the templates. If blank, the latest."),
)
_STATED = (
    Column("fund_equities", Rate(), "The share of collective investments and participations that is in equities."),
    Column("fund_property", Rate(), "The share of them that is in property."),
    Column("linked_equities", Rate(), "The share of linked assets that is in equities."),
    Column("bond_duration", Span(0, 30), "The modified duration of all bonds and loans outside the linked funds."),
    Column("credit_duration", Span(0, 30), "That of the corporate bonds and loans among them."),
    Column("liability_duration", Span(0, 30), "That of the guaranteed liabilities that are not linked."),
    Column("risk_free_rate", Rate(-0.01, 0.15), "The ten-year rate at the date of the templates."),
    Column("tax_rate", Rate(0, 0.6), "On shareholders' profits."),
    Column("spread_offset", Rate(), "The share of a move in spreads that a volatility or matching adjustment passes to "
           "the discount rate. If blank, none."),
    Column("growth", Rate(-0.5, 0.5), "The yearly growth of the business in force, for a later date."),
)  # fmt: skip
JUDGEMENTS = Sheet(
    "judgements",
    "What the reviewer knows of an insurer, in place of what the roll-forward would infer. A blank is inferred.",
    (
        *_WHOSE,
        *_STATED,
        Column("interest_stress", Choice({"up": True, "down": False}, {"rise": "up", "fall": "down"}),
               "The shock to interest rates that gives the charge."),
        Column("dividends", Yearly(-1e15), "In whole currency, beyond those foreseen in the templates, for a later "
               "date. Capital raised is negative."),
    ),
    ("judgments",),
)  # fmt: skip
_USED = {
    "market": ("interest", "equity", "property", "spread", "concentration", "currency", "total"),
    "life": ("total",),
}
SUBMODULES = Sheet(
    "submodules",
    "Charges that an insurer's report prints in its text, one a row. The roll-forward fits its exposures to them.",
    (
        *_WHOSE,
        Column("unit", Number(1, 1e9), "What the value is in: 1000 for thousands.", True, synonyms=("unit_eur",)),
        Column("basis", Choice.of(("gross", "net")), "Net is after discretionary benefits have responded.", True),
        Column("module", Choice.of(("market", "life", "default", "health", "non-life", "basic")), "The module.", True),
        Column("part", Text(), f"For market: {', '.join(_USED['market'])}. For life: total. Others are named in a "
               "warning, and not used.", True),
        Column("value", Money(), "The charge.", True),
        Column("page", Text(), "For your own reference. It is not used.", synonyms=("pdf_page",)),
    ),
    ("published-submodules", "sub-modules"),
)  # fmt: skip
MOVE_SHEETS = (MOVES, JUDGEMENTS, SUBMODULES)
_Key = tuple[str, dt.date]


def load_moves(readers: Sequence[Reader], flags: Mapping[str, object], filings: Sequence[Filing]) -> Moves:
    """`flags` has `to`, `equities`, `property`, `interest` and `spreads`, and may have more.

    Each reader keeps the problems with its own sheets, and the first keeps those with the flags.
    """
    flagged = readers[0].read_options(_FLAGS, flags)
    sheets = [flagged] if any(filled.any() for filled in flagged.filled.values()) else []
    sheets += _each(readers, MOVES)
    asked: dict[str, MarketMove] = {}
    for rows in sheets:
        for row, move in _moves(rows, filings):
            if asked.setdefault(move.name, move) != move:
                rows.problem(row, "move", f'another move is also called "{move.name}". Rename one.')
    judgements = _judgements(_each(readers, JUDGEMENTS), filings)
    for key, charges in _charges(_each(readers, SUBMODULES), filings).items():
        judgements[key] = replace(judgements.get(key, Judgement()), charges=charges)
    return Moves(list(asked.values()), judgements)


def _each(readers: Sequence[Reader], sheet: Sheet) -> list[Rows]:
    return [rows for reader in readers if (rows := reader.read(sheet))]


def _moves(rows: Rows, filings: Sequence[Filing]) -> Iterator[tuple[int, MarketMove]]:
    last = max((filing.date for filing in filings), default=None)
    first = min((max(_dates(filing.insurer, filings)) for filing in filings), default=None)
    for row, record in rows.records():
        to = record["to"] and record["to"].date()
        if to and first and to < first:
            rows.problem(row, "to", f"this is before the latest templates, of {first}. Give a later date.")
        elif to and last and to > last and not within_reach(last, to):
            rows.problem(
                row, "to", f"this is over {MOST_YEARS} years after the templates of {last}. Give a nearer date."
            )
        elif rows.is_whole(record):
            move = MarketMove("", to, *(record[column.name] for column in _SHIFTS))
            yield row, replace(move, name=record.get("move") or _described(move))


def _described(move: MarketMove) -> str:
    def said(what: str, shift: float, unit: str) -> str:
        size = f"{abs(shift) * 100:.4g}"
        return f"{what} {'up' if shift > 0 else 'down'} {size}{unit.removesuffix('s') if size == '1' else unit}"

    shifts = (
        ("equities", move.equities, "%"),
        ("property", move.property, "%"),
        ("interest rates", move.interest, " points"),
        ("credit spreads", move.spreads, " points"),
    )
    parts = [f"at {move.to.day} {move.to:%B %Y}"] if move.to else []
    text = ", ".join(parts + [said(what, shift, unit) for what, shift, unit in shifts if shift]) or "no move"
    return text[0].upper() + text[1:]


def _dates(insurer: str, filings: Sequence[Filing]) -> list[dt.date]:
    return sorted(filing.date for filing in filings if filing.insurer == insurer)


def _by_filing(rows: Rows, filings: Sequence[Filing]) -> Iterator[tuple[int, _Key, dict[str, Any]]]:
    names = {code(filing.insurer): filing.insurer for filing in filings}
    for row, record in rows.records():
        if not names or not rows.is_whole(record):
            continue
        if (insurer := names.get(code(record["insurer"]))) is None:
            advice = suggestion(record["insurer"], names.values(), f"Choose from: {', '.join(names.values())}.")
            rows.problem(row, "insurer", f'there are no templates of "{record["insurer"]}". {advice}')
            continue
        dates = _dates(insurer, filings)
        if (date := record["date"].date() if record["date"] else dates[-1]) in dates:
            yield row, (insurer, date), record
        else:
            choices = ", ".join(map(str, dates))
            rows.problem(row, "date", f"{insurer} has no templates of this date. Choose from: {choices}.")


def _judgements(sheets: Sequence[Rows], filings: Sequence[Filing]) -> dict[_Key, Judgement]:
    found: dict[_Key, Judgement] = {}
    for rows in sheets:
        too_much = rows["fund_equities"] + rows["fund_property"] > 1 + 1e-9
        rows.reject(too_much, "fund_property", "with the equities, this comes to over 100%. Correct one.")
        for row, key, record in _by_filing(rows, filings):
            if key in found:
                rows.problem(row, "insurer", f"{key[0]} already has a row for {key[1]}. Put the two together.")
            stated = {each.name: record[each.name] for each in _STATED if record[each.name] is not None}
            found[key] = Judgement(stated, record["interest_stress"], record["dividends"])
    return found


def _charges(sheets: Sequence[Rows], filings: Sequence[Filing]) -> dict[_Key, dict[Submodule, float]]:
    found: dict[_Key, dict[Submodule, float]] = {}
    for rows in sheets:
        unused = []
        for row, key, record in _by_filing(rows, filings):
            module, part = record["module"], code(record["part"]).removesuffix("risk").removesuffix("rate")
            if part in _USED.get(module, ()):
                charges, name = found.setdefault(key, {}), Submodule(module, part, record["basis"] == "net")
                if name in charges:
                    rows.problem(row, "part", "this charge is given twice. Remove one.")
                charges[name] = record["value"] * record["unit"]
            elif module == "market":
                rows.problem(
                    row, "part", f'market risk has no "{record["part"]}". Choose from: {", ".join(_USED[module])}.'
                )
            else:
                unused.append(row)
        message = "the roll-forward uses only the market charges and the life total, so this is not used."
        rows.warn(rows.frame.index.isin(unused), "part", message)
    return found
