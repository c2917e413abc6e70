"""An office's year under IFRS 17."""

from returns.engines.ifrs17.office.results import OfficeYear
from returns.engines.statutory.annual_return import AnnualReturn
from returns.model.ifrs17.terms import OfficeInput


def office_year(given: OfficeInput, annual: AnnualReturn | None = None) -> OfficeYear:
    """`annual` is the office's own, if the caller has one already, so that nothing is rolled forward twice."""
    raise NotImplementedError
