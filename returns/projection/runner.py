"""Cuts a portfolio into chunks, and projects them on every core. No array ever spans the whole portfolio's months."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeGuard, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns import workers
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.office import Block, Office, YearEnd
from returns.model.policy import Policy
from returns.model.product import Product, class_basis
from returns.model.scale import Scale
from returns.model.vocabulary import MONTHLY, Amounts, Floats, Lives, PolicyType
from returns.projection.engine import Projection
from returns.projection.timeline import Timeline, first_step, horizon, share

Summary = TypeVar("Summary")
Lines = dict[str, Floats]

CHUNK_CELLS = 250_000
"""Policies x steps in a chunk: enough that threads seldom wait on the interpreter, few enough to stay in cache."""
_PLAIN_CHUNKS = 3
"""How many times larger a chunk of plain assurances can be, since it needs so many fewer arrays."""


@dataclass(frozen=True)
class Assumptions:
    """`experience` and `shareholder_shares` are by class. A class with no experience follows its valuation basis."""

    experience: Mapping[str, Experience] = field(default_factory=dict)
    shareholder_shares: Mapping[str, float] = field(default_factory=dict)
    per_year: int = MONTHLY
    young_years: float = 0.0
    """Policies within so many years of entry get chunks of their own, for a job that has more to do for them."""
    bought_out: bool = False
    """Whether what vests is paid off then, at its value on the valuation basis."""


@dataclass(frozen=True)
class Chunk:
    """Like policies of like length, their positions in the portfolio, and all that is needed to project them."""

    positions: NDArray[np.intp]
    policy: Policy
    count: Floats
    product: Product
    basis: Basis
    experience: Experience
    shareholder_share: float
    per_year: int
    pooled: bool = False

    @property
    def oldest_age(self) -> float:
        tables = [self.basis.mortality, self.experience.mortality]
        if self.policy.vests:
            tables += filter(None, (self.basis.vested_mortality, self.experience.vested_mortality))
        return max(each.oldest_age for each in tables)

    def projection(self) -> Projection:
        timeline = Timeline.of(self.policy, self.per_year, self.oldest_age)
        return Projection(
            timeline, self.count, self.product, self.basis, self.experience, self.shareholder_share, self.pooled
        )

    def take(self, rows: NDArray[np.intp]) -> "Chunk":
        return replace(self, positions=self.positions[rows], policy=self.policy.take(rows), count=self.count[rows])


def whole_block(year_end: YearEnd, block: Block, assumptions: Assumptions) -> Chunk:
    basis, policy = class_basis(year_end.bases[block.basis], year_end.products.get(block.name)), block.policy
    product = year_end.products.get(block.name) or Product(
        block.name, block.name, policy.type, policy.with_profits, block.basis
    )
    experience = assumptions.experience.get(block.name) or Experience.following(basis)
    theirs = assumptions.shareholder_shares.get(block.name, 0.0)
    return Chunk(
        block.positions,
        policy,
        block.count,
        product,
        basis,
        experience,
        theirs,
        assumptions.per_year,
        assumptions.bought_out and policy.vests,
    )


def _is_uniform(term: object) -> TypeGuard[Floats]:
    return isinstance(term, np.ndarray) and bool((term == term[0]).all() or np.isnan(term).all())


def _is_plain(policy: Policy) -> bool:
    """With one state, no bonuses and no surrender value to work out."""
    protection = policy.type in (PolicyType.TERM, PolicyType.DECREASING_TERM)
    return protection and not policy.with_profits and policy.lives is not Lives.LAST_SURVIVOR


def split(whole: Chunk, young_years: float = 0.0) -> Iterator[Chunk]:
    """Longest first, so that few steps are spent on policies that have ended."""
    policy, per_year = whole.policy, whole.per_year
    lengths = np.maximum(horizon(policy, per_year, whole.oldest_age) - first_step(policy.duration, per_year), 1)
    # Small whole numbers sort fastest, and terms that all the policies share need not be picked out for each chunk.
    order = np.argsort(-lengths.astype(np.int16), kind="stable")
    shared = {name: term[0] for name, term in vars(policy).items() if name != "duration" and _is_uniform(term)}
    whole, parts = replace(whole, policy=replace(policy, **shared)), [order]
    if young_years and lengths.sum() > 4 * CHUNK_CELLS:
        young = np.asarray(policy.duration)[order] < young_years
        parts = [order[young], order[~young]]
    cells = CHUNK_CELLS * (_PLAIN_CHUNKS if _is_plain(policy) else 1)
    for part in parts:
        while len(part):
            size = max(cells // int(lengths[part[0]]), 1)
            yield whole.take(part[:size])
            part = part[size:]


def chunks(year_end: YearEnd, assumptions: Assumptions, classes: Collection[str] | None = None) -> Iterator[Chunk]:
    for block in year_end.portfolio.blocks():
        if classes is None or block.name in classes:
            yield from split(whole_block(year_end, block, assumptions), assumptions.young_years)


def project(
    year_end: YearEnd,
    assumptions: Assumptions,
    summarise: Callable[[Projection], Summary],
    task: str = "Projecting",
    classes: Collection[str] | None = None,
) -> Iterator[tuple[Chunk, Summary]]:
    """Each chunk with what `summarise` keeps of its projection, always in the same order."""
    work = workers.each(partial(_summary, summarise), chunks(year_end, assumptions, classes))
    return workers.with_progress(work, task, len(year_end.portfolio.frame), lambda done: len(done[0].positions))


def _summary(summarise: Callable[[Projection], Summary], chunk: Chunk) -> Summary:
    return summarise(chunk.projection())


def add_lines(total: Floats, line: Floats) -> Floats:
    """Two totals by step, which may be of different lengths."""
    longer, shorter = (total, line) if total.shape[-1] >= line.shape[-1] else (line, total)
    result = longer.copy()
    result[..., : shorter.shape[-1]] += shorter
    return result


def gather(
    year_end: YearEnd, assumptions: Assumptions, summarise: Callable[[Projection], tuple[Lines, Lines]], task: str
) -> tuple[pd.DataFrame, dict[str, Lines]]:
    """`summarise` gives figures for each model point, and lines to be added up. The lines are totalled by class."""
    index = year_end.portfolio.frame.index
    figures: Lines = {}
    totals: dict[str, Lines] = {}
    for chunk, (own, lines) in project(year_end, assumptions, summarise, task):
        for name, values in own.items():
            if name not in figures:
                figures[name] = np.zeros(len(index))
            figures[name][chunk.positions] = values
        totals[chunk.product.name] = total_lines([totals.get(chunk.product.name, {}), lines])
    order = [*year_end.products, *totals]
    return pd.DataFrame(figures, index, copy=False), {name: totals[name] for name in order if name in totals}


def total_lines(parts: Iterable[Lines]) -> Lines:
    total: Lines = {}
    for lines in parts:
        total |= {name: add_lines(total[name], line) if name in total else line for name, line in lines.items()}
    return total


def yearly_flow(timeline: Timeline, line: Amounts) -> Floats:
    """For all the model points, in each year from the valuation date."""
    by_step = np.sum(line, axis=0) if np.ndim(line) else np.zeros(timeline.steps)
    return np.add.reduceat(by_step, np.arange(0, timeline.steps, timeline.per_year))


def yearly_held(timeline: Timeline, line: Floats) -> Floats:
    """For all the model points, at the valuation date and at the end of each year."""
    return np.asarray(
        line[:, np.minimum(np.arange(0, timeline.steps + timeline.per_year, timeline.per_year), timeline.steps)].sum(
            axis=0
        )
    )


def expected(office: Office, opening: bool = False) -> Assumptions:
    """The office's own experience assumptions, class by class."""
    products, named = office.products.values(), {**office.experience, **(office.opening_experience if opening else {})}
    experience = {p.name: named[p.experience] for p in products if p.experience in named}
    shares = {product.name: office.funds[product.fund].shareholder_share for product in products}
    year_end = office.opening if opening and office.opening else office.closing
    return with_fixed_overheads(year_end, Assumptions(experience, shares, office.steps_a_year))


def _numbers_in_force(projection: Projection) -> Floats:
    """Of the policies that have begun, and of the rest."""
    begun = projection.now.first.ravel() > 0
    return np.stack([begun, ~begun]) @ projection.in_force


def with_fixed_overheads(year_end: YearEnd, assumptions: Assumptions) -> Assumptions:
    """While overheads are fixed, each policy's share rises as the others leave."""
    fixed = {name: each for name, each in assumptions.experience.items() if each.overheads.fixed_for}
    if not fixed:
        return assumptions
    numbers: Lines = {}
    for chunk, own in project(year_end, assumptions, _numbers_in_force, "Sharing the overheads", fixed):
        numbers = total_lines([numbers, {chunk.experience.name: own}])
    experience = dict(assumptions.experience)
    for name, each in fixed.items():
        if each.name in numbers:
            begun, new = numbers[each.name][:, : round(each.overheads.fixed_for * assumptions.per_year)]
            borne = share(each.overheads.yearly / each.overheads.per_policy - new, begun)
            concentration = Scale("fixed", np.repeat(borne, MONTHLY // assumptions.per_year))
            experience[name] = replace(each, overheads=replace(each.overheads, concentration=concentration))
    return replace(assumptions, experience=experience)
