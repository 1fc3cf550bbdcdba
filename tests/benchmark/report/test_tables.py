"""The tables claim no more than the runs show, and users' text stays text."""

from dataclasses import replace
from pathlib import Path

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.pipeline import jobs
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


def table(file_name):
    return Path("results/tables", file_name).read_text()


def test_substitute_is_marked_and_never_compared():
    build(config(experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])))

    for suffix in ("csv", "md", "tex"):
        text = table(f"table_4_6.{suffix}")
        assert "AUS (substitute)" in text
        assert "508.39" not in text  # a value that the thesis prints for the real AUS


def test_bold_follows_the_paired_ratio_even_across_cpus():
    first, second = build(config()).runs
    # The first run is far slower in its own job on another CPU, but twice as fast when paired.
    records.save(replace(records.load(first), cpu_model="another", timings=[9.0]))
    rounds = [{first.id: 1.0, second.id: 2.0}] * 3
    store.save_json(races.path("main", first.instance), {"rounds": rounds})

    jobs.table("table_4_1")

    assert "| Time ratio | **1** | 1 | 2.00 | 1.17 |" in table("table_4_1.md")
    assert "(s) | **9.00** |" in table("table_4_1.md")


def test_odd_names_stay_plain_text():
    names = [MARKUP_NAME, FORMULA_NAME, LATEX_NAME]
    write_classes("data.csv")
    datasets = {name: {"file": "data.csv"} for name in names}
    mine = experiment(
        name="mine", title=MARKUP_NAME, problem="twsvm", instances=names, rho=[1, 1.5]
    )
    build(config(mine, datasets=datasets))

    in_csv = {MARKUP_NAME, "'=1+1", LATEX_NAME}
    assert {row["instance"] for row in read_csv("results/runs.csv")} == in_csv
    assert {row["Instance"] for row in read_csv("results/tables/mine.csv")} == in_csv

    assert r"| &lt;b&gt;&amp;\_%\$ |" in table("mine.md")
    assert r"\[a\|b\]" in table("mine.md")

    assert r"\textless{}b\textgreater{}\&\_\%\$ &" in table("mine.tex")
    Path("all.tex").write_text(LATEX_DOCUMENT)
    run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")
