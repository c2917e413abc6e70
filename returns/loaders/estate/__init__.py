"""The Estate's plans and investments, on top of an office."""
