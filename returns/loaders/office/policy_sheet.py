"""The columns of the policies sheet."""

from dataclasses import replace

import pandas as pd

from returns.loaders.office.bases import INTEREST
from returns.loaders.sheets.columns import (
    YES_NO,
    Choice,
    Column,
    Date,
    Money,
    Number,
    Payment,
    Rate,
    Sheet,
    Span,
    Text,
    Yearly,
)
from returns.model.ifrs17.terms import GROUP
from returns.model.vocabulary import CONTINUOUS, WIDOWED, Lives, PolicyType, Status

TYPE = Choice.of(
    PolicyType,
    {
        "whole of life": "whole life", "whole life assurance": "whole life", "endowment assurance": "endowment",
        "term assurance": "term", "level term": "term", "temporary assurance": "term",
        "decreasing term assurance": "decreasing term", "mortgage protection": "decreasing term",
        "immediate annuity": "annuity", "life annuity": "annuity", "linked": "unit linked",
        "level term assurance": "term", "whole of life assurance": "whole life", "term insurance": "term",
        "annuity in payment": "annuity", "pension annuity": "annuity", "UWP": "unitised with profits",
        "unitized with profits": "unitised with profits", "unitised": "unitised with profits",
    },
)  # fmt: skip
SEX = Choice({"M": False, "F": True}, {"male": "M", "female": "F", "man": "M", "woman": "F"})
FREQUENCY = Choice(
    {"1": 1, "2": 2, "4": 4, "12": 12, "13": 13, "26": 26, "52": 52, "continuous": CONTINUOUS},
    {
        "yearly": "1", "annual": "1", "annually": "1", "y": "1", "a": "1", "half-yearly": "2", "h": "2",
        "quarterly": "4", "q": "4", "monthly": "12", "m": "12", "four-weekly": "13", "fortnightly": "26",
        "weekly": "52", "continuously": "continuous", "semi-annual": "2", "semi-annually": "2",
    },
)  # fmt: skip
SINGLE_PREMIUM = -1
_PREMIUM_FREQUENCY = Choice(
    {**FREQUENCY.options, "single": SINGLE_PREMIUM}, {**FREQUENCY.synonyms, "single premium": "single"}
)
_STATUS = Choice.of(
    Status,
    {
        **dict.fromkeys(("active", "live", "IF", "current", "premium paying", "in payment"), Status.IN_FORCE),
        **dict.fromkeys(("PUP", "PU", "fully paid", "fully paid up", "reduced paid up"), Status.PAID_UP),
        **dict.fromkeys(("death", "died", "deceased", "death claim"), Status.DEAD),
        **dict.fromkeys(("canceled", "not taken up", "NTU", "CFI", "cooled off", "void"), Status.CANCELLED),
        "lapse": Status.LAPSED, "surrender": Status.SURRENDERED, "maturity": Status.MATURED, "expiry": Status.EXPIRED,
    },
)  # fmt: skip
_LIVES = Choice.of(
    Lives,
    {"single life": "single", "1": "single", "joint": "joint life", "first death": "joint life",
     "second death": "last survivor", "second life dead": Lives.FIRST_ALONE, "first life dead": Lives.SECOND_ALONE},
)  # fmt: skip
LIVES_AT_OUTSET = Choice.of(
    [each for each in Lives if each not in WIDOWED],
    {typed: meant for typed, meant in _LIVES.synonyms.items() if meant not in WIDOWED},
)
_SMOKER = Choice(
    YES_NO.options,
    {**YES_NO.synonyms, "S": "yes", "smoker": "yes", "SM": "yes", "NS": "no", "non-smoker": "no"},
)
CLASS_TERMS = (
    Column("return_of_premiums", YES_NO, "For a deferred annuity or a pure endowment, whether death brings a refund.",
           synonyms=("ROP",)),
    Column("refund_interest", Rate(0, 0.24), "The interest added to that refund at each anniversary."),
    Column("guaranteed_annuity_rate", Rate(0, 0.3), "The annuity a year that each 1 of the maturity value may buy.",
           synonyms=("GAR",)),
    Column("indexation", Choice.of(["none", "benefit", "in payment", "yes"], {"no": "none", "n": "none", "0": "none",
           "false": "none", "level": "none", "y": "yes", "true": "yes", "1": "yes"}),
           "Whether the sum or annuity follows prices at each anniversary, or does so only after vesting. Yes is "
           "benefit if the basis has a price_inflation, and otherwise none, with a warning."),
    Column("premium_indexation", Rate(0, 3), "The premium's rise, as a share of that in prices: 100% keeps in step."),
    Column("index_floor", INTEREST, "The least rise in prices that counts in a year. If blank, there is no floor."),
    Column("index_cap", INTEREST, "The greatest. If blank, there is no cap."),
)  # fmt: skip
"""A policy that leaves one of these blank takes its class's."""
AGE, YEARS = Span(0, 125), Span(0, 125, whole=True)
_EVENT = Date(past=True, may_be_later=True, end=True)
_OF_A_LEAVER = ("policy_id", "class", "type", "status", "status_date", "exit_date", "claim_paid", "count")


