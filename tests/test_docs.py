"""Every fenced example in the README and the docs runs, page by page, in a copy of the checkout.

The copy has a small config, and uses the environment that is running the tests. In a page:

- A block that follows a line such as `name.yaml`: is saved under that name.
- Python blocks that follow one another are one script. In a shell block each line is a command,
  and a line that is only `cd folder` holds for the rest of the page.
- A `text` block shows all that the block before it prints, and is compared with that. A line `...`
  stands for any lines that are left out. Spacing, times and a number's last digits may differ.
- A `text` block right under the line `<!-- not compared -->` is only an illustration.
"""

import math
import os
import re
import shutil
import sys
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from pathlib import Path

import pytest

import warm
from support import ROOT, config, copy_checkout, experiment, run, write_config

BIN = Path(sys.executable).parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES_WITH_EXAMPLES = [page for page in PAGES if "```" in page.read_text()]
BLOCK = re.compile(
    r"(?:^`([\w.-]+|config/config\.yaml)`:\n\n)?"  # the name to save it under, if any
    r"(^<!-- not compared -->\n+)?"  # the mark of an illustration, if any
    r"^```(\w*)\n"  # the language
    r"(.*?)^```",  # the code
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\(([\w./-]+)(?:#([\w-]+))?\)")  # ](file) or ](file#anchor)
# Arguments to add to commands that would start the tests again, take long, or need a cluster.
# A key is the start of a command, or with "\n" the whole of it.
SHORTENED = {
    "make test": "ARGS='--collect-only tests/benchmark/pipeline/test_cluster.py'",
    "make bench": "ARGS='--only paired'",
    "make cvx": "--dry-run",
    "make tables": "--dry-run",
    "make original": "ARGS=--dry-run",
    "snakemake --cores 2 --configfile examples/five_problems.yaml": "--dry-run",
    "snakemake --profile": "--dry-run",
    # The tutorial and examples/config.yaml build the figures and the page of a user's config.
    "snakemake --cores 2 --configfile mine.yaml": "--until runs_table table",
    "ripadm run\n": "--config repeats=1",
    "snakemake --cores 2 --configfile examples/config.yaml": "--config repeats=1",
}
CHANGE_OF_FOLDER = re.compile(r"cd ([\w./-]+)\s*")
END_OF_BLOCK = "-- end of a block --"  # a script prints this, so that its output can be split
NUMBER = re.compile(r"(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)")
LINE_OF_TIMES = re.compile(r"CPU|Time ratio")
MARKS_ON_TIMES = re.compile(r"[*=]")  # in a table: the fastest run, and runs equal in time
NOISE = 1e-5  # ten times the KKT rule's tolerance: smaller differences depend on the machine


@dataclass
class Block:
    file_name: str
    language: str
    code: str
    shown: str | None = None  # the output that the page shows for it

    def is_python_to_run(self):
        return self.language == "python" and not self.file_name


def blocks_of(text):
    """Return the blocks to save or run, each with the output that is shown under it."""
    found = BLOCK.findall(text)
    assert 2 * len(found) == text.count("```"), "a fenced block was not recognised"
    blocks = []
    for file_name, is_illustration, language, code in found:
        if file_name or language != "text":
            blocks.append(Block(file_name, language, code))
        elif not is_illustration:
            assert blocks, f"no block prints this:\n{code}"
            assert not blocks[-1].file_name, f"no block prints this:\n{code}"
            assert blocks[-1].shown is None, f"a second output of one block:\n{code}"
            blocks[-1].shown = code
    return blocks


# ---- Shown output against printed output


def same_number(shown, printed):
    """A count must be equal. Any other number may be off by one in its last digit, or by noise."""
    if shown.isdigit() and printed.isdigit():
        return shown == printed
    last_digit = 0.0
    if "." in shown:
        last_digit = 10.0 ** Decimal(shown).as_tuple().exponent
    allowed = max(1.5 * last_digit, NOISE)
    return math.isclose(float(shown), float(printed), rel_tol=NOISE, abs_tol=allowed)


def wording(line):
    """Return what a line has besides its numbers and spaces."""
    if LINE_OF_TIMES.search(line):
        line = MARKS_ON_TIMES.sub("", line)
    return "".join(NUMBER.sub("#", line).split())


def same_line(shown, printed):
    if wording(shown) != wording(printed):
        return False
    if LINE_OF_TIMES.search(shown):
        return True
    return all(map(same_number, NUMBER.findall(shown), NUMBER.findall(printed)))


def same_lines(shown, printed):
    if not shown:
        return not printed
    first, *rest = shown
    if first.strip() == "...":
        return any(same_lines(rest, printed[skipped:]) for skipped in range(len(printed) + 1))
    if not printed:
        return False
    return same_line(first, printed[0]) and same_lines(rest, printed[1:])


def same_output(shown, printed):
    shown_lines = [line for line in shown.splitlines() if line.strip()]
    printed_lines = [line for line in printed.splitlines() if line.strip()]
    return same_lines(shown_lines, printed_lines)


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("objective 4.10324575", "objective   4.10324612", True),
        ("objective 4.10324575", "objective 4.10424575", False),
        ("[0.25 0.75]", "[ 0.26  0.75 ]", True),
        ("[0.25 0.75]", "[0.27 0.75]", False),
        ("residual 1.9e-15", "residual 0", True),
        ("residual 1.9e-15", "residual 0.002", False),
        ("iterations 157", "iterations 158", False),
        ("status converged", "status failed", False),
        ("| CPU time (s) | **0.1** | 0.2 |", "| CPU time (s) | 0.9 | **0.3**= |", True),
        ("| CPU time (s) | 0.1 | 0.2 |", "| CPU time (s) | 0.1 |", False),
        ("first\n...\nlast", "first\nsecond\nthird\nlast", True),
        ("first\n...\nlast", "first\nsecond", False),
        ("first", "first\na warning", False),
    ],
)
def test_output_may_differ_only_in_times_and_last_digits(shown, printed, expected):
    assert same_output(shown, printed) == expected


def test_output_belongs_to_the_block_before_it_unless_it_is_an_illustration():
    command = "```sh\nmake\n```\n\n"
    output = "```text\nDone.\n```\n\n"
    page = command + output + command + "<!-- not compared -->\n" + output
    assert [block.shown for block in blocks_of(page)] == ["Done.\n", None]


# ---- Running the pages


def environment(folder):
    """Return variables under which `make` uses this Python, and `pip` writes only in `folder`."""
    return {
        **os.environ,
        "PATH": os.pathsep.join([str(warm.programs()), str(BIN), os.environ["PATH"]]),
        "MAKEFLAGS": f"BIN={warm.programs()}",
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
        if f"{command}\n".startswith(start):
            return f"{command} {arguments}"
    return command


class Reader:
    """Does what a page says, and remembers the folder that the page has led to."""

    def __init__(self, checkout):
        self.folder = checkout
        self.env = environment(checkout.parent)

    def run_script(self, blocks):
        """Run Python blocks as one script, since a block may use the names of those before it."""
        script = f"print({END_OF_BLOCK!r})\n".join(block.code for block in blocks)
        printed = run([sys.executable, "-u", "-c", script], self.folder, env=self.env)
        for block, output in zip(blocks, printed.split(END_OF_BLOCK), strict=True):
            self.compare(block, output)

    def save_or_run(self, block):
        if block.file_name:
            (self.folder / block.file_name).write_text(block.code)
            return
        assert block.language == "sh", f"nothing runs this block:\n{block.code}"
        printed = ""
        for line in block.code.splitlines():
            command = shortened(line)
            printed += run(["bash", "-ec", command], self.folder, env=self.env)
            if change := CHANGE_OF_FOLDER.fullmatch(command):
                self.folder = self.folder / change[1]
        self.compare(block, printed)

    def compare(self, block, printed):
        if block.shown is not None:
            message = f"{block.code}\nprints\n\n{printed}\nbut the page shows\n\n{block.shown}"
            assert same_output(block.shown, printed), message


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(page, checkout):
    reader = Reader(checkout)
    for is_python, neighbours in groupby(blocks_of(page.read_text()), Block.is_python_to_run):
        if is_python:
            reader.run_script(list(neighbours))
        else:
            for block in neighbours:
                reader.save_or_run(block)


@pytest.mark.parametrize("example", ["```python\nprint(2)\n```", "```sh\necho 2\n```"])
def test_a_stale_output_fails(example, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"{example}\n\n```text\n3\n```\n")
    with pytest.raises(AssertionError, match="but the page shows"):
        test_examples_run_and_print_what_is_shown(page, tmp_path)


# ---- Links


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    without_punctuation = [re.sub(r"[^\w -]", "", heading) for heading in headings]  # as on GitHub
    return [heading.lower().replace(" ", "-") for heading in without_punctuation]


def test_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("CONTRIBUTING.md"), *ROOT.glob("*/README.md")]:
        for file, anchor in LINK.findall(page.read_text()):
            target = page.parent / file
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                assert anchor in anchors_of(target), f"{page.name}: {file}#{anchor}"
