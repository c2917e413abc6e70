"""IFRS 17: the measurement of groups, and what feeds it from an office."""
