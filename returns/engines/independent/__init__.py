"""An office valued from its published returns alone (Macdonald, sections 2 to 4)."""
