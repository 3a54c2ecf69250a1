"""The files of a filing. Each is made from a stored revision of one state."""
