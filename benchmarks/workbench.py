"""Times in a real browser: workbench.py WORK FOLDER. It prints the seconds that one takes.

The work `selection` is from Enter on a new trend to its indication on the screen. Any other names a page to open.
"""

import os
import sys
from pathlib import Path

from what_ifs import load, shortest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))


def main(work: str) -> float:
    from workbench_user import browsing, started

    if not Path("ratewright.duckdb").exists():
        load()
    with started(Path.cwd()) as address, browsing(address) as user:
        user.open("Trend and indication" if work == "selection" else work)
        if work != "selection":
            return shortest(lambda _: (user.page.reload(), user.page.locator("table.grid").wait_for()), 3, user.settle)

        def select(step: float) -> None:
            before = user.page.locator("#headline dd").first.text_content()
            box = user.page.get_by_label("Annual trend in losses, or \u201cfitted\u201d", exact=True)
            box.fill(f"{0.1 + 100 * step:.2f}")
            box.press("Enter")
            user.page.locator("#headline dd").first.filter(has_not_text=before).wait_for()

        return shortest(select, 4, user.settle)


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    print(main(sys.argv[1]))
