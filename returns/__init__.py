"""Life assurance valuations, returns and accounts from ordinary spreadsheets. `__all__` is the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from returns.errors import InputError

if TYPE_CHECKING:
    from returns.api import (
        Result,
        check,
        demo,
        describe,
        diff,
        estate,
        explain,
        ifrs17,
        init,
        mix,
        next_year,
        policy,
        prepare,
        profit,
        project,
        revalue,
        review,
        solvency,
        tables,
        value,
        verify,
    )
else:

    def __getattr__(name):
        """The API is imported on first use, so that `returns --help` need not wait for pandas."""
        if name not in __all__:
            raise AttributeError(f"module 'returns' has no attribute '{name}'")
        return getattr(import_module("returns.api"), name)

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "InputError",
    "Result",
    "check",
    "demo",
    "describe",
    "diff",
    "estate",
    "explain",
    "ifrs17",
    "init",
    "mix",
    "next_year",
    "policy",
    "prepare",
    "profit",
    "project",
    "revalue",
    "review",
    "solvency",
    "tables",
    "value",
    "verify",
]
