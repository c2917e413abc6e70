"""`prepare`: the annual return."""
