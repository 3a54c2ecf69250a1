"""The tiers, and the fixtures that they share. docs/development/architecture.md says what each tier holds."""

import gc
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from bench import Bench, empty_warehouse
from filelock import FileLock
from helpers import NCCI_NAMES, Desk, small_book
from hypothesis import HealthCheck, settings
from risks import publish_class_rates

from ratewright import flows

QUICK_TIERS = ("actuarial", "steps")

# A property test takes its first 10 examples in `make test`, and 150 in `make test-long`.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck], max_examples=10
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=150)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if (sample := item.get_closest_marker("one_in")) and not item.get_closest_marker("long"):
            if seen[item.path, item.originalname] % sample.args[0]:
                item.add_marker("long")
            seen[item.path, item.originalname] += 1
        if item.path.parent.name == "system" or item.get_closest_marker("long"):
            item.add_marker("slow")
    # The libraries' million objects need not be searched for garbage again and again.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def own_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RATEWRIGHT_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path, request):
    monkeypatch.chdir(tmp_path)
    for name in ("RATEWRIGHT_DB", "PREFECT_API_URL", "PREFECT_HOME"):
        monkeypatch.delenv(name, raising=False)
    if request.path.parent.name in QUICK_TIERS:
        monkeypatch.setattr(
            subprocess.Popen, "__init__", lambda *_, **__: pytest.fail("a quick test started a process")
        )


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Gives the desk of this name, which `fill` fills once for all tests and workers. Copy its warehouse to use it."""
    base = tmp_path_factory.getbasetemp()
    root = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def filled(name, fill):
        folder = root / f"once-{name}"
        with FileLock(f"{folder}.lock"):
            if not (folder / "filled").exists():
                shutil.rmtree(folder, ignore_errors=True)
                fill(Desk(folder))
                (folder / "filled").touch()
        return Desk(folder)

    return filled


@pytest.fixture(scope="session")
def blank(once):
    """An empty warehouse. Copying it is far quicker than making one."""
    return once("blank", lambda desk: flows.initialise(desk.folder, desk.db)).db


@pytest.fixture
def desk(tmp_path, request):
    return Desk(tmp_path, lambda: request.getfixturevalue("blank"))


@pytest.fixture
def revised(once, tmp_path):
    """A desk with one small revision."""

    def fill(desk):
        desk.load("experience", small_book(states=["A"], classes=6).experience)
        desk.revise()

    shutil.copy(once("small-revision", fill).db, (desk := Desk(tmp_path)).db)
    return desk


@pytest.fixture(scope="session")
def in_memory_warehouse():
    return empty_warehouse()


@pytest.fixture
def bench(tmp_path, in_memory_warehouse, request):
    """A module's UNTIL names the last stage that its revisions need, or is a tuple of the tables that they need."""
    yield Bench(tmp_path, in_memory_warehouse, getattr(request.module, "UNTIL", "rates"))
    in_memory_warehouse.rollback()


@pytest.fixture(scope="session")
def shared():
    """The folder with the real data and the reference answers, neither of which ships with the project."""
    folder = os.environ.get("RATEWRIGHT_REFERENCE")
    if not folder:
        pytest.skip("RATEWRIGHT_REFERENCE does not name the folder that holds data/ and reference/")
    return (Path(__file__).parent.parent / folder).resolve()


@pytest.fixture
def ncci(desk, shared):
    desk.load("experience", shared / "data/ncci_class_years.csv", mapping=NCCI_NAMES)
    return desk


@pytest.fixture(scope="session")
def rated_warehouse(tmp_path_factory):
    connection = empty_warehouse()
    publish_class_rates(Bench(tmp_path_factory.mktemp("rated"), connection))
    connection.commit()
    return connection


@pytest.fixture
def rated(tmp_path, rated_warehouse):
    """A bench on which class rates are published, for the flows of `rate`."""
    yield Bench(tmp_path, rated_warehouse)
    rated_warehouse.rollback()
