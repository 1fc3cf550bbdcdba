import pytest
from threadpoolctl import threadpool_limits

from ripadm import commands


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test starts in an empty folder, on one thread, and cannot reach UCI."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RIPADM_UCI_API", "unreachable:")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with threadpool_limits(1):
        yield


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
