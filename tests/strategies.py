"""Random policies and bases, over every type and option."""

import math
from dataclasses import replace

import numpy as np
from helpers import mortality
from hypothesis import strategies as st

from returns.model.basis import Basis, Expenses
from returns.model.mortality import Improvement
from returns.model.policy import Policy
from returns.model.vocabulary import (
    ANNUITIES,
    HAS_UNITS,
    PAYS_AT_MATURITY,
    TO_THE_SECOND_DEATH,
    BonusKind,
    FractionalAges,
    Lives,
    Method,
    PolicyType,
)

TYPES = [kind for kind in PolicyType if kind not in HAS_UNITS]
FREQUENCIES = (1, 2, 4, 12)
rates = st.integers(-10, 100).map(lambda n: n / 1000)
IMPROVEMENTS = (
    Improvement("1%", np.array([0.01]), 2000),
    Improvement("by year", np.array([[0.03, 0.0, 0.01]]), 2000, 2012),
)
ages = st.integers(100, 260).map(lambda n: n / 4)


@st.composite
def mortalities(draw):
    typed = draw(st.sampled_from(["AM92", "AM92 select", "90% A67/70 select -2", "a(55) select", "120% PA(90) +1.5"]))
    table = mortality(typed, draw(st.sampled_from(FractionalAges)))
    if draw(st.booleans()):
        return table
    improvement = draw(st.sampled_from(IMPROVEMENTS))
    smokers = replace(table.male, proportion=1.7), table.female
    return replace(table, male=replace(table.male, improvement=improvement), smokers=smokers)


@st.composite
def bases(draw, frequencies=FREQUENCIES, woolhouse=(False, True)):
    table = draw(mortalities())
    return Basis(
        interest=draw(rates),
        mortality=table,
        method=draw(st.sampled_from(Method)),
        claim_frequency=draw(st.sampled_from(frequencies)),
        woolhouse=draw(st.sampled_from(woolhouse)),
        vested_interest=draw(st.none() | rates),
        vested_mortality=draw(st.sampled_from([None, mortality("PA(90)", table.fractional_ages)])),
        zillmer=draw(st.sampled_from([0, 0.035])),
        expenses=Expenses(200, 0.4, 0.01, 30, 0.03, 0.001, 150, 0.005, draw(rates), draw(st.integers(1, 2))),
        bonus_rate=draw(st.sampled_from([0, 0.02])),
        bonus_kind=draw(st.sampled_from(BonusKind)),
        interim_bonus=draw(st.booleans()),
        price_inflation=draw(st.sampled_from([-0.01, 0.04])),
        paid_up_expense=draw(st.sampled_from([0, 20])),
    )


@st.composite
def policies(draw, kind, frequencies=FREQUENCIES, lives=tuple(Lives)):
    for_life = kind is PolicyType.WHOLE_LIFE or (kind is PolicyType.ANNUITY and draw(st.booleans()))
    term = math.inf if for_life else float(draw(st.integers(2, 30)))
    annuity, lives = kind in ANNUITIES, draw(st.sampled_from(lives))
    with_profits = draw(st.booleans())
    duration = draw(st.integers(0, int(min(term, 30)) * 24 - 1)) / 24 + draw(st.sampled_from([0, 0, 0.013]))
    policy = Policy(
        type=kind,
        entry_age=draw(ages),
        sum_assured=1000.0 if annuity else 10_000.0,
        term=term,
        duration=draw(st.sampled_from([duration, duration, float(int(duration)), 0.0])),
        premium=0.0 if kind is PolicyType.ANNUITY else draw(st.sampled_from([100.0, 900.0])),
        premium_term=min(term, draw(st.sampled_from([1.0, 10.0, math.inf]))),
        frequency=draw(st.sampled_from(frequencies)),
        bonus=250.0 * with_profits,
        with_profits=with_profits,
        female=draw(st.booleans()),
        entry_year=2003.5,
        lives=lives,
        second_entry_age=math.nan if lives is Lives.SINGLE else draw(ages),
        second_female=draw(st.booleans()),
        reversion=draw(st.sampled_from([0.5, 1.0])) if annuity and lives in TO_THE_SECOND_DEATH else 1.0,
        annuity_frequency=draw(st.sampled_from(frequencies)),
        in_arrears=annuity and draw(st.booleans()),
        guarantee=float(draw(st.sampled_from([0, 5, 40]))) if annuity else 0.0,
        escalation=draw(st.sampled_from([0, 0.03])) if annuity else 0.0,
        cash_per_annuity=draw(st.sampled_from([0.0, 9.0, 40.0])) if kind is PolicyType.DEFERRED_ANNUITY else 0.0,
        loan_rate=draw(st.sampled_from([0, 0.07])) if kind is PolicyType.DECREASING_TERM else 0.0,
    )
    return draw(with_further_terms(policy)) if draw(st.booleans()) else policy


@st.composite
def with_further_terms(draw, policy):
    """Only in combinations that the loaders accept."""
    kind, terms = policy.type, {"smoker": draw(st.booleans()), "extra_mortality": 0.75, "second_age_rating": 3.0}
    if kind in PAYS_AT_MATURITY and policy.lives is Lives.SINGLE and draw(st.booleans()):
        terms |= {"annuity_per_cash": draw(st.sampled_from([0.02, 0.12])), "guarantee": 5.0, "escalation": 0.02}
    refunds = (
        kind in (PolicyType.PURE_ENDOWMENT, PolicyType.DEFERRED_ANNUITY) and policy.lives not in TO_THE_SECOND_DEATH
    )
    if refunds and draw(st.booleans()):
        terms |= draw(
            st.sampled_from([{"refund_rate": 0.04}, {"refund_rate": 0.02, "premium": 0.0, "premiums_paid": 900.0}])
        )
    elif not policy.with_profits and kind is not PolicyType.DECREASING_TERM and draw(st.booleans()):
        terms |= {"indexed": True, "indexed_in_payment": True, "index_floor": 0.0, "index_cap": 0.03, "escalation": 0.0}
        terms |= {"premium_indexation": 1.5 * bool(policy.premium)}
    return replace(policy, **terms)
