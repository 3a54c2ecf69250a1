"""The time of the stages that measure chance, against the rest of the same `run --direct`."""

import statistics
import subprocess
import sys
import time

import duckdb
from workshop import scratch_warehouse

from ratewright.actuarial.synthetic.books import synthetic_book

STAGES = (
    "chance_variances",
    "dependability_report",
    "equivalent_standards",
    "expected_claims",
    "class_significance",
    "significance_report",
)

if __name__ == "__main__":
    experience = synthetic_book(1, states=["A"], classes=800).experience
    for label, rows in (
        ("with", experience),
        ("without", experience.drop(columns=list(experience.filter(like="_claims")))),
    ):
        with scratch_warehouse() as scratch:
            scratch.load("experience", rows)
            ratios = []
            for run_id in range(1, 6):
                start = time.perf_counter()
                call = [sys.executable, "-m", "ratewright", "run", "--direct", "--db", str(scratch.db)]
                subprocess.run(call, check=True, capture_output=True)
                whole = time.perf_counter() - start
                with duckdb.connect(scratch.db) as connection:
                    query = "select stage, max(seconds) from audit.stages where run_id = ? group by stage"
                    seconds = dict(connection.execute(query, [run_id]).fetchall())
                # chance_variances runs once more, inside the refit for the test.
                own = sum(seconds[stage] for stage in STAGES) + seconds["chance_variances"]
                ratios.append((own / (whole - own), own / (sum(seconds.values()) - own)))
        to_command, to_stages = (statistics.median(column) for column in zip(*ratios, strict=True))
        print(f"{label} claim counts: {to_command:.2f} of the rest of the command, {to_stages:.2f} of the other stages")
