"""The loss component's share of the year's finance expense and service (paragraphs 50 to 52)."""

from typing import NamedTuple

from returns.engines.ifrs17.changes import OUTGO, SERVICE, Outlook
from returns.model.ifrs17.estimates import first


class RunOff(NamedTuple):
    finance: float = 0.0
    allocated: float = 0.0


def run_off(outlook: Outlook, loss: float, *, bears_finance: bool) -> RunOff:
    """`loss` is the opening component, with that of new contracts. Non-financial estimates are not yet revised."""
    if not loss:
        return RunOff()
    at_start = outlook.at_start(OUTGO) + first(outlook.expected.risk)
    finance = max(outlook.finance(OUTGO) * loss / at_start, -loss) if bears_finance and at_start > 0 else 0.0
    this_year = outlook.in_year(SERVICE, outlook.financial) + outlook.risk_released
    later = outlook.at_end(SERVICE, outlook.financial, outlook.curve) + outlook.risk_expected_at_end
    share = this_year / (this_year + max(later, 0.0)) if this_year > 0 else 0.0
    return RunOff(finance, (loss + finance) * share)
