"""The actual year of each group: its opening estimate, new contracts, cash, financial changes and closing estimate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from returns.engines.ifrs17.guarantees import GuaranteeCosts
from returns.engines.ifrs17.office import assets, membership, standings
from returns.engines.ifrs17.office.amounts import Claims
from returns.engines.ifrs17.office.bases import UNATTRIBUTABLE
from returns.engines.ifrs17.office.estimates import Estimates, Key
from returns.engines.ifrs17.office.footing import Footing, is_unsold
from returns.engines.ifrs17.office.grouping import NO_GROUP, OUTSIDE, Register, profitability
from returns.engines.ifrs17.office.membership import Members
from returns.engines.ifrs17.office.new_business import Written, entry_steps
from returns.engines.ifrs17.office.projected import Parts, Projected, project_parts
from returns.engines.ifrs17.office.results import Carried
from returns.engines.ifrs17.office.sharing import Booked, by_group, shared_books
from returns.engines.ifrs17.office.valuation import InForce, NewValuation, value_in_force
from returns.engines.ifrs17.office.weights import Weights
from returns.engines.ifrs17.values import liability, signed
from returns.engines.statutory.roll_forward import RollForward
from returns.model.experience import Experience
from returns.model.ifrs17.estimates import Estimate, combined, first
from returns.model.ifrs17.groups import Balances, Group, Model, Standing
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS, OfficeInput
from returns.model.ifrs17.years import Actual, GroupYear, History, NewContracts
from returns.model.office import YearEnd
from returns.model.product import Product


def follows_markets(product: Product, experience: Experience) -> bool:
    """Whether a change in returns or in prices would change the cash flows, and not only their value."""
    on_assets = product.is_linked or (product.with_profits and bool(experience.asset_share_paid))
    return on_assets or bool(experience.tax_rate) or experience.price_inflation is not None


@dataclass(frozen=True)
class Valuations:
    """The three sets of policies, each projected once. `financial` has the first two after the year's markets."""

    register: Register
    opened: Footing
    closed: Footing
    members: Members
    opening: Estimates
    new: Estimates
    financial: tuple[Estimates, Estimates]
    closing: InForce
    shared: pd.DataFrame
    return_on_units: pd.DataFrame
    new_contracts: pd.DataFrame
    warnings: list[str]


def _after_markets(
    register: Register, rolled: RollForward, opened: Footing, closed: Footing, year_end: YearEnd, parts: Parts,
    expected: Estimates,
) -> Estimates:  # fmt: skip
    """Only the general model parts financial changes from the rest, so only its classes are projected again."""
    office, experience = register.given.office, opened.assumptions.experience
    general = [key for key in expected.cells if register.group(key).model is Model.GENERAL]
    classes = {cell.name for key in general for cell in expected.cells[key]}
    classes = {name for name in classes if follows_markets(office.products[name], experience[name])}
    tax_rates = {name: each.tax_rate for name, each in experience.items()}
    returns = assets.returns_by_class(rolled, assets.fund_rates(office), tax_rates)
    assumptions, terms = opened.after_financial_changes(closed, returns), register.given.terms
    again = project_parts(year_end, assumptions, parts, terms, "Allowing for the year's markets", classes=classes)
    before = expected.projected
    return replace(expected, projected=Projected({**before.issued, **again.issued}, {**before.held, **again.held}))


