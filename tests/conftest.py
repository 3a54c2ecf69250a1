import os
from pathlib import Path

import pytest
from helpers import Desk
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("RATEWRIGHT_DB", "PREFECT_API_URL"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(scope="session")
def shared():
    """The folder with the real data and the reference answers, neither of which ships with the project."""
    folder = os.environ.get("RATEWRIGHT_REFERENCE")
    if not folder:
        pytest.skip("RATEWRIGHT_REFERENCE does not name the folder that holds data/ and reference/")
    return (Path(__file__).parent.parent / folder).resolve()


@pytest.fixture
def ncci(desk, shared):
    names = {"class_code": "CL", "policy_year": "YR", "payroll": "PR", "losses": "LOSS"}
    desk.load("experience", shared / "data/ncci_class_years.csv", mapping=names)
    return desk
