"""The records of IFRS 17.

Time is in years on one clock, on which year `n` runs from `n - 1` to `n`. Years may count from 1, or be 2024 and so on.
What goes in (`Estimate`, `Actual`) is positive for a treaty too: premiums paid, claims recovered, risk transferred.
What comes out (`Balances`, `Measured`) has liabilities positive, so that a treaty's amounts are mostly negative.
"""
