"""`review`: insurers from their published solvency templates."""
