"""Mortality tables and improvement scales from XTbML, the format of the Society of Actuaries' collection."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from lxml import etree

from returns.loaders.mortality.corrections import corrected
from returns.model.mortality import MortalityTable
from returns.model.vocabulary import Floats

MORTALITY_CONTENT = re.compile(r"Mortality$|^CSO ?/ ?CET$|^Group Life$|^Life Table$")
_OLDEST = 150
_NOT_WHOLE = "it is not a whole XTbML file"
_AM92, _CRAIG = 2360, 2829


class TableRefused(ValueError):
    """Says why a table cannot be used as asked."""


@dataclass(frozen=True)
class Part:
    """One "Table #": figures by age, or by age and duration as printed. `scaling` is blank where there is none."""

    description: str
    axes: list[str]
    scaling: str
    figures: dict[tuple[int, ...], float]

    @property
    def has_durations(self) -> bool:
        return any(len(index) > 1 for index in self.figures)


@dataclass(frozen=True)
class Filed:
    """A table as the Society files it, whether in XTbML or in a spreadsheet."""

    number: int
    title: str
    content: str
    parts: list[Part]


def parse(xml: bytes) -> etree._Element:
    """From bytes, so that the file's declared encoding is obeyed."""
    try:
        return etree.fromstring(xml, etree.XMLParser(remove_comments=True, remove_pis=True))
    except (SyntaxError, ValueError, LookupError):
        raise TableRefused(_NOT_WHOLE) from None


def filed_table(document: etree._Element) -> Filed:
    try:
        number, title, content = (
            _text(document, f"ContentClassification/{tag}") for tag in ("TableIdentity", "TableName", "ContentType")
        )
        return Filed(int(number), title, content, [_part(table) for table in document.findall("Table")])
    except (ValueError, LookupError):
        raise TableRefused(_NOT_WHOLE) from None


def _part(table: etree._Element) -> Part:
    if not (runs := table.findall("Values/Axis")):
        raise LookupError("Values")
    figures: dict[tuple[int, ...], float] = {}
    for run in runs:
        # A select table has one run of durations for each age. A triangular one leaves some of them empty.
        age = (int(run.attrib["t"]),) if "t" in run.attrib else ()
        figures |= {(*age, int(each.attrib["t"])): float(each.text) for each in run.iter("Y") if each.text}
    axes = [_text(axis, "AxisName") for axis in table.findall("MetaData/AxisDef")]
    scaling = float(_text(table, "MetaData/ScalingFactor"))
    return Part(_text(table, "MetaData/TableDescription"), axes, f"{scaling:g}" if scaling else "", figures)


def _text(element: etree._Element, path: str) -> str:
    if (text := element.findtext(path)) is None:
        raise LookupError(path)
    return text


def holds_several(parts: list[Part]) -> bool:
    """Anything more than ultimate rates, with or without their select rates before them."""
    if len(parts) == 2:
        return len(parts[0].axes) == 1 and "select" not in parts[0].description.casefold()
    return len(parts) > 2


def mortality_table(filed: Filed, name: str, source: str) -> MortalityTable:
    parts = filed.parts
    if filed.content and not MORTALITY_CONTENT.search(filed.content):
        raise TableRefused(f"it holds {filed.content} rates, not mortality")
    if re.search(r"\bfactors\b", filed.title, re.IGNORECASE):
        raise TableRefused("it holds adjustment factors, not rates of mortality")
    if any(part.scaling for part in parts):
        raise TableRefused("its rates are scaled")
    if not parts or any(part.axes not in (["Age"], ["Age", "Duration"], ["Age", "Duation"]) for part in parts):
        raise TableRefused("its rates run by calendar year or by month, not by age and years since entry")
    if parts[-1].has_durations or not parts[-1].figures:
        raise TableRefused("it has select rates but no ultimate rates")
    if holds_several(parts):
        raise TableRefused("it holds several tables, or ages in groups")
    ultimate = {index[0]: figure for index, figure in parts[-1].figures.items()}
    if filed.number == _CRAIG and min(ultimate) == 1:
        raise TableRefused("its figures are filed at ages 1 to 89, but described as for 10 to 98")
    if filed.content == "Life Table":
        ultimate = rates_from_survivors(ultimate)
    rates = corrected(filed.number, ultimate, _select_rates(parts[0], filed.number) if len(parts) > 1 else {})
    return replace(build_table(name, source, rates.ultimate, rates.select), correction=rates.note)


