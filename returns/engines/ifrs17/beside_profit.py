"""IFRS 17 beside the other four methods: the shareholders' profit after tax, by class, and the tables of its forms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass

import pandas as pd

from returns.engines.ifrs17.office.results import ClassResult, FundBalance, FundResult, OfficeYear
from returns.engines.profit import statutory
from returns.engines.profit.by_class import ClassYear, FundYear, part_of_fund
from returns.engines.profit.figures import FifthColumn
from returns.model.accounts import SHAREHOLDERS

_MEASURED = "the IFRS 17 measurement, as in the report of the command ifrs17"


@dataclass(frozen=True)
class Fund:
    """A long-term fund's year. `theirs` is the policyholders' share of its estate."""

    books: FundYear
    result: FundResult
    classes: Mapping[str, ClassResult]
    opening: FundBalance
    closing: FundBalance
    theirs: float

    def tax(self, business: ClassYear) -> float:
        """The shareholders' tax, shared as the other methods share the ledger's."""
        return 0.0 if business.linked else self.result.tax * part_of_fund(business, self.books)

    def transfer(self, business: ClassYear) -> float:
        """That which goes with the class's bonuses."""
        return statutory.entitlement(business.bonuses, self.books.share) if business.with_profits else 0.0

    def class_profit(self, business: ClassYear) -> float:
        """The shareholders have their share of what a result adds to the estate, and all of what is transferred."""
        result = self.classes[business.name].result if business.name in self.classes else 0.0
        transfer = self.transfer(business)
        return transfer + (1 - self.theirs) * (result - self.tax(business) - transfer)

    @property
    def of_no_class(self) -> dict[str, float]:
        result, listed, kept = self.result, self.books.classes, 1 - self.theirs
        on_free_assets = result.investment_return - sum(each.investment_return for each in self.classes.values())
        names = {each.name for each in listed}
        unlisted = sum(each.result for name, each in self.classes.items() if name not in names)
        other_transfers = self.books.transfer - sum(map(self.transfer, listed))
        unshared = self.theirs * (self.closing.surplus - self.opening.surplus - result.oci) - result.rise_in_estate
        return {
            "Return on free assets, after tax": kept * (on_free_assets - result.tax + sum(map(self.tax, listed))),
            "Expenses of no portfolio, and other items": kept * (result.other_income - result.other_expenses),
            "Policies that have moved between funds": kept * result.between_funds,
            "Classes with no policies at either date": kept * unlisted,
            "Transfer not due to bonuses, beyond the shareholders' share of it": self.theirs * other_transfers,
            "Deficit, or OCI, beyond the shareholders' share": unshared,
        }

    @property
    def explained(self) -> float:
        """The fund's profit, if the analysis, the ledger and the asset register agree."""
        return sum(map(self.class_profit, self.books.classes)) + sum(self.of_no_class.values())


def funds_of(year: OfficeYear, books: Sequence[FundYear], estate_shares: Mapping[str, float]) -> list[Fund]:
    assert year.opening is not None
    return [
        Fund(
            each,
            year.funds[each.name],
            {name: own for name, own in year.classes.items() if own.fund == each.name},
            year.opening[each.name],
            year.closing[each.name],
            estate_shares[each.name],
        )
        for each in books
    ]


def fifth_column(year: OfficeYear, funds: Sequence[Fund]) -> FifthColumn:
    return FifthColumn(
        classes={each.name: fund.class_profit(each) for fund in funds for each in fund.books.classes},
        of_no_class={fund.books.name: sum(fund.of_no_class.values()) for fund in funds},
        unexplained={fund.books.name: fund.result.profit - fund.explained for fund in funds},
        outside_the_funds=year.funds[SHAREHOLDERS].profit,
        oci=year.oci,
    )


def _balances(year: OfficeYear) -> Iterator[dict[str, object]]:
    for period, funds in (("this", year.closing), ("last", year.opening or {})):
        for name, each in funds.items():
            if name != SHAREHOLDERS:
                yield {"period": period, "label": name, "origin": _MEASURED, **asdict(each)}


def form_figures(year: OfficeYear, funds: Sequence[Fund]) -> dict[str, pd.DataFrame]:
    """Of the forms that only IFRS 17 has."""
    of_no_class = [
        {"period": "this", "fund": fund.books.name, "label": source, "origin": _MEASURED, "amount": amount}
        for fund in funds
        for source, amount in fund.of_no_class.items()
        if abs(amount) >= 0.005
    ]
    return {"ifrs17_balances": pd.DataFrame(_balances(year)), "ifrs17_of_no_class": pd.DataFrame(of_no_class)}
