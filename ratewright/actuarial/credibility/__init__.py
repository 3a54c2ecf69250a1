"""How much weight a class's own experience takes, and what takes the rest."""
