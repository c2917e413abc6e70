"""Why own funds moved in the year. Each line comes from the ledger or from two valuations, and none is a remainder."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from returns.engines.solvency.position import Position
from returns.engines.solvency.results import Assessment
from returns.engines.solvency.values import best_estimate
from returns.model.accounts import Account
from returns.model.office import Books
from returns.model.vocabulary import MONTHLY, Floats
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, project

_IN_THE_LEDGER = {
    "Premiums, after reinsurance": {Account.PREMIUMS: 1, Account.REINSURANCE_PREMIUMS: -1},
    "Claims, after reinsurance": {Account.CLAIMS: -1, Account.RECOVERIES: 1},
    "Expenses and commission": {Account.EXPENSES: -1},
    "Investment income and gains brought into account": {
        Account.INVESTMENT_INCOME: 1, Account.LINKED_INCOME: 1, Account.GAINS: 1, Account.LINKED_GAINS: 1,
    },
    "Tax": {Account.TAX: -1},
    "Interest payable, and other income and outgo": {
        Account.OTHER_INCOME: 1, Account.OTHER_EXPENDITURE: -1, Account.INTEREST_PAYABLE: -1,
    },
    "Dividends": {Account.DIVIDENDS: -1},
}  # fmt: skip
_BALANCES = {"Gains not brought into account": Account.INVESTMENT_RESERVE, "New share capital": Account.SHARE_CAPITAL}
BOOKS, BEST_ESTIMATE, OTHER = "The year's accounts", "Best estimate, before reinsurance", "Other changes"


class Step(NamedTuple):
    """`amount` is what it adds to own funds."""

    heading: str
    step: str
    amount: float


def _booked(books: Books | None, account: Account) -> float:
    if books is None or books.ledger is None:
        return 0.0
    return float(books.ledger["amount"][books.ledger["account"] == account].sum())


def _in_the_books(closing: Position) -> Iterator[Step]:
    for caption, signs in _IN_THE_LEDGER.items():
        yield Step(BOOKS, caption, sum(sign * _booked(closing.books, account) for account, sign in signs.items()))
    for caption, account in _BALANCES.items():
        yield Step(BOOKS, caption, _booked(closing.books, account) - _booked(closing.last_books, account))


def _direct(projection: Projection) -> Floats:
    return best_estimate(projection).direct


def _values(position: Position, assumptions: Assumptions) -> Floats:
    values = np.zeros(len(position.year_end.portfolio.frame))
    for chunk, own in project(position.year_end, assumptions, _direct, "Analysing the year"):
        values[chunk.positions] = own
    return values


def _expected_in_the_year(opening: Position) -> tuple[float, float, float]:
    """The interest on the opening best estimate, the outgo that it provided for, and what was expected to be left."""
    interest = outgo = left = 0.0
    for value in opening.liabilities.classes.values():
        outlook, flows = value.outlook, value.outlook.flows
        interest += outlook.interest[0]
        outgo += (
            flows.guaranteed_benefits + flows.discretionary_benefits + flows.expenses + flows.tax - flows.premiums
        )[0]
        outgo -= outlook.paid_early
        left += outlook.best_estimate[1:2].sum() + outlook.paid_early
    return interest, outgo, left


def _in_the_best_estimate(opening: Position, closing: Position, months: int) -> Iterator[Step]:
    """The closing policies are valued on last year's assumptions and curve, and then each is changed in turn."""
    now = closing.assumptions
    foreseen = {name: each.rolled_forward(months / MONTHLY) for name, each in opening.assumptions.experience.items()}
    on_old_curve = {name: replace(each, interest=foreseen[name].interest) for name, each in now.experience.items()}
    old, new = (_values(closing, replace(now, experience=each)) for each in (foreseen, on_old_curve))
    policies, before = closing.year_end.portfolio.frame, opening.year_end.portfolio.frame
    continuing = policies["policy_id"].isin(before["policy_id"]).to_numpy()
    if months == MONTHLY:
        interest, outgo, left = _expected_in_the_year(opening)
        yield Step(BEST_ESTIMATE, "Interest on the opening amount", -interest)
        yield Step(BEST_ESTIMATE, "Released for the outgo expected, less premiums", outgo)
        yield Step(BEST_ESTIMATE, "Policies, units and asset shares other than expected", left - old[continuing].sum())
    else:
        at_opening = opening.liabilities.policies["best_estimate"].sum()
        yield Step(BEST_ESTIMATE, "Policies that were in force", at_opening - old[continuing].sum())
    yield Step(BEST_ESTIMATE, "New policies, and new annuities from old ones", -old[~continuing].sum())
    yield Step(BEST_ESTIMATE, "Changes of assumption", old.sum() - new.sum())
    yield Step(BEST_ESTIMATE, "Change of curve", new.sum() - closing.liabilities.policies["best_estimate"].sum())


def adjustments(found: Assessment) -> dict[str, float]:
    """What each adds to own funds, beyond the assets at market value less the creditors and the best estimate."""
    assert found.balance_sheet is not None
    return {
        "Time value of guarantees": -found.classes["time_value"].sum(),
        "Reinsurance recoverables": found.balance_sheet.recoverables,
        **beyond_the_best_estimate(found),
    }


def beyond_the_best_estimate(found: Assessment) -> dict[str, float]:
    """Those that are no part of it, or of the recoverables."""
    sheet, funds, holdings = found.balance_sheet, found.own_funds, found.holdings
    assert sheet is not None and funds is not None and holdings is not None
    return {
        "Risk margin": -sheet.risk_margin,
        "Transitional deduction": sheet.transitional,
        "Deferred tax": -sheet.deferred_tax,
        "Assets that are given no value": (holdings["solvency_value"] - holdings["market_value"]).sum(),
        "Subordinated debt": sheet.subordinated_debt,
        "Callable capital": funds.ancillary.total,
        "Own shares and foreseeable dividends": -funds.own_shares - funds.foreseeable_dividends,
        "Restricted in ring-fenced funds": -funds.ring_fenced_deduction,
        "Beyond the limits on tiers": funds.eligible_for_scr.total - funds.available_for_scr.total,
    }


def movement(opening: Position, before: Assessment, closing: Position, after: Assessment, months: int) -> pd.DataFrame:
    was, now = adjustments(before), adjustments(after)
    steps = [
        *_in_the_books(closing),
        *_in_the_best_estimate(opening, closing, months),
        *(Step(OTHER, name, now[name] - was[name]) for name in now),
    ]
    return pd.DataFrame(steps)
