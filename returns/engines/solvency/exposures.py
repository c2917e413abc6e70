"""What each fund stands to lose on each risk."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import pandas as pd

from returns.engines.solvency.basis import line_of
from returns.engines.solvency.guarantees import Guarantees
from returns.engines.solvency.operational import OperationalBase
from returns.engines.solvency.position import Position
from returns.model.accounts import Account, Item
from returns.model.office import Books
from returns.model.solvency.risks import Line, Loss, Module, Risk

_PREMIUMS = (Item.REGULAR_PREMIUMS, Item.SINGLE_PREMIUMS)


@dataclass
class _Effect:
    """The assets and the liabilities, after reinsurance, that a stress moves; and by how much."""

    assets: float = 0.0
    liabilities: float = 0.0
    fall_in_assets: float = 0.0
    gross_rise: float = 0.0
    net_rise: float = 0.0
    stated_gross: float = 0.0
    stated_net: float = 0.0


def stress_table(
    position: Position, guarantees: Guarantees, on_default: Mapping[str, Mapping[Risk, float]]
) -> pd.DataFrame:
    """As `Assessment.stresses`."""
    effects: dict[tuple[str, Risk], _Effect] = defaultdict(_Effect)
    for name, value in position.liabilities.classes.items():
        for risk, loss in value.losses.items():
            effect = effects[position.fund_of(name), risk]
            effect.liabilities += loss.exposed
            effect.gross_rise += loss.gross
            effect.net_rise += loss.net
    for stress in position.market_stresses:
        for name, rise in guarantees.rises.get(stress, {}).items():
            effects[position.fund_of(name), Risk(Module.MARKET, stress)].net_rise += rise
    if (holdings := position.holdings) is not None and position.falls is not None:
        for column, falls in position.falls.items():
            for fund, moved in holdings[falls != 0].groupby("fund"):
                effect = effects[str(fund), Risk(Module.MARKET, str(column))]
                effect.assets, effect.fall_in_assets = moved["solvency_value"].sum(), falls[moved.index].sum()
    for fund, charges in on_default.items():
        for risk, charge in charges.items():
            effects[fund, risk].fall_in_assets = charge
    for stated in position.terms.charges:
        effects[stated.fund, stated.risk].stated_gross += stated.loss.gross
        effects[stated.fund, stated.risk].stated_net += stated.loss.net
    records = [
        {"fund": fund, "module": risk.module, "part": str(risk.part), **asdict(each)}
        for (fund, risk), each in effects.items()
    ]
    table = pd.DataFrame(records, columns=["fund", "module", "part", *asdict(_Effect())])
    return table.assign(
        assets_after=table["assets"] - table["fall_in_assets"],
        liabilities_after_gross=table["liabilities"] + table["gross_rise"],
        liabilities_after_net=table["liabilities"] + table["net_rise"],
        gross=table["fall_in_assets"] + table["gross_rise"],
        net=table["fall_in_assets"] + table["net_rise"],
    ).drop(columns=["fall_in_assets", "gross_rise", "net_rise"])


def losses_of(stresses: pd.DataFrame, fund: str) -> dict[Risk, Loss]:
    return {
        Risk(Module(each["module"]), each["part"]): Loss(
            each["gross"] + each["stated_gross"], each["net"] + each["stated_net"]
        )
        for each in stresses[stresses["fund"] == fund].to_dict("records")
    }


def _analysed(position: Position, books: Books | None, fund: str) -> float | None:
    """The premiums of business that is not linked."""
    if books is None or (analysis := books.analysis) is None or not analysis["item"].isin(_PREMIUMS).any():
        return None
    linked = [name for name, product in position.year_end.products.items() if product.is_linked]
    own = analysis["item"].isin(_PREMIUMS) & (analysis["fund"] == fund) & ~analysis["class"].isin(linked)
    return float(analysis["amount"][own].sum())


def _booked(books: Books | None, fund: str) -> float | None:
    if books is None or (ledger := books.ledger) is None or not (ledger["account"] == Account.PREMIUMS).any():
        return None
    return float(ledger["amount"][(ledger["account"] == Account.PREMIUMS) & (ledger["fund"] == fund)].sum())


def _premiums(position: Position, fund: str, expected: float, warnings: set[str]) -> tuple[float, float]:
    """This year's and last year's, without linked business where the books tell it apart."""
    linked = {product.is_linked for product in position.year_end.products.values() if product.fund == fund}
    if False not in linked:
        return 0.0, 0.0
    now, before = (_analysed(position, books, fund) for books in (position.books, position.last_books))
    if now is not None and before is not None:
        return now, before
    booked, booked_before = _booked(position.books, fund), _booked(position.last_books, fund)
    if now is None and booked is None:
        warnings.add("There is no ledger of premiums, so operational risk takes those expected next year.")
        return expected, expected
    if True in linked and (now is None or booked_before is not None):
        warnings.add(
            "Operational risk leaves out linked premiums, but the ledger does not tell them apart, and it was used. "
            "Give both years' premiums by class on the analysis sheet."
        )
    premiums = (booked or 0.0) if now is None else now
    if booked_before is None:
        warnings.add("The premiums of the year before are not given, so operational risk allows for no growth.")
        return premiums, premiums
    return premiums, premiums * booked_before / booked if booked else booked_before


def expected_base(position: Position, fund: str, year: int) -> OperationalBase:
    """From the cash flows of the year that then begins."""
    base = OperationalBase()
    for name, value in position.liabilities.classes.items():
        flows = value.outlook.flows
        if position.fund_of(name) != fund or year >= len(flows.premiums):
            continue
        if line_of(position.year_end.products[name]) is Line.LINKED:
            base += OperationalBase(linked_expenses=flows.expenses[year])
        else:
            base += OperationalBase(flows.premiums[year], flows.premiums[year], value.outlook.best_estimate[year])
    return base


def operational_bases(position: Position, classes: pd.DataFrame) -> tuple[dict[str, OperationalBase], list[str]]:
    """By fund, with a warning for each figure of the past that had to be estimated."""
    expected = {fund: expected_base(position, fund, 0) for fund in position.funds}
    all_linked, stated = sum(each.linked_expenses for each in expected.values()), position.terms.linked_expenses
    bases, warnings = {}, set[str]()
    if all_linked and stated is None:
        warnings.add(
            "Operational risk takes next year's linked expenses. Give last year's as the setting linked_expenses."
        )
    for fund, coming in expected.items():
        premiums, prior = _premiums(position, fund, coming.premiums, warnings)
        provisions = classes["best_estimate"][(classes["fund"] == fund) & (classes["line"] != Line.LINKED)].sum()
        part = coming.linked_expenses / all_linked if all_linked else float(fund == position.funds[0])
        linked_expenses = coming.linked_expenses if stated is None else stated * part
        bases[fund] = OperationalBase(premiums, prior, provisions, linked_expenses)
    return bases, sorted(warnings)
