"""The office's funds, and the names under which its books and its assets are kept."""

from dataclasses import dataclass
from enum import StrEnum

SHAREHOLDERS = "Shareholders"
"""The fund outside the long-term business."""


@dataclass(frozen=True)
class Fund:
    """`tax_rate` is on the investment return of life business; pensions business is taken to be untaxed."""

    name: str
    shareholder_share: float
    tax_rate: float = 0.0
    resilience_reserve: float | None = None
    opening_resilience_reserve: float | None = None


def transfer_per_bonus(shareholder_share: float) -> float:
    """A ninth in a 90:10 fund. Nil where shareholders take everything, since that fund has no bonuses."""
    return shareholder_share / (1 - shareholder_share) if shareholder_share < 1 else 0.0


class Account(StrEnum):
    PREMIUMS = "premiums"
    REINSURANCE_PREMIUMS = "reinsurance premiums"
    LINKED_INCOME = "linked income"
    INVESTMENT_INCOME = "investment income"
    GAINS = "gains brought into account"
    LINKED_GAINS = "linked gains"
    OTHER_INCOME = "other income"
    CLAIMS = "claims"
    RECOVERIES = "reinsurance recoveries"
    EXPENSES = "expenses"
    INTEREST_PAYABLE = "interest payable"
    TAX = "tax"
    OTHER_EXPENDITURE = "other expenditure"
    TRANSFER = "transfer to shareholders"
    DIVIDENDS = "dividends"
    FUND_BROUGHT_FORWARD = "fund brought forward"
    FUND_CARRIED_FORWARD = "fund carried forward"
    RESERVES = "mathematical reserves"
    INVESTMENT_RESERVE = "investment reserve"
    CREDITORS = "creditors"
    SHARE_CAPITAL = "share capital"


class Item(StrEnum):
    """A line of the analysis of premiums, expenses and claims."""

    REGULAR_PREMIUMS = "regular premiums"
    SINGLE_PREMIUMS = "single premiums"
    REINSURANCE_PREMIUMS = "reinsurance premiums"
    RISK_PREMIUMS = "reinsurance risk premiums"
    INITIAL_COMMISSION = "initial commission"
    RENEWAL_COMMISSION = "renewal commission"
    INITIAL_COMMISSION_RECEIVED = "reinsurance initial commission"
    RENEWAL_COMMISSION_RECEIVED = "reinsurance renewal commission"
    ACQUISITION_EXPENSES = "acquisition expenses"
    MAINTENANCE_EXPENSES = "maintenance expenses"
    DEATHS = "deaths"
    MATURITIES = "maturities"
    ANNUITIES = "annuities"
    SURRENDERS = "surrenders"
    RECOVERIES = "reinsurance recoveries"
    BONUS_ON_DEATHS = "bonus on deaths"
    BONUS_ON_MATURITIES = "bonus on maturities"
    BONUS_ON_SURRENDERS = "bonus on surrenders"


COMMISSION_RECEIVED = (Item.INITIAL_COMMISSION_RECEIVED, Item.RENEWAL_COMMISSION_RECEIVED)
BONUS_PAID = (Item.BONUS_ON_DEATHS, Item.BONUS_ON_MATURITIES, Item.BONUS_ON_SURRENDERS)


class AssetKind(StrEnum):
    GOVERNMENT = "government stock"
    OTHER_FIXED = "other fixed interest"
    INDEX_LINKED = "index-linked stock"
    EQUITIES = "equities"
    LAND = "land"
    LOANS = "loans"
    DEPOSITS = "deposits"
    OTHER = "other"


FIXED_INTEREST = (AssetKind.GOVERNMENT, AssetKind.OTHER_FIXED)
STOCK = (*FIXED_INTEREST, AssetKind.INDEX_LINKED)


