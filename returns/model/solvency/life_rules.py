"""The sizes of the life stresses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LifeRules:
    mortality: float
    longevity: float
    expense: float
    expense_inflation: float
    lapse_up: float
    lapse_down: float
    lapse_down_limit: float
    mass_lapse: float
    mass_lapse_of_managed_funds: float
    catastrophe: float
