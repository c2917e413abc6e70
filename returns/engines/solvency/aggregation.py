"""The standard formula's square-root sums. Each takes charges by name, and a charge that is not given is nil."""

import math
from collections.abc import Collection, Mapping

from returns.model.solvency.capital_rules import CapitalRules, Correlations
from returns.model.solvency.risks import DefaultRisk, MarketRisk, Module

LAPSE, INTEREST, EQUITY, CURRENCY = "lapse", "interest", "equity", "currency"

SUBMODULES: Mapping[Module, tuple[str, ...]] = {
    Module.MARKET: (INTEREST, EQUITY, "property", "spread", "concentration", CURRENCY),
    Module.DEFAULT: (DefaultRisk.TYPE_1.value, DefaultRisk.TYPE_2.value),
    Module.LIFE: ("mortality", "longevity", "disability", "expense", "revision", LAPSE, "catastrophe"),
}
OTHER_EQUITIES = (MarketRisk.EQUITY_TYPE_2, MarketRisk.INFRASTRUCTURE_PROJECTS, MarketRisk.INFRASTRUCTURE_COMPANIES)
EQUITIES = (MarketRisk.EQUITY_TYPE_1, *OTHER_EQUITIES)


def life(charges: Mapping[str, float], rules: CapitalRules) -> float:
    _require_known(charges, SUBMODULES[Module.LIFE])
    return _correlated(charges, rules.life_correlations)


def market(charges: Mapping[str, float], interest_rises: bool, rules: CapitalRules) -> float:
    """`interest_rises` says whether the charge for interest is that of the upward shock."""
    _require_known(charges, SUBMODULES[Module.MARKET])
    with_interest = rules.interest_up_correlations if interest_rises else rules.interest_down_correlations
    return _correlated(charges, {**rules.market_correlations, INTEREST: with_interest})


def equity(charges: Mapping[str, float], rules: CapitalRules) -> float:
    """Type 2 and infrastructure are added, and their sum is correlated with type 1."""
    _require_known(charges, EQUITIES)
    others = sum(charges.get(kind, 0.0) for kind in OTHER_EQUITIES)
    return _pair(charges.get(MarketRisk.EQUITY_TYPE_1, 0.0), others, rules.equity_correlation)


def default(charges: Mapping[str, float], rules: CapitalRules) -> float:
    _require_known(charges, SUBMODULES[Module.DEFAULT])
    return _pair(charges.get(DefaultRisk.TYPE_1, 0.0), charges.get(DefaultRisk.TYPE_2, 0.0), rules.default_correlation)


def diversification(modules: Mapping[str, float], rules: CapitalRules) -> float:
    """The modules' correlated total less their sum, so never positive."""
    return basic_scr(modules, 0.0, rules) - sum(modules.values())


def basic_scr(modules: Mapping[str, float], intangibles: float, rules: CapitalRules) -> float:
    """`intangibles` is the charge on them, which diversifies with nothing."""
    _require_known(modules, tuple(Module))
    return _correlated(modules, rules.module_correlations) + intangibles


def _pair(first: float, second: float, correlation: float) -> float:
    return _correlated({"first": first, "second": second}, {"first": {"second": correlation}})


def _correlated(charges: Mapping[str, float], correlations: Correlations) -> float:
    squares = sum(charge**2 for charge in charges.values())
    products = sum(
        correlation * charges.get(one, 0.0) * charges.get(other, 0.0)
        for one, row in correlations.items()
        for other, correlation in row.items()
    )
    return math.sqrt(squares + 2 * products)


def _require_known(charges: Mapping[str, float], known: Collection[str]) -> None:
    # A misnamed charge would otherwise be taken as uncorrelated, or left out.
    for name in charges:
        if name not in known:
            raise ValueError(f"There is no risk '{name}' here. The risks are: {', '.join(known)}.")
