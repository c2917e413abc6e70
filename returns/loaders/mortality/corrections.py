"""Faults in how the Society of Actuaries' collection files some tables. docs/mortality.md gives the evidence.

Each is corrected only where the figures still show it, since a user's copy may be a later, mended one.
"""

from dataclasses import dataclass

_MANULIFE_EXTENSIONS = (3601, 3602, 3603, 3604)
_AMERICAN_ANNUITANTS_FEMALE, _AMC00, _TFC00 = 1601, 2319, 2328


@dataclass(frozen=True)
class Corrected:
    ultimate: dict[int, float]
    select: dict[tuple[int, int], float]
    note: str = ""


def corrected(number: int, ultimate: dict[int, float], select: dict[tuple[int, int], float]) -> Corrected:
    """Ultimate rates are by age, and select rates by age at entry and years since, from 0."""
    if number in _MANULIFE_EXTENSIONS and (min(ultimate), max(ultimate)) == (0, 90):
        note = "its ultimate rates are filed by age at entry, and were moved 15 years on"
        return Corrected({age + 15: q for age, q in ultimate.items()}, select, note)
    if number == _TFC00 and (90, 4) in select and select[90, 4] == select.get((85, 4)):
        earlier_years = {(age, year): q for (age, year), q in select.items() if year < 4}
        fifth_year = {(age + 1, year): q for (age, year), q in select.items() if year == 4 and age < 90}
        note = "its fifth-year select rates are filed one age early, and were moved back"
        return Corrected(ultimate, earlier_years | fifth_year, note)
    if number == _AMC00 and (90, 0) in select and select[90, 0] == select.get((89, 0)):
        sound = {(age, year): q for (age, year), q in select.items() if age + year < 90}
        return Corrected(ultimate, sound, "its select rates at age 90 repeat those at 89, so none is used from 90")
    if number == _AMERICAN_ANNUITANTS_FEMALE and select.get((48, 2)) == 0.0897:
        return Corrected(
            ultimate, select | {(48, 2): 0.00897}, "its q[48]+2 is filed as 0.0897, and was read as 0.00897"
        )
    return Corrected(ultimate, select)
