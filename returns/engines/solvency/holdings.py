"""The asset register as the standard formula sees it. What a holding lacks is filled prudently, with a warning."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
import pandas as pd

from returns.actuarial.assets import NEAR_CASH, redemption_yield, stock_price
from returns.model.accounts import (
    COUNTERPARTY_RISKS,
    DIVERSIFIED,
    GOVERNMENT_BONDS,
    INTEREST_BEARING,
    PROPERTIES,
    STOCK,
    AssetKind,
    Treatment,
)
from returns.model.solvency.curves import LONGEST_MATURITY
from returns.model.solvency.market_rules import MarketRules
from returns.model.vocabulary import Floats

OUTSIDE_CONCENTRATION = (*COUNTERPARTY_RISKS, Treatment.INTANGIBLE, Treatment.NIL)
"""These count neither as exposures nor among the assets that set the thresholds."""
UNNAMED = "No issuer given"

_BY_KIND: dict[str, Treatment] = {
    AssetKind.GOVERNMENT: Treatment.OTHER_GOVERNMENT,
    AssetKind.OTHER_FIXED: Treatment.CORPORATE_BOND,
    AssetKind.INDEX_LINKED: Treatment.CORPORATE_BOND,
    AssetKind.EQUITIES: Treatment.EQUITY_TYPE_2,
    AssetKind.LAND: Treatment.PROPERTY,
    AssetKind.LOANS: Treatment.LOAN,
    AssetKind.DEPOSITS: Treatment.CASH,
    AssetKind.OTHER: Treatment.OTHER,
}
_CREDIT = (
    Treatment.OTHER_GOVERNMENT, Treatment.GOVERNMENT_ABROAD, Treatment.CORPORATE_BOND, Treatment.COVERED_BOND,
    Treatment.LOAN, Treatment.TERM_DEPOSIT,
)  # fmt: skip
_OPTIONAL = {
    "linked_fund": "str", "solvency_class": "str", "rating": "str", "issuer": "str", "currency": "str",
    "duration": "float64", "collateral": "float64", "nominal": "float64", "coupon": "float64",
    "redemption_date": "datetime64[s]",
}  # fmt: skip
_LONG_DURATION, _LONG_DEPOSIT = 20.0, 5.0
"""This project's prudent guesses, where there is nothing to work a duration from."""
_CREDIBLE_PRICES = 0.02, 5.0
_ROUNDING = 1e-4
_CELLS_NAMED = 3


