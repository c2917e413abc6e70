"""What one change of assumption does to SVLTB. Assets, reserving bases and bonus rates are left as they are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from returns.engines.profit.methods import Methods
from returns.engines.profit.shortfall import Cover
from returns.model.experience import Experience
from returns.model.policy import Policy
from returns.model.scale import Scale
from returns.model.vocabulary import ANNUITIES, PolicyType


@dataclass(frozen=True)
class Change:
    """In the policies' value before the deductions for risk and the solvency margin, in those, and in guarantees."""

    shared_value: float = 0.0
    deductions: float = 0.0
    guarantees: float = 0.0

    @classmethod
    def total(cls, changes: Sequence["Change"]) -> "Change":
        return cls(*map(sum, zip(*map(astuple, changes), strict=True)))


def change_in_svltb(change: Change, cover: Cover, shared_value: float) -> float:
    """Of one fund. Once it is exhausted, the shareholders bear the whole of a change."""
    shocked = replace(cover, guarantees=cover.guarantees + change.guarantees)
    borne = shocked.borne_on_transfers(shared_value + change.shared_value) - cover.borne_on_transfers(shared_value)
    return change.shared_value - change.deductions - borne


def _shocks(experience: Experience, policy: Policy) -> Mapping[str, Experience | None]:
    """None where a change would leave these policies as they are."""
    expenses, growth, kind, overheads = experience.expenses, experience.unit_growth, policy.type, experience.overheads
    running = ("renewal_per_policy", "renewal_of_premium", "renewal_of_benefit", "claim_per_policy", "claim_of_benefit")
    dearer = replace(
        experience,
        expenses=replace(expenses, **{name: 1.1 * getattr(expenses, name) for name in running}),
        overheads=replace(overheads, per_policy=1.1 * overheads.per_policy),
        investment_expenses=1.1 * experience.investment_expenses,
    )
    lower = replace(
        experience,
        interest=Scale("lower", experience.interest.rates - 0.01),
        unit_growth=None if growth is None else growth - 0.01,
    )
    more_lapses = Scale("higher", np.minimum(1.1 * experience.withdrawals.rates, 1))
    in_payment = experience.vested_mortality or experience.mortality
    heavier = replace(experience, mortality=experience.mortality.times(1.1), vested_mortality=in_payment)
    lighter = replace(experience, vested_mortality=in_payment.times(0.9))
    if kind in ANNUITIES:
        lighter = replace(lighter, mortality=experience.mortality.times(0.9))
    return {
        "Future investment return 1 point lower": lower,
        "Running expenses 10% higher": dearer,
        "Withdrawals 10% higher": replace(experience, withdrawals=more_lapses)
        if more_lapses and kind is not PolicyType.ANNUITY
        else None,
        "Mortality of assured lives 10% higher": None if kind in ANNUITIES else heavier,
        "Mortality of annuitants 10% lower": lighter if kind in ANNUITIES or policy.vests else None,
    }


def _varied(methods: Methods) -> Iterator[tuple[str, Methods]]:
    """One at a time, since each holds a whole projection."""
    projection, rate = methods.projection, methods.basis.risk_discount_rate
    if rate is not None:
        for way, step in (("higher", 0.01), ("lower", -0.01)):
            yield f"Discount rate 1 point {way}", methods.discounted_at(rate + step)
    for name, shocked in _shocks(projection.experience, projection.now.policy).items():
        if shocked:
            yield name, replace(methods, projection=projection.on(shocked))


def _change(base: Methods, varied: Methods) -> Change:
    deducted = float((varied.embedded.now.deductions - base.embedded.now.deductions).sum())
    net = float((varied.net_value_now - base.net_value_now).sum())
    # Guarantees are valued at the earned rate, and bear only on a fund that is shared.
    if varied.projection is base.projection or base.projection.shareholder_share == 1:
        return Change(net + deducted, deducted)
    return Change(net + deducted, deducted, float((varied.guarantees - base.guarantees).sum()))


def sensitivities(methods: Methods) -> dict[str, Change]:
    return {name: _change(methods, varied) for name, varied in _varied(methods)}
