"""The overall rate level indication (Werner and Modlin 2010)."""
