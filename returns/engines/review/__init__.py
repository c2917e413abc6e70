"""Insurers seen from outside, through their published templates."""
