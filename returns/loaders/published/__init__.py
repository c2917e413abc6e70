"""An office's published returns, and the independent actuary's assumptions."""
