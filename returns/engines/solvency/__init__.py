"""Solvency II and Solvency UK, on the standard formula."""
