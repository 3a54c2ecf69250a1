"""One pandera model per table, with the descriptions that become comments and docs."""
