"""What each holding loses in each market stress."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.actuarial.curves import discount
from returns.engines.solvency.concentration import concentration_falls
from returns.engines.solvency.holdings import stock_durations
from returns.engines.solvency.spread import spread_falls
from returns.model.accounts import PROPERTIES, SHARES, Treatment
from returns.model.solvency.curves import LONGEST_MATURITY, Curves
from returns.model.solvency.market_rules import MarketRules
from returns.model.solvency.risks import MarketRisk, currency_risk
from returns.model.solvency.terms import Terms
from returns.model.vocabulary import Floats

_HOLDINGS_AT_ONCE = 5000
_MOST_ROUNDS = 60


def market_falls(holdings: pd.DataFrame, curves: Curves, terms: Terms, rules: MarketRules) -> pd.DataFrame:
    """The fall in each holding's value, with a column for each risk. A gain is negative."""
    value, treatment, basic = holdings["solvency_value"], holdings["treatment"], curves.basic
    falls: dict[str, pd.Series[float]] = {}
    moved = _values_on(holdings, basic.rates, [basic.up, basic.down])
    for risk, after in zip((MarketRisk.INTEREST_UP, MarketRisk.INTEREST_DOWN), moved, strict=True):
        fall = value - after
        falls[risk] = fall.mask(holdings["duration_guessed"] & (fall < 0), 0.0)
    for risk, stresses in equity_stresses(terms.symmetric_adjustment, rules).items():
        falls[risk] = value * treatment.map(stresses).astype(float).fillna(0.0)
    falls[MarketRisk.PROPERTY] = value * treatment.isin(PROPERTIES) * rules.property
    falls[MarketRisk.SPREAD] = spread_falls(holdings, rules)
    falls[MarketRisk.CONCENTRATION] = concentration_falls(holdings, terms, rules)
    for code in sorted(set(holdings["currency"].unique()) - {terms.currency}):
        fall = value * (holdings["currency"] == code) * rules.currency
        falls[currency_risk(code, rises=True)], falls[currency_risk(code, rises=False)] = 0.0 - fall, fall
    return pd.DataFrame({str(risk): fall for risk, fall in falls.items()}, holdings.index)


def equity_stresses(symmetric_adjustment: float, rules: MarketRules) -> dict[MarketRisk, dict[Treatment, float]]:
    """The share of value lost, by the risk under which it counts."""
    type_2 = (Treatment.EQUITY_TYPE_2, Treatment.UNLISTED_EQUITY, Treatment.COLLECTIVE, Treatment.OTHER)
    project = rules.infrastructure_project + rules.infrastructure_project_adjustment * symmetric_adjustment
    company = rules.infrastructure_company + rules.infrastructure_company_adjustment * symmetric_adjustment
    return {
        MarketRisk.EQUITY_TYPE_1: {
            Treatment.EQUITY_TYPE_1: rules.equity_type_1 + symmetric_adjustment,
            Treatment.STRATEGIC_TYPE_1: rules.strategic_equity,
            Treatment.LONG_TERM_EQUITY: rules.long_term_equity,
        },
        MarketRisk.EQUITY_TYPE_2: {
            **dict.fromkeys(type_2, rules.equity_type_2 + symmetric_adjustment),
            Treatment.STRATEGIC_TYPE_2: rules.strategic_equity,
        },
        MarketRisk.INFRASTRUCTURE_PROJECTS: {Treatment.INFRASTRUCTURE_PROJECT: project},
        MarketRisk.INFRASTRUCTURE_COMPANIES: {Treatment.INFRASTRUCTURE_COMPANY: company},
    }


def revalued(
    holdings: pd.DataFrame, before: Curves, after: Curves, equity: float = 0, property: float = 0, spread: float = 0
) -> pd.DataFrame:
    """The holdings after a move in markets. An `equity` of -0.25 is a fall of a quarter; `spread` is a widening."""
    treatment = holdings["treatment"]
    widening = np.where(holdings["bears_spread"] | (treatment == Treatment.SECURITISATION), spread, 0.0)
    (value,) = _values_on(holdings, before.basic.rates, [after.basic.rates], widening)
    value *= (1 + equity * treatment.isin(SHARES) + property * treatment.isin(PROPERTIES)).to_numpy()
    moved = holdings.assign(solvency_value=value)
    moved["market_value"] = holdings["market_value"] + (value - holdings["solvency_value"])
    worked = moved["has_cash_flows"] & ~moved["duration_stated"]
    moved.loc[worked, "duration"] = stock_durations(moved[worked])
    scale = (moved["solvency_value"] / holdings["solvency_value"]).fillna(1.0)
    return moved.assign(loss_given_default=holdings["loss_given_default"] * scale)


