"""The records of IFRS 17."""
