"""What each group's policies did in the year, as weights by which the books' amounts are shared among the groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from returns.actuarial.instalments import instalments_due
from returns.actuarial.payments import TIME_TOLERANCE
from returns.engines.ifrs17.office.amounts import Claims
from returns.engines.ifrs17.office.bases import Basis, Weight, as_expected
from returns.engines.ifrs17.office.grouping import NO_GROUP
from returns.engines.ifrs17.office.membership import Members
from returns.engines.ifrs17.office.new_business import Written
from returns.engines.ifrs17.office.projected import Codes, Projected
from returns.engines.solvency.recoverables import UNNAMED
from returns.engines.statutory.movements import Movements, positions_in
from returns.engines.statutory.roll_forward import RollForward
from returns.model.accounts import Alteration, Cause
from returns.model.office import term_of
from returns.model.treaty import cessions
from returns.model.vocabulary import Amounts, Floats, PolicyType
from returns.projection.timeline import share


def _due(duration: Floats, until: Floats, before: Floats, after: Floats, frequency: Floats, arrears: Amounts) -> Floats:
    """Instalments of a yearly amount that may change at the anniversary between two durations."""
    anniversary, late = np.minimum(np.floor(duration + TIME_TOLERANCE) + 1, until), np.asarray(arrears, bool)
    first = instalments_due(duration, anniversary, frequency, late)
    return np.asarray(before * first + after * instalments_due(anniversary, until, frequency, late))


@dataclass(frozen=True)
class Weights:
    """`claims` are those expected for each opening policy, and then for each new one."""

    rolled: RollForward
    written: Written
    members: Members
    names: list[str]
    claims: Claims
    expected: list[Projected]
    per_year: int

    @property
    def _movements(self) -> Movements:
        return self.rolled.movements

    def table(self) -> pd.DataFrame:
        parts = (
            self._numbers(),
            self._regular(),
            self._single(),
            self._claims(),
            as_expected(self.expected, self.per_year),
        )
        table = pd.DataFrame(chain(*parts), columns=["basis", "class", "group", "treaty", "weight", "investment"])
        return table[table["weight"] > 0].groupby(["basis", "class", "group", "treaty"], as_index=False).sum()

    def _total(
        self, basis: Basis, policies: pd.DataFrame, codes: Codes, weight: Amounts, within: Amounts = 0.0,
        treaty: str = "",
    ) -> Iterator[Weight]:  # fmt: skip
        classes, groups = policies["class"].astype("category").cat, len(self.names)
        counted = (np.asarray(weight) > 0) & (codes != NO_GROUP)
        cells = (classes.codes.to_numpy(np.intp) * groups + codes)[counted]
        totals, repaid = (np.bincount(cells, np.broadcast_to(each, len(codes))[counted]) for each in (weight, within))
        for cell in np.flatnonzero(totals).tolist():
            name, group = classes.categories[cell // groups], self.names[cell % groups]
            yield Weight(basis.value, name, group, treaty, totals[cell], repaid[cell])

    def _treaties(self, policies: pd.DataFrame) -> Iterator[tuple[str, Floats, Floats]]:
        """Each treaty's share of each policy: on original terms, and on risk premiums."""
        unnamed, covering = policies["reinsured"].to_numpy(float, copy=True), term_of(policies, "treaties").to_numpy()
        for name, product in self._movements.closing.year_end.products.items():
            if product.treaties and (own := (policies["class"] == name).to_numpy()).any():
                for treaty, part in cessions(product.treaties, policies["sum_assured"].to_numpy(), covering * own):
                    original = np.zeros(len(part)) if treaty.risk_rates else np.minimum(part, unnamed)
                    unnamed -= original
                    yield treaty.name, original, part if treaty.risk_rates else np.zeros(len(part))
        yield UNNAMED, np.where(unnamed > 1e-9, unnamed, 0.0), np.zeros(len(unnamed))

    def _with_ceded(
        self, basis: Basis, policies: pd.DataFrame, codes: Codes, weight: Floats, within: Amounts = 0.0,
        at_risk: Amounts = 0.0,
    ) -> Iterator[Weight]:  # fmt: skip
        """`at_risk` is the whole sum at risk on the deaths."""
        yield from self._total(basis, policies, codes, weight, within)
        ceded = Basis.CEDED_PREMIUMS if basis in (Basis.PREMIUMS, Basis.SINGLE_PREMIUMS) else Basis.RECOVERIES
        for treaty, original, risk in self._treaties(policies):
            yield from self._total(
                ceded, policies, codes, original * weight + risk * at_risk, original * within, treaty
            )

    def _numbers(self) -> Iterator[Weight]:
        movements, members, new = self._movements, self.members, self.written.policies
        for policies, codes in ((movements.before, members.opening), (movements.after, members.closing)):
            yield from self._total(Basis.POLICIES, policies, codes, policies["count"].to_numpy())
        yield from self._total(Basis.NEW_POLICIES, new, members.new, new["count"].to_numpy())
        passing = (movements.leavers["count"] * (self._contract < 0)).to_numpy()
        for basis in (Basis.POLICIES, Basis.NEW_POLICIES):
            yield from self._total(basis, self._leavers, members.leavers, passing)

    def _instalments(
        self, start: pd.DataFrame, end: pd.DataFrame, codes: Codes, count: Floats, since: Floats, until: Floats
    ) -> Iterator[Weight]:
        """The premiums and annuities of policies that were in force between two durations."""

        def premium(policies: pd.DataFrame) -> Floats:
            return policies["premium"].to_numpy()

        def annuity(policies: pd.DataFrame) -> Floats:
            return ((policies["sum_assured"] + policies["bonus"]) * (start["type"] == PolicyType.ANNUITY)).to_numpy()

        paying = np.clip(start["premium_term"].to_numpy(), since, until)
        premiums = _due(since, paying, premium(start), premium(end), start["frequency"].to_numpy(), False)
        yield from self._with_ceded(Basis.PREMIUMS, start, codes, count * premiums)
        timing = start["annuity_frequency"].to_numpy(), start["in_arrears"].to_numpy()
        annuities = _due(since, until, annuity(start), annuity(end), *timing)
        yield from self._with_ceded(Basis.ANNUITIES, start, codes, count * annuities)

    def _regular(self) -> Iterator[Weight]:
        movements, spells, members = self._movements, self.rolled.spells, self.members
        start, as_single = spells.start, self.written.single_premiums > 0
        yield from self._instalments(
            start,
            spells.end,
            members.opening[start["position"].to_numpy()],
            start["count"].to_numpy(),
            start["duration"].to_numpy(),
            spells.end["duration"].to_numpy(),
        )
        arrivals, rows = movements.arrivals, self.written.closing_rows
        came = arrivals.new + arrivals.survivors + arrivals.vested + arrivals.revived
        booked_as_single = np.isin(np.arange(len(came)), rows[as_single[: len(rows)]])
        after = movements.after.assign(premium=movements.after["premium"].mask(booked_as_single, 0.0))[came > 0]
        since, until = arrivals.since[came > 0], after["duration"].to_numpy()
        yield from self._instalments(after, after, members.closing[came > 0], came[came > 0], since, until)

        exits = movements.leavers
        lasted = exits["duration"].fillna(exits["elapsed"].fillna(0.5) / 2).to_numpy(float)
        due = instalments_due(0.0, lasted, exits["frequency"].fillna(1.0).to_numpy(float))
        passing = (exits["premium"].fillna(0.0) * exits["count"] * (exits["position"] < 0)).to_numpy(float)
        yield from self._with_ceded(Basis.PREMIUMS, self._leavers, members.leavers, passing * due)
        if (altered := movements.alterations) is not None:
            at = positions_in(movements.after, altered["policy_id"])
            arrears = altered["arrears"].fillna(0.0).to_numpy()[at >= 0]
            yield from self._with_ceded(
                Basis.PREMIUMS, movements.after.iloc[at[at >= 0]], members.closing[at[at >= 0]], arrears
            )

    def _single(self) -> Iterator[Weight]:
        movements, members, written = self._movements, self.members, self.written
        yield from self._with_ceded(Basis.SINGLE_PREMIUMS, written.policies, members.new, written.single_premiums)
        changed = movements.arrivals.vested.copy()
        if movements.alterations is not None:
            changed += movements.after["policy_id"].isin(movements.alterations["policy_id"]).to_numpy()
        yield from self._total(Basis.ALTERED, movements.after, members.closing, changed)

    @cached_property
    def _contract(self) -> Codes:
        """Each exit's place among the opening policies and then the new ones; or -1 if it is in neither."""
        leavers, opened = self._movements.leavers, len(self._movements.before)
        new = positions_in(self.written.policies, leavers["policy_id"])
        return np.where(leavers["position"] >= 0, leavers["position"], np.where(new >= 0, opened + new, -1))

    @cached_property
    def _leavers(self) -> pd.DataFrame:
        """The terms on which each exit was reinsured. One that is in neither list is under every open treaty."""
        movements, at = self._movements, self._contract
        lists, products = (movements.before, self.written.policies), movements.closing.year_end.products
        opened = movements.opening.year_end.date if movements.opening else None
        still_open = {
            name: sum(
                2**n for n, t in enumerate(each.treaties) if not (opened and t.written_to and t.written_to < opened)
            )
            for name, each in products.items()
        }
        leavers = movements.leavers[["class", "sum_assured", "reinsured"]].fillna({"sum_assured": 0.0})
        sums = np.concatenate([*(each["sum_assured"].to_numpy() for each in lists), [0.0]])[at]
        treaties = np.concatenate([*(term_of(each, "treaties").to_numpy() for each in lists), [0.0]])[at]
        risk = np.concatenate([*(term_of(each, "risk_reinsured").to_numpy() for each in lists), [0.0]])[at]
        return leavers.assign(
            sum_assured=np.where(at >= 0, sums, leavers["sum_assured"].astype(float)),
            treaties=np.where(at >= 0, treaties, leavers["class"].map(still_open).astype(float)),
            risk_reinsured=risk,
        )

    def _fund_at_exit(self) -> Floats:
        """For each exit of an opening linked policy, its units as they were rolled forward. Missing for any other."""
        end, fund = self.rolled.spells.end, np.full(len(self._movements.leavers), np.nan)
        is_last = (end["leaver"] >= 0) & (end["ended"] == end["cause"]) & (end["type"] == PolicyType.UNIT_LINKED)
        own = end[["leaver", "unit_value", "capital_value", "count"]][is_last]
        fund[own["leaver"].to_numpy()] = (own["unit_value"] + own["capital_value"]) * own["count"]
        return fund

    def _claims(self) -> Iterator[Weight]:
        """What each exit was paid or, if that is not given, what it was expected to be."""
        exits, policies, codes = self._movements.leavers, self._leavers, self.members.leavers
        each = Claims(*(np.append(line, 0.0)[self._contract] for line in self.claims))
        ended = (exits["count"] * ~exits["goes_on"]).to_numpy(float)

        def paid(cause: Cause, usual: Floats) -> Floats:
            given = exits["paid"].to_numpy(float)
            return np.where(exits["cause"] == cause, np.where(np.isnan(given), ended * usual, given), 0.0)

        deaths = paid(Cause.DEATH, np.where(self._contract >= 0, each.on_death, policies["sum_assured"]))
        at_risk = share(each.risk_recovery, each.on_death * policies["risk_reinsured"].to_numpy())
        at_risk = deaths * np.where(self._contract >= 0, at_risk, 1.0)
        fund = self._fund_at_exit()
        repaid = np.where(
            np.isnan(fund), deaths * share(each.investment_on_death, each.on_death), np.fmin(deaths, fund)
        )
        yield from self._with_ceded(Basis.DEATHS, policies, codes, deaths, repaid, at_risk)
        maturities = paid(Cause.MATURITY, each.at_term)
        yield from self._with_ceded(Basis.MATURITIES, policies, codes, maturities, maturities)
        surrenders = paid(Cause.SURRENDER, each.on_surrender) + paid(Cause.LAPSE, 0 * ended)
        yield from self._with_ceded(Basis.SURRENDERS, policies, codes, surrenders, surrenders)
        if (altered := self._movements.alterations) is not None:
            parts = altered[altered["kind"] == Alteration.PART_SURRENDER]
            at = positions_in(self._movements.before, parts["policy_id"])
            amounts, at = parts["paid"].fillna(0.0).to_numpy()[at >= 0], at[at >= 0]
            was = self._movements.before.iloc[at]
            yield from self._with_ceded(Basis.SURRENDERS, was, self.members.opening[at], amounts, amounts)
