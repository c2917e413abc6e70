"""The solvency capital requirement: loss absorption, operational risk and ring-fenced funds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from returns.engines.solvency import operational
from returns.engines.solvency.aggregation import Charges, Scenarios, added, aggregated, worst_scenarios
from returns.engines.solvency.operational import OperationalBase
from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.risks import REMAINING, Loss, Risk


@dataclass(frozen=True)
class Exposure:
    """What one fund is exposed to."""

    losses: Mapping[Risk, Loss]
    """A gain is negative. Default of types 1 and 2 are already charges."""
    discretionary: float = 0.0
    """The value of future discretionary benefits, which is the most that they can absorb."""
    operational: OperationalBase = field(default_factory=OperationalBase)
    intangibles: float = 0.0
    """Their value on the balance sheet."""
    tax_relief_available: float = 0.0
    """The net deferred tax liability, and any further asset that future profits would justify."""


@dataclass(frozen=True)
class Requirement(Charges):
    """That of funds which diversify freely. What is absorbed is never positive."""

    operational: float
    absorbed_by_provisions: float
    absorbed_by_tax: float

    @property
    def total(self) -> float:
        return self.basic.gross + self.operational + self.absorbed_by_provisions + self.absorbed_by_tax


@dataclass(frozen=True)
class Scr:
    """As on S.25.01, `total` is `whole.basic.gross`, `ring_fencing`, `operational`, the two absorbed and `add_on`."""

    whole: Requirement
    """The insurer as if nothing were ring-fenced."""
    notional: Mapping[str, Requirement]
    """Each ring-fenced fund's, and that of `REMAINING`. It is empty if nothing is ring-fenced."""
    scenarios: Scenarios
    add_on: float

    @property
    def ring_fencing(self) -> float:
        """The diversification lost: the notional basic SCRs, less the whole insurer's."""
        return sum(part.basic.gross for part in self._parts) - self.whole.basic.gross

    @property
    def operational(self) -> float:
        return self.whole.operational

    @property
    def absorbed_by_provisions(self) -> float:
        return sum(part.absorbed_by_provisions for part in self._parts)

    @property
    def absorbed_by_tax(self) -> float:
        return sum(part.absorbed_by_tax for part in self._parts)

    @property
    def total(self) -> float:
        return sum(part.total for part in self._parts) + self.add_on

    @property
    def _parts(self) -> Sequence[Requirement]:
        return list(self.notional.values()) or [self.whole]


def requirement(
    funds: Mapping[str, Exposure], ring_fenced: Collection[str], tax_rate: float, add_on: float, rules: CapitalRules
) -> Scr:
    """Operational risk is the whole insurer's, and the notional SCRs share it as `operational.shared` says."""
    everything = list(funds.values())
    scenarios = worst_scenarios(added(fund.losses for fund in everything))

    def completed(members: Sequence[Exposure], found: Charges, operational_risk: float) -> Requirement:
        by_provisions = _absorbed_by_own_provisions(members, found, scenarios, rules)
        available = sum(fund.tax_relief_available for fund in members)
        by_tax = absorbed_by_tax(found.basic.gross + operational_risk + by_provisions, tax_rate, available)
        return Requirement(
            **vars(found), operational=operational_risk, absorbed_by_provisions=by_provisions, absorbed_by_tax=by_tax
        )

    found = _charges(everything, scenarios, rules)
    whole = completed(everything, found, operational.charge(_operational_base(everything), found.basic.gross, rules))
    if not ring_fenced:
        return Scr(whole, {}, scenarios, add_on)
    parts = _fenced(funds, ring_fenced)
    bases = {name: _operational_base(members) for name, members in parts.items()}
    shares = operational.shared(bases, whole.basic.gross, rules)
    notional = {
        name: completed(members, _charges(members, scenarios, rules), shares[name]) for name, members in parts.items()
    }
    return Scr(whole, notional, scenarios, add_on)


def absorbed_by_provisions(basic: Loss, discretionary: float) -> float:
    return _deducted(basic.gross - basic.net, discretionary)


def absorbed_by_tax(loss: float, tax_rate: float, available: float) -> float:
    """`loss` is the basic SCR and operational risk, less what provisions absorb."""
    return _deducted(tax_rate * loss, available)


def _deducted(relief: float, limit: float) -> float:
    return min(0.0, -min(relief, limit))


def _absorbed_by_own_provisions(
    funds: Sequence[Exposure], found: Charges, scenarios: Scenarios, rules: CapitalRules
) -> float:
    """No fund's discretionary benefits absorb another's losses.

    The fall from the gross basic SCR to the net is shared among the funds, in proportion to the fall that each would
    bring if it alone responded. Each share is then limited to that fund's discretionary benefits.
    """
    responding = [fund for fund in funds if any(loss.net != loss.gross for loss in fund.losses.values())]
    if len(responding) == 1:
        return absorbed_by_provisions(found.basic, responding[0].discretionary)
    alone = [_fall_from(fund, funds, scenarios, rules) for fund in responding]
    if not any(alone):
        return 0.0
    scale = (found.basic.gross - found.basic.net) / sum(alone)
    return sum(_deducted(scale * fall, fund.discretionary) for fund, fall in zip(responding, alone, strict=True))


def _fall_from(responding: Exposure, funds: Sequence[Exposure], scenarios: Scenarios, rules: CapitalRules) -> float:
    gross = added(fund.losses for fund in funds)
    unrelieved = {risk: Loss(loss.gross, loss.gross) for risk, loss in gross.items()}
    relief = {risk: Loss(0.0, loss.net - loss.gross) for risk, loss in responding.losses.items()}
    basic = aggregated(added([unrelieved, relief]), 0.0, scenarios, rules).basic
    return max(0.0, basic.gross - basic.net)


def _fenced(funds: Mapping[str, Exposure], ring_fenced: Collection[str]) -> dict[str, list[Exposure]]:
    """A ring-fenced fund that is not among `funds` is exposed to nothing."""
    if REMAINING in ring_fenced:
        raise ValueError(f"A ring-fenced fund cannot be called '{REMAINING}'. Give it another name.")
    parts: dict[str, list[Exposure]] = {name: [] for name in (*sorted(ring_fenced), REMAINING)}
    for name, fund in funds.items():
        parts[name if name in ring_fenced else REMAINING].append(fund)
    return parts


def _charges(funds: Sequence[Exposure], scenarios: Scenarios, rules: CapitalRules) -> Charges:
    return aggregated(added(fund.losses for fund in funds), sum(fund.intangibles for fund in funds), scenarios, rules)


def _operational_base(funds: Sequence[Exposure]) -> OperationalBase:
    return sum((fund.operational for fund in funds), OperationalBase())
