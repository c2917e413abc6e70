"""What became of each opening policy, and where each closing policy came from, following each by its reference."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from returns.actuarial.payments import TIME_TOLERANCE
from returns.engines.statutory.year import Valuation
from returns.model.accounts import NEW_EXIT_TERMS, Alteration, Cause
from returns.model.office import may_vest, term_of
from returns.model.vocabulary import WIDOWED, Floats, Lives, Method, PolicyType

Positions = NDArray[np.intp]
Mask = NDArray[np.bool_]

HALF_A_MONTH = 1 / 24
_NO_EXITS = pd.DataFrame(
    {
        **{name: pd.Series(dtype=str) for name in ("policy_id", "cause", "class", "source")},
        **{name: pd.Series(dtype=float) for name in ("elapsed", "count", "paid", "row", *NEW_EXIT_TERMS)},
    }
)


def positions_in(policies: pd.DataFrame, references: "pd.Series[str]") -> Positions:
    """-1 for a reference that is not there."""
    return np.asarray(pd.Index(policies["policy_id"]).get_indexer(pd.Index(references)))


def total_at(positions: "Positions | pd.Series[int]", amounts: "Floats | pd.Series[float]", size: int) -> Floats:
    """The amounts added up by position, leaving out those at -1."""
    at = np.asarray(positions, dtype=np.intp)
    return np.bincount(at[at >= 0], np.asarray(amounts, dtype=float)[at >= 0], size).astype(float)


@dataclass(frozen=True)
class Arrivals:
    """For each closing policy, how many of its count came into force in each way."""

    new: Floats
    survivors: Floats
    """Those that go on after the first of two deaths."""
    vested: Floats
    revived: Floats
    unrecorded: Floats
    since: Floats
    """The duration at which they came."""


@dataclass(frozen=True)
class Movements:
    """`opening` is None in an office's first year. `exits` and `alterations` are as in Office."""

    opening: Valuation | None
    closing: Valuation
    exits: pd.DataFrame | None
    years: float
    alterations: pd.DataFrame | None = None

    @property
    def before(self) -> pd.DataFrame:
        return self.opening.year_end.portfolio.frame if self.opening else self.after.iloc[:0]

    @property
    def after(self) -> pd.DataFrame:
        return self.closing.year_end.portfolio.frame

    @cached_property
    def later_position(self) -> Positions:
        """For each opening policy, its position among the closing policies, or -1."""
        return positions_in(self.after, self.before["policy_id"])

    def _later(self, figures: "np.ndarray | pd.Series[float] | pd.Series[bool]") -> np.ndarray:
        """A figure of the closing policies, for each opening policy; nil or False if it has gone."""
        values = np.asarray(figures)
        return np.asarray(np.append(values, np.zeros(1, values.dtype))[self.later_position])

    @cached_property
    def written_in_year(self) -> Mask:
        """For each closing policy, whether it began on or after the opening date."""
        by_duration = (self.after["duration"] <= self.years + TIME_TOLERANCE).to_numpy()
        if self.opening is None or self.opening.year_end.date is None:
            return by_duration
        start = self.after["start_date"]
        return np.where(start.isna(), by_duration, start >= pd.Timestamp(self.opening.year_end.date))

    def closing_terms(self, positions: "np.ndarray | pd.Series[int]", *columns: str) -> pd.DataFrame:
        """Some closing terms of the policies at these opening positions; missing for one that has gone."""
        terms = self.after[list(columns)].reset_index(drop=True)
        return terms.reindex(self.later_position[np.asarray(positions)]).reset_index(drop=True)

    @cached_property
    def year(self) -> Floats:
        """For each opening policy, the time between the two dates: the rise in its duration, if that is credible."""
        before, years = self.before.reset_index(drop=True), self.years
        now = self.closing_terms(np.arange(len(before)), "duration", "start_date")
        rise = now["duration"] - before["duration"]
        rounding: float | Floats = HALF_A_MONTH
        if years % 1:
            in_whole_years = (now["duration"] % 1 == 0) & (before["duration"] % 1 == 0)
            rounding = np.where(in_whole_years, 1.0, 0.1 + TIME_TOLERANCE)
        dated = now["start_date"].notna() & before["start_date"].notna()
        credible = np.where(dated, now["start_date"] == before["start_date"], (rise - years).abs() < rounding)
        return np.where(credible & (rise >= 0), rise, years)

    @cached_property
    def _widowed(self) -> Mask:
        """The opening policies on the last survivor of two lives that are now on one."""
        on_two_lives = (self.before["lives"] == Lives.LAST_SURVIVOR).to_numpy()
        return np.asarray(on_two_lives & self._later(self.after["lives"].isin((Lives.SINGLE, *WIDOWED))))

    @cached_property
    def _in_payment(self) -> Mask:
        """The opening policies that have vested, and are now being paid."""
        deferred = may_vest(self.before).to_numpy()
        return np.asarray(deferred & self._later(self.after["type"] == PolicyType.ANNUITY))

    def _implied_exits(self, recorded: pd.DataFrame) -> pd.DataFrame:
        """A first death, or a vesting on its due date, shows in the policies themselves and needs no record."""
        before, altered = self.before, self.alterations
        due = (before["term"] - before["duration"] <= self.years + HALF_A_MONTH).to_numpy()
        implied = np.flatnonzero(self._widowed | (self._in_payment & due))
        references = before["policy_id"].iloc[implied]
        known = references.isin(recorded["policy_id"][recorded["cause"].isin((Cause.DEATH, Cause.MATURITY))])
        if altered is not None:
            known |= references.isin(altered["policy_id"][altered["lives"].notna() | altered["class"].notna()])
        implied = implied[~known.to_numpy()]
        closing = self.after.iloc[self.later_position[implied]]
        return pd.DataFrame(
            {
                "policy_id": closing["policy_id"].to_numpy(),
                "cause": np.where(self._in_payment[implied], Cause.MATURITY.value, Cause.DEATH.value),
                "count": np.minimum(closing["count"].to_numpy(), before["count"].to_numpy()[implied]),
                "source": self.closing.year_end.portfolio.source,
                "row": closing.index,
            }
        )

    @cached_property
    def leavers(self) -> pd.DataFrame:
        """The exits, each with its class, its count and its `position` among the opening policies, or -1.

        `goes_on` marks a first death or a vesting, after which the policy is in force in another form.
        """
        recorded = _NO_EXITS if self.exits is None else self.exits
        exits = pd.concat([recorded, self._implied_exits(recorded)], ignore_index=True)
        position = positions_in(self.before, exits["policy_id"])
        was = self.before[["class", "count", "reinsured"]].reset_index(drop=True).reindex(position)
        was = was.set_axis(exits.index)

        def flagged(opening: Mask) -> Mask:
            return np.asarray(np.append(opening, False)[position])

        # An annuity that was bought afresh with the cash paid out is new business.
        bought = (exits["paid"] > 0) & flagged(self._later(self.written_in_year))
        first_death = (exits["cause"] == Cause.DEATH) & flagged(self._widowed)
        vesting = (exits["cause"] == Cause.MATURITY) & flagged(self._in_payment) & ~bought
        return exits.assign(
            position=position,
            count=exits["count"].fillna(was["count"]).fillna(1.0),
            reinsured=was["reinsured"].fillna(exits["reinsured"]).fillna(0.0),
            goes_on=first_death | vesting,
            row=exits["row"].astype(int),
            **{"class": was["class"].astype(object).fillna(exits["class"]).astype(str)},
        )

    @cached_property
    def _left(self) -> Floats:
        return total_at(self.leavers["position"], self.leavers["count"], len(self.before))

    def _going_on(self, cause: Cause) -> Floats:
        """For each closing policy."""
        own = self.leavers[self.leavers["goes_on"] & (self.leavers["cause"] == cause)]
        return total_at(self.later_position[own["position"].to_numpy()], own["count"], len(self.after))

    @cached_property
    def _revivals(self) -> pd.DataFrame:
        """Each with its `position` among the closing policies. A blank count is all that are not otherwise there."""
        if self.alterations is None:
            return pd.DataFrame({"position": np.zeros(0, np.intp), "count": 0.0, "elapsed": 0.0})
        revivals = self.alterations[self.alterations["kind"] == Alteration.REVIVAL]
        position = positions_in(self.after, revivals["policy_id"])
        stayed = total_at(self.later_position, self.before["count"].to_numpy() - self._left, len(self.after))
        rest = np.maximum(self.after["count"].to_numpy() - stayed, 0.0)[position]
        return revivals.assign(position=position, count=np.where(revivals["count"].isna(), rest, revivals["count"]))

    @cached_property
    def _revived(self) -> Floats:
        return total_at(self._revivals["position"], self._revivals["count"], len(self.after))

    @cached_property
    def staying(self) -> Floats:
        """For each opening policy, how many of its count were in force all year, in whatever class."""
        count = self.before["count"].to_numpy()
        came_back = self._going_on(Cause.DEATH) + self._going_on(Cause.MATURITY) + self._revived
        there = np.clip(self._later(self.after["count"].to_numpy() - came_back), 0.0, count)
        # A reference may be given to a new contract once the old one has left.
        began_again = self._later(self.written_in_year) & (self.before["duration"] > 0).to_numpy()
        return np.where(began_again & (self._left >= count), 0.0, there)

    @cached_property
    def _same_class(self) -> Mask:
        classes = self.after["class"].cat.set_categories(self.before["class"].cat.categories)
        return np.asarray(
            self._later(classes.cat.codes.to_numpy() + 1) == self.before["class"].cat.codes.to_numpy() + 1
        )

    @cached_property
    def continuing(self) -> Floats:
        """Those that stayed in the same class."""
        return np.where(self._same_class, self.staying, 0.0)

    @cached_property
    def moved(self) -> Floats:
        """Those that stayed, but are now in another class."""
        return np.where(self._same_class, 0.0, self.staying)

    @cached_property
    def added(self) -> Floats:
        """For each closing policy, how many of its count were not in force in that class at the opening date."""
        return np.asarray(
            self.after["count"].to_numpy() - total_at(self.later_position, self.continuing, len(self.after))
        )

    @cached_property
    def missing(self) -> Floats:
        """For each opening policy, how many have gone with no exit. Negative if an exit is still in force."""
        return np.asarray(self.before["count"].to_numpy() - self._left - self.staying)

    @cached_property
    def arrivals(self) -> Arrivals:
        after, size = self.after, len(self.after)
        stayed = total_at(self.later_position, self.staying, size)
        rest = after["count"].to_numpy() - stayed
        survivors = np.minimum(self._going_on(Cause.DEATH), rest)
        vested = np.minimum(self._going_on(Cause.MATURITY), rest - survivors)
        revived = np.minimum(self._revived, rest - survivors - vested)
        rest = rest - survivors - vested - revived
        new = np.where(self.written_in_year & (stayed + survivors + vested == 0), rest, 0.0)
        elapsed, going_on = np.full(size, self.years / 2), self.leavers[self.leavers["goes_on"]]
        elapsed[self.later_position[going_on["position"].to_numpy()]] = going_on["elapsed"].fillna(self.years / 2)
        elapsed[self._revivals["position"].to_numpy()] = self._revivals["elapsed"]
        since = np.where(new > 0, 0.0, np.maximum(after["duration"].to_numpy() - (self.years - elapsed), 0.0))
        return Arrivals(new, survivors, vested, revived, rest - new, since)

    def ended_early(self) -> list[str]:
        """Those said to have matured or expired over a month before their term. An annuity may vest early."""
        ended = self.leavers[
            self.leavers["cause"].isin((Cause.MATURITY, Cause.EXPIRY)) & (self.leavers["position"] >= 0)
        ]
        was = self.before.iloc[ended["position"].to_numpy()]
        to_run = was["term"] - was["duration"] - ended["elapsed"].fillna(self.years).to_numpy()
        early = (to_run > 2 * HALF_A_MONTH) & (was["type"] != PolicyType.DEFERRED_ANNUITY)
        # Where durations are typed, they may have been rounded to the year.
        return list(
            was["policy_id"][early & (was["start_date"].notna() | (to_run >= 1)) & np.isfinite(to_run)].unique()
        )

    def died_within_guarantee(self) -> list[str]:
        """Annuities that have gone with payments still guaranteed, and with nothing paid in their place."""
        leavers = self.leavers
        died = leavers[(leavers["cause"] == Cause.DEATH) & (leavers["position"] >= 0) & ~leavers["goes_on"]]
        was = self.before.iloc[died["position"].to_numpy()]
        owed = (was["type"] == PolicyType.ANNUITY) & (was["guarantee"] > was["duration"] + self.years)
        return list(was["policy_id"][owed & ~(died["paid"] > 0).to_numpy()].unique())

    def lost_net_premium(self) -> list[str]:
        """Survivors that are now entered on one life, with a net premium found afresh."""
        now, bases = self.after.iloc[self.later_position[self._widowed]], self.closing.year_end.bases
        net = now["basis"].isin([name for name, basis in bases.items() if basis.method is Method.NET_PREMIUM])
        paying = (now["premium"] > 0) & (now["duration"] < now["premium_term"])
        return list(
            now["policy_id"][net & paying & (now["lives"] == Lives.SINGLE) & term_of(now, "stated_net_premium").isna()]
        )

    def unexplained(self) -> pd.DataFrame:
        policies = self.before[["policy_id", "class"]].astype({"class": str})
        return policies.assign(missing=self.missing).query("abs(missing) > 1e-9")
