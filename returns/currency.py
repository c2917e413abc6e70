"""The currency in which a report is shown. Nothing is ever converted."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

POUNDS = "£"

_symbol: ContextVar[str] = ContextVar("currency", default=POUNDS)


def symbol() -> str:
    """A sign such as €, or a code such as CHF."""
    return _symbol.get()


def before(figure: str) -> str:
    """€1,250 or CHF 1,250."""
    return f"{symbol()} {figure}" if symbol().isalpha() else symbol() + figure


def use(chosen: str) -> None:
    """From here to the end of the enclosing `shown_in`."""
    _symbol.set(chosen)


@contextmanager
def shown_in(chosen: str = POUNDS) -> Iterator[None]:
    token = _symbol.set(chosen)
    try:
        yield
    finally:
        _symbol.reset(token)
