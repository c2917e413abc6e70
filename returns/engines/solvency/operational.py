"""Operational risk."""

from collections.abc import Mapping
from dataclasses import dataclass

from returns.model.solvency.capital_rules import CapitalRules


@dataclass(frozen=True)
class OperationalBase:
    """Earned premiums, this year and last, and the best estimate are before reinsurance and omit linked business."""

    premiums: float = 0.0
    prior_premiums: float = 0.0
    best_estimate: float = 0.0
    linked_expenses: float = 0.0

    def __add__(self, other: "OperationalBase") -> "OperationalBase":
        return OperationalBase(
            self.premiums + other.premiums,
            self.prior_premiums + other.prior_premiums,
            self.best_estimate + other.best_estimate,
            self.linked_expenses + other.linked_expenses,
        )


def on_premiums(base: OperationalBase, rules: CapitalRules) -> float:
    fast_growth = max(0.0, base.premiums - rules.operational_growth * base.prior_premiums)
    return rules.operational_premiums * (base.premiums + fast_growth)


def on_provisions(base: OperationalBase, rules: CapitalRules) -> float:
    return rules.operational_provisions * max(0.0, base.best_estimate)


def on_linked_expenses(base: OperationalBase, rules: CapitalRules) -> float:
    return rules.operational_linked_expenses * base.linked_expenses


def charge(base: OperationalBase, basic_scr: float, rules: CapitalRules) -> float:
    return _capped(base, basic_scr, rules) + on_linked_expenses(base, rules)


def shared(bases: Mapping[str, OperationalBase], basic_scr: float, rules: CapitalRules) -> dict[str, float]:
    """The whole insurer's charge, by part of the insurer. `basic_scr` is the whole insurer's.

    Each part bears the charge on its own linked expenses. The rest is shared in proportion to what each part's own
    premiums or provisions would cost before the cap.
    """
    whole = _capped(sum(bases.values(), OperationalBase()), basic_scr, rules)
    alone = {name: _uncapped(base, rules) for name, base in bases.items()}
    scale = whole / sum(alone.values()) if whole else 0.0
    return {name: scale * alone[name] + on_linked_expenses(base, rules) for name, base in bases.items()}


def _uncapped(base: OperationalBase, rules: CapitalRules) -> float:
    return max(on_premiums(base, rules), on_provisions(base, rules))


def _capped(base: OperationalBase, basic_scr: float, rules: CapitalRules) -> float:
    return min(rules.operational_cap * basic_scr, _uncapped(base, rules))
