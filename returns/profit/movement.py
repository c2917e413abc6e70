"""The year's embedded value profit, by source.

SVLTB is the shareholders' share of the funds' assets plus each policy's net value. Each variance sets the books and
the exits against the opening projection's first year. None is found by difference.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from returns.actuarial.instalments import instalments_due
from returns.model.accounts import Account, Cause, Item
from returns.model.vocabulary import Amounts, PolicyType
from returns.profit.methods import Methods
from returns.projection.runner import Lines
from returns.projection.timeline import share
from returns.statutory.movements import Movements
from returns.statutory.roll_forward import RollForward
from returns.statutory.year import Valuation

INVESTMENT, NEW_BUSINESS = "Investment return, after tax", "New business"


def first_year(years: float, methods: Methods) -> tuple[Lines, Lines]:
    """The opening position, and what the year after it was expected to bring."""
    projection, timeline = methods.projection, methods.projection.timeline
    steps, kept = min(max(round(years * timeline.per_year), 1), timeline.steps), 1 - timeline.policy.reinsured
    flows: dict[str, Amounts] = {
        "unwinding": methods.embedded.unwinding,
        "return": projection.investment_return(methods.assets_needed) + projection.expense_relief,
        "premiums": projection.premiums * kept,
        "deaths": (projection.death_claims + projection.annuities) * kept,
        "surrenders": projection.surrenders * kept,
        "maturities": projection.maturities * kept,
        "expenses": projection.expenses + projection.commission,
        "transfers": projection.transfers * timeline.policy.with_profits,
        "died": projection.deaths,
        "withdrawn": projection.withdrawals,
        "ended": projection.ending,
        **{f"margin: {name}": margin for name, margin in methods.accruals.planned_margins.items()},
    }
    expected = {f"expected {name}": timeline.whole(line)[:, :steps].sum(axis=1) for name, line in flows.items()}
    expected["net value of a survivor"] = share(methods.net_value[:, steps], projection.continuing[:, steps - 1])
    yearly = projection.economy.net_return[:steps]
    expected["expected rate"] = np.full(
        len(projection.count), np.prod(1 + yearly) ** (years * timeline.per_year / steps) - 1
    )
    return methods.position() | expected, {}


def _shared(records: pd.DataFrame | None, shares: "pd.Series[float]", column: str, *names: str) -> float:
    """The shareholders' part of some accounts or items of the books."""
    assert records is not None
    own = records[records[column].isin(names)]
    return float((own["amount"] * own["fund"].map(shares).astype(float)).sum())


def new_business_value(
    closing: Valuation, figures: pd.DataFrame, new: "pd.Series[float] | float", shares: "pd.Series[float]"
) -> float:
    """At the year end, with its premiums and after its costs. `new` is the part of each row sold in the year."""
    policies, analysis = closing.year_end.portfolio.frame, closing.books.analysis
    paying = np.asarray(np.minimum(policies["duration"], policies["premium_term"]))
    due = instalments_due(0.0, paying, policies["frequency"].to_numpy())
    premiums = policies["premium"] * policies["count"] * (1 - policies["reinsured"]) * due * figures["share"]
    single = _shared(analysis, shares, "item", Item.SINGLE_PREMIUMS)
    costs = _shared(analysis, shares, "item", Item.ACQUISITION_EXPENSES, Item.INITIAL_COMMISSION)
    return float((new * (figures["net_value"] + premiums)).sum()) + single - costs


