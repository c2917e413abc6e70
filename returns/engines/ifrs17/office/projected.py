"""Projects a portfolio once, and keeps only each class's totals for each group."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from returns import workers
from returns.engines.ifrs17.office.amounts import Attributable, Claims, PolicyAmounts
from returns.engines.ifrs17.office.lines import Benefits, Held, Issued, Totals
from returns.engines.solvency.liabilities import added
from returns.engines.solvency.recoverables import by_treaty
from returns.model.experience import Experience
from returns.model.ifrs17.terms import Terms
from returns.model.office import YearEnd
from returns.model.vocabulary import Floats
from returns.projection.economy import Economy
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, Chunk, chunks

Codes = NDArray[np.intp]
Lines = TypeVar("Lines", Benefits, Issued, Held)


class Part(NamedTuple):
    """A group's contracts that are in force, or those that are recognised so many steps after the valuation date."""

    group: str
    step: int = 0


@dataclass(frozen=True)
class Parts:
    """For each row of a portfolio, its place among `names`; or -1, to leave it out."""

    names: Sequence[Part]
    codes: Codes

    @classmethod
    def of(cls, groups: Sequence[str], codes: Codes, steps: Codes | None = None) -> "Parts":
        if steps is None:
            return cls([Part(name) for name in groups], codes)
        pairs, places = np.unique(np.column_stack([codes, steps]), axis=0, return_inverse=True)
        return cls([Part(groups[code], int(step)) for code, step in pairs], places.ravel())


class Cell(NamedTuple):
    """`treaty` is blank for the contracts issued."""

    name: str
    """The class."""
    part: Part
    treaty: str = ""


@dataclass(frozen=True)
class Projected:
    issued: Mapping[Cell, Issued] = field(default_factory=dict)
    held: Mapping[Cell, Held] = field(default_factory=dict)
    unattributable: Mapping[Cell, float] = field(default_factory=dict)
    """The present value of the expenses that are left out."""
    claims: Claims | None = None
    """For every row, if they were asked for."""


class _Piece(NamedTuple):
    chunk: Chunk
    codes: Codes


def attributable(terms: Terms) -> Attributable:
    return Attributable(terms.attributable_overheads, terms.attributable_acquisition)


def cut(lines: Lines, row: int, steps: int) -> Lines:
    """One set's lines, without the steps after its last policy has ended."""
    own: list[Any] = [
        cut(each, row, steps) if isinstance(each, Benefits) else each[row, :steps].copy() for each in lines
    ]
    return type(lines)(*own)


def totals_of(
    projection: Projection,
    codes: Codes,
    parts: Sequence[Part],
    shares: Attributable,
    discounting: Experience | None = None,
    *,
    with_claims: bool = False,
) -> Projected:
    """`discounting` is for a profile: it has the discount rates, which are not then the projection's own."""
    timeline, amounts, present = projection.now, PolicyAmounts(projection, shares), np.unique(codes[codes >= 0])
    members = np.asarray(codes == present[:, None], float)
    economy = Economy(discounting, timeline.steps, timeline.per_year) if discounting else projection.economy
    totals = Totals(amounts, members, economy, as_booked=discounting is None)
    cells = [Cell(projection.product.name, parts[code]) for code in present]
    steps = (members * np.maximum(timeline.horizon - timeline.first, 1).ravel()).max(axis=1, initial=0).astype(int) + 1
    lines, held = totals.issued(), dict[Cell, Held]()
    for treaty, alone in by_treaty(projection).items():
        ceded = totals.held(alone)
        is_ceded = sum(each.any(axis=1) for each in (*ceded.benefits, ceded.premiums, ceded.risk_premiums))
        held |= {
            cells[row]._replace(treaty=treaty): cut(ceded, row, steps[row]) for row in np.flatnonzero(is_ceded).tolist()
        }
    return Projected(
        {cell: cut(lines, row, steps[row]) for row, cell in enumerate(cells)},
        held,
        dict(zip(cells, (members @ amounts.unattributable_value).tolist(), strict=True)),
        amounts.claims if with_claims else None,
    )


def _project(parts: Sequence[Part], shares: Attributable, with_claims: bool, piece: _Piece) -> Projected:
    return totals_of(piece.chunk.projection(), piece.codes, parts, shares, with_claims=with_claims)


def plus(total: Projected, more: Projected) -> Projected:
    return Projected(
        added(dict(total.issued), dict(more.issued)),
        added(dict(total.held), dict(more.held)),
        added(dict(total.unattributable), dict(more.unattributable)),
        total.claims,
    )


def project_parts(
    year_end: YearEnd,
    assumptions: Assumptions,
    parts: Parts,
    terms: Terms,
    task: str,
    *,
    classes: Collection[str] | None = None,
    with_claims: bool = False,
) -> Projected:
    claims: Floats = np.zeros((len(Claims._fields), len(parts.codes) if with_claims else 0))
    pieces = (_Piece(chunk, parts.codes[chunk.positions]) for chunk in chunks(year_end, assumptions, classes))
    work = workers.each(partial(_project, parts.names, attributable(terms), with_claims), pieces)
    total = Projected(claims=Claims(*claims) if with_claims else None)
    for piece, own in workers.with_progress(work, task, len(parts.codes), lambda done: len(done[0].codes)):
        total = plus(total, own)
        if own.claims:
            claims[:, piece.chunk.positions] = own.claims
    workers.give_back_memory()
    return total
