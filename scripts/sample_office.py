"""Generates inputs/sample-office.xlsx, a fictional proprietary office, from a fixed seed.

python scripts/sample_office.py [PATH]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sample_books as books
import sample_solvency
from sample_books import NON_PROFIT, SHAREHOLDERS, WITH_PROFITS
from sample_policies import (
    ALLOCATION,
    BID_OFFER_SPREAD,
    BONUS_RATE,
    CAPITAL_CHARGE,
    CAPITAL_YEARS,
    CLOSING,
    EARLIER,
    LINES,
    OPENING,
    POLICY_FEE,
    PRICE_RISE,
    RETENTION,
    RISK_SHARE,
    SURPLUS_TREATY,
    UNIT_PRICES,
    UNITISED,
    UNITISED_BONUS,
    UNITISED_PRICE,
    all_policies,
    in_force,
    with_units,
)

import returns
from returns.loaders.solvency.sheets import ALL_SHEETS
from returns.loaders.starters import Filled, write_workbook

SEED = 1870
Sheets = dict[str, pd.DataFrame]
_EXIT_COLUMNS = ["policy_id", "cause", "date", "paid"]

_ASSURED = {"mortality": "AM92", "female_mortality": "AF92"}
_ANNUITANTS = {"mortality": "PMA92", "female_mortality": "PFA92"}
_IMPROVING = {"improvement": "1.5%", "improvement_from": 1992}
_VESTED = {"vested_mortality": "PMA92", "female_vested_mortality": "PFA92"}
_VESTED_IN_2020 = {"vested_mortality": "PMA92C20", "female_vested_mortality": "PFA92C20"}
_AT_ONCE = {"claims_paid": "immediately"}
_PAID_UP = {"paid_up_expense": 25, "inflation": 0.03}
BASES: list[dict[str, Any]] = [
    {"basis": "with profits", "method": "net premium", "interest": 0.025, "zillmer": 0.02, **_ASSURED, **_AT_ONCE,
     **_PAID_UP},
    {"basis": "pensions", "method": "net premium", "interest": 0.0275, **_ASSURED, "vested_interest": 0.03, **_VESTED,
     **_IMPROVING},
    {"basis": "unitised", "method": "gross premium", "interest": 0.025, **_ASSURED, "renewal_per_policy": 62,
     "renewal_of_premium": 0.025, "inflation": 0.035},
    {"basis": "non-profit", "method": "net premium", "interest": 0.03, "net_premium_cap": 0.95, **_ASSURED, **_AT_ONCE},
    {"basis": "annuity rates", "method": "net premium", "interest": 0.03, "net_premium_cap": 0.95, **_ASSURED,
     **_VESTED_IN_2020},
    {"basis": "protection", "method": "gross premium", "interest": 0.03, "mortality": "90% TM92 select",
     "female_mortality": "90% TF92 select", "smoker_mortality": "160% TM92 select",
     "female_smoker_mortality": "160% TF92 select", "renewal_per_policy": 42, "renewal_of_premium": 0.025,
     "claim_per_policy": 250, "inflation": 0.03, "price_inflation": 0.03, **_AT_ONCE},
    {"basis": "linked", "method": "gross premium", "interest": 0.03, "unit_growth": 0.04, **_ASSURED,
     "renewal_per_policy": 62, "renewal_of_premium": 0.025, "inflation": 0.035},
    {"basis": "annuities", "method": "gross premium", "interest": 0.035, **_ANNUITANTS, "renewal_per_policy": 42,
     "inflation": 0.03, "renewal_from_year": 1, "price_inflation": 0.03, **_IMPROVING},
]  # fmt: skip
CLASS_TERMS: dict[str, dict[str, Any]] = {
    "WP-WL": {"experience": "whole life"},
    "WP-WLL": {"experience": "whole life"},
    "WP-DEF": {"return_of_premiums": "yes", "experience": "pensions"},
    "NP-PE": {"guaranteed_annuity_rate": 0.06, "miscellaneous": "yes"},
    "NP-END": {"territory": "overseas"},
    "TERM-IX": {"indexation": "benefit", "premium_indexation": 1.0, "index_floor": 0.0, "index_cap": 0.1},
    "ANN-IX": {"indexation": "benefit", "index_floor": 0.0, "index_cap": 0.05},
    UNITISED: {"declared_bonus": UNITISED_BONUS, "opening_declared_bonus": UNITISED_BONUS, "experience": "unitised"},
}
TREATIES = [
    *({"treaty": "Surplus", "reinsurer": "First Specimen Re (fictional)", "class": name, "kind": "surplus",
       "retention": RETENTION, "commission": books.REINSURANCE_COMMISSION} for name in SURPLUS_TREATY),
    {"treaty": "Mortgage quota", "reinsurer": "Second Specimen Re (fictional)", "class": "MORT", "kind": "quota share",
     "share": RISK_SHARE, "terms": "risk premiums", "risk_rates": "85% TM92 select",
     "female_risk_rates": "85% TF92 select", "smoker_risk_rates": "150% TM92 select",
     "female_smoker_risk_rates": "150% TF92 select"},
]  # fmt: skip
IMPROVEMENTS = [
    ("own", age, year, round(rate * share, 4))
    for year, rate in ((1993, 0.018), (2012, 0.008), (2030, 0.0125))
    for age, share in ((0, 1.0), (85, 0.7), (100, 0.2))
]
_CHARGES = {"bid_offer_spread": BID_OFFER_SPREAD, "policy_fee": POLICY_FEE, "management_charge": 0.0075}
LINKED_TERMS = [
    {"class": "UL-SAVE", "allocation": ALLOCATION["UL-SAVE"], **_CHARGES, "mortality_charge": "AM92",
     "charges_capped": "yes"},
    {"class": "UL-PEN", "allocation": ALLOCATION["UL-PEN"], **_CHARGES, "capital_years": CAPITAL_YEARS,
     "capital_charge": CAPITAL_CHARGE, "capital_penalty": "capital penalty", "funding_rate": 0.03},
    {"class": UNITISED, "allocation": ALLOCATION[UNITISED], "bid_offer_spread": BID_OFFER_SPREAD,
     "policy_fee": POLICY_FEE, "unit_price": UNITISED_PRICE,
     "opening_unit_price": UNITISED_PRICE / (1 + UNITISED_BONUS), "mvr_limit": 0.25, "mvr_free_year": 10,
     "mvr_free_every": 5},
]  # fmt: skip
_COSTS = {
    "initial_per_policy": 310,
    "initial_of_premium": 0.35,
    "renewal_per_policy": 39,
    "inflation": 0.03,
    "commission": "commission",
}
_TAXED = {"tax_rate": 0.1, "expense_relief": 0.1}
_LIGHTER = {"mortality": "80% AM92", "female_mortality": "80% AF92"}
_WITH_PROFITS = {
    "interest": 0.055, **_TAXED, **_LIGHTER, **_COSTS, "withdrawals": 0.025, "investment_expenses": 0.001,
    "bonus_rate": BONUS_RATE,
}  # fmt: skip
_BY_SCALE = {"terminal_bonus": "terminal bonus", "maturity_bonus": "terminal bonus"}
_IN_PAYMENT = {"vested_mortality": "110% PMA92", "female_vested_mortality": "110% PFA92", **_IMPROVING}
EXPERIENCE: list[dict[str, Any]] = [
    {"experience": "with profits", **_WITH_PROFITS, **_BY_SCALE, "interim_bonus": "yes", "overheads": 16_000},
    {"experience": "whole life", **_WITH_PROFITS, **_BY_SCALE, "interim_bonus": "yes", "overheads": 9_000,
     "paid_up": 0.01},
    {"experience": "pensions", **_WITH_PROFITS, **_BY_SCALE, **_IN_PAYMENT, "cash_take_up": 0.25},
    {"experience": "unitised", **_WITH_PROFITS, "bonus_rate": UNITISED_BONUS, "asset_share_paid": 1.0},
    {"experience": "non-profit", "interest": 0.046, **_TAXED, **_LIGHTER, **_COSTS, "withdrawals": 0.025},
    {"experience": "annuity rates", "interest": 0.046, **_TAXED, **_LIGHTER, **_COSTS, "withdrawals": 0.025,
     **_VESTED_IN_2020, "cash_take_up": 0.4},
    {"experience": "protection", "interest": 0.046, **_TAXED, "mortality": "65% AM92", "female_mortality": "65% AF92",
     "smoker_mortality": "120% AM92", "female_smoker_mortality": "120% AF92", **_COSTS, "withdrawals": 0.06,
     "price_inflation": "prices"},
    {"experience": "linked", "interest": 0.046, "unit_growth": 0.06, **_LIGHTER, **_COSTS, "withdrawals": 0.04},
    {"experience": "annuities", "interest": 0.046, "mortality": "105% PMA92", "female_mortality": "105% PFA92",
     "improvement": "own", "improvement_from": 1992, "initial_per_policy": 310, "renewal_per_policy": 39,
     "inflation": 0.03, "price_inflation": "prices"},
]  # fmt: skip
RESERVING = {each["experience"]: f"{each['experience']}, reserving" for each in EXPERIENCE[:4]}
EXPERIENCE += [
    each | _ASSURED | {"experience": RESERVING[each["experience"]], "interest": 0.05, "withdrawals": 0.015,
                       "renewal_per_policy": 45}
    for each in EXPERIENCE[:4]
]  # fmt: skip
SCALES = [
    *(("capital penalty", year, round(1 - (1 - CAPITAL_CHARGE) ** (21 - year), 3)) for year in range(1, 21)),
    *(("terminal bonus", year, round(0.013 * year, 3)) for year in (1, 5, 10, 15, 20, 25, 30)),
    *(("past returns", year, rate) for year, rate in ((1985, 0.08), (2000, 0.04), (2010, 0.055), (2020, 0.035))),
    *(("prices", year, rate) for year, rate in ((1, 0.032), (2, 0.031), (3, 0.03), (5, 0.029), (10, 0.028))),
    ("commission", 1, 0.0),
    ("commission", 2, 0.02),
]
_TERMS = ["policy_id", "class", "sum_assured", "premium", "term", "entry_age", "linked_fund"]
NEW_BUSINESS = [
    ("endowment", "WP-END", 45_000, 2010, 25, 35, None),
    ("term", "TERM", 180_000, 480, 20, 38, None),
    ("savings", "UL-SAVE", 24_000, 2100, 15, 38, "Managed"),
    ("pension", "UL-PEN", 0, 3000, 20, 38, "Managed"),
]
PROFIT = {"risk_discount_rate": 0.08, "tax_on_profits": 0.25, "goodwill_multiple": 6, "past_returns": "past returns"}
_MARGINS = {"mortality_margin": 0.1, "withdrawal_margin": 0.1, "expense_margin": 0.2, "investment_margin": 0.003}
PROFIT_TERMS: list[dict[str, Any]] = [
    {"class": None, **_MARGINS},
    {"class": "UL-SAVE", **_MARGINS, "acquisition_loading": 0.05},
    *(
        {"class": name, **_MARGINS, "mortality_margin": 0.05, "price_margin": 0.008}
        for name in ("ANN", "ANN-J", "ANN-IX")
    ),
]
INVESTMENT = [
    {"kind": "cash", "yield": 0.038, "new_money": 0.05, "sale_order": 1},
    {"kind": "gilts", "yield": 0.046, "new_money": 0.6, "sale_order": 2},
    {"kind": "equities", "yield": 0.033, "growth": 0.04, "gains_tax": 0.1, "cost": 0.8, "new_money": 0.28,
     "sale_order": 2, "fall": 0.25},
    {"kind": "property", "yield": 0.052, "growth": 0.015, "gains_tax": 0.1, "cost": 0.9, "new_money": 0.07,
     "sale_order": 2, "fall": 0.25},
]  # fmt: skip
ECONOMY = {
    "scenarios": 1000, "inflation_volatility": 0.01, "yield_volatility": 0.08, "equity_volatility": 0.16,
    "property_volatility": 0.1, "reversionary_response": 0.4, "terminal_response": 3,
}  # fmt: skip
IFRS17 = {
    "illiquidity_premium": 0.002,
    "attributable_overheads": 0.8,
    "attributable_acquisition": 0.9,
    "merge_cohorts": "yes",
}
IFRS17_CLASSES: list[dict[str, Any]] = [
    *({"class": name, "portfolio": "With-profits life"} for name in ("WP-END", "WP-WL", "WP-WLL")),
    {"class": "WP-DEF", "portfolio": "With-profits pensions", "deferment_weight": 1},
    {"class": UNITISED, "portfolio": "Unitised pensions"},
    *({"class": name, "portfolio": "Non-profit savings"} for name in ("NP-END", "NP-WL")),
    {"class": "NP-PE", "portfolio": "Non-profit savings", "time_value": 38_000, "opening_time_value": 42_000},
    *({"class": name, "portfolio": "Protection"} for name in ("TERM", "MORT", "TERM-IX")),
    *({"class": name, "portfolio": "Annuities", "illiquidity_premium": 0.005} for name in ("ANN", "ANN-J", "ANN-IX")),
    {"class": "UL-SAVE", "portfolio": "Linked savings", "time_value": 2_000, "opening_time_value": 2_000},
    {"class": "UL-PEN", "model": "investment"},
]
_PENSIONS = ("WP-DEF", "ANN", "ANN-J", "ANN-IX", "UL-PEN", UNITISED)
_ASSETS_TO_RESERVES = {WITH_PROFITS: 1.48, NON_PROFIT: 1.04}
_RISE_IN_YIELDS = 0.002
_GAINS = {OPENING: -0.004, CLOSING: -0.02}
"""On the non-profit fund's assets, as yields rose."""


