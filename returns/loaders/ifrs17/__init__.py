"""The further sheets of `ifrs17`."""
