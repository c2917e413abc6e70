"""The "92" series of pensioners' and annuitants' tables, projected to a calendar year or for a year of birth.

The reduction factors are the Continuous Mortality Investigation's for that series. The tests hold them to the two
projected tables that pymort ships, PMA92C10 and PFA92C10.
"""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from returns.loaders.mortality import catalogue
from returns.loaders.parsing import CellError
from returns.model.mortality import Improvement, MortalityTable
from returns.model.vocabulary import Amounts, Floats

SERIES_92 = "92 series"
_BASE_YEAR, _LAST_YEAR, _OLDEST = 1992, 2150, 120
_PROJECTED = ("PML92", "PMA92", "PFL92", "PFA92", "IML92", "IMA92", "IFL92", "IFA92", "RMV92", "RFV92")
_NAME = re.compile(r"([A-Z]{2,3}(?:80|92))\(?([CBU])=?([0-9]{2}|[0-9]{4})\)?")


def reduction_factor(age: Floats, years: Amounts) -> Floats:
    """RF(x, t) = a + (1 - a)(1 - f)^(t/20). From age 60 to 110, a goes from 0.13 to 1, and f from 0.55 to 0.29."""
    limit, fall = np.interp(age, (60, 110), (0.13, 1.0)), np.interp(age, (60, 110), (0.55, 0.29))
    return np.asarray(limit + (1 - limit) * (1 - fall) ** (years / 20))


def improvement(base_year: float) -> Improvement:
    factors = reduction_factor(np.arange(_OLDEST + 1.0)[:, None], np.arange(_LAST_YEAR - _BASE_YEAR + 1.0))
    return Improvement(SERIES_92, 1 - factors[:, 1:] / factors[:, :-1], base_year, _BASE_YEAR + 1)


def table(name: str) -> MortalityTable | None:
    """None unless the name is such as PMA92C20 or PFA92B1950. Raises CellError for one that cannot be made."""
    found = _NAME.fullmatch("".join(name.upper().split()))
    if not found or catalogue.lookup(name):
        return None
    base, way, digits = found.groups()
    if base not in _PROJECTED:
        raise CellError(f'"{name}" cannot be made: only {", ".join(_PROJECTED)} can. Give {base} with an improvement.')
    if way == "U":
        raise CellError(f'for a year of use, give {base} with the improvement "{SERIES_92}" from {_BASE_YEAR}.')
    year = _year(way, digits)
    if not (_BASE_YEAR if way == "C" else 1880) <= year <= _LAST_YEAR:
        raise CellError(f'"{name}" is for a year to which {base} cannot be projected. Correct it.')
    return _projected(f"{base}{way}{digits}", base, way == "B", year)


def improved_twice(name: str, base_year: float) -> bool:
    """Whether an improvement from that year would repeat some of what is already in the table."""
    found = _NAME.fullmatch(name)
    return bool(found and (found[2] == "B" or base_year < _year(found[2], found[3])))


def _year(way: str, digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if way == "C" and int(digits) < 92 else 1900)


@cache
def _projected(name: str, base: str, by_birth: bool, year: int) -> MortalityTable:
    published = catalogue.table(catalogue.lookup(base)[0])
    ages = np.arange(published.last_age + 1.0)
    years = np.maximum(year + (ages if by_birth else 0.0) - _BASE_YEAR, 0.0)
    rates = published.rates * reduction_factor(ages, years)[:, None]
    rates[-1] = 1.0
    projected = f"for lives born in {year}" if by_birth else f"to {year}"
    return replace(
        published, name=name, rates=rates, source=f"{published.source}, projected {projected} by the 92 series factors"
    )
