"""The figures of Forms 43 and 44: the year's changes in business, and its new business."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from returns.actuarial.benefits import benefit_now
from returns.actuarial.payments import TIME_TOLERANCE
from returns.actuarial.policy_values import pays_premiums
from returns.engines.statutory.continuity import Continuity
from returns.engines.statutory.movements import Movements, total_at
from returns.engines.statutory.origins import group_rows
from returns.engines.statutory.roll_forward import as_portfolio
from returns.engines.statutory.year import Valuation
from returns.model.accounts import Cause
from returns.model.product import Product
from returns.model.vocabulary import Floats, Territory

_AMOUNTS = ["count", "benefit_amount", "premium_amount"]


def segment(product: Product) -> str:
    return f"{'UK' if product.territory is Territory.UK else 'Overseas'} {product.category}"


def _by_class(records: pd.DataFrame, source: str) -> pd.DataFrame:
    """Totals of records that are indexed by their input row."""
    records = records[(records[_AMOUNTS].abs() > 1e-9).any(axis=1)]
    classes = records["class"].astype(str)
    totals = records[_AMOUNTS].groupby(classes).sum()
    return totals.assign(origin=group_rows(source, [classes]) if len(classes) else "", label=totals.index).reset_index()


def _part(valued: pd.DataFrame, number: Floats) -> pd.DataFrame:
    """The amounts for `number` of each row's policies."""
    share = number / valued["count"].where(valued["count"] > 0, 1.0)
    return valued[_AMOUNTS].mul(share, axis=0).assign(**{"class": valued["class"]})


def _exits(movements: Movements) -> pd.DataFrame:
    """Each at its opening amounts or, if it was written in the year, at those given with it."""
    leavers = movements.leavers
    each = pd.DataFrame({"benefit_amount": leavers["sum_assured"], "premium_amount": leavers["premium"]})
    if movements.opening:
        opening = _part(movements.opening.policies, np.ones(len(movements.before))).reset_index(drop=True)
        each = opening[list(each)].reindex(leavers["position"]).set_axis(leavers.index).fillna(each)
    return leavers.join(each.fillna(0.0).mul(leavers["count"], axis=0)).set_index("row")


def _written(movements: Movements) -> Iterator[pd.DataFrame]:
    closing, exits = movements.closing, _exits(movements)
    yield _by_class(_part(closing.policies, movements.arrivals.new), closing.year_end.portfolio.source)
    for source, own in exits[exits["position"] < 0].groupby("source", sort=False):
        yield _by_class(own, str(source))


def _listed(totals: pd.DataFrame, products: Mapping[str, Product]) -> pd.DataFrame:
    totals = totals.sort_values("class", key=lambda names: names.map(list(products).index), kind="stable")
    listed = [products[name] for name in totals["class"]]
    return totals.assign(description=[each.description for each in listed], segment=list(map(segment, listed)))


def new_business(movements: Movements) -> pd.DataFrame:
    """Written in the year, whether or not still in force."""
    return _listed(pd.concat(_written(movements), ignore_index=True), movements.closing.year_end.products)


def new_and_in_force(valuation: Valuation, years: float) -> pd.DataFrame:
    """For a year whose movements are not known."""
    new = valuation.policies[valuation.policies["duration"] < years - TIME_TOLERANCE]
    return _listed(_by_class(new, valuation.year_end.portfolio.source), valuation.year_end.products)


def _other_changes(continuity: Continuity, opening: Valuation) -> Iterator[pd.DataFrame]:
    """What bonuses, escalation, falling sums, ceasing premiums and alterations should have done; and the roundings."""
    movements, expected = continuity.rolled.movements, continuity.rolled.policies
    benefit, premium = np.zeros((2, len(expected)))
    for block in as_portfolio(expected).blocks():
        benefit[block.positions] = benefit_now(block.policy)
        premium[block.positions] = block.policy.premium * pays_premiums(block.policy)
    position, later_position = expected["position"].to_numpy(), expected["later_position"].to_numpy()
    count, closing = movements.continuing[position], movements.closing
    should_be = np.column_stack([count, benefit * count, premium * count])
    was = _part(opening.policies[["class", *_AMOUNTS]].iloc[position], count)
    now = _part(closing.policies[["class", *_AMOUNTS]].iloc[later_position], count)
    changes, roundings = now.copy(), now.copy()
    changes[_AMOUNTS] = should_be - was[_AMOUNTS].to_numpy()
    roundings[_AMOUNTS] = now[_AMOUNTS].to_numpy() - should_be
    source = closing.year_end.portfolio.source
    yield _by_class(changes, source)
    rounded = _by_class(roundings[continuity.agrees[later_position]], source)
    yield rounded.assign(label=rounded["label"].astype(str) + ", roundings")


def changes_in_business(continuity: Continuity) -> pd.DataFrame:
    """One row for each movement and class. Nothing is found by difference, so the form need not add up."""
    movements = continuity.rolled.movements
    opening, closing, arrivals = movements.opening, movements.closing, movements.arrivals
    changed_class = total_at(movements.later_position, movements.moved, len(movements.after))
    moved_in = changed_class + arrivals.survivors + arrivals.vested + arrivals.revived + arrivals.unrecorded
    source, exits = closing.year_end.portfolio.source, _exits(movements)
    totals = [("new", each) for each in _written(movements)]
    totals.append(("moved in", _by_class(_part(closing.policies, moved_in), source)))
    if opening:
        earlier = opening.year_end.portfolio.source
        totals.insert(0, ("opening", _by_class(opening.policies[["class", *_AMOUNTS]], earlier)))
        totals += [("altered", each) for each in _other_changes(continuity, opening)]
        totals.append(("moved out", _by_class(_part(opening.policies, movements.moved), earlier)))
    for cause in Cause:
        for listed_in, own in exits[exits["cause"] == cause].groupby("source", sort=False):
            totals.append((str(cause), _by_class(own, str(listed_in))))
    totals.append(("closing", _by_class(closing.policies[["class", *_AMOUNTS]], source)))
    figures = pd.concat([each.assign(movement=name) for name, each in totals if len(each)], ignore_index=True)
    return figures.assign(segment=figures["class"].map(lambda name: segment(closing.year_end.products[name])))
