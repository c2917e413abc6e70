"""Profit on the statutory, embedded value, accruals and earned profits methods (O'Brien 1994)."""
