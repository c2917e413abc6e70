"""The best estimate of each policy of a chunk, and the part of it that is guaranteed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from returns.model.experience import Experience
from returns.model.scale import NIL
from returns.model.vocabulary import Floats
from returns.projection.engine import Projection


class Value(NamedTuple):
    """Outgo less income: before reinsurance, and after."""

    direct: Floats
    retained: Floats

    def less(self, other: "Value") -> "Value":
        return Value(self.direct - other.direct, self.retained - other.retained)


class Values(NamedTuple):
    """With future discretionary benefits, and without."""

    total: Value
    guaranteed: Value

    def less(self, other: "Values") -> "Values":
        return Values(self.total.less(other.total), self.guaranteed.less(other.guaranteed))


def best_estimate(projection: Projection) -> Value:
    """The discount is after tax, which provides for the tax on the return that the best estimate itself earns."""
    each = projection.totals
    direct = each.claims + each.expenses + each.commission - each.expense_relief - each.premiums
    return Value(direct, each.net_outgo if projection.is_reinsured else direct)


def without_bonuses(experience: Experience) -> Experience:
    return replace(experience, bonus_rate=0.0, terminal_bonus=NIL, maturity_bonus=NIL, asset_share_paid=NIL)


@dataclass(frozen=True)
class Projections:
    """The same policies with future bonuses and with none. Without profits, the two are one."""

    total: Projection
    guaranteed: Projection

    @classmethod
    def of(cls, projection: Projection) -> "Projections":
        if not projection.now.policy.with_profits:
            return cls(projection, projection)
        return cls(projection, projection.on(without_bonuses(projection.experience)))

    def on(self, change: Callable[[Experience], Experience]) -> "Projections":
        return self.of(self.total.on(change(self.total.experience)))

    @property
    def values(self) -> Values:
        return Values(best_estimate(self.total), best_estimate(self.guaranteed))


class WithBonuses(Projections):
    """For a use that never holds bonuses apart: they count as guaranteed, and nothing is projected twice."""

    @classmethod
    def of(cls, projection: Projection) -> Projections:
        return cls(projection, projection)
