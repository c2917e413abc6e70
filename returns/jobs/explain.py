"""`explain`: the tree from a figure down to classes, assumptions and input rows; or one policy, step by step."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from returns import currency
from returns.actuarial.cash_flows import cash_flows
from returns.actuarial.contract import contract
from returns.actuarial.policy_values import policy_value
from returns.actuarial.recursion import recursive_values
from returns.engines.statutory.valuation import value_on_bases
from returns.errors import InputError, Problem, suggestion
from returns.jobs.parts.bases_statement import basis_settings
from returns.jobs.parts.saved_input import reader_of
from returns.jobs.review.lookup import REVIEW, explained
from returns.jobs.solvency.template_lookup import policy_figures, template_cell
from returns.loaders.office.load import Purpose, load_office
from returns.model.basis import Basis
from returns.model.office import Block, YearEnd
from returns.model.policy import Policy
from returns.model.product import class_basis
from returns.projection.runner import Assumptions, whole_block
from returns.projection.timeline import share
from returns.reports.report import Source
from returns.reports.run_folder import SavedRun
from returns.reports.styles import Style, in_full

_COLUMNS = ["depth", "cell", "caption", "value", "shown", "working", "origin"]
_SOLVENCY = "solvency"


def explain_cell(run: SavedRun, cell: str) -> pd.DataFrame:
    """One row a node, depth first. A figure that appears twice is opened only the first time."""
    if run.manifest["command"] == REVIEW:
        return pd.DataFrame(explained(run, cell), columns=_COLUMNS)
    name = template_cell(run, cell) if run.manifest["command"] == _SOLVENCY else _form_cell(run, cell)
    with currency.shown_in(run.currency):
        return pd.DataFrame(_nodes(run, name, 0, set()), columns=_COLUMNS)


def _form_cell(run: SavedRun, cell: str) -> str:
    name = cell if cell.count(".") == 2 else next((each for each in run.figures if each.startswith(f"{cell}.")), cell)
    if name not in run.figures:
        forms = ", ".join(dict.fromkeys(each.partition(".")[0] for each in run.figures)) or "none"
        lines = ", ".join(
            dict.fromkeys(each.split(".")[1] for each in run.figures if each.startswith(cell.partition(".")[0] + "."))
        )
        advice = f"That form's lines are {lines}." if lines else f"Its forms are: {forms}."
        message = f'there is no figure "{cell}". Give form.line or form.line.column, as in 58.29. {advice}'
        raise InputError(Problem(message, str(run.folder)))
    return name


def _nodes(run: SavedRun, name: str, depth: int, opened: set[str]) -> Iterator[tuple[object, ...]]:
    figure, again = run.figures[name], name in opened
    caption = (
        f"{figure.title}. {figure.caption}; {figure.column}" if not depth else f"{figure.caption}; {figure.column}"
    )
    working = figure.working
    if run.manifest["command"] == _SOLVENCY:
        # A template's long name need not be repeated for each of its own cells.
        working = working.replace(f"{name.rsplit('.', 2)[0]}.", "")
    yield depth, name, caption, figure.value, in_full(figure.value, figure.style), "as above" if again else working, ""
    if not again:
        opened.add(name)
        # A charge has both a formula and the records that bear it. Each makes up the whole, so only one is opened.
        for part in () if figure.sources else figure.parts:
            if part in run.figures and run.figures[part].value:
                yield from _nodes(run, part, depth + 1, opened)
        yield from _records(figure.sources, figure.style, depth + 1)


def _records(sources: Iterable[Source], style: Style, depth: int) -> Iterator[tuple[object, ...]]:
    for label, value, origin, parts in sources:
        yield depth, "", label, value, in_full(value, style), "", origin
        yield from _records(parts, style, depth + 1)


@dataclass(frozen=True)
class PolicyWorking:
    """`facts` has `part`, `name` and `value`; `steps` has one row for each step to the end of the policy."""

    facts: pd.DataFrame
    steps: pd.DataFrame


def explain_policy(run: SavedRun, policy_id: str) -> PolicyWorking:
    """Worked again from the run's own copy of its input; or for solvency, the policy's row of the run's table."""
    if run.manifest["command"] == _SOLVENCY:
        return PolicyWorking(policy_figures(run, policy_id), pd.DataFrame())
    if run.kept_input is None or run.manifest["command"] in ("revalue", REVIEW):
        raise InputError(Problem("this run keeps no copy of any policies. Use a run of `prepare`.", str(run.folder)))
    reader = reader_of(run)
    year_end = load_office(reader, Purpose.VALUATION).closing
    if any(run.manifest["inputs"].get(name) != digest for name, digest in reader.book.hashes.items()):
        raise InputError(Problem("the run's copy of its input has been changed since. Run it again.", str(run.folder)))
    frame = year_end.portfolio.frame
    found = np.flatnonzero(frame["policy_id"] == policy_id)
    if not len(found):
        near = suggestion(policy_id, frame["policy_id"][:10_000], "tables/policies.csv lists them.")
        raise InputError(Problem(f'there is no policy "{policy_id}". {near}', str(run.folder)))
    row, policy = frame.iloc[found[0]], year_end.portfolio.policy(found[0])
    basis = class_basis(year_end.bases[row["basis"]], year_end.products.get(row["class"]))
    block = Block(found, row["class"], row["basis"], policy, np.ones(1))
    many = Block(found, block.name, block.basis, policy.as_block(), block.count)
    figures = {
        name: float(np.ravel(value)[0])
        for name, value in value_on_bases(year_end.bases, year_end.products, many).items()
    }
    unset = vars(Policy(policy.type, 0, 0))
    terms = {
        name: value
        for name, value in vars(policy).items()
        if name == "type" or (value == value and value != unset[name])
    }
    parts: dict[str, dict[str, Any]] = {
        "policy": {
            "input": f"{year_end.portfolio.source}, row {frame.index[found[0]]}",
            "class": row["class"],
            "count": row["count"],
            **terms,
        },
        "basis": {"name": basis.name, "input": basis.origin}
        | {name: value for name, value in basis_settings(basis).items() if value},
        "value of one policy": {name: value for name, value in figures.items() if value or name == "reserve"},
    }
    saved = _saved_reserve(run, found[0], row["count"])
    if saved is not None and not np.isclose(saved, figures["reserve"], rtol=1e-9, atol=1e-6):
        note = "The run holds another reserve than this release works out. The working here is this release's."
        parts["as saved"] = {"reserve in the run": saved, "note": note}
    facts = [(part, name, value) for part, named in parts.items() for name, value in named.items()]
    steps = _linked_steps(year_end, block) if year_end.products[row["class"]].linked else _steps(policy, basis)
    return PolicyWorking(pd.DataFrame(facts, columns=["part", "name", "value"]), steps)


