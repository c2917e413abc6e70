"""What each reinsurer of a chunk is expected to pay, less what it is paid."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from returns.engines.solvency.run_off import total, yearly
from returns.engines.solvency.values import best_estimate
from returns.model.scale import NIL
from returns.model.treaty import Treaty, cessions
from returns.model.vocabulary import Amounts, Floats
from returns.projection.benefits import END
from returns.projection.engine import Projection

UNNAMED = "Unnamed reinsurer"
"""Of a share that is given as `reinsured`, under no treaty."""


class Recoverable(NamedTuple):
    value: float
    sensitivity: float
    """The value times its modified duration."""
    recoveries: Floats
    """Their present value, before premiums, by the year in which they fall."""


def original_terms(projection: Projection, party: Callable[[Treaty], str]) -> dict[str, Amounts]:
    """Each party's share of each policy. It is nil for one that takes only risk premiums."""
    policy = projection.now.policy
    shares: dict[str, Amounts] = {UNNAMED: policy.reinsured}
    for treaty, share in cessions(projection.product.treaties, policy.sum_assured, policy.treaties):
        if np.any(share):
            ceded = 0 * share if treaty.risk_rates else share
            shares[party(treaty)] = shares.get(party(treaty), 0.0) + ceded
            shares[UNNAMED] = shares[UNNAMED] - ceded
    if np.all(np.abs(shares[UNNAMED]) < 1e-9):
        del shares[UNNAMED]
    return shares


def _apart(projection: Projection, party: Callable[[Treaty], str]) -> Iterator[tuple[str, Projection]]:
    """Each party, with the policies as if it were the only one."""
    policy, treaties = projection.now.policy, projection.product.treaties
    shares = original_terms(projection, party)
    for name, reinsured in shares.items():
        if len(shares) == 1:
            yield name, projection
            continue
        # The others' treaties stay, with nothing to pay, since each takes a share of what the earlier ones leave.
        own = tuple(t if party(t) == name else replace(t, risk_rates=None, commission=NIL) for t in treaties)
        timeline = projection.now.on_terms(replace(policy, reinsured=reinsured))
        yield name, replace(projection, now=timeline, product=replace(projection.product, treaties=own))


def by_treaty(projection: Projection) -> dict[str, Projection]:
    """The policies as if each treaty were the only one. A share under no treaty is UNNAMED."""
    return dict(_apart(projection, attrgetter("name"))) if projection.is_reinsured else {}


def recoverables(projection: Projection) -> dict[str, Recoverable]:
    if not projection.is_reinsured:
        return {}
    return {name: _recoverable(each) for name, each in _apart(projection, attrgetter("reinsurer"))}


def _recoverable(projection: Projection) -> Recoverable:
    value, time, discount = best_estimate(projection), projection.now.time, projection.economy.discount
    recoveries = total(projection.reinsurance_recoveries, projection) * discount[END]
    cost = total(projection.reinsurance_premiums, projection) * discount[:-1]
    # Each payment's term over one plus its spot rate.
    duration = np.concatenate([[0.0], time[END] * discount[END] ** (1 / time[END])])
    sensitivity = recoveries @ duration[END] - cost @ duration[:-1]
    return Recoverable(float((value.direct - value.retained).sum()), float(sensitivity), yearly(recoveries, projection))
