"""An insurer's cover on the reviewer's bases, with the limits on tiers and the MCR worked again for each."""

from dataclasses import astuple, dataclass, replace
from enum import StrEnum

from returns.engines.review.published import MATCHING, TRANSITIONALS, VOLATILITY, Published
from returns.engines.review.published_parts import Effect, Funds, Minimum
from returns.engines.solvency import mcr, own_funds
from returns.engines.solvency.own_funds import Tiers
from returns.model.filings import MEASURES
from returns.model.solvency.capital_rules import CapitalRules

NO_MEASURES = "S.22.01 is not among the templates. An insurer prints it only if it uses a transitional or adjustment."
_HALVINGS = 60
_NEAR = 1e-4
_AT_CAP = 0.99
"""Loose enough for templates in millions."""
_TIERS_WITHIN = 0.05
"""Of the SCR. A smaller difference is for the checks to name."""


class Basis(StrEnum):
    PUBLISHED = "as published"
    NO_TRANSITIONALS = "without transitionals"
    NO_ADJUSTMENTS = "without the volatility and matching adjustments"
    NO_MEASURES = "without transitionals or adjustments"
    NO_TAX = "without loss absorption by tax"
    NO_DEBT = "without subordinated debt"
    NONE = "without any of these"


@dataclass(frozen=True)
class Cover:
    """What the templates do not allow to be worked out is None, and `note` says why."""

    eligible_for_scr: float | None = None
    scr: float | None = None
    eligible_for_mcr: float | None = None
    mcr: float | None = None
    note: str = ""

    @property
    def scr_ratio(self) -> float | None:
        return self.eligible_for_scr / self.scr if self.eligible_for_scr is not None and self.scr else None

    @property
    def mcr_ratio(self) -> float | None:
        return self.eligible_for_mcr / self.mcr if self.eligible_for_mcr is not None and self.mcr else None


@dataclass(frozen=True)
class _Position:
    basic: Tiers
    ancillary: Tiers
    scr: float
    mcr: float | None
    minimum: Minimum | None

    def cover(self, rules: CapitalRules, note: str = "") -> Cover:
        for_scr = own_funds.eligible_for_scr(self.basic + self.ancillary, self.scr, rules).total
        if not self.mcr:
            return Cover(for_scr, self.scr, note=f"{note} The MCR needs the figures of S.28.".strip())
        return Cover(for_scr, self.scr, own_funds.eligible_for_mcr(self.basic, self.mcr, rules).total, self.mcr, note)


def restated(insurer: Published, rules: CapitalRules) -> dict[Basis, Cover]:
    if (funds := insurer.funds) is None:
        return dict.fromkeys(Basis, Cover(note="Own funds and the SCR could not be read from S.23.01."))
    covers = {Basis.PUBLISHED: _as_stated(funds, Effect())}
    effects = _effects(insurer)
    for basis in (Basis.NO_TRANSITIONALS, Basis.NO_ADJUSTMENTS, Basis.NO_MEASURES):
        covers[basis] = _as_stated(funds, effects[basis]) if effects else Cover(note=_why_no_measures(insurer))
    if effects and effects[Basis.NO_TRANSITIONALS] != Effect() != effects[Basis.NO_ADJUSTMENTS]:
        note = "S.22.01 measures the adjustments once the transitionals are gone. That effect is used here."
        covers[Basis.NO_ADJUSTMENTS] = replace(covers[Basis.NO_ADJUSTMENTS], note=note)
    if not any(astuple(funds.basic)):
        return dict.fromkeys(Basis, Cover(note="S.23.01 does not give own funds by tier.")) | covers
    start = _Position(funds.basic, funds.ancillary, funds.scr, funds.mcr, insurer.minimum)
    by_tier = own_funds.eligible_for_scr(funds.basic + funds.ancillary, funds.scr, rules).total
    if abs(by_tier - funds.eligible_for_scr) > _TIERS_WITHIN * funds.scr:
        return dict.fromkeys(Basis, Cover(note="The tiers on S.23.01 do not give its eligible own funds.")) | covers
    covers[Basis.NO_DEBT] = _without_debt(start, funds).cover(rules)
    if (requirement := insurer.requirement) is None or not (requirement.basic or requirement.is_internal_model):
        covers[Basis.NO_TAX] = covers[Basis.NONE] = Cover(note="The loss absorbed by tax needs the figures of S.25.")
    else:
        tax = abs(requirement.absorbed_by_tax)
        fenced = "The deduction for ring-fenced funds is left as it is." if tax and funds.ring_fenced_deduction else ""
        unshown = "The internal model shows no loss absorbed by tax, so none is taken away."
        note = unshown if requirement.is_internal_model and not tax else fenced
        covers[Basis.NO_TAX] = _without_tax(start, tax, rules).cover(rules, note)
        covers[Basis.NONE] = _without_any(insurer, funds, start, effects.get(Basis.NO_MEASURES), tax, rules)
    return {basis: covers[basis] for basis in Basis}