def terms() -> Sheets:
    """The sheets that do not depend on the policies."""
    office = {
        "name": "Specimen Life Assurance plc (fictional)",
        "valuation_date": CLOSING,
        "opening_date": OPENING,
        "age_definition": "nearest birthday",
        "gilt_yield": 0.046,
        "opening_gilt_yield": 0.044,
        "price_inflation": 0.03,
        "price_rise": PRICE_RISE,
        "currency": "pounds",
    }
    products = [
        {
            "class": line.code,
            "description": line.description,
            "type": str(line.type),
            "with_profits": "yes" if line.with_profits else "no",
            "basis": line.basis,
            "fund": WITH_PROFITS if line.with_profits else NON_PROFIT,
            "category": "pensions" if line.code in _PENSIONS else "life",
            "territory": "UK",
            "declared_bonus": BONUS_RATE if line.with_profits else None,
            "opening_declared_bonus": BONUS_RATE if line.with_profits else None,
            "experience": "with profits" if line.with_profits else line.basis,
        }
        | CLASS_TERMS.get(line.code, {})
        for line in LINES
    ]
    return {
        "office": pd.DataFrame([office]),
        "funds": pd.DataFrame({"fund": [WITH_PROFITS, NON_PROFIT], "shareholder_share": [0.1, 1.0], "tax_rate": 0.2}),
        "products": pd.DataFrame(products),
        "linked_terms": pd.DataFrame(LINKED_TERMS),
        "treaties": pd.DataFrame(TREATIES),
        "improvements": pd.DataFrame(IMPROVEMENTS, columns=["scale", "age", "year", "rate"]),
        "bases": pd.DataFrame(BASES),
        "opening_bases": pd.DataFrame([BASES[-1] | {"interest": 0.0325}]),
        "experience": pd.DataFrame(EXPERIENCE),
        "scales": pd.DataFrame(SCALES, columns=["scale", "year", "rate"]),
        "new_business": pd.DataFrame(NEW_BUSINESS, columns=_TERMS).assign(
            sex="M", smoker="no", frequency=12, duration=0, count=100
        ),
        "profit": pd.DataFrame([PROFIT]),
        "profit_terms": pd.DataFrame(PROFIT_TERMS),
        "estate": pd.DataFrame([{"growth": 0.02, "size_growth": 0.03, "years": 30}]),
        "reserving": pd.DataFrame(RESERVING.items(), columns=["experience", "reserving"]),
        "investment": pd.DataFrame(INVESTMENT).assign(income_tax=0.1),
        "economy": pd.DataFrame([ECONOMY]),
        "rules": pd.DataFrame([{"minimum_guarantee_fund": 600_000, "property_fall": 0.2}]),
    }


