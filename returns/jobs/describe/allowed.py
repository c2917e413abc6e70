"""Which jobs an input has the sheets for."""

from collections.abc import Sequence
from dataclasses import dataclass

from returns.jobs.describe.extract import Extract
from returns.jobs.describe.sheets import InputSheet
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.sheets import SOLVENCY

_PROJECTION = ("policies", "products", "bases", "experience")
_SHEETS_NEEDED = {
    "prepare": ("office", "policies", "products", "bases"),
    "solvency": _PROJECTION,
    "value": ("policies",),
    "project": _PROJECTION,
    "profit": ("office", *_PROJECTION),
    "estate": ("office", *_PROJECTION, "reserving"),
    "revalue": ("schedule4", "schedule5"),
    "mix": ("mutual", "tranches"),
}
_FIND_POLICIES_UNDER_ANY_NAME = ("value", "project")


@dataclass(frozen=True)
class Allowed:
    job: str
    allowed: bool
    lacks: str
    """The sheets that it needs and the input has not, with commas between."""
    needs: str
    """The options that must be given, since no sheet gives them."""


def allowed_jobs(reader: Reader, sheets: Sequence[InputSheet], extract: Extract) -> list[Allowed]:
    present = {each.means for each in sheets}
    if "schedule5_values" in present:
        present.add("schedule5")
    columns = {each.means for each in extract.columns if each.sheet == "policies"}
    needs = _options_needed(reader, present, columns)
    jobs = []
    for job, needed in _SHEETS_NEEDED.items():
        lacking = [name for name in needed if name not in present]
        if job in _FIND_POLICIES_UNDER_ANY_NAME and "policies" in lacking and "policy_id" in columns:
            lacking.remove("policies")
        if job == "solvency" and "office" not in present and present & {"assets", "ledger"}:
            lacking.append("office")
        jobs.append(Allowed(job, not lacking, ", ".join(lacking), "" if lacking else ", ".join(needs.get(job, ()))))
    return jobs


def _options_needed(reader: Reader, present: set[str], columns: set[str]) -> dict[str, list[str]]:
    basis = ["interest", "mortality"]
    date = ["date"] if "office" not in present and "start_date" in columns and "duration" not in columns else []
    settings = reader.read(SOLVENCY)
    stated = {name for name, filled in settings.filled.items() if filled.any()} if settings else set()
    return {
        "value": date if "bases" in present else basis + date,
        "project": date,
        "solvency": [name for name in ("regime", "curve") if name not in stated | present] + date,
        "revalue": [] if "independent_basis" in present else basis,
    }
