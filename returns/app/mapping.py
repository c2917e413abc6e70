"""From the choices on the page to the rows of a mapping. Rows of which the page says nothing are kept."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from returns.app.folder import RefusedError
from returns.app.work import Records
from returns.loaders.sheets.mapping import NOT_USED
from returns.reports.csv_tables import write_csv

_COLUMNS = ["sheet", "column", "yours", "means", "scale"]
SCALES = {
    "": "As headed",
    "12": "A month: times 12",
    "4": "A quarter: times 4",
    "1/12": "In months: over 12",
    "1000": "In thousands",
    "1/100": "In pence or per cent",
}


def scale_text(scale: float | None) -> str:
    """As a fraction, which reads the same with either decimal mark."""
    if scale is None:
        return ""
    return str(Fraction(scale).limit_denominator(10**9)) if scale > 0 else f"{scale:.15g}"


def scales_by_row(checked: Mapping[str, Records]) -> dict[int, str]:
    return {each["row"]: scale_text(each["scale"]) for each in checked["mapping"]}


def values_for_every_row(checked: Mapping[str, Records]) -> Records:
    return [each for each in checked["mapping"] if each["column"] and not each["yours"]]


def rows_of(checked: Mapping[str, Records], chosen: Mapping[str, str]) -> Records:
    """`chosen` has a field such as columns-3 for each entry of the tables that `describe` gave."""
    scales = scales_by_row(checked)
    rows: dict[int, dict[str, Any]] = {
        each["row"]: each | {"scale": scales[each["row"]]} for each in checked["mapping"]
    }
    new_numbers = count(max(rows, default=0) + 1)

    def enter(entry: Mapping[str, Any], means: str, scale: str = "") -> None:
        number = entry.get("mapping_row")
        if (means, scale) == (entry["means"], scales.get(number or 0, "")):
            return
        if not means:
            rows.pop(number or 0, None)
        elif number in rows:
            rows[number] |= {"means": means, "scale": scale}
        else:
            rows[next(new_numbers)] = {**entry, "means": means, "scale": scale}

    for table in ("sheets", "columns", "codes"):
        for at, entry in enumerate(checked[table]):
            if (means := chosen.get(f"{table}-{at}")) is not None:
                enter(entry, means, chosen.get(f"scale-{at}", "") if table == "columns" and means != NOT_USED else "")
    for at, entry in enumerate(values_for_every_row(checked)):
        enter(entry | {"mapping_row": entry["row"]}, chosen.get(f"values-{at}", entry["means"]))
    column, value = chosen.get("value-column", ""), chosen.get("value", "")
    if bool(column) != bool(value):
        raise RefusedError("To give every row a value, choose a column and type the value.")
    enter({"column": column, "means": ""}, value)
    _refuse_repeats(checked["columns"], chosen)
    return list(rows.values())


def _refuse_repeats(columns: Records, chosen: Mapping[str, str]) -> None:
    first: dict[tuple[str, str], tuple[str, bool]] = {}
    for at, entry in enumerate(columns):
        means = chosen.get(f"columns-{at}", entry["means"])
        is_new = means != entry["means"]
        other, other_is_new = first.setdefault((entry["sheet"], means), (entry["yours"], is_new))
        if means not in ("", NOT_USED) and other != entry["yours"] and (is_new or other_is_new):
            raise RefusedError(f'"{other}" and "{entry["yours"]}" are both matched to {means}. Set one to "Not used".')


def write_mapping(rows: Records, path: Path) -> None:
    write_csv(pd.DataFrame([[row.get(name) or None for name in _COLUMNS] for row in rows], None, _COLUMNS, "str"), path)
