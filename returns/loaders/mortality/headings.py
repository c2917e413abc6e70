"""The headings of a mortality table as published: what each column holds, for which sex and which duration."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from returns.loaders.files.grid import Grid

_ROWS_SEARCHED, _MOST_HEADER_ROWS = 200, 4
_SEXES = {
    "M": r"\b(males?|men|man|m|männer|männlich|mannen|hommes?)\b",
    "F": r"\b(females?|women|woman|f|frauen|weiblich|vrouw(en)?|femmes?)\b",
}
_UNIT = re.compile(
    r"\bper ?(10{2,6}|thousand|mille|million|cent)\b|([%‰])"
    r"|(?<![\d+])(10{3,6}) ?[*\u00d7]?(?= ?q)|(?:[*\u00d7]|(?<= )x|\(x) ?(10{3,6})\b"
)
_UNIT_WORDS = {"thousand": 1e3, "mille": 1e3, "‰": 1e3, "million": 1e6, "cent": 100.0, "%": 100.0}
_FILLERS = re.compile(
    r"\b(rates?|of|mort(ality)?|death|probability|values?|lives|in|since|selection"
    r"|exact|last|nearest|next|birthday|a[nl]b|[nl]b)\b"
)
_GROUP = re.compile(r"(select|ultimate|durations?|(policy)?years?)+")
_UNUSED = re.compile(r"[adpemtμµ]°?[xy]|mu[xy]")
_TREND = re.compile(
    r"^(?!.*\b(with|without|incl|excl|before|after|mit|ohne)\b)"
    r".*(trend|improve(ments?)?\b|reduction|\baa ?[xy]?\b|\bf\d? ?\([xy]\))"
)
_QUALIFIED = re.compile(
    r"(q ?\(?[xy]\)?(?![a-z])|q |mort(ality)? rate )"
    r"(?!.*(select|dur|[\[+]|lapse|surrender|withdraw|disab|sick|accident))"
)
"""Such as qx2001, q_base or mort_rate_1st."""
_Y = re.compile(r"(?<![a-z])([ql]? ?[(\[]?)y(?![a-z])")
"""On the Continent a woman's age is y, so that qy stands beside qx."""
_AGE = re.compile(r"\[?\d{1,3}([.,]0+)?]?")


class Ages(Enum):
    """What a column of ages says that it is."""

    UNSTATED = auto()
    AT_ENTRY = auto()
    ATTAINED = auto()


_AGES = {
    Ages.UNSTATED: re.compile(r"(age|âge|alter|leeftijd|edad|età)(x{0,2}|x?(years?|yrs))|xx?"),
    Ages.AT_ENTRY: re.compile(r"(age)?\[x]|((issue|entry|select)age|ageat(entry|issue)?)(x|\[x])?"),
    Ages.ATTAINED: re.compile(r"(attainedage|ageattained)x?|(attainedage|age)?x\+\d+"),
}


@dataclass(frozen=True)
class Figures:
    """A column of q or l. `duration` is as printed, and None for ultimate rates.

    `ages` is what its notation shows the row's age to be. An ultimate figure is for `older` years above that age.
    """

    survivors: bool = False
    duration: int | None = None
    ages: Ages = Ages.UNSTATED
    older: int | None = None
    onwards_from: int | None = None
    follows_select: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    holds: Ages | Figures | None
    sex: str = ""
    unit: float = 1.0

    @property
    def is_life_table_function(self) -> bool:
        """Such as d(x) or e(x), which follow from the rates and are not needed."""
        return bool(_UNUSED.fullmatch(_notation(self.text)))

    @property
    def is_trend(self) -> bool:
        """Yearly improvements, which are printed beside some tables."""
        return bool(_TREND.search(_plain(self.text)))


def unit_of(text: str) -> float:
    """0.001 for "per 1,000" or "1000 q(x)"."""
    if not (found := _UNIT.search(_plain(text))):
        return 1.0
    word = next(filter(None, found.groups()))
    return 1 / (_UNIT_WORDS.get(word) or float(word))


