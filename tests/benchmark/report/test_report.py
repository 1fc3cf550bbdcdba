"""The page, tables and figures claim no more than the runs show, and users' text stays text."""

from dataclasses import replace
from html import escape
from pathlib import Path

import pytest

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.pipeline import jobs
from ripadm.benchmark.report import plotting
from ripadm.benchmark.timing import races
from support import build, config, experiment, read_csv, run, tool, write_classes

MARKUP_NAME = "<b>&_%$"
FORMULA_NAME = "=1+1"
LATEX_NAME = r"[a|b]\x^{$é$}#~ 数"
LATEX_DOCUMENT = r"""\documentclass{article}
\usepackage{booktabs,graphicx}
\begin{document}
\input{results/tables/mine}
\end{document}
"""


def page():
    return Path("results/report.html").read_text()


def table(file_name):
    return Path("results/tables", file_name).read_text()


@pytest.fixture
def titles(monkeypatch):
    """Collect the title of each saved figure by its name, and require that its axes have labels."""
    found = {}
    save = plotting.save

    def save_and_inspect(figure, name, *arguments, **options):
        save(figure, name, *arguments, **options)
        for panel in figure.axes:
            assert panel.get_xlabel()
            assert panel.get_ylabel()
        found[name] = figure.get_suptitle()

    monkeypatch.setattr(plotting, "save", save_and_inspect)
    return found


def test_single_run_claims_no_more_than_it_shows():
    build(config(experiment(methods=["adm"])), page=True)

    assert "as far as it is compared: 1 of 100 runs" in page()
    verdicts = {row["verdict"] for row in read_csv("results/claims.csv")}
    assert verdicts == {"not tested", "not comparable"}


@pytest.mark.parametrize("methods", [["broken", "adm"], ["broken"]])
def test_failed_run_leads_the_page_and_spares_the_other_cells(methods):
    Path("broken.py").write_text("def iterate(problem, options):\n    raise KeyError('<x>')\n")
    build(config(experiment(methods=methods), methods={"broken": "broken.py"}), page=True)

    assert "Do not cite these results yet" in page()
    assert "0 (failed)" in page()
    assert "broken.py, line 2: KeyError: &#39;&lt;x&gt;" in page()
    shows_adm_iterations = ">178<" in page()  # as Table 4.1 prints them
    assert shows_adm_iterations == ("adm" in methods)


def test_substitute_is_marked_everywhere_and_never_compared(ripadm, titles):
    on_aus = experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])
    build(config(on_aus, studies={"stopping": {"max_iterations": 50}}), page=True)

    for suffix in ("csv", "md", "tex"):
        text = table(f"table_4_6.{suffix}")
        assert "AUS (substitute)" in text
        assert "508.39" not in text  # a value that the thesis prints for the real AUS
    assert len(titles) == 6
    for title in titles.values():
        assert "AUS is a substitute" in title
    assert "No run here is compared with chapter 4" in page()
    assert "Put australian.dat from UCI data set 143 in data/raw" in ripadm("check").out


def test_bold_follows_the_paired_ratio_even_across_cpus(titles):
    first, second = build(config()).runs
    # The first run is far slower in its own job on another CPU, but twice as fast when paired.
    records.save(replace(records.load(first), cpu_model="another", timings=[9.0]))
    rounds = [{first.id: 1.0, second.id: 2.0}] * 3
    store.save_json(races.path("main", first.instance), {"rounds": rounds})

    jobs.figures(["convergence_lasso", "time_by_size", "profiles", "iterations_vs_printed"])
    jobs.table("table_4_1")
    jobs.page()

    assert "| Time ratio | **1** | 1 | 2.00 | 1.17 |" in table("table_4_1.md")
    assert "(s) | **9.00** |" in table("table_4_1.md")
    assert "times come from 2 CPU models" in page()
    assert "different CPU models" in titles["profiles"]


def test_study_of_other_results_is_left_off_the_page():
    plan = build(config(studies={"stopping": {"time_limit": 5}}), page=True)
    assert "The stopping rule" in page()

    redone = replace(records.load(plan.runs[0]), timings=[9.0])
    records.save(redone)
    jobs.page()

    assert "The stopping rule" not in page()
    assert "Not built for these results: stopping" in page()


def test_odd_names_stay_plain_text():
    names = [MARKUP_NAME, FORMULA_NAME, LATEX_NAME]
    write_classes("data.csv")
    datasets = {name: {"file": "data.csv"} for name in names}
    mine = experiment(
        name="mine", title=MARKUP_NAME, problem="twsvm", instances=names, rho=[1, 1.5]
    )
    build(config(mine, datasets=datasets), page=True)

    assert "<b>" not in page()
    for name in names:
        assert escape(name) in page()

    in_csv = {MARKUP_NAME, "'=1+1", LATEX_NAME}
    assert {row["instance"] for row in read_csv("results/runs.csv")} == in_csv
    assert {row["Instance"] for row in read_csv("results/tables/mine.csv")} == in_csv

    assert r"| &lt;b&gt;&amp;\_%\$ |" in table("mine.md")
    assert r"\[a\|b\]" in table("mine.md")

    assert r"\textless{}b\textgreater{}\&\_\%\$ &" in table("mine.tex")
    Path("all.tex").write_text(LATEX_DOCUMENT)
    run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")
