"""`profit`: the four methods, the bridges between them, and the accounts."""