def holdings(
    register: pd.DataFrame,
    date: dt.date,
    currency: str,
    price_inflation: float | None,
    rules: MarketRules,
    units: Mapping[str, float] | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The register with `solvency_value`, `treatment`, `step` (missing if unrated) and modified `duration`.

    It also gains `name` (the issuer, in one spelling), `years` to redemption, `inflation`, `loss_given_default` for
    what the default module covers, and the flags `has_cash_flows`, `duration_stated`, `duration_guessed` and
    `bears_spread`. Blank currencies are filled in. `units` is what policies hold in each linked fund: the rest of the
    fund is the office's `own_share`, as is all of any other holding.
    """
    absent = [name for name in _OPTIONAL if name not in register]
    given = register.assign(**dict.fromkeys(absent)).astype(_OPTIONAL)
    held = given.assign(currency=given["currency"].fillna(currency))
    held["step"] = given["rating"].map(rules.steps()).astype("Int64")
    held["treatment"] = _treatments(held, rules)
    held["solvency_value"] = held["market_value"].where(held["treatment"] != Treatment.NIL, 0.0).astype(float)
    held["name"] = _names(held)
    held["own_share"] = _own_shares(held, units)
    held["inflation"] = np.where(held["kind"] == AssetKind.INDEX_LINKED, price_inflation or 0.0, 0.0)
    held = _with_durations(held, date)
    free_steps = [step for step, bands in enumerate(rules.government_spread) if not np.any(bands)]
    free = (held["treatment"] == Treatment.OTHER_GOVERNMENT) & held["step"].isin(free_steps).astype(bool)
    held["bears_spread"] = held["treatment"].isin(_CREDIT) & ~free
    held["loss_given_default"] = _loss_given_default(held, rules)
    return held, _warnings(given, held, currency, rules)


def default_exposures(holdings: pd.DataFrame) -> pd.DataFrame:
    """One row for each holding that the default module covers. A mortgage's exposure is after its collateral.

    Policyholders bear the default of what backs their units.
    """
    own = holdings[holdings["treatment"].isin(COUNTERPARTY_RISKS) & (holdings["own_share"] > 0)]
    kinds = own["treatment"].map({Treatment.CASH: "cash", Treatment.OVERDUE: "overdue"}).fillna("receivable")
    names = own["name"].where((kinds == "cash") | own["issuer"].notna(), own["asset"])
    exposures = own.assign(name=names, kind=kinds, exposure=own["loss_given_default"] * own["own_share"])
    return exposures[["name", "fund", "linked_fund", "kind", "exposure", "step"]]


def is_single_name(holdings: pd.DataFrame) -> "pd.Series[bool]":
    """Whether a holding may be, or be part of, a concentration."""
    outside = holdings["treatment"].isin([*OUTSIDE_CONCENTRATION, Treatment.EXEMPT_GOVERNMENT])
    return ~outside & (holdings["own_share"] > 0) & (_plain(holdings["name"]) != DIVERSIFIED)


def stock_durations(stock: pd.DataFrame) -> Floats:
    """The fall in value for a rise in the redemption yield, for holdings that have cash flows."""
    coupon, years, inflation = (stock[name].to_numpy(float) for name in ("coupon", "years", "inflation"))
    price = (stock["solvency_value"] / stock["nominal"]).to_numpy(float)
    real, step = redemption_yield(price, coupon, years), 1e-5
    slope = (stock_price(coupon, years, real - step) - stock_price(coupon, years, real + step)) / (2 * step)
    return np.asarray(slope / price / (1 + inflation))


def _plain(names: "pd.Series[str]") -> "pd.Series[str]":
    """Case, spacing and punctuation must not split an issuer in two."""
    return names.map({name: "".join(filter(str.isalnum, name.casefold())) for name in names.dropna().unique()})


def _treatments(held: pd.DataFrame, rules: MarketRules) -> "pd.Series[str]":
    kind, issuer = held["kind"], _plain(held["issuer"])
    governments = kind.eq(AssetKind.GOVERNMENT) | held["solvency_class"].isin(GOVERNMENT_BONDS)
    of_a_government = issuer.isin(set(issuer[governments].dropna()) - {DIVERSIFIED})
    kind = kind.mask((kind == AssetKind.INDEX_LINKED) & of_a_government, AssetKind.GOVERNMENT)
    usual = kind.map(_BY_KIND).astype("str")
    usual[(kind == AssetKind.GOVERNMENT) & held["currency"].isin(rules.exempt_currencies)] = Treatment.EXEMPT_GOVERNMENT
    usual[(kind == AssetKind.DEPOSITS) & (held["duration"] > 0)] = Treatment.TERM_DEPOSIT
    return held["solvency_class"].fillna(usual)


def _own_shares(held: pd.DataFrame, units: Mapping[str, float] | None) -> "pd.Series[float]":
    funds = held["linked_fund"]
    assets = held.groupby(funds)["solvency_value"].transform("sum")
    beyond_units = 1 - (assets if units is None else funds.map(dict(units)).astype(float).fillna(0.0)) / assets
    return beyond_units.where(beyond_units > _ROUNDING, 0.0).where(funds.notna(), 1.0)


def _names(held: pd.DataFrame) -> "pd.Series[str]":
    names = held["issuer"].fillna(held["asset"].where(held["treatment"].isin(PROPERTIES), UNNAMED))
    return names.groupby(_plain(names)).transform("first")


def _with_durations(held: pd.DataFrame, date: dt.date) -> pd.DataFrame:
    bearing = held["treatment"].isin(INTEREST_BEARING)
    years = ((held["redemption_date"] - pd.Timestamp(date)).dt.days / 365.25).clip(lower=0)
    years = years.where(years <= LONGEST_MATURITY, np.inf)
    priced = (held["solvency_value"] / held["nominal"]).between(*_CREDIBLE_PRICES)
    paying = held["coupon"].notna() & (np.isfinite(years) | (held["coupon"] > 0))
    flows = bearing & held["kind"].isin(STOCK) & priced & paying & (years >= NEAR_CASH)
    held = held.assign(years=years, has_cash_flows=flows, duration_stated=held["duration"].notna())
    worked = years.where(np.isfinite(years))
    worked[flows] = stock_durations(held[flows])
    guessed = bearing & ~held["duration_stated"] & ~flows & (years >= NEAR_CASH)
    guess = pd.Series(np.where(held["treatment"] == Treatment.TERM_DEPOSIT, _LONG_DEPOSIT, _LONG_DURATION), held.index)
    duration = held["duration"].fillna(worked).fillna(guess).where(bearing, 0.0)
    return held.assign(duration=duration, duration_guessed=guessed)


def _loss_given_default(held: pd.DataFrame, rules: MarketRules) -> "pd.Series[float]":
    value = held["solvency_value"]
    unsecured = value - rules.mortgage_collateral * held["collateral"].fillna(0.0)
    loss = value.mask(held["treatment"] == Treatment.MORTGAGE, unsecured.clip(lower=rules.mortgage_floor * value))
    return loss.where(held["treatment"].isin(COUNTERPARTY_RISKS), 0.0)


def _warnings(given: pd.DataFrame, held: pd.DataFrame, currency: str, rules: MarketRules) -> list[str]:
    kind, treatment, unclassed = held["kind"], held["treatment"], given["solvency_class"].isna()
    cash, single = treatment == Treatment.CASH, is_single_name(held) & ~treatment.isin(PROPERTIES)
    exempt = treatment == Treatment.EXEMPT_GOVERNMENT
    known = _plain(held["issuer"]).isin(_plain(pd.Series(rules.exempt_issuers)))
    gaps = (
        (unclassed & (kind == AssetKind.EQUITIES),
         "equities with no solvency_class were taken as type 2. If they are listed in the EEA or the OECD, give "
         f'"{Treatment.EQUITY_TYPE_1}".'),
        (unclassed & (kind == AssetKind.OTHER),
         "other assets with no solvency_class were stressed as type 2 equities. Give each its class."),
        (unclassed & cash,
         "deposits with no solvency_class or duration were taken as cash at bank. Give each its class."),
        (unclassed & (kind == AssetKind.INDEX_LINKED) & (treatment == Treatment.CORPORATE_BOND),
         "index-linked stock with no solvency_class was taken as a corporate bond. Give each its class."),
        (unclassed & exempt & ~known,
         "government stock was taken as exempt from the spread and concentration charges, because of its currency. "
         "That is wrong if another government issued it. Give its solvency_class."),
        (unclassed & (treatment == Treatment.OTHER_GOVERNMENT),
         "government stock with no solvency_class was taken to be in its issuer's own currency. Give its class."),
        (exempt & ~held["currency"].isin(rules.exempt_currencies),
         "stock was taken as exempt, as stated, though it is not in an exempt government's currency. That is right "
         "only for a development bank or the like."),
        (given["rating"].isna() & (treatment.isin(_CREDIT) | cash | single),
         "holdings with no rating were taken as unrated. Give the rating, or NR."),
        (given["issuer"].isna() & (cash | single),
         f'holdings with no issuer were all taken to be one name. Give the issuer, or "{DIVERSIFIED}" for a row of '
         "many small holdings."),
        (given["currency"].isna(), f"holdings with no currency were taken to be in {currency}, the office's own."),
        (held["duration_guessed"],
         "holdings with no duration, or sound terms to work one from, were taken to have their term to redemption or "
         f"else {_LONG_DURATION:g} years ({_LONG_DEPOSIT:g} for a deposit), and to gain nothing if interest falls. "
         "Give the duration, or the nominal and coupon."),
        (treatment.isin(INTEREST_BEARING) & (held["currency"] != currency),
         f"foreign stock, loans and deposits were stressed for interest on the {currency} curve, not their own."),
    )  # fmt: skip
    found = ((held[lacking & (held["solvency_value"] > 0)], message) for lacking, message in gaps)
    return [f"{_cells(rows['origin'])}: {message}" for rows, message in found if len(rows)]


def _cells(origins: "pd.Series[str]") -> str:
    first, *others = origins.iloc[:_CELLS_NAMED]
    named = ", ".join([first, *(origin.rpartition(" ")[2] for origin in others)])
    return f"{named} and {len(origins) - _CELLS_NAMED:,} more" if len(origins) > _CELLS_NAMED else named
