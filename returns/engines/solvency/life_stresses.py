"""The life stresses, each as a change of experience, and what each costs policy by policy."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from returns.engines.solvency.values import Projections, Values
from returns.model.experience import Experience
from returns.model.mortality import Mortality
from returns.model.scale import Scale
from returns.model.solvency.life_rules import LifeRules
from returns.model.solvency.risks import LifeRisk
from returns.model.vocabulary import MONTHLY, SAVINGS, Amounts, Floats, PolicyType

Change = Callable[[Experience], Experience]


class Losses(NamedTuple):
    """For each policy. `gross` holds discretionary benefits at their value, and `direct` is that before reinsurance."""

    gross: Floats
    net: Floats
    direct: Floats

    @classmethod
    def of_all(cls, rise: Values) -> "Losses":
        return cls(rise.guaranteed.retained, rise.total.retained, rise.guaranteed.direct)

    @classmethod
    def where_provisions_rise(cls, rise: Values) -> "Losses":
        gross, net = rise.guaranteed.direct > 0, rise.total.direct > 0
        return cls(rise.guaranteed.retained * gross, rise.total.retained * net, rise.guaranteed.direct * gross)

    def plus(self, other: "Losses") -> "Losses":
        return Losses(self.gross + other.gross, self.net + other.net, self.direct + other.direct)


def with_mortality(experience: Experience, change: Callable[[Mortality], Mortality]) -> Experience:
    vested = experience.vested_mortality
    return replace(experience, mortality=change(experience.mortality), vested_mortality=vested and change(vested))


def mortality_times(experience: Experience, factor: float) -> Experience:
    return with_mortality(experience, lambda mortality: mortality.times(factor))


def catastrophe(experience: Experience, addition: float) -> Experience:
    return with_mortality(experience, lambda mortality: replace(mortality, catastrophe=addition))


def dearer(experience: Experience, rise: float, inflation: float = 0.0) -> Experience:
    """Commission is fixed by contract, and is left as it is."""
    expenses, overheads = experience.expenses, experience.overheads
    amounts = {name: (1 + rise) * amount for name, amount in vars(expenses).items() if "_of_" in name}
    return replace(
        experience,
        expenses=replace(expenses.risen_by(1 + rise), inflation=expenses.inflation + inflation, **amounts),
        overheads=replace(overheads, per_policy=(1 + rise) * overheads.per_policy),
        investment_expenses=(1 + rise) * experience.investment_expenses,
    )


def lapse_up(rate: Amounts, rules: LifeRules) -> Amounts:
    return np.minimum(rate * (1 + rules.lapse_up), 1.0)


def lapse_down(rate: Amounts, rules: LifeRules) -> Amounts:
    return rate - np.minimum(rate * rules.lapse_down, rules.lapse_down_limit)


Move = Callable[[Amounts, LifeRules], Amounts]


@lru_cache(maxsize=256)
def _moved(scale: Scale, move: Move, rules: LifeRules) -> Scale:
    """One scale for every chunk, since what the engine works out from a scale is kept with it."""
    return Scale(f"{scale}, stressed", np.asarray(move(scale.rates, rules)))


def _options(base: Projections, move: Move, rules: LifeRules) -> Iterator[Change]:
    """Each rate at which these policies take an option, moved on its own."""
    experience, policy = base.total.experience, base.total.now.policy
    if experience.withdrawals and policy.type is not PolicyType.ANNUITY:
        yield lambda each: replace(each, withdrawals=_moved(each.withdrawals, move, rules))
    if experience.paid_up and policy.type in SAVINGS:
        yield lambda each: replace(each, paid_up=_moved(each.paid_up, move, rules))
    if (take_up := experience.cash_take_up) and policy.vests:
        yield lambda each: replace(each, cash_take_up=float(move(take_up, rules)))


def without_fixed_overheads(base: Projections) -> Projections:
    """While they are fixed they stay however many policies leave, and so are left out of both sides of a stress."""
    if not (overheads := base.total.experience.overheads).fixed_for:
        return base
    months = round(overheads.fixed_for * MONTHLY)
    later = Scale("once they may fall", np.append(np.zeros(months), overheads.concentration.at(np.array(months))))
    return base.on(lambda each: replace(each, overheads=replace(overheads, concentration=later)))


def catastrophe_losses(varying: Projections, rules: LifeRules) -> Losses:
    stressed = varying.on(partial(catastrophe, addition=rules.catastrophe))
    return Losses.where_provisions_rise(stressed.values.less(varying.values))


def life_losses(base: Projections, varying: Projections, rules: LifeRules) -> dict[LifeRisk, Losses]:
    """All but the mass lapse and the catastrophe. `varying` is without the fixed overheads."""
    before = varying.values

    def where_worse(change: Change) -> Losses:
        return Losses.where_provisions_rise(varying.on(change).values.less(before))

    def on_options(move: Move) -> Losses:
        total = Losses(*np.zeros((3, len(base.total.count))))
        for change in _options(base, move, rules):
            total = total.plus(where_worse(change))
        return total

    expensive = base.on(partial(dearer, rise=rules.expense, inflation=rules.expense_inflation))
    return {
        LifeRisk.MORTALITY: where_worse(partial(mortality_times, factor=1 + rules.mortality)),
        LifeRisk.LONGEVITY: where_worse(partial(mortality_times, factor=1 - rules.longevity)),
        LifeRisk.EXPENSE: Losses.of_all(expensive.values.less(base.values)),
        LifeRisk.LAPSE_UP: on_options(lapse_up),
        LifeRisk.LAPSE_DOWN: on_options(lapse_down),
    }
