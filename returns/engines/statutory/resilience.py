"""The yield that the assets permit, and the reserve needed to withstand a change in markets.

Each fund's reserves, other than units, are taken to be backed by a like share of each of its non-linked admissible
assets.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from returns.actuarial.assets import price_at
from returns.actuarial.floors import net_reserve
from returns.actuarial.policy_values import policy_value
from returns.engines.statutory.linked import backed_reserve
from returns.engines.statutory.reinvestment import (
    LEAST_UNDATED_YIELD,
    VARIABLE_YIELD,
    Outlook,
    asset_term,
    limited_rate,
)
from returns.engines.statutory.valuation import Figures, by_policy
from returns.model.accounts import AssetKind, Fund
from returns.model.basis import Basis
from returns.model.office import Block, Books, YearEnd
from returns.model.product import Product, class_basis
from returns.model.vocabulary import Category, Floats, PolicyType

_DUST = 0.005


def after_tax(product: Product, fund: Fund) -> float:
    """The share of the investment return that is kept."""
    return 1 - fund.tax_rate if product.category is Category.LIFE else 1.0


@dataclass(frozen=True)
class Backing:
    """A fund's classes, and the assets behind their reserves other than units."""

    fund: Fund
    year_end: YearEnd
    books: Books
    classes: pd.DataFrame
    assets: pd.DataFrame
    linked_assets: pd.DataFrame
    outlook: Outlook

    @property
    def has_liabilities(self) -> bool:
        """A fund of linked business may need no non-unit reserves until markets move."""
        return bool((self.classes["linked"] == "no").any()) or self.reserves > _DUST

    @property
    def reserves(self) -> float:
        return float(self.classes["backed"].sum())

    def kept(self, name: str) -> float:
        return after_tax(self.year_end.products[name], self.fund)

    @property
    def valuation_rate(self) -> float:
        """Grossed up for tax, and averaged by reserve."""
        gross = self.classes["interest"] / self.classes["class"].map(self.kept)
        return float(np.average(gross, weights=self.classes["backed"].clip(lower=0) + 1e-9))

    def yields(self, assets: pd.DataFrame, shock: float = 0.0) -> "pd.Series[float]":
        """As far as the rules let them count."""
        yields, consols = assets["yield"], self.books.consols_yield
        if not self.books.rules.consols_cap or consols is None:
            return yields
        return yields.mask(assets["kind"].isin(VARIABLE_YIELD), yields.clip(upper=max(consols + shock, 0)))

    def best_rate(self, name: str) -> float:
        """The most that a class could be allowed: on the best assets that are enough to cover its reserves."""
        reserves = max(float(self.classes["backed"][self.classes["class"] == name].sum()), _DUST)
        best = self.assets.iloc[np.argsort(-self.yields(self.assets).to_numpy(), kind="stable")]
        still_to_cover = reserves - (best["admissible"].cumsum() - best["admissible"])
        return self.permitted_rate(best.assign(admissible=still_to_cover.clip(0, best["admissible"])))

    def permitted_rate(self, assets: pd.DataFrame, shock: float = 0.0) -> float:
        return self.books.rules.yield_share * float(
            np.average(self.yields(assets, shock), weights=assets["admissible"])
        )

    def shocked(self, shock: float, assets: pd.DataFrame) -> pd.DataFrame:
        """Yields move, though not below nil, and equities and land fall with their income unchanged.

        Expected inflation stays as it is, for index-linked stock and for indexed benefits alike.
        """
        rules = self.books.rules
        kept = 1 - assets["kind"].map(
            {AssetKind.EQUITIES: rules.equity_fall, AssetKind.LAND: rules.property_fall}
        ).astype(float).fillna(0)
        stock = assets["years"].notna()
        moves = stock | assets["kind"].isin((AssetKind.DEPOSITS, AssetKind.LOANS))
        least = np.minimum(assets["yield"], np.where(np.isinf(assets["years"]), LEAST_UNDATED_YIELD, 0.0))
        yields = (assets["yield"] / kept).mask(moves, np.maximum(assets["yield"] + shock, least))
        before, after = (price_at(assets[stock], each[stock]) for each in (assets["yield"], yields))
        kept[stock] = after / before
        return assets.assign(admissible=assets["admissible"] * kept, **{"yield": yields})

    def share_invested_later(self, name: str) -> float:
        """For the class's policy that has most to invest, since one rate values them all."""
        by_premiums = self.outlook.most_by_premiums[name]
        return by_premiums + (1 - by_premiums) * self.outlook.outlasting(name, self._asset_term)

    @cached_property
    def _asset_term(self) -> float:
        return asset_term(self.assets)

    def revalued(self, permitted_rate: float, shock: float) -> float:
        """Every class's rate moves alike before tax, to the most that the shocked assets and the rules allow."""
        shift, gilts = permitted_rate - self.valuation_rate, self.books.gilt_yield
        limit = self.books.rules.reinvestment_limit(None if gilts is None else max(gilts + shock, 0.0))
        bases, limited = {}, {}
        for name, basis_name in self.classes[["class", "basis"]].values:
            basis, kept = self.year_end.bases[basis_name], self.kept(name)
            rate, most = basis.interest + shift * kept, limit * kept
            reinvesting = limited_rate(rate, most, self.outlook.outlasting(name, self._asset_term))
            bases[name] = _at_rate(basis, reinvesting, most, shock * kept)
            limited[name] = _at_rate(basis, min(rate, most), most, shock * kept)
        work = partial(_blended_reserve, bases, limited, self.outlook.by_premiums, self.year_end.products)
        reserves = by_policy(self._with_units_repriced(shock), ("net_reserve",), work, "Testing resilience", bases)
        return float(reserves["net_reserve"].sum())

    def _with_units_repriced(self, shock: float) -> YearEnd:
        """Units follow the assets of their linked fund. If it lists none, they fall as equities do."""
        portfolio, linked = self.year_end.portfolio, self.linked_assets
        if not (self.classes["linked"] == "yes").any():
            return self.year_end
        values = linked[["linked_fund", "admissible"]].assign(after=self.shocked(shock, linked)["admissible"])
        funds = values.groupby("linked_fund").sum()
        kept = portfolio.frame["linked_fund"].map((funds["after"] / funds["admissible"]).to_dict()).astype(float)
        kept = kept.fillna(1 - self.books.rules.equity_fall).mask(portfolio.frame["type"] == PolicyType.UNITISED, 1.0)
        repriced = {name: portfolio.frame[name] * kept for name in ("unit_value", "capital_value")}
        return replace(self.year_end, portfolio=replace(portfolio, frame=portfolio.frame.assign(**repriced)))


