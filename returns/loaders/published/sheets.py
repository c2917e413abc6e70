"""The sheets of an office's published returns, and of the independent actuary's assumptions."""

import re
from dataclasses import replace

from returns.loaders.mortality.tables import MORTALITY
from returns.loaders.office.bases import BASES, INTEREST, MORTALITY_COLUMNS
from returns.loaders.office.policy_sheet import FREQUENCY, LIVES_AT_OUTSET, POLICIES, TYPE
from returns.loaders.parsing import CellError, Convention, show
from returns.loaders.published.bands import LONGEST_TERM, CalendarYears, Years
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Kind, Money, Number, Rate, Sheet, Span, Text, Yearly
from returns.loaders.sheets.currencies import CURRENCY_SETTING
from returns.loaders.sheets.mapping import MAPPING
from returns.model.published import MISCELLANEOUS, AssetKind, Spread, Updater


class Terms(Text):
    def parse(self, value: object, convention: Convention) -> str:
        words = re.split(r"(?:[\s,;]|and)+", super().parse(value, convention))
        if not all(word.isdecimal() and 1 <= int(word) <= 80 for word in words):
            raise CellError(f'is {show(value)}. List whole years with spaces between, as in "10 15 25".')
        return " ".join(map(str, sorted(set(map(int, words)))))

    def describe(self) -> str:
        return "list of whole years"


_SIGNED = Money(-1e15)
_AGE = Span(0, 120)
_YEAR = Column("year", Number(0, 2200, whole=True), "The year at whose end the return was made up.", True)
_CLASS = Column("class", Text(), "The class of business, named alike in every year and on every sheet.", True)
_TYPE = Choice.of([*TYPE.options, MISCELLANEOUS], {**TYPE.synonyms, "misc": MISCELLANEOUS, "other": MISCELLANEOUS})
_BASIS = (BASES["interest"], *MORTALITY_COLUMNS, BASES["claims_paid"])
_OPTIONAL_BASIS = tuple(replace(column, required=False) for column in _BASIS)


def _for_information(**kinds: Kind) -> tuple[Column, ...]:
    help_text = "Written by `prepare` for the reader. It has no part in the independent value."
    return tuple(Column(name, kind, help_text) for name, kind in kinds.items())