def control_totals(policies: pd.DataFrame) -> pd.DataFrame:
    """What the office's administration system would report. It keeps no current sum for mortgage protection."""
    benefits = policies["sum_assured"] + policies["bonus"].fillna(0)
    paid_up = policies["start_date"].dt.year + policies["premium_term"] <= CLOSING.year
    totals = pd.DataFrame(
        {"count": 1, "benefit_amount": benefits, "premium_amount": policies["premium"].mask(paid_up, 0)}
    )
    totals = totals.groupby(policies["class"]).sum().round()
    totals.loc["MORT", "benefit_amount"] = np.nan
    return totals.reindex([line.code for line in LINES]).reset_index()


def at(date: pd.Timestamp, policies: pd.DataFrame) -> Sheets:
    """The office as it was entered for the valuation at one date, without its books."""
    sheets = terms()
    del sheets["new_business"]
    held, changed = with_units(in_force(policies, date), date), sheets.pop("opening_bases")
    held["reinsured"] = held["reinsured"].mask(held["class"].isin(SURPLUS_TREATY))
    if date != CLOSING:
        sheets["linked_terms"][["unit_price", "opening_unit_price"]] /= (1 + UNITISED_BONUS) ** (
            CLOSING.year - date.year
        )
        sheets["bases"] = pd.concat([sheets["bases"][:-1], changed], ignore_index=True)
        sheets["office"] = sheets["office"].assign(valuation_date=date, opening_date=None, gilt_yield=0.044)
    return sheets | {"policies": held.reset_index(drop=True), "units": books.units(held, date)}


