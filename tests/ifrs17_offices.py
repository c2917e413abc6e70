"""Offices for the tests of IFRS 17: small ones in yearly steps, and random ones whose years go as assumed."""

import random
from dataclasses import replace

import pandas as pd
import simulated_books as books
from helpers import sheet

from returns.engines.ifrs17.office.year import office_year
from returns.loaders.ifrs17.office import load_ifrs17
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions

RATE, OPENING_ASSETS = 0.04, 1e6


def frames(sheets):
    """From CSV text, indented or not. None removes a sheet."""
    return {
        name: sheet("\n".join(map(str.strip, rows.strip().splitlines()))) if isinstance(rows, str) else rows
        for name, rows in sheets.items()
        if rows is not None
    }


def loaded(sheets):
    return load_ifrs17(Reader(frames(sheets)), SolvencyOptions())


def measured(sheets):
    return office_year(loaded(sheets))


def by_name(year):
    return {each.group.name: each for each in year.measured}


def small_office(booked=(), earned=0.0, share="100%", **sheets):
    """In yearly steps, with books that hold what is `booked`, by item and class, and with no risk adjustment."""
    accounts = {
        "premiums": ("regular premiums", "single premiums"),
        "reinsurance recoveries": ("reinsurance recoveries",),
        "reinsurance premiums": ("reinsurance premiums", "reinsurance risk premiums"),
        "claims": ("deaths", "maturities", "surrenders", "annuities"),
        "expenses": ("acquisition expenses", "maintenance expenses", "initial commission", "renewal commission"),
    }
    totals = {name: sum(row[2] for row in booked if row[0] in items) for name, items in accounts.items()}
    totals["expenses"] -= sum(row[2] for row in booked if row[0] == "reinsurance renewal commission")
    income = totals["premiums"] + totals["reinsurance recoveries"]
    assets = OPENING_ASSETS + earned + 2 * income - sum(totals.values())
    ledger = [(name, amount, None) for name, amount in (totals | {"investment income": earned}).items()]
    ledger.append(("fund carried forward", assets, OPENING_ASSETS))
    usual = {
        "office": books.settings(name="Small", valuation_date="2025-12-31", steps="yearly"),
        "funds": f"fund,shareholder_share\nLife,{share}",
        "bases": "basis,method,interest,mortality\nnet,net premium,3%,AM92\ngross,gross premium,3%,AM92",
        "experience": "experience,interest,mortality\nusual,5%,AM92",
        "group_rates": f"as_at,rate\n2024,{RATE}",
        "ifrs17": books.settings(cost_of_capital=0),
        "ledger": pd.DataFrame(ledger, columns=["account", "amount", "last_year"]),
        "analysis": pd.DataFrame(booked or [("deaths", None, 0)], columns=["item", "class", "amount"]),
        "assets": f"asset,kind,market_value,income\nCash,deposits,{assets!r},0",
        "opening_assets": f"asset,kind,market_value,income\nCash,deposits,{OPENING_ASSETS},0",
    }
    return frames(usual | sheets)


def one_year_as_assumed(seed, **settings):
    rates = pd.DataFrame({"as_at": [2024, 2025], "rate": ["opening", "closing"]})
    return books.simulated_office(seed) | {"group_rates": rates, "ifrs17": books.settings(**settings)}


def two_years_as_assumed(seed, **settings):
    """The office at the end of 2025 and of 2026. The curve's first two years earn what the units do."""
    chance = random.Random(seed)
    tax, inflation = chance.choice([0.0, 0.2]), chance.choice([0.0, 0.03])
    rate = books.UNIT_GROWTH / (1 - tax)
    assumed = books.Assumed(chance.choice([1, 12]), [rate], tax, 0.8, 0.05, inflation, 0.02, 40.0, 100.0)
    policies = [books.random_policy(chance, f"P{n}", kind, assumed.steps) for n, kind in enumerate(books.TYPES)]
    for policy in policies:
        policy.last_survivor = False
        policy.term = policy.term and policy.term + 2
    products = pd.DataFrame([books.product(chance, each) for each in {p.class_name: p for p in policies}.values()])
    scales = pd.DataFrame({"scale": "curve", "year": [1, 3, 9], "rate": [f"{rate + n:.14%}" for n in (0, 2e-3, 5e-3)]})
    assets, price, offices = dict.fromkeys(books.SHARES, 5e7), 1.0, []
    for year in (2025, 2026):
        opening, opening_units, opening_price = [replace(each) for each in policies], books.units_held(policies), price
        funds = {name: books.Books(amount) for name, amount in assets.items()}
        exits = books.run_the_year(policies, assumed, funds)
        price, units = price * (1 + books.UNIT_GROWTH) * (1 - books.FUND_CHARGE), books.units_held(policies)
        prices = (1 + inflation) ** (year - 2025)
        sheets = {
            "office": books.settings(
                name="Simulated", valuation_date=f"{year}-12-31", steps="yearly" if assumed.steps == 1 else "monthly"
            ),
            "funds": pd.DataFrame({"fund": list(books.SHARES), "shareholder_share": ["100%", "10%"]}),
            "products": products,
            "scales": scales,
            "group_rates": "as_at,rate\n2024,curve",
            "ifrs17": books.settings(**settings),
            "opening_policies": pd.DataFrame([each.row(year - 1, opening_price) for each in opening]),
            "policies": pd.DataFrame([each.row(year, price) for each in policies]),
            "exits": exits.assign(date=exits["date"].str.replace("2025", str(year))),
            "opening_assets": books.asset_register(assets, opening_units),
            "assets": books.asset_register({name: each.assets for name, each in funds.items()}, units),
            "linked_terms": "class,allocation,policy_fee,management_charge\n"
            f"UL-Own,{books.ALLOCATION},{books.FEE},{books.FUND_CHARGE}",
            "units": "linked_fund,price,in_issue,opening_price,opening_in_issue\n"
            f"Managed,{price!r},{units / price!r},{opening_price!r},{opening_units / opening_price!r}",
            **books.book_sheets(funds, assets),
        }
        first = replace(assumed, running_cost=40.0, claim_cost=100.0)
        for prefix, level in (("opening_", prices), ("", prices * (1 + inflation))):
            sheets |= {prefix + name: rows for name, rows in books.assumption_sheets(first, "curve", level).items()}
        offices.append(frames(sheets))
        assets = {name: each.assets for name, each in funds.items()}
        assumed = replace(assumed, running_cost=40.0 * (1 + inflation), claim_cost=100.0 * (1 + inflation))
    return offices


def restarted(sheets, tables):
    """With last year's closing tables as this year's sheets."""
    scales = pd.concat([each for each in (sheets.get("scales"), tables["closing_scales"]) if each is not None])
    carried = {name: tables[f"closing_{name}"] for name in ("groups", "group_treaties", "policy_groups")}
    return sheets | {"scales": scales.reset_index(drop=True)} | {name: t for name, t in carried.items() if len(t)}
