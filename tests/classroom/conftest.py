import pytest

from tests.classroom.rounds import make


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    """The set mm1 for three students. Tests only read it."""
    folder = tmp_path_factory.mktemp("made")
    assert make(folder).text
    return folder
