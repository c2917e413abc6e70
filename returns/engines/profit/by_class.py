"""The year's profit of each class, and of each fund apart from its classes (Forms P1 and P13)."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from returns.engines.profit.statutory import entitlement


@dataclass(frozen=True)
class ByMethod:
    statutory: float = 0.0
    embedded: float = 0.0
    accruals: float = 0.0
    earned: float = 0.0

    @classmethod
    def alike(cls, amount: float) -> "ByMethod":
        return cls(amount, amount, amount, amount)

    def __add__(self, other: "ByMethod") -> "ByMethod":
        return ByMethod(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __sub__(self, other: "ByMethod") -> "ByMethod":
        return ByMethod(*(a - b for a, b in zip(astuple(self), astuple(other), strict=True)))


NOTHING = ByMethod()


@dataclass(frozen=True)
class ClassYear:
    """`cash_flow` is premiums less claims and expenses, after reinsurance. `bonuses` are those declared and paid."""

    name: str
    description: str
    label: str
    origin: str
    with_profits: bool
    linked: bool
    cash_flow: float
    bonuses: float
    opening_reserve: float
    closing_reserve: float
    rise_in_value: ByMethod

    @property
    def mean_reserve(self) -> float:
        return (self.opening_reserve + self.closing_reserve) / 2


@dataclass(frozen=True)
class FundYear:
    """Whole amounts from the books, down to `rise_in_free_assets`. Those after it are the shareholders' part."""

    name: str
    share: float
    classes: Sequence[ClassYear]
    transfer: float
    capital_injected: float
    market_return: float
    return_on_units: float
    tax: float
    mean_assets: float
    cash_flow_of_no_class: float
    other_income: float
    rise_in_free_assets: float
    rise_in_spare_reserves: ByMethod
    rise_in_shortfall: ByMethod
    rise_in_deferred_gains: float
    rise_in_interest: ByMethod


def part_of_fund(business: ClassYear, fund: FundYear) -> float:
    """The class's mean reserve, as a share of the fund's units if it is linked, and otherwise of the other assets."""
    in_units = sum(each.mean_reserve for each in fund.classes if each.linked)
    invested = in_units if business.linked else fund.mean_assets - in_units
    return business.mean_reserve / invested if invested else 0.0


def investment_return(business: ClassYear, fund: FundYear) -> float:
    """After tax. Linked classes share the return on units."""
    earned = fund.return_on_units if business.linked else fund.market_return - fund.return_on_units - fund.tax
    return earned * part_of_fund(business, fund)


def surplus(business: ClassYear, fund: FundYear) -> float:
    rise_in_reserve = business.closing_reserve - business.opening_reserve
    return business.cash_flow + investment_return(business, fund) - rise_in_reserve


def statutory_profit(business: ClassYear, fund: FundYear) -> float:
    """With profits, the share that goes with the class's bonuses. Without, the share of its surplus."""
    if business.with_profits:
        return entitlement(business.bonuses, fund.share)
    return fund.share * surplus(business, fund)


def class_profit(business: ClassYear, fund: FundYear) -> ByMethod:
    return ByMethod.alike(statutory_profit(business, fund)) + business.rise_in_value


def profit_of_no_class(fund: FundYear) -> dict[str, ByMethod]:
    """By source, each from the books and the valuation."""
    on_free_assets = fund.market_return - fund.tax - sum(investment_return(each, fund) for each in fund.classes)
    undistributed = sum(
        fund.share * surplus(each, fund) - statutory_profit(each, fund) for each in fund.classes if each.with_profits
    )
    return {
        "Return on free assets, after tax": ByMethod.alike(fund.share * on_free_assets),
        "Overheads, and other items of no class": ByMethod.alike(fund.share * fund.cash_flow_of_no_class),
        "Other income and expenditure": ByMethod.alike(fund.share * fund.other_income),
        "Share of with-profits surplus, less what went with bonuses": ByMethod.alike(undistributed),
        "Transfer, beyond the shareholders' share of it": ByMethod.alike((1 - fund.share) * fund.transfer),
        "Surplus and gains kept in the fund": ByMethod(statutory=-fund.share * fund.rise_in_free_assets),
        "Injections treated as capital": ByMethod(statutory=fund.capital_injected),
        "Rise in reserves over the assets that policies need": fund.rise_in_spare_reserves,
        "Gains deferred by smoothing": ByMethod(accruals=-fund.rise_in_deferred_gains),
        "Shortfall of the fund, beyond the shareholders' share": NOTHING - fund.rise_in_shortfall,
    }


def fund_profit(fund: FundYear) -> ByMethod:
    """The transfer, and the rise in the shareholders' interest."""
    return ByMethod.alike(fund.transfer) + ByMethod(statutory=fund.capital_injected) + fund.rise_in_interest


def unexplained(fund: FundYear) -> ByMethod:
    """Nil if the analysis, the ledger and the asset register agree."""
    parts = [*(class_profit(each, fund) for each in fund.classes), *profit_of_no_class(fund).values()]
    return fund_profit(fund) - sum(parts, NOTHING)
