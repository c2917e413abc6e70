"""Published solvency templates, from tables, workbooks and PDF reports."""