def _select_rates(part: Part, number: int) -> dict[tuple[int, int], float]:
    """By age at entry and years since, from 0."""
    if not part.has_durations:
        return {(age, 0): q for (age,), q in part.figures.items()}
    first_year = min(year for _, year in part.figures)
    rates = {(age, year - first_year): q for (age, year), q in part.figures.items()}
    # The 92 series is filed by attained age. Most say so in their descriptions; AM92's printed values show it.
    if "q[x-t]+t" in part.description.casefold() or number == _AM92:
        return {(age - year, year): q for (age, year), q in rates.items()}
    return rates


def rates_from_survivors(survivors: Mapping[int, float]) -> dict[int, float]:
    last = max(survivors)
    living = {age: lx for age, lx in survivors.items() if lx > 0}
    return {age: 1 - survivors.get(age + 1, 0.0 if age == last else lx) / lx for age, lx in living.items()}


def table_of_survivors(
    name: str, source: str, ultimate: Mapping[int, float], select: Mapping[tuple[int, int], float]
) -> MortalityTable:
    """From l(x), and l[x]+t by age at entry and duration."""
    if not ultimate:
        raise TableRefused("it has no ultimate rates")
    period, last = max((year + 1 for _, year in select), default=0), max(ultimate)
    select_rates = {}
    for (age, year), living in select.items():
        later = ultimate.get(age + period) if year + 1 == period else select.get((age, year + 1))
        if living and later is not None:
            select_rates[age, year] = 1 - later / living
    rates = rates_from_survivors(ultimate)
    table = build_table(name, source, rates, select_rates)
    # Where some are still living at the last age, the rate of 1 there was not published.
    return replace(table, published_last_rate=rates.get(last - 1, 1.0)) if ultimate[last] else table


def build_table(
    name: str, source: str, ultimate: Mapping[int, float], select: Mapping[tuple[int, int], float]
) -> MortalityTable:
    """Close the table at its last age. Entrants older than its last select age take ultimate rates."""
    if not any(ultimate.values()):
        raise TableRefused("it has no ultimate rates")
    if not all(0 <= q <= 1 for q in (*ultimate.values(), *select.values())):
        raise TableRefused("some of its rates are not between 0 and 1")
    # Some tables are padded with zeros or ones beyond their true end.
    first = min(ultimate)
    last = min((age for age, q in ultimate.items() if q == 1), default=max(age for age, q in ultimate.items() if q))
    if first < 0 or last > _OLDEST:
        raise TableRefused(f"its ages are not between 0 and {_OLDEST}")
    if missing := [age for age in range(first, last) if age not in ultimate]:
        raise TableRefused(f"it has no rate for age {missing[0]}")
    rates = np.full((last + 1, max((year + 1 for _, year in select), default=0) + 1), np.nan)
    rates[first:] = np.array([[ultimate[age]] for age in range(first, last + 1)])
    oldest_entrants = []
    for year in range(rates.shape[1] - 1):
        entrants = sorted(age for age, since in select if since == year and age >= 0)
        if not entrants or len(entrants) != entrants[-1] - entrants[0] + 1:
            raise TableRefused("its select rates skip some ages at entry or some years")
        oldest_entrants.append(entrants[-1])
        rates[: entrants[0] + year, year] = np.nan
        for age in entrants[: max(last - year - entrants[0], 0)]:
            rates[age + year, year] = select[age, year]
    rates[last] = 1.0
    return MortalityTable(name, source, rates, ultimate[last], tuple(oldest_entrants))


def improvement_scale(filed: Filed) -> tuple[Floats, int | None]:
    """Yearly falls in mortality by age from 0 and, if the scale has them, by calendar year; and the first such year.

    Ages outside the scale take its nearest rate.
    """
    if filed.content != "Projection Scale" or not any(part.figures for part in filed.parts):
        raise TableRefused("it is not an improvement scale")
    figures = filed.parts[0].figures
    ages, years = sorted({index[0] for index in figures}), sorted({index[1:] for index in figures})
    by_calendar_year = years[0] >= (1900,) and len(figures) == len(ages) * (years[-1][0] - years[0][0] + 1)
    if len(filed.parts) > 1 or (filed.parts[0].has_durations and not by_calendar_year):
        raise TableRefused("only scales by age, or by age and calendar year, can be used")
    if np.median(list(figures.values())) < 0 or np.abs(list(figures.values())).max() > 0.2:
        raise TableRefused("its figures are not yearly falls in mortality")
    falls = [np.interp(np.arange(ages[-1] + 1), ages, [figures[age, *year] for age in ages]) for year in years]
    return (np.column_stack(falls), years[0][0]) if by_calendar_year else (falls[0], None)