def _saved_reserve(run: SavedRun, position: int, count: float) -> float | None:
    """Of one policy, if the run lists it. An earlier release may have saved a figure that has since been corrected."""
    if run.manifest["command"] != "prepare" or not count:
        return None
    try:
        reserves = pd.read_csv(run.folder / "tables" / "policies.csv", usecols=["reserve"])["reserve"]
        return float(reserves.iloc[position]) / count
    except (OSError, ValueError, IndexError):
        return None


def _steps(policy: Policy, basis: Basis) -> pd.DataFrame:
    """Each policy value is the step's outgo at its start, plus the discounted cost of dying or of surviving it."""
    flows = cash_flows(contract(policy, basis, float(policy_value(policy, basis).premium)))
    alive = np.concatenate([[1.0], flows.weights @ np.cumprod(flows.survival, axis=1)])
    living = alive[:-1] > 1e-12
    steps = {
        "duration": flows.times[:-1],
        "policy_value": recursive_values(flows)[:-1],
        "outgo_less_premium": flows.at_start,
        "discount": flows.discount,
        "chance_of_death": 1 - alive[1:] / np.where(living, alive[:-1], 1.0),
        "cost_on_death": flows.on_death,
        "paid_on_survival": flows.at_end + flows.at_term * (flows.times[1:] == flows.times[-1]),
    }
    return pd.DataFrame(steps)[living]


def _linked_steps(year_end: YearEnd, block: Block) -> pd.DataFrame:
    projection = whole_block(year_end, block, Assumptions()).projection().as_valued()
    state = projection.first_state
    units = state.units
    steps = {
        "duration": projection.timeline.duration / projection.timeline.per_year,
        "accumulation_units": units.accumulation,
        "capital_units": units.capital,
        "funding_factor": units.funding_factor,
        "chance_of_death": share(projection.deaths, projection.in_force),
        "non_unit_cash_flow": projection.profit(projection.held(units.reserve))
        / np.maximum(projection.in_force, 1e-300),
        "non_unit_reserve": state.non_unit_reserve,
    }
    return pd.DataFrame({name: line[0, : projection.timeline.steps] for name, line in steps.items()})
