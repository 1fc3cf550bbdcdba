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

import pytest

from support import ROOT, config, copy_checkout, experiment, run, write_config

BIN = Path(sys.executable).parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:^`([\w.-]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Commands that would start the tests again, take minutes, or need a cluster.
SHORTENED = {
    "make test": "ARGS='--collect-only tests/benchmark/pipeline/test_cluster.py'",
    "make bench": "ARGS='--only paired'",
    "make lint": "--dry-run",
    "make original": "ARGS=--dry-run",
    "snakemake --profile": "--dry-run",
}


def environment(folder):
    pip = {
        "NO_INDEX": "1",
        "NO_DEPS": "1",
        "NO_BUILD_ISOLATION": "0",
        "TARGET": str(folder / "site"),
    }
    return {
        **os.environ,
        **{f"PIP_{name}": value for name, value in pip.items()},
        "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
        "MAKEFLAGS": f"BIN={BIN}",
        "ARGS": "",
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A checkout after `make`. Snakemake remembers its path, so every page gets a copy there."""
    folder, kept = tmp_path_factory.mktemp("docs"), tmp_path_factory.mktemp("kept")
    checkout = copy_checkout(folder / "checkout")
    for place in checkout, folder / "my-run":
        write_config(place, config(experiment(methods=["adm"]), studies={"stopping": {}}))
    (checkout / ".venv/bin").mkdir(parents=True)
    for name in "bin/activate", ".installed", ".installed-dev":
        (checkout / ".venv" / name).touch()
    run(["make", "studies"], checkout, env=environment(folder))
    shutil.copytree(folder, kept, dirs_exist_ok=True)
    return folder, kept


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text()], ids=lambda page: page.name
)
def test_examples_run(page, built):
    folder, kept = built
    shutil.rmtree(folder)
    shutil.copytree(kept, folder)
    checkout, env, text = folder / "checkout", environment(folder), page.read_text()
    blocks = BLOCK.findall(text)
    assert 2 * len(blocks) == text.count("```")
    # A Python block may use the names of those before it.
    for is_python, group in groupby(blocks, lambda block: block[:2] == ("", "python")):
        if is_python:
            run([sys.executable, "-c", "".join(code for *_, code in group)], checkout, env=env)
            continue
        for name, language, code in group:
            if name:
                (checkout / name).write_text(code)
                continue
            assert language == "sh", f"nothing runs this block:\n{code}"
            for line in code.splitlines():
                extra = next((v for start, v in SHORTENED.items() if line.startswith(start)), "")
                run(["bash", "-ec", f"{line.partition('#')[0]} {extra}"], checkout, env=env)


def test_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("*/README.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
            assert (page.parent / file).exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / file).read_text(), re.MULTILINE)
                assert anchor in [h.lower().replace("'", "").replace(" ", "-") for h in headings]
