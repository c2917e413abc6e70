"""Figures placed by their row and column codes, on a sheet or a page alike."""
