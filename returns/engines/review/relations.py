"""A relation between published figures, and how far rounding alone could take a figure from it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from returns.model.filings import Code, Figure, Filing

_THOUSAND, _PENNY, _PER_CENT, _FINEST_RATIO = 1000.0, 0.01, 0.01, 1e-9
_DUST = 1e-14


class Amount(NamedTuple):
    """In whole currency, or a ratio. The unrounded figure lies within `rounding` of `value`."""

    value: float = 0.0
    rounding: float = 0.0


Amounts: TypeAlias = Mapping[Code, Amount]


@dataclass(frozen=True)
class Relation:
    """`cell` should be `formula` of the `operands`, for which `working` has {0}, {1} and so on."""

    what: str
    cell: Code
    operands: tuple[Code, ...]
    formula: Callable[[Sequence[float]], float]
    working: str
    is_agreement: bool = False
    """The same thing is printed in two places. Otherwise the formula is what defines the figure."""
    hint: str = ""
    """What a difference may mean, where no one figure is to blame."""
    alternatives: tuple["Relation", ...] = ()
    """Others that will do, where the templates do not say which applies."""

    @property
    def cells(self) -> Iterator[Code]:
        yield from (self.cell, *self.operands)
        for other in self.alternatives:
            yield from other.operands


@dataclass(frozen=True)
class Comparison:
    relation: Relation
    used: Relation
    """The relation itself, or the alternative that comes nearest."""
    published: float
    computed: float
    allowance: float

    @property
    def difference(self) -> float:
        return self.published - self.computed

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.allowance


def compare(relation: Relation, amounts: Amounts) -> Comparison:
    published, tried = amounts.get(relation.cell, Amount()), []
    for each in (relation, *relation.alternatives):
        computed = worked_out(each, amounts)
        tried.append(
            Comparison(relation, each, published.value, computed.value, published.rounding + computed.rounding)
        )
        if tried[-1].agrees:
            return tried[-1]
    return min(tried, key=lambda each: abs(each.difference))


def worked_out(relation: Relation, amounts: Amounts) -> Amount:
    """The formula's value, and the furthest it moves when every operand is out by its rounding in the worst way."""
    given = {code: amounts.get(code, Amount()) for code in relation.operands}

    def moved(shifts: Mapping[Code, float]) -> float:
        return relation.formula([given[code].value + shifts.get(code, 0.0) for code in relation.operands])

    # A step as large as all the rounding together finds the direction even beside the corner of a max or a min.
    step = sum(each.rounding for each in given.values())
    upward = {
        code: each.rounding if moved({code: step}) >= moved({code: -step}) else -each.rounding
        for code, each in given.items()
        if each.rounding
    }
    value, highest, lowest = moved({}), moved(upward), moved({code: -shift for code, shift in upward.items()})
    size = abs(value) if relation.cell.is_ratio else sum(abs(each.value) for each in given.values())
    return Amount(value, max(abs(highest - value), abs(lowest - value)) + _DUST * size)


def printed_amounts(filing: Filing) -> dict[Code, Amount]:
    """Each figure with half its last printed place. A figure that is nil is taken as exact.

    Noughts at the end may be padding, so a figure's last place is that of its last other digit. But that is taken as
    no coarser than a thousand (or for a ratio 1%), unless its whole template is.
    """
    figures = {code: figure for code, figure in filing.figures.items() if figure.value}
    finest: dict[tuple[str, bool], float] = {}
    for code, figure in figures.items():
        place = _finest_shown(code, figure)
        finest[code.template, code.is_ratio] = min(place, finest.get((code.template, code.is_ratio), place))
    amounts = dict.fromkeys(filing.figures, Amount())
    for code, figure in figures.items():
        unit, usual, least = (1.0, _PER_CENT, _FINEST_RATIO) if code.is_ratio else (figure.unit, _THOUSAND, _PENNY)
        place = min(figure.last_digit * unit, max(usual, finest[code.template, code.is_ratio]))
        amounts[code] = Amount(filing.amount(code), max(place, least) / 2)
    return amounts


def _finest_shown(code: Code, figure: Figure) -> float:
    place = min(figure.last_digit, 10.0 ** -(figure.decimals or 0))
    if code.is_ratio:
        # A number stored in a cell has lost the nought of 2.10.
        return place if figure.decimals is not None else min(place, _PER_CENT)
    return place * figure.unit
