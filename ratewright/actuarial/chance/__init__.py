"""How far losses stray by chance alone, and the tests of rates that rest on it."""
