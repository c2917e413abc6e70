"""The records of Solvency II and Solvency UK."""
