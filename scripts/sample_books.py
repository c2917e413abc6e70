"""The sample office's exits, analysis, assets and ledger, made to follow from its policies as a real office's would."""

from typing import Any

import numpy as np
import pandas as pd
from sample_policies import BONUS_RATE, RISK_SHARE, SURPLUS_TREATY, UNIT_PRICES, YEAR, in_force, unit_price, yearly_rise

from returns.actuarial.assets import stock_price

WITH_PROFITS, NON_PROFIT, SHAREHOLDERS = "With-profits fund", "Non-profit fund", "Shareholders"
TERMINAL_BONUS = 0.22
REINSURANCE_COMMISSION = 0.1
_CLAIMS = {"death": "deaths", "maturity": "maturities", "surrender": "surrenders"}

_STOCKS = {
    "Treasury 3.75% 2028": ("government stock", 0.0375, "2028-03-07", 0.039),
    "Treasury 4.25% 2034": ("government stock", 0.0425, "2034-07-31", 0.044),
    "Treasury 4.25% 2040": ("government stock", 0.0425, "2040-12-07", 0.046),
    "Treasury 3.5% 2047": ("government stock", 0.035, "2047-01-22", 0.048),
    "Treasury 4% 2060": ("government stock", 0.04, "2060-01-22", 0.048),
    "Debentures 5.5% 2032": ("other fixed interest", 0.055, "2032-06-30", 0.051),
    "Debentures 5% 2043": ("other fixed interest", 0.05, "2043-09-30", 0.054),
    "Index-linked Treasury 1.25% 2042": ("index-linked stock", 0.0125, "2042-11-22", 0.016),
}
_OTHERS = {
    "UK shares": ("equities", 0.036),
    "Overseas shares": ("equities", 0.024),
    "Offices and shops": ("land", 0.052),
    "Loans on policies": ("loans", 0.055),
    "Bank deposits": ("deposits", 0.038),
    "Debtors": ("other", 0.0),
    "Computers and software": ("other", 0.0),
}
_HOLDINGS = {
    WITH_PROFITS: (3, 7, 14, 16, 9, 3, 8, 0, 20, 8, 7, 1, 2.6, 1, 0.4),
    NON_PROFIT: (5, 12, 20, 14, 9, 9, 17, 10, 0, 0, 0, 0, 3, 0.8, 0.2),
    SHAREHOLDERS: (30, 20, 0, 0, 0, 0, 0, 0, 30, 0, 0, 0, 20, 0, 0),
}
"""Per cent of each fund in each of those stocks and other assets."""
_LINKED_HOLDINGS = {
    "Managed": {"equities": 0.6, "government stock": 0.3, "deposits": 0.1},
    "Equity": {"equities": 0.97, "deposits": 0.03},
}


def exits(policies: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, reserves: "pd.Series[float]") -> pd.DataFrame:
    """With what was paid, and the bonus within it. `reserves` are those at the start, by policy."""
    before = in_force(policies, start)
    widowed = (before["widowed"] > start) & (before["widowed"] <= end)
    left = before[(before["leaves"] <= end) | widowed].copy()
    left["date"] = left["leaves"].where(left["leaves"] <= end, left["widowed"])
    first_death = ~(left["leaves"] <= end)
    left["cause"] = left["cause"].mask(first_death, "death")
    years, linked = (left["date"] - start).dt.days / YEAR, left["type"].str.startswith("unit")
    value = left["policy_id"].map(reserves) * 1.04**years + 0.85 * left["premium"] * years
    duration = (left["date"] - left["start_date"]).dt.days / YEAR
    basic = left["sum_assured"] + left["bonus"].fillna(0)
    on_death = basic.where(left["type"].isin(["whole life", "endowment", "term"]), 0.0)
    on_death = on_death.mask(left["type"] == "decreasing term", basic * (1 - (duration / left["term"]) ** 1.5))
    on_death = on_death.mask(left["type"] == "deferred annuity", left["premium"] * duration).mask(first_death, 0.0)
    # What is left of an annuity's guarantee is paid at once.
    ceased = (left["type"] == "annuity") & (left["leaves"] <= end)
    on_death = on_death.mask(ceased, basic * (left["guarantee"] - duration).clip(lower=0))
    on_maturity = basic * (left["cash_option"] / left["sum_assured"]).fillna(1.0)
    paid = {
        "death": on_death.mask(linked, np.maximum(basic, value)),
        "maturity": on_maturity.mask(linked, value),
        "surrender": 0.93 * value,
    }
    guaranteed = pd.Series(np.select([left["cause"] == cause for cause in paid], list(paid.values())), left.index)
    left["bonus_paid"] = (
        (guaranteed * (BONUS_RATE + TERMINAL_BONUS * duration / 25)).where(left["bonus"].notna(), 0.0).round(2)
    )
    return left.assign(paid=guaranteed.round(2) + left["bonus_paid"])


