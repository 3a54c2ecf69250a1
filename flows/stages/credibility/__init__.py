"""How much weight a class's own experience takes, and the pure premiums that follow."""
