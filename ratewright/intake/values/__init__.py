"""Cells as people write them, turned into typed and validated values."""
