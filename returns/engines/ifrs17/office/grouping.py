"""Which group each policy is in (14 to 24), and what is known of each group."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from returns.actuarial.payments import TIME_TOLERANCE
from returns.engines.ifrs17.office.estimates import Key
from returns.engines.ifrs17.office.projected import Codes
from returns.engines.solvency.default import default_probability
from returns.errors import InputError, Problem
from returns.model.ifrs17.groups import Group, Model, Profitability
from returns.model.ifrs17.terms import INVESTMENT_CONTRACTS, OfficeInput
from returns.model.office import term_of
from returns.model.solvency.terms import Counterparty
from returns.model.vocabulary import Floats, PolicyType

NO_GROUP, OUTSIDE = -1, 0
"""The codes of a policy that has yet to be given a group, and of an investment contract."""
_ENDINGS = {None: "", Profitability.OTHER: "", Profitability.ONEROUS: " onerous", Profitability.UNLIKELY: " secure"}


class Origin(NamedTuple):
    """What a group's first policies say of it."""

    name: str
    """Their commonest class."""
    cohort: str = ""
    profitability: Profitability | None = None


def profitability(fulfilment: Floats, risk_adjustment: Floats, safe_multiple: float) -> Codes:
    """Each contract's place in `Profitability` (16)."""
    kinds, is_safe = list(Profitability), -fulfilment >= safe_multiple * risk_adjustment
    tests = [fulfilment > 0, is_safe & (risk_adjustment > 0)]
    places = [kinds.index(Profitability.ONEROUS), kinds.index(Profitability.UNLIKELY)]
    return np.select(tests, places, kinds.index(Profitability.OTHER))


