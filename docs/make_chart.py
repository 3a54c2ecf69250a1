"""Takes the README's chart from the demo's report."""

import re
import tempfile
from pathlib import Path

from ratewright import flows

with tempfile.TemporaryDirectory() as folder:
    db, page = Path(folder, "demo.duckdb"), Path(folder, "demo.html")
    flows.demo(db, direct=True)
    flows.report(page, db=db, state="DEMO-A")
    [svg] = re.findall(r"inside Bailey&#39;s ranges</h3><svg (.*?</svg>)", page.read_text(encoding="utf-8"), re.DOTALL)
spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
Path(__file__).with_name("funnel.svg").write_text(f"<svg {spaces} {svg}\n", encoding="utf-8")