def close_the_books(
    date: pd.Timestamp, sheets: Sheets, items: "pd.Series[float]", funds: dict[str, float]
) -> dict[tuple[str, str], float]:
    """A year's ledger. `funds` are the opening balances, if known, and become the closing ones.

    Each fund's reserves are booked as the valuation finds them. The with-profits fund brings into account just the
    gains that its distribution needs (O'Brien 4.1.4).
    """
    nil = pd.DataFrame({"fund": list(_ASSETS_TO_RESERVES), "account": "fund carried forward", "amount": 1.0})
    figures = returns.prepare(sheets | {"ledger": nil})["forms"].set_index("cell")["value"]
    fund_of, ledger = sheets["products"].set_index("class")["fund"].to_dict(), dict[tuple[str, str], float]()
    growth = UNIT_PRICES["Managed"][date.year - EARLIER.year] / UNIT_PRICES["Managed"][date.year - EARLIER.year - 1] - 1
    for fund, form in ((WITH_PROFITS, "58a"), (NON_PROFIT, "58b")):
        register = sheets["assets"][sheets["assets"]["fund"] == fund]
        own = items.loc[[fund_of[name] == fund for _, name in items.index]]
        accounts, reserves = books.revenue(own, register, growth + 0.0075), round(figures[f"{form}.51.1"], 2)
        bonus = figures[f"{form}.42.1"] + own[own.index.get_level_values("item").str.startswith("bonus")].sum()
        carried = round(reserves * 1.012, -3)
        if fund == WITH_PROFITS:
            accounts["transfer to shareholders"] = round(bonus / 9, 2)
            needed = carried - funds.get(fund, 0.92 * carried) - books.net_revenue(accounts)
            accounts["gains brought into account"] = round(needed, 2)
        else:
            accounts["gains brought into account"] = round(
                _GAINS[date] * register["market_value"][register["linked_fund"].isna()].sum(), -2
            )
            spare = funds[fund] + books.net_revenue(accounts) - carried if fund in funds else 900_000
            accounts["transfer to shareholders"] = round(spare, 2)
        accounts["fund brought forward"] = round(carried - books.net_revenue(accounts), 2)
        accounts |= {
            "fund carried forward": carried,
            "mathematical reserves": reserves,
            "creditors": round(0.008 * carried, -2),
        }
        accounts["investment reserve"] = round(register["market_value"].sum() - carried - accounts["creditors"], 2)
        ledger |= {(fund, account): amount for account, amount in accounts.items() if amount}
        funds[fund] = carried
    # The shareholders' fund stays the same size, since it pays out all that it receives.
    transfers = sum(ledger[fund, "transfer to shareholders"] for fund in funds)
    outside: dict[str, float] = {
        "investment income": 152_000,
        "gains brought into account": -21_000,
        "tax": 33_000,
        "creditors": 150_000,
    }
    outside |= {"dividends": round(transfers + 98_000, 2), "share capital": 2_000_000}
    return ledger | {(SHAREHOLDERS, account): amount for account, amount in outside.items()}


