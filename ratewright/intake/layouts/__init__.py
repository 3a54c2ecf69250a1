"""The ways in which people lay a table out, each turned into one row per record and one column per field."""