@dataclass(frozen=True)
class Movement:
    """`opening` is from `first_year`; `closing` and `unchanged` are the closing policies on new and old assumptions.

    Each has the `fund`, `share` and `timing` of every policy. `funds` has each fund's `share` and opening `assets`.
    """

    movements: Movements
    opening: pd.DataFrame
    closing: pd.DataFrame
    unchanged: pd.DataFrame
    funds: pd.DataFrame
    market_returns: "pd.Series[float]"

    def _analysed(self, *items: Item) -> float:
        return _shared(self.movements.closing.books.analysis, self.funds["share"], "item", *items)

    def _booked(self, *accounts: Account) -> float:
        return _shared(self.movements.closing.books.ledger, self.funds["share"], "account", *accounts)

    def _expected(self, name: str) -> float:
        return float((self.opening[f"expected {name}"] * self.opening["share"]).sum())

    def _left(self, *causes: Cause) -> np.ndarray:
        leavers = self.movements.leavers
        own = leavers[(leavers["position"] >= 0) & leavers["cause"].isin(causes)]
        return np.bincount(own["position"].to_numpy(int), own["count"].to_numpy(float), len(self.opening))

    def _fewer(self, expected: str, *causes: Cause) -> float:
        """The value kept because fewer policies left in this way than were expected to."""
        return float(
            (
                (self.opening[f"expected {expected}"] - self._left(*causes)) * self.opening["net value of a survivor"]
            ).sum()
        )

    @cached_property
    def _premiums_due(self) -> float:
        """On the opening policies, for as long as each stayed."""
        rolled = RollForward(self.movements).spells
        spells, positions = rolled.start, rolled.start["position"].to_numpy()
        until = np.minimum(rolled.end["duration"], spells["premium_term"])
        due = instalments_due(spells["duration"].to_numpy(), np.asarray(until), spells["frequency"].to_numpy())
        return float(
            (
                spells["premium"]
                * spells["count"]
                * (1 - spells["reinsured"])
                * due
                * self.opening["share"].to_numpy()[positions]
            ).sum()
        )

    @cached_property
    def _return_on_free_assets(self) -> float:
        """At each fund's expected rate, averaged by the assets that its policies need; or, with none, the office's."""
        opening = self.opening
        weight = opening["assets_needed"].abs() + 1e-6
        parts = opening[["assets_needed", "timing"]].assign(weight=weight, weighted=weight * opening["expected rate"])
        totals = parts.groupby(opening["fund"], observed=True).sum().reindex(self.funds.index, fill_value=0.0)
        rate = (totals["weighted"] / totals["weight"]).fillna(totals["weighted"].sum() / totals["weight"].sum())
        return float(
            (self.funds["share"] * rate * (self.funds["assets"] - totals["assets_needed"] + totals["timing"])).sum()
        )

    def sources(self) -> dict[str, float]:
        opening, unchanged, movements = self.opening, self.unchanged, self.movements
        policies = movements.closing.year_end.portfolio.frame
        added = (movements.added / policies["count"]).fillna(0.0)
        new = added * (policies["duration"] < movements.years - 1e-9)
        survivor = policies["policy_id"].isin(movements.leavers["policy_id"][movements.leavers["cause"] == Cause.DEATH])
        revived = (added - new) * unchanged["net_value"]

        def revalued(kind: str) -> float:
            """The policies that stayed, as they now stand, against what was expected of them."""
            now = (unchanged["net_value"] * (1 - added))[unchanged["kind"] == kind].sum()
            return float(
                now - (movements.continuing * opening["net value of a survivor"])[opening["kind"] == kind].sum()
            )

        ledger = movements.closing.books.ledger
        assert ledger is not None
        transfers = ledger[ledger["account"] == Account.TRANSFER]
        beyond_share = (transfers["amount"] * (1 - transfers["fund"].map(self.funds["share"]).astype(float))).sum()
        timing = (unchanged["timing"] * unchanged["share"]).sum() - (opening["timing"] * opening["share"]).sum()
        returns = (self.market_returns * self.funds["share"]).sum() - self._booked(Account.TAX)
        changed = [(each["net_value"] + each["timing"] * each["share"]).sum() for each in (self.closing, unchanged)]
        return {
            "Unwinding of the discount": opening["expected unwinding"].sum(),
            "Expected return on free assets": self._return_on_free_assets,
            NEW_BUSINESS: new_business_value(movements.closing, unchanged, new, self.funds["share"]),
            INVESTMENT: returns - self._expected("return") - self._return_on_free_assets + revalued("linked") + timing,
            "Mortality": self._expected("deaths")
            - self._analysed(Item.DEATHS, Item.ANNUITIES)
            + self._analysed(Item.RECOVERIES)
            + self._fewer("died", Cause.DEATH)
            + revalued("annuity")
            + revived[survivor].sum(),
            "Withdrawals": self._expected("surrenders")
            - self._analysed(Item.SURRENDERS)
            + self._fewer("withdrawn", Cause.SURRENDER, Cause.LAPSE)
            + self._premiums_due
            - self._expected("premiums"),
            "Expenses": self._expected("expenses") - self._analysed(Item.MAINTENANCE_EXPENSES, Item.RENEWAL_COMMISSION),
            "Bonuses, maturities and changes to policies": self._expected("maturities")
            - self._analysed(Item.MATURITIES)
            + self._fewer("ended", Cause.MATURITY, Cause.EXPIRY)
            + revalued("other")
            + revived[~survivor].sum()
            - (movements.moved * opening["net value of a survivor"]).sum()
            + beyond_share
            - (opening["expected transfers"] * (1 - opening["share"])).sum(),
            "Other income and expenditure": self._booked(Account.OTHER_INCOME)
            - self._booked(Account.OTHER_EXPENDITURE, Account.INTEREST_PAYABLE),
            "Changes of assumption and of valuation basis": changed[0] - changed[1],
        }


def kinds(types: "pd.Series[str]") -> np.ndarray:
    """A linked policy's value strays from that expected through its units, and an annuity's through its lives."""
    return np.select([types == PolicyType.UNIT_LINKED, types == PolicyType.ANNUITY], ["linked", "annuity"], "other")
