"""Coverage units, by which the CSM is released and acquisition costs are amortised (B119, B125)."""

import numpy as np

from returns.model.ifrs17.estimates import Curve, Estimate
from returns.model.vocabulary import Floats


def later_units(closing: Estimate, curve: Curve | None) -> Floats:
    """With a curve, each year's are discounted from its end."""
    if curve is None:
        return closing.units
    return closing.units * curve.discount(closing.as_at, closing.as_at + np.arange(1, len(closing.units) + 1))


def share_provided(this_year: float, later: Floats) -> float:
    """All, once no cover is left."""
    return this_year / (this_year + float(later.sum())) if later.any() else 1.0


def csm_run_off(csm: float, later: Floats) -> Floats:
    """Paragraph 109."""
    return csm * later / later.sum() if later.any() else np.zeros(0)
