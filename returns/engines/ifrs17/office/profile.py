"""IFRS 17 profit over the life of some policies, on the assets and the tax of the other four methods' profile.

The cash flows are those expected, and not those on the curve. So where they follow the assets they are discounted at
the growth expected (B74), and have no time value of their own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns import workers
from returns.engines.ifrs17.office import standings
from returns.engines.ifrs17.office.amounts import Attributable
from returns.engines.ifrs17.office.estimates import NONE, Estimates, Key
from returns.engines.ifrs17.office.footing import Footing, is_unsold
from returns.engines.ifrs17.office.grouping import OUTSIDE, Register, profitability
from returns.engines.ifrs17.office.new_business import entry_steps
from returns.engines.ifrs17.office.projected import Codes, Part, Parts, Projected, attributable, plus, totals_of
from returns.engines.ifrs17.office.results import Carried, OfficeYear
from returns.engines.ifrs17.office.run_off import RunOff, run_off, total
from returns.engines.ifrs17.office.valuation import NewValuation, only
from returns.engines.ifrs17.office.year import office_year
from returns.engines.ifrs17.transition import at_fair_value
from returns.engines.profit.earned import EarnedProfits
from returns.engines.profit.values import reported_profit
from returns.model.experience import Experience
from returns.model.ifrs17.estimates import Curve, first
from returns.model.ifrs17.groups import Balances, Standing
from returns.model.ifrs17.terms import GROUP, OfficeInput
from returns.model.office import YearEnd
from returns.model.profit import ProfitBasis, ProfitTerms
from returns.model.scale import Scale
from returns.model.vocabulary import Floats
from returns.projection.asset_shares import with_asset_shares
from returns.projection.runner import Chunk, add_lines, chunks, expected, yearly_flow, yearly_held


@dataclass(frozen=True)
class Profile:
    """By year. Entry 0 is the valuation date, where the flows are nil. Balances are net of reinsurance.

    The total of `profit` is that of the statutory transfers, less `interest[0]`.
    """

    profit: Floats
    interest: Floats
    """The shareholders' interest: their share of the assets less the liabilities."""
    pv: Floats
    risk_adjustment: Floats
    csm: Floats
    csm_released: Floats
    is_estimated: bool
    """Whether some group's CSM at the valuation date was estimated by fair value."""


class _Account(NamedTuple):
    """By year, from the valuation date. `assets` are less the units of any investment contracts."""

    transfers: Floats
    assets: Floats


class _Piece(NamedTuple):
    chunk: Chunk
    codes: Codes
    is_investment: np.ndarray
    discounting: Experience


def _project(
    parts: Sequence[Part], shares: Attributable, basis: ProfitBasis, piece: _Piece
) -> tuple[Projected, _Account]:
    projection = with_asset_shares(piece.chunk.projection(), basis)
    timeline, assets = projection.timeline, EarnedProfits(projection, ProfitTerms()).assets
    if piece.is_investment.any():
        units = projection.held(projection.first_state.units.value * projection.first_state.retained)
        assets = assets - units * piece.is_investment[:, None]
    account = _Account(np.append(0.0, yearly_flow(timeline, projection.transfers)), yearly_held(timeline, assets))
    return totals_of(projection, piece.codes, parts, shares, piece.discounting), account


def _discounting(footing: Footing) -> dict[str, Experience]:
    """By class."""
    office, found = footing.given.office, {}
    for name, each in expected(office).experience.items():
        product = office.products[name]
        if product.is_linked and each.unit_growth is not None:
            found[name] = replace(each, interest=Scale.flat(each.unit_growth), tax_rate=0.0)
        elif product.is_linked or product.with_profits:
            found[name] = each
        else:
            found[name] = replace(each, interest=footing.curve(name).spot)
    return found


