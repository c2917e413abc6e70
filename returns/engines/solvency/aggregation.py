"""From the losses in each scenario to the charges by submodule and module, and the basic SCR.

Each square-root sum takes charges by name, and a charge that is not given is nil.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from returns.model.solvency.capital_rules import CapitalRules, Correlations
from returns.model.solvency.risks import DefaultRisk, LifeRisk, Loss, MarketRisk, Module, Risk, currency_risk

LAPSE, INTEREST, EQUITY, CURRENCY = "lapse", "interest", "equity", "currency"

SUBMODULES: Mapping[Module, tuple[str, ...]] = {
    Module.MARKET: (INTEREST, EQUITY, "property", "spread", "concentration", CURRENCY),
    Module.DEFAULT: (DefaultRisk.TYPE_1.value, DefaultRisk.TYPE_2.value),
    Module.LIFE: ("mortality", "longevity", "disability", "expense", "revision", LAPSE, "catastrophe"),
}
OTHER_EQUITIES = (MarketRisk.EQUITY_TYPE_2, MarketRisk.INFRASTRUCTURE_PROJECTS, MarketRisk.INFRASTRUCTURE_COMPANIES)
EQUITIES = (MarketRisk.EQUITY_TYPE_1, *OTHER_EQUITIES)
NIL = Loss()
_WHOLE_MODULES = (Module.HEALTH, Module.NON_LIFE)
_RISKS = (
    *(Risk(Module.MARKET, part.value) for part in MarketRisk),
    *(Risk(Module.DEFAULT, part.value) for part in DefaultRisk),
    *(Risk(Module.LIFE, part.value) for part in LifeRisk),
    *(Risk(module, "total") for module in _WHOLE_MODULES),
)
# Net losses that differ by less than this share of the gross differ only by rounding.
_TIE = 1e-9


@dataclass(frozen=True)
class Scenarios:
    """Those that bite. `currencies` has the part, as `currency_risk` names it, for each foreign currency."""

    lapse: LifeRisk
    interest: MarketRisk
    currencies: Mapping[str, str]


@dataclass(frozen=True)
class Charges:
    """Each is floored at nil. `intangibles` is the charge on them, and is within `basic`."""

    parts: Mapping[Risk, Loss]
    submodules: Mapping[Risk, Loss]
    modules: Mapping[Module, Loss]
    intangibles: float
    basic: Loss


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


def added(losses: Iterable[Mapping[Risk, Loss]]) -> dict[Risk, Loss]:
    """Risk by risk, so that one fund's gain offsets another's loss."""
    total: dict[Risk, Loss] = {}
    for each in losses:
        for risk, loss in each.items():
            if not (math.isfinite(loss.gross) and math.isfinite(loss.net)):
                raise ValueError(f"The loss on {risk.module} risk, {risk.part}, is not a number.")
            so_far = total.get(risk, NIL)
            total[risk] = Loss(so_far.gross + loss.gross, so_far.net + loss.net)
    return total


def worst_scenarios(losses: Mapping[Risk, Loss]) -> Scenarios:
    """`losses` are the whole insurer's."""
    lapses = (LifeRisk.MASS_LAPSE, LifeRisk.LAPSE_UP, LifeRisk.LAPSE_DOWN)
    shocks = (MarketRisk.INTEREST_DOWN, MarketRisk.INTEREST_UP)
    currencies = sorted({_currency_of(risk) for risk in losses if risk not in _RISKS})
    return Scenarios(
        lapse=LifeRisk(_worst(losses, Module.LIFE, lapses)),
        interest=MarketRisk(_worst(losses, Module.MARKET, shocks)),
        currencies={currency: _worst(losses, Module.MARKET, _moves(currency)) for currency in currencies},
    )


def aggregated(losses: Mapping[Risk, Loss], intangibles: float, scenarios: Scenarios, rules: CapitalRules) -> Charges:
    """`intangibles` is their value on the balance sheet."""
    moves = [Risk(Module.MARKET, move) for currency in scenarios.currencies for move in _moves(currency)]
    parts = {risk: _floored(losses.get(risk, NIL)) for risk in (*_RISKS, *moves)}
    submodules = _submodules(parts, scenarios, rules)
    modules = _modules(parts, submodules, scenarios, rules)
    on_intangibles = rules.intangibles * intangibles
    by_name = {module.value: loss for module, loss in modules.items()}
    basic = _on_both_runs(lambda run: basic_scr(run, on_intangibles, rules), by_name)
    return Charges(parts, submodules, modules, on_intangibles, basic)


