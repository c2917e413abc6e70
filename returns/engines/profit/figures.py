"""The tables that the forms of the profit report are filled from."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, astuple, dataclass, field

import pandas as pd

from returns.engines.profit import statutory
from returns.engines.profit.by_class import (
    NOTHING,
    ByMethod,
    class_profit,
    fund_profit,
    profit_of_no_class,
    unexplained,
)
from returns.engines.profit.fund_years import bonuses_paid
from returns.engines.profit.interest import INTEREST, Position, booked
from returns.engines.profit.year import ActualYear
from returns.model.accounts import SHAREHOLDERS, Account
from returns.model.profit import ProfitMethod

_FROM_THE_BOOKS = "the ledger and analysis sheets, and the valuations"
_ROUNDING = 0.005


@dataclass(frozen=True)
class FifthColumn:
    """IFRS 17's profits after tax: by class, then by fund. Where they are all nil, Form P1 has no column for them."""

    classes: Mapping[str, float] = field(default_factory=dict)
    of_no_class: Mapping[str, float] = field(default_factory=dict)
    unexplained: Mapping[str, float] = field(default_factory=dict)
    outside_the_funds: float = 0.0
    oci: float = 0.0

    @property
    def long_term(self) -> float:
        return sum(sum(each.values()) for each in (self.classes, self.of_no_class, self.unexplained))


def _profit_line(
    name: str, description: str, fund: str, label: str, origin: str, profit: ByMethod, ifrs17: Mapping[str, float]
) -> dict[str, object]:
    about = {"class": name, "description": description, "fund": fund, "label": label, "origin": origin}
    return {**about, **asdict(profit), "ifrs17": ifrs17.get(name, 0.0)}


def profits(year: ActualYear, fifth: FifthColumn) -> pd.DataFrame:
    """Each class's profits, then those of each fund that belong to no class, and any left unexplained."""
    lines = [
        _profit_line(
            each.name, each.description, fund.name, each.label, each.origin, class_profit(each, fund), fifth.classes
        )
        for fund in year.funds
        for each in fund.classes
    ]
    order = list(year.annual.office.products)
    lines.sort(key=lambda line: order.index(str(line["class"])))
    for fund in sorted(year.funds, key=lambda each: each.name):
        name, rest, left = fund.name, sum(profit_of_no_class(fund).values(), NOTHING), unexplained(fund)
        caption, forms = (
            "Free assets, overheads and surplus retained",
            "Forms P13 and P15" if fifth.classes else "Form P13",
        )
        lines.append(_profit_line(name, caption, name, name, forms, rest, fifth.of_no_class))
        left_by_fifth = {f"{name}: unexplained": fifth.unexplained.get(name, 0.0)}
        if max(map(abs, (*astuple(left), *left_by_fifth.values()))) > _ROUNDING:
            origin = "the fund's transfer and the rise in the shareholders' interest in it, less its other lines"
            lines.append(
                _profit_line(f"{name}: unexplained", "Left unexplained", name, name, origin, left, left_by_fifth)
            )
    return pd.DataFrame(lines)


def _of_no_class(year: ActualYear) -> pd.DataFrame:
    lines = [
        {"fund": fund.name, "label": source, "origin": _FROM_THE_BOOKS, **asdict(profit)}
        for fund in year.funds
        for source, profit in profit_of_no_class(fund).items()
        if profit != NOTHING
    ]
    return pd.DataFrame(lines)


def _transfers(year: ActualYear) -> Iterator[dict[str, object]]:
    """By fund: the transfer, and its link to the cost of bonus."""
    classes, analysis = year.annual.closing.classes, year.annual.closing.books.analysis
    assert analysis is not None
    for fund in year.funds:
        declared = float(classes["cost_of_bonus"][classes["fund"] == fund.name].sum())
        paid = bonuses_paid(analysis[analysis["fund"] == fund.name])
        yield {
            "fund": fund.name,
            "label": fund.name,
            "origin": "the ledger and analysis sheets, and Form 58 of the return",
            "participating": "yes" if fund.share < 1 else "no",
            "cost_of_bonus": declared,
            "bonus_paid": paid,
            "entitlement": statutory.entitlement(declared + paid, fund.share),
            "transfer": fund.transfer,
            "capital": fund.capital_injected,
        }


