"""The policy-by-policy valuation."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from returns import workers
from returns.actuarial.benefits import benefit_now
from returns.actuarial.floors import floored, net_reserve
from returns.actuarial.policy_values import pays_premiums, policy_value, reserve
from returns.actuarial.refunds import refund
from returns.engines.statutory.linked import value_linked
from returns.model.basis import Basis
from returns.model.office import Block, YearEnd
from returns.model.policy import Policy
from returns.model.product import Product, class_basis
from returns.model.vocabulary import Amounts

BLOCK_SIZE = 25_000

AMOUNTS = (
    "benefit_amount",
    "premium_amount",
    "benefit_value",
    "net_premium",
    "premium_value",
    "office_premium_value",
    "future_bonus_value",
    "expense_value",
    "negative_value_eliminated",
    "guarantee_addition",
    "reserve",
    "reinsured_reserve",
    "reinsured_addition",
)
LINKED_AMOUNTS = ("unit_value", "unit_reserve", "non_unit_reserve", "funded_capital_value", "funding_shortfall")

Figures = Mapping[str, Amounts]
"""Per policy, for a block."""


def by_policy(
    year_end: YearEnd,
    names: Sequence[str],
    work: Callable[[Block], Figures],
    task: str,
    classes: Collection[str] | None = None,
) -> pd.DataFrame:
    """Each figure for all `count` policies of each row; nil where `work` omits it, and for other classes."""
    portfolio = year_end.portfolio
    amounts = np.zeros((len(names), len(portfolio.frame)))
    blocks = (block for block in portfolio.blocks(BLOCK_SIZE) if classes is None or block.name in classes)
    done = workers.with_progress(
        workers.each(work, blocks), task, len(portfolio.frame), lambda each: len(each[0].count)
    )
    for block, figures in done:
        for row, name in zip(amounts, names, strict=True):
            row[block.positions] = figures.get(name, 0.0) * block.count
    return pd.DataFrame(amounts.T, portfolio.frame.index, list(names), copy=False)


def value_portfolio(year_end: YearEnd) -> pd.DataFrame:
    """One row for each row of the portfolio. Amounts are for all `count` policies of the row."""
    linked = any(product.linked for product in year_end.products.values())
    work = partial(value_on_bases, year_end.bases, year_end.products)
    refunds = ("refund",) if "refund_rate" in year_end.portfolio.frame else ()
    valued = by_policy(year_end, AMOUNTS + LINKED_AMOUNTS * linked + refunds, work, "Valuing policies")
    valued["net_reserve"] = valued["reserve"] - valued["reinsured_reserve"]
    about = year_end.portfolio.frame[["policy_id", "class", "type", "basis", "count", "entry_age", "duration"]]
    return pd.concat([about, valued], axis=1)


def value_on_bases(bases: Mapping[str, Basis], products: Mapping[str, Product], block: Block) -> Figures:
    product = products.get(block.name)
    if product and product.linked:
        return value_linked(block, product, bases[block.basis])
    return value_block(block.policy, class_basis(bases[block.basis], product))


def value_block(policy: Policy, basis: Basis) -> dict[str, Amounts]:
    value = policy_value(policy, basis)
    paying, held = pays_premiums(policy), floored(value.value, policy.guaranteed_value, basis)
    ceded = held - net_reserve(policy, basis, value.value, value.expense_value)
    return {
        "benefit_amount": benefit_now(policy),
        "refund": refund(policy, np.floor(policy.duration)),
        "premium_amount": policy.premium * paying,
        "benefit_value": value.benefit_value,
        "net_premium": value.premium * paying,
        "premium_value": value.premium_value,
        "office_premium_value": policy.premium * value.premium_annuity,
        "future_bonus_value": value.future_bonus_value,
        "expense_value": value.expense_value,
        "negative_value_eliminated": reserve(value.value, basis) - value.value,
        "guarantee_addition": held - reserve(value.value, basis),
        "reserve": held,
        "reinsured_reserve": ceded,
        "reinsured_addition": ceded - policy.reinsured * (value.value - value.expense_value),
    }
