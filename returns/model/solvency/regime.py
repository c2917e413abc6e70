"""A regime, and how far each of its parameters has been confirmed."""

import datetime as dt
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Status(StrEnum):
    READ = "read"
    SECOND_HAND = "second-hand"
    UNCONFIRMED = "unconfirmed"


@dataclass(frozen=True)
class Parameter:
    topic: str
    name: str
    caption: str
    value: Any
    status: Status
    source: str


@dataclass(frozen=True)
class Regime:
    """`currency` is that in which its fixed amounts are stated."""

    name: str
    title: str
    currency: str
    transitionals_end: dt.date
    since: dt.date | None = None
    until: dt.date | None = None

    def applies_on(self, date: dt.date) -> bool:
        return (self.since or date) <= date <= (self.until or date)
