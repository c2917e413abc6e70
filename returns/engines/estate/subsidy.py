"""The strain of new business, the Estate's return on it, and the three tests of subsidy (Bunch 5 and 11)."""

import math

import numpy as np
import pandas as pd

from returns.engines.estate.bonus_reserve import ProfitTest
from returns.engines.estate.business import Business
from returns.engines.estate.roots import root
from returns.model.accounts import transfer_per_bonus
from returns.model.vocabulary import MONTHLY, PAYS_AT_MATURITY, Floats, PolicyType
from returns.projection.engine import Projection
from returns.projection.later_states import VESTED
from returns.projection.timeline import share

_RATES_TRIED = np.expm1(np.linspace(math.log(0.2), math.log(11), 161))
_NEGLIGIBLE = 1e-9


def present_value(profits: Floats, rate: float) -> float:
    """Of amounts at monthly dates from now."""
    return float(profits @ (1 + rate) ** (-np.arange(len(profits)) / MONTHLY))


def return_on_strain(profits: Floats) -> float:
    """The yearly rate at which the profits repay the strain. NaN unless just one from -80% to 1,000% does."""
    repaid = np.array([present_value(profits, rate) > 0 for rate in _RATES_TRIED])
    crossings = np.flatnonzero(repaid[:-1] != repaid[1:])
    if len(crossings) != 1 or not repaid[0]:
        return math.nan
    low, high = _RATES_TRIED[crossings[0] : crossings[0] + 2]
    return root(lambda rate: present_value(profits, rate), low, high)


def _at_maturity(test: ProfitTest) -> dict[str, Floats]:
    """For one policy that matures. What earlier leavers did not take is in its asset share."""
    expected, timeline = test.expected, test.expected.now
    policy, per_bonus = timeline.policy, transfer_per_bonus(expected.shareholder_share)

    def in_last_month(line: Floats) -> Floats:
        return np.asarray((line * timeline.final).sum(axis=1))

    def transfer(paid: Floats, guaranteed: Floats) -> Floats:
        return per_bonus * in_last_month(paid - guaranteed)

    state, maturing = expected.first_state, expected.first_state.totals.ending
    flows, asset_share = state.cash_flows, state.asset_share_at(1 + expected.economy.net_return)
    fund = in_last_month(asset_share * (state.account.in_force - flows.deaths) - flows.surrenders)
    fund -= transfer(flows.surrenders, flows.withdrawals * state.benefits.on_surrender)
    fund -= per_bonus * maturing * (state.totals.at_term - np.ravel(state.benefits.on_maturity))
    matures = policy.with_profits and policy.type in (
        *PAYS_AT_MATURITY,
        PolicyType.DEFERRED_ANNUITY,
        PolicyType.UNITISED,
    )
    # Asset shares are before reinsurance and pay deaths at the month's end, so otherwise they measure something else.
    # Nor can they be set against the profits of a contract that goes on in another state.
    kept = np.ravel(policy.reinsured + policy.risk_reinsured == 0)
    comparable = kept & (matures and len(expected.states) == 1 and not expected.experience.claims_at_start)
    return {
        "maturing": maturing,
        "discount_to_maturity": expected.economy.discount[np.ravel(timeline.end)],
        "payout": np.where(matures & (maturing > 0), state.totals.at_term, np.nan),
        "asset_share": np.where(comparable, share(fund, maturing), np.nan),
    }


def _reaching_term(projection: Projection) -> Floats:
    return share(sum(state.totals.ending for state in projection.states if VESTED not in state.path), projection.count)


def _figures(test: ProfitTest) -> pd.DataFrame:
    profits, months = test.profits(test.bonus_reserve), np.ravel(test.expected.now.end)
    figures = _at_maturity(test) | {
        "term": months / MONTHLY,
        "strain": test.bonus_reserve[:, 0],
        "return_on_strain": np.array([return_on_strain(row) for row in profits]),
        "present_value": profits @ test.expected.economy.discount,
        "survivors": _reaching_term(test.expected),
        "reserving_survivors": _reaching_term(test.reserving),
    }
    return pd.DataFrame(figures | {"earned_rate": figures["discount_to_maturity"] ** (-MONTHLY / months) - 1})


def subsidy_tests(new_business: Business) -> pd.DataFrame:
    """One row a contract. The present value is for all its policies. A test that does not apply is left blank."""
    tested = pd.concat(figures.set_axis(chunk.positions) for chunk, figures in new_business.tested(_figures))
    about = new_business.policies[["policy_id", "class", "count", "premium"]].reset_index(drop=True)
    tests = about.join(tested).query("count > 0")
    size = (tests["strain"].abs() + tests["premium"]) * _NEGLIGIBLE
    for name, shortfall, negligible in (
        ("by_asset_share", tests["payout"] - tests["asset_share"], size),
        ("by_return", tests["earned_rate"] - tests["return_on_strain"], _NEGLIGIBLE),
        ("by_present_value", -tests["present_value"] / tests["count"], size),
    ):
        tests[name] = (shortfall > negligible).map({True: "subsidised", False: "no subsidy"}).where(shortfall.notna())
    return tests
