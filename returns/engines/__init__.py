"""One package a method. Engines take records and give figures, and touch no file."""
