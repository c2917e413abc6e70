"""Whether bonuses and growth can be sustained: the Estate (Bunch 1986) and the business mix (Chadburn 1993)."""
