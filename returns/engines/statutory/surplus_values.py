"""The valuations behind the analysis of surplus, policy by policy and on the opening basis."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from returns.actuarial.expectation import Expected, expected_until
from returns.actuarial.instalments import instalments_due, premiums_due
from returns.actuarial.policy_values import retained_value
from returns.engines.statutory.bonus import before_bonus
from returns.engines.statutory.movements import Mask, Movements
from returns.engines.statutory.price_rises import price_rise_of
from returns.engines.statutory.roll_forward import STAYED, RollForward, as_portfolio
from returns.engines.statutory.valuation import AMOUNTS, Figures, by_policy, value_on_bases
from returns.engines.statutory.year import Valuation
from returns.model.basis import Basis
from returns.model.office import Block, YearEnd, term_of
from returns.model.policy import Policy
from returns.model.product import Product, class_basis
from returns.model.vocabulary import HAS_UNITS, Amounts, Floats, PolicyType

_LINKED_FIGURES = ["reserve", "reinsured_reserve", "unit_value", "funded_capital_value"]


@dataclass(frozen=True)
class LinkedSpell:
    """After reinsurance."""

    start: Amounts
    end: Amounts
    premiums: Amounts
    charges: Amounts
    growth: Amounts
    non_unit_release: Amounts


@dataclass(frozen=True)
class Closing:
    """A closing policy before the new bonus, after reinsurance; and what has fallen due since it came into force."""

    value: Amounts
    held: Amounts
    premiums: Amounts
    annuities: Amounts
    reinsured_annuities: Amounts


Record = TypeVar("Record", Expected, LinkedSpell, Closing)


@dataclass(frozen=True)
class ByPolicy(Generic[Record]):
    """A record whose fields have a figure for each row, for all the policies that the row stands for."""

    each: Record

    def total(self, weights: Floats | Mask) -> Record:
        totals = {name: float(np.sum(figures * weights)) for name, figures in vars(self.each).items()}
        return replace(self.each, **totals)


def _names(record: type[Record]) -> list[str]:
    return [each.name for each in fields(record)]


def _arrays(table: pd.DataFrame) -> dict[str, Floats]:
    return {str(name): column.to_numpy() for name, column in table.items()}


def _on_opening_basis(movements: Movements, year_end: YearEnd) -> YearEnd:
    opening = movements.opening.year_end.bases if movements.opening else {}
    return replace(year_end, bases={**movements.closing.year_end.bases, **opening})


def _with_policies(movements: Movements, policies: pd.DataFrame) -> YearEnd:
    return _on_opening_basis(movements, replace(movements.closing.year_end, portfolio=as_portfolio(policies)))


def _before_floors(policy: Policy, figures: Figures) -> Amounts:
    """The value after reinsurance, from the valuation's figures for policies that are not linked."""
    value = figures["reserve"] - figures["negative_value_eliminated"] - figures["guarantee_addition"]
    return retained_value(policy, value, figures["expense_value"])


def floors_held(valuation: Valuation) -> Floats:
    """For each row, what is held after reinsurance beyond the policy values."""
    figures = _arrays(valuation.policies[["net_reserve", *AMOUNTS]])
    floors = np.zeros(len(valuation.policies))
    for block in valuation.year_end.portfolio.blocks():
        if block.policy.type not in HAS_UNITS:
            own = {name: amounts[block.positions] for name, amounts in figures.items()}
            floors[block.positions] = own["net_reserve"] - _before_floors(block.policy, own)
    return floors


def _expected(
    bases: Mapping[str, Basis], products: Mapping[str, Product], until: Floats, rises: Floats, block: Block
) -> Figures:
    basis = class_basis(bases[block.basis], products[block.name])
    return vars(expected_until(block.policy, basis, until[block.positions], rises[block.positions]))


def conventional_spells(rolled: RollForward) -> ByPolicy[Expected]:
    year_end = _with_policies(rolled.movements, rolled.spells.start)
    classes = [name for name, product in year_end.products.items() if not product.linked]
    until, rises = rolled.spells.end["duration"].to_numpy(), price_rise_of(rolled.spells.start)
    work = partial(_expected, year_end.bases, year_end.products, until, rises)
    return ByPolicy(Expected(**_arrays(by_policy(year_end, _names(Expected), work, "Analysing the surplus", classes))))


