"""Step 5, credibility: how much weight a class's own experience takes, and the pure premiums that follow."""