def _grouped(
    register: Register, footing: Footing, policies: YearEnd, year: OfficeYear | None
) -> tuple[Parts, Estimates]:
    """With the risk adjustment of the policies that `year` does not have. New contracts' steps are not parted."""
    given, frame = register.given, policies.portfolio.frame
    own = frame[GROUP].astype("category").array if GROUP in frame else pd.Categorical([None] * len(frame))
    assert isinstance(own, pd.Categorical)
    codes, is_new = register.stated_codes(frame, own), is_unsold(frame).to_numpy()
    if year is None:
        alone = np.ones(len(frame), bool)
        codes[~is_new] = register.with_old(codes[~is_new], frame[~is_new], given.year)
    else:
        alone = is_new
        codes = np.where(is_new, codes, register.stated_codes(frame, year.members))
    cost = given.terms.cost_of_capital
    if given.terms.risk_adjustment is not None:
        cost = (year or office_year(given)).cost_of_capital
    valued = NewValuation.of(footing, only(policies, alone), codes[alone] != OUTSIDE, cost)
    kinds = profitability(valued.fulfilment, valued.risk_adjustment, given.terms.safe_multiple)[is_new[alone]]
    codes[is_new] = register.with_new(codes[is_new], frame[is_new], given.year, kinds)
    # A step of 1 and more marks new contracts, by the year in which they begin.
    per_year = given.office.steps_a_year
    parts = Parts.of(register.names, codes, is_new * (1 + entry_steps(frame, per_year) // per_year))
    return parts, valued.balances(Parts(parts.names, parts.codes[alone]), Projected())


def _run_off(
    register: Register, estimates: Estimates, key: Key, part: Part, curve: Curve, known: Mapping[str, Carried]
) -> RunOff:
    """New contracts are measured from the valuation date, but nothing is held for them until they begin."""
    cells = {
        cell._replace(part=Part(part.group)): lines for cell, lines in estimates.cells[key].items() if cell.part == part
    }
    balances = {(key.treaty, Part(part.group)): estimates.capital.get((key.treaty, part), NONE)}
    projected = Projected(held=cells) if key.treaty else Projected(cells)  # type: ignore[arg-type]
    own = replace(estimates, projected=projected, capital=balances)
    group, estimate = register.group(key), standings.in_force(register, own, key, curve)
    standing = Standing(Balances(curve), estimate, curve)
    if part.step:
        standing = at_fair_value(group, standing, 0.0)
    elif key.name in known:
        group, closing = known[key.name].group, known[key.name].standing
        estimate = replace(estimate, risk=closing.estimate.risk, options=closing.estimate.options)
        standing = Standing(closing.balances, estimate, curve)
    else:
        capital = first(balances[key.treaty, Part(part.group)])
        standing = standings.at_buyers_price(register.given.terms, group, standing, capital)
    found = run_off(standings.carried(register, own, key, group, standing))
    return RunOff(*(line * (np.arange(len(line)) >= part.step) for line in found))


def profile(given: OfficeInput, policies: YearEnd, year: OfficeYear | None = None) -> Profile:
    """Give `year` where `policies` are the office's closing ones, so that each group starts from its closing CSM.

    Policies that have not begun are recognised when they do.
    """
    office, register = given.office, Register(given)
    footing = Footing(given, given.year, given.curve, policies, expected(office))
    discounting, (parts, estimates) = _discounting(footing), _grouped(register, footing, policies, year)
    outside = np.array([part.group == register.names[OUTSIDE] for part in parts.names])[parts.codes]
    pieces = (
        _Piece(chunk, parts.codes[chunk.positions], outside[chunk.positions], discounting[chunk.product.name])
        for chunk in chunks(policies, footing.experience)
    )
    work = workers.each(partial(_project, parts.names, attributable(given.terms), office.profit_basis), pieces)
    projected, transfers, interest = Projected(), np.zeros(1), np.zeros(1)
    for piece, (own, account) in workers.with_progress(work, "Projecting IFRS 17 profits", len(outside), _size):
        theirs = 1 - given.terms.estate_shares[piece.chunk.product.fund]
        projected, transfers = plus(projected, own), add_lines(transfers, account.transfers)
        interest = add_lines(interest, theirs * account.assets)

    estimates, known, run_offs = replace(estimates, projected=projected), year.carried if year else {}, []
    for key in estimates.cells:
        curve = Curve(discounting[register.home(key)].interest, given.year)
        for part in estimates.parts(key):
            run_offs.append(each := _run_off(register, estimates, key, part, curve, known))
            theirs = 1 - given.terms.estate_shares[register.fund(key)]
            interest = add_lines(interest, -theirs * (each.pv + each.risk_adjustment + each.csm))
    nil = np.zeros(max(len(interest), len(transfers)) + 1)
    interest, whole = add_lines(nil, interest), RunOff(*(add_lines(nil, line) for line in total(run_offs)))
    return Profile(
        profit=np.append(0.0, reported_profit(add_lines(nil, transfers)[1:], interest)),
        interest=interest,
        pv=whole.pv,
        risk_adjustment=whole.risk_adjustment,
        csm=whole.csm,
        csm_released=whole.csm_released,
        is_estimated=bool(year.estimated)
        if year
        else any(not part.step for key in estimates.cells for part in estimates.parts(key)),
    )


def _size(done: tuple[_Piece, object]) -> int:
    return len(done[0].codes)
