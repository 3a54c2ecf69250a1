"""The import path of release 0.1.0."""

from ratewright.machine.tether import tethered

__all__ = ["tethered"]
