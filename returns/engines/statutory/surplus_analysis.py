"""The surplus arising in a fund's year, by source, after reinsurance and on the opening basis.

Each source sets the books against what was expected. None is found by difference, so what is left unexplained tests
the policies against the ledger. `surplus_figures` fills in the records.
"""

from dataclasses import dataclass

from returns.actuarial.expectation import Expected
from returns.model.vocabulary import Amounts

LEAST_TOLERANCE = 10.0
TOLERANCE_OF_PREMIUMS = 0.001
TOLERANCE_OF_RESERVES = 0.00001
TOLERANCE_OF_ANNUITIES = 0.02


@dataclass(frozen=True)
class Claims:
    """Without interim and terminal bonus, which is a distribution of surplus."""

    deaths: float
    annuities: float
    surrenders: float
    maturities: float


@dataclass(frozen=True)
class Actual:
    """From the ledger and its analysis."""

    investment_return: float
    tax: float
    other_income: float
    other_expenditure: float
    renewal_costs: float
    acquisition_costs: float
    """These two are after the commission from reinsurers."""
    risk_premiums: float
    single_premiums: float
    """For new policies, after reinsurance."""
    paid_on_alterations: float
    """Arrears, and single premiums that added to a policy."""
    claims: Claims
    recoveries: Claims


@dataclass(frozen=True)
class Linked:
    """What was expected of the linked policies."""

    premiums: float
    charges: float
    growth: float
    """On the units that the office holds for them, before fund charges."""
    non_unit_release: float
    """The fall in non-unit reserves, less the rise in the part of the capital units that is funded."""
    price_gain: float
    """The expected value less the actual, of holdings that agree within the range allowed for the year's prices."""


@dataclass(frozen=True)
class Released:
    """The values of policies when they left or were altered, less their values just after any alteration."""

    deaths: float
    withdrawals: float
    maturities: float
    alterations: float


@dataclass(frozen=True)
class Entrants:
    """Policies that came into force in one way: what has fallen due on them since, and their closing value."""

    premiums: float
    annuities: float
    value: float

    @property
    def strain(self) -> float:
        return self.value + self.annuities - self.premiums


@dataclass(frozen=True)
class Reserves:
    opening_floors: float
    closing_floors: float
    """What is held beyond the policy values, so that none is negative or below a guaranteed value."""
    on_opening_basis: float
    on_closing_basis: float
    """For the closing policies, before the new bonus."""
    opening_resilience: float
    closing_resilience: float


@dataclass(frozen=True)
class FundYear:
    actual: Actual
    expected: Expected
    """Of the opening policies that are not linked, for as long as each stayed."""
    linked: Linked
    released: Released
    new: Entrants
    survivors: Entrants
    vested: Entrants
    revived: Entrants
    reserves: Reserves
    undated_premiums: float
    """How far out the premiums due may be, for want of the dates on which policies began, left or became paid up."""
    annuities_ended: float
    """A year's payments to those who died or left, after reinsurance."""

    @property
    def entrants(self) -> tuple[Entrants, ...]:
        return self.new, self.survivors, self.vested, self.revived


def interest_profit(year: FundYear) -> Amounts:
    """The return earned, less that needed by the reserves and that credited to units."""
    return year.actual.investment_return - year.expected.interest - year.linked.growth


def annuities_due(year: FundYear) -> float:
    return float(year.expected.annuities + sum(each.annuities for each in year.entrants))


def annuities_paid(year: FundYear) -> float:
    return year.actual.claims.annuities - year.actual.recoveries.annuities


def mortality_profit(year: FundYear) -> Amounts:
    """Expected less actual death strain, after the cost of reinsuring it; and annuities due less those paid."""
    claims, recoveries = year.actual.claims, year.actual.recoveries
    actual_strain = claims.deaths - recoveries.deaths - year.released.deaths + year.survivors.strain
    actual_strain += year.actual.risk_premiums
    return year.expected.mortality - actual_strain + annuities_due(year) - annuities_paid(year)


def withdrawal_profit(year: FundYear) -> Amounts:
    return year.released.withdrawals - (year.actual.claims.surrenders - year.actual.recoveries.surrenders)


def maturity_profit(year: FundYear) -> Amounts:
    paid = year.actual.claims.maturities - year.actual.recoveries.maturities
    return year.released.maturities - paid - year.vested.strain


def expense_profit(year: FundYear) -> Amounts:
    """The margin in the premiums and the basis's allowance for expenses, less the costs of renewal."""
    loadings = year.expected.office_premiums - year.expected.valuation_premiums
    return loadings + year.expected.expenses - year.actual.renewal_costs


def new_business_profit(year: FundYear) -> Amounts:
    return year.actual.single_premiums - year.actual.acquisition_costs - year.new.strain


def alteration_profit(year: FundYear) -> Amounts:
    return year.released.alterations + year.actual.paid_on_alterations - year.revived.strain


def sources(year: FundYear) -> dict[str, float]:
    actual, linked, reserves = year.actual, year.linked, year.reserves
    amounts = {
        "Interest": interest_profit(year),
        "Tax": -actual.tax,
        "Mortality": mortality_profit(year),
        "Withdrawals": withdrawal_profit(year),
        "Maturities": maturity_profit(year),
        "Expenses: loadings less renewal costs": expense_profit(year),
        "Charges on linked business": linked.charges,
        "Non-unit reserves and actuarial funding": linked.non_unit_release,
        "Units dealt at prices other than expected": linked.price_gain,
        "Provided by the basis for bonus and inflation": year.expected.provided,
        "New business": new_business_profit(year),
        "Alterations and revivals": alteration_profit(year),
        "Reserves raised to nil or to guaranteed values": reserves.opening_floors - reserves.closing_floors,
        "Change of basis": reserves.on_opening_basis - reserves.on_closing_basis,
        "Change in the resilience reserve": reserves.opening_resilience - reserves.closing_resilience,
        "Other income and expenditure": actual.other_income - actual.other_expenditure,
    }
    return {name: float(amount) for name, amount in amounts.items()}


def tolerance(year: FundYear) -> float:
    """What may be left unexplained, unless the office sets its own limit."""
    premiums = year.expected.office_premiums + year.linked.premiums + sum(each.premiums for each in year.entrants)
    reserves = abs(year.reserves.on_opening_basis)
    allowed = LEAST_TOLERANCE + TOLERANCE_OF_PREMIUMS * premiums + TOLERANCE_OF_RESERVES * reserves
    return float(allowed + year.undated_premiums)


def annuity_tolerance(year: FundYear) -> float:
    """Payments go on until a death is reported, and some are made a few days early or late."""
    return LEAST_TOLERANCE + TOLERANCE_OF_ANNUITIES * annuities_due(year) + year.annuities_ended
