"""The checks of the profit report, beside those that are declared with its forms."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import partial

import pandas as pd

from returns.checks import Check, CheckKind, condensed
from returns.engines.profit.by_class import fund_profit, unexplained
from returns.engines.profit.discrepancies import Discrepancies
from returns.engines.profit.figures import FifthColumn
from returns.engines.profit.year import ActualYear
from returns.engines.statutory.surplus_analysis import tolerance
from returns.jobs.prepare.surplus import SurplusReport
from returns.reports.form_layouts import regime
from returns.reports.forms import Forms
from returns.resources import REGIME

_ROUNDING_IN_THE_BOOKS = 5.0
"""The return lets the books' premiums, claims, expenses and two balances each be out by 1."""


def checks_of_the_return(year: ActualYear) -> list[Check]:
    """Its cross-checks and its analysis of surplus, since the profits rest on the same policies and books."""
    annual = year.annual
    forms = Forms(regime(REGIME), annual.figures, annual.office.last_return)
    checks = [*forms.checks(), *annual.data_checks()]
    agreements = [check for check in checks if check.name.partition(".")[0] not in ("solvency", "surplus")]
    agreements += SurplusReport(year.books.funds, forms, annual.office.tolerances.surplus).checks()
    return [replace(each, description=f"In the return: {each.description}") for each in agreements]


def year_checks(year: ActualYear, fifth: FifthColumn) -> list[Check]:
    return [
        *_movement_is_explained(year),
        *condensed(list(_classes_add_up(year, fifth)), "classes", _ADDS_UP),
        *condensed(list(_funds_hold_the_minimum(year)), "minimum_reserve.funds", _HOLDS_THE_MINIMUM),
    ]


def _movement_is_explained(year: ActualYear) -> Iterator[Check]:
    """Within the shareholders' share of what each fund's surplus may leave unexplained."""
    if not year.movement:
        return
    limit = year.annual.office.tolerances.surplus
    allowed = 1.0 + year.books.total(lambda fund: tolerance(fund) if limit is None else limit)
    profit = sum(fund_profit(fund).embedded for fund in year.funds)
    description = "The sources on Form P7 explain the embedded value profit"
    yield Check(
        "movement.unexplained", description, "Explained", sum(year.movement.values()), "Profit", profit, allowed
    )


_ADDS_UP = "The classes, with what belongs to none, give each fund's profit"
_HOLDS_THE_MINIMUM = "Each fund's liabilities, less ORMAC, are at least the minimum actuarial reserve"


def _classes_add_up(year: ActualYear, fifth: FifthColumn) -> Iterator[Check]:
    """On the method where they are furthest apart."""
    for fund in year.funds:
        pairs = list(zip(astuple(fund_profit(fund)), astuple(unexplained(fund)), strict=True))
        if fund.name in fifth.unexplained:
            explained = sum(fifth.classes[each.name] for each in fund.classes) + fifth.of_no_class[fund.name]
            pairs.append((explained + fifth.unexplained[fund.name], fifth.unexplained[fund.name]))
        profit, left = max(pairs, key=lambda pair: abs(pair[1]))
        sides = ("By class and source", profit - left, "Transfer and rise in value", profit)
        yield Check("classes", f"{_ADDS_UP}: {fund.name}", *sides, _ROUNDING_IN_THE_BOOKS, kind=CheckKind.DATA)


def _funds_hold_the_minimum(year: ActualYear) -> Iterator[Check]:
    """With no shareholders, the liabilities are the whole fund, however little that is."""
    for cover, interest in zip(year.closing.covers, year.closing.funds["earned"], strict=True):
        if cover.proprietary:
            sides = ("Minimum reserve", cover.minimum_reserve, "Assets less SAI", cover.assets - interest)
            description = f"{_HOLDS_THE_MINIMUM}: {cover.fund}"
            yield Check("minimum_reserve.funds", description, *sides, 1.0, at_most=True, kind=CheckKind.ARITHMETIC)


def method_checks(name: str, subject: str, found: Discrepancies) -> Iterator[Check]:
    """Each is made for every policy at every date."""
    tolerance = 0.01 + 1e-12 * found.size
    for key, description, difference in (
        ("minimum_reserve", "liabilities, less ORMAC, are at least the minimum reserve", found.below_minimum_reserve),
        ("provision", "the expense provision is just what the minimum reserve calls for", found.expense_provision),
        ("ormac", "ORMAC is the revenue still owing, so far as margins will repay it", found.ormac),
        ("svltb", "SVLTB is the sum of the discounted transfers, less their costs", found.embedded_value),
        ("accruals", "SAI on accruals is the future surplus, less the planned margins", found.accruals),
    ):
        sides = ("Sum of differences", difference, "Limit", 0.0)
        yield Check(f"{key}.{name}", f"For {subject}, {description}", *sides, tolerance, kind=CheckKind.ARITHMETIC)


def lifetime_checks(name: str, subject: str, profile: pd.DataFrame) -> Iterator[Check]:
    """Whatever values a method holds on the way, they cancel over the whole life."""
    transfers = "Transfers", profile["statutory_profit"].sum()
    tolerance = 0.01 + 1e-8 * profile[["premiums", "cpa"]].abs().to_numpy().max()
    check = partial(Check, tolerance=tolerance, kind=CheckKind.ARITHMETIC, by_construction=True)
    earned = "Earned, with opening SAI", profile["earned_profit"].sum() + profile["sai"].iloc[0]
    description = f"Over the life of {subject}, revenue less expenses comes to the transfers"
    yield check(f"lifetime.{name}", description, *earned, *transfers)
    if "ifrs17_profit" in profile:
        reported = "IFRS 17, with opening interest", profile["ifrs17_profit"].sum() + profile["ifrs17_interest"].iloc[0]
        description = f"Over the life of {subject}, IFRS 17 profit comes to the transfers"
        yield check(f"lifetime.ifrs17.{name}", description, *reported, *transfers)
