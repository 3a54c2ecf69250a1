"""Takes the picture of the workbench, on its demo. It needs what the system tests need."""

import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests/support"))


def main() -> None:
    from workbench_user import browsing, started

    with tempfile.TemporaryDirectory() as scratch, started(scratch, "--demo") as address, browsing(address) as user:
        user.open("Development")
        user.press("Strike out 1.338 of 2022")
        user.enter("Your reason", "One claim was reserved late.")
        user.page.set_viewport_size({"width": 1100, "height": 640})
        user.page.screenshot(path=DOCS / "workbench.png")


if __name__ == "__main__":
    main()
