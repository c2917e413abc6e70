"""How the compiled passes take their figures.

A figure has one row a policy and one column a step. What is the same for every policy has a single row, and what is
the same in every step a single column. So it takes no room, and one compiled pass serves all.
"""

import numpy as np
from numpy.typing import NDArray

from returns.compiled import formula, inlined
from returns.model.vocabulary import Amounts, Flags, Floats

Whole = NDArray[np.int64]


def figure(amounts: Amounts | Flags) -> Floats:
    """From one number, a row of steps, a column of policies, or both."""
    array = np.ascontiguousarray(amounts, float)
    # To the compiler a read-only array is of another type, and would need a pass of its own.
    array = array if array.flags.writeable else array.copy()
    return array if array.ndim == 2 else array[None, :]


@formula
def at(amounts: Floats, policy: int, step: int = 0) -> float:
    return amounts[min(policy, amounts.shape[0] - 1), min(step, amounts.shape[1] - 1)]  # type: ignore[no-any-return]


@inlined
def along(amounts: Floats, policy: int, start: int, stop: int, spare: Floats) -> Floats:
    """One policy's amounts in a run of steps. A level amount is written out in the `spare` row."""
    if amounts.shape[1] > 1:
        return amounts[min(policy, amounts.shape[0] - 1), start:stop]
    row, level = spare[: stop - start], at(amounts, policy)
    for t in range(len(row)):
        row[t] = level
    return row
