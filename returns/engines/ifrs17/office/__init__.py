"""From an office's policies and books to the estimates and the years that the measurement takes."""