def _at_rate(basis: Basis, interest: float, limit: float, shock: float) -> Basis:
    """Any rate after vesting moves with the rate before it, within the limit. Any unit growth moves with yields."""
    interest = max(interest, min(basis.interest, 0.0))
    vested, growth = basis.vested_interest, basis.unit_growth
    if vested is not None:
        vested = max(min(vested + interest - basis.interest, limit), min(vested, 0.0))
    if growth is not None:
        growth = max(growth + shock, min(growth, 0.0))
    return replace(basis, interest=interest, vested_interest=vested, unit_growth=growth)


def backings(
    year_end: YearEnd,
    books: Books,
    funds: Mapping[str, Fund],
    classes: pd.DataFrame,
    assets: pd.DataFrame,
    outlook: Outlook,
) -> Iterator[Backing]:
    """`classes` has each class's `backed` reserve: after reinsurance, and without units."""
    assets = assets[assets["admissible"] > 0]
    linked = assets[assets["held_for"] == "linked"]
    for fund in funds.values():
        own = classes[classes["fund"] == fund.name]
        held = assets[(assets["fund"] == fund.name) & (assets["held_for"] == "non-linked")]
        if len(own) and len(held):
            yield Backing(fund, year_end, books, own, held, linked, outlook)


def resilience_test(backing: Backing) -> Iterator[dict[str, object]]:
    """For each scenario, the further assets needed now so that they would still cover the reserves after it."""
    rules = backing.books.rules
    falls = f"equities -{rules.equity_fall * 100:g}%"
    if rules.property_fall:
        falls += f", land -{rules.property_fall * 100:g}%"
    for shock in (rules.interest_shock, -rules.interest_shock):
        assets = backing.shocked(shock, backing.assets)
        kept = assets["admissible"].sum() / backing.assets["admissible"].sum()
        permitted = backing.permitted_rate(assets, shock)
        revalued = backing.revalued(permitted, shock)
        yield {
            "fund": backing.fund.name,
            "scenario": f"Yields {shock * 100:+g} points, {falls}",
            "reserves": backing.reserves,
            "assets_after": backing.reserves * kept,
            "permitted_rate": permitted,
            "reserves_after": revalued,
            "needed": max(revalued / kept - backing.reserves, 0.0),
        }


def class_reserves(year_end: YearEnd, bases: Mapping[str, Basis], task: str) -> "pd.Series[float]":
    """The named classes' reserves after reinsurance and without units, on the bases given."""
    work = partial(_net_reserve, bases, year_end.products)
    reserves = by_policy(year_end, ("net_reserve",), work, task, bases)["net_reserve"]
    return reserves.groupby(year_end.portfolio.frame["class"], observed=True).sum()


def _blended_reserve(
    bases: Mapping[str, Basis],
    limited: Mapping[str, Basis],
    by_premiums: Floats,
    products: Mapping[str, Product],
    block: Block,
) -> Figures:
    """The share of each policy that premiums bind is on the `limited` basis, and the rest on the other."""
    bound, reserves = by_premiums[block.positions], np.zeros(len(block.count))
    for on, share in ((bases, 1 - bound), (limited, bound)):
        if len(rows := np.flatnonzero(share)):
            some = replace(
                block, positions=block.positions[rows], policy=block.policy.take(rows), count=block.count[rows]
            )
            reserves[rows] += share[rows] * _net_reserve(on, products, some)["net_reserve"]
    return {"net_reserve": reserves}


def _net_reserve(bases: Mapping[str, Basis], products: Mapping[str, Product], block: Block) -> Figures:
    product = products[block.name]
    basis = class_basis(bases[block.name], product)
    if product.linked:
        return {"net_reserve": backed_reserve(block, product, basis)}
    value = policy_value(block.policy, basis)
    return {"net_reserve": net_reserve(block.policy, basis, value.value, value.expense_value)}