def _submodules(parts: Mapping[Risk, Loss], scenarios: Scenarios, rules: CapitalRules) -> dict[Risk, Loss]:
    equities = _of(parts, Module.MARKET, EQUITIES)
    currencies = _of(parts, Module.MARKET, scenarios.currencies.values())
    found = {
        **parts,
        Risk(Module.LIFE, LAPSE): parts[Risk(Module.LIFE, scenarios.lapse)],
        Risk(Module.MARKET, INTEREST): parts[Risk(Module.MARKET, scenarios.interest)],
        Risk(Module.MARKET, EQUITY): _on_both_runs(lambda run: equity(run, rules), equities),
        Risk(Module.MARKET, CURRENCY): _on_both_runs(lambda run: math.fsum(run.values()), currencies),
    }
    return {Risk(module, name): found[Risk(module, name)] for module, names in SUBMODULES.items() for name in names}


def _modules(
    parts: Mapping[Risk, Loss], submodules: Mapping[Risk, Loss], scenarios: Scenarios, rules: CapitalRules
) -> dict[Module, Loss]:
    within = {module: _of(submodules, module, names) for module, names in SUBMODULES.items()}
    rises = scenarios.interest is MarketRisk.INTEREST_UP
    return {
        Module.MARKET: _on_both_runs(lambda run: market(run, rises, rules), within[Module.MARKET]),
        Module.DEFAULT: _on_both_runs(lambda run: default(run, rules), within[Module.DEFAULT]),
        Module.LIFE: _on_both_runs(lambda run: life(run, rules), within[Module.LIFE]),
        **{module: parts[Risk(module, "total")] for module in _WHOLE_MODULES},
    }


def _on_both_runs(combine: Callable[[Mapping[str, float]], float], losses: Mapping[str, Loss]) -> Loss:
    gross = combine({name: loss.gross for name, loss in losses.items()})
    net = combine({name: loss.net for name, loss in losses.items()})
    return Loss(gross, net)


def _worst(losses: Mapping[Risk, Loss], module: Module, candidates: Sequence[str]) -> str:
    """By the net charge, then the gross. Where all are gains, the least gain: a ring-fenced fund may still lose."""
    signed = _of(losses, module, candidates)
    charged = {name: _floored(loss) for name, loss in signed.items()}
    worst_net = max(loss.net for loss in charged.values())
    rounding = _TIE * max(loss.gross for loss in charged.values())
    tied = [name for name, loss in charged.items() if loss.net >= worst_net - rounding]
    return max(tied, key=lambda name: (charged[name].gross, signed[name].net))


def _of(losses: Mapping[Risk, Loss], module: Module, names: Iterable[str]) -> dict[str, Loss]:
    return {name: losses.get(Risk(module, name), NIL) for name in names}


def _floored(loss: Loss) -> Loss:
    return Loss(max(0.0, loss.gross), max(0.0, loss.net))


def _moves(currency: str) -> tuple[str, str]:
    return currency_risk(currency, rises=False), currency_risk(currency, rises=True)


def _currency_of(risk: Risk) -> str:
    for prefix in _moves(""):
        if risk.module == Module.MARKET and risk.part.startswith(prefix):
            return risk.part.removeprefix(prefix)
    raise ValueError(f"The {risk.module} module has no risk '{risk.part}'.")


def _pair(first: float, second: float, correlation: float) -> float:
    return _correlated({"first": first, "second": second}, {"first": {"second": correlation}})


def _correlated(charges: Mapping[str, float], correlations: Correlations) -> float:
    squares = sum(charge**2 for charge in charges.values())
    products = sum(
        correlation * charges.get(one, 0.0) * charges.get(other, 0.0)
        for one, row in correlations.items()
        for other, correlation in row.items()
    )
    # A power, so that the roll-forward can pass arrays of charges.
    total: float = (squares + 2 * products) ** 0.5
    return total


def _require_known(charges: Mapping[str, float], known: Collection[str]) -> None:
    # A misnamed charge would otherwise be taken as uncorrelated, or left out.
    for name in charges:
        if name not in known:
            raise ValueError(f"There is no risk '{name}' here. The risks are: {', '.join(known)}.")