@dataclass(frozen=True)
class _Payments:
    """Those of several holdings, end to end. `holding` is the position of the one that makes each."""

    holding: NDArray[np.intp]
    years: Floats
    amounts: Floats

    def discounted(self, spot: Floats, spreads: Floats) -> Floats:
        return np.asarray(self.amounts * (1 + spot + spreads[self.holding]) ** -self.years)

    def total(self, figures: Floats) -> Floats:
        return np.asarray(np.bincount(self.holding, figures), float)

    def spreads(self, spot: Floats, values: Floats) -> Floats:
        """The constant addition to the curve that gives each its value, by Newton's method on the value's log."""
        spreads, lowest = np.zeros(len(values)), -1 - spot.min()
        for _ in range(_MOST_ROUNDS):
            present = self.discounted(spot, spreads)
            worth = self.total(present)
            duration = self.total(present * self.years / (1 + spot + spreads[self.holding])) / worth
            step = np.log(worth / values) / duration
            spreads = np.maximum(spreads + step, (spreads + lowest) / 2)
            if np.abs(step).max() < 1e-10:
                return np.asarray(spreads)
        raise ArithmeticError("No spread over the curve gives a stock its market value.")


def _stock_payments(stock: pd.DataFrame) -> _Payments:
    """Half-yearly coupons counted back from redemption. Undated stock is sold at today's value where the curve ends."""
    value, nominal, coupon, years, inflation = (
        stock[name].to_numpy(float) for name in ("solvency_value", "nominal", "coupon", "years", "inflation")
    )
    redeemed, years = np.where(np.isfinite(years), nominal, value), np.minimum(years, LONGEST_MATURITY)
    counts = np.ceil(2 * years - 1e-9).astype(int)
    holding = np.repeat(np.arange(len(stock)), counts)
    before_last = np.arange(len(holding)) - (np.cumsum(counts) - counts)[holding]
    times = years[holding] - before_last / 2
    amounts = (nominal * coupon / 2)[holding] + (before_last == 0) * redeemed[holding]
    return _Payments(holding, times, amounts * (1 + inflation[holding]) ** times)


def _spot(rates: Floats, years: Floats) -> Floats:
    return np.asarray(discount(rates, years) ** (-1 / years) - 1)


def _values_on(
    holdings: pd.DataFrame, basic: Floats, curves: list[Floats], widening: Floats | None = None
) -> list[Floats]:
    """Each holding's value on each of the curves, if its spread over `basic` is kept but for the `widening`."""
    value, duration = holdings["solvency_value"].to_numpy(float), holdings["duration"].to_numpy(float)
    widening = np.zeros(len(value)) if widening is None else widening
    results = [value.copy() for _ in curves]
    has_flows = holdings["has_cash_flows"].to_numpy(bool)
    stock = np.flatnonzero(has_flows)
    for start in range(0, len(stock), _HOLDINGS_AT_ONCE):
        rows = stock[start : start + _HOLDINGS_AT_ONCE]
        payments = _stock_payments(holdings.iloc[rows])
        spreads = payments.spreads(_spot(basic, payments.years), value[rows]) + widening[rows]
        for result, rates in zip(results, curves, strict=True):
            result[rows] = payments.total(payments.discounted(_spot(rates, payments.years), spreads))
    # The rest are each one payment, at the time that gives their modified duration.
    rows = np.flatnonzero(~has_flows & (duration > 0))
    years = duration[rows] * (1 + _spot(basic, duration[rows]))
    for result, rates in zip(results, curves, strict=True):
        result[rows] *= ((1 + _spot(basic, years)) / (1 + _spot(rates, years) + widening[rows])) ** years
    return results
