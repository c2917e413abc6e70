"""A comparison of two figures that were reached by separate routes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from returns import currency


class CheckKind(StrEnum):
    """What a failure would point to."""

    DATA = "data"
    LIMIT = "limit"
    ARITHMETIC = "arithmetic"


@dataclass(frozen=True)
class Check:
    """`first` must equal `second` or, if `at_most`, not exceed it. `unit` is the currency, "%" or blank."""

    name: str
    description: str
    first_label: str
    first: float
    second_label: str
    second: float
    tolerance: float = 0.0
    at_most: bool = False
    unit: str = field(default_factory=currency.symbol)
    kind: CheckKind = CheckKind.DATA
    by_construction: bool = False
    """Both figures come from one working, so no input and no wrong method could part them. It is not counted."""

    @property
    def is_of_money(self) -> bool:
        return self.unit not in ("", "%")

    @property
    def counts(self) -> bool:
        return not (self.by_construction and self.passed)

    @property
    def passed(self) -> bool:
        excess = self.first - self.second
        return bool((excess if self.at_most else abs(excess)) <= self.tolerance)


def condensed(checks: Sequence[Check], name: str, description: str, most: int = 10) -> list[Check]:
    """Many like checks as one on their totals if all pass; otherwise the first few that fail."""
    if failed := [check for check in checks if not check.passed]:
        if len(failed) > most:
            failed[most - 1] = replace(
                failed[most - 1], description=f"{failed[most - 1].description} (and {len(failed) - most} more fail)"
            )
        return failed[:most]
    if not checks:
        return []
    first, second, tolerance = (
        sum(getattr(check, side) for check in checks) for side in ("first", "second", "tolerance")
    )
    return [replace(checks[0], name=name, description=description, first=first, second=second, tolerance=tolerance)]
