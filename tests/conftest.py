import os
import re

import pytest
from hypothesis import HealthCheck, settings

# Each test process has a core to itself, and more threads for linear algebra would only fight for it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--models", help="run only the tests of these models, such as MMC,ERLANG")


def pytest_collection_modifyitems(config, items):
    if models := config.getoption("--models"):
        wanted = re.compile(rf"\[({models.replace(',', '|')})[]_-]")
        items[:] = [item for item in items if wanted.search(item.name)]


@pytest.fixture(scope="session")
def libreoffice():
    from qtsxl.hosts.calc.office import find_program

    if find_program() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")


@pytest.fixture(scope="session")
def calc(libreoffice):
    """Real headless Calc with the add-in: see tests/hosts/calc/session.py."""
    from qtsxl.hosts.calc.build import build_addin
    from tests.hosts.calc.session import running_calc

    with running_calc(build_addin(aliases=True), QTSXL_TIMEOUT="200") as session:
        yield session
