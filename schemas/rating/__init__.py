"""The tables of `rate`."""
