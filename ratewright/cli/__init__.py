"""Thin commands. Each imports the heavy libraries only when it runs, so that help and queries are quick."""
