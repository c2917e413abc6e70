"""From bytes to grids of cells: workbooks, text and Parquet."""
