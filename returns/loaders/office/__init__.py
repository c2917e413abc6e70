"""From the rows of an office's sheets to its records."""
