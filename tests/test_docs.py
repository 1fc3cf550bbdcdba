"""Every fenced example in the README and the docs runs, page by page, in a copy of the checkout.

A block that follows a line such as `name.yaml`: is saved under that name. The copy has a small
config, and uses the environment that is running the tests.
"""

import os
import re
import shutil
import sys
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pytest

from support import ROOT, config, copy_checkout, experiment, run, write_config

BIN = Path(sys.executable).parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES_WITH_EXAMPLES = [page for page in PAGES if "```" in page.read_text()]
BLOCK = re.compile(
    r"(?:^`([\w.-]+)`:\n\n)?"  # the name to save it under, if any
    r"^```(\w*)\n"  # the language
    r"(.*?)^```",  # the code
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\(([\w./-]+)(?:#([\w-]+))?\)")  # ](file) or ](file#anchor)
# Arguments to add to commands that would start the tests again, take minutes, or need a cluster.
SHORTENED = {
    "make test": "ARGS='--collect-only tests/benchmark/pipeline/test_cluster.py'",
    "make bench": "ARGS='--only paired'",
    "make lint": "--dry-run",
    "make original": "ARGS=--dry-run",
    "snakemake --profile": "--dry-run",
}


class Block(NamedTuple):
    file_name: str
    language: str
    code: str

    def is_python_to_run(self):
        return self.language == "python" and not self.file_name


def environment(folder):
    """Return variables under which `make` uses this Python, and `pip` writes only in `folder`."""
    return {
        **os.environ,
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "MAKEFLAGS": f"BIN={BIN}",
        "ARGS": "",
        "PIP_NO_INDEX": "1",
        "PIP_NO_DEPS": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one inverted: 0 turns isolation off
        "PIP_TARGET": str(folder / "site"),
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with a checkout after `make studies`, and a backup of that folder."""
    folder = tmp_path_factory.mktemp("docs")
    checkout = copy_checkout(folder / "checkout")
    small_config = config(experiment(methods=["adm"]), studies={"stopping": {}})
    write_config(checkout, small_config)
    write_config(folder / "my-run", small_config)

    # With these files in place, `make` installs nothing.
    (checkout / ".venv/bin").mkdir(parents=True)
    for name in ("bin/activate", ".installed", ".installed-dev"):
        (checkout / ".venv" / name).touch()
    run(["make", "studies"], checkout, env=environment(folder))

    backup = tmp_path_factory.mktemp("backup")
    shutil.copytree(folder, backup, dirs_exist_ok=True)
    return folder, backup


@pytest.fixture
def checkout(built):
    """The built checkout, restored in the same place, since Snakemake remembers its path."""
    folder, backup = built
    shutil.rmtree(folder)
    shutil.copytree(backup, folder)
    return folder / "checkout"


def shortened(line):
    """Return a line of a shell block without its comment, and with any `SHORTENED` arguments."""
    command = line.partition("#")[0]
    for start, arguments in SHORTENED.items():
        if command.startswith(start):
            return f"{command} {arguments}"
    return command


def save_or_run(block, checkout, env):
    if block.file_name:
        (checkout / block.file_name).write_text(block.code)
        return
    assert block.language == "sh", f"nothing runs this block:\n{block.code}"
    for line in block.code.splitlines():
        run(["bash", "-ec", shortened(line)], checkout, env=env)


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, checkout):
    env = environment(checkout.parent)
    text = page.read_text()
    blocks = [Block(*groups) for groups in BLOCK.findall(text)]
    assert 2 * len(blocks) == text.count("```"), "a fenced block was not recognised"

    for is_python, neighbours in groupby(blocks, Block.is_python_to_run):
        if is_python:  # one script, since a block may use the names of those before it
            script = "".join(block.code for block in neighbours)
            run([sys.executable, "-c", script], checkout, env=env)
        else:
            for block in neighbours:
                save_or_run(block, checkout, env)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [heading.lower().replace("'", "").replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("*/README.md")]:
        for file, anchor in LINK.findall(page.read_text()):
            target = page.parent / file
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                assert anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"
