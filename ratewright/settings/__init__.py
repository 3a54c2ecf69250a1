"""The settings of a run, with a file for each group of sections."""

from ratewright.settings.model import Settings, sections
from ratewright.settings.reading import read_settings, stored_settings

__all__ = ["Settings", "read_settings", "sections", "stored_settings"]
