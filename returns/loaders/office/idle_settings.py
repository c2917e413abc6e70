"""Settings that are given, but that nothing could use: each is reported, since it was probably meant to count."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from returns.loaders.sheets.rows import Rows
from returns.model.basis import Basis, Expenses
from returns.model.experience import Experience
from returns.model.office import follows_prices, may_vest, term_of
from returns.model.product import Product
from returns.model.vocabulary import HAS_UNITS, PAYS_ON_DEATH, SAVINGS, BonusKind, PaidUpRule, PolicyType

_VESTING = "deferred annuities or a guaranteed annuity rate"


class Setting(NamedTuple):
    column: str
    given: object
    """True, or not nil, if it differs from the default."""
    used: object
    needs: str


class Held(NamedTuple):
    """The classes in which some policy may vest, follows prices, returns premiums, or is in force."""

    vesting: Collection[str] = ()
    indexed: Collection[str] = ()
    refunding: Collection[str] = ()
    in_force: Collection[str] = ()

    @classmethod
    def of(cls, in_force: pd.DataFrame, *others: pd.DataFrame) -> "Held":
        def classes(having: Callable[[pd.DataFrame], "pd.Series[bool]"]) -> set[str]:
            return {name for each in (in_force, *others) for name in each["class"][having(each)].unique()}

        indexed = classes(lambda each: follows_prices(each) | term_of(each, "indexed_in_payment"))
        refunding = classes(lambda each: term_of(each, "refund_rate").notna())
        return cls(classes(may_vest), indexed, refunding, set(in_force["class"][in_force["count"] > 0].unique()))

    def any_vest(self, classes: Sequence[Product]) -> bool:
        return any(each.type is PolicyType.DEFERRED_ANNUITY or each.name in self.vesting for each in classes)

    def any_refund(self, classes: Sequence[Product]) -> bool:
        return any(each.name in self.refunding for each in classes)

    def any_indexed(self, classes: Sequence[Product]) -> bool:
        return any(each.name in self.indexed for each in classes)


def _any_of(classes: Sequence[Product], *types: PolicyType) -> bool:
    return any(each.type in types for each in classes)


def _any_but(classes: Sequence[Product], *types: PolicyType) -> bool:
    return any(each.type not in types for each in classes)


def _expense_settings(expenses: Expenses, classes: Sequence[Product], also_inflating: object) -> Iterator[Setting]:
    inflating = expenses.renewal_per_policy or expenses.claim_per_policy or also_inflating
    renewals = expenses.renewal_per_policy or expenses.renewal_of_premium or expenses.renewal_of_benefit
    claims = _any_but(classes, PolicyType.ANNUITY)
    yield Setting("inflation", expenses.inflation, inflating, "a renewal or claim expense per policy")
    yield Setting("renewal_from_year", expenses.renewal_from_year == 1, renewals, "a renewal expense")
    yield Setting("claim_per_policy", expenses.claim_per_policy, claims, "a class other than annuities in payment")


def _bonus_settings(assumed: Basis | Experience, classes: Sequence[Product]) -> Iterator[Setting]:
    sharing = [each for each in classes if each.with_profits]
    interim = assumed.bonus_rate and _any_of(sharing, *PAYS_ON_DEATH)
    yield Setting("bonus_rate", assumed.bonus_rate, sharing, "a with-profits class")
    yield Setting("interim_bonus", assumed.interim_bonus, interim, "a bonus_rate and a with-profits assurance")
    yield Setting("bonus_kind", assumed.bonus_kind is BonusKind.SIMPLE, sharing, "a with-profits class")


def _basis_settings(basis: Basis, classes: Sequence[Product], held: Held) -> Iterator[Setting]:
    deferred, linked = held.any_vest(classes), _any_of(classes, PolicyType.UNIT_LINKED)
    non_linked, assurances = _any_but(classes, *HAS_UNITS), _any_of(classes, *PAYS_ON_DEATH) or held.any_refund(classes)
    yield Setting("vested_interest", basis.vested_interest is not None, deferred, _VESTING)
    yield Setting("vested_mortality", basis.vested_mortality, deferred, _VESTING)
    yield Setting("unit_growth", basis.unit_growth is not None, linked, "a unit linked class")
    yield Setting(
        "price_inflation", basis.price_inflation is not None, held.any_indexed(classes), "a policy that follows prices"
    )
    yield Setting("claims_paid", basis.claim_frequency != 1, assurances, "a non-linked class that pays on death")
    yield Setting("instalments", basis.woolhouse, non_linked, "a non-linked class")
    yield Setting("negative_reserves", basis.negative_reserves, non_linked, "a non-linked class")
    yield Setting("surrender_floor", not basis.surrender_floor, non_linked, "a non-linked class")
    yield Setting("zillmer", basis.zillmer, _any_but(classes, PolicyType.ANNUITY), "a class with premiums")
    yield from _expense_settings(basis.expenses, classes, basis.paid_up_expense)
    yield from _bonus_settings(basis, classes)


def _experience_settings(experience: Experience, classes: Sequence[Product], held: Held) -> Iterator[Setting]:
    expenses, sharing = experience.expenses, [each for each in classes if each.with_profits]
    linked, leave = _any_of(classes, PolicyType.UNIT_LINKED), _any_but(classes, PolicyType.ANNUITY)
    yield Setting("unit_growth", experience.unit_growth is not None, linked, "a unit linked class")
    yield Setting("withdrawals", experience.withdrawals, leave, "a class other than annuities in payment")
    saves = _any_of(classes, *SAVINGS, *HAS_UNITS)
    yield Setting("paid_up", experience.paid_up, saves, "a class that builds up a value")
    vests, needs = held.any_vest(classes), _VESTING
    yield Setting("vested_mortality", experience.vested_mortality, vests, needs)
    yield Setting("cash_take_up", experience.cash_take_up is not None, vests, needs)
    follows = held.any_indexed(classes) or experience.expenses_follow_prices
    yield Setting(
        "price_inflation", experience.price_inflation is not None, follows, "a policy or expenses that follow prices"
    )
    borne = any(each.name in held.in_force for each in classes)
    yield Setting("overheads", experience.overheads.yearly, borne, "policies in force")
    yield Setting("decrements", not experience.deaths_first, experience.withdrawals, "withdrawals")
    on_death = (
        _any_but(classes, PolicyType.PURE_ENDOWMENT, PolicyType.DEFERRED_ANNUITY) or held.any_refund(classes) or vests
    )
    yield Setting("deaths_paid", experience.claims_at_start, on_death, "a class that pays on death")
    costs = (
        expenses != Expenses() or experience.commission or experience.overheads.yearly or experience.investment_expenses
    )
    yield Setting("expense_relief", experience.expense_relief, costs, "expenses or commission")
    inflates = expenses.inflation and expenses.renewal_of_premium
    needs = "inflation and a renewal_of_premium"
    yield Setting("premium_expenses_inflate", experience.premium_expenses_inflate, inflates, needs)
    accrues, needs = experience.bonus_rate and sharing, "a bonus_rate and a with-profits class"
    yield Setting("reserve_accrues_bonus", experience.reserve_accrues_bonus, accrues, needs)
    for column in ("terminal_bonus", "maturity_bonus", "asset_share_paid"):
        used, needs = _any_but(sharing, PolicyType.ANNUITY), "a with-profits class other than annuities in payment"
        yield Setting(column, getattr(experience, column), used, needs)
    yield from _expense_settings(
        expenses, classes, experience.overheads.yearly or (inflates and experience.premium_expenses_inflate)
    )
    yield from _bonus_settings(experience, classes)


def _class_settings(product: Product, experience: Experience | None, mass_lapse: bool) -> Iterator[Setting]:
    terms = product.surrender
    surrenders = product.type not in (*HAS_UNITS, PolicyType.ANNUITY)
    needs = "a class that neither has units nor is an annuity in payment"
    yield Setting("surrender_basis", terms.basis, surrenders, needs)
    yield Setting("accrued_premiums", terms.accrued_premiums, surrenders, needs)
    protection = product.type in (PolicyType.TERM, PolicyType.DECREASING_TERM)
    has_value = surrenders and (terms.basis or terms.accrued_premiums or not protection)
    yield Setting("surrender_after", terms.after_years, has_value, "a non-linked class with a surrender value")
    yield Setting(
        "surrender_bonus_interest", terms.bonus_interest is not None, product.with_profits, "a with-profits class"
    )
    yield Setting("bonus_kind", product.bonus_kind is BonusKind.SIMPLE, product.with_profits, "a with-profits class")
    if experience:
        made_paid_up = (experience.paid_up or mass_lapse) and product.type in SAVINGS
        needs = "a paid_up rate and a class with a value"
        yield Setting("paid_up_value", terms.paid_up is not PaidUpRule.BY_VALUE, made_paid_up, needs)


def _idle(settings: Iterator[Setting]) -> Iterator[Setting]:
    return (each for each in settings if each.given and not each.used)


def idle_on_basis(basis: Basis, classes: Sequence[Product], held: Held) -> Iterator[Setting]:
    return _idle(_basis_settings(basis, classes, held))


def _disagreements(
    product: Product, basis: Basis | None, experience: Experience | None, held: Held
) -> Iterator[tuple[str, str]]:
    """Where a class and its assumptions part, the column at fault and what is done."""
    if basis and product.type is PolicyType.ANNUITY and basis.vested_mortality:
        table = str(basis.mortality.male)
        if table != str(basis.vested_mortality.male):
            yield "basis", f"vested_mortality is for deferred annuities, so these annuities are valued on {table}."
    deferred = basis and basis.vested_mortality and held.any_vest([product])
    if deferred and experience and not experience.vested_mortality:
        table, named = str(experience.mortality.male), f'experience "{experience.name}"'
        yield (
            "experience",
            f"{named} has no vested_mortality, so the annuities are projected on {table} in payment too.",
        )
        if experience.mortality.improves and product.type is PolicyType.DEFERRED_ANNUITY:
            yield "experience", f"{named} improves mortality before vesting, and the basis does not."
    if experience and product.linked and product.linked.mvr_limit and not experience.asset_share_paid:
        yield (
            "experience",
            f'the mvr_limit has no effect, since experience "{experience.name}" has no asset_share_paid.',
        )
    if not product.with_profits:
        return
    for sheet, assumed in (("basis", basis), ("experience", experience)):
        if assumed is None or not assumed.stated_bonus_kind or assumed.bonus_kind is product.bonus_kind:
            continue
        differs = f'{sheet} "{assumed.name}" has a {assumed.bonus_kind} bonus_kind'
        if product.stated_bonus_kind and assumed.bonus_rate:
            yield "bonus_kind", f"{differs}, but this class's bonus is {product.bonus_kind}, and is taken to stay so."
        elif assumed.bonus_rate and (product.declared_bonus or (basis and basis.bonus_rate)):
            yield "bonus_kind", f"{differs}, but elsewhere this class's is taken as {product.bonus_kind}. Give it here."
    if experience and product.declared_bonus and not experience.bonus_rate:
        yield "declared_bonus", f'experience "{experience.name}" has no bonus_rate, so projections add no more bonus.'


def warn_of_history(new_business: Rows) -> None:
    """A sheet of new business has the columns of the policies in force, some of which only a past can fill."""
    stated = {column: new_business[column].notna() for column in ("status_date", "exit_date")}
    stated |= {column: new_business[column] > 0 for column in ("new_bonus", "asset_share")}
    for column, given in stated.items():
        new_business.warn(given, column, f"the {column} has no effect, since this policy is not yet sold.")


def warn_of_idle_settings(
    rows: Rows,
    products: Mapping[int, Product],
    bases: Mapping[str, Basis | None],
    experience: Mapping[str, Experience | None],
    held: Held,
    mass_lapse: bool = False,
) -> None:
    """`products` are by their row of the sheet. A basis or an experience is reported at the first class that has it."""

    def warn(row: int, column: str, message: str) -> None:
        rows.warn(rows.frame.index == row, column, message)

    for row, product in products.items():
        basis, expected = bases.get(product.basis), experience.get(product.experience)
        for setting in _idle(_class_settings(product, expected, mass_lapse)):
            warn(row, setting.column, f"the {setting.column} has no effect, since it needs {setting.needs}.")
        for column, message in _disagreements(product, basis, expected, held):
            warn(row, column, message)
        idle: list[tuple[str, str, Setting]] = []
        on_basis = [
            each
            for each in products.values()
            if each.basis == product.basis or (basis and each.surrender.basis is basis)
        ]
        if basis and product is next(each for each in on_basis if each.basis == product.basis):
            idle += [("basis", basis.name, setting) for setting in idle_on_basis(basis, on_basis, held)]
        alike = [each for each in products.values() if each.experience == product.experience]
        if expected and product is alike[0]:
            idle += [
                ("experience", expected.name, setting) for setting in _idle(_experience_settings(expected, alike, held))
            ]
        for sheet, name, setting in idle:
            warn(row, sheet, f'the {setting.column} of {sheet} "{name}" has no effect, since it needs {setting.needs}.')
