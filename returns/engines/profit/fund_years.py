"""Lines up the books and the two positions, as one record for each fund and class."""

from dataclasses import dataclass

import pandas as pd

from returns.engines.profit.by_class import NOTHING, ByMethod, ClassYear, FundYear
from returns.engines.profit.interest import Position, booked
from returns.engines.profit.statutory import capital_injected
from returns.model.accounts import BONUS_PAID, COMMISSION_RECEIVED, Account, Item
from returns.model.office import Books

_INCOME = (Item.REGULAR_PREMIUMS, Item.SINGLE_PREMIUMS, Item.RECOVERIES, *COMMISSION_RECEIVED)
_ON_UNITS = (Account.LINKED_INCOME, Account.LINKED_GAINS)


def market_returns(closing: Books, opening: Books | None) -> "pd.Series[float]":
    """By fund, before tax: what was brought into account, and the rise in the investment reserve."""
    returns = booked(closing, Account.INVESTMENT_INCOME, Account.GAINS, *_ON_UNITS, Account.INVESTMENT_RESERVE)
    return returns.sub(booked(opening, Account.INVESTMENT_RESERVE), fill_value=0.0) if opening else returns


def _cash_flow(analysis: pd.DataFrame) -> float:
    """Bonuses paid are part of the claims, so they are not counted again."""
    income = analysis["item"].isin(_INCOME)
    outgo = ~income & ~analysis["item"].isin(BONUS_PAID)
    return float(analysis["amount"][income].sum() - analysis["amount"][outgo].sum())


def bonuses_paid(analysis: pd.DataFrame) -> float:
    return float(analysis["bonus_kept"].sum())


@dataclass(frozen=True)
class _ClassBalances:
    reserve: float = 0.0
    cost_of_bonus: float = 0.0
    value: ByMethod = NOTHING

    @classmethod
    def of(cls, position: Position | None, name: str) -> "_ClassBalances":
        if position is None or name not in position.classes["class"].to_numpy():
            return cls()
        own = position.classes[position.classes["class"] == name].iloc[0]
        value = ByMethod(embedded=own["embedded"], accruals=own["accruals"], earned=own["earned"])
        return cls(own["net_reserve"], own["cost_of_bonus"], value)


@dataclass(frozen=True)
class _FundBalances:
    assets: float = 0.0
    free_assets: float = 0.0
    spare_reserves: ByMethod = NOTHING
    shortfall: ByMethod = NOTHING
    deferred_gains: float = 0.0
    interest: ByMethod = NOTHING

    @classmethod
    def of(cls, position: Position | None, name: str) -> "_FundBalances":
        if position is None:
            return cls()
        own = position.funds[position.funds["fund"] == name].iloc[0]
        return cls(
            assets=own["assets"],
            free_assets=own["surplus"] + own["investment_reserve"] + own["resilience"],
            spare_reserves=ByMethod(0.0, own["beyond_needed"], own["beyond_needed"], own["beyond_asset_shares"]),
            shortfall=ByMethod(0.0, own["embedded_shortfall"], own["accruals_shortfall"], own["earned_shortfall"]),
            deferred_gains=own["deferred_gains"],
            interest=ByMethod(0.0, own["embedded"], own["accruals"], own["earned"]),
        )


def _class_years(fund: str, closing: Position, opening: Position | None, analysis: pd.DataFrame) -> list[ClassYear]:
    """Of the classes that had policies at either date."""
    known = pd.concat([each.classes for each in (closing, opening) if each]).drop_duplicates("class")
    about = {each["class"]: each for each in known[known["fund"] == fund].to_dict("records")}
    years = []
    for name, product in closing.valuation.year_end.products.items():
        if name in about:
            now, before = _ClassBalances.of(closing, name), _ClassBalances.of(opening, name)
            own = analysis[analysis["class"] == name]
            years.append(
                ClassYear(
                    name=name,
                    description=product.description,
                    label=about[name]["label"],
                    origin=about[name]["origin"],
                    with_profits=product.with_profits,
                    linked=product.is_linked,
                    cash_flow=_cash_flow(own),
                    bonuses=now.cost_of_bonus + bonuses_paid(own),
                    opening_reserve=before.reserve,
                    closing_reserve=now.reserve,
                    rise_in_value=now.value - before.value,
                )
            )
    return years


def fund_year(name: str, closing: Position, opening: Position | None, injections_are_capital: bool) -> FundYear:
    books = closing.valuation.books
    assert books.analysis is not None

    def in_ledger(*accounts: Account) -> float:
        return float(booked(books, *accounts).get(name, 0.0))

    analysis = books.analysis[books.analysis["fund"] == name]
    classes = _class_years(name, closing, opening, analysis)
    now, before = _FundBalances.of(closing, name), _FundBalances.of(opening, name)
    return FundYear(
        name=name,
        share=closing.valuation.funds[name].shareholder_share,
        classes=classes,
        transfer=in_ledger(Account.TRANSFER),
        capital_injected=capital_injected(in_ledger(Account.TRANSFER), injections_are_capital),
        market_return=float(market_returns(books, opening.valuation.books if opening else None).get(name, 0.0)),
        return_on_units=in_ledger(*_ON_UNITS),
        tax=in_ledger(Account.TAX),
        mean_assets=(now.assets + before.assets) / 2,
        cash_flow_of_no_class=_cash_flow(analysis[~analysis["class"].isin([each.name for each in classes])]),
        other_income=in_ledger(Account.OTHER_INCOME) - in_ledger(Account.OTHER_EXPENDITURE, Account.INTEREST_PAYABLE),
        rise_in_free_assets=now.free_assets - before.free_assets,
        rise_in_spare_reserves=now.spare_reserves - before.spare_reserves,
        rise_in_shortfall=now.shortfall - before.shortfall,
        rise_in_deferred_gains=now.deferred_gains - before.deferred_gains,
        rise_in_interest=now.interest - before.interest,
    )
