"""Finds a template's cell, or a policy's figures, in a saved run of `solvency`."""

import re

import pandas as pd

from returns.errors import InputError, Problem, suggestion
from returns.reports.run_folder import SavedRun
from returns.reports.template_layouts import Address, Template, template_regimes, template_set

_CELL = re.compile(r"(?P<template>[A-Z]+(?:\.\d+)+)(?:\.(?P<row>R\w+))?(?:\.(?P<column>C\d+))?")
_POLICIES = "tables/policies.csv"
_ROWS_AT_ONCE = 100_000


def template_cell(run: SavedRun, typed: str) -> str:
    """The figure's name in the trace. The template's name may be cut short, and the column left out."""
    cells = [Address(*name.rsplit(".", 2)) for name in run.figures if _CELL.fullmatch(name)]
    names = list(dict.fromkeys(cell.template for cell in cells))

    def refusal(advice: str) -> InputError:
        return InputError(Problem(f'there is no figure "{typed}". {advice}', str(run.folder)))

    asked = _CELL.fullmatch(re.sub(r"[\s,/:]+", ".", typed.strip().upper()))
    matching = [name for name in names if asked and f"{name}.".startswith(f"{asked['template']}.")]
    if asked is None or len(matching) != 1:
        example = f", as in {cells[0].template}.{cells[0].row}" if cells else ""
        raise refusal(f"Give a template and a row{example}. This run's templates are: {', '.join(names) or 'none'}.")
    template, row, column = _layout(matching[0]), asked["row"], asked["column"]
    own = [cell for cell in cells if cell.template == template.name]
    columns = [cell.column for cell in own if cell.row == row]
    if not columns:
        rows = ", ".join(dict.fromkeys(cell.row for cell in own))
        why = "That row is nil or not filled. " if row in template.rows else ""
        raise refusal(f"{why}The rows of {template.name} with figures are {rows}.")
    if column and column not in columns:
        raise refusal(f"The columns of that row with figures are {', '.join(columns)}.")
    return str(Address(template.name, row, column or (template.main if template.main in columns else columns[0])))


def _layout(name: str) -> Template:
    sets = (template_set(regime).templates for regime in template_regimes())
    return next(templates[name] for templates in sets if name in templates)


def policy_figures(run: SavedRun, policy_id: str) -> pd.DataFrame:
    """`part`, `name` and `value`."""
    if _POLICIES not in run.manifest["files"] or not (run.folder / _POLICIES).is_file():
        raise InputError(Problem(f"this run has no {_POLICIES}. Run it again with csv in --format.", str(run.folder)))
    others: list[str] = []
    texts = {"policy_id": str, "class": str}
    with pd.read_csv(
        run.folder / _POLICIES,
        dtype=texts,
        keep_default_na=False,
        chunksize=_ROWS_AT_ONCE,
    ) as pieces:
        for piece in pieces:
            if "policy_id" not in piece:
                raise InputError(Problem(f"{_POLICIES} has been changed since the run. Run it again.", str(run.folder)))
            for column in piece.columns.intersection(list(texts)):
                # The table guards text that a spreadsheet would run as a formula.
                piece[column] = piece[column].str.replace(r"^'(?=[=+\-@])", "", regex=True)
            if len(found := piece[piece["policy_id"] == policy_id]):
                facts = [
                    ("policy" if name in (*texts, "count") else "figures", name, value)
                    for name, value in found.to_dict("records")[0].items()
                ]
                return pd.DataFrame(facts, columns=["part", "name", "value"])
            others = others or piece["policy_id"][:10_000].tolist()
    near = suggestion(policy_id, others, f"{_POLICIES} lists them.")
    raise InputError(Problem(f'there is no policy "{policy_id}". {near}', str(run.folder)))
