"""What the independent value says of the office: its cover, its matching, its risks and its worth."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from returns.engines.independent.assets import asset_cash_flows, asset_values, value_and_duration
from returns.engines.independent.cash_flows import TIMES, liability_cash_flows
from returns.engines.independent.schedule5 import per_unit
from returns.engines.independent.updater import Estimate, estimate
from returns.model.accounts import transfer_per_bonus
from returns.model.basis import Basis
from returns.model.published import OpinionSettings, Published

SHOCKS = {
    "Independent basis": (0.0, 1.0),
    "Interest 1 point lower": (-0.01, 1.0),
    "Interest 1 point higher": (0.01, 1.0),
    "Mortality 10% lighter": (0.0, 0.9),
    "Mortality 10% heavier": (0.0, 1.1),
}
"""The change in interest, and the multiple of mortality."""


def valued_assets(published: Published, change_in_interest: float = 0.0) -> pd.DataFrame:
    settings = published.settings
    interest = math.nan if settings.asset_interest is None else settings.asset_interest + change_in_interest
    return asset_values(published.assets, interest, settings.income_growth)


def solvency(assets: pd.DataFrame, accounts: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Free assets and cover for the published margin, in each year that has assets."""
    held = assets.groupby("year")[["market_value", "discounted_value"]].sum()
    accounts, totals = accounts.set_index("year").reindex(held.index), totals.set_index("year").reindex(held.index)
    views = {
        "published": ("market_value", "published_liability"),
        "independent": ("market_value", "net_liability"),
        "independent, income discounted": ("discounted_value", "net_liability"),
    }
    frames = [
        pd.DataFrame({"basis": name, "assets": held[asset], "liability": totals[liability]})
        .join(accounts["other_liabilities"].fillna(0.0))
        .join(accounts["required_margin"])
        for name, (asset, liability) in views.items()
    ]
    frame = pd.concat(frames).reset_index().sort_values("year", kind="stable", ignore_index=True)
    frame["free_assets"] = frame["assets"] - frame["liability"] - frame["other_liabilities"]
    return frame.assign(cover=frame["free_assets"] / frame["required_margin"].where(frame["required_margin"] > 0))


def matching(estimates: Sequence[Estimate], assets: pd.DataFrame, growth: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cash flows by year, and the value and duration of each stream. Each class is discounted at its own rate."""
    classes = [(liability_cash_flows(e, e.start.listing), e.basis.interest) for e in estimates if e.start.listing]
    flows = pd.concat([each for each, _ in classes]).groupby(level=0).sum()
    flows["net_outgo"] = flows["benefits"] + flows["expenses"] - flows["premiums"]
    outgo = [value_and_duration((f["benefits"] + f["expenses"]).to_numpy(), interest) for f, interest in classes]
    income = [value_and_duration(f["premiums"].to_numpy(), interest) for f, interest in classes]
    streams = {
        "Benefits and expenses": outgo,
        "Premiums": income,
        "Net liability": [*outgo, *((-value, duration) for value, duration in income)],
    }
    if len(assets):
        flows["assets"] = asset_cash_flows(assets, growth)
        flows["surplus"] = flows["assets"] - flows["net_outgo"]
        dated = assets.loc[~assets["at_market"], ["discounted_value", "duration"]]
        streams["Assets"] = [(value, duration) for value, duration in dated.values]
    records = []
    for name, parts in streams.items():
        total = sum(value for value, _ in parts)
        records.append((name, total, per_unit(sum(value * duration for value, duration in parts if value), total)))
    by_year = flows.set_axis(pd.Index(TIMES.astype(int), name="years_ahead")).reset_index()
    return by_year, pd.DataFrame(records, columns=["stream", "value", "duration"])


def sensitivities(published: Published, estimates: Sequence[Estimate], liability: float) -> pd.DataFrame:
    """The latest year on other bases. What is carried at the office's figure does not move."""
    records = []
    for name, (interest, mortality) in SHOCKS.items():
        shocked = [estimate(each.start, each.summary, _shocked(each.basis, interest, mortality)) for each in estimates]
        change = sum(new.net_liability - old.net_liability for new, old in zip(shocked, estimates, strict=True))
        assets = valued_assets(published, interest)
        held = assets.loc[assets["year"] == published.years[-1], "discounted_value"].sum(min_count=1)
        records.append((name, liability + change, change, held, held - liability - change))
    return pd.DataFrame(records, columns=["basis", "net_liability", "change", "assets", "excess_of_assets"])


def _shocked(basis: Basis, interest: float, multiple: float) -> Basis:
    return replace(
        basis,
        interest=basis.interest + interest,
        vested_interest=None if basis.vested_interest is None else basis.vested_interest + interest,
        mortality=basis.mortality.times(multiple),
        vested_mortality=basis.vested_mortality and basis.vested_mortality.times(multiple),
    )


def ratios(accounts: pd.DataFrame) -> pd.DataFrame:
    """The yield is Hardy's, 2I / (A + B - I), and so needs the fund at the start of the year."""
    figures = accounts.set_index("year").astype(float)
    positive = figures.where(figures > 0)
    opening_fund = figures["fund"].reindex(figures.index - 1).set_axis(figures.index)
    income = figures["investment_income"]
    mean_fund = (opening_fund + figures["fund"] - income) / 2
    expenses = figures["acquisition_expenses"] + figures["maintenance_expenses"]
    frame = {
        "expense_ratio": expenses / positive["premium_income"],
        "maintenance_ratio": figures["maintenance_expenses"] / positive["premium_income"],
        "acquisition_ratio": figures["acquisition_expenses"] / positive["new_premiums"],
        "new_business_ratio": figures["new_premiums"] / positive["premium_income"],
        "yield": income / mean_fund.where(mean_fund > 0),
    }
    return pd.DataFrame(frame).dropna(how="all").reset_index()


def unit_cover(units: pd.DataFrame) -> pd.DataFrame:
    spare = units["units_held"] - units["units_allocated"]
    return units.assign(spare_units=spare, spare_value=spare * units["unit_price"]).reset_index(drop=True)


def shareholders_interest(
    settings: OpinionSettings, share: float, free_assets: float, future_bonus_value: float, accounts: "pd.Series[float]"
) -> pd.DataFrame:
    """What the policyholders would pay to buy the shareholders out (Macdonald 3.2).

    Future bonus and free assets are both surplus still to be distributed, and the shareholders take their share of
    it. That is the transfers that go with the bonus, and the same share of what then remains. They bear all of any
    shortfall.
    """
    surplus = free_assets + future_bonus_value
    with_bonus = min(
        future_bonus_value * transfer_per_bonus(share) if share < 1 else math.inf, share * max(surplus, 0.0)
    )
    remainder = share * surplus - with_bonus if surplus >= 0 else surplus
    new_premiums = accounts["new_premiums"] if settings.new_business_years else 0.0
    parts = {
        "Transfers that go with future bonus": with_bonus,
        "Share of the surplus that then remains": remainder,
        "Net assets outside the long-term fund": accounts["shareholders_funds"],
        "Future new business": new_premiums * settings.new_business_margin * settings.new_business_years,
    }
    return pd.DataFrame({"part": list(parts), "value": list(parts.values())})