def _outside_the_funds(year: ActualYear) -> float:
    """The profit of the shareholders' fund, after tax."""
    books = year.annual.closing.books
    income = booked(books, Account.INVESTMENT_INCOME, Account.GAINS, Account.OTHER_INCOME)
    outgo = booked(books, Account.OTHER_EXPENDITURE, Account.TAX)
    return float((income - outgo).get(SHAREHOLDERS, 0.0))


def _retained(opening: Position | None, method: ProfitMethod) -> float:
    """The opening net assets on this method, less the share capital."""
    if opening is None:
        return 0.0
    net_assets = opening.shareholders_fund + opening.funds[INTEREST.get(method, "statutory")].sum()
    return float(net_assets - booked(opening.valuation.books, Account.SHARE_CAPITAL).sum())


def _of_the_year(year: ActualYear, method: ProfitMethod, fifth: FifthColumn) -> dict[str, pd.DataFrame]:
    basis, chosen = year.outlook.basis, INTEREST.get(method, "statutory")
    long_term = asdict(sum(map(fund_profit, year.funds), NOTHING)) | {"ifrs17": fifth.long_term}
    credit = {name: statutory.tax_credit(profit, basis.tax_on_profits) for name, profit in long_term.items()}
    others = [
        {
            "label": "shareholders",
            **asdict(ByMethod.alike(_outside_the_funds(year))),
            "ifrs17": fifth.outside_the_funds,
        },
        {"label": "other comprehensive income", **asdict(NOTHING), "ifrs17": fifth.oci},
        {"label": "tax credit", **credit},
    ]
    released = {f"Margin on {service}": amount for service, amount in year.margins_released.items()}
    settings = {
        "goodwill multiple": basis.goodwill_multiple,
        "tax credit": credit[chosen],
        "new business": year.value_of_new_business,
        "profit": long_term[chosen],
        "capital": sum(fund.capital_injected for fund in year.funds) if method is ProfitMethod.STATUTORY else 0.0,
    }
    return {
        "profits": profits(year, fifth),
        "of_no_class": _of_no_class(year),
        "other_profits": pd.DataFrame(others).assign(origin="the ledger and profit sheets"),
        "transfers": pd.DataFrame(list(_transfers(year))),
        "movement": _named(year.movement, "the opening projection, against the books and the exits"),
        "released": _named(released, "the profit_terms sheet, on the opening projection"),
        "settings": _named(settings, "the profit sheet, and the year's profits"),
    }


def _at_a_date(position: Position, method: ProfitMethod, reserves: dict[str, float]) -> dict[str, pd.DataFrame]:
    equity = {"net assets": position.shareholders_fund} | reserves
    return {
        "interest": position.classes,
        "fund_interest": position.funds,
        "balances": position.balance_sheet(method),
        "equity": _named(equity, "the assets and ledger sheets"),
    }


def form_figures(year: ActualYear, method: ProfitMethod, fifth: FifthColumn) -> dict[str, pd.DataFrame]:
    reserves = {"brought forward": _retained(year.opening, method)}
    this = _of_the_year(year, method, fifth) | _at_a_date(year.closing, method, reserves)
    tables = {name: table.assign(period="this") for name, table in this.items()}
    if year.opening:
        # What last year retained is already in the amount brought forward.
        for name, table in _at_a_date(year.opening, method, reserves | {"retained since": 0.0}).items():
            tables[name] = pd.concat([tables[name], table.assign(period="last")])
    return tables | {name: year.annual.figures[name] for name in ("ledger", "long_term_ledger", "analysis", "assets")}


def _named(amounts: dict[str, float], origin: str) -> pd.DataFrame:
    return pd.DataFrame(
        {"label": list(amounts), "amount": [float(each) for each in amounts.values()], "origin": origin}
    )
