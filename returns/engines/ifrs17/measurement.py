"""A group's year, in order: new contracts, interest, changes for future service, and last the release."""

from collections.abc import Sequence
from dataclasses import replace

from returns.engines.ifrs17 import coverage, loss_component
from returns.engines.ifrs17.changes import SERVICE, Outlook
from returns.engines.ifrs17.models import general_model, variable_fee
from returns.engines.ifrs17.recognition import Split, absorb, fulfilment, interest_on_csm, recognise
from returns.engines.ifrs17.reinsurance import Recovery
from returns.engines.ifrs17.values import accumulated_oci, current_less_locked, liability, signed
from returns.model.ifrs17.estimates import CashFlows, Estimate, combined, first
from returns.model.ifrs17.groups import Balances, Group, Model, Standing
from returns.model.ifrs17.measured import Cash, FutureService, Measured, Service
from returns.model.ifrs17.years import Actual, GroupYear, History, NewContracts


def measure(histories: Sequence[History]) -> list[Measured]:
    """Every year of every group: contracts issued, and then the treaties that cover them."""
    measured: dict[tuple[str, int], Measured] = {}
    for history in sorted(histories, key=lambda each: each.group.held):
        group, standing = history.group, history.opening
        for year in history.years:
            underlying = [measured[name, year.year] for name in group.covers if (name, year.year) in measured]
            measured[group.name, year.year] = result = measure_year(group, standing, year, underlying)
            standing = result.carried
    return list(measured.values())


def measure_year(
    group: Group, opening: Standing | None, year: GroupYear, underlying: Sequence[Measured] = ()
) -> Measured:
    """`opening` is None for a new group. A treaty needs the same year of the groups that it covers."""
    is_first = opening is None
    began = min(new.estimate.as_at for new in year.new) if is_first else year.year - 1.0
    opening = opening or _empty(year)
    before, outlook = opening.balances, _outlook(group, opening, year)
    contracts, recovery = outlook.starts[1:], Recovery(group, underlying)
    expected, actual = _as_expected(outlook.financial.during(year.year)), _actual(group, year, outlook)
    is_general, accretion = group.model is Model.GENERAL, before.accretion or before.locked

    # New contracts (38, 47, 65).
    strain = sum(map(fulfilment, contracts))
    if group.held:
        recovered = recovery.on_new_contracts(began, before.loss_component)
        new = Split(csm=recovered - strain, loss=recovered)
    else:
        new = absorb(strain, before.csm, before.loss_component)
    csm, loss = before.csm + new.csm, before.loss_component + new.loss

    # Interest, and the loss component's share of the year (44(b), 50(a)).
    interest = interest_on_csm(before.csm, new.csm, contracts, accretion, year.year) if is_general else 0.0
    if not group.held:
        # Onerous contracts that use up the margin take its interest with them.
        interest = max(interest, -csm) if csm else 0.0
    run_off = recovery.run_off(loss) if group.held else loss_component.run_off(outlook, loss, bears_finance=is_general)
    csm, loss = csm + interest, loss + run_off.finance - run_off.allocated

    # Future service (44(c), 45, 66(c)).
    variances = _variances_for_future_service(expected, actual)
    if is_general:
        finance, on_cash_flows = general_model(outlook, variances, before.locked)
    else:
        finance, on_cash_flows = variable_fee(outlook, variances, year.investment_return)
    worsening = on_cash_flows + outlook.change_in_risk
    if group.held:
        recovered = recovery.on_changes(loss)
        change = Split(csm=recovered - worsening, loss=recovered)
    else:
        change = absorb(worsening, csm, loss)
    csm, loss = csm + change.csm, loss + change.loss

    # The release (44(e), B125). A loss component ends with the cover (52).
    later_units = coverage.later_units(outlook.closing, accretion if group.discounts_units else None)
    units = first(outlook.expected.units) if actual.units is None else actual.units
    provided = coverage.share_provided(units, later_units)
    released, unamortised = csm * provided, before.acquisition + actual.acquisition
    amortised = (unamortised + float(outlook.closing.flows.acquisition.sum())) * provided
    loss_left = 0.0 if outlook.closing.is_spent else max(loss, recovery.most) if group.held else loss

    balances = replace(
        before,
        csm=csm - released,
        loss_component=loss_left,
        acquisition=unamortised - amortised,
        incurred_claims=actual.outstanding,
    )
    carried = Standing(balances, signed(group, outlook.closing), outlook.curve)
    oci_before = accumulated_oci(group, opening)
    oci = _closing_oci(group, carried, oci_before + year.investment_oci)
    service = _service(outlook, actual, released, run_off.allocated + loss - loss_left, amortised)
    owed = before.incurred_claims + actual.claims + actual.expenses + actual.past_service
    return Measured(
        group=group,
        year=year.year,
        opening=liability(group, opening),
        new=recognise(contracts, new),
        finance=replace(finance, on_csm=interest, on_loss_component=run_off.finance, in_oci=oci - oci_before),
        future=FutureService(on_cash_flows, outlook.change_in_risk, change.csm, change.loss),
        service=service,
        cash=Cash(actual.premiums, actual.acquisition, claims_and_expenses=owed - actual.outstanding),
        closing=liability(group, carried),
        carried=replace(carried, balances=replace(balances, oci=oci)),
        csm_run_off=coverage.csm_run_off(balances.csm, later_units),
        investment_income=year.investment_return - year.investment_oci,
        other_expenses=year.other_expenses,
        origin=year.origin or group.origin,
        is_first=is_first,
    )


