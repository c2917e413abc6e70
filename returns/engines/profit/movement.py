"""The year's embedded value profit, by source.

SVLTB is the shareholders' share of the funds' assets plus each policy's net value. Each variance sets the books, the
exits and the policies as rolled forward against the opening projection's first year. None is found by difference, so a
closing policy that does not follow from last year's is left unexplained.

Every amount is the shareholders' part, after reinsurance. `movement_figures` fills in the records.
"""

from dataclasses import dataclass

INVESTMENT, NEW_BUSINESS = "Investment return, after tax", "New business"


@dataclass(frozen=True)
class Flow:
    expected: float
    actual: float

    @property
    def excess(self) -> float:
        return self.actual - self.expected


@dataclass(frozen=True)
class Exits:
    """Of one kind. The `value_lost` is what the policies would have been expected to be worth at the year end."""

    claims: Flow
    value_lost: Flow

    @property
    def profit(self) -> float:
        return -self.claims.excess - self.value_lost.excess


@dataclass(frozen=True)
class Entrants:
    """Policies that came into force in one way: what has fallen due on them since, and their net value."""

    premiums: float
    annuities: float
    value: float

    @property
    def profit(self) -> float:
        return self.value + self.premiums - self.annuities


@dataclass(frozen=True)
class Sales:
    """`planned` is what the opening projection foresaw, before their costs, of policies that start on its date."""

    written: Entrants
    single_premiums: float
    costs: float
    planned: float = 0.0

    @property
    def profit(self) -> float:
        return self.written.profit + self.single_premiums + self.planned - self.costs


@dataclass(frozen=True)
class Stayers:
    """The net value of the policies that stayed, by why it may not be as projected. Each policy is in one group.

    `actual` is for the opening terms as rolled forward, with the year's bonus, unit prices and recorded alterations.
    """

    part_surrendered: Flow
    altered: Flow
    linked: Flow
    last_survivor: Flow
    """The projection allows for first deaths, which these policies did not have."""
    others: Flow
    """Bonuses and guaranteed values are declared, and the credit for reinsurance in the margin moves."""


@dataclass(frozen=True)
class Movement:
    unwinding: float
    return_on_free_assets: float
    investment_return: Flow
    """After tax, on all the funds' assets."""
    rise_in_timing: float
    """In what takes the assets from the valuation date to the date at which the projection starts."""
    sales: Sales
    deaths: Exits
    """With annuities, except those due on entrants."""
    withdrawals: Exits
    maturities: Exits
    stayers: Stayers
    survivors: Entrants
    vested: Entrants
    revived: Entrants
    premiums: Flow
    """Due on the opening policies while they stayed, had none been altered."""
    premiums_from_alterations: float
    """With any arrears."""
    renewal_costs: Flow
    transfers_beyond_share: Flow
    """The part of the transfers that did not already belong to the shareholders."""
    other_income: float
    on_opening_assumptions: float
    on_closing_assumptions: float
    """The value of the closing policies. The opening curve and prices are first rolled forward to the year end."""


def investment_profit(year: Movement) -> float:
    return year.investment_return.excess + year.stayers.linked.excess + year.rise_in_timing


def mortality_profit(year: Movement) -> float:
    survivors = year.survivors.value - year.survivors.annuities
    return year.deaths.profit + survivors + year.stayers.last_survivor.excess


def withdrawal_profit(year: Movement) -> float:
    """The premiums expected include those that go on after a first death."""
    premiums = year.premiums.excess + year.survivors.premiums
    return year.withdrawals.profit + year.stayers.part_surrendered.excess + premiums


def profit_on_changes(year: Movement) -> float:
    bonuses = year.stayers.others.excess + year.transfers_beyond_share.excess
    maturities = year.maturities.profit + year.vested.profit
    alterations = year.stayers.altered.excess + year.premiums_from_alterations + year.revived.profit
    return bonuses + maturities + alterations


def sources(year: Movement) -> dict[str, float]:
    return {
        "Unwinding of the discount": year.unwinding,
        "Expected return on free assets": year.return_on_free_assets,
        NEW_BUSINESS: year.sales.profit,
        INVESTMENT: investment_profit(year),
        "Mortality": mortality_profit(year),
        "Withdrawals": withdrawal_profit(year),
        "Expenses": -year.renewal_costs.excess,
        "Bonuses, maturities and changes to policies": profit_on_changes(year),
        "Other income and expenditure": year.other_income,
        "Changes of assumption and of valuation basis": year.on_closing_assumptions - year.on_opening_assumptions,
    }
