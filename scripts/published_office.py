"""Generates inputs/published-office, six years of a fictional office's returns: python scripts/published_office.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from simulated_office import BY_AGE, Line, average_maturity_age, in_force, schedule4_row, schedule5_rows, sold

FOLDER = Path(__file__).parent.parent / "inputs" / "published-office"
SEED = 1869
YEARS, SCHEDULE5_YEARS = range(2020, 2026), (2020, 2023)
INTEREST = dict(zip(YEARS, (0.03, 0.03, 0.035, 0.035, 0.035, 0.0375), strict=True))
LINES = (
    Line("With-profits endowments", "endowment", 1985, 34, terms={10: 2, 15: 2, 20: 2, 25: 4}, sales=9e6, growth=0.04,
         noise=0.1, bonus=0.015),
    Line("With-profits whole life", "whole life", 1975, 42, sales=2e6, growth=0.02, noise=0.1, bonus=0.015),
    Line("Savings endowments", "endowment", 2019, 33, terms={10: 2, 15: 1, 20: 3, 25: 4}, sales=14e6, growth=0.1,
         noise=0.05),
    Line("Deferred annuities", "deferred annuity", 1990, 40, retirement_ages=(65,), sales=2e5, noise=0.1),
    Line("Annuities in payment", "annuity", 1990, 65, 4, sales=1.5e5, growth=0.03, noise=0.1, lapses=0),
    Line("Term assurance", "term", 1995, 36, terms={10: 2, 15: 1, 20: 2, 25: 2}, sales=4e7, growth=0.03, lapses=0.06,
         loading=0.8),
    Line("Over-fifties plan", "whole life", 2024, 60, 4, sales=3e6),
)  # fmt: skip
WITH_PROFITS_MARGIN = 0.01
"""The office values with-profits business at a lower rate, to hold something back for bonus."""
MARKET_VALUE_OVER_FUND, FUND_OVER_LIABILITY = 1.1, 1.04
ASSETS = (
    ("fixed interest", "1 to 5", 0.10, 0.040), ("fixed interest", "6 to 10", 0.14, 0.042),
    ("fixed interest", "11 to 15", 0.16, 0.044), ("fixed interest", "over 15", 0.22, 0.046),
    ("equities", None, 0.25, 0.028), ("property", None, 0.09, 0.034), ("cash", None, 0.04, 0.030),
)  # fmt: skip
"""Each kind and term, with its share of the non-linked assets and its running yield."""


def schedules(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame, "pd.Series[float]"]:
    """Schedules 4 and 5, and each year's new premiums."""
    summaries, listings, new_premiums = [], [], pd.Series(0.0, YEARS)
    for line in LINES:
        sales = sold(line, YEARS[-1], rng)
        new_premiums += sales.groupby("sold")["premium_amount"].sum().reindex(YEARS, fill_value=0.0)
        for year in (year for year in YEARS if year >= line.launched):
            cohorts = in_force(line, sales, year)
            table = "PA(90)M" if "annuity" in line.type else "AM80" if year < 2024 else "AM92"
            interest = round(INTEREST[year] - WITH_PROFITS_MARGIN * bool(line.bonus), 4)
            maturity_age = None if line.type in BY_AGE else round(average_maturity_age(cohorts))
            about = {"maturity_age": maturity_age, "with_profits": "yes" if line.bonus else "no"}
            summaries.append(schedule4_row(line, cohorts, year, table, interest) | about)
            if year in SCHEDULE5_YEARS:
                listing = schedule5_rows(line, cohorts, year, singly_to=15)
                listings.append(
                    listing.assign(cash_option=listing["benefit_amount"] * 11) if "deferred" in line.type else listing
                )
    schedule4 = pd.DataFrame(summaries).drop(columns="lives")
    # The office sets a tenth of each premium aside for expenses, and holds at least half a year's premiums.
    value = schedule4["benefit_value"] - 0.9 * schedule4["premium_value"]
    schedule4["net_liability"] = value.clip(lower=schedule4["premium_amount"] / 2)
    carried = [
        {"year": year, "class": name, "type": kind, "net_liability": first * growth ** (year - YEARS[0])}
        for name, kind, first, growth in (
            ("Linked bonds", "unit linked", 2.4e7, 1.12),
            ("Sundry", "miscellaneous", 3e6, 1.03),
        )
        for year in YEARS
    ]
    order = ["year", "class", "unexpired_term", "age", "benefit_amount", "premium_amount", "cash_option"]
    schedule4 = pd.concat([schedule4, pd.DataFrame(carried)]).sort_values("year", kind="stable")
    return schedule4, pd.concat(listings)[order].sort_values("year", kind="stable"), new_premiums


