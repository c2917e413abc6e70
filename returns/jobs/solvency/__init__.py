"""`solvency`: the balance sheet, the capital requirements and the templates."""
