"""Each group in force at a date: its estimate, and its balances as stated or else as estimated by fair value."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from returns.engines.ifrs17.office.estimates import NONE, Estimates, Key
from returns.engines.ifrs17.office.footing import Footing
from returns.engines.ifrs17.office.grouping import Register
from returns.engines.ifrs17.office.projected import Part
from returns.engines.ifrs17.office.results import Carried
from returns.engines.ifrs17.transition import at_fair_value, opened, with_loss_recovery
from returns.engines.ifrs17.values import liability, value
from returns.errors import InputError, Problem
from returns.model.ifrs17.estimates import Curve, Estimate, first
from returns.model.ifrs17.groups import Balances, Group, Standing, Transition
from returns.model.ifrs17.terms import Terms


def curve_of(register: Register, footing: Footing, key: Key) -> Curve:
    return footing.curve(register.home(key))


def in_force(register: Register, estimates: Estimates, key: Key, curve: Curve) -> Estimate:
    """An empty one, for a group with no policies."""
    found = estimates.estimates(key, curve, register.default_probability(key))
    return found[0] if found else Estimate(estimates.time)


def share_recovered(key: Key, curve: Curve, sources: Sequence[Estimates]) -> dict[str, float]:
    """Of the value of the underlying claims, without investment components (B119D)."""

    def worth(own: Key) -> float:
        flows = [each.flows(each.cells[own].values()) for each in sources if own in each.cells]
        return sum(value(each.claims - each.investment, each, curve, curve.dated) for each in flows)

    claims = worth(Key(key.group))
    return {key.group: min(worth(key) / claims, 1.0) if claims > 0 else 0.0}


def group_of(register: Register, key: Key, curve: Curve, sources: Sequence[Estimates]) -> Group:
    return register.group(key, share_recovered(key, curve, sources) if key.treaty else None)


def _has_balances(terms: Terms, name: str) -> bool:
    return name in terms.groups and terms.groups[name].balances is not None


def estimated(terms: Terms, groups: Iterable[Carried]) -> list[str]:
    return [each.group.name for each in groups if not _has_balances(terms, each.group.name)]


def at_buyers_price(terms: Terms, group: Group, standing: Standing, capital: float) -> Standing:
    """A buyer is taken to want the present value, and the cost of the capital that the risks need (C20)."""
    charge = terms.fair_value_cost * capital * (-1 if group.held else 1)
    return at_fair_value(group, standing, liability(group, standing).pv + charge)


def _first_standing(terms: Terms, group: Group, estimate: Estimate, curve: Curve, capital: float) -> Standing:
    stated = terms.groups.get(group.name)
    if stated is None or stated.balances is None:
        standing = Standing(Balances(curve, accretion=stated.accretion if stated else None), estimate, curve)
        return at_buyers_price(terms, group, standing, capital)
    return opened(replace(stated, group=group), Standing(stated.balances, estimate, curve))


def first_standings(
    register: Register, footing: Footing, estimates: Estimates, new: Sequence[Estimates] = ()
) -> dict[Key, Carried]:
    """Contracts issued come first, since a treaty recovers its share of their losses (C20A)."""
    terms, found = footing.given.terms, dict[Key, Carried]()
    for key in sorted(estimates.cells, key=lambda each: (each.treaty, each.group)):
        curve = curve_of(register, footing, key)
        group = group_of(register, key, curve, [estimates, *new])
        capital = first(estimates.capital.get((key.treaty, Part(key.group)), NONE))
        standing = _first_standing(terms, group, in_force(register, estimates, key, curve), curve, capital)
        if is_estimated := not _has_balances(terms, key.name):
            group = replace(group, transition=Transition.FAIR_VALUE)
        if key.treaty and (is_estimated or terms.groups[key.name].recovery_unstated):
            losses = {each.group.name: each.standing.balances.loss_component for each in found.values()}
            standing = with_loss_recovery(group, standing, losses)
        found[key] = carried(register, estimates, key, group, standing)
    return found


def carried(register: Register, estimates: Estimates, key: Key, group: Group, standing: Standing) -> Carried:
    is_linked = not key.treaty and register.given.office.products[register.home(key)].is_linked
    return Carried(group, standing, estimates.by_year(key, "backing_return") if is_linked else None)


def refuse_groups_without_policies(terms: Terms, found: Mapping[Key, Carried], date: str) -> None:
    """A balance that no policy stands behind would otherwise be dropped, or released at once."""
    names, problems = {key.name for key in found}, []
    for name, stated in terms.groups.items():
        if name not in names and stated.balances is not None:
            message = (
                f'group "{name}" has balances, but no policy at the {date} date. Give its policies on the sheet '
                "policy_groups, or remove the row."
            )
            problems.append(Problem(message, stated.group.origin))
    if problems:
        raise InputError(*problems)
