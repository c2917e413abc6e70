"""The policies and the assumptions as a best estimate takes them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from returns.actuarial.curves import as_scale
from returns.model.office import YearEnd, term_of
from returns.model.product import Product
from returns.model.profit import ProfitBasis
from returns.model.scale import NIL, Scale
from returns.model.solvency.curves import Curves, Shocked
from returns.model.solvency.risks import Line
from returns.model.solvency.terms import FundTerms, Terms
from returns.model.vocabulary import HAS_UNITS, PAYS_AT_MATURITY, YEARLY, Floats, PolicyType
from returns.projection.asset_shares import with_asset_shares
from returns.projection.engine import Projection
from returns.projection.runner import Assumptions, project
from returns.projection.timeline import first_step, share


def line_of(product: Product) -> Line:
    return Line.WITH_PROFITS if product.with_profits else Line.LINKED if product.is_linked else Line.OTHER


def curve_of(fund: FundTerms, curves: Curves) -> Shocked:
    """A matching adjustment is added flat, and never to a volatility adjustment."""
    if not (adjustment := fund.matching_adjustment):
        return curves.adjusted
    return Shocked(curves.basic.rates + adjustment, curves.basic.up + adjustment, curves.basic.down + adjustment)


def with_payouts(assumptions: Assumptions, terms: Terms) -> Assumptions:
    """A whole life policy's asset share is paid on death, or it would be paid to nobody."""
    experience = {name: replace(each, asset_share_on_death=True) for name, each in assumptions.experience.items()}
    for name, each in experience.items():
        if paid := terms.classes[name].asset_share_paid:
            experience[name] = replace(each, asset_share_paid=Scale.flat(paid), terminal_bonus=NIL, maturity_bonus=NIL)
    return replace(assumptions, experience=experience)


def on_curves(assumptions: Assumptions, year_end: YearEnd, terms: Terms, curves: Curves) -> Assumptions:
    """Every asset, linked or not, earns the rate at which its fund discounts."""
    scales: Mapping[str, Scale] = {
        name: as_scale(curve_of(fund, curves).rates, curves.name) for name, fund in terms.funds.items()
    }
    experience = {
        name: replace(each, interest=scales[year_end.products[name].fund], unit_growth=None)
        for name, each in assumptions.experience.items()
    }
    return replace(assumptions, experience=experience)


def _premiums_left_out(policies: pd.DataFrame, terms: Terms) -> "pd.Series[bool]":
    stated = {name: each.future_premiums for name, each in terms.classes.items()}
    excluded, silent = (policies["class"].isin([n for n in stated if stated[n] is said]) for said in (False, None))
    pure_savings = (
        (policies["type"] == PolicyType.UNIT_LINKED)
        & (policies["sum_assured"] == 0)
        & (term_of(policies, "annuity_per_cash") == 0)
    )
    return (excluded | (silent & pure_savings)) & (policies["premium"] > 0)


def within_boundaries(year_end: YearEnd, terms: Terms, per_year: int) -> YearEnd:
    """The first premium of a policy that has yet to pay it is always within.

    A review that falls where the projection starts is taken to be past, so that a policy on risk has some cover.
    """
    policies = year_end.portfolio.frame
    left_out, begun = _premiums_left_out(policies, terms), policies["duration"] > 0
    reviews = {name: each.reviewed_every for name, each in terms.classes.items() if each.reviewed_every}
    if not reviews and not left_out.any():
        return year_end
    every = policies["class"].map(reviews).astype(float)
    start = np.maximum(first_step(policies["duration"].to_numpy(), per_year), 0) / per_year
    term = np.fmin(policies["term"], (np.floor(start / every + 1e-9) + 1) * every)
    one_premium = 1 / policies["frequency"].where(policies["frequency"].between(1, per_year), per_year)
    policies = policies.assign(
        term=term,
        premium=policies["premium"].mask(left_out & begun, 0.0),
        premium_term=np.minimum(policies["premium_term"].mask(left_out & ~begun, one_premium), term),
    )
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=policies))


def _asset_shares(basis: ProfitBasis, projection: Projection) -> Floats:
    return share(with_asset_shares(projection, basis).first_state.opening_asset_shares, projection.count)


def _lacking_asset_shares(year_end: YearEnd, assumptions: Assumptions) -> "pd.Series[bool]":
    policies = year_end.portfolio.frame
    paying = [name for name, each in assumptions.experience.items() if each.asset_share_paid]
    return policies["class"].isin(paying) & policies["with_profits"] & policies["asset_share"].isna()


def with_every_asset_share(year_end: YearEnd, assumptions: Assumptions, basis: ProfitBasis) -> YearEnd:
    """Where it is paid. One that is not given is built from past returns or, failing those, is the reserve."""
    policies, lacking = year_end.portfolio.frame, _lacking_asset_shares(year_end, assumptions)
    if not lacking.any():
        return year_end
    shares, classes = policies["asset_share"].to_numpy(float, copy=True), set(policies["class"][lacking])
    for chunk, own in project(year_end, assumptions, partial(_asset_shares, basis), "Finding asset shares", classes):
        shares[chunk.positions] = own
    return replace(year_end, portfolio=replace(year_end.portfolio, frame=policies.assign(asset_share=shares)))


def doubts(year_end: YearEnd, assumptions: Assumptions, terms: Terms, basis: ProfitBasis) -> Iterator[str]:
    """What was decided for the user."""
    policies = year_end.portfolio.frame

    def classes(members: "pd.Series[bool]") -> str:
        return ", ".join(policies["class"][members].unique())

    silent = policies["class"].isin([name for name, each in terms.classes.items() if each.future_premiums is None])
    paying = (policies["duration"] > 0) & (policies["duration"] < policies["premium_term"])
    if (savings := _premiums_left_out(policies, terms) & silent & paying).any():
        yield (
            f"Linked policies of {classes(savings)} have no cover or guarantee, so their future premiums are outside "
            "the contract boundary. Give future_premiums on the solvency_classes sheet to confirm or to change that."
        )
    unknown = _lacking_asset_shares(year_end, assumptions) & (policies["duration"] > 0)
    if (unknown := unknown & ((basis.past_returns is None) | (policies["premium"] == 0))).any():
        yield (
            f"Policies of {classes(unknown)} have no asset share, so their statutory reserve stands for it. That may "
            "understate the best estimate. Give each its asset_share."
        )
    paying_shares = [name for name, each in assumptions.experience.items() if each.asset_share_paid]
    annuities = (
        policies["class"].isin(paying_shares) & policies["with_profits"] & (policies["type"] == PolicyType.ANNUITY)
    )
    if annuities.any():
        yield f"Annuities of {classes(annuities)} get only their bonus_rate. The rest of an asset share is not valued."
    maturing = policies["type"].isin((*PAYS_AT_MATURITY, *HAS_UNITS)) & (policies["term"] - policies["duration"] <= 0.5)
    if assumptions.per_year == YEARLY and maturing.any():
        yield (
            f"Policies of {classes(maturing)} mature within six months, but in yearly steps they are discounted for a "
            "year. That understates the best estimate. Use monthly steps."
        )
