import re

from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--models", help="run only the tests of these models, such as MMC,ERLANG")


def pytest_collection_modifyitems(config, items):
    if models := config.getoption("--models"):
        wanted = re.compile(rf"\[({models.replace(',', '|')})[]_-]")
        items[:] = [item for item in items if wanted.search(item.name)]
