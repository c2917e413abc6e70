"""An office's year under IFRS 17; or, with only one date, its position."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from returns.checks import Check
from returns.engines.ifrs17.measurement import measure
from returns.engines.ifrs17.office import entity, standings
from returns.engines.ifrs17.office.earnings import Earnings, Position
from returns.engines.ifrs17.office.estimates import Estimates, Key
from returns.engines.ifrs17.office.experience import Experienced, valuations
from returns.engines.ifrs17.office.footing import Footing, is_unsold
from returns.engines.ifrs17.office.grouping import NO_GROUP, Register
from returns.engines.ifrs17.office.membership import refuse_investments_without_units
from returns.engines.ifrs17.office.projected import Codes, Parts
from returns.engines.ifrs17.office.results import Carried, FundBalance, FundResult, OfficeYear
from returns.engines.ifrs17.office.sharing import NO_POLICIES, claims_without_exits, ledger_checks
from returns.engines.ifrs17.office.valuation import value_in_force
from returns.engines.statutory.annual_return import AnnualReturn
from returns.errors import InputError, Problem
from returns.model.accounts import Item
from returns.model.ifrs17.terms import OfficeInput
from returns.model.office import Books


def office_year(given: OfficeInput, annual: AnnualReturn | None = None) -> OfficeYear:
    """`annual` is the office's own, if the caller has one already, so that nothing is rolled forward twice."""
    annual = annual or AnnualReturn(given.office)
    if lacking := list(_lacking(given, annual)):
        return _position(given, lacking)
    return _year(given, annual)


def _lacking(given: OfficeInput, annual: AnnualReturn) -> Iterator[str]:
    office = given.office
    books, before = office.books, office.opening_books
    for name in ("ledger", "analysis", "assets"):
        if getattr(books, name, None) is None:
            yield f"a sheet {name}"
    if office.opening is None:
        if books is None or books.ledger is None or not annual.first_year:
            yield "a sheet opening_policies"
    elif before is not None:
        if before.assets is None:
            yield "a sheet opening_assets"
        if before.ledger is None:
            yield "last year's ledger"
    if given.opening_curve is None:
        yield "an opening curve"
    if annual.years != 1:
        yield "an opening date that is a year before the valuation date"


def _at(
    register: Register, books: Books | None, footing: Footing, codes: Codes, estimates: Estimates,
    groups: Mapping[Key, Carried],
) -> Position:  # fmt: skip
    units = entity.investment_contracts(footing.policies, codes)
    funds = entity.balances(register, footing, books, estimates, groups, units)
    return Position(funds, units, entity.moved_between_funds(register, estimates, groups))


def _position(given: OfficeInput, lacking: list[str]) -> OfficeYear:
    office, register, footing = given.office, Register(given), Footing.of(given)
    stated = [each.group for each in given.terms.groups.values() if each.balances]
    if stated and office.opening is not None:
        message = f"opening balances cannot be carried to the valuation date without {', '.join(lacking)}. Add that."
        raise InputError(Problem(message, stated[0].origin))
    policies, source = footing.policies, office.closing.portfolio.source
    codes = register.with_old(register.stated_codes(policies, given.members.closing), policies, given.year)
    codes = np.where(is_unsold(policies), NO_GROUP, codes)
    refuse_investments_without_units(policies, source, codes)
    valued = value_in_force(footing, Parts.of(register.names, codes))
    groups = standings.first_standings(register, footing, valued.estimates)
    standings.refuse_groups_without_policies(given.terms, groups, "valuation")
    closing = _at(register, office.books, footing, codes, valued.estimates, groups)
    warnings = [*valued.guarantees.warnings, *_deficits(given, closing.funds), *_idle_rows(given, groups)]
    if stated:
        warnings.append(
            "With no opening policies, the balances on the sheet groups are taken as at the valuation date."
        )
    return OfficeYear(
        year=given.year,
        closing=closing.funds,
        opening=None,
        funds={},
        classes={},
        lacking=lacking,
        has_assets=office.books is not None and office.books.assets is not None,
        carried={key.name: each for key, each in groups.items()},
        members=pd.Categorical.from_codes(codes, pd.Index(register.names)),
        risk=valued.risk,
        cost_of_capital=valued.estimates.cost_of_capital,
        estimated=standings.estimated(given.terms, groups.values()),
        items=list(entity.balance_items(given.year, office.books, closing.funds, source)),
        warnings=warnings,
    )


