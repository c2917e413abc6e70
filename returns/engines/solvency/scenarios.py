"""Risk-neutral scenarios: the generator, a change of curve, and what a fund earns after tax."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel

from returns.model.scale import Scale
from returns.model.solvency.scenarios import AssetMix, BonusRule, Generator, Paths
from returns.model.vocabulary import MONTHLY, YEARLY, Amounts, Floats
from returns.projection.economy import discount_factors

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def yearly_curve(rates: Floats) -> Scale:
    """Spot rates for whole years, as the interest of a projection in yearly steps."""
    return Scale("risk-free", np.repeat(rates, MONTHLY))


def forward_growth(rates: Floats, years: int) -> Floats:
    """What 1 grows to within each year, on the curve."""
    prices = discount_factors(yearly_curve(rates), years, YEARLY)
    return prices[:-1] / prices[1:]


@dataclass(frozen=True)
class _HullWhite:
    """The short rate is x and a drift that fits the curve, where dx = -a x dt + sigma dW."""

    a: float
    sigma: float

    def b(self, term: Amounts) -> Floats:
        """The fall in the log of a zero-coupon bond's price, for a rise of 1 in x."""
        return np.asarray(term * exprel(-self.a * term))

    def integral_of_b(self, start: float, power: int) -> float:
        """Over a year. Quadrature is exact to the last digit here, where the closed form fails for a small a."""
        return float(_WEIGHTS @ self.b(start + (_NODES + 1) / 2) ** power / 2)

    def variance(self, start: float) -> float:
        """Of a year's return over cash on a bond that then has `start` years to run."""
        return self.sigma**2 * self.integral_of_b(start, 2)

    def shocks(self, motion: Floats, apart: Floats) -> tuple[Floats, Floats]:
        """What a year adds to x and to its integral, from the year's change in W and an independent normal."""
        covariance = self.integral_of_b(0, 1)
        to_integral = self.sigma * (covariance * motion + np.sqrt(self.integral_of_b(0, 2) - covariance**2) * apart)
        return self.sigma * motion - self.a * to_integral, to_integral

    def log_cash_over_curve(self, to_rate: Floats, to_integral: Floats) -> Floats:
        """In each year. Half the variance is the drift that gives each deflator the curve's price as its mean."""
        x, excess = np.zeros(len(to_rate)), np.empty_like(to_rate)
        for year in range(to_rate.shape[1]):
            excess[:, year] = self.b(1.0) * x + to_integral[:, year] + self.variance(year) / 2
            x = np.exp(-self.a) * x + to_rate[:, year]
        return excess

    def bond_over_cash(self, duration: float, to_rate: Floats, to_integral: Floats) -> Floats:
        """On a zero-coupon bond bought afresh each year. One of under a year is a one-year bond mixed with cash."""
        left = max(duration - 1, 0.0)
        gain = np.expm1(-to_integral - self.b(left) * to_rate - self.variance(left) / 2)
        return np.asarray(1 + min(duration, 1.0) * gain)


