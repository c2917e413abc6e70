"""IFRS 17 profit over the life of some policies, on the assets and the tax of the other four methods' profile."""

from dataclasses import dataclass

from returns.engines.ifrs17.office.results import OfficeYear
from returns.model.ifrs17.terms import OfficeInput
from returns.model.office import YearEnd
from returns.model.vocabulary import Floats


@dataclass(frozen=True)
class Profile:
    """By year. Entry 0 is the valuation date, where the flows are nil. Balances are net of reinsurance.

    The total of `profit` is that of the statutory transfers, less `interest[0]`.
    """

    profit: Floats
    interest: Floats
    """The shareholders' interest: their share of the assets less the liabilities."""
    pv: Floats
    risk_adjustment: Floats
    csm: Floats
    csm_released: Floats
    is_estimated: bool
    """Whether some group's CSM at the valuation date was estimated by fair value."""


def profile(given: OfficeInput, policies: YearEnd, year: OfficeYear | None = None) -> Profile:
    """Give `year` where `policies` are the office's closing ones, so that each group starts from its closing CSM.

    Policies that have not begun are recognised when they do.
    """
    raise NotImplementedError
