"""The standard formula's charges on a stand-in, before tax and operational risk."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np

from returns.actuarial.curves import YEARS
from returns.actuarial.interest_shocks import shocked
from returns.engines.review.outline import Outline
from returns.engines.review.stand_in import Change, Figures, Shift, StandIn, Stream, loss
from returns.engines.review.stand_in_filling import protection_at_risk
from returns.engines.review.unknowns import Unknowns
from returns.engines.solvency import aggregation
from returns.engines.solvency.spread import spread_stress
from returns.model.solvency.risks import Module
from returns.model.vocabulary import Floats

_SHOCKED_AT = 10
"""The maturity whose shock stands for the whole curve's."""
_RATES = np.array([-0.05, -0.02, -0.01, *np.arange(0, 0.06, 0.005), 0.1, 0.2])
_LAG, _LEAST_LAPSE, _EXPENSE_CHARGE = 0.7, 0.4, 0.18
"""The losses on longevity and lapse down come 70% later than the benefits. As mass lapse fades, another lapse stress
takes over at 40% of what it was. The expense stress, with its inflation, adds 18% to the value of expenses."""


class Run(NamedTuple):
    """Gross or net, for the insurer or a part of it."""

    submodules: Mapping[str, Floats]
    market: Floats
    life: Floats
    basic: Floats


@dataclass(frozen=True)
class Charges:
    gross: Run
    net: Run
    rise_over_fall: Floats
    """The net loss if rates rise, less that if they fall."""
    net_basic: Floats
    """Within the limit on what bonuses absorb, and with no diversification across a ring-fence."""
    with_profits: Floats
    """That business's own net basic SCR, if it is ring-fenced."""
    with_profits_life: Floats
    """Its share of the net life risk."""


def basic_scr(market: Figures, life: Figures, size: Figures, given: Outline) -> Floats:
    """The other modules keep in step with the size of the business."""
    modules: dict[str, Any] = {module.value: charge * size for module, charge in given.scr.modules.items()}
    modules |= {Module.MARKET.value: market, Module.LIFE.value: life}
    return np.asarray(aggregation.basic_scr(modules, cast(float, given.scr.intangibles * size), given.rules.capital))


def charges_of(now: StandIn, start: StandIn, given: Outline, drawn: Unknowns) -> Charges:
    """`start` is the stand-in at the date of the templates."""
    rules = given.rules.capital
    up, down = (loss(now, now.after(shift)) for shift in _interest_shocks(now, given, drawn))
    rises = up.total > down.total
    interest = Change(*(np.where(rises, one, other) for one, other in zip(up, down, strict=True)))
    market, life = {"interest": interest, **_market_losses(now, given, drawn)}, _life_losses(now, start, given, drawn)

    def run(part: Callable[[Change], Floats], size: Figures) -> Run:
        parts: dict[str, Any] = {name: np.maximum(part(each), 0) for name, each in market.items()}
        of_market = np.where(rises, aggregation.market(parts, True, rules), aggregation.market(parts, False, rules))
        risks: dict[str, Any] = {name: np.maximum(part(each), 0) for name, each in life.items()}
        of_life = np.asarray(aggregation.life(risks, rules))
        return Run(parts, of_market, of_life, basic_scr(of_market, of_life, size, given))

    def within_bonuses(gross: Run, net: Run) -> Floats:
        return gross.basic - np.clip(gross.basic - net.basic, 0, now.bonuses.value)

    gross, net = run(lambda each: each.gross + each.other, now.size), run(lambda each: each.total, now.size)
    nil = np.zeros_like(now.rate)
    if not given.is_ring_fenced:
        return Charges(gross, net, up.total - down.total, within_bonuses(gross, net), nil, nil)
    fenced, rest = run(lambda each: each.net, 0.0), run(lambda each: each.other, now.size)
    notional = within_bonuses(run(lambda each: each.gross, 0.0), fenced)
    share = fenced.life / (fenced.life + rest.life)
    return Charges(gross, net, up.total - down.total, notional + rest.basic, notional, share)


