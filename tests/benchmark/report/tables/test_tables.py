"""The tables claim no more than the runs show, and users' text stays text."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import by_hand
from by_hand import build
from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.reference import Printed
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.tables import (
    cells,
    experiment_table,
    latex,
    latex_text,
    markup,
    table_notes,
)
from ripadm.benchmark.results import result_files
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.timing import races, times
from support import (
    LATEX_NAME,
    MARKUP_NAME,
    config,
    config_with_odd_names,
    experiment,
    made_up,
    read_csv,
    run,
    thesis_config,
    tool,
)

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
        assert "508.39" in text  # a value that the thesis prints for the real AUS
    assert "**508.39**‡" in table("table_4_6.md")
    assert "‡ The thesis prints this value for the real data set" in table("table_4_6.md")
    assert "†" not in table("table_4_6.md")
    assert not result_files.load().compared


def test_bold_follows_the_paired_ratio_even_across_cpus():
    first, second = build(config()).runs
    # The first run is far slower in its own job on another CPU, but twice as fast when paired.
    by_hand.save(replace(records.load(first), cpu_model="another", timings=[9.0]))
    rounds = [{first.id: 1.0, second.id: 2.0}] * 3
    found = {one.id: records.load(one) for one in (first, second)}
    found[second.id] = replace(found[second.id], timings=[3.0])
    race = {"rounds": rounds, "seconds": times.on_one_scale(rounds, found, "cpu_seconds")}
    store.save_json(races.path("main", first.instance), race)

    by_hand.redo("results/tables/table_4_1.csv")

    assert "| Time ratio | **1** | **1** | 2.00 | 1.17 |" in table("table_4_1.md")
    assert "(s) | **1.00** |" in table("table_4_1.md")
    assert "| 2.00 |" in table("table_4_1.md")


def test_odd_names_stay_plain_text():
    build(config_with_odd_names())

    in_csv = {MARKUP_NAME, "'=1+1", LATEX_NAME}
    assert {row["instance"] for row in read_csv("results/runs.csv")} == in_csv
    assert {row["Instance"] for row in read_csv("results/tables/mine.csv")} == in_csv

    assert r"| &lt;b&gt;&amp;\_%\$ |" in table("mine.md")
    assert r"\[a\|b\]" in table("mine.md")

    assert r"\textless{}b\textgreater{}\&\_\%\$ &" in table("mine.tex")
    Path("all.tex").write_text(LATEX_DOCUMENT)
    run([tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"], ".")


def made_up_tables(plan, **changes):
    results = Results(plan, [made_up(one, **changes) for one in plan.default_runs])
    return [experiment_table.build(results, one) for one in plan.experiments.values()]


def random_results(plan, draw):
    """Make up runs that end in any way, and rounds of timing that disagree with their own times."""
    statuses = ["converged"] * 4 + ["time_limit", "iteration_limit", "failed", "diverged"]
    scale = 10 ** draw.uniform(-4, 3)
    found = []
    for one in plan.runs:
        timings = [scale * draw.lognormvariate(0, 0.5) for _ in range(2)]
        status = draw.choice(statuses)
        found.append(made_up(one, status=status, timings=timings, iterations=draw.randint(1, 4)))
    rounds = []
    for _ in range(draw.randint(0, 8)):
        timed = draw.sample(plan.runs, draw.randint(2, len(plan.runs)))
        rounds.append({one.id: draw.lognormvariate(0, 0.3) for one in timed})
    race = races.Races({plan.runs[0].instance: rounds}, "method_seconds")
    race.seconds = times.on_one_scale(rounds, {one.run.id: one for one in found}, race.measure)
    return Results(plan, found, method_races=race)


def test_times_ratios_and_bold_agree_whatever_was_measured():
    mine = experiment(name="mine", instances=["4x6"], rho=[1, 1.5])
    plan = Plan(validate(config(mine)))
    draw = random.Random(1)
    for _ in range(500):
        results = random_results(plan, draw)
        built = experiment_table.build(results, plan.experiments["mine"])
        found = [results.records[one] for one in plan.experiments["mine"].grid[0]]
        shown, _, counts, ratios = (row[2:] for row in built.rows)
        finished = [place for place, record in enumerate(found) if record.converged]

        for place, record in enumerate(found):
            time = shown[place]
            assert ratios[place].bold == time.bold or ratios[place] == markup.ABSENT
            if record.converged:
                least = min(found[other].seconds("method_seconds") for other in finished)
                fewest = min(int(counts[other].text) for other in finished)
                assert time.bold == (record.seconds("method_seconds") <= 1.15 * least)
                assert counts[place].bold == (int(counts[place].text) == fewest)
            else:
                assert not time.bold
                assert not counts[place].bold
                assert (time.mark == "+") == record.has_cost
                assert (time == markup.ABSENT) == (not record.has_cost)
            if place and ratios[place] != markup.ABSENT:
                text = ratios[place].text
                quotient = float(time.text) / float(shown[0].text)
                assert float(text.lstrip("<> ")) == pytest.approx(quotient, abs=0.0051, rel=0.0051)
                assert text.startswith(">") == (not record.converged)
                assert text.startswith("<") == (not found[0].converged)


def test_each_note_stands_once_on_a_page_and_all_of_them_in_a_file():
    built = made_up_tables(Plan(validate(thesis_config())))
    legend = experiment_table.legend(built)

    assert len(legend) == len(set(legend))
    assert sum("outside the proven range" in note for note in legend) == 1
    particular = [note for one in built for note in one.notes]
    assert len(particular) == len(set(particular))
    for one in built:
        for note in one.general_notes:
            assert note in legend
            assert markup.markdown_note(note) in markup.to_markdown(one)
            assert markup.markdown_note(note) not in markup.to_markdown(one, general_notes=False)
        for note in one.all_notes():
            assert latex_text.escaped(note[2:]) in latex.document_part({"label": one})


def test_ratios_are_explained_even_if_the_last_column_has_none():
    (built,) = made_up_tables(Plan(validate(config())), status="failed")

    assert built.rows[-1][-2] == markup.ABSENT
    assert table_notes.TIME_RATIO in built.general_notes


def test_mark_of_an_unfinished_run_starts_no_list_in_markdown():
    (built,) = made_up_tables(Plan(validate(config())), status="iteration_limit")

    assert "\n\\+ The run was stopped" in markup.to_markdown(built)


def test_caption_names_the_set_up_of_the_target_original():
    (built,) = made_up_tables(Plan(validate(config())).original())

    assert built.caption.endswith(", with cvxpy in CVX's place")


def test_printed_ratio_keeps_its_decimals():
    first = Printed("4.1", cpu_seconds=2.0, objective=1.0, iterations=5)
    second = replace(first, cpu_seconds=22.0)

    assert cells.theirs(second, [first, second], 6).time_ratio.text == "11.00"


def test_several_substitutes_are_plural():
    plan = Plan(validate(config(experiment(problem="twsvm", instances=["AUS", "BUPA"]))))
    found = [made_up(one, substitute=True) for one in plan.runs]

    assert labels.substitute_note(found).startswith("AUS and BUPA are substitutes")
