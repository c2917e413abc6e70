"""The curves, the rules and the further sheets of `solvency`."""