def _for_new_contracts(
    register: Register, opening: InForce, opened: Footing, closed: Footing, classes: "pd.Series[str]"
) -> InForce:
    """Where no opening policy gives a rate of time value, or a stated risk adjustment's cost, the closing ones do."""
    given, policies = register.given, closed.policies
    launched = [
        name
        for name in classes.unique()
        if (given.terms.classes[name].time_value or given.office.products[name].with_profits)
        and name not in set(opened.policies["class"][~is_unsold(opened.policies)].unique())
    ]
    lacks_cost = given.terms.risk_adjustment is not None and is_unsold(opened.policies).all()
    if not (launched or lacks_cost):
        return opening
    is_outside = Register(given).stated_codes(policies, given.members.closing) == OUTSIDE
    later = value_in_force(closed, Parts.of(["All"], np.where(is_outside | is_unsold(policies), NO_GROUP, 0)))

    def with_launched(rates: Mapping[str, float], closing: Mapping[str, float]) -> dict[str, float]:
        return {**rates, **{name: closing[name] for name in launched if name in closing}}

    was, now = opening.guarantees, later.guarantees
    guarantees = GuaranteeCosts(with_launched(was.rates, now.rates), with_launched(was.ceded_rates, now.ceded_rates))
    cost = (later if lacks_cost else opening).estimates.cost_of_capital
    return replace(opening, estimates=replace(opening.estimates, cost_of_capital=cost), guarantees=guarantees)


def valuations(given: OfficeInput, rolled: RollForward) -> Valuations:
    movements, register, per_year = rolled.movements, Register(given), given.office.steps_a_year
    opened, closed = Footing.of(given, opening=True), Footing.of(given)
    codes = membership.opening_codes(register, movements)
    old_parts = Parts.of(register.names, np.where(is_unsold(opened.policies), NO_GROUP, codes))
    opening = value_in_force(opened, old_parts, with_claims=True)

    written = Written.of(movements, per_year)
    stated = membership.stated_for_new(register, movements, written, codes)
    new_policies = opened.with_others(written.policies)
    priced = _for_new_contracts(register, opening, opened, closed, written.policies["class"][stated != OUTSIDE])
    tested = NewValuation.of(opened, new_policies, stated != OUTSIDE, priced.estimates.cost_of_capital, priced)
    kinds = profitability(tested.fulfilment, tested.risk_adjustment, given.terms.safe_multiple)
    new_codes = register.with_new(stated, written.policies, opened.time, kinds)
    new_parts = Parts.of(register.names, new_codes, entry_steps(written.policies, per_year))
    task = "Projecting the new contracts"
    projected = project_parts(new_policies, opened.assumptions, new_parts, given.terms, task, with_claims=True)
    new = tested.balances(new_parts, projected)

    members = membership.members(register, movements, written, codes, new_codes)
    joined_late = membership.new_in_old_groups(register, opened.policies, codes, new_codes)
    financial = (
        _after_markets(register, rolled, opened, closed, opened.year_end, old_parts, opening.estimates),
        _after_markets(register, rolled, opened, closed, new_policies, new_parts, new),
    )
    # Before the policies are rolled forward, which holds much memory.
    closing = value_in_force(closed, Parts.of(register.names, members.closing))
    expected = [opening.estimates.projected, projected]
    claims = Claims(*np.hstack([each.claims or () for each in expected]))
    weights = Weights(rolled, written, members, register.names, claims, expected, per_year).table()
    assert movements.closing.books.analysis is not None
    listing = written.policies[["policy_id", "class", "count"]].assign(
        group=pd.Categorical.from_codes(new_codes, pd.Index(register.names)),
        single_premium=written.single_premiums,
        fulfilment_cash_flows=tested.fulfilment,
        risk_adjustment=tested.risk_adjustment,
    )
    return Valuations(
        register=register,
        opened=opened,
        closed=closed,
        members=members,
        opening=opening.estimates,
        new=new,
        financial=financial,
        closing=closing,
        shared=shared_books(given, movements.closing.books.analysis, weights),
        return_on_units=assets.return_on_units(rolled, members),
        new_contracts=listing,
        warnings=[*opening.guarantees.warnings, *_unpriced(written), *joined_late],
    )


def _unpriced(written: Written) -> list[str]:
    policies = written.policies
    if not len(classes := policies["class"][policies["premium"] == 0].unique()):
        return []
    return [
        f"New policies of {', '.join(classes)} show no premium, and the analysis has no single premiums for them, so "
        "they were recognised with none. Book what they paid as single premiums of their class."
    ]


