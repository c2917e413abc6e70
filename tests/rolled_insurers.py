"""A plain insurer's templates, in millions, whose roll-forward can be worked by hand."""

import datetime as dt
import math

from returns.model.filings import Code, Figure, Filing

DATE = dt.date(2025, 12, 31)
MILLION = 1e6


def basic(market, life):
    return math.sqrt(market**2 + life**2 + 2 * 0.25 * market * life)


def insurer(
    *, equities=0, land=0, bonds=0, credit=0, cash=0, linked=0, guaranteed=0, bonuses=0, units=0, annuities=0, market,
    life, absorbed=0, tax_rate=0, deferred_tax=0, debt=0, deducted=0, margin=0, name="Plain", date=DATE, more=None,
):  # fmt: skip
    """Its totals all agree. `absorbed` is by provisions, and `deducted` is for a ring-fenced fund."""
    assets = equities + land + bonds + credit + cash + linked
    provisions = guaranteed + bonuses + annuities + margin
    excess = assets - provisions - units - deferred_tax - debt
    loss = basic(market, life) - absorbed
    scr, tier_one = loss * (1 - tax_rate), excess - deducted
    tier_two = min(debt, scr / 2)
    cells = {
        "S.02.01.02 C0010": {
            "R0080": land, "R0100": equities, "R0130": bonds + credit, "R0140": bonds, "R0220": linked, "R0410": cash,
            "R0500": assets, "R0600": provisions, "R0680": margin, "R0690": units, "R0780": deferred_tax,
            "R0850": debt, "R1000": excess,
        },
        "S.25.01.21 C0110": {"R0010": market, "R0030": life, "R0100": basic(market, life)},
        "S.25.01.21 C0100": {"R0140": -absorbed, "R0150": -tax_rate * loss, "R0220": scr},
        "S.23.01.01 C0010": {"R0540": tier_one + tier_two, "R0580": scr},
        "S.23.01.01 C0020": {"R0290": tier_one, "R0540": tier_one},
        "S.23.01.01 C0040": {"R0290": debt, "R0540": tier_two},
        "S.23.01.01 C0060": {"R0740": deducted},
        "S.28.01.01 C0050": {"R0210": guaranteed, "R0220": bonuses, "R0230": units, "R0240": annuities},
        "S.28.01.01 C0070": {"R0300": 0.3 * scr, "R0400": 0.3 * scr},
    } | (more or {})  # fmt: skip
    figures = {
        Code(place.split()[0], row, place.split()[1]): Figure(value, MILLION, place)
        for place, rows in cells.items()
        for row, value in rows.items()
        if value
    }
    return Filing(name, date, "eu", figures)