def _year(given: OfficeInput, annual: AnnualReturn) -> OfficeYear:
    office, year = given.office, given.year
    assert annual.continuity is not None
    assert office.books is not None
    found = valuations(given, annual.continuity.rolled)
    experienced, register, members = Experienced(found), found.register, found.members
    by_name = {each.group.name: each for each in measure([experienced.history(key) for key in experienced.keys])}
    measured = {key: by_name[key.name] for key in experienced.keys}
    closed = found.closing.estimates
    carried = {key: standings.carried(register, closed, key, m.group, m.carried) for key, m in measured.items()}
    begun = np.where(is_unsold(found.opened.policies), NO_GROUP, members.opening)
    opening = _at(register, office.opening_books, found.opened, begun, found.opening, experienced.opening)
    closing = _at(register, office.books, found.closed, members.closing, closed, carried)
    earnings = Earnings(experienced, measured, opening, closing)
    funds, had_assets = earnings.funds, office.opening_books is not None and office.opening_books.assets is not None
    tied = list(funds) if had_assets else list(office.funds)
    return OfficeYear(
        year=year,
        closing=closing.funds,
        opening=opening.funds,
        funds=funds,
        classes=earnings.classes,
        lacking=[],
        has_assets=True,
        carried={key.name: each for key, each in carried.items() if not each.standing.estimate.is_spent},
        members=pd.Categorical.from_codes(members.closing, pd.Index(register.names)),
        risk=found.closing.risk,
        cost_of_capital=closed.cost_of_capital,
        estimated=standings.estimated(given.terms, experienced.opening.values()),
        measured=list(measured.values()),
        items=[
            *earnings.items,
            *entity.balance_items(year, office.books, closing.funds, office.closing.portfolio.source),
            *entity.balance_items(
                year - 1, office.opening_books, opening.funds, found.opened.year_end.portfolio.source
            ),
        ],
        shared=found.shared,
        new_contracts=found.new_contracts,
        checks=[
            *ledger_checks(found.shared, office.books, list(office.funds)),
            *(_equity_check(fund, funds[fund], opening.funds[fund], closing.funds[fund]) for fund in tied),
        ],
        warnings=[
            *found.warnings,
            *found.closing.guarantees.warnings,
            *_deficits(given, closing.funds),
            *_unshared(found.shared),
            *claims_without_exits(found.shared),
            *_idle_rows(given, measured),
        ],
    )


def _equity_check(fund: str, result: FundResult, opening: FundBalance, closing: FundBalance) -> Check:
    """The result comes from the ledger and the analysis, and the equity from the asset register."""
    description = f"Profit, other comprehensive income and capital paid in give the rise in equity: {fund}"
    earned, rise = result.profit + result.oci + result.capital, closing.equity - opening.equity
    return Check(f"equity.{fund}", description, "Result and capital", earned, "Rise in equity", rise, 1.0)


def _deficits(given: OfficeInput, funds: Mapping[str, FundBalance]) -> Iterator[str]:
    has_shareholders = any(each.shareholder_share for each in given.office.funds.values())
    for name, each in funds.items():
        if each.assets and each.surplus < 0 and given.terms.estate_shares.get(name):
            who = "Shareholders bear all of that." if has_shareholders else "The members' share is shown as negative."
            yield (
                f'The liabilities of the fund "{name}" exceed its assets. {who} Its with-profits groups are still '
                "credited with a return on assets equal to their liabilities, which may overstate their CSM."
            )


def _unshared(shared: pd.DataFrame) -> Iterator[str]:
    """Acquisition costs that brought no business are an ordinary expense."""
    rows = shared[(shared["basis"] == NO_POLICIES) & (shared["item"] != Item.ACQUISITION_EXPENSES)]
    for item, origin in zip(rows["item"], rows["origin"], strict=True):
        yield f"{origin}: no policy could have had these {item}, so they are outside the service result."


def _idle_rows(given: OfficeInput, found: Mapping[Key, object]) -> Iterator[str]:
    names = {key.name for key in found}
    for name, stated in given.terms.groups.items():
        if name not in names:
            yield f'{stated.group.origin}: no policy is in the group "{name}", so this row was not used.'
