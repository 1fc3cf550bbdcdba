"""Which jobs an edit of the code reruns. test_workflow.py shows that Snakemake does so."""

import hashlib
import re
import shutil
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import code, job
from ripadm.benchmark.pipeline.dag import Jobs
from support import ROOT, config, copy_checkout, experiment

AGENT = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm"], stop="kkt")
JOBS = Jobs(Plan(validate(config(experiment(), AGENT))))
LASSO_RUNS = {"lasso/10x30/ripadm", "lasso/10x30/adm"}
AGENT_RUNS = {"ces/10/pdipm-stopkkt"}
RUNS = LASSO_RUNS | AGENT_RUNS
PACKAGE = "workflow/ripadm"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A copy of the checkout, which the digests are made to read."""
    folder = copy_checkout(tmp_path_factory.mktemp("code"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(code, "ROOT", folder)
        patch.setattr(code, "PACKAGE", folder / PACKAGE)
        patch.setattr(code, "_INDEX", folder / PACKAGE / "__init__.py")
        patch.setattr(code, "_python_code", cache(code._python_code))  # most files stay the same
        code._source_file.cache_clear()
        yield folder
    for function in (code._source_file, code._read, code._files_used, code.digest):
        function.cache_clear()


def digest_of(name, **params):
    return job.define(job.command(name), params, [], []).code


def digests():
    """Return the digest of each run by its id, and that of each other job by its name."""
    code._read.cache_clear()
    code._files_used.cache_clear()
    code.digest.cache_clear()
    found = {
        run: digest_of("solve", calls=JOBS.run_calls(SimpleNamespace(run=run))) for run in RUNS
    }
    for path in ROOT.glob(f"{PACKAGE}/benchmark/pipeline/jobs/[a-z]*.py"):
        found[path.stem] = digest_of(path.stem)
    return found


def changed_by(copy, edits):
    """Apply each function to the text of its file for a moment. Name the digests that change."""
    before = digests()
    for file, edit in edits.items():
        (copy / file).write_text(edit((copy / file).read_text()))
    after = digests()
    for file in edits:
        shutil.copy(ROOT / file, copy / file)
    return {name for name in before if before[name] != after[name]}


def appending(addition):
    return lambda text: text + addition


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("problems/lasso.py", LASSO_RUNS),
        ("methods/interior_point.py", AGENT_RUNS),
        ("benchmark/pipeline/jobs/solve.py", RUNS),
        ("stopping/thesis.py", LASSO_RUNS),
        ("stopping/kkt.py", AGENT_RUNS),
    ],
)
def test_an_edit_reruns_the_runs_that_it_affects(copy, file, expected):
    changed = changed_by(copy, {f"{PACKAGE}/{file}": appending("EDITED = True\n")})
    assert changed & RUNS == expected


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (f"{PACKAGE}/benchmark/pipeline/jobs/table.py", {"table"}),
        (f"{PACKAGE}/benchmark/report/page/page.css.jinja", {"page", "study"}),
        (f"{PACKAGE}/benchmark/cvx/driver/iteration.m", {"cvx_run", "cvx_steps"}),
        ("data/claims.yaml", {"claims", "runs_table", "page", "control_figure", "figures"}),
        ("workflow/captions/control.rst", {"page"}),
        ("data/recorded/cvx_runs.csv", {"claims", "page", "control_figure", "figures"}),
    ],
)
def test_an_edit_of_another_file_reruns_the_jobs_that_use_it(copy, file, expected):
    assert changed_by(copy, {file: appending("EDITED = True\n")}) == expected


def test_every_file_that_is_listed_as_used_exists():
    for module, patterns in code._ALSO_USES.items():
        assert Path(ROOT, PACKAGE, module).exists()
        assert all(code._matching([pattern]) for pattern in patterns)


def test_an_edit_of_comments_and_docstrings_reruns_nothing(copy):
    def reworded(text):
        return "# A comment.\n" + re.sub(r'^( *""")(?=\w)', r"\1New. ", text, flags=re.MULTILINE)

    edits = {path.relative_to(ROOT): reworded for path in ROOT.glob(f"{PACKAGE}/**/*.py")}
    edits["data/claims.yaml"] = appending("# A comment.\n")
    edits[f"{PACKAGE}/benchmark/report/page/page.html.jinja"] = appending("{# A comment. #}\n")
    assert changed_by(copy, edits) == set()


def test_a_digest_is_the_same_in_every_version_of_python():
    """CI runs this in the oldest and the newest, whose own dumps of this code differ."""
    source = """
def half(x, *, unit=None):
    return [f"{x / 2:{unit}.3f} {'a'!r:>4}{x=}", lambda: {**x, 1: u"é"}, x[1:], b"", -1.0]

class Empty: ...
"""
    text, _ = code._python_code(Path("sample.py"), source)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "fde77d43edd32da7"


def test_a_job_is_not_taken_for_another_with_the_same_constants_in_other_places():
    texts = ["f(a, b=c)", "f(a, c, b)", "f(a)[c]", "x[1:]", "x[:1]", "x = ''", "x = None", "x = 0"]
    assert len({code._python_code(Path("sample.py"), text)[0] for text in texts}) == len(texts)
