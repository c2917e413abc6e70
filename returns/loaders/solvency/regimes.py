"""The regimes' parameters, from forms/solvency-rules."""

import tomllib
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

from returns.model.solvency.regime import Parameter, Regime, Status
from returns.resources import FORMS

Rules = TypeVar("Rules")
_FOLDER, _PARENT = FORMS / "solvency-rules", "eu"
OF_REVIEW = "../solvency-published/rules"
"""The topic that only `review` uses, which is kept apart from those that `solvency` lists."""


@cache
def _declared(topic: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{topic}.toml").read_text("utf-8"))


def regimes() -> dict[str, Regime]:
    return {name: Regime(name, **settings) for name, settings in _declared("regimes").items()}


def parameters(topic: str, regime: str) -> list[Parameter]:
    return [_parameter(topic, name, entries, regime) for name, entries in _declared(topic).items()]


def all_parameters(regime: str) -> list[Parameter]:
    topics = sorted(path.stem for path in _FOLDER.glob("*.toml") if path.stem != "regimes")
    return [parameter for topic in topics for parameter in parameters(topic, regime)]


def rules_of(record: type[Rules], topic: str, regime: str) -> Rules:
    """`record` is a dataclass with a field for each of the topic's parameters."""
    return TypeAdapter(record).validate_python({each.name: each.value for each in parameters(topic, regime)})


def _parameter(topic: str, name: str, entries: dict[str, Any], regime: str) -> Parameter:
    entry = entries[_PARENT] | entries.get(regime, {})
    status = Status(entry["status"])
    if regime not in entries and status is Status.READ:
        # That another regime keeps the parameter has not itself been read.
        status = Status.SECOND_HAND
    return Parameter(topic, name, entries["caption"], entry["value"], status, entry["source"])