def sex_of(text: str, *, alone: bool = False) -> str:
    """M or F if the text names one sex, else blank. If `alone`, it must say nothing more."""
    find = re.fullmatch if alone else re.search
    sexes = [sex for sex, pattern in _SEXES.items() if find(pattern, _plain(text))]
    return sexes[0] if len(sexes) == 1 else ""


def names_ages(text: str) -> bool:
    return isinstance(_heading(text).holds, Ages)


def names_rates(text: str) -> bool:
    return isinstance(_heading(text).holds, Figures)


def find_headings(grid: Grid, start: int = 0) -> tuple[range, list[Heading]] | None:
    """The header's rows and each column's heading. A header names an age, and ends above the first age."""
    rows = _texts(grid, start + _ROWS_SEARCHED)
    for top, texts in enumerate(rows[start:], start):
        # An export's description has lines such as "Row, Column (if applicable)->id:", "Age".
        if "->" in texts[0]:
            continue
        for position in (at for at, text in enumerate(texts) if names_ages(text)):
            below = range(top + 1, min(top + _MOST_HEADER_ROWS, len(rows)))
            if end := next((row for row in below if _AGE.fullmatch(rows[row][position])), None):
                while top and end - top < _MOST_HEADER_ROWS and _names_groups(rows[top - 1]):
                    top -= 1
                return range(top, end), _headings([row for row in rows[top:end] if any(row)])
    return None


def unheaded_ages(grid: Grid) -> tuple[int, int] | None:
    """The row and column where figures that look like ages begin: three in a run, with more figures to their right."""
    rows = _texts(grid, _ROWS_SEARCHED)
    for row in range(len(rows) - 2):
        for position in range(len(grid.columns) - 1):
            run = [each[position] for each in rows[row : row + 3]]
            if not all(map(_AGE.fullmatch, run)) or not all(map(str.isdecimal, run)):
                continue
            beside = (re.fullmatch(r"[\d.,]+([eE]-\d+)?", text) for text in rows[row + 1][position + 1 :])
            if [int(each) - int(run[0]) for each in run] == [0, 1, 2] and any(beside):
                return row, position
    return None


def headings_above(grid: Grid, first_row: int) -> tuple[range, list[Heading]]:
    """For a table whose ages have no heading: the rows above it that have more than a title in them."""
    rows, top = _texts(grid, first_row), first_row
    while top and first_row - top < _MOST_HEADER_ROWS and not (any(rows[top - 1][:1]) and not any(rows[top - 1][1:])):
        top -= 1
    return range(top, first_row), _headings([row for row in rows[top:] if any(row)] or [[""] * len(grid.columns)])


def cell_text(value: object) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _texts(grid: Grid, height: int) -> list[list[str]]:
    return [[cell_text(value) for value in grid.row(row)] for row in range(min(grid.height, height))]


def _plain(text: str) -> str:
    return re.sub(r"(?<=\d)[, ](?=000)", "", text.casefold()).replace("_", " ").replace("\u2212", "-")


def _notation(text: str) -> str:
    text = _FILLERS.sub("", re.sub("|".join(_SEXES.values()), "", _UNIT.sub("", _plain(text))))
    text = _Y.sub(r"\1x", text)
    return re.sub(r"[^\w\[\]+°-]", "", re.sub(r"(and|&|or) (over|more|later)", "+", text)).strip("-")


def _names_groups(texts: list[str]) -> bool:
    """Whether a row above the header has only such words as Males or Duration."""
    return any(texts) and all(_is_group(text) for text in texts if text)


def _is_group(text: str) -> bool:
    notation = _notation(text)
    return bool(_GROUP.fullmatch(notation)) if notation else bool(_heading(text).sex)


def _over_first_columns(groups: list[str], labels: list[str]) -> list[str]:
    """Males and Females may each stand over the middle of a like block of columns, and not over its first."""
    places = [at for at, text in enumerate(groups) if text]
    if len(places) < 2:
        return groups
    width = places[1] - places[0]
    for shift in range(min(width, places[0] + 1)):
        blocks = {tuple(filter(None, labels[at - shift : at - shift + width])) for at in places}
        if len(blocks) == 1 and labels[places[0] - shift]:
            return groups[shift:] + [""] * shift
    return groups


