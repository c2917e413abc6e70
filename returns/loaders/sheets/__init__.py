"""From grids to typed rows: headers, layout, parsing, the mapping, and what is found wrong."""
