"""What an office heading for insolvency can do (Bunch 9), and the terms that new business can support (Bunch 6)."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from returns.engines.estate.business import Business
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.roots import root
from returns.engines.estate.subsidy import present_value
from returns.model.estate import Remedies
from returns.model.experience import Experience
from returns.model.vocabulary import MONTHLY
from returns.projection.economy import Economy

HIGHEST_BONUS, HIGHEST_MULTIPLE = 0.24, 10.0


def changed(office: ModelOffice, change: Callable[[Business], Business]) -> ModelOffice:
    """The same change to business in force and to new business."""
    new = office.new_business
    return office.with_business(change(office.in_force), change(new.business) if new else None)


def remedied(office: ModelOffice, remedies: Remedies) -> dict[str, ModelOffice]:
    def cut_bonuses(business: Business) -> Business:
        return business.with_bonus_added(-remedies.bonus_cut).with_terminal_bonus_times(1 - remedies.terminal_bonus_cut)

    offices = {
        "No change": office,
        "Weaker basis": changed(office, lambda each: each.with_reserving_interest_added(remedies.interest_rise)),
        "Lower bonuses": changed(office, cut_bonuses),
    }
    if office.new_business:
        dearer = office.new_business.business.with_premiums_times(1 + remedies.premium_rise)
        offices["Higher premiums"] = office.with_business(office.in_force, dearer)
        offices["Slower growth"] = replace(office, growth=office.growth - remedies.growth_cut)
    return offices


def supportable_terms(new_business: Business, earned: Experience, target: float | None) -> pd.DataFrame:
    """For each class, the one change that gives the Estate its target return; by default, the rate that it earns.

    NaN where that change cannot do it. The terminal bonus and the premium are multiples of the present ones.
    """

    def value(business: Business) -> float:
        profits = business.lines["profit"].to_numpy()
        if target is not None:
            return present_value(profits, target)
        return float(profits @ Economy(earned, len(profits) - 1, MONTHLY).discount)

    def solve(change: Callable[[float], Business], lowest: float, highest: float) -> float:
        return root(cache(lambda figure: value(change(figure))), lowest, highest)

    def terms(name: str, policies: pd.DataFrame) -> dict[str, object]:
        own, basis = new_business.with_policies(policies), new_business.expected[name]
        found = {"class": name, "premium_multiple": solve(own.with_premiums_times, 0.1, HIGHEST_MULTIPLE)}
        if not policies["with_profits"].any():
            return found
        rise = solve(own.with_bonus_added, -basis.bonus_rate, HIGHEST_BONUS - basis.bonus_rate)
        return found | {
            "bonus_rate": basis.bonus_rate,
            "supportable_bonus_rate": basis.bonus_rate + rise,
            "terminal_bonus_multiple": solve(own.with_terminal_bonus_times, 0.0, HIGHEST_MULTIPLE),
        }

    classes = new_business.policies.groupby("class", observed=True, sort=False)
    columns = ["class", "bonus_rate", "supportable_bonus_rate", "terminal_bonus_multiple", "premium_multiple"]
    solved = pd.DataFrame([terms(str(name), policies) for name, policies in classes])
    return solved.reindex(columns=columns, fill_value=np.nan)