class Treatment(StrEnum):
    """What an asset is for solvency: its charges, and its row of the balance sheet."""

    EXEMPT_GOVERNMENT = "exempt government"
    OTHER_GOVERNMENT = "other government"
    """In its own currency."""
    GOVERNMENT_ABROAD = "government in another currency"
    CORPORATE_BOND = "corporate bond"
    COVERED_BOND = "covered bond"
    SECURITISATION = "securitisation"
    """Its spread charge is an input."""
    EQUITY_TYPE_1 = "equity type 1"
    EQUITY_TYPE_2 = "equity type 2"
    """Listed, but outside the EEA and the OECD."""
    UNLISTED_EQUITY = "unlisted equity"
    LONG_TERM_EQUITY = "long-term equity"
    STRATEGIC_TYPE_1 = "strategic type 1"
    STRATEGIC_TYPE_2 = "strategic type 2"
    INFRASTRUCTURE_PROJECT = "infrastructure project"
    INFRASTRUCTURE_COMPANY = "infrastructure company"
    COLLECTIVE = "collective fund"
    """One that is not looked through."""
    PROPERTY = "property"
    OWN_USE_PROPERTY = "own-use property"
    LOAN = "loan"
    MORTGAGE = "residential mortgage"
    POLICY_LOAN = "policy loan"
    TERM_DEPOSIT = "term deposit"
    CASH = "cash at bank"
    INSURANCE_RECEIVABLE = "insurance receivable"
    OVERDUE = "overdue from intermediaries"
    TRADE_RECEIVABLE = "trade receivable"
    INTANGIBLE = "intangible"
    NIL = "valued at nil"
    OTHER = "other asset"


GOVERNMENT_BONDS = (Treatment.EXEMPT_GOVERNMENT, Treatment.OTHER_GOVERNMENT, Treatment.GOVERNMENT_ABROAD)
BONDS = (*GOVERNMENT_BONDS, Treatment.CORPORATE_BOND, Treatment.COVERED_BOND, Treatment.SECURITISATION)
SHARES = (
    Treatment.EQUITY_TYPE_1, Treatment.EQUITY_TYPE_2, Treatment.UNLISTED_EQUITY, Treatment.LONG_TERM_EQUITY,
    Treatment.STRATEGIC_TYPE_1, Treatment.STRATEGIC_TYPE_2, Treatment.INFRASTRUCTURE_PROJECT,
    Treatment.INFRASTRUCTURE_COMPANY, Treatment.COLLECTIVE,
)  # fmt: skip
PROPERTIES = (Treatment.PROPERTY, Treatment.OWN_USE_PROPERTY)
LOANS = (Treatment.LOAN, Treatment.MORTGAGE, Treatment.POLICY_LOAN)
RECEIVABLES = (Treatment.INSURANCE_RECEIVABLE, Treatment.OVERDUE, Treatment.TRADE_RECEIVABLE)
INTEREST_BEARING = (*BONDS, *LOANS, Treatment.TERM_DEPOSIT)
COUNTERPARTY_RISKS = (Treatment.CASH, Treatment.MORTGAGE, Treatment.POLICY_LOAN, *RECEIVABLES)
"""Those that the default module covers, in place of spread and concentration."""

UNRATED = "NR"
DIVERSIFIED = "diversified"
"""The issuer of a row that stands for many small holdings."""


class Cause(StrEnum):
    DEATH = "death"
    MATURITY = "maturity"
    EXPIRY = "expiry"
    SURRENDER = "surrender"
    LAPSE = "lapse"


class Alteration(StrEnum):
    ALTERATION = "alteration"
    PAID_UP = "paid up"
    CORRECTION = "correction"
    CHANGE_OF_CLASS = "change of class"
    PART_SURRENDER = "part surrender"
    RERATING = "re-rating"
    SWITCH = "switch"
    REVIVAL = "revival"


ALTERABLE = (
    "class", "sum_assured", "bonus", "premium", "frequency", "term", "premium_term", "female", "birth_date",
    "start_date", "entry_age", "duration", "lives", "second_female", "second_birth_date", "second_entry_age",
    "reversion", "annuity_frequency", "in_arrears", "guarantee", "escalation", "loan_rate", "reinsured", "linked_fund",
    "units", "capital_units",
)  # fmt: skip
"""The columns of a portfolio that an alteration may set."""

NEW_EXIT_TERMS = ("sum_assured", "premium", "frequency", "reinsured", "duration")
"""What an exit brings with it if the policy was also written in the year. `duration` is that at which it left."""


@dataclass(frozen=True)
class Tolerances:
    surplus: float | None = None
    """The most that may be left unexplained in each fund. If None, it follows from the fund's size."""
    unit_prices: float = 0.2
    """The share by which the units bought and cancelled may differ from those at evenly moving prices."""
