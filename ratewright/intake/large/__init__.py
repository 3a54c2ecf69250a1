"""Claim listings that are too large to read whole."""