def _headings(rows: list[list[str]]) -> list[Heading]:
    headings = []
    rows = [*(_over_first_columns(row, rows[-1]) for row in rows[:-1]), rows[-1]]
    for position in range(len(rows[0])):
        parts = [row[position] for row in rows]
        for level, row in enumerate(rows[:-1]):
            # A heading merged across columns is stored only in the first of them.
            group = next(filter(None, reversed(row[: position + 1])), "")
            if any(parts[level + 1 :]) and not isinstance(_heading(group).holds, Ages):
                parts[level] = group
        parts = list(dict.fromkeys(filter(None, parts)))
        if parts and isinstance(_heading(parts[-1]).holds, Ages):
            # A title such as "Select" says nothing about the ages below it.
            parts = [part for part in parts if not _is_group(part)]
        headings.append(_heading(" ".join(parts)))
    rates = [each for each in headings if isinstance(each.holds, Figures)]
    if all(each.sex and re.fullmatch(r"\d+ \w+", each.text) for each in rates):
        # Bare numbers over pairs of sexes, with no ultimate rates, number the tables: they are not durations.
        return [replace(each, holds=Figures(older=0)) if each in rates else each for each in headings]
    if any(_Y.search(_plain(each.text)) for each in rates):
        return [_sexed_by_letter(each) for each in headings]
    return headings


def _sexed_by_letter(heading: Heading) -> Heading:
    if heading.sex or not isinstance(heading.holds, Figures):
        return heading
    text = _plain(heading.text)
    return replace(heading, sex="F" if _Y.search(text) else "M" if re.search(r"[ql] ?[(\[]?x", text) else "")


@lru_cache(maxsize=4096)
def _heading(text: str) -> Heading:
    sexes = [sex for sex, pattern in _SEXES.items() if re.search(pattern, _plain(text))]
    if not text or len(sexes) > 1 or _TREND.search(_plain(text)):
        return Heading(text, None)
    notation = _notation(text)
    ages = next((ages for ages, pattern in _AGES.items() if pattern.fullmatch(notation)), None)
    is_rate = notation or sexes or re.search("rate|mort|probability", text.casefold())
    figures = _figures(notation) if is_rate else None
    if figures is None and _QUALIFIED.match(re.sub("|".join(_SEXES.values()), "", _plain(text)).strip()):
        figures = Figures(older=0)
    return Heading(text, ages or figures, "".join(sexes), unit_of(text))


def _figures(notation: str) -> Figures | None:
    words = r"(?:select|ultimate|ult|durations?|dur|(?:policy)?years?){0,2}\d{0,2}"
    if found := re.fullmatch(rf"{words}([ql])\[x(-\d\d?)?](?:\+(\d\d?))?", notation):
        survivors, back, duration = found[1] == "l", -int(found[2] or 0), int(found[3] or 0)
        if back not in (0, duration):
            return None
        return Figures(survivors, duration, Ages.ATTAINED if back else Ages.AT_ENTRY if duration else Ages.UNSTATED)
    if found := re.fullmatch(r"(?:ultimate|ult)?([ql])x(?:\+(\d\d?))?(?:ultimate|ult)?", notation):
        return Figures(found[1] == "l", None, Ages.AT_ENTRY if found[2] else Ages.UNSTATED, int(found[2] or 0))
    if found := re.fullmatch(r"(?:qx?)?(?:select)?(?:durations?|dur|(?:policy)?years?)?(\d\d?)(\+?)", notation):
        return Figures(onwards_from=int(found[1])) if found[2] else Figures(duration=int(found[1]))
    if re.fullmatch(r"(select)?(durations?|(policy)?years?)?ult(imate)?", notation):
        return Figures()
    if notation in ("", "q", "l", "survivors"):
        return Figures(notation in ("l", "survivors"), older=0)
    return Figures(duration=0) if notation == "select" else None
