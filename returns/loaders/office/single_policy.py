"""One policy and its basis from flags or keyword arguments, read as one row of each sheet would be."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from returns.actuarial.recursion import OnDeath
from returns.errors import InputError, suggestion
from returns.loaders.mortality.tables import MortalityTables
from returns.loaders.office.bases import BASES, load_bases
from returns.loaders.office.idle_settings import Held, idle_on_basis
from returns.loaders.office.policies import classify, load_portfolio
from returns.loaders.office.policy_sheet import CLASS_TERMS, POLICIES, TYPE, YEARS
from returns.loaders.parsing import CellError, Convention
from returns.loaders.sheets.columns import Choice, Column, Date, Money, Number, Rate, Sheet, Text
from returns.loaders.sheets.currencies import CURRENCY_SETTING
from returns.loaders.sheets.reader import Reader
from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis
from returns.model.policy import Policy
from returns.model.product import Product
from returns.model.vocabulary import ANNUITIES, PAYS_ON_DEATH, WIDOWED, AgeDefinition, BonusKind, Lives, PolicyType

_FLAGS = {"entry_age": "age", "second_entry_age": "second_age", "birth_date": "age", "second_birth_date": "second_age"}
_NOT_ASKED = (
    "policy_id",
    "class",
    "status",
    "claim_paid",
    "instalment",
    "count",
    "annuity",
    "bonus",
    "duration",
    "start_date",
    "reinsured",
    "new_bonus",
    "guaranteed_value",
    "asset_share",
    "linked_fund",
    "units",
    "capital_units",
    "net_premium",
    "premiums_paid",
    *POLICIES.passed_over,
    *(column.name for column in CLASS_TERMS),
)
_NOT_ON_BASIS = ("basis", "surrender_floor", "unit_growth", "price_inflation", "paid_up_expense")
_REWORDED = {
    "type": "The kind of contract.",
    "entry_age": "The age at entry.",
    "second_entry_age": "The second life's age at entry.",
    "sum_assured": "The basic sum assured, or the annuity a year.",
    "premium": "The office premium a year. If absent, it is found by the equivalence principle.",
}
CONTRACT = tuple(
    replace(column, name=_FLAGS.get(column.name, column.name), help=_REWORDED.get(column.name, column.help))
    for column in POLICIES.columns
    if column.name not in _NOT_ASKED and not isinstance(column.kind, Date)
)
BASIS = tuple(column for column in BASES.columns if column.name not in _NOT_ON_BASIS)
SHOWN = (
    CURRENCY_SETTING,
    Column("duration", Text(), "Durations to show besides the anniversaries, as in 4.5 or 4.5,14.75."),
    Column("start_date", Date(), "The date of entry. Only improving mortality needs it."),
    Column("past_bonus_rate", Rate(0, 0.24), "The bonus declared each year so far. If absent, the bonus rate."),
    Column("death_benefit", Choice.of(OnDeath), "What is paid on death.", default="sum assured"),
    Column("surrender_share", Rate(), "The share of the policy value given on surrender.", default="100%"),
    Column("charge", Money(), "The cost of a surrender, a paid-up policy or an alteration.", default=0),
    Column("alter_at", Number(0, 125), "The duration at which the policy is altered."),
    Column("alter_type", TYPE, "The altered policy's type."),
    Column("alter_term", YEARS, "The altered policy's term, from the original entry."),
    Column("alter_premium_term", YEARS, "The altered policy's premium term, from the original entry."),
    Column("alter_sum_assured", Money(), "The altered policy's sum. The new premium is found."),
    Column("alter_premium", Money(), "The altered policy's premium. The new sum is found."),
)


@dataclass(frozen=True)
class Alteration:
    """The new terms. With a `premium` the sum assured is to be found; without one, the premium."""

    duration: float
    type: PolicyType
    term: float
    premium_term: float
    sum_assured: float | None
    premium: float | None


@dataclass(frozen=True)
class PolicyQuestion:
    policy: Policy
    basis: Basis
    priced: bool
    """Whether the premium is still to be found."""
    durations: tuple[float, ...]
    past_bonus_rate: float
    death_benefit: OnDeath
    surrender_share: float
    charge: float
    alteration: Alteration | None


def load_policy(reader: Reader, settings: Mapping[str, object]) -> PolicyQuestion:
    known = [column.name for column in (*CONTRACT, *BASIS, *SHOWN)]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(*(f'There is no setting "{name}". {suggestion(name, known)}' for name in unknown))
    given = {name: value for name, value in settings.items() if value is not None}
    extras = reader.read_options(Sheet("options", "", SHOWN), given)
    row, asked = next(extras.records())
    bases = {"given": _basis(reader, given, bool(asked["past_bonus_rate"]))}
    terms = {column.name: given.get(_FLAGS.get(column.name, column.name)) for column in POLICIES.columns}
    terms |= {"policy_id": "policy", "duration": 0, "start_date": None, "birth_date": None, "second_birth_date": None}
    rows = reader.read_options(POLICIES, terms | {"premium": given.get("premium", 0)}, _FLAGS)
    classify(rows, None, "given")
    rows.frame["unit_value"] = rows.frame["capital_value"] = 0.0
    basis, start = bases["given"], asked["start_date"]
    portfolio = load_portfolio(rows, bases, start and start.date(), AgeDefinition.EXACT)
    if basis and basis.mortality_after_vesting.improves and start is None:
        extras.problem(row, "start_date", "improving mortality needs the date of entry. Give it.")
    if "net_premium_cap" in given and "premium" not in given:
        extras.problem(row, "net_premium_cap", "a cap needs the office premium. Give --premium.")
    durations = _durations(extras, row, asked["duration"], float(portfolio.frame["term"].iloc[0]))
    reader.findings.raise_problems()
    assert basis is not None
    past_bonus = basis.bonus_rate if asked["past_bonus_rate"] is None else asked["past_bonus_rate"]
    policy = replace(portfolio.policy(0), with_profits=bool(past_bonus or basis.bonus_rate))
    death_benefit, alteration = OnDeath(asked["death_benefit"]), _alteration(extras, row, asked, policy)
    if policy.with_profits and policy.type is PolicyType.ANNUITY and policy.escalation:
        extras.problem(row, "escalation", "an annuity in payment may escalate or earn bonuses, but not both.")
    if policy.lives in WIDOWED:
        extras.problem(row, "lives", "a policy is followed from entry, when both lives are alive. Give last survivor.")
    for name in (name for name in _unused(policy, basis) if name in given):
        extras.problem(row, name, "this policy has no use for it. Leave it out.")
    for setting in idle_on_basis(
        basis, [Product("policy", "policy", policy.type, policy.with_profits, basis.name)], Held()
    ):
        extras.warn(np.ones(1, bool), setting.column, f"this has no effect, since it needs {setting.needs}.")
    plain = policy.type in PAYS_ON_DEATH and not (alteration or basis.zillmer or past_bonus != basis.bonus_rate)
    if death_benefit is not OnDeath.SUM_ASSURED and not plain:
        message = "this needs an assurance with no Zillmer, no alteration and no separate past bonus rate."
        extras.problem(row, "death_benefit", message)
    reader.findings.raise_problems()
    return PolicyQuestion(
        policy=policy,
        basis=basis,
        priced="premium" not in given,
        durations=durations,
        past_bonus_rate=past_bonus,
        death_benefit=death_benefit,
        surrender_share=asked["surrender_share"],
        charge=asked["charge"],
        alteration=alteration,
    )


def _basis(reader: Reader, given: Mapping[str, object], past_bonus: bool) -> Basis | None:
    """Past bonuses have a kind, even on a method that values no future bonus."""
    rows = reader.read_options(BASES, {**given, "basis": "given"})
    kind = next(rows.records())[1]["bonus_kind"]
    if past_bonus:
        rows.frame["bonus_kind"] = str(BonusKind.COMPOUND)
    basis = load_bases(rows, MortalityTables(reader))["given"]
    return replace(basis, bonus_kind=BonusKind(kind)) if basis and kind else None


def _unused(policy: Policy, basis: Basis) -> Iterator[str]:
    """A sheet may fill these in for policies that have no use for them, but a flag is always meant."""
    if policy.type not in ANNUITIES:
        yield "annuity_frequency"
    if policy.type is PolicyType.ANNUITY:
        yield from ("premium_term", "surrender_share", "charge")
    if policy.lives is Lives.SINGLE:
        yield from ("second_sex", "second_smoker")
    if policy.type is not PolicyType.DEFERRED_ANNUITY:
        yield from ("vested_interest", "vested_mortality")
    if not basis.mortality.smokers:
        yield from ("smoker", "second_smoker")


def _durations(rows: Rows, row: int, typed: str | None, term: float) -> tuple[float, ...]:
    within = Number(0, min(term, 125))
    try:
        figures = typed.strip("[]()").replace(",", " ").split() if typed else []
        return tuple(within.parse(figure, Convention()) or 0.0 for figure in figures)
    except CellError as fault:
        rows.problem(row, "duration", f"the duration {fault}")
        return ()


def _alteration(rows: Rows, row: int, asked: dict[str, Any], policy: Policy) -> Alteration | None:
    if all(value is None for name, value in asked.items() if name.startswith("alter_")):
        return None
    at, kind = asked["alter_at"], PolicyType(asked["alter_type"] or policy.type)
    term = float("inf") if kind is PolicyType.WHOLE_LIFE else asked["alter_term"] or float(policy.term)
    unchanged = float(policy.premium_term) if policy.premium_term < policy.term else term
    premium_term = min(term, unchanged if asked["alter_premium_term"] is None else asked["alter_premium_term"])
    assurances = (*PAYS_ON_DEATH, PolicyType.PURE_ENDOWMENT)
    if at is None or at >= min(term, float(policy.term)):
        rows.problem(row, "alter_at", "give a duration before the end of both the old and the new term.")
    elif kind not in assurances or policy.type not in assurances:
        rows.problem(row, "alter_type", "only assurances and pure endowments can be altered.")
    elif (kind is PolicyType.WHOLE_LIFE) != (term == float("inf")) or (asked["alter_term"] and term == float("inf")):
        rows.problem(row, "alter_term", "a whole life policy has no term, and any other needs one.")
    elif asked["alter_sum_assured"] is not None and asked["alter_premium"] is not None:
        rows.problem(row, "alter_premium", "give the new sum or the new premium; the other is found.")
    elif asked["alter_premium"] != 0 and premium_term <= at:
        rows.problem(row, "alter_premium_term", "no premiums would be left. Give --alter-premium 0 to find the sum.")
    return Alteration(at, kind, term, premium_term, asked["alter_sum_assured"], asked["alter_premium"])