def linked_spells(rolled: RollForward) -> ByPolicy[LinkedSpell]:
    spells, movements = rolled.spells, rolled.movements
    classes = [name for name, product in movements.closing.year_end.products.items() if product.linked]
    count = spells.start["count"].to_numpy()
    kept = 1 - spells.start["reinsured"].to_numpy()

    def valued(policies: pd.DataFrame) -> Floats:
        year_end = _with_policies(movements, policies)
        work = partial(value_on_bases, year_end.bases, year_end.products)
        return by_policy(year_end, _LINKED_FIGURES, work, "Valuing linked policies", classes).to_numpy(float)

    def split(figures: Floats) -> tuple[Floats, Floats, Floats]:
        """The reserve, the part of it that is not the units' bid value, and the value of the funded capital units."""
        gross, ceded, units, funded = figures.T
        return gross - ceded, gross - ceded - kept * units, funded

    # A spell that dates from the opening date has been valued already.
    at_start = np.zeros((len(count), len(_LINKED_FIGURES)))
    linked, unaltered = spells.start["class"].isin(classes).to_numpy(), (spells.start["began"] == STAYED).to_numpy()
    at_start[linked & ~unaltered] = valued(spells.start[linked & ~unaltered])
    if movements.opening and (known := linked & unaltered).any():
        opening = movements.opening.policies[["count", *_LINKED_FIGURES]].iloc[spells.start["position"][known]]
        share = count[known] / opening["count"].where(opening["count"] > 0, 1.0)
        at_start[known] = opening[_LINKED_FIGURES].mul(share, axis=0)
    (start, opening_non_unit, funded), (end, closing_non_unit, _) = split(at_start), split(valued(spells.end))
    capital = spells.start["capital_value"].to_numpy() * count
    funding = np.divide(funded, capital, out=np.ones(len(count)), where=capital > 0)
    premiums, charges, growth, capital_growth = (
        spells.dealing[name].to_numpy() * count * kept for name in ("premiums", "charges", "growth", "capital_growth")
    )
    # The office holds no assets against the capital units that are not funded, so it bears their growth.
    non_unit_release = opening_non_unit - closing_non_unit - (1 - funding) * capital_growth
    return ByPolicy(LinkedSpell(start, end, premiums, charges, growth + funding * capital_growth, non_unit_release))


def _closing(bases: Mapping[str, Basis], products: Mapping[str, Product], arrived: Floats, block: Block) -> Figures:
    policy, since, figures = block.policy, arrived[block.positions], value_on_bases(bases, products, block)
    held, kept = figures["reserve"] - figures["reinsured_reserve"], 1 - policy.reinsured
    annuities: Amounts = 0.0
    if policy.type is PolicyType.ANNUITY:
        due = instalments_due(since, policy.duration, policy.annuity_frequency, policy.in_arrears)
        annuities = (policy.sum_assured + policy.bonus) * due
    closing = Closing(
        value=held if policy.type in HAS_UNITS else _before_floors(policy, figures),
        held=held,
        premiums=policy.premium * premiums_due(policy, since, policy.duration) * kept,
        annuities=annuities * kept,
        reinsured_annuities=annuities * policy.reinsured,
    )
    return vars(closing)


def _with_opening_net_premiums(movements: Movements, year_end: YearEnd) -> YearEnd:
    """A stated net premium is part of the basis, unless the contract has changed."""
    now, before = year_end.portfolio.frame, movements.before
    if "stated_net_premium" not in now and "stated_net_premium" not in before:
        return year_end
    was = movements.closing_terms(np.arange(len(before)), "premium", "sum_assured").to_numpy()
    same = (movements.staying > 0) & np.isclose(was, before[["premium", "sum_assured"]]).all(axis=1)
    stated = term_of(now, "stated_net_premium").to_numpy(copy=True)
    stated[movements.later_position[same]] = term_of(before, "stated_net_premium")[same]
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=now.assign(stated_net_premium=stated)))


def closing_policies(movements: Movements) -> ByPolicy[Closing]:
    year_end = _on_opening_basis(movements, before_bonus(movements.closing.year_end, movements.closing.new_bonus))
    year_end = _with_opening_net_premiums(movements, year_end)
    work = partial(_closing, year_end.bases, year_end.products, movements.arrivals.since)
    return ByPolicy(Closing(**_arrays(by_policy(year_end, _names(Closing), work, "Valuing on the opening basis"))))
