"""A group of contracts, and what it carries from one year to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from returns.model.ifrs17.estimates import Curve, Estimate


class Model(StrEnum):
    GENERAL = "general"
    VARIABLE_FEE = "variable fee"


class Profitability(StrEnum):
    """At issue (paragraph 16)."""

    ONEROUS = "onerous"
    UNLIKELY = "unlikely to become onerous"
    OTHER = "other"


class Transition(StrEnum):
    """How the first CSM was found (paragraph 114). `NONE` includes the full retrospective approach."""

    NONE = "none"
    MODIFIED = "modified retrospective"
    FAIR_VALUE = "fair value"


@dataclass(frozen=True)
class Group:
    name: str
    portfolio: str
    cohort: str = ""
    profitability: Profitability | None = None
    model: Model = Model.GENERAL
    held: bool = False
    """Reinsurance held."""
    covers: Mapping[str, float] = field(default_factory=dict)
    """For a treaty: each underlying group's name, and the share of its claims that is recovered."""
    oci: bool = False
    """Whether part of the finance expense goes to other comprehensive income: paragraph 88(b), or 89(b)."""
    discounts_units: bool = False
    transition: Transition = Transition.NONE
    origin: str = ""
    """Where in the input it comes from, one place a line."""


@dataclass(frozen=True)
class Balances:
    """What cannot be worked out again from the estimate. Liabilities are positive."""

    locked: Curve
    csm: float = 0.0
    loss_component: float = 0.0
    """For a treaty, the loss-recovery component, which is negative."""
    acquisition: float = 0.0
    """Acquisition costs paid, less those amortised."""
    oci: float | None = None
    """Finance expense accumulated in OCI. None: under the general model, current less locked-in value; else nil."""
    incurred_claims: float = 0.0
    """Incurred and not yet paid, at face value."""
    accretion: Curve | None = None
    """The locked-in curve for interest on the CSM, where `locked` is for cash flows that depend on assets."""


@dataclass(frozen=True)
class Standing:
    """A group at a year's end: its balances, and the estimate and current curve of that date."""

    balances: Balances
    estimate: Estimate
    curve: Curve


@dataclass(frozen=True)
class Past:
    """What the modified retrospective approach needs to know of the time before transition (C12 to C17)."""

    premiums: float = 0.0
    outgo: float = 0.0
    """General model: all that was paid. Variable fee: the payments that did not vary with the underlying items."""
    discount: float = 0.0
    """General model: what discounting would have taken off the net outflows, at issue."""
    risk_released: float = 0.0
    underlying_items: float = 0.0
    """Variable fee: their fair value at transition."""
    charges: float = 0.0
    share_of_units: float = 0.0
    """The share of all coverage units that is past."""
    csm_released: float | None = None
    """In place of `share_of_units`."""


@dataclass(frozen=True)
class StatedGroup:
    """A group as the input gives it. It has `balances` if it was open before the first date, and none if it is new."""

    group: Group
    balances: Balances | None = None
    fair_value: float | None = None
    """From which, or from `past`, the opening CSM and loss component are still to be worked out."""
    past: Past | None = None
    recovery_unstated: bool = False
    """A treaty's loss-recovery component is still to be set at its share of the underlying loss components."""
    accretion: Curve | None = None
    """For a new group: see `Balances.accretion`."""
