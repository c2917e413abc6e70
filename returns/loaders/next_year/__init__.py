"""Next year's input, made from this year's."""