def _empty(year: GroupYear) -> Standing:
    curve = min(year.new, key=lambda new: new.estimate.as_at).curve
    return Standing(Balances(curve, accretion=year.accretion), Estimate(year.year - 1), curve)


def _outlook(group: Group, opening: Standing, year: GroupYear) -> Outlook:
    starts = [NewContracts(opening.estimate, opening.curve), *sorted(year.new, key=lambda new: new.estimate.as_at)]
    starts = [replace(each, estimate=signed(group, each.estimate)) for each in starts]
    expected = combined(year.year - 1, [each.estimate for each in starts])
    financial = expected.flows if year.financial is None else year.financial.times(-1 if group.held else 1)
    if not len(financial.during(year.year)):
        financial = expected.flows.during(year.year) + financial
    unrevised = replace(expected, flows=financial).a_year_on()
    closing = unrevised if year.closing is None else signed(group, year.closing)
    return Outlook(year.year, starts, expected, financial, closing, year.curve or starts[-1].curve)


def _as_expected(flows: CashFlows) -> Actual:
    amounts = (flows.premiums, flows.acquisition, flows.claims, flows.investment, flows.expenses)
    return Actual(*(float(each.sum()) for each in amounts))


def _actual(group: Group, year: GroupYear, outlook: Outlook) -> Actual:
    """With the signs of a liability."""
    if year.actual is None:
        return _as_expected(outlook.financial.during(year.year))
    if not group.held:
        return year.actual
    return replace(year.actual, **{name: -amount for name, amount in vars(year.actual).items() if name != "units"})


def _variances_for_future_service(expected: Actual, actual: Actual) -> float:
    """B96(a) and (c)."""
    premiums = actual.premiums - actual.premium_experience - expected.premiums
    return actual.acquisition - expected.acquisition + actual.investment - expected.investment - premiums


def _closing_oci(group: Group, closing: Standing, on_underlying_items: float) -> float:
    """B131, or B134 where the underlying items are held."""
    if not group.oci:
        return 0.0
    return current_less_locked(group, closing) if group.model is Model.GENERAL else on_underlying_items


def _service(outlook: Outlook, actual: Actual, csm_released: float, allocated: float, amortised: float) -> Service:
    expected, risk = outlook.in_year(SERVICE, outlook.financial), outlook.risk_released
    return Service(
        expected=expected,
        incurred=actual.claims - actual.investment + actual.expenses,
        risk_released=risk,
        csm_released=csm_released,
        loss_allocated=allocated,
        loss_allocated_to_risk=allocated * risk / (expected + risk) if expected * risk >= 0 and risk else 0.0,
        acquisition_amortised=amortised,
        premium_experience=actual.premium_experience,
        past_service=actual.past_service,
        investment_component=actual.investment,
    )
