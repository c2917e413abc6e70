"""What each policy would cost if it were surrendered, or made paid up, on the valuation date."""

from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.refunds import has_refund, refund
from returns.engines.solvency.life_stresses import Losses
from returns.engines.solvency.values import Projections, Value, Values
from returns.lazy import cached_property
from returns.model.policy import Policy
from returns.model.vocabulary import HAS_UNITS, SAVINGS, Amounts, Floats, PaidUpRule, PolicyType
from returns.projection import moves
from returns.projection.benefits import ConventionalBenefits
from returns.projection.engine import Projection
from returns.projection.timeline import Mask, share
from returns.projection.unit_benefits import UnitBenefits


def now(amounts: Amounts | Mask, projection: Projection) -> Floats:
    """From a figure by policy or by step, each policy's on the valuation date."""
    return np.broadcast_to(np.atleast_2d(amounts)[:, 0], projection.count.shape).astype(float)


def surrender_value(projection: Projection) -> Floats:
    """For all the policies of each point, with terminal bonus and after any market value reduction."""
    state, timeline, experience = projection.first_state, projection.now, projection.experience
    benefits = state.benefits
    guaranteed = projection.count * now(benefits.cash_value * (timeline.first > 0), projection)
    if not timeline.policy.with_profits:
        return guaranteed
    if not state.pays_asset_share:
        earning = benefits.units.value if isinstance(benefits, UnitBenefits) else benefits.earns_terminal_bonus
        rate, worth = timeline.scale(experience.terminal_bonus), benefits.bonus_worth_now
        bonus = now(rate, projection) * now(earning, projection) * now(worth, projection)
        return np.asarray(guaranteed + projection.count * bonus * (guaranteed > 0))
    target = now(timeline.scale(experience.asset_share_paid), projection) * state.opening_asset_shares
    least = guaranteed
    if isinstance(benefits, UnitBenefits):
        kept = share(benefits.least_on_surrender(experience.asset_share_paid), benefits.on_surrender)
        least = guaranteed * now(kept, projection)
    bonus = (1 - projection.shareholder_share) * np.maximum(target - guaranteed, 0.0)
    return np.asarray(np.clip(target, least, guaranteed) + bonus)


def _either(first: Mask, one: Value, other: Value) -> Value:
    return Value(np.where(first, one.direct, other.direct), np.where(first, one.retained, other.retained))


@dataclass(frozen=True)
class Discontinuance:
    base: Projections

    @property
    def _policy(self) -> Policy:
        return self.base.total.now.policy

    @cached_property
    def _may_leave(self) -> Mask:
        timeline = self.base.total.now
        return (timeline.first < timeline.end).ravel() & (self._policy.type is not PolicyType.ANNUITY)

    @cached_property
    def _paying(self) -> Mask:
        return self._may_leave & moves.has_premiums_to_pay(self.base.total.now)[:, 0]

    @cached_property
    def surrendered(self) -> Values:
        retained = 1 - now(self._policy.reinsured, self.base.total)
        paid = (surrender_value(each) * self._may_leave for each in (self.base.total, self.base.guaranteed))
        return Values(*(Value(amount, amount * retained) for amount in paid))

    def _part_kept(self) -> Floats:
        """Of the sum and bonuses, on becoming paid up. Nil for a policy that cannot."""
        projection, policy = self.base.total, self._policy
        able = self._paying & (projection.now.first.ravel() > 0)
        if policy.type in HAS_UNITS or not able.any():
            return able.astype(float)
        benefits, terms = projection.first_state.benefits, projection.product.surrender
        assert isinstance(benefits, ConventionalBenefits)
        # A surrender value of accrued premiums says nothing of what a paid-up policy would be worth.
        if policy.type not in SAVINGS or (terms.accrued_premiums is not None and terms.paid_up is PaidUpRule.BY_VALUE):
            return np.zeros(len(able))
        return np.asarray(moves.part_kept(benefits)[:, 0] * (able & benefits.has_value[:, 0]))

    def _reduced(self, policy: Policy, kept: Floats) -> Policy:
        paid_up = moves.paying_nothing(policy)
        if policy.type in HAS_UNITS:
            # Cover beyond the units goes with the premiums that paid for it.
            return replace(paid_up, sum_assured=0 * policy.sum_assured)
        if has_refund(policy) and self.base.total.product.surrender.paid_up is PaidUpRule.PROPORTIONATE:
            so_far = replace(policy, premium_term=np.minimum(policy.premium_term, np.ceil(policy.duration)))
            paid_up = replace(paid_up, premiums_paid=refund(so_far, np.floor(np.maximum(policy.duration, 0))))
        part = np.where(kept > 0, kept, 1.0)
        return replace(paid_up, sum_assured=policy.sum_assured * part, bonus=policy.bonus * part)

    @cached_property
    def paid_up(self) -> Values:
        """One that cannot be made paid up is surrendered."""
        kept = self._part_kept()
        if not kept.any():
            return self.surrendered
        values = self.base.of(self.base.total.altered(lambda policy: self._reduced(policy, kept[:, None]))).values
        return Values(*(_either(kept > 0, *pair) for pair in zip(values, self.surrendered, strict=True)))

    def mass_lapse(self, leaving: float) -> Losses:
        """That share of the policies leave at once, each by its costliest way, where that raises its provision."""
        pairs = zip(self.paid_up, self.surrendered, strict=True)
        costliest = Values(
            *(_either(paid_up.direct > surrendered.direct, paid_up, surrendered) for paid_up, surrendered in pairs)
        )
        losses = Losses.where_provisions_rise(costliest.less(self.base.values))
        return Losses(*(leaving * loss * self._may_leave for loss in losses))

    @property
    def profit_in_future_premiums(self) -> Floats:
        """The rise in the best estimate if no more were paid."""
        return np.asarray((self.paid_up.total.direct - self.base.values.total.direct) * self._paying)
