"""Every movement of a group's year.

Liabilities, expenses, revenue and profit are positive. A treaty's revenue is minus the premiums allocated, and its
service expenses are minus the amounts recovered.
"""

from dataclasses import dataclass

from returns.model.ifrs17.groups import Group, Standing
from returns.model.vocabulary import Floats


@dataclass(frozen=True)
class Liability:
    pv: float = 0.0
    """Of outflows less inflows for remaining coverage, with the time value of guarantees."""
    risk_adjustment: float = 0.0
    csm: float = 0.0
    loss_component: float = 0.0
    """Part of the three above, and not an addition to them."""
    incurred_claims: float = 0.0

    @property
    def fulfilment(self) -> float:
        return self.pv + self.risk_adjustment

    @property
    def total(self) -> float:
        return self.fulfilment + self.csm + self.incurred_claims


@dataclass(frozen=True)
class Recognition:
    """The year's new contracts, each valued when it was recognised (paragraph 107)."""

    outgo: float = 0.0
    """The present value of claims and expenses, with the time value of guarantees."""
    acquisition: float = 0.0
    premiums: float = 0.0
    risk_adjustment: float = 0.0
    csm: float = 0.0
    loss: float = 0.0
    """Negative for a treaty's recovery, or where profitable contracts join a group that has a loss component."""
    time: float | None = None
    """Of the earliest."""

    @property
    def pv(self) -> float:
        return self.outgo + self.acquisition - self.premiums


@dataclass(frozen=True)
class Finance:
    """Insurance finance expense, in profit and other comprehensive income together."""

    unwinding: float = 0.0
    rates: float = 0.0
    assumptions: float = 0.0
    """Other financial changes, and the change in the time value of guarantees."""
    locked_in_gap: float = 0.0
    """The changes for future service at current rates, less the same at locked-in rates."""
    default: float = 0.0
    """The change in the allowance for a reinsurer's default."""
    underlying_items: float = 0.0
    """Under the variable fee approach, their return, which stands in for all of the above."""
    on_csm: float = 0.0
    on_loss_component: float = 0.0
    """Part of `on_cash_flows`."""
    in_oci: float = 0.0
    """Part of `total`."""

    @property
    def on_cash_flows(self) -> float:
        changes = self.rates + self.assumptions + self.locked_in_gap + self.default
        return self.unwinding + changes + self.underlying_items

    @property
    def total(self) -> float:
        return self.on_cash_flows + self.on_csm

    @property
    def in_profit(self) -> float:
        return self.total - self.in_oci


@dataclass(frozen=True)
class FutureService:
    """Changes in the liability. `cash_flows + risk_adjustment + csm` is the `loss`, or its reversal if negative."""

    cash_flows: float = 0.0
    risk_adjustment: float = 0.0
    csm: float = 0.0
    loss: float = 0.0


@dataclass(frozen=True)
class Service:
    """The year's cover. Claims and expenses are without investment components."""

    expected: float = 0.0
    incurred: float = 0.0
    risk_released: float = 0.0
    csm_released: float = 0.0
    loss_allocated: float = 0.0
    loss_allocated_to_risk: float = 0.0
    """The part of `loss_allocated` that is set against the risk released."""
    acquisition_amortised: float = 0.0
    premium_experience: float = 0.0
    past_service: float = 0.0
    investment_component: float = 0.0


@dataclass(frozen=True)
class Cash:
    premiums: float = 0.0
    acquisition: float = 0.0
    claims_and_expenses: float = 0.0

    @property
    def net(self) -> float:
        """Received."""
        return self.premiums - self.acquisition - self.claims_and_expenses


@dataclass(frozen=True, eq=False)
class Measured:
    group: Group
    year: int
    opening: Liability
    new: Recognition
    finance: Finance
    future: FutureService
    service: Service
    cash: Cash
    closing: Liability
    carried: Standing
    """What the next year starts from."""
    csm_run_off: Floats
    """The closing CSM by the later year in which it will be released, without interest."""
    investment_income: float = 0.0
    """The return on the group's assets that is in profit."""
    other_expenses: float = 0.0
    origin: str = ""
    is_first: bool = False
    """Whether the group was recognised in this year."""

    @property
    def revenue(self) -> float:
        s = self.service
        released = s.expected + s.risk_released - s.loss_allocated + s.csm_released
        return released + s.acquisition_amortised + s.premium_experience

    @property
    def losses(self) -> float:
        """On new contracts and from changes in estimates, less reversals."""
        return self.new.loss + self.future.loss

    @property
    def service_expenses(self) -> float:
        s = self.service
        return s.incurred + s.acquisition_amortised + self.losses - s.loss_allocated + s.past_service

    @property
    def service_result(self) -> float:
        return self.revenue - self.service_expenses

    @property
    def profit(self) -> float:
        """Before tax."""
        return self.service_result + self.investment_income - self.finance.in_profit - self.other_expenses
