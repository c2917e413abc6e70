"""Finds each fund its mix and its scenarios, and says what a user's file lacks for them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from returns.engines.solvency.scenarios import generate, to_horizon
from returns.errors import InputError
from returns.model.solvency.scenarios import AssetMix, Generator, Paths, ScenarioFile, ScenarioPlan
from returns.model.vocabulary import Floats

TAIL = 0.01
"""The share of the claims, by value, that may fall after a file's last year. The martingale test stops there too."""


def years_that_matter(claims: Floats, source: Generator | ScenarioFile) -> int:
    """From the value of each year's claims. A file must reach so far."""
    years = int(np.argmax(np.cumsum(claims) >= (1 - TAIL) * claims.sum())) + 1
    if isinstance(source, ScenarioFile) and (given := source.paths.cash.shape[1]) < years:
        message = (
            f"the scenarios end at year {given}, but {claims[given:].sum() / claims.sum():.1%} of the with-profits "
            f"claims, by value, fall later. Give at least {years} years."
        )
        raise InputError(replace(source.last_year, message=message))
    return years


def mix_of(fund: str, mixes: Mapping[str, AssetMix], plan: ScenarioPlan) -> AssetMix:
    if (mix := mixes.get(fund, plan.mix)) is None:
        raise InputError(
            f'The scenarios need the mix of assets of the fund "{fund}". List its assets on the assets sheet, or give '
            "equity_share, property_share, bond_share and bond_duration on the solvency sheet."
        )
    return mix


def paths_for(fund: str, mix: AssetMix, source: Generator | ScenarioFile, rates: Floats, years: int) -> Paths:
    if isinstance(source, Generator):
        return generate(source, rates, years, mix.bond_duration)
    paths = source.paths
    for asset, share, growth in (("equity", mix.equities, paths.equities), ("property", mix.property, paths.property)):
        if share and growth is None:
            message = f'there is no "{asset}_return" or "{asset}_index", which {share:.1%} of "{fund}" earns. Add one.'
            raise InputError(replace(source.last_year, cell="", message=message))
    return to_horizon(paths, rates, years)


def file_warnings(file: ScenarioFile, mixes: Mapping[str, AssetMix], years: int) -> Iterator[str]:
    if file.paths.bonds is None and any(mix.bonds for mix in mixes.values()):
        yield f"{file.name} has no bond_return, so in the scenarios bonds earn what cash does."
    if (given := file.paths.cash.shape[1]) < years:
        yield f"{file.name} ends at year {given}. After that, every asset earns the curve's forward rate."
