"""`make tables` publishes only a full build. test_full_build.py holds the page against a build."""

from pathlib import Path

import pytest

from by_hand import build
from ripadm import InputError
from ripadm.commands import publish
from support import config


def test_partial_build_is_refused_and_leaves_the_page_alone():
    build(config(), races=False)
    with pytest.raises(InputError, match="needs every run of the thesis"):
        publish.write()
    assert not Path("docs").exists()
