"""The valuation of an office, and the figures behind each schedule of its return."""
