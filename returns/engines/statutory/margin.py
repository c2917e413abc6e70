"""The required minimum margin (SI 1994/1516 regulations 18 and 19), and the figures behind Form 60.

Each formula takes one policy, an array of them, or their projection.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from returns.engines.statutory.origins import group_rows
from returns.model.office import YearEnd, term_of
from returns.model.product import Product
from returns.model.rules import Rules
from returns.model.vocabulary import HAS_UNITS, PAYS_ON_DEATH, Amounts, Floats, PolicyType

TERM_ASSURANCES = (PolicyType.TERM, PolicyType.DECREASING_TERM)
Bands = NDArray[np.str_]


class Group(StrEnum):
    """Classes I and II, and class III. Each has its own credit for reinsurance."""

    NON_LINKED = "non-linked"
    LINKED = "linked"

    @classmethod
    def of(cls, product: Product) -> "Group":
        return cls.LINKED if product.is_linked else cls.NON_LINKED


def capital_at_risk(on_death: Amounts, reserve: Floats) -> Floats:
    return np.maximum(on_death - reserve, 0.0)


@dataclass(frozen=True)
class Exposure:
    """What the margin is charged on, before reinsurance and after."""

    reserve: Floats
    net_reserve: Floats
    at_risk: Floats
    net_at_risk: Floats

    @classmethod
    def of(
        cls, on_death: Amounts, reserve: Floats, net_reserve: Floats, reinsured: Amounts, risk_reinsured: Amounts
    ) -> "Exposure":
        """Capital at risk counts only for the contracts where it is above nil."""
        at_risk = capital_at_risk(on_death, reserve)
        if net_reserve is reserve and not np.any(reinsured + risk_reinsured):
            return cls(reserve, reserve, at_risk, at_risk)
        retained = capital_at_risk(on_death * (1 - reinsured) - risk_reinsured * at_risk, net_reserve)
        return cls(reserve, net_reserve, at_risk, np.where(at_risk > 0, retained, 0.0))


@dataclass(frozen=True)
class Ratios:
    """The share of each result that is left after credit for reinsurance."""

    reserves: Floats
    risk: Floats

    @classmethod
    def of(cls, totals: Exposure, rules: Rules) -> "Ratios":
        return cls(
            _ratio(totals.net_reserve, totals.reserve, rules.least_reserve_ratio),
            _ratio(totals.net_at_risk, totals.at_risk, rules.least_risk_ratio),
        )


def _ratio(net: Floats, gross: Floats, least: float) -> Floats:
    return np.asarray(np.maximum(np.divide(net, gross, out=np.ones(gross.shape), where=gross != 0), least))


def bears_investment_risk(product: Product) -> bool:
    return not product.is_linked or bool(product.linked and product.linked.investment_risk)


def has_charges_capped(product: Product) -> bool:
    return product.linked is not None and product.linked.charges_capped


def reserve_band(investment_risk: ArrayLike, charges_capped: ArrayLike, term: Amounts) -> Bands:
    """Without investment risk, reserves count only if charges are capped and the term is over five years."""
    return np.where(investment_risk, "full", np.where(np.logical_and(charges_capped, term > 5), "linked", "nil"))


def risk_band(term_assurance: ArrayLike, term: Amounts) -> Bands:
    """Short term assurances have lower rates, by their original term."""
    return np.where(term_assurance, np.select([term <= 3, term <= 5], ["3 years", "5 years"], "full"), "full")


def solvency_margin(
    product: Product, term: Amounts, reserve: Floats, at_risk: Floats, ratios: Ratios, rules: Rules
) -> Floats:
    """The first result and the second. With the ratios of their group, the policies' margins add up to Form 60's."""
    band = reserve_band(bears_investment_risk(product), has_charges_capped(product), term)
    of_reserves = np.select(
        [band == "full", band == "linked"], [rules.margin_of_reserves, rules.margin_of_linked_reserves], 0.0
    )
    band = risk_band(product.type in TERM_ASSURANCES, term)
    of_risk = np.select(
        [band == "3 years", band == "5 years"],
        [rules.margin_of_risk_to_3_years, rules.margin_of_risk_to_5_years],
        rules.margin_of_risk,
    )
    first = of_reserves * np.maximum(reserve, 0.0) * ratios.reserves
    second = of_risk * at_risk * ratios.risk
    return np.asarray(first + second)


def valued_exposure(policies: pd.DataFrame, valued: pd.DataFrame) -> Exposure:
    on_death = valued["benefit_amount"].where(policies["type"].isin(PAYS_ON_DEATH), valued.get("refund", 0.0))
    if "unit_value" in valued:
        linked = policies["type"].isin(HAS_UNITS)
        on_death = on_death.mask(linked, valued[["benefit_amount", "unit_value"]].max(axis=1))
    return Exposure.of(
        on_death.to_numpy(),
        valued["reserve"].to_numpy(),
        valued["net_reserve"].to_numpy(),
        policies["reinsured"].to_numpy(),
        term_of(policies, "risk_reinsured").to_numpy(),
    )


def margin_figures(year_end: YearEnd, valued: pd.DataFrame) -> pd.DataFrame:
    """One row for each class and band. Form 60 applies the rates and ratios in its own cells, to show its working."""
    policies, products = year_end.portfolio.frame, year_end.products
    classes, term = policies["class"], policies["term"].to_numpy()
    exposure = valued_exposure(policies, valued)
    figures = valued[["reserve", "reinsured_reserve"]].assign(
        at_risk=exposure.at_risk, net_at_risk=exposure.net_at_risk
    )
    investment_risk = classes.isin([name for name, each in products.items() if bears_investment_risk(each)])
    capped = classes.isin([name for name, each in products.items() if has_charges_capped(each)])
    keys = [
        classes,
        pd.Series(reserve_band(investment_risk, capped, term), policies.index, name="reserve_band"),
        pd.Series(risk_band(policies["type"].isin(TERM_ASSURANCES), term), policies.index, name="risk_band"),
    ]
    totals = figures.groupby(keys, observed=True).sum()
    totals["origin"] = group_rows(year_end.portfolio.source, keys).to_numpy()
    totals = totals.reset_index()
    names = totals["class"].astype(str)
    return totals.assign(label=names, group=[str(Group.of(products[name])) for name in names])
