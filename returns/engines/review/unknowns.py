"""What the templates do not tell, and the span that each is taken to lie in before the charges are looked at.

The spans are this project's own judgement. None comes from a survey of insurers.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.special import ndtr

from returns.model.vocabulary import Floats

_NINE_IN_TEN = 1.645


@dataclass(frozen=True)
class Span:
    """Any figure between the two is as likely as any other."""

    low: float
    high: float

    def at(self, normal: Floats) -> Floats:
        return np.asarray(self.low + (self.high - self.low) * ndtr(normal))


class Skewed(Span):
    """Lognormal, with nine in ten between the two."""

    def at(self, normal: Floats) -> Floats:
        deviation = math.log(self.high / self.low) / (2 * _NINE_IN_TEN)
        return np.asarray(math.sqrt(self.low * self.high) * np.exp(deviation * np.clip(normal, -4, 4)))


@dataclass(frozen=True)
class Unknowns:
    """Each holds one value for each stand-in. A share that is drawn below nil is nil."""

    risk_free_rate: Annotated[Floats, Span(0.005, 0.05)]
    tax_rate: Annotated[Floats, Span(0.15, 0.33)]
    tax_headroom: Annotated[Floats, Span(-0.5, 1.0)]
    """Relief that could be justified beyond that taken, as a share of it."""

    fund_equities: Annotated[Floats, Skewed(0.04, 0.55)]
    """Shares of collective investments and participations."""
    fund_property: Annotated[Floats, Skewed(0.01, 0.25)]
    linked_equities: Annotated[Floats, Span(0.15, 0.85)]
    """Shares of linked assets."""
    linked_property: Annotated[Floats, Span(0.0, 0.1)]
    pooled_credit: Annotated[Floats, Span(0.1, 0.9)]
    """The corporate share of the bonds within either."""
    abroad: Annotated[Floats, Span(0.0, 0.6)]
    """The share of equities in other currencies."""
    equity_adjustment: Annotated[Floats, Span(-0.08, 0.12)]
    """To the type 1 stress: the symmetric adjustment, and type 2."""
    credit_step: Annotated[Floats, Span(0.8, 3.2)]
    concentration: Annotated[Floats, Skewed(0.005, 0.25)]
    """As a share of the market charge."""

    guaranteed_duration: Annotated[Floats, Skewed(5, 22)]
    other_duration: Annotated[Floats, Skewed(6, 15)]
    short_duration: Annotated[Floats, Skewed(3.5, 10)]
    """Of protection premiums, linked expenses and the risk margin."""
    spare_duration: Annotated[Floats, Skewed(2, 9)]
    """Of the bonds that back no guarantee."""
    with_profits_matching: Annotated[Floats, Skewed(0.45, 1.4)]
    """The bonds' response to interest, over the liabilities'."""
    other_matching: Annotated[Floats, Skewed(0.55, 1.45)]
    credit_length: Annotated[Floats, Span(0.55, 1.15)]
    """The duration of corporate bonds, over that of all."""
    twist: Annotated[Floats, Span(-0.1, 0.1)]
    """The standard shocks are not parallel, so assets feel this much more of them."""

    estate: Annotated[Floats, Span(0.0, 0.25)]
    """The with-profits assets beyond their best estimate."""
    risk_appetite: Annotated[Floats, Skewed(0.7, 10)]
    """The odds that an equity backs with-profits business, over a bond's."""
    participation: Annotated[Floats, Span(0.7, 0.97)]
    """The policyholders' share of a gain, where no guarantee bites."""
    responsive: Annotated[Floats, Span(0.5, 1.0)]
    """The share of discretionary benefits that can be cut."""
    unevenness: Annotated[Floats, Skewed(0.002, 0.05)]
    """How gradually guarantees come to bite, as a share of the business."""
    transfers: Annotated[Floats, Span(0.0, 0.12)]
    """To shareholders from a ring-fenced fund, over discretionary benefits."""
    fenced_cover: Annotated[Floats, Span(0.0, 1.0)]
    """What such a fund holds, over its SCR, if nothing is deducted for it."""

    linked_expenses: Annotated[Floats, Skewed(0.005, 0.04)]
    """Their value, over the linked assets."""
    savings_at_risk: Annotated[Floats, Span(0.0, 2.0)]
    """With-profits capital at risk, over its best estimate."""
    claims: Annotated[Floats, Skewed(0.003, 0.05)]
    """The value of death claims, over the capital at risk."""
    claims_lag: Annotated[Floats, Span(1, 4.5)]
    """The years by which they follow the premiums."""
    hidden_profit: Annotated[Floats, Span(-0.3, 0.4)]
    """In those premiums, over the claims, but netted against annuities."""
    lapse_down: Annotated[Floats, Skewed(0.02, 0.15)]
    """The charge, over the value of those claims."""
    longevity: Annotated[Floats, Skewed(0.03, 0.09)]
    """The charge, over the other life best estimate."""
    with_profits_lapse: Annotated[Floats, Skewed(0.005, 0.12)]
    """The gross charge, over the with-profits best estimate."""
    life_kept: Annotated[Floats, Skewed(0.06, 0.9)]
    """The share of with-profits life risk that bonuses do not absorb."""
    costly_surrenders: Annotated[Floats, Span(0.0, 1.0)]
    """The share of with-profits policies on which a surrender is a loss."""
    fixed_surrenders: Annotated[Floats, Span(0.0, 1.0)]
    """The share of those whose surrender value does not follow markets."""
    other_life: Annotated[Floats, Skewed(0.03, 0.35)]
    """Expense, disability and other risks, as a share of the life charge."""

    growth: Annotated[Floats, Span(-0.17, 0.07)]
    """These five are yearly, for a later date."""
    spread_earned: Annotated[Floats, Span(0.004, 0.016)]
    margin_released: Annotated[Floats, Span(0.05, 0.16)]
    other_profit: Annotated[Floats, Span(-0.04, 0.06)]
    """From new business and experience, over the SCR."""
    payout: Annotated[Floats, Span(-0.5, 1.5)]
    """The share of the period's profit that is paid as dividends."""


SPANS: dict[str, Span] = {name: kind.__metadata__[0] for name, kind in Unknowns.__annotations__.items()}


def unknowns_at(normals: Floats) -> Unknowns:
    """`normals` has a row for each unknown, and a column for each stand-in."""
    return Unknowns(**{name: span.at(row) for (name, span), row in zip(SPANS.items(), normals, strict=True)})
