"""The page and tables stay truthful, and users' text stays text."""

from dataclasses import replace
from html import escape
from pathlib import Path

import pytest

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.pipeline import jobs
from ripadm.benchmark.report import plotting
from ripadm.benchmark.timing import races
from support import build, config, experiment, read_csv, run, tool, write_classes


def page():
    return Path("results/report.html").read_text()


@pytest.fixture
def titles(monkeypatch):
    """The title of each figure that is saved, by name."""
    found, save = {}, plotting.save

    def watch(figure, name, *arguments, **options):
        save(figure, name, *arguments, **options)
        assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
        found[name] = figure.get_suptitle()

    monkeypatch.setattr("ripadm.benchmark.report.figures.save", watch)
    monkeypatch.setattr(plotting, "save", watch)
    return found


def test_single_run_claims_no_more_than_it_shows():
    build(config(experiment(methods=["adm"])), page=True)
    assert "as far as it is compared: 1 of 100 runs" in page()
    assert {row["verdict"] for row in read_csv("results/claims.csv")} == {
        "not tested",
        "not comparable",
    }


@pytest.mark.parametrize("others", [["adm"], []])
def test_failed_run_leads_the_page_and_spares_the_other_cells(others):
    Path("broken.py").write_text("def iterate(problem, options):\n    raise KeyError('<x>')\n")
    build(
        config(experiment(methods=["broken", *others]), methods={"broken": "broken.py"}), page=True
    )
    assert "Do not cite these results yet" in page() and "0 (failed)" in page()
    assert "broken.py, line 2: KeyError: &#39;&lt;x&gt;" in page() and (">178<" in page()) == bool(
        others
    )


def test_substitute_is_marked_everywhere_and_never_compared(ripadm, titles):
    table = experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])
    build(config(table, studies={"stopping": {"max_iterations": 50}}), page=True)
    for suffix in "csv", "md", "tex":
        text = Path(f"results/tables/table_4_6.{suffix}").read_text()
        assert "AUS (substitute)" in text and "508.39" not in text
    assert len(titles) == 6 and all("AUS is a substitute" in title for title in titles.values())
    assert "No run here is compared with chapter 4" in page()
    assert "Put australian.dat from UCI data set 143 in data/raw" in ripadm("check").out


def test_bold_follows_the_paired_ratio_even_across_cpus(titles):
    plan = build(config())
    first, second = plan.runs
    records.save(replace(records.load(first), cpu_model="another", timings=[9.0]))
    rounds = [{first.id: 1.0, second.id: 2.0}] * 3
    store.save_json(races.path("main", first.instance), {"rounds": rounds})
    jobs.figures(["convergence_lasso", "time_by_size", "profiles", "iterations_vs_printed"])
    jobs.table("table_4_1"), jobs.page()
    table = Path("results/tables/table_4_1.md").read_text()
    assert "| Time ratio | **1** | 1 | 2.00 | 1.17 |" in table and "(s) | **9.00** |" in table
    assert "times come from 2 CPU models" in page() and "different CPU models" in titles["profiles"]


def test_study_of_other_results_is_left_off_the_page():
    content = config(studies={"stopping": {"time_limit": 5}})
    plan = build(content, page=True)
    assert "The stopping rule" in page()
    records.save(replace(records.load(plan.runs[0]), timings=[9.0]))
    jobs.page()
    assert "The stopping rule" not in page() and "Not built for these results: stopping" in page()


def test_odd_names_stay_plain_text():
    names = ["<b>&_%$", "=1+1", r"[a|b]\x^{$é$}#~ 数"]
    write_classes("data.csv")
    table = experiment(name="mine", title=names[0], problem="twsvm", instances=names, rho=[1, 1.5])
    build(config(table, datasets={name: {"file": "data.csv"} for name in names}), page=True)
    assert "<b>" not in page() and all(escape(name) in page() for name in names)
    for path, column in ("results/runs.csv", "instance"), ("results/tables/mine.csv", "Instance"):
        assert {row[column] for row in read_csv(path)} == {names[0], "'=1+1", names[2]}
    markdown = Path("results/tables/mine.md").read_text()
    assert r"| &lt;b&gt;&amp;\_%\$ |" in markdown and r"\[a\|b\]" in markdown
    assert r"\textless{}b\textgreater{}\&\_\%\$ &" in Path("results/tables/mine.tex").read_text()
    Path("all.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{results/tables/mine}\end{document}"
    )
    run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")
