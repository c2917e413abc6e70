"""Which jobs an input has the sheets for."""

from collections.abc import Iterator, Set
from dataclasses import dataclass

from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.sheets import SOLVENCY

_PROJECTION = ("policies", "products", "bases", "experience")
_SHEETS_NEEDED = {
    "solvency": _PROJECTION,
    "ifrs17": ("office", *_PROJECTION),
    "prepare": ("office", "policies", "products", "bases"),
    "value": ("policies",),
    "project": _PROJECTION,
    "profit": ("office", *_PROJECTION),
    "estate": ("office", *_PROJECTION, "reserving"),
    "review": ("templates",),
    "revalue": ("schedule4", "schedule5"),
    "mix": ("mutual", "tranches"),
}
_READY_MADE = ("group_cash_flows", "group_rates")
_FIND_POLICIES_UNDER_ANY_NAME = ("value", "project")


@dataclass(frozen=True)
class Holdings:
    sheets: Set[str]
    policy_columns: Set[str] = frozenset()
    """Those that are known, of the list of policies or of the sheet that is likeliest to be it."""
    solvency_settings: Set[str] = frozenset()


@dataclass(frozen=True)
class Allowed:
    job: str
    allowed: bool
    lacks: str
    """In words."""
    needs: str
    """The options that must be given since no sheet gives them, with commas between."""


def solvency_settings(reader: Reader) -> set[str]:
    settings = reader.read(SOLVENCY)
    return {name for name, filled in settings.filled.items() if filled.any()} if settings else set()


def allowed_jobs(held: Holdings) -> Iterator[Allowed]:
    for job in _SHEETS_NEEDED:
        lacks = _lacks(job, held)
        yield Allowed(job, not lacks, lacks, "" if lacks else ", ".join(_options_needed(job, held)))


def _lacks(job: str, held: Holdings) -> str:
    present, needed = set(held.sheets), _SHEETS_NEEDED[job]
    if "schedule5_values" in present:
        present.add("schedule5")
    if job in _FIND_POLICIES_UNDER_ANY_NAME and "policy_id" in held.policy_columns:
        present.add("policies")
    if job == "solvency" and present & {"assets", "ledger"}:
        needed = ("office", *needed)
    if job == "ifrs17" and "group_cash_flows" in present:
        needed = _READY_MADE
    if not (lacking := [name for name in needed if name not in present]):
        has_references = "policies" not in needed or "policy_id" in held.policy_columns
        return "" if has_references else "a column of the policies that is known to be the policy_id"
    if job == "review":
        return "insurers' published templates: a table, a workbook or a PDF report"
    if job == "ifrs17" and needed != _READY_MADE:
        return f"{_sheets(lacking)}; or else {_sheets(list(_READY_MADE))}"
    return _sheets(lacking)


def _sheets(names: list[str]) -> str:
    return f"the sheet {names[0]}" if len(names) == 1 else f"the sheets {', '.join(names[:-1])} and {names[-1]}"


def _options_needed(job: str, held: Holdings) -> list[str]:
    sheets, columns, stated = held.sheets, held.policy_columns, held.sheets | held.solvency_settings
    basis = ["interest", "mortality"]
    date = ["date"] if "office" not in sheets and "start_date" in columns and "duration" not in columns else []
    return {
        "solvency": [name for name in ("regime", "curve") if name not in stated] + date,
        "ifrs17": [] if stated & {"curve", "group_rates"} else ["curve"],
        "value": date if "bases" in sheets else basis + date,
        "project": date,
        "revalue": [] if "independent_basis" in sheets else basis,
    }.get(job, [])
