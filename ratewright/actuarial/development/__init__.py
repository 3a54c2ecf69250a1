"""Losses and their ages: development to ultimate, and trend."""