def _assets(date: pd.Timestamp, sheets: Sheets, valued: pd.DataFrame) -> pd.DataFrame:
    conventional = valued[valued["type"] != "unit linked"]
    funds = conventional["class"].astype(str).map(sheets["products"].set_index("class")["fund"])
    reserves = conventional["net_reserve"].groupby(funds).sum()
    sizes = {fund: ratio * reserves[fund] for fund, ratio in _ASSETS_TO_RESERVES.items()} | {SHAREHOLDERS: 4_000_000}
    return books.assets(sizes, sheets["units"], date, _RISE_IN_YIELDS * (date != CLOSING))


def _accounts(last: Sheets, assets: pd.DataFrame) -> pd.DataFrame:
    """Last year's profit and loss accounts. `assets` are those with which that year opened."""
    ledger = last["ledger"].set_index(["fund", "account"])["amount"]
    before = {(SHAREHOLDERS, name): ledger[SHAREHOLDERS, name] for name in ("creditors", "share capital")}
    for fund in _ASSETS_TO_RESERVES:
        before[fund, "fund carried forward"] = carried = ledger[fund, "fund brought forward"]
        before[fund, "investment reserve"] = assets["market_value"][assets["fund"] == fund].sum() - carried
    both = ledger.to_frame().assign(last_year=pd.Series(before)).reset_index()
    forms = returns.profit(last | {"ledger": both, "opening_assets": assets})["forms"]
    return forms[forms["cell"].str.match(r"III?\.\d+\.1$")]