@dataclass(frozen=True)
class Experienced:
    """Lines up each group's year for the measurement."""

    found: Valuations

    @property
    def _register(self) -> Register:
        return self.found.register

    @property
    def year(self) -> int:
        return self.found.closed.time

    @cached_property
    def opening(self) -> dict[Key, Carried]:
        found = self.found
        groups = standings.first_standings(found.register, found.opened, found.opening, [found.new])
        standings.refuse_groups_without_policies(found.register.given.terms, groups, "opening")
        return groups

    @cached_property
    def _books(self) -> dict[Key, Booked]:
        shared = by_group(self.found.shared)
        return {key: own for key, own in shared.items() if key.group not in (UNATTRIBUTABLE, INVESTMENT_CONTRACTS)}

    @cached_property
    def keys(self) -> list[Key]:
        found = self.found
        keys = {*found.opening.cells, *found.new.cells, *found.closing.estimates.cells, *self._books}
        classes = list(self._register.given.office.products)
        return sorted(keys, key=lambda key: (key.treaty, classes.index(self._register.home(key)), key.group))

    @cached_property
    def _rates(self) -> dict[str, float]:
        return assets.fund_rates(self._register.given.office)

    def _sources(self, group: Group) -> tuple[Estimates, Estimates]:
        return self.found.financial if group.model is Model.GENERAL else (self.found.opening, self.found.new)

    def tax(self, key: Key, group: Group) -> float:
        """The part of the ledger's tax that is chargeable to the group is taken to be what was projected."""
        return 0.0 if group.held else sum(first(each.by_year(key, "tax")) for each in self._sources(group))

    @cached_property
    def _on_units(self) -> Mapping[str, float]:
        earned = self.found.return_on_units.groupby("code")["amount"].sum()
        return {self._register.names[code]: float(earned[code]) for code in earned.index}

    def _return(self, key: Key, group: Group, opening: Standing | None, expected: Estimate, cash: float) -> float:
        """Linked business has that on its units, before tax. Other business has its fund's, on its whole liability."""
        products = self._register.given.office.products
        if key.treaty or not products[self._register.home(key)].is_linked:
            owed = liability(group, opening).total if opening else 0.0
            flows = signed(group, expected).flows.during(self.year)
            return assets.return_at(self._rates[self._register.fund(key)], owed, flows, cash, self.year)
        linked = [name for name, each in products.items() if each.is_linked]
        others = [name for name in products if name not in linked]
        return self._on_units.get(key.group, 0.0) + sum(
            first(each.by_year(key, "tax", linked)) + first(each.by_year(key, "backing_return", others))
            for each in (self.found.opening, self.found.new)
        )

    def history(self, key: Key) -> History:
        found, register = self.found, self._register
        curve, closing_curve = (standings.curve_of(register, each, key) for each in (found.opened, found.closed))
        new = found.new.estimates(key, curve, register.default_probability(key))
        if key.treaty and new:
            # The treaty stands from the year's start, even if the group's first contract is not ceded (B119C).
            new = [Estimate(self.year - 1), *new]
        opening: Standing | None
        if key in self.opening:
            group, opening = self.opening[key].group, self.opening[key].standing
        else:
            group = standings.group_of(register, key, curve, [found.new] if new else [found.closing.estimates])
            opening = None if new else Standing(Balances(curve), Estimate(self.year - 1), curve)
        tax, books = self.tax(key, group), self._books.get(key)
        cash = (books.received if books else 0.0) - tax
        expected = combined(self.year - 1, [*new, *([opening.estimate] if opening else [])])
        lines = [each for source in self._sources(group) for each in source.cells.get(key, {}).values()]
        stated = register.given.terms.groups.get(key.name)
        year = GroupYear(
            year=self.year,
            new=[NewContracts(each, curve) for each in new],
            actual=books.actual(tax) if books else Actual(expenses=tax),
            financial=found.opening.flows(lines) if lines and group.model is Model.GENERAL else None,
            closing=standings.in_force(register, found.closing.estimates, key, closing_curve),
            curve=closing_curve,
            investment_return=self._return(key, group, opening, expected, cash),
            accretion=stated.accretion if stated else None,
            origin=group.origin,
        )
        return History(group, opening, [year])