def sheets() -> dict[str, pd.DataFrame]:
    schedule4, schedule5, new_premiums = schedules(np.random.default_rng(SEED))
    totals = schedule4.groupby("year")[["net_liability", "premium_amount", "benefit_amount"]].sum()
    linked = schedule4[schedule4["type"] == "unit linked"].set_index("year")["net_liability"]
    fund = totals["net_liability"] * FUND_OVER_LIABILITY
    invested = fund * MARKET_VALUE_OVER_FUND - linked
    assets = [
        {
            "year": year,
            "kind": kind,
            "term": term,
            "market_value": (held := invested[year] * share),
            "income": held * rate,
        }
        for year in YEARS[-2:]
        for kind, term, share, rate in ASSETS
    ]
    assets += [{"year": year, "kind": "linked", "market_value": linked[year] * 1.01} for year in YEARS[-2:]]
    accounts = {
        "other_liabilities": fund * 0.012,
        "required_margin": 0.04 * (totals["net_liability"] - linked) + 0.003 * (totals["benefit_amount"] - fund),
        "shareholders_funds": 4e6,
        "fund": fund,
        "premium_income": totals["premium_amount"],
        "investment_income": invested * 0.037,
        "acquisition_expenses": new_premiums * np.linspace(0.55, 0.68, len(YEARS)),
        "maintenance_expenses": totals["premium_amount"] * np.linspace(0.045, 0.052, len(YEARS)),
        "new_premiums": new_premiums,
    }
    price = pd.Series([2, 2.25, 2.1, 2.3, 2.5, 2.6], linked.index)
    units = {"fund": "Managed", "units_allocated": linked / price, "units_held": 1.01 * linked / price}
    own = {"interest": "4.25%", "mortality": "AM92", "renewal_of_premium": "7%", "bonus_rate": "1.75%"}
    annuitants = {"interest": "4.25%", "mortality": "PA(90)M -2 years", "claim_of_benefit": "1.5%"}
    bases = [
        {"class": None} | own,
        {"class": "Annuities in payment"} | annuitants,
        {"class": "Deferred annuities", "renewal_of_premium": "7%"} | annuitants,
    ]
    settings = {
        "name": "Example Provident Life plc (fictional)", "income_growth": "1.25%", "shareholders_share": "10%",
        "new_business_margin": "15%", "new_business_years": "5",
    }  # fmt: skip
    return {
        "schedule4": schedule4.assign(interest=schedule4["interest"].map("{:.2%}".format, na_action="ignore")),
        "schedule5": schedule5[schedule5["benefit_amount"] >= 0.5],
        "independent_basis": pd.DataFrame(bases),
        "class_notes": pd.DataFrame([{"class": "Savings endowments", "launched": 2019}]),
        "published_assets": pd.DataFrame(assets).sort_values("year", kind="stable"),
        "published_accounts": pd.DataFrame(accounts).rename_axis("year").reset_index(),
        "published_units": pd.DataFrame(units | {"unit_price": price.astype(str)}).reset_index(),
        "opinion": pd.DataFrame({"setting": list(settings), "value": list(settings.values())}),
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, sheet in sheets().items():
        sheet.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.0f", lineterminator="\n")