def sample_office() -> Filled:
    policies = all_policies(np.random.default_rng(SEED))
    entered = {date: at(date, policies) for date in (EARLIER, OPENING, CLOSING)}
    valued = {date: returns.value(sheets)["policies"].set_index("policy_id") for date, sheets in entered.items()}
    left, items, ledgers, funds = {}, {}, {}, dict[str, float]()
    for start, date in ((EARLIER, OPENING), (OPENING, CLOSING)):
        sheets = entered[date]
        left[date] = books.exits(policies, start, date, valued[start]["reserve"])
        items[date] = books.analysis(policies, start, date, left[date], valued[date]["reserve"])
        sheets["assets"] = _assets(date, sheets, valued[date])
        ledgers[date] = close_the_books(date, sheets, items[date], funds)

    def both_years(figures: dict[pd.Timestamp, Any], *names: str) -> pd.DataFrame:
        years = pd.DataFrame({"amount": pd.Series(figures[CLOSING]), "last_year": pd.Series(figures[OPENING])})
        return years.fillna({"amount": 0.0}).rename_axis(names).reset_index()

    last = entered[OPENING] | {
        "ledger": both_years({CLOSING: ledgers[OPENING], OPENING: ledgers[OPENING]}, "fund", "account").drop(
            columns="last_year"
        )
    }
    last |= {"analysis": items[OPENING].rename("amount").reset_index(), "exits": left[OPENING][_EXIT_COLUMNS]}
    last |= {
        "opening_policies": entered[EARLIER]["policies"],
        "units": _with_opening(entered[OPENING], entered[EARLIER]),
    }
    published = returns.prepare(last)["forms"]
    published = published[published["cell"].str.match(r"(9|40|43.?|58|60)\.\d+\.1$|43.?\.\d+\.[23]$")]
    accounts = _accounts(last, _assets(EARLIER, entered[EARLIER], valued[EARLIER]))
    office = terms() | entered[CLOSING] | {
        "units": _with_opening(entered[CLOSING], entered[OPENING]),
        "opening_policies": entered[OPENING]["policies"],
        "exits": left[CLOSING][_EXIT_COLUMNS],
        "controls": control_totals(entered[CLOSING]["policies"]),
        "opening_assets": entered[OPENING]["assets"],
        "ledger": both_years(ledgers, "fund", "account"),
        "analysis": both_years(items, "item", "class"),
        "last_return": pd.concat([published, accounts]).round(4),
    }  # fmt: skip
    office |= sample_solvency.sheets(office, _RISE_IN_YIELDS)
    office |= {"ifrs17": pd.DataFrame([IFRS17]), "ifrs17_classes": pd.DataFrame(IFRS17_CLASSES)}
    return [(sheet, office[sheet.name]) for sheet in ALL_SHEETS if sheet.name in office]


def _with_opening(now: Sheets, before: Sheets) -> pd.DataFrame:
    return now["units"].assign(opening_price=before["units"]["price"], opening_in_issue=before["units"]["in_issue"])


if __name__ == "__main__":
    default = Path(__file__).parent.parent / "inputs" / "sample-office.xlsx"
    write_workbook(Path(sys.argv[1]) if len(sys.argv) > 1 else default, sample_office())
