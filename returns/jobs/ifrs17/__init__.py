"""`ifrs17`: the statements and disclosures."""
