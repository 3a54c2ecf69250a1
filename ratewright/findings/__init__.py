"""Every finding, defined once."""
