"""The synthetic demo book. `python -m ratewright.data.generate` writes its files."""

from pathlib import Path

DEMO_FOLDER = Path(__file__).parent / "demo"
DEMO_STATES = ("DEMO-A", "DEMO-B", "DEMO-C", "DEMO-D", "DEMO-E")
