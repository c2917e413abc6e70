"""Which columns of a table hold the curve. A column of rates may be headed with any name."""

import re
from dataclasses import dataclass, replace

import numpy as np

from returns.loaders.files.grid import Cells, Grid
from returns.loaders.sheets.columns import Sheet, spelling
from returns.loaders.sheets.conversions import at
from returns.loaders.sheets.header_units import unit_of
from returns.loaders.sheets.headers import Header, Heading, find_header, heading
from returns.loaders.sheets.rows import Findings
from returns.loaders.solvency.curve_currencies import currency_named
from returns.loaders.solvency.curve_quotes import Where, chosen, refusal

_ADJUSTMENT = r"[ _-]*(va|volatility[ _]adjustment)(?![a-z])"
_ADJUSTED = re.compile(rf"((?<![a-z])(with|incl\.?|including|plus)|\+){_ADJUSTMENT}", re.IGNORECASE)
_UNADJUSTED = re.compile(rf"(?<![a-z])(no|without|excl?\.?|excluding){_ADJUSTMENT}", re.IGNORECASE)
_NOT_SPOT = re.compile(
    r"(?<![a-z])(forwards?|fwd|factors?|df|prices?|continuous(ly)?|par|swaps?|up|down|shock(ed)?|stress(ed)?|qb)(?![a-z])",
    re.IGNORECASE,
)
_PER_CENT = re.compile(r"\s*[(\[]?(in )?(%|per ?cent)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class CurveColumns:
    """In `grid` the rates have the sheet's own headings, and the columns that are not wanted are blank."""

    grid: Grid
    header: Header
    heading: str
    """That of the rates, as it was typed."""
    name: str | None
    """The curve's, if that heading gives it."""


def maturity_header(grid: Grid, sheet: Sheet) -> Header | None:
    own = tuple((heading, name) for heading, name in sheet.own_headings if name == "maturity")
    header = find_header(grid, replace(sheet, columns=(sheet["maturity"],), own_headings=own))
    return header if header.recognised else None


def curve_columns(
    grid: Grid, sheet: Sheet, name: str | None, adjusted: bool, where: Where, findings: Findings
) -> CurveColumns:
    if (header := maturity_header(grid, sheet)) is None:
        raise refusal(at(grid, ""), 'no header row was found. Head one column "maturity" and another "rate".')
    headings = {n: heading(sheet, each.text) for n, each in enumerate(header.headings) if each.text}
    keys = {n for n, each in headings.items() if each.column and each.column.name not in ("rate", "with_va")}
    figures = {n: each for n, each in headings.items() if n not in keys and _has_figures(grid, header, n)}
    spot = {n: each for n, each in figures.items() if _is_basic_spot(each.text)}
    if not spot:
        place = at(grid, "", (header.row, min(figures or headings)))
        wanted = 'Give spot rates, compounded yearly and with no volatility adjustment, headed "rate".'
        raise refusal(place, f"no column of basic spot rates was found. {wanted}")
    by_row = any(each.column is sheet["curve"] for each in headings.values())
    position = _rates_position(grid, sheet, spot, None if by_row else name, where)
    text = spot[position].text
    named = not _is_generic(sheet, text)
    renamed = {position: "rate"}
    if adjusted:
        partners = [n for n, each in figures.items() if _ADJUSTED.search(each.text)]
        if len(spot) > 1 or len(partners) > 1:
            partners = [n for n in partners if _stem(sheet, figures[n].text) == _stem(sheet, text)]
        renamed |= dict.fromkeys(partners, "with_va")
    unused = [n for n in headings if n not in keys and (n not in figures or (n in spot and not named))]
    if unknown := ", ".join(f'"{headings[n].text}"' for n in unused if not headings[n].column):
        findings.warnings.append(at(grid, f"not known, and so not used: {unknown}."))
    columns = list(grid.columns)
    for n in headings.keys() - keys:
        unit = " (%)" if unit_of(headings[n].text).scale == 0.01 else ""
        blank = Cells([None], np.zeros(grid.height, np.int8))
        columns[n] = _headed(columns[n], header.row, renamed[n] + unit) if n in renamed else blank
    return CurveColumns(replace(grid, columns=columns), header, text, _curve_name(text) if named else None)


def _rates_position(grid: Grid, sheet: Sheet, spot: dict[int, Heading], name: str | None, where: Where) -> int:
    """A column headed plainly as the rate serves unless another is named."""
    generic = [n for n, each in spot.items() if _is_generic(sheet, each.text)]
    names = [_curve_name(each.text) for each in spot.values()]
    if len(generic) == 1 and (name is None or len(spot) == 1):
        return generic[0]
    return list(spot)[chosen(name, names, at(grid, ""), where)]


def _has_figures(grid: Grid, header: Header, position: int) -> bool:
    """Whether most of what the column holds is more than words."""
    below = grid.columns[position].take(np.arange(header.first_data_row, grid.height))
    values = [value for value in below.values if value is not None]
    words = [value for value in values if isinstance(value, str) and re.search(r"[^\W\d]{2}", value)]
    return len(words) <= len(values) / 2 and bool(values)


def _is_basic_spot(text: str) -> bool:
    return not (_NOT_SPOT.search(text) or _ADJUSTED.search(text) or unit_of(text).periods != 1)


def _curve_name(text: str) -> str:
    plain = _PER_CENT.sub("", _ADJUSTED.sub("", _UNADJUSTED.sub("", text)))
    return re.sub(r"\(\s*\)| 00:00:00$", "", plain).strip(" _-,") or text


def _is_generic(sheet: Sheet, text: str) -> bool:
    """Whether the heading says that these are rates, and no more. "Spot (GBP)" says more."""
    name = _curve_name(text)
    if _ADJUSTED.fullmatch(name) or _UNADJUSTED.fullmatch(name) or _PER_CENT.fullmatch(name):
        return True
    column = heading(sheet, name).column
    return column is not None and column.name == "rate" and currency_named(name) is None


def _stem(sheet: Sheet, text: str) -> str:
    return "" if _is_generic(sheet, text) else spelling(_curve_name(text))


def _headed(column: Cells, row: int, text: str) -> Cells:
    codes = column.codes.astype(np.intp)
    codes[row] = len(column.values)
    return Cells([*column.values, text], codes)