def _due(policies: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> "pd.Series[float]":
    """The multiple of each policy's premium or annuity that fell due, counted from its dates and with its rise."""
    months = np.arange(12 * (end.year - policies["start_date"].dt.year.min() + 1))
    began = policies["start_date"].to_numpy("M8[D]")[:, None]
    dates = (began.astype("M8[M]") + months).astype("M8[D]") + np.minimum(
        (began - began.astype("M8[M]")).astype(int), 27
    )
    arrears = (policies["annuity_timing"] == "arrears").to_numpy()[:, None]
    falls = (months % (12 // policies["frequency"].to_numpy()[:, None]) == 0) & ~(arrears & (months == 0))
    falls &= months < 12 * policies[["term", "premium_term"]].min(axis=1).fillna(np.inf).to_numpy()[:, None]
    falls &= (dates >= start.to_datetime64()) & (
        dates < np.minimum(policies["leaves"].to_numpy(), end.to_datetime64())[:, None]
    )
    passed = np.maximum(start.year - policies["start_date"].dt.year.to_numpy(), 0)[:, None]
    anniversaries = np.maximum((months - arrears) // 12 - passed, 0)
    risen = (1 + yearly_rise(policies).to_numpy()[:, None]) ** anniversaries
    return (falls * risen).sum(axis=1) / policies["frequency"]  # type: ignore[no-any-return]


def analysis(
    policies: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, left: pd.DataFrame, reserves: "pd.Series[float]"
) -> "pd.Series[float]":
    """By item and class. `reserves` are those at the end, from which annuities were priced."""
    closing = in_force(policies, end)
    new = closing[closing["start_date"] > start]
    live = pd.concat([in_force(policies, start), new])
    due, is_new, ceded = _due(live, start, end), live["start_date"] > start, live["reinsured"].fillna(0)
    premiums, prices = live["premium"] * due, 1.03 ** (end.year - 2025)
    single = (1.03 * new["policy_id"].map(reserves)).where(new["type"] == "annuity")
    items = {
        "regular premiums": premiums,
        "single premiums": single,
        "reinsurance premiums": premiums * ceded,
        "initial commission": (0.35 * new["premium"]).add(0.01 * single, fill_value=0),
        "renewal commission": 0.02 * premiums * ~is_new,
        "acquisition expenses": 310.0 * prices * is_new,
        "maintenance expenses": 39.0 * prices * ~is_new,
        "annuities": (live["sum_assured"] * due).where(live["type"] == "annuity"),
        "reinsurance risk premiums": (RISK_SHARE * 0.6 * premiums).where(live["class"] == "MORT"),
        "reinsurance renewal commission": (REINSURANCE_COMMISSION * premiums * ceded).where(
            live["class"].isin(SURPLUS_TREATY)
        ),
        "reinsurance recoveries": left["paid"] * left["reinsured"].mask(left["class"] == "MORT", RISK_SHARE),
    }
    for cause, item in _CLAIMS.items():
        items[item], items[f"bonus on {item}"] = (
            left[column][left["cause"] == cause] for column in ("paid", "bonus_paid")
        )
    totals = pd.concat({item: amounts.groupby(live["class"]).sum().round(2) for item, amounts in items.items()})
    return pd.Series(totals[totals > 0].rename_axis(["item", "class"]))


def units(held: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """The office holds a small box of units beyond those allocated, and funds only part of the capital units."""
    records = []
    for fund in UNIT_PRICES:
        for kind, column, share in (("accumulation", "units", 1.012), ("capital", "capital_units", 0.82)):
            if number := round(share * held[column][held["linked_fund"] == fund].sum(), -2):
                records.append(
                    {"linked_fund": fund, "kind": kind, "price": unit_price(fund, kind, date), "in_issue": number}
                )
    return pd.DataFrame(records)


def assets(sizes: dict[str, float], linked: pd.DataFrame, date: pd.Timestamp, lower_by: float) -> pd.DataFrame:
    records: list[dict[str, Any]] = []
    for fund, size in sizes.items():
        for name, share in zip([*_STOCKS, *_OTHERS], _HOLDINGS[fund], strict=True):
            record: dict[str, Any] = {"asset": name, "fund": fund, "market_value": round(size * share / 100, -2)}
            if name in _STOCKS:
                kind, coupon, redeemed, rate = _STOCKS[name]
                years = (pd.Timestamp(redeemed) - date).days / YEAR
                price = stock_price(np.array(coupon), np.array(years), np.array(rate - lower_by))
                record |= {
                    "coupon": coupon,
                    "redemption_date": redeemed,
                    "nominal": round(float(record["market_value"] / price), -2),
                }
            else:
                kind, rate = _OTHERS[name]
                record |= {
                    "income": round(rate * record["market_value"]),
                    "inadmissible": record["market_value"] * ("software" in name) or None,
                }
            records += [record | {"kind": kind}] * bool(share)
    for fund in UNIT_PRICES:
        value = (linked["price"] * linked["in_issue"])[linked["linked_fund"] == fund].sum()
        for kind, share in _LINKED_HOLDINGS[fund].items():
            about = {"asset": f"{fund} fund: {kind}", "kind": kind, "fund": NON_PROFIT, "linked_fund": fund}
            records.append(about | {"market_value": round(value * share, 2)})
    return pd.DataFrame(records)


def revenue(items: "pd.Series[float]", register: pd.DataFrame, linked_growth: float) -> dict[str, float]:
    """A long-term fund's accounts, but for its gains on non-linked assets, its transfer and its balances."""
    by_item = items.groupby("item").sum()

    def total(*names: str) -> float:
        return float(by_item.reindex(names).sum())

    linked = register["market_value"][register["linked_fund"].notna()].sum() / (1 + linked_growth)
    income = 0.96 * register["income"].fillna(register["nominal"] * register["coupon"]).sum()
    return {
        "premiums": total("regular premiums", "single premiums"),
        "reinsurance premiums": total("reinsurance premiums", "reinsurance risk premiums"),
        "linked income": round(0.025 * linked, 2),
        "investment income": round(income, 2),
        "linked gains": round((linked_growth - 0.025) * linked, 2),
        "claims": total(*_CLAIMS.values(), "annuities"),
        "reinsurance recoveries": total("reinsurance recoveries"),
        "expenses": total("initial commission", "renewal commission", "acquisition expenses", "maintenance expenses")
        - total("reinsurance renewal commission"),
        "tax": round(0.07 * income, 2),
    }


def net_revenue(accounts: dict[str, float]) -> float:
    outgo = ("reinsurance premiums", "claims", "expenses", "tax", "transfer to shareholders")
    return sum(-amount if account in outgo else amount for account, amount in accounts.items())
