"""The lines of paragraphs 100, 101, 106, 107 and 109 for one group's year. Liabilities are positive."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from returns.model.ifrs17.measured import Liability, Measured

BANDS = {
    "year 1": slice(0, 1),
    "year 2": slice(1, 2),
    "year 3": slice(2, 3),
    "year 4": slice(3, 4),
    "year 5": slice(4, 5),
    "years 6 to 10": slice(5, 10),
    "years 11 to 20": slice(10, 20),
    "later": slice(20, None),
}
COVERAGE_SERVICE = ("revenue", "incurred", "acquisition amortised", "losses", "past service")
COMPONENT_SERVICE = (
    "csm released", "risk released", "experience", "new contracts", "adjusting csm", "not adjusting csm", "past service"
)  # fmt: skip
FINANCE = ("finance", "finance in oci", "default")
CASH = ("premiums", "acquisition paid", "claims paid")


class ByCoverage(NamedTuple):
    """The columns of paragraph 100."""

    remaining: float = 0.0
    loss_component: float = 0.0
    incurred_claims: float = 0.0


class ByComponent(NamedTuple):
    """The columns of paragraph 101. The present value includes incurred claims."""

    pv: float = 0.0
    risk_adjustment: float = 0.0
    csm: float = 0.0


@dataclass(frozen=True)
class Disclosed:
    """Each reconciliation runs from its line "opening" to its line "closing"."""

    measured: Measured
    coverage: Mapping[str, ByCoverage]
    components: Mapping[str, ByComponent]
    revenue: Mapping[str, float]
    new_contracts: Mapping[str, float]
    csm_run_off: Mapping[str, float]


def disclose(year: Measured) -> Disclosed:
    run_off = {band: float(year.csm_run_off[years].sum()) for band, years in BANDS.items()}
    return Disclosed(year, by_coverage(year), by_component(year), revenue(year), new_contracts(year), run_off)


def by_coverage(year: Measured) -> dict[str, ByCoverage]:
    """Paragraphs 100, 103 and 105."""

    def balance(at: Liability) -> ByCoverage:
        return ByCoverage(at.fulfilment + at.csm - at.loss_component, at.loss_component, at.incurred_claims)

    service, finance, cash = year.service, year.finance, year.cash
    on_remaining = finance.in_profit - finance.default - finance.on_loss_component
    return {
        "opening": balance(year.opening),
        "revenue": ByCoverage(remaining=-year.revenue),
        "incurred": ByCoverage(loss_component=-service.loss_allocated, incurred_claims=service.incurred),
        "acquisition amortised": ByCoverage(remaining=service.acquisition_amortised),
        "losses": ByCoverage(loss_component=year.losses),
        "past service": ByCoverage(incurred_claims=service.past_service),
        "investment components": ByCoverage(-service.investment_component, 0.0, service.investment_component),
        "finance": ByCoverage(on_remaining, finance.on_loss_component),
        "finance in oci": ByCoverage(remaining=finance.in_oci),
        "default": ByCoverage(remaining=finance.default),
        "premiums": ByCoverage(remaining=cash.premiums),
        "acquisition paid": ByCoverage(remaining=-cash.acquisition),
        "claims paid": ByCoverage(incurred_claims=-cash.claims_and_expenses),
        "closing": balance(year.closing),
    }


def by_component(year: Measured) -> dict[str, ByComponent]:
    """Paragraphs 101, 104 and 105."""

    def balance(at: Liability) -> ByComponent:
        return ByComponent(at.pv + at.incurred_claims, at.risk_adjustment, at.csm)

    service, finance, cash, future = year.service, year.finance, year.cash, year.future
    bypassing = _not_adjusting_the_csm(year)
    return {
        "opening": balance(year.opening),
        "csm released": ByComponent(csm=-service.csm_released),
        "risk released": ByComponent(risk_adjustment=-service.risk_released),
        "experience": ByComponent(pv=service.incurred - service.expected - service.premium_experience),
        "new contracts": ByComponent(year.new.pv, year.new.risk_adjustment, year.new.csm),
        "adjusting csm": ByComponent(
            future.cash_flows - bypassing.pv, future.risk_adjustment - bypassing.risk_adjustment, future.csm
        ),
        "not adjusting csm": bypassing,
        "past service": ByComponent(pv=service.past_service),
        "finance": ByComponent(pv=finance.on_cash_flows - finance.in_oci - finance.default, csm=finance.on_csm),
        "finance in oci": ByComponent(pv=finance.in_oci),
        "default": ByComponent(pv=finance.default),
        "premiums": ByComponent(pv=cash.premiums),
        "acquisition paid": ByComponent(pv=-cash.acquisition),
        "claims paid": ByComponent(pv=-cash.claims_and_expenses),
        "closing": balance(year.closing),
    }


def _not_adjusting_the_csm(year: Measured) -> ByComponent:
    """A loss or its reversal is shared in proportion to the changes behind it. A treaty's recovery is of claims."""
    future = year.future
    change = future.cash_flows + future.risk_adjustment
    if year.group.held or not change:
        return ByComponent(pv=future.loss)
    return ByComponent(future.cash_flows * future.loss / change, future.risk_adjustment * future.loss / change)


def revenue(year: Measured) -> dict[str, float]:
    """Paragraph 106."""
    service = year.service
    return {
        "expected": service.expected - (service.loss_allocated - service.loss_allocated_to_risk),
        "risk released": service.risk_released - service.loss_allocated_to_risk,
        "csm released": service.csm_released,
        "other": service.premium_experience,
        "acquisition": service.acquisition_amortised,
    }


def new_contracts(year: Measured) -> dict[str, float]:
    """Paragraph 107."""
    new = year.new
    return {
        "outgo": new.outgo,
        "acquisition": new.acquisition,
        "premiums": -new.premiums,
        "risk adjustment": new.risk_adjustment,
        "csm": new.csm,
    }
