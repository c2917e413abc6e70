"""Writes inputs/published-templates: three fictional insurers over three years, as `solvency` would have them publish.

Each is the small office of inputs/solvency-office, made larger, moved to euros and given its own mix of business.
"""

import io
from dataclasses import dataclass

import pandas as pd

import returns
from returns.model.filings import Code
from returns.resources import INPUTS

PUBLIC = ("S.02.01.02", "S.12.01.02", "S.22.01.21", "S.23.01.01", "S.25.01.21", "S.28.01.01")
WITH_PROFITS, NON_PROFIT = "With-profits fund", "Non-profit fund"
MARKETS = {2023: (-0.008, 0.9), 2024: (-0.011, 0.96), 2025: (-0.006, 1.0)}
"""Each year's shift in the made-up curve, and the level of share prices."""


@dataclass(frozen=True)
class Insurer:
    name: str
    with_profits: float
    non_profit: float
    """How many times as large as the small office's each fund is."""
    debt: float
    """In millions, as are the next two."""
    shareholders: float
    transitional: float = 0.0
    volatility_adjustment: float = 0.002
    growth: float = 0.04


INSURERS = (
    Insurer("Alder Life (fictional)", with_profits=40, non_profit=12, debt=60, shareholders=330),
    Insurer("Birch Annuities (fictional)", with_profits=4, non_profit=45, debt=180, shareholders=520, transitional=90),
    Insurer("Cedar Assurance (fictional)", with_profits=9, non_profit=9, debt=10, shareholders=140, growth=0.1),
)


def office(insurer: Insurer, year: int) -> dict[str, pd.DataFrame]:
    sheets = {
        path.stem: pd.read_csv(io.StringIO(path.read_text("utf-8").replace("GBP", "EUR")))
        for path in (INPUTS / "solvency-office").glob("*.csv")
    }
    (shift, prices), grown = MARKETS[year], (1 + insurer.growth) ** (year - 2025)
    size = {WITH_PROFITS: insurer.with_profits * grown, NON_PROFIT: insurer.non_profit * grown}
    size["Shareholders"] = insurer.shareholders / 10.5
    policies, assets, ledger = sheets["policies"], sheets["assets"], sheets["ledger"]
    policies["count"] = (
        policies["count"] * policies["class"].map({"END": WITH_PROFITS}).fillna(NON_PROFIT).map(size)
    ).round()
    assets[["market_value", "nominal"]] = assets[["market_value", "nominal"]].mul(assets["fund"].map(size), axis=0)
    assets["market_value"] *= assets["kind"].map({"equities": prices}).fillna(1.0)
    assets["market_value"] *= 1 - shift * (pd.to_datetime(assets["redemption_date"]).dt.year - year).fillna(0) * 0.75
    assets["issuer"] = assets["issuer"].replace("HM Treasury", "Example Republic (fictional)")
    ledger[["amount", "last_year"]] = ledger[["amount", "last_year"]].mul(ledger["fund"].map(size), axis=0)
    ledger.loc[ledger["account"] == "creditors", ["amount", "last_year"]] = 1.05e6 * insurer.debt
    sheets["capital"]["amount"] = [5e6 * size["Shareholders"], 1e6 * insurer.debt]
    sheets["other_charges"]["gross"] *= size[NON_PROFIT]
    sheets["solvency_funds"] = pd.DataFrame(
        {
            "fund": [WITH_PROFITS, NON_PROFIT],
            "ring_fenced": "no",
            "time_value": [400_000 * size[WITH_PROFITS], None],
            "transitional": [0, 1e6 * insurer.transitional * (2032 - year) / 7],
        }
    )
    curve = sheets["curve"]
    sheets["curve"] = curve[["maturity"]].assign(rate=curve["rate"].str.rstrip("%").astype(float) / 100 + shift)
    settings = {"name": insurer.name, "valuation_date": f"{year}-12-31", "currency": "euros"}
    sheets["office"] = pd.DataFrame(settings.items(), columns=["setting", "value"])
    return sheets


def published(insurer: Insurer, year: int) -> pd.DataFrame:
    """In thousands, with ratios to the nearest 1% and without the cells that are nil."""
    run = returns.solvency(office(insurer, year), regime="eu", volatility_adjustment=insurer.volatility_adjustment)
    table = run["templates"][run["templates"]["template"].isin(PUBLIC)].drop(columns="status")
    is_ratio = [Code(*cell).is_ratio for cell in table[list(Code._fields)].itertuples(index=False)]
    values = [f"{x:.0%}" if ratio else str(round(x / 1000)) for x, ratio in zip(table["value"], is_ratio, strict=True)]
    return table.assign(unit=1000, value=values, currency="euros").query("value != '0'")


if __name__ == "__main__":
    folder = INPUTS / "published-templates"
    folder.mkdir(exist_ok=True)
    tables = [published(insurer, year) for insurer in INSURERS for year in MARKETS]
    pd.concat(tables).to_csv(folder / "templates.csv", index=False, lineterminator="\n")