def _interest_shocks(now: StandIn, given: Outline, drawn: Unknowns) -> list[Shift]:
    curves = shocked(_RATES[:, None] * np.ones(len(YEARS)), None, given.rules.interest)
    sizes = (np.interp(now.rate, _RATES, each[:, _SHOCKED_AT - 1] - _RATES) for each in (curves.up, curves.down))
    return [Shift(asset_rates=size * (1 + drawn.twist), liability_rates=size) for size in sizes]


def _market_losses(now: StandIn, given: Outline, drawn: Unknowns) -> dict[str, Change]:
    rules = given.rules.market
    credit = [pool.credit for pool in (now.with_profits, now.other, now.charges)]
    duration = sum(each.sensitivity for each in credit) / (sum(each.value for each in credit) + 1)
    spread = sum(
        np.maximum(1 - abs(drawn.credit_step - step), 0) * spread_stress(np.asarray(duration), bands, rules)
        for step, bands in enumerate(rules.spread[:5])
    )
    shifts = {
        "equity": Shift(equities=-(rules.equity_type_1 + drawn.equity_adjustment)),
        "property": Shift(property=-rules.property),
        "spread": Shift(credit=-spread),
        "currency": Shift(equities=-rules.currency * drawn.abroad),
    }
    losses = {name: loss(now, now.after(shift)) for name, shift in shifts.items()}
    concentration = drawn.concentration * given.scr.modules[Module.MARKET] * now.size
    gross = concentration * now.with_profits.value / (now.with_profits.value + now.other.value + 1)
    net = gross + now.bonuses.after(-gross).value - now.bonuses.value
    return losses | {"concentration": Change(gross, net, concentration - gross)}


def _with_profits_lapse(now: StandIn, start: StandIn, given: Outline, drawn: Unknowns) -> tuple[Floats, Floats]:
    """Gross and net. A surrender costs its value less the provision released, so the charge rises as that falls."""
    at_first = drawn.with_profits_lapse * given.with_profits
    in_guarantees = start.guaranteed.value - now.guaranteed.value / now.size
    in_bonuses = start.bonuses.value - now.bonuses.value / now.size

    def charge(fall: Floats) -> Floats:
        after = at_first + given.rules.life.mass_lapse * drawn.costly_surrenders * fall
        return np.maximum(after, _LEAST_LAPSE * at_first) * now.size

    kept = np.minimum(drawn.life_kept, 1)
    return charge(in_guarantees), kept * charge(in_guarantees + kept * drawn.fixed_surrenders * in_bonuses)


def _life_losses(now: StandIn, start: StandIn, given: Outline, drawn: Unknowns) -> dict[str, Change]:
    rules, nil = given.rules.life, np.zeros_like(now.rate)

    def lagging(stream: Stream, at_first: Stream) -> Floats:
        """The value of payments that come later than the stream's own, and so respond more to interest."""
        return np.asarray(stream.value * ((stream.value / now.size + 1) / (at_first.value + 1)) ** _LAG)

    profits = np.maximum(now.linked_margin, 0) + np.maximum(now.premiums.value - now.claims.value, 0)
    lapse = np.maximum(rules.mass_lapse * profits, drawn.lapse_down * lagging(now.claims, start.claims))
    rest = Stream(drawn.other_life * given.scr.modules[Module.LIFE] * now.size, drawn.short_duration)
    rest = rest.after(now.rate - start.rate)
    with_profits = given.with_profits / (given.with_profits + given.lines.linked + abs(given.other_life) + 1)
    shared = with_profits * rest.value
    return {
        "lapse": Change(*_with_profits_lapse(now, start, given, drawn), lapse),
        "disability": Change(shared, np.minimum(drawn.life_kept, 1) * shared, rest.value - shared),
        "mortality": Change(nil, nil, rules.mortality * now.claims.value),
        "longevity": Change(nil, nil, drawn.longevity * lagging(now.annuities, start.annuities)),
        "expense": Change(nil, nil, _EXPENSE_CHARGE * now.linked_expenses.value),
        "catastrophe": Change(nil, nil, rules.catastrophe * protection_at_risk(given, drawn) * now.size),
    }