def _has_left(read: pd.DataFrame, column: str) -> "pd.Series[bool] | None":
    """Systems often leave rubbish in the terms of a policy that has gone."""
    if column in _OF_A_LEAVER:
        return None
    return read["status"].notna() & ~read["status"].isin([Status.IN_FORCE, Status.PAID_UP])


POLICIES = Sheet(
    "policies",
    "The policies in force at the valuation date, one row a policy or model point. Amounts are per policy.",
    (
        Column("policy_id", Text(), "Each row needs a reference of its own.", True,
               synonyms=("policy no", "policy number", "policy", "id", "policy ref", "pol no", "contract no")),
        Column("class", Text(), "The class of business, as on the products sheet. If blank, the type.",
               synonyms=("product", "product code", "class of business", "plan code")),
        Column("type", TYPE, "The kind of contract. It may be blank if the products sheet gives it.",
               synonyms=("policy type", "contract type", "plan type", "product type")),
        Column("status", _STATUS, "A paid-up policy's premium is not valued, nor is a policy that has left.",
               default="in force", synonyms=("policy status", "contract status", "status code")),
        Column("status_date", _EVENT, "When the policy became paid up, or left.",
               synonyms=("status change date", "date of status", "status effective date")),
        Column("exit_date", _EVENT, "When the policy left, in place of status_date.",
               synonyms=("date of exit", "date left", "off date", "lapse date", "date of death", "termination date")),
        Column("claim_paid", Money(), "For a policy that has left, the whole claim before reinsurance.",
               synonyms=("claim amount",)),
        Column("sex", SEX, "Needed where the basis has tables by sex.", synonyms=("gender",)),
        Column("smoker", _SMOKER, "Needed where there are tables for smokers.", synonyms=("smoker status",)),
        Column("extra_mortality", Rate(-0.9, 10), "What underwriting added to the life's mortality: 50% for half as "
               "much again.", default=0),
        Column("age_rating", Span(-20, 50), "Years that underwriting added to the life's age.", default=0),
        Column("count", Number(), "How many like policies the row stands for.", default=1,
               synonyms=("policy count", "number of policies", "no of policies")),
        Column("sum_assured", Money(), "The basic sum, without bonuses. For decreasing term, the sum at outset.",
               synonyms=("SA", "sum insured", "basic sum assured", "face amount")),
        Column("annuity", Yearly(), "The annuity a year now, without bonuses. It may be put under sum_assured instead.",
               synonyms=("annuity amount", "annual annuity")),
        Column("bonus", Money(), "Reversionary bonuses attaching, with any declared at this valuation.", default=0,
               synonyms=("bonuses", "attaching bonus", "declared bonus", "accrued bonus", "vested bonus")),
        Column("new_bonus", Money(), "The part of those declared at this valuation. If blank, by the class's rate."),
        Column("premium", Yearly(), "The office premium a year; 0 if paid up or bought by a single premium.",
               synonyms=("annual premium", "office premium", "yearly premium", "annualised premium", "gross premium")),
        Column("instalment", Payment(), "The premium at each payment, in place of premium. It needs the frequency.",
               synonyms=("installment", "modal premium", "instalment premium", "installment premium",
                         "premium instalment", "premium installment", "premium per payment", "instalment amount")),
        Column("net_premium", Yearly(), "The net premium a year, if it is not to be found on the basis."),
        Column("frequency", _PREMIUM_FREQUENCY, "Premiums a year, paid in advance.", default=1,
               synonyms=("premium frequency", "freq", "payment frequency", "premium mode", "payment mode")),
        Column("term", Span(0, 999, whole=True), "Years from entry to maturity, expiry or vesting. Blank for life.",
               synonyms=("policy term", "original term")),
        Column("maturity_date", Date(end=True), "The date of maturity, expiry or vesting, in place of term. "
               "It must be an anniversary, or the day before one.",
               synonyms=("expiry date", "end date", "date of maturity", "vesting date", "cover end date",
                         "policy end date", "maturity/expiry date")),
        Column("premium_term", YEARS, "Years from entry for which premiums are paid, if fewer than the term.",
               synonyms=("premium paying term", "payment term", "PPT")),
        Column("premium_end_date", Date(end=True),
               "When premiums stop, in place of premium_term; or when they stopped.",
               synonyms=("premium cessation date", "premium cease date", "premium expiry date", "premium stop date",
                         "paid up date")),
        Column("birth_date", Date(past=True), "The date of birth; or give entry_age.",
               synonyms=("DOB", "date of birth")),
        Column("start_date", Date(past=True, may_be_later=True), "The date of entry; or give duration.",
               synonyms=("commencement date", "issue date", "entry date", "date of entry", "inception date", "DOC")),
        Column("entry_age", AGE, "The age at entry, in place of birth_date.", synonyms=("age at entry", "issue age")),
        Column("duration", Span(-50, 125), "Years since entry, in place of start_date. It need not be whole.",
               synonyms=("years in force", "policy duration")),
        Column("lives", _LIVES, "Joint life ends at the first death, and last survivor at the second. After the "
               "first of those, say which life survives, and give the amounts as they now are.", default="single"),
        Column("second_sex", SEX, "The sex of the second life."),
        Column("second_birth_date", Date(past=True), "The second life's date of birth.", synonyms=("second DOB",)),
        Column("second_entry_age", AGE, "The second life's age at entry, in place of its date of birth."),
        Column("second_smoker", _SMOKER, "Whether the second life smokes."),
        Column("second_extra_mortality", Rate(-0.9, 10), "The second life's extra mortality.", default=0),
        Column("second_age_rating", Span(-20, 50), "The second life's age rating.", default=0),
        Column("reversion", Rate(), "For a last survivor annuity, the share paid after the first life dies.",
               default="100%"),
        Column("annuity_frequency", FREQUENCY, "Annuity payments a year. If blank, the frequency."),
        Column("annuity_timing", Choice({"advance": False, "arrears": True},
                                        {"in advance": "advance", "due": "advance", "in arrears": "arrears"}),
               "Whether the annuity is paid at the start or the end of each period.", default="advance"),
        Column("guarantee", YEARS, "Years from the annuity's start for which it is paid in any event.", default=0,
               synonyms=("guarantee period", "guaranteed period")),
        Column("escalation", Rate(0, 0.24), "The rise in the annuity at each anniversary in payment.", default=0,
               synonyms=("escalation rate",)),
        Column("cash_option", Money(), "The cash offered at vesting in place of the basic annuity.", default=0),
        *CLASS_TERMS,
        Column("premiums_paid", Money(), "With a return of premiums but no premium now payable, the refund now."),
        Column("loan_rate", INTEREST, "For decreasing term, the rate of the loan whose balance it follows. "
               "At 0 the sum falls evenly.", default=0),
        Column("reinsured", Rate(), "The share reinsured on original terms, if no treaty gives it.", default=0,
               synonyms=("reinsurance",)),
        Column("guaranteed_value", Money(), "The most that is guaranteed on surrender in the next twelve months.",
               default=0, synonyms=("guaranteed surrender value",)),
        Column("asset_share", Money(-1e15), "With profits: the policy's asset share, if the office keeps one."),
        Column("linked_fund", Text(), "Unit linked: its fund on the units sheet. It may be blank if there is one."),
        Column("units", Number(), "Unit linked or unitised: the accumulation units allocated.", default=0,
               synonyms=("accumulation units",)),
        Column("capital_units", Number(), "Unit linked: the capital units allocated.", default=0,
               synonyms=("initial units",)),
        Column(GROUP, Text(), "For `ifrs17`: the policy's group, in place of a row on the sheet policy_groups."),
    ),
    ("policy data", "policy list", "in force", "closing policies", "model points", "model point table"),
    lists_policies=True,
    excuses=_has_left,
    passed_over=frozenset([GROUP]),
)  # fmt: skip
OPENING_POLICIES = replace(
    POLICIES,
    name="opening_policies",
    help="The policies in force at the previous valuation date; columns as for policies.",
    synonyms=("previous policies",),
)
NEW_BUSINESS = replace(
    POLICIES,
    name="new_business",
    help="Policies yet to be written, for projections; columns as for policies. A negative duration is a later start.",
    synonyms=(),
)
