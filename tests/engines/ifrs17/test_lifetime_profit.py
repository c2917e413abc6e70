"""Business that is sold and runs off within three years, none of which goes as assumed.

Each year's IFRS 17 profit is its income statement's, started from the last year's closing tables. That is not
found as a rise in a value, so the total comes to what the books made only if no movement is lost. OCI must cancel.
"""

import random
from dataclasses import replace

import pandas as pd
import pytest
import simulated_books as books
from ifrs17_offices import frames, restarted
from pytest import approx

import returns

YEARS, CAPITAL = (2025, 2026, 2027), 5e7
OPENING_INTEREST = {"embedded": "P3.19.2", "accruals": "P3.29.2", "earned": "P3.39.2", "ifrs17": "P14.9.2"}


def new_policies(chance, steps):
    """The annuity is too small to count. It keeps the last year's list of policies from being empty."""
    kinds = ["ANN", "WP", *chance.choices(["END", "TERM", "PURE", "UL"], k=4)]
    annuity, *policies = (books.random_policy(chance, f"P{n}", kind, steps) for n, kind in enumerate(kinds))
    for policy in policies:
        policy.months, policy.term = 0, 3 if policy.kind == "WP" else chance.randint(1, 3)
        policy.bonus = policy.guaranteed = policy.unit_value = 0.0
        # Some are sold at a loss.
        price = 0.004 if policy.kind == "TERM" else 1 / policy.term
        policy.premium = float(round(policy.benefit * price * chance.choice([0.8, 1.0, 1.2])))
    return [replace(annuity, count=1e-9, last_survivor=False), *policies]


def experience(chance, steps):
    rate, mortality, withdrawals = chance.uniform(0.01, 0.07), chance.choice([0.6, 1.5]), chance.choice([0.02, 0.15])
    return books.Assumed(steps, [rate], 0.2, mortality, withdrawals, 0.0, 0.02, chance.choice([30.0, 80.0]), 100.0)


def offices(seed):
    """Each year's sheets, with its funds' books."""
    chance = random.Random(seed)
    steps = chance.choice([1, 12])
    policies, assets, price = new_policies(chance, steps), dict.fromkeys(books.SHARES, CAPITAL), 1.0
    products = pd.DataFrame([books.product(chance, each) for each in {p.class_name: p for p in policies}.values()])
    rates = pd.DataFrame({"as_at": [2024, *YEARS], "rate": [f"{chance.uniform(0.01, 0.06):.2%}" for _ in range(4)]})
    choices = books.settings(cost_of_capital="6%", oci=chance.choice(["yes", "no"]), illiquidity_premium="0.3%")
    assumed = books.assumption_sheets(experience(chance, steps), "4%", 1.0)
    for year in YEARS:
        opening, opening_units = [replace(each) for each in policies if each.count], books.units_held(policies)
        funds = {name: books.Books(amount) for name, amount in assets.items()}
        exits = books.run_the_year(policies, experience(chance, steps), funds)
        before, price = price, price * (1 + books.UNIT_GROWTH) * (1 - books.FUND_CHARGE)
        units, last_assumed = books.units_held(policies), assumed
        assumed = books.assumption_sheets(experience(chance, steps), f"{chance.uniform(0.02, 0.06):.2%}", 1.0)
        step = "yearly" if steps == 1 else "monthly"
        sheets = {
            "office": books.settings(name="Simulated", valuation_date=f"{year}-12-31", steps=step),
            "funds": pd.DataFrame({"fund": list(books.SHARES), "shareholder_share": ["100%", "10%"]}),
            "products": products,
            "profit": books.settings(risk_discount_rate="9%"),
            "group_rates": rates[rates["as_at"].isin((year - 1, year))],
            "ifrs17": choices,
            "opening_policies": pd.DataFrame([each.row(year - 1, before) for each in opening]),
            "policies": pd.DataFrame([each.row(year, price) for each in policies if each.count]),
            "exits": exits.assign(date=exits["date"].str.replace("2025", str(year))),
            "opening_assets": books.asset_register(assets, opening_units),
            "assets": books.asset_register({name: each.assets for name, each in funds.items()}, units),
            **books.book_sheets(funds, assets),
            **assumed,
            **{f"opening_{name}": rows for name, rows in last_assumed.items()},
        }
        if any(each.kind == "UL" for each in policies):
            sheets["linked_terms"] = f"""class,allocation,policy_fee,management_charge
                UL-Own,{books.ALLOCATION},{books.FEE},{books.FUND_CHARGE}"""
            sheets["units"] = f"""linked_fund,price,in_issue,opening_price,opening_in_issue
                Managed,{price!r},{units / price!r},{before!r},{opening_units / before!r}"""
        yield frames(sheets), funds
        assets = {name: each.assets for name, each in funds.items()}


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
def test_over_the_whole_life_every_method_reports_what_the_books_made(seed):
    results, transfers, closing = [], 0.0, None
    for sheets, funds in offices(seed):
        sheets = restarted(sheets, closing) if closing else sheets
        closing = returns.ifrs17(sheets)
        results.append(returns.profit(sheets))
        transfers += sum(each.ledger["transfer to shareholders"] for each in funds.values())
    years = pd.DataFrame([each["profits"].sum(numeric_only=True) for each in results])
    left = sum(share * funds[name].assets for name, share in books.SHARES.items())
    assert years["statutory"].sum() == approx(transfers)
    # The other methods start by deducting the reserve of a policy that is about to be sold at a loss.
    opening = results[0]["forms"].set_index("cell")["value"]
    assert opening["P14.9.2"] == approx(CAPITAL * sum(books.SHARES.values()), abs=0.01)
    for method, cell in OPENING_INTEREST.items():
        assert opening[cell] + years[method].sum() == approx(transfers + left, abs=0.01), method
    assert (years["ifrs17"] - years["embedded"]).abs().max() > 100
