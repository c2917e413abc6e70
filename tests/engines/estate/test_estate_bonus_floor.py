"""Each class has its own floor on bonus cuts."""

import numpy as np
import pandas as pd
import pytest
from estates import ALL_CASH, bunch, office_of, settings
from pytest import approx

import returns
from returns.engines.estate.remedies import remedied
from returns.engines.estate.solvency import Liabilities
from returns.model.estate import BonusRule, Remedies

YEARS = 12


def two_classes(high, low, kind="compound", **changed):
    """Bunch's office, and a copy of it with another rate of bonus."""
    sheets = bunch(**changed)
    sheets["experience"] = sheets["experience"].assign(bonus_rate=high)
    sheets["products"] = sheets["products"].assign(bonus_kind=kind)

    def add_copy(name, *renamed, **values):
        copy = sheets[name].assign(**{column: sheets[name][column] + " low" for column in renamed}, **values)
        sheets[name] = pd.concat([sheets[name], copy], ignore_index=True)

    add_copy("experience", "experience", bonus_rate=low)
    add_copy("reserving", "experience", "reserving")
    add_copy("products", "class", "experience")
    for name in {"policies", "new_business"} & set(sheets):
        add_copy(name, "policy_id", "class")
    return sheets


def payments(office):
    return office.line("outgo_at_end")[: 12 * YEARS].sum()


@pytest.mark.parametrize("kind", ["compound", "simple"])
def test_a_scenarios_cut_saves_what_a_fresh_projection_does(kind):
    office = office_of(two_classes("4.5%", "0.5%", kind=kind))
    liabilities, unchanged = Liabilities.of(office, YEARS, BonusRule(1, 0)), np.ones((1, 12 * YEARS + 1))
    moved = liabilities.line("outgo_at_end", np.full((1, YEARS), -0.015), unchanged, unchanged)[0, :-1].sum()
    fresh = payments(office_of(two_classes("3%", "0%", kind=kind)))
    assert moved - payments(office) == approx(fresh - payments(office), rel=0.02)


def test_a_class_with_no_bonus_does_not_stop_the_cut_of_another():
    slump = pd.DataFrame({"scenario": "slump", "year": range(1, 16), "cash_yield": "8%"})
    given = {"investment": ALL_CASH, "scenarios": slump, "new_business": None, "plans": {"growth": 0}}

    def last_year(sheets, response):
        economy = settings(reversionary_response=response, smoothing=1)
        return returns.estate(sheets | {"economy": economy})["solvency"].iloc[-1]

    alone, mixed = bunch(**given), two_classes("4.5%", "0%", **given)
    cut = last_year(mixed, "25%")
    saving = last_year(alone, "25%")["estate_50"] - last_year(alone, "0%")["estate_50"]
    assert saving > 1e5
    # Assets are all cash, so the two classes add, and the one with no bonus has none to save.
    assert cut["estate_50"] - last_year(mixed, "0%")["estate_50"] == approx(saving, rel=1e-9)
    assert cut["bonus_change_50"] == approx(0.25 * (0.08 - 0.16))


def test_the_remedy_cuts_each_class_as_far_as_it_can():
    remedies = Remedies(interest_rise=0, bonus_cut=0.02, terminal_bonus_cut=0, premium_rise=0, growth_cut=0)
    cut = remedied(office_of(two_classes("4.5%", "0.5%")), remedies)["Lower bonuses"]
    assert cut.estate() == approx(office_of(two_classes("2.5%", "0%")).estate())
