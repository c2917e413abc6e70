"""Counterparty default."""

import math
from collections.abc import Iterable

import numpy as np

from returns.model.solvency.capital_rules import CapitalRules
from returns.model.solvency.terms import Counterparty


def default_probability(counterparty: Counterparty, rules: CapitalRules) -> float:
    """Within a year. A rating comes first. A solvency ratio is plain: 1.5 is 150%."""
    if counterparty.step is not None:
        return rules.default_by_step[counterparty.step]
    if counterparty.is_bank:
        return rules.default_of_unrated_bank
    if counterparty.solvency_ratio is None:
        return rules.default_of_unrated
    ratios, probabilities = zip(*sorted(rules.default_by_solvency_ratio), strict=True)
    return float(np.interp(counterparty.solvency_ratio, ratios, probabilities))


def reinsurance_loss(recoverable: float, mitigation: float, collateral: float, rules: CapitalRules) -> float:
    """The loss given default. `mitigation` is the underwriting capital that the reinsurance saves, if it saves any."""
    exposure = recoverable + rules.mitigation_counted * max(0.0, mitigation)
    return max(0.0, rules.reinsurance_lost * exposure - rules.collateral_counted * collateral)


def type_1(exposures: Iterable[tuple[float, float]], rules: CapitalRules) -> float:
    """From each name's probability of default and loss given default. A name to which the insurer owes adds nothing."""
    names = [(probability, max(loss, 0.0)) for probability, loss in exposures]
    total = math.fsum(loss for _, loss in names)
    deviation = math.sqrt(loss_variance(names, rules))
    for band in rules.deviation_bands:
        if deviation <= band.up_to * total:
            return band.multiple * deviation
    return total


def loss_variance(exposures: Iterable[tuple[float, float]], rules: CapitalRules) -> float:
    """Of the loss on type 1 exposures. The sum over pairs includes each name with itself."""
    names = [(p, loss) for p, loss in exposures if p != 0]
    a, b, c = rules.default_variance
    between = sum(
        p * (1 - p) * q * (1 - q) / (a * (p + q) - p * q) * loss * other for p, loss in names for q, other in names
    )
    within = sum(b * p * (1 - p) / (c - p) * loss**2 for p, loss in names)
    return between + within


def type_2(overdue: float, other: float, rules: CapitalRules) -> float:
    """`overdue` is what intermediaries have owed for more than three months."""
    return rules.overdue_receivables * overdue + rules.other_receivables * other


def expected_default(recoverable: float, modified_duration: float, probability: float, rules: CapitalRules) -> float:
    """What comes off a recoverable, by the shortcut. `probability` is for one year."""
    if recoverable <= 0:
        return 0.0
    return max(0.0, rules.expected_default_lost * probability / (1 - probability) * modified_duration * recoverable)
