"""Mortality tables: the catalogue, XTbML, and an office's own in the layouts in which they are published."""
