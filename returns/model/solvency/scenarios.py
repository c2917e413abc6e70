"""Risk-neutral scenarios, and the terms on which guarantees are valued in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from returns.errors import Problem
from returns.model.vocabulary import Floats


@dataclass(frozen=True)
class AssetMix:
    """Shares of a fund, restored each year. The rest is cash."""

    equities: float = 0.0
    property: float = 0.0
    bonds: float = 0.0
    bond_duration: float = 0.0


@dataclass(frozen=True, eq=False)
class MarketState:
    """The world just after a market stress: yearly spot rates, and what each fund's asset shares are multiplied by."""

    rates: Floats = field(repr=False)
    asset_factors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Generator:
    """Hull-White interest, and lognormal equities and property. `scenarios` is even, since they come in pairs."""

    scenarios: int
    seed: int
    interest_volatility: float
    mean_reversion: float
    equity_volatility: float
    property_volatility: float
    equity_interest_correlation: float = 0.0
    property_interest_correlation: float = 0.0
    equity_property_correlation: float = 0.0

    @property
    def correlations(self) -> list[list[float]]:
        """Of interest, equities and property."""
        equity, land = self.equity_interest_correlation, self.property_interest_correlation
        between = self.equity_property_correlation
        return [[1.0, equity, land], [equity, 1.0, between], [land, between, 1.0]]


@dataclass(frozen=True, eq=False)
class Paths:
    """One row a scenario and one column a year from the first.

    `deflators` discount from the year's end to the valuation date. The rest are what 1 grows to within the year, with
    its income and before tax. A file may leave out the last three.
    """

    deflators: Floats = field(repr=False)
    cash: Floats = field(repr=False)
    equities: Floats | None = field(default=None, repr=False)
    property: Floats | None = field(default=None, repr=False)
    bonds: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True)
class ScenarioFile:
    """`last_year` is the place of a cell that holds it."""

    name: str
    paths: Paths
    last_year: Problem


@dataclass(frozen=True)
class BonusRule:
    """The reversionary rate moves by `response` times the fund's mean excess return over the last `smoothing` years."""

    response: float = 0.0
    smoothing: int = 5


@dataclass(frozen=True)
class ScenarioPlan:
    source: Generator | ScenarioFile
    bonus: BonusRule = BonusRule()
    model_points: int = 200
    """About how many, for all the classes together."""
    mix: AssetMix | None = None
    """For a fund that has no assets on the register."""
