"""The model office in many scenarios, with bonuses that respond to returns (Bunch 8, Macdonald 5.2).

The liabilities are not projected afresh in each scenario. The engine measures once how each line moves with the
benefits attaching, with terminal bonus and with prices, and a scenario moves the lines in proportion.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from returns import workers
from returns.actuarial.assets import stock_price
from returns.engines.estate.assets import Fund, Valuations
from returns.engines.estate.bonus_series import NUDGE, BonusSeries, bonus_series
from returns.engines.estate.model_office import ModelOffice
from returns.engines.estate.remedies import changed
from returns.engines.estate.scenarios import central_path, generate, monthly_index
from returns.model.estate import BonusRule, Generator, Holding, Investments, Paths
from returns.model.vocabulary import MONTHLY, Floats

RESERVES = ("bonus_reserve", "statutory_reserve")
_LINES = ("income_at_start", "outgo_at_end", *RESERVES)
_CHUNK = 500


@dataclass(frozen=True)
class Response:
    """One line by month, and how far it would move if terminal bonus or prices doubled."""

    central: Floats
    to_terminal_bonus: Floats
    to_prices: Floats


@dataclass(frozen=True)
class Liabilities:
    responses: Mapping[str, Response]
    series: Sequence[BonusSeries]

    @classmethod
    def of(cls, office: ModelOffice, years: int, rule: BonusRule) -> "Liabilities":
        """A line that the rule cannot move is not projected again."""
        dates = years * MONTHLY + 1
        dearer = changed(office, lambda each: each.with_expenses_times(1 + NUDGE, all_that_inflate=True))
        terminal = office
        if rule.terminal_response:
            terminal = changed(office, lambda each: each.with_terminal_bonus_times(1 + NUDGE))

        def response(name: str) -> Response:
            central = office.line(name)[:dates]
            return Response(central, *((each.line(name)[:dates] - central) / NUDGE for each in (terminal, dearer)))

        series = bonus_series(office, dates) if rule.reversionary_response else []
        return cls({name: response(name) for name in _LINES}, series)

    @property
    def highest_bonus_rate(self) -> float:
        return max((each.rate for each in self.series), default=0.0)

    def line(self, name: str, bonus_change: Floats, terminal_bonus: Floats, prices: Floats) -> Floats:
        """By scenario, `bonus_change` is for each year, and the rest are multiples of the central ones at each date."""
        response = self.responses[name]
        line = response.central + response.to_terminal_bonus * (terminal_bonus - 1) + response.to_prices * (prices - 1)
        return np.asarray(line + sum(each.movement(name, bonus_change) for each in self.series))


def benchmark_return(investments: Investments, paths: Paths) -> Floats:
    """Each year's return before tax on assets in the shares in which new money is invested."""
    cash, gilts, equities, land = (investments.classes[holding] for holding in Holding)
    bought_at = np.column_stack([np.full(len(paths), gilts.income), paths.gilt_yield[:, :-1]])
    left = np.array(investments.gilt_term - 1.0)
    on_gilts = bought_at + stock_price(2 * (np.sqrt(1 + bought_at) - 1), left, paths.gilt_yield) - 1
    return np.asarray(
        cash.new_money * paths.cash_yield
        + gilts.new_money * on_gilts
        + equities.new_money * (equities.income + paths.equity_growth)
        + land.new_money * (land.income + paths.property_growth)
    )


@dataclass(frozen=True)
class Outcomes:
    """One row a scenario; one column now, and one for each year's end. Bonuses are those set for the year ahead."""

    estate: Floats
    statutory_estate: Floats
    bonus_change: Floats
    terminal_bonus: Floats


@dataclass(frozen=True)
class Simulation:
    liabilities: Liabilities
    investments: Investments
    rule: BonusRule
    inflation: float
    years: int

    @property
    def central(self) -> Paths:
        return central_path(self.investments, self.inflation, self.years)

    def bonuses(self, paths: Paths) -> tuple[Floats, Floats]:
        """The change in the reversionary rate, and terminal bonus as a multiple of the scale, from past returns.

        A class with less bonus than the highest takes only as much of a cut as it has bonus.
        """
        rule = self.rule
        excess = benchmark_return(self.investments, paths) - benchmark_return(self.investments, self.central)
        recent = sliding_window_view(np.pad(excess, ((0, 0), (rule.smoothing, 0))), rule.smoothing, axis=1).sum(axis=2)
        change = rule.reversionary_response * recent / rule.smoothing
        return np.maximum(change, -self.liabilities.highest_bonus_rate), np.maximum(
            1 + rule.terminal_response * recent, 0.0
        )

    def run(self, paths: Paths) -> tuple[Outcomes, Valuations]:
        change, terminal = self.bonuses(paths)
        prices = monthly_index((1 + paths.inflation[:, : self.years]) / (1 + self.inflation))
        by_month = np.repeat(terminal, MONTHLY, axis=1)[:, : prices.shape[1]]
        line = partial(self.liabilities.line, bonus_change=change[:, :-1], terminal_bonus=by_month, prices=prices)
        income, outgo = line("income_at_start"), line("outgo_at_end")
        valuations = Fund(self.investments, paths).run(income[:, :-1], outgo[:, :-1])
        assets = valuations.counted(self.investments.at_book_value)
        estate, statutory = (assets - line(name)[:, ::MONTHLY] for name in RESERVES)
        return Outcomes(estate, statutory, change, terminal), valuations


def simulate(simulation: Simulation, scenarios: Generator | Paths) -> Outcomes:
    count = scenarios.scenarios if isinstance(scenarios, Generator) else len(scenarios)
    chunks = [range(first, min(first + _CHUNK, count)) for first in range(0, count, _CHUNK)]
    pieces = ((scenarios if isinstance(scenarios, Generator) else scenarios.take(each), each) for each in chunks)
    work = workers.each(partial(_outcomes, simulation), pieces)
    done = [each for _, each in workers.with_progress(work, "Running scenarios", count, lambda each: len(each[0][1]))]
    return Outcomes(**{name: np.vstack([vars(each)[name] for each in done]) for name in vars(done[0])})


def _outcomes(simulation: Simulation, piece: tuple[Generator | Paths, range]) -> Outcomes:
    source, numbers = piece
    return simulation.run(generate(source, simulation.central, numbers) if isinstance(source, Generator) else source)[0]


def insolvency(estate: Floats) -> tuple[Floats, Floats]:
    """The share of scenarios that have shown a deficit by each year's end, and its standard error."""
    probability = np.logical_or.accumulate(estate < 0, axis=1).mean(axis=0)
    return probability, np.sqrt(probability * (1 - probability) / len(estate))