def _why_no_measures(insurer: Published) -> str:
    return "S.22.01 could not be read in full." if insurer.filing.template(MEASURES) else NO_MEASURES


def _effects(insurer: Published) -> dict[Basis, Effect]:
    if (measures := insurer.measures) is None:
        return {}
    adjustments = measures[VOLATILITY] + measures[MATCHING]
    return {
        Basis.NO_TRANSITIONALS: measures[TRANSITIONALS],
        Basis.NO_ADJUSTMENTS: adjustments,
        Basis.NO_MEASURES: measures[TRANSITIONALS] + adjustments,
    }


def _as_stated(funds: Funds, effect: Effect) -> Cover:
    """On S.22.01 the insurer has itself worked the limits and the MCR again, knowing more than the templates say."""
    cover = Cover(funds.eligible_for_scr + effect.eligible_for_scr, funds.scr + effect.scr)
    if not (funds.mcr and funds.eligible_for_mcr):
        return cover
    return replace(cover, eligible_for_mcr=funds.eligible_for_mcr + effect.eligible_for_mcr, mcr=funds.mcr + effect.mcr)


def _without_debt(position: _Position, funds: Funds) -> _Position:
    left = (
        all_of_it - debt for all_of_it, debt in zip(astuple(position.basic), astuple(funds.subordinated), strict=True)
    )
    return replace(position, basic=Tiers(*left))


def _without_tax(position: _Position, absorbed: float, rules: CapitalRules) -> _Position:
    if not absorbed:
        return position
    scr, minimum = position.scr + absorbed, position.minimum
    if minimum is None:
        return replace(position, scr=scr, mcr=None)
    corridor = mcr.minimum(minimum.base, scr, minimum.absolute_floor, rules)
    return replace(position, scr=scr, mcr=replace(corridor, linear=minimum.linear).total)


def _without_any(
    insurer: Published, funds: Funds, start: _Position, effect: Effect | None, tax: float, rules: CapitalRules
) -> Cover:
    if effect is None and insurer.filing.template(MEASURES):
        return Cover(note=_why_no_measures(insurer))
    note = "With no S.22.01, any transitional or adjustment is still counted." if effect is None else ""
    if effect and effect != Effect():
        start = _without_measures(start, funds, effect, rules)
        note = "The loss absorbed by tax is taken to be the same without the measures." if tax else ""
        if tax and effect.provisions and _hides_linear_mcr(start, tax, rules):
            note += " S.22.01 does not show the linear MCR without them, so the MCR could be higher than this."
    return _without_tax(_without_debt(start, funds), tax, rules).cover(rules, note)


def _hides_linear_mcr(position: _Position, tax: float, rules: CapitalRules) -> bool:
    """An MCR at its cap shows only that the linear MCR is above it, which may not be so of the higher cap."""
    if position.minimum is None or not position.mcr:
        return False
    cap, higher_cap = rules.mcr_cap * position.scr, rules.mcr_cap * (position.scr + tax)
    after = _without_tax(position, tax, rules).mcr or 0.0
    return position.mcr > _AT_CAP * cap and after < (1 - _NEAR) * higher_cap


def _without_measures(position: _Position, funds: Funds, effect: Effect, rules: CapitalRules) -> _Position:
    """S.22.01 has no tiers. The change in basic own funds falls on unrestricted tier 1 and on the deferred tax asset.

    That asset cannot cover the MCR, so the own funds eligible for the MCR show how the change divides.
    """
    basic, scr, new_mcr = position.basic, position.scr + effect.scr, funds.mcr + effect.mcr
    change = effect.basic_own_funds or effect.eligible_for_scr
    unrestricted = basic.unrestricted + change
    if effect.eligible_for_mcr and funds.mcr:
        unrestricted = _unrestricted_for(funds.eligible_for_mcr + effect.eligible_for_mcr, basic, new_mcr, rules)
    three = max(0.0, basic.three + basic.unrestricted + change - unrestricted)
    minimum = position.minimum
    if minimum:
        # An MCR inside the corridor is the linear MCR. One at an edge shows only on which side that lies.
        corridor = mcr.minimum(minimum.base, scr, minimum.absolute_floor, rules)
        if not abs(replace(corridor, linear=minimum.linear).total - new_mcr) < _NEAR * new_mcr:
            minimum = replace(minimum, linear=new_mcr)
    tiers = replace(basic, unrestricted=unrestricted, three=three)
    return _Position(tiers, position.ancillary, scr, new_mcr if funds.mcr else None, minimum)


def _unrestricted_for(eligible: float, basic: Tiers, minimum: float, rules: CapitalRules) -> float:
    """By halving: the other tiers add between nothing and their whole amount."""
    low, high = eligible - abs(basic.restricted) - abs(basic.two), eligible
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if own_funds.eligible_for_mcr(replace(basic, unrestricted=middle), minimum, rules).total < eligible:
            low = middle
        else:
            high = middle
    return high
