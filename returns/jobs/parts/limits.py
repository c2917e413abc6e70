"""Sizes at which one report leaves some work to another."""

MOST_ROWS_BRIDGED = 10_000
"""Of policies. Above it, the bridges from IFRS 17 equity are left to `profit` and `solvency`."""
