"""The reserves of policies with units, from the projection engine."""

from collections.abc import Iterator

import numpy as np

from returns.actuarial.policy_values import pays_premiums
from returns.model.basis import Basis
from returns.model.experience import Experience
from returns.model.office import Block
from returns.model.product import Product
from returns.model.vocabulary import MONTHLY, Amounts
from returns.projection.benefits import START
from returns.projection.runner import Chunk, split


def _chunks(block: Block, product: Product, basis: Basis) -> Iterator[Chunk]:
    size, experience = len(block.count), Experience.following(basis)
    return split(Chunk(np.arange(size), block.policy, np.ones(size), product, basis, experience, 0.0, MONTHLY))


def backed_reserve(block: Block, product: Product, basis: Basis) -> Amounts:
    """Per policy, after reinsurance: what the assets outside the linked funds must back."""
    reserves = np.empty(len(block.count))
    for chunk in _chunks(block, product, basis):
        state = chunk.projection().first_state
        reserves[chunk.positions] = (state.non_unit_reserve if product.is_linked else state.reserve_per_policy)[:, 0]
    return reserves


def value_linked(block: Block, product: Product, basis: Basis) -> dict[str, Amounts]:
    """Per policy. `funding_shortfall` is the most by which a surrender value, now or later, exceeds the units held."""
    policy, size = block.policy, len(block.count)
    funding, non_unit, retained, shortfall = np.empty((4, size))
    for chunk in _chunks(block, product, basis):
        state, at = chunk.projection().first_state, chunk.positions
        units = state.units
        funding[at], non_unit[at] = units.funding_factor[:, 0], state.gross_non_unit_reserve[:, 0]
        retained[at] = state.non_unit_reserve[:, 0]
        uncovered = (units.surrender_value(START) - units.reserve[:, START]) * state.timeline.covered
        shortfall[at] = np.maximum(uncovered.max(axis=1), 0.0)
    unit_reserve = policy.unit_value + policy.capital_value * funding
    return {
        "benefit_amount": policy.sum_assured,
        "premium_amount": policy.premium * pays_premiums(policy),
        "benefit_value": unit_reserve + non_unit,
        "reserve": unit_reserve + non_unit,
        "reinsured_reserve": policy.reinsured * unit_reserve + non_unit - retained,
        "unit_value": policy.unit_value + policy.capital_value,
        "unit_reserve": unit_reserve if product.is_linked else 0.0,
        "non_unit_reserve": non_unit,
        "funded_capital_value": policy.capital_value * funding,
        "funding_shortfall": shortfall,
    }
