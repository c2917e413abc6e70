"""`diff`: which inputs and which figures changed between two runs."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from returns.jobs.parts.saved_input import reader_of
from returns.jobs.review.lookup import REVIEW, paired
from returns.loaders.comparison import differences
from returns.loaders.ifrs17.office import ALL_SHEETS
from returns.loaders.ifrs17.sheets import GROUP_CASH_FLOWS
from returns.model.vocabulary import PaidUpRule
from returns.reports.run_folder import SavedRun

Change = tuple[str, str, str, object, object]


def compare_runs(before: SavedRun, after: SavedRun) -> pd.DataFrame:
    """`kind` is file, input, assumption, headline, figure or check."""
    old, new = before.manifest, after.manifest
    changes = list(_changes("file", old["inputs"], new["inputs"]))
    # A review's inputs are its figures, which are compared below.
    is_review = REVIEW in (old["command"], new["command"])
    if changes and not is_review and before.kept_input and after.kept_input:
        sheets = (GROUP_CASH_FLOWS, *ALL_SHEETS)
        changes += [("input", *each) for each in differences(reader_of(before), reader_of(after), sheets)]
    assumed = _changes("assumption", dict(_flattened(old["assumptions"])), dict(_flattened(new["assumptions"])))
    changes += [change for change in assumed if not _both_unset(*change[-3:])]
    changes += _changes("headline", dict(_flattened(old["headlines"])), dict(_flattened(new["headlines"])))
    changes += _of_reviews(before, after) if old["command"] == new["command"] == REVIEW else _figures(before, after)
    outcomes = (
        {check["name"]: "passed" if check["passed"] else "FAILED" for check in run["checks"]} for run in (old, new)
    )
    # A check that only one of the runs made is news only if it failed.
    changes += [change for change in _changes("check", *outcomes) if "FAILED" in change[-2:]]
    frame = pd.DataFrame(changes, columns=["kind", "where", "what", "before", "after"], dtype=object)
    return frame.assign(
        change=[b - a if isinstance(a, float) and isinstance(b, float) else math.nan for *_, a, b in changes]
    )


def _flattened(values: Mapping[str, object], within: str = "") -> Iterator[tuple[str, object]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{within}{name}: ")
        else:
            yield within + name, value


def _both_unset(name: str, old: object, new: object) -> bool:
    """An earlier release records nothing for a setting that it lacked, where a later one records the default."""
    default = 1.0 if name.endswith("overheads: concentration") else PaidUpRule.BY_VALUE
    return None in (old, new) and (old or new or None) in (None, default)


def _differ(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        # The same policies in another order add up differently in the last places.
        return not math.isclose(old, new, rel_tol=1e-11, abs_tol=1e-7)
    return old != new


def _changes(kind: str, old: Mapping[str, object], new: Mapping[str, object]) -> Iterator[Change]:
    return (
        (kind, "", name, old.get(name), new.get(name))
        for name in {**old, **new}
        if _differ(old.get(name), new.get(name))
    )


def _of_reviews(before: SavedRun, after: SavedRun) -> Iterator[Change]:
    for name, what, was, now in paired(before, after):
        if _differ(was or 0.0, now or 0.0):
            yield "figure", name, what, was, now


def _figures(before: SavedRun, after: SavedRun) -> Iterator[Change]:
    """Lines are matched by caption, since a class that is added renumbers those after it. Codes are fixed."""
    coded = before.manifest["command"] == "solvency"

    def keyed(run: SavedRun) -> dict[tuple[str, str, str, int], tuple[str, float]]:
        figures: dict[tuple[str, str, str, int], tuple[str, float]] = {}
        for name, figure in run.figures.items():
            key = (name if coded else name.partition(".")[0], figure.caption, figure.column)
            figures[*key, next(n for n in range(len(run.figures)) if (*key, n) not in figures)] = name, figure.value
        return figures

    old, new = keyed(before), keyed(after)
    for key, (name, _) in {**old, **new}.items():
        was, now = (each[key][1] if key in each else None for each in (old, new))
        if _differ(was or 0.0, now or 0.0):
            yield "figure", name, f"{key[1]}; {key[2]}", was, now
