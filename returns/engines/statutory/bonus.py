"""The reserves before the bonus declared at this valuation, and the cost of that bonus."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from returns.actuarial.benefits import benefit_value, future_bonus
from returns.actuarial.floors import net_reserve
from returns.actuarial.policy_values import policy_value
from returns.engines.statutory.linked import backed_reserve
from returns.engines.statutory.origins import some_of
from returns.engines.statutory.valuation import Figures, by_policy
from returns.errors import InputError
from returns.model.basis import Basis
from returns.model.office import Block, YearEnd
from returns.model.policy import Policy
from returns.model.product import Product, class_basis
from returns.model.vocabulary import Amounts, BonusKind, Method, PolicyType

_ROUNDING, _UNITISED_LEEWAY = 1.0, 0.1


def new_bonuses(year_end: YearEnd, opening: bool) -> "pd.Series[float]":
    """Per policy: as given, or else at the class's rate, and never more than the bonus attaching.

    Raises InputError if a class declares a bonus and none of its policies has any.
    """
    policies, declared = year_end.portfolio.frame, _at_class_rate(year_end, opening)
    has_bonus = _is_unitised(policies) | policies["class"].isin(policies["class"][policies["bonus"] > 0].unique())
    lacking = policies[(declared > 0) & policies["new_bonus"].isna() & ~has_bonus].drop_duplicates("class")
    if len(lacking):
        raise InputError(
            *(
                f'{year_end.portfolio.source}, row {row}: class "{name}" has {_setting(opening)} on the products '
                "sheet, but none of its policies has any bonus. The column bonus must include the new declaration. "
                "Add it there, or give a new_bonus of 0."
                for row, name in lacking["class"].items()
            )
        )
    return policies["new_bonus"].fillna(declared.clip(upper=policies["bonus"] + policies["unit_value"]))


def bonus_doubts(year_end: YearEnd, opening: bool = False) -> Iterator[str]:
    """Policies whose bonus does not fit their class's rate. One in its first year may have earned only part of it."""
    policies, source = year_end.portfolio.frame, year_end.portfolio.source
    at_rate, unitised = _at_class_rate(year_end, opening), _is_unitised(policies)
    due = at_rate.where((policies["duration"] >= 1) & ~unitised, 0.0)
    short = policies["policy_id"][(due > policies["bonus"] + _ROUNDING) & policies["new_bonus"].isna()]
    if len(short):
        yield (
            f"{source}: the class has {_setting(opening)} that is more than the whole bonus of policy "
            f"{some_of(short.tolist(), len(short))}. Only the bonus shown is valued. Add the declaration to it, or "
            "give the new_bonus."
        )
    # The bonus on units is only estimated, since it depends on when the year's premiums were paid.
    due = due.mask(unitised, at_rate)
    leeway = _ROUNDING + (_UNITISED_LEEWAY * at_rate + _rates(year_end, opening) * policies["premium"]).where(
        unitised, 0.0
    )
    unlike = policies["policy_id"][(due > 0) & ((policies["new_bonus"] - due).abs() > leeway)]
    if len(unlike):
        yield (
            f"{source}: the class has {_setting(opening)} that does not give the new_bonus of policy "
            f"{some_of(unlike.tolist(), len(unlike))}. The new_bonus is used as given. Check it."
        )


def _setting(opening: bool) -> str:
    return "an opening_declared_bonus" if opening else "a declared_bonus"


def _rates(year_end: YearEnd, opening: bool) -> "pd.Series[float]":
    rates = {
        name: each.opening_declared_bonus if opening else each.declared_bonus
        for name, each in year_end.products.items()
    }
    return year_end.portfolio.frame["class"].map(rates).astype(float)


def _at_class_rate(year_end: YearEnd, opening: bool) -> "pd.Series[float]":
    policies, products, rate = year_end.portfolio.frame, year_end.products, _rates(year_end, opening)
    compound = policies["class"].isin(
        [name for name, each in products.items() if each.bonus_kind is BonusKind.COMPOUND]
    )
    declared_on = policies["sum_assured"].mask(compound, (policies["sum_assured"] + policies["bonus"]) / (1 + rate))
    return (rate * declared_on).mask(_is_unitised(policies), _added_to_units(policies, rate))


def _is_unitised(policies: pd.DataFrame) -> "pd.Series[bool]":
    return policies["type"] == PolicyType.UNITISED


def _added_to_units(policies: pd.DataFrame, rate: "pd.Series[float]") -> "pd.Series[float]":
    """Over the year, or since entry. Units bought by that time's premiums have had half of it."""
    years = policies["duration"].clip(0, 1)
    bought = policies["premium"].where(policies["duration"] - years < policies["premium_term"], 0.0) * years
    return (policies["unit_value"] - bought.clip(upper=policies["unit_value"]) / 2) * (1 - (1 + rate) ** -years)


def before_bonus(year_end: YearEnd, new_bonus: "pd.Series[float]") -> YearEnd:
    frame = year_end.portfolio.frame
    in_units = new_bonus.where(_is_unitised(frame), 0.0)
    frame = frame.assign(bonus=frame["bonus"] - (new_bonus - in_units), unit_value=frame["unit_value"] - in_units)
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=frame))


def bonus_costs(year_end: YearEnd, valued: pd.DataFrame, new_bonus: "pd.Series[float]") -> pd.DataFrame:
    """After reinsurance: `reserve_before_bonus` from a valuation without it, and `cost_of_bonus` from its own value."""
    participating = {
        name: class_basis(year_end.bases[product.basis], product)
        for name, product in year_end.products.items()
        if product.with_profits and product.basis in year_end.bases
    }
    work = partial(_costs, participating, year_end.products, new_bonus.to_numpy())
    names = ("reserve_before_bonus", "cost_of_bonus")
    costs = by_policy(before_bonus(year_end, new_bonus), names, work, "Valuing the new bonus", participating)
    costs["reserve_before_bonus"] = costs["reserve_before_bonus"].where(
        valued["class"].isin(list(participating)), valued["net_reserve"]
    )
    return costs.assign(new_bonus=new_bonus * valued["count"])


def _costs(
    bases: Mapping[str, Basis], products: Mapping[str, Product], new_bonuses: np.ndarray, block: Block
) -> Figures:
    policy, basis, new_bonus = block.policy, bases[block.name], new_bonuses[block.positions]
    if policy.type is PolicyType.UNITISED:
        with_bonus = replace(block, policy=replace(policy, unit_value=policy.unit_value + new_bonus))
        before, after = (backed_reserve(each, products[block.name], basis) for each in (block, with_bonus))
        return {"reserve_before_bonus": before, "cost_of_bonus": after - before}
    value = policy_value(policy, basis)
    benefits = new_bonus * _unit_cost(policy, basis)
    expenses = benefits * basis.expenses.claim_of_benefit * (basis.method is not Method.NET_PREMIUM)
    before = net_reserve(policy, basis, value.value, value.expense_value)
    after = net_reserve(policy, basis, value.value + benefits + expenses, value.expense_value + expenses)
    return {"reserve_before_bonus": before, "cost_of_bonus": after - before}


def _unit_cost(policy: Policy, basis: Basis) -> Amounts:
    """Of 1 more bonus, with any future bonus that the basis allows for on it."""
    cost = benefit_value(policy, basis)
    if basis.method is Method.BONUS_RESERVE:
        on_bonus = future_bonus(replace(policy, sum_assured=0.0, bonus=1.0), basis)
        cost = cost + benefit_value(policy, basis, on_bonus, bonus_to_come=True)
    return cost
