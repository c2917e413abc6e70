"""A group's later years if all goes as expected: what `measure_year` would give, for all the years at once."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from returns.engines.ifrs17.office.estimates import values_by_year
from returns.engines.ifrs17.office.results import Carried
from returns.engines.ifrs17.recognition import absorb
from returns.engines.ifrs17.values import signed
from returns.engines.solvency.liabilities import added
from returns.model.ifrs17.groups import Model
from returns.model.vocabulary import Floats


class RunOff(NamedTuple):
    """Entry 0 is the valuation date, and the rest are the later years and their ends. Liabilities are positive."""

    pv: Floats
    risk_adjustment: Floats
    csm: Floats
    csm_released: Floats
    risk_released: Floats
    cash: Floats
    """Received, less paid."""


def total(run_offs: Iterable[RunOff]) -> RunOff:
    found = RunOff(*np.zeros((len(RunOff._fields), 1)))
    for each in run_offs:
        found = added(found, each)
    return found


def run_off(carried: Carried) -> RunOff:
    group, standing = carried.group, carried.standing
    estimate, curve, balances = signed(group, standing.estimate), standing.curve, standing.balances
    time, flows = int(estimate.as_at), estimate.flows
    years = max(int(flows.year.max(initial=time)) - time, len(estimate.risk), 1)

    def padded(line: Floats, length: int = years + 1) -> Floats:
        return np.pad(line[:length], (0, max(length - len(line), 0)))

    def by_year(amounts: Floats) -> Floats:
        return padded(np.bincount(flows.year - time, amounts).astype(float))

    dates, risk = time + np.arange(years + 1), padded(estimate.risk)
    pv = padded(values_by_year(flows.net, flows, curve, time)) + padded(estimate.options) + padded(estimate.default)
    cash, risk_released = -by_year(flows.net), -np.diff(risk, prepend=risk[0])
    locked = (balances.accretion or balances.locked).discount(time, dates)
    units = padded(np.append(0.0, estimate.units)) * (locked if group.discounts_units else 1.0)
    to_come = units[::-1].cumsum()[::-1]
    provided = np.divide(units, to_come, out=np.ones(years + 1), where=to_come > 0)

    csm, released, loss = np.full(years + 1, balances.csm), np.zeros(years + 1), balances.loss_component
    discount, service = curve.discount(time, dates), by_year(flows.service) + risk_released
    later_service = padded(values_by_year(flows.service, flows, curve, time)) + risk
    on_units = None if carried.unit_growth is None else padded(np.append(0.0, carried.unit_growth))
    on_cash = by_year(-flows.net * (curve.discount(time, flows.time) / discount[flows.year - time] - 1))
    for year in range(1, years + 1):
        if group.model is Model.GENERAL:
            margin = csm[year - 1] * locked[year - 1] / locked[year]
        else:
            owed, interest = pv[year - 1] + risk[year - 1] + csm[year - 1], discount[year - 1] / discount[year] - 1
            earned = owed * interest + on_cash[year] if on_units is None else on_units[year]
            if service[year] > 0:
                loss *= 1 - service[year] / (service[year] + max(later_service[year], 0.0))
            change = absorb(pv[year] - pv[year - 1] - cash[year] - earned, csm[year - 1], loss)
            margin, loss = csm[year - 1] + change.csm, loss + change.loss
        released[year], csm[year] = margin * provided[year], margin * (1 - provided[year])
    return RunOff(pv, risk, csm, released, risk_released, cash)
