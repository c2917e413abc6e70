"""What the user says of the curve."""

from dataclasses import dataclass
from typing import Final, Literal

from returns.errors import Problem
from returns.loaders.files.books import Source
from returns.loaders.solvency.curve_quotes import Where

PUBLISHED: Final = "published"


def flag(setting: str) -> Problem:
    return Problem("", {"source": "--curve", "name": "--curve-name"}.get(setting, "--" + setting.replace("_", "-")))


@dataclass(frozen=True)
class CurveChoice:
    source: Source | None = None
    """A file or DataFrame of its own. If None, the office's sheet."""
    name: str | None = None
    volatility_adjustment: float | Literal["published"] | None = None
    last_liquid_point: int | None = None
    ultimate_forward_rate: float | None = None
    alpha: float | None = None
    last_liquid_forward_rate: float | None = None
    """Continuously compounded."""
    extrapolate: bool = False
    """Whether to replace the rates after the last liquid point with those of the regime's method."""
    where: Where = flag
