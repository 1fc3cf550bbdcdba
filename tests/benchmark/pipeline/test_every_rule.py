"""One real build in which every rule runs, with all studies and a sweep, and what its files say.

The rules for CVX have a build of their own, in tests/benchmark/cvx/test_optional_targets.py.
"""

import re
from statistics import median

import pytest

import pages
from ripadm.benchmark.experiments.study_needs import STUDIES
from support import config, experiment, read_csv, small_studies, snakemake, write_config

SWEEP = experiment(name="sweep", instances=["4x6"], seeds=[1, 2, 3], penalty=[1, 5])
SWEEP["metrics"] = "metrics.py"
CONFIG = config(experiment(), SWEEP, repeats=1, studies=small_studies())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("every_rule")
    write_config(folder, CONFIG)
    (folder / "metrics.py").write_text("def metrics(problem, point, _, seed): return {'s': seed}")
    (folder / "printed").write_text(snakemake(folder, "studies", "original"))
    return folder


@pytest.fixture
def results(folder):
    return folder / "results"


def test_every_rule_with_a_command_has_run(folder):
    ran = set(re.findall(r"\(Rule: (\w+)\)", (folder / "printed").read_text()))
    listed = set(re.findall(r"^(\w+)(?: \(|$)", snakemake(folder, "--list-rules"), re.MULTILINE))
    only_targets = {"all", "cvx", "cvx_runs", "table_4_1", "sweep"}
    assert listed - ran - only_targets == {"cvx_steps", "cvx_report", "cvx_run", "cvx_runs_table"}


def test_the_check_passes_with_a_line_on_each_study(results):
    report = (results / "check.txt").read_text()
    assert report.startswith("Check passed.")
    assert set(re.findall(r"^Study (\w+):", report, re.MULTILINE)) == set(STUDIES)


@pytest.mark.parametrize(
    "stem", ["tables/table_4_1", "original/tables/table_4_1", "summaries/sweep"]
)
def test_each_format_is_in_the_file_of_its_name(results, stem):
    assert "\n| --- |" in (results / f"{stem}.md").read_text()
    assert r"\begin{tabular}" in (results / f"{stem}.tex").read_text()
    assert next(iter(read_csv(results / f"{stem}.csv")[0])).lower() == "instance"


def test_each_figure_is_in_the_format_of_its_name(folder):
    starts = {(path.suffix, path.read_bytes()[:4]) for path in folder.glob("figures/**/*.p??")}
    assert starts == {(".png", b"\x89PNG"), (".pdf", b"%PDF")}
    for png in folder.glob("figures/**/*.png"):
        assert r"\begin{figure*}" in png.with_suffix(".tex").read_text()
        assert f"]({png.name})" in png.with_suffix(".md").read_text()


def test_the_tables_have_the_printed_counts(results):
    iterations = read_csv(results / "tables/table_4_1.csv")[2]
    assert (iterations["RIPADM (ours)"], iterations["ADM (ours)"]) == ("231", "178")
    assert {row["inner"] for row in read_csv(results / "original/runs.csv")} == {"cvxpy"}


def test_the_summary_has_the_medians_of_the_runs(results):
    runs = [run for run in read_csv(results / "runs.csv") if run["instance"].startswith("4x6")]
    summary = read_csv(results / "summaries/sweep.csv")
    assert len(summary) == 4
    for row in summary:
        own = [run for run in runs if all(run[key] == row[key] for key in ("method", "penalty"))]
        assert float(row["iterations_median"]) == median(int(run["iterations"]) for run in own)
        assert [row["s_q1"], row["s_median"], row["s_q3"]] == ["1.5", "2", "2.5"]


def test_the_claims_are_counted_on_this_builds_runs(results):
    claims = {row["id"]: row for row in read_csv(results / "claims.csv")}
    fewer = claims["fewer-iterations-than-adm"]
    assert [fewer[key] for key in ("our_count", "losses", "untested")] == ["0", "1", "13"]


def test_the_studies_that_repeat_runs_are_given_their_instances(results):
    (offsets,) = read_csv(results / "studies/offsets.csv")
    assert (offsets["instance"], offsets["runs"], offsets["matched"]) == ("10x30", "2", "2")
    (start,) = read_csv(results / "studies/start.csv")
    assert start["z⁰ = 0 (KL)"] != start["z⁰ = 1 (KL)"]


@pytest.mark.parametrize("study", STUDIES)
def test_each_study_has_a_table_and_a_section(results, study):
    assert read_csv(results / f"studies/{study}.csv")
    assert f'id="study-{study}"' in (results / "report.html").read_text()


def test_another_method_in_an_experiment_repeats_only_the_studies_that_read_it(folder):
    other = CONFIG | {"experiments": [experiment(methods=["ripadm", "adm", "pmm"]), SWEEP]}
    write_config(folder / "other", other)
    printed = snakemake(folder, "--dry-run", "--configfile", "other/config/config.yaml")
    assert set(re.findall(r"wildcards: study=(\w+)", printed)) == {"stopping", "offsets"}


@pytest.mark.parametrize(("width", "media"), pages.WINDOWS)
def test_the_page_fits_the_window(results, width, media):
    with pages.shown(results / "report.html", width, media) as page:
        assert page.locator("h3[id^=study-]").count() == len(STUDIES)
