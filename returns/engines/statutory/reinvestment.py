"""How far a class's rate rests on money to be invested over three years ahead, which may earn only the limit.

The rules give the limit, but no way to apply it to a single valuation rate. This way is the project's own.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from returns.actuarial.assets import price_at
from returns.actuarial.policy_values import guaranteed_benefit_value, premium_annuity
from returns.actuarial.rates import Rate
from returns.engines.statutory.valuation import Figures, by_policy
from returns.model.accounts import AssetKind
from returns.model.basis import Basis
from returns.model.office import Block, YearEnd
from returns.model.vocabulary import Floats

FREE_YEARS = 3
"""The limit does not bind before this."""
REGULAR_PREMIUMS = 0.1
"""Once later premiums pay for this share of its benefits, a policy is bound in full: one rate values them all."""
VARIABLE_YIELD = (AssetKind.EQUITIES, AssetKind.LAND)
LEAST_UNDATED_YIELD = 0.005
"""An asset that is never redeemed has neither a price nor a mean term at a nil yield."""
_NUDGE = 1e-6
"""A mean term is the fall in the logarithm of a value, for each small rise in the force of interest."""


@dataclass(frozen=True)
class Outlook:
    """What is still to be invested, whatever the assets."""

    by_premiums: Floats
    """For each policy, the share of its benefits that later premiums bring within the limit."""
    most_by_premiums: Mapping[str, float]
    """The greatest such share in each class."""
    mean_terms: Mapping[str, float]
    """Of the rest of each class's benefits."""

    def outlasting(self, name: str, asset_term: float) -> float:
        """The share of that mean term by which it outlasts the assets."""
        term = self.mean_terms.get(name, 0.0)
        return 1 - asset_term / term if term > asset_term else 0.0


def limited_rate(rate: float, limit: float, share: float) -> float:
    """The level rate that is as good as `limit` for this share of the time, and `rate` for the rest."""
    return float((1 + rate) ** (1 - share) * (1 + limit) ** share - 1) if rate > limit else rate


def asset_term(assets: pd.DataFrame) -> float:
    """The years for which the assets' yield is secure: their mean terms, weighted by the income that each gives.

    Equities and land are level perpetuities. Anything else that is not a stock counts for the three years.
    """
    yields = assets["yield"].clip(lower=LEAST_UNDATED_YIELD)
    terms = ((1 + yields) / yields).where(assets["kind"].isin(VARIABLE_YIELD), 0.0)
    stock = assets["years"].notna()
    rate = yields[stock].to_numpy(float)
    terms[stock] = np.log(price_at(assets[stock], rate) / price_at(assets[stock], _nudged(rate))) / _NUDGE
    return float(np.average(terms.fillna(0.0).clip(lower=FREE_YEARS), weights=assets["admissible"] * yields))


def outlook(year_end: YearEnd) -> Outlook:
    """Non-unit reserves are built up from future charges, so policies with units are bound in full."""
    policies = year_end.portfolio.frame
    non_linked = [name for name, product in year_end.products.items() if not product.linked]
    names, work = ("benefits", "nudged", "later_premiums"), partial(_outlook_figures, year_end.bases)
    values = by_policy(year_end, names, work, "Testing reinvestment", non_linked)
    bound = (values["later_premiums"] / (REGULAR_PREMIUMS * values["benefits"])).clip(0, 1).fillna(0.0)
    long_linked = ~policies["class"].isin(non_linked) & (policies["term"] - policies["duration"] > FREE_YEARS)
    bound = bound.mask(long_linked, 1.0)
    rest = values.mul(1 - bound, axis=0).groupby(policies["class"], observed=True).sum().query("benefits > 0")
    terms = (rest["benefits"] / rest["nudged"]).map(math.log) / _NUDGE
    most = bound.groupby(policies["class"], observed=True).max()
    return Outlook(
        bound.to_numpy(), dict(zip(most.index, most, strict=True)), dict(zip(terms.index, terms, strict=True))
    )


def _nudged(rate: Rate) -> Rate:
    return (1 + rate) * math.exp(_NUDGE) - 1


def _outlook_figures(bases: Mapping[str, Basis], block: Block) -> Figures:
    policy, basis = block.policy, bases[block.basis]
    higher = replace(basis, interest=_nudged(basis.interest), vested_interest=_nudged(basis.interest_after_vesting))
    benefits = guaranteed_benefit_value(policy, basis)
    early = replace(policy, premium_term=np.minimum(policy.premium_term, np.ceil(policy.duration) + FREE_YEARS))
    later_premiums = policy.premium * (premium_annuity(policy, basis) - premium_annuity(early, basis))
    return {
        "benefits": benefits,
        "nudged": guaranteed_benefit_value(policy, higher),
        "later_premiums": later_premiums,
    }