SCHEDULE4 = Sheet(
    "schedule4",
    "The valuation summary: one row a class and year, with the office's own basis. Linked and miscellaneous classes "
    "need only a net liability.",
    (
        _YEAR,
        _CLASS,
        Column("type", _TYPE, "The kind of contract.", True),
        *_OPTIONAL_BASIS,
        Column("benefit_amount", Money(), "Sums assured or annuities a year, with bonuses declared."),
        Column("benefit_value", Money(), "Their value on the office's basis."),
        Column("premium_amount", Yearly(), "Office premiums a year."),
        Column("premium_value", Money(), "The value of office premiums on the office's basis."),
        Column("net_premium_amount", Yearly(), "Net premiums a year. Needed only if office premiums are not valued."),
        Column("net_premium_value", Money(), "The value of net premiums."),
        Column("net_liability", _SIGNED, "The office's liability before reinsurance. If blank, the value of benefits, "
               "future bonus and expenses less that of net or, failing those, office premiums."),
        Column("future_bonus_value", Money(), "The office's provision for future bonus."),
        Column("expense_value", Money(), "The office's provision for expenses."),
        Column("negative_values_eliminated", Money(), "What the office added to remove negative values."),
        Column("maturity_age", Number(1, 110), "The average age at maturity, vesting or expiry. If blank, 60."),
        Column("with_profits", YES_NO, "Whether the class earns future bonus.", default="no"),
        Column("lives", LIVES_AT_OUTSET, "If blank, single; or where Schedule 5 has second ages, whichever "
               "comes nearest to the office's value."),
        Column("female_share", Rate(), "The share of benefits on female first lives. If blank, none."),
        *_for_information(description=Text(), method=Text(), count=Number(), reinsured_reserve=_SIGNED),
    ),
    ("schedule 4", "valuation summary"),
)  # fmt: skip
SCHEDULE5 = Sheet(
    "schedule5",
    "The business in force, for the years in which it was published: whole life and annuities by age, the rest by "
    "unexpired term or year of maturity.",
    (
        _YEAR,
        _CLASS,
        Column("unexpired_term", Years(LONGEST_TERM),
               "Years to run, as 12 or 16-20. For whole life, years of premiums left.",
               synonyms=("term", "outstanding term")),
        Column("maturity_year", CalendarYears(2300), "In place of the unexpired term, the year of maturity, vesting or "
               "expiry, as 2031 or 2041-2045. For whole life, the year in which premiums stop.",
               synonyms=("year of maturity", "maturing in", "expiry year", "year of expiry", "vesting year",
                         "year of vesting")),
        Column("age", Years(120), 'The age now, as 47, 45-49, "under 20" or "80 and over".'),
        Column("benefit_amount", Money(), "Sums assured or annuities a year, with bonuses declared.", True),
        Column("premium_amount", Yearly(), "Office premiums a year."),
        Column("cash_option", Money(), "For deferred annuities, the cash that may be taken instead at vesting."),
        Column("average_age", _AGE, "The group's average age. If blank, the maturity age less the unexpired term."),
        Column("second_age", _AGE, "The average age of the second lives. If blank, that of the first."),
        Column("premium_years", _AGE, "The average years of premiums left, where they are limited."),
        *_for_information(description=Text(), type=Text(), count=Number(), unit_value=_SIGNED),
    ),
    ("schedule 5",),
)  # fmt: skip
SCHEDULE5_VALUES = Sheet(
    "schedule5_values",
    "A Schedule 5 that is already valued: one row a class, year and basis. Give the independent basis and, to rebase "
    "by, each of the office's.",
    (
        _YEAR,
        _CLASS,
        *_BASIS,
        Column("benefit_value", Money(), "The value of the benefits in Schedule 5.", True),
        Column("premium_value", Money(), "The value of its office premiums."),
    ),
)
INDEPENDENT_BASIS = Sheet(
    "independent_basis",
    "Your own basis: a row with no class for the whole office, and a row for each class that differs.",
    (
        Column("class", Text(), "The class. If blank, every class that has no row of its own."),
        *_BASIS,
        replace(BASES["renewal_of_premium"], synonyms=("expenses",)),
        BASES["claim_of_benefit"],
        replace(BASES["bonus_rate"], help="The future compound bonus a year, on classes that are with profits."),
    ),
    ("basis", "own basis"),
)
CLASS_NOTES = Sheet(
    "class_notes",
    "What you know of a class beyond the schedules. It applies on the office's basis and on yours.",
    (
        _CLASS,
        Column("frequency", FREQUENCY, "Payments a year, of premiums and of annuities.", default=1),
        *(POLICIES[name] for name in ("annuity_timing", "guarantee", "escalation", "reversion", "loan_rate")),
        Column("premiums_cease_at", _AGE, "The age at which premiums stop, if Schedule 5 has no premium years."),
        Column("implied_ages", YES_NO, "Whether to move every age until Schedule 5 gives the office's value of "
               "benefits. If blank, yes for term assurance, whose value turns on ages that are not published."),
        Column("spread", Choice.of(Spread), "How each band is shared among its years.", default="fitted"),
        Column("original_terms", Terms(), "For the fitted spread, the terms sold. If blank, every fifth year."),
        Column("launched", _YEAR.kind, "For the fitted spread, the first year of sales. If blank, it is fitted."),
        Column("updater", Choice.of([Updater.PREMIUM_RATIO, Updater.VALUE_RATIO]),
               "If blank, the value ratio for term assurance and average age for the rest; or, where that cannot "
               "serve, the reserve to premium ratio."),
        Column("annuity_start_age", _AGE, "For annuities in payment, the usual age at which they began, and so from "
               "which the guarantee runs. If blank, 65.", synonyms=("start age", "purchase age", "age at purchase")),
    ),
)  # fmt: skip
CLASS_MAP = Sheet(
    "class_map",
    "Classes that the office renamed, split or merged. Those treated as one class are added together.",
    (
        replace(_CLASS, help="The name as it was published."),
        Column("treat_as", Text(), "The name under which it is valued.", True, synonyms=("maps to", "new class")),
    ),
)
PUBLISHED_ASSETS = Sheet(
    "published_assets",
    "The assets of the long-term fund (Forms 13, 45 and 46), with fixed interest by term.",
    (
        _YEAR,
        Column("kind", Choice.of(AssetKind, {"gilts": "fixed interest", "bonds": "fixed interest", "deposits": "cash",
                                             "equity": "equities", "land": "property"}), "The kind of asset.", True),
        Column("term", Years(100), "For fixed interest, years to redemption, as 7 or 6-10. Blank if irredeemable."),
        Column("market_value", Money(), "The admissible value.", True),
        Column("income", Money(), "The income expected in the next year."),
        Column("redemption", Money(), "For fixed interest, the amount repayable. If blank, the market value."),
    ),
)  # fmt: skip
PUBLISHED_ACCOUNTS = Sheet(
    "published_accounts",
    "One row a year, from the balance sheet, the statement of solvency and Forms 40, 41 and 44. Fill in any you have.",
    (
        _YEAR,
        Column("other_liabilities", Money(), "Liabilities of the fund, other than to policies in force.", default=0),
        Column("required_margin", Money(), "The required minimum margin."),
        Column("shareholders_funds", _SIGNED, "Net assets outside the long-term fund.", default=0),
        Column("fund", Money(), "The fund carried forward."),
        Column("premium_income", Money(), "Premiums receivable."),
        Column("investment_income", Money(), "Investment income before tax."),
        Column("acquisition_expenses", Money(), "With initial commission."),
        Column("maintenance_expenses", Money(), "With renewal commission."),
        Column("new_premiums", Money(), "New premiums a year."),
    ),
)
PUBLISHED_UNITS = Sheet(
    "published_units",
    "Each linked fund's units: allocated to policies (Form 57) and held (Forms 47 and 50).",
    (
        _YEAR,
        Column("fund", Text(), "The linked fund.", True),
        Column("units_allocated", Number(), "The units that policies are entitled to.", True),
        Column("units_held", Number(), "The units that the office holds.", True),
        Column("unit_price", Number(), "The price of a unit.", True),
    ),
)
OPINION = Sheet(
    "opinion",
    "Settings for the opinion: each name in one column, and its value in the next.",
    (
        Column("name", Text(), "The office's name, for the cover."),
        CURRENCY_SETTING,
        Column("asset_interest", INTEREST, "The rate at which income is discounted. If blank, that of the independent "
               "basis for the whole office."),
        Column("income_growth", INTEREST, "The yearly growth of dividends and rents.", default=0),
        Column("shareholders_share", Rate(), "The shareholders' share of surplus. Leave it blank for a mutual."),
        Column("new_business_margin", Rate(-1, 2), "The worth to shareholders of each 1 of new premiums.", default=0),
        Column("new_business_years", Number(0, 50), "The years' purchase of that worth.", default=0),
    ),
    settings=True,
)  # fmt: skip
PUBLISHED_SHEETS = (
    SCHEDULE4, SCHEDULE5, SCHEDULE5_VALUES, INDEPENDENT_BASIS, CLASS_NOTES, CLASS_MAP,
    PUBLISHED_ASSETS, PUBLISHED_ACCOUNTS, PUBLISHED_UNITS, OPINION, MORTALITY, MAPPING,
)  # fmt: skip
