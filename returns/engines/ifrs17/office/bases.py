"""The bases on which the books' amounts are shared among the groups."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from returns.engines.ifrs17.office.projected import Projected
from returns.model.vocabulary import Floats

UNATTRIBUTABLE = ""
"""In place of a group."""


class Basis(StrEnum):
    POLICIES = "number of policies"
    NEW_POLICIES = "number of new policies"
    PREMIUMS = "premiums due"
    SINGLE_PREMIUMS = "single premiums of new policies"
    ALTERED = "number of policies altered or vested"
    DEATHS = "claims on the deaths"
    SURRENDERS = "claims on the surrenders"
    MATURITIES = "claims on the maturities"
    ANNUITIES = "annuities due"
    INITIAL_COMMISSION = "expected initial commission"
    INITIAL_EXPENSES = "expected initial expenses"
    RENEWAL_COMMISSION = "expected renewal commission"
    MAINTENANCE = "expected running expenses"
    CEDED_COVER = "cover reinsured"
    CEDED_PREMIUMS = "reinsured share of the premiums"
    RISK_PREMIUMS = "expected risk premiums"
    COMMISSION_RECEIVED = "expected reinsurance commission"
    RECOVERIES = "reinsured share of the claims"


class Weight(NamedTuple):
    basis: str
    name: str
    """The class."""
    group: str
    treaty: str
    weight: float
    investment: float = 0.0
    """The part of the weight that is an investment component."""


def as_expected(expected: Iterable[Projected], per_year: int) -> Iterator[Weight]:
    """For what the policies themselves do not show."""
    rows: list[tuple[Basis, str, str, str, Floats]] = []
    for projected in expected:
        for (name, part, _), lines in projected.issued.items():
            rows += [
                (Basis.INITIAL_COMMISSION, name, part.group, "", lines.initial_commission),
                (Basis.INITIAL_EXPENSES, name, part.group, "", lines.initial_expenses),
                (Basis.RENEWAL_COMMISSION, name, part.group, "", lines.renewal_commission),
                (Basis.MAINTENANCE, name, part.group, "", lines.renewal_expenses + lines.claim_expenses),
                (Basis.MAINTENANCE, name, UNATTRIBUTABLE, "", lines.unattributable),
            ]
        for (name, part, treaty), ceded in projected.held.items():
            cover = ceded.benefits.units + ceded.benefits.deferred_units
            rows += [
                (Basis.RISK_PREMIUMS, name, part.group, treaty, ceded.risk_premiums),
                (Basis.COMMISSION_RECEIVED, name, part.group, treaty, ceded.commission),
                (Basis.CEDED_COVER, name, part.group, treaty, cover),
            ]
    for basis, name, group, treaty, line in rows:
        yield Weight(basis.value, name, group, treaty, float(line[:per_year].sum()))