@dataclass(frozen=True)
class Register:
    """The groups, in the order in which they were met. A policy's code is its group's place in `names`."""

    given: OfficeInput
    names: list[str] = field(default_factory=lambda: [INVESTMENT_CONTRACTS])
    origins: dict[str, Origin] = field(default_factory=dict)

    def code(self, name: str, origin: Origin) -> int:
        if name not in self.origins and name != INVESTMENT_CONTRACTS:
            self.names.append(name)
            self.origins[name] = origin
        return self.names.index(name)

    def usual_code(self, name: str, cohort: str, kind: Profitability | None = None) -> int:
        group = f"{self.given.terms.classes[name].portfolio} {cohort}{_ENDINGS[kind]}"
        return self.code(group, Origin(name, cohort, kind))

    def stated_codes(self, policies: pd.DataFrame, stated: "pd.Categorical[Any]") -> Codes:
        """NO_GROUP where the user gives none, unless the policy is an investment contract."""
        pairs = pd.DataFrame({"group": stated, "name": policies["class"].array}).value_counts().reset_index()
        commonest = pairs[pairs["count"] > 0].drop_duplicates("group").set_index("group")["name"]
        known = {group: self.code(str(group), Origin(str(name))) for group, name in sorted(commonest.items())}
        codes = np.array([*(known.get(group, NO_GROUP) for group in stated.categories), NO_GROUP])[stated.codes]
        return np.where((codes == NO_GROUP) & self._is_investment(policies), OUTSIDE, codes)

    def _is_investment(self, policies: pd.DataFrame) -> np.ndarray:
        """With no significant insurance risk, and no discretion (3(c), B18, B27)."""
        said = {name: each.investment_contracts for name, each in self.given.terms.classes.items()}
        always, silent = (policies["class"].isin([n for n in said if said[n] is word]) for word in (True, None))
        no_risk = (policies["sum_assured"] == 0) & (term_of(policies, "annuity_per_cash") == 0)
        return np.asarray(always | (silent & no_risk & (policies["type"] == PolicyType.UNIT_LINKED)))

    def _filled(self, codes: Codes, policies: pd.DataFrame, years: Codes, kinds: Codes | None, merged: bool) -> Codes:
        lacking = np.flatnonzero(codes == NO_GROUP)
        classes = policies["class"].astype("category").cat
        places = np.column_stack([classes.codes.to_numpy(), years, 0 * years if kinds is None else kinds])[lacking]
        alike, which = np.unique(places, axis=0, return_inverse=True)
        found = [
            self.usual_code(
                classes.categories[name],
                f"to {year}" if merged else str(year),
                None if kinds is None else list(Profitability)[kind],
            )
            for name, year, kind in alike
        ]
        codes = codes.copy()
        codes[lacking] = np.array(found, np.intp)[which.ravel()]
        return codes

    def with_old(self, codes: Codes, policies: pd.DataFrame, time: int) -> Codes:
        """Gives a group to each policy in force that lacks one. What it was worth at issue is no longer known."""
        merged = self.given.terms.merge_cohorts
        years_ago = np.maximum(np.ceil(policies["duration"].to_numpy() - TIME_TOLERANCE) - 1, 0).astype(np.intp)
        return self._filled(codes, policies, time - (not merged) * years_ago, None, merged)

    def with_new(self, codes: Codes, policies: pd.DataFrame, time: int, kinds: Codes) -> Codes:
        """The same for policies yet to begin, which have been tested."""
        years_ahead = np.floor(TIME_TOLERANCE - policies["duration"].to_numpy()).astype(np.intp)
        return self._filled(codes, policies, time + 1 + years_ahead, kinds, merged=False)

    # What is known of a group.

    def home(self, key: Key) -> str:
        """The class whose terms and fund it takes: one of its portfolio, wherever its policies have since gone."""
        classes, first = self.given.terms.classes, self.origins[key.group].name
        portfolio = self._stated(key.group).get("portfolio", classes[first].portfolio)
        own = [name for name, each in classes.items() if each.portfolio == portfolio]
        return first if first in own or not own else own[0]

    def fund(self, key: Key) -> str:
        return self.given.office.products[self.home(key)].fund

    def _stated(self, name: str) -> dict[str, object]:
        terms = self.given.terms
        if name not in terms.groups:
            return {}
        given = vars(terms.groups[name].group).items()
        return {column: value for column, value in given if column not in terms.left_blank[name]}

    def group(self, key: Key, covers: Mapping[str, float] | None = None) -> Group:
        origin, terms = self.origins[key.group], self.given.terms.classes[self.home(key)]
        source = self.given.office.closing.portfolio.source
        usual = Group(key.name, terms.portfolio, origin.cohort, origin.profitability, terms.model, origin=source)
        usual = replace(usual, oci=terms.oci)
        if key.treaty:
            issued = self.group(Key(key.group))
            usual = replace(
                usual,
                portfolio=f"{key.treaty}: {issued.portfolio}",
                cohort=issued.cohort,
                profitability=None,
                model=Model.GENERAL,
                held=True,
                covers=covers or {},
            )
        group = replace(usual, **self._stated(key.name))  # type: ignore[arg-type]
        self._refuse_faults(key, group)
        return group

    def _refuse_faults(self, key: Key, group: Group) -> None:
        def refuse(fault: str) -> None:
            raise InputError(Problem(f'group "{group.name}" {fault}', group.origin))

        product = self.given.office.products[self.home(key)]
        if group.held != bool(key.treaty):
            refuse(f"is {'' if key.treaty else 'not '}reinsurance held. Correct its cell under held.")
        if group.held and group.model is not Model.GENERAL:
            refuse("is reinsurance, which cannot take the variable fee approach (B109). Give general.")
        if group.model is Model.VARIABLE_FEE and not (product.is_linked or product.with_profits):
            refuse("has no underlying items, since it is neither linked nor with profits. Give general.")
        if group.oci and self.given.terms.estate_shares[product.fund]:
            refuse("is in a fund that policyholders share, for which OCI is not supported. Give no under oci.")

    @cached_property
    def _reinsurers(self) -> dict[str, Counterparty]:
        known, products = self.given.solvency.terms.reinsurers, self.given.office.products.values()
        return {t.name: known.get(t.reinsurer, Counterparty()) for each in products for t in each.treaties}

    def default_probability(self, key: Key) -> float:
        reinsurer = self._reinsurers.get(key.treaty, Counterparty())
        return default_probability(reinsurer, self.given.solvency.capital_rules) if key.treaty else 0.0
