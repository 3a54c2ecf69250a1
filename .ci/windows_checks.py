"""What a user does on Windows, in a folder with spaces and accents. `.ci/windows` runs it: windows_checks.py
[CHECK...]"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import psutil
from workbench_check import workbench

COMMAND = [sys.executable, "-m", "ratewright"]
CLASSES = ("0005", "8810", "Caf\u00e9-\u0142")  # the last letter is not in the code page of Western Europe


def experience(*years: int) -> str:
    rows = (f"{code},{year},1000000,{10_000 * (i + 1)}" for i, code in enumerate(CLASSES) for year in years)
    return "\n".join(["class_code,policy_year,payroll,losses", *rows, ""])


def ratewright(*arguments: str, code: int = 0) -> str:
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, encoding="utf-8", timeout=900, check=False)
    said = done.stdout + done.stderr
    assert done.returncode == code and "Traceback" not in said, f"{arguments} gave {done.returncode}: {said}"
    return said


def demo() -> None:
    assert "published as run 1" in ratewright("demo", "--direct", "--db", "d\u00e9mo 1.duckdb")


def book() -> None:
    """The run goes through Prefect's temporary server. Its method gives each class its own experience."""
    Path("exp\u00e9rience 1.csv").write_text(experience(2022, 2023), encoding="utf-8")
    ratewright("load", "experience", "exp\u00e9rience 1.csv")
    assert "published as run 1" in ratewright("run", "--method", "indicated")
    rates = ratewright("query", "select class_code, rate from latest.rates order by 1", "--format", "csv")
    assert rates.split() == ["class_code,rate", *(f"{code},{i}.0" for i, code in enumerate(CLASSES, 1))], rates
    ratewright("report", "--out", "r\u00e9sum\u00e9.html", "--out", "r\u00e9sum\u00e9.xlsx")
    assert "Run 1 verifies" in ratewright("verify")


def held_files() -> None:
    """Python holds a file as Excel does, so that it cannot be replaced."""
    Path("open.xlsx").write_bytes(b"as it was")
    with Path("open.xlsx").open("rb"):
        said = ratewright("query", "select 1", "--out", "open.xlsx", "--overwrite", code=2)
    assert "open in Excel" in said, said
    assert Path("open.xlsx").read_bytes() == b"as it was"
    with duckdb.connect("ratewright.duckdb"):
        assert "is busy" in ratewright("runs", "--wait", "0", code=3)


def killed_save() -> None:
    """It leaves DuckDB's mark in the log, which must stop no command."""
    cut_short = "set debug_checkpoint_abort = 'before_header'; create table main.t (a int); checkpoint"
    with duckdb.connect() as connection, suppress(duckdb.Error):
        connection.execute(f"attach 'ratewright.duckdb' as w (recovery_mode 'no_wal_writes'); use w; {cut_short}")
    assert Path("ratewright.duckdb.wal").stat().st_size
    Path("classes.csv").write_text("class_code\n8810\n")
    ratewright("load", "classes", "classes.csv")


def schedule() -> None:
    """A scheduled firing publishes. Ending `serve` outright, as Task Manager does, ends its children too."""
    Path("in box").mkdir()
    Path("in box/experience 2024.csv").write_text(experience(2024), encoding="utf-8")
    flags = "--cron", "* * * * * */20", "--port", "0", "--inbox", "in box", "--reports", "rapports \u00e9"
    with (
        Path("serve.log").open("w") as log,
        subprocess.Popen([*COMMAND, "serve", *flags], stdout=log, stderr=log) as serve,
    ):
        try:
            deadline = time.monotonic() + 900
            while "The report is in" not in (said := Path("serve.log").read_text("utf-8", "replace")):
                assert serve.poll() is None and time.monotonic() < deadline and "failed" not in said, said
                time.sleep(1)
            family = psutil.Process(serve.pid).children(recursive=True)
        finally:
            serve.kill()
    assert family and not psutil.wait_procs(family, timeout=60)[1]
    assert "published as run 2" in said and "2022 to 2024" in said, said
    assert Path("rapports \u00e9/run-2.xlsx").is_file()


def main(names: list[str]) -> None:
    assert sys.platform == "win32"
    checks = {check.__name__: check for check in (demo, book, held_files, killed_save, schedule, workbench)}
    with tempfile.TemporaryDirectory(" tarifs \u00e9t\u00e9", ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        os.environ.pop("PREFECT_API_URL", None)
        os.environ.update(PREFECT_HOME=str(Path(folder, "prefect")), PREFECT_SERVER_UI_ENABLED="false")
        for name in names or checks:
            started = time.monotonic()
            checks[name]()
            print(f"On Windows's Python, {name} passed in {time.monotonic() - started:.0f} s.")


if __name__ == "__main__":
    main(sys.argv[1:])
