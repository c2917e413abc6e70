"""The two models differ in which changes are finance expense, and which adjust the CSM."""

from typing import NamedTuple

from returns.engines.ifrs17.changes import NET, Outlook
from returns.model.ifrs17.estimates import Curve
from returns.model.ifrs17.measured import Finance


class Remeasured(NamedTuple):
    finance: Finance
    future_service: float
    """The change in the present value that adjusts the CSM, or else is a loss."""


def general_model(outlook: Outlook, variances: float, locked: Curve) -> Remeasured:
    """B96 and B97. `variances` are the year's own that relate to future service, at face value."""
    at_locked_in_rates = outlook.other_changes(locked)
    finance = Finance(
        unwinding=outlook.unwinding(NET),
        rates=outlook.change_of_rates(NET),
        assumptions=outlook.financial_change(NET) + outlook.change_in_time_value,
        locked_in_gap=outlook.other_changes(outlook.curve) - at_locked_in_rates,
        default=outlook.change_in_default,
    )
    return Remeasured(finance, at_locked_in_rates + variances)


def variable_fee(outlook: Outlook, variances: float, underlying_return: float) -> Remeasured:
    """B111 to B114. The return is finance expense, and the CSM takes it less every change at current rates."""
    financial = outlook.finance(NET) + outlook.change_in_time_value
    changes = financial + outlook.other_changes(outlook.curve) + variances
    return Remeasured(Finance(underlying_items=underlying_return), changes - underlying_return)
