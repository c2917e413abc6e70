"""The states that a state's policies move to, each with the numbers that arrive in it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from returns.actuarial.benefits import annuity_at_vesting
from returns.actuarial.status import left_to_second_life
from returns.model.product import SurrenderTerms
from returns.model.vocabulary import Amounts, Floats, Lives, PolicyType
from returns.projection import moves
from returns.projection.figures import figure
from returns.projection.moves import Arrivals
from returns.projection.state import State
from returns.projection.timeline import Timeline, share

VESTED = "vested"


def with_later_states(state: State) -> Iterator[State]:
    """The state first, and each before those to which it leads."""
    yield state
    for later in (*_after_first_death(state), *_once_paid_up(state), *_once_vested(state)):
        yield from with_later_states(later)


def _later(state: State, name: str, timeline: Timeline, arrivals: Arrivals) -> State:
    return replace(state, timeline=timeline, count=0 * state.count, path=(*state.path, name), arrivals=arrivals)


def _after_first_death(state: State) -> Iterator[State]:
    if not state.first_deaths:
        return
    timeline, scale = state.timeline, state.arrivals.scale if state.arrivals else 1.0
    in_force = state.account.in_force
    asset_share = state.run(("asset_share",))[0] if state.pays_asset_share else 0.0
    second = timeline.on_lives(Lives.SECOND_ALONE)
    if np.any(timeline.policy.reversion != 1):
        second = timeline.altered("reverted", left_to_second_life)
    for alone, chance in zip((timeline.on_lives(Lives.FIRST_ALONE), second), state.first_deaths, strict=True):
        joining = in_force * chance
        yield _later(
            state,
            alone.policy.lives,
            alone,
            Arrivals(joining=joining, shares_joining=joining * asset_share, scale=scale),
        )


def _next_step(at_end: Floats) -> Floats:
    return np.pad(at_end[:, :-1], ((0, 0), (1, 0)))


def _once_paid_up(state: State) -> Iterator[State]:
    """They are followed as one policy of their average size, since their benefits are in proportion to it."""
    if not state.paid_up:
        return
    made_paid_up, asset_share = state.run(("made_paid_up", "asset_share"))
    timeline, entering = moves.without_premiums(state.timeline), _next_step(made_paid_up)
    part_kept, each = state.paid_up.part_kept, state.experience

    def sized() -> Arrivals:
        return Arrivals(scale=_average_size(state, timeline, entering, _next_step(made_paid_up * part_kept)))

    decrements = each.mortality, each.withdrawals, each.paid_up, each.deaths_first
    shares: Amounts = _next_step(made_paid_up * asset_share) if state.pays_asset_share else 0.0
    arrivals = state.while_unchanged("paid-up size", decrements, sized)
    yield _later(state, "paid up", timeline, replace(arrivals, entering=entering, shares_entering=shares))


def _average_size(state: State, timeline: Timeline, entering: Floats, by_size: Floats) -> Floats:
    number, size = (_later(state, "paid up", timeline, Arrivals(each)).in_force_alone() for each in (entering, by_size))
    # The last average holds at the end, for those who reach it.
    average = np.where(timeline.covered, share(size, number), timeline.in_final_step(share(size, number)))
    return np.hstack([average, average[:, -1:]])


def _once_vested(state: State) -> Iterator[State]:
    if not state.vesting or np.all(state.vesting.taking_cash == 1):
        return
    vesting, policy = state.vesting, state.timeline.policy
    timeline = state.timeline.keep(VESTED, lambda: moves.once_vested(state.timeline))
    entering = timeline.at_entry(state.totals.ending * np.ravel(1 - vesting.taking_cash))
    annuity = share(state.totals.at_term[:, None], vesting.value) * annuity_at_vesting(policy)
    arrivals = Arrivals(entering, scale=figure(annuity / timeline.policy.sum_assured))
    product = replace(
        state.product, type=PolicyType.ANNUITY, with_profits=False, linked=None, surrender=SurrenderTerms()
    )
    later = _later(state, VESTED, timeline, arrivals)
    yield replace(
        later, product=product, basis=state.basis.after_vesting(), experience=state.experience.after_vesting()
    )