def _normals(generator: Generator, years: int) -> Floats:
    """For interest, equities, property and one apart, by scenario and year. Every second scenario mirrors the last.

    They are drawn a year at a time, so that a longer horizon leaves the early years as they were.
    """
    drawn = np.random.default_rng(generator.seed).standard_normal((years, generator.scenarios // 2, 4))
    values, vectors = np.linalg.eigh(generator.correlations)
    root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
    drawn[..., :3] = np.einsum("ypi,ij->ypj", drawn[..., :3], root)
    normals = np.repeat(drawn.T, 2, axis=1)
    normals[:, 1::2] *= -1
    return normals


def generate(generator: Generator, rates: Floats, years: int, bond_duration: float = 0.0) -> Paths:
    """The rate and its integral are drawn from their joint law, so yearly steps bring no error."""
    interest, equities, land, apart = _normals(generator, years)
    model = _HullWhite(generator.mean_reversion, generator.interest_volatility)
    shocks = model.shocks(interest, apart)
    cash = forward_growth(rates, years) * np.exp(model.log_cash_over_curve(*shocks))

    def lognormal(volatility: float, normals: Floats) -> Floats:
        return np.asarray(cash * np.exp(volatility * normals - volatility**2 / 2))

    return Paths(
        deflators=1 / np.cumprod(cash, axis=1),
        cash=cash,
        equities=lognormal(generator.equity_volatility, equities),
        property=lognormal(generator.property_volatility, land),
        bonds=cash * model.bond_over_cash(bond_duration, *shocks),
    )


def to_horizon(paths: Paths, rates: Floats, years: int) -> Paths:
    """Cut to so many years, or carried on to them with every asset earning the forward rate."""
    later = np.tile(forward_growth(rates, years)[paths.cash.shape[1] :], (len(paths.cash), 1))
    growth = {
        name: np.hstack([each[:, :years], later])
        for name, each in vars(paths).items()
        if each is not None and name != "deflators"
    }
    deflators = np.hstack([paths.deflators[:, :years], paths.deflators[:, -1:] / np.cumprod(later, axis=1)])
    return Paths(deflators, **growth)


@dataclass(frozen=True, eq=False)
class FundPaths:
    """As in Paths, for a whole fund. `forward` is the growth in each year on the curve that the scenarios fit."""

    deflators: Floats
    cash: Floats
    growth: Floats
    forward: Floats

    @classmethod
    def of(cls, paths: Paths, mix: AssetMix, rates: Floats) -> "FundPaths":
        held = (mix.equities, paths.equities), (mix.property, paths.property), (mix.bonds, paths.bonds)
        growth = paths.cash + sum(share * (each - paths.cash) for share, each in held if each is not None)
        return cls(paths.deflators, paths.cash, growth, forward_growth(rates, paths.cash.shape[1]))

    def on_curve(self, rates: Floats) -> "FundPaths":
        """Every return moves with the year's forward rate. For Hull-White that is just to fit it to the new curve."""
        forward = forward_growth(rates, len(self.forward))
        rise = forward / self.forward
        return FundPaths(self.deflators / np.cumprod(rise), self.cash * rise, self.growth * rise, forward)


@dataclass(frozen=True, eq=False)
class NetPaths:
    """After tax, by scenario. `discount` has a column for the valuation date, and then one for each year's end."""

    growth: Floats
    discount: Floats
    bonus_rates: Floats | None = None

    def part(self, scenarios: slice, years: int) -> "NetPaths":
        rates = None if self.bonus_rates is None else self.bonus_rates[scenarios, :years]
        return NetPaths(self.growth[scenarios, :years], self.discount[scenarios, : years + 1], rates)


def _net(growth: Floats, tax_rate: float) -> Floats:
    """As in the deterministic run, each year's whole return is taxed, and a loss is relieved."""
    return growth - tax_rate * (growth - 1)


def after_tax(fund: FundPaths, tax_rate: float) -> NetPaths:
    """A deflator is raised by the tax on cash, as the deterministic run discounts at the rate after tax.

    Tax on a varying rate would alone change the value of a fixed payment, which is no cost of any guarantee. So each
    year's returns after tax are moved alike in every scenario, until a fixed payment bears the deterministic tax.
    """
    for_tax = np.cumprod(fund.cash / _net(fund.cash, tax_rate), axis=1)
    central = np.cumprod(fund.forward / _net(fund.forward, tax_rate))
    levelling = np.concatenate([[1.0], central / np.average(for_tax, axis=0, weights=fund.deflators)])
    discount = np.pad(fund.deflators * for_tax, ((0, 0), (1, 0)), constant_values=1.0) * levelling
    return NetPaths(_net(fund.growth, tax_rate) * levelling[:-1] / levelling[1:], discount)


def with_bonuses(net: NetPaths, fund: FundPaths, tax_rate: float, central_rate: float, rule: BonusRule) -> NetPaths:
    """A year's rate is set at its start, on returns after tax. Years before the valuation date had no excess."""
    if not rule.response:
        return net
    excess = _net(fund.growth, tax_rate) - _net(fund.forward, tax_rate)
    so_far = np.cumsum(np.pad(excess, ((0, 0), (rule.smoothing + 1, 0))), axis=1)
    recent = so_far[:, rule.smoothing : -1] - so_far[:, : -rule.smoothing - 1]
    return replace(net, bonus_rates=np.maximum(central_rate + rule.response * recent / rule.smoothing, 0.0))
