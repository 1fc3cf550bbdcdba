import gc

import pytest
from threadpoolctl import threadpool_limits

from ripadm import commands

LONGEST_FILES = ("test_docs.py", "test_frozen.py", "test_install.py")


def pytest_collection_modifyitems(items):
    """These files go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.name not in LONGEST_FILES)


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("OPENBLAS_NUM_THREADS", "1")
        yield


@pytest.fixture(autouse=True, scope="session")
def rare_collection():
    """Sweeping the collected tests and the libraries for garbage would slow every test."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test starts in an empty folder, and cannot reach UCI."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RIPADM_UCI_API", "unreachable:")


@pytest.fixture
def ripadm(capsys):
    """Calls the program, requires its exit code, and returns what it printed."""

    def call(*arguments, code=0):
        capsys.readouterr()
        status = commands.main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert status == code, printed
        return printed

    return call
