"""The tables of the out-of-time test, of `compare` and of the back-test."""
