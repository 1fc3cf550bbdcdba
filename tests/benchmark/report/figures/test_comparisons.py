"""The figures that compare methods draw the right numbers, and say what they show."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ripadm import methods
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.report.figures import figure_files, looks, of_runs, of_sweep, plotting
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import summarise
from support import config, experiment, made_up_seeds


def draw(kind, found):
    return of_sweep.draw(kind, summarise(found))


def lines(panel):
    return {line.get_label(): line for line in panel.lines if not line.get_label().startswith("_")}


def share_won(panel):
    return {name: line.get_ydata()[0] for name, line in lines(panel).items()}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.fixture
def sweep():
    """ADM wins at λ=1, and PMM at each method's best λ."""
    counts = {
        ("adm", 0.1): [None, None, 900],
        ("adm", 1): [40, 50, 60],
        ("adm", 10): [80, None, 70],
        ("pmm", 0.1): [500, 600, 700],
        ("pmm", 1): [90, 95, 99],
        ("pmm", 10): [10, 20, 120],
    }
    return [
        record
        for (method, penalty), own in counts.items()
        for record in made_up_seeds(method, own, penalty=penalty)
    ]


def results_of(*experiments, found):
    return Results(Plan(validate(config(*experiments))), found)


@pytest.mark.parametrize("order", [1, -1])
def test_the_profile_is_at_the_best_settings_and_names_them(sweep, order):
    drawing = draw("profile", sweep[::order])
    assert share_won(drawing.figure.axes[0]) == {"ADM": 1 / 3, "PMM": 2 / 3}
    assert list(lines(drawing.figure.axes[0])["ADM"].get_xdata()[1:-1]) == [1, 2.5, 4]
    assert "ADM λ=1" in drawing.notes
    assert "PMM λ=10" in drawing.notes


def test_the_figure_of_a_setting_has_the_medians_and_shows_the_failures(sweep):
    drawing = draw("penalty", sweep)
    iterations, times = drawing.figure.axes
    assert list(lines(iterations)["PMM"].get_ydata()) == [600, 95, 20]
    assert list(lines(times)["PMM"].get_ydata()) == [150, 23.75, 5]
    assert list(lines(iterations)["ADM"].get_ydata()) == pytest.approx(
        [math.nan, 50, 80], nan_ok=True
    )
    hollow = [line for line in iterations.lines if line.get_markerfacecolor() in ("white", "none")]
    assert {x for line in hollow for x in line.get_xdata()} == {0.1, 10}
    assert "3 of these 18 runs did not converge" in drawing.notes


def test_other_settings_stay_at_their_best():
    counts = {(1, 1): 50, (3, 1): 40, (1, 1.5): 70, (3, 1.5): 10}
    found = []
    for (penalty, rho), count in counts.items():
        found += made_up_seeds("adm", [count], penalty=penalty, rho=rho)
    assert list(lines(draw("penalty", found).figure.axes[0])["ADM"].get_ydata()) == [70, 10]
    assert list(lines(draw("rho", found).figure.axes[0])["ADM"].get_ydata()) == [40, 10]

    found += [one for rho in (1, 1.5) for one in made_up_seeds("pmm", [5], penalty=1, rho=rho)]
    assert "has its best setting on each instance: ADM λ=3; PMM λ=1." in draw("rho", found).notes


def test_convergence_has_a_linear_axis_and_the_lowest_seed_at_the_best_settings(sweep):
    drawing = draw("convergence", sweep[::-1])
    panel = drawing.figure.axes[0]
    assert panel.get_xscale() == "linear"
    assert panel.get_title("left") == "10x30, seed 1"
    assert {name: line.get_xdata()[-1] for name, line in lines(panel).items()} == {
        "ADM": 40,
        "PMM": 10,
    }


@pytest.mark.parametrize(
    "kind", ["profile", "convergence", "penalty", "tol", "stop", "inner", "size"]
)
def test_every_figure_can_be_drawn_of_an_awkward_sweep(kind):
    found = []
    for task in ({}, {"tol": 0.1}, {"stop": "kkt", "tol": 0.1}, {"stop": "kkt", "tol": 1e-5}):
        for size in ("4x6", "5x7"):
            found += made_up_seeds("auto", [2], size, penalty="auto", **task)
            for penalty in (1, 3, "auto"):
                for inner in ("tuned", "cvxpy"):
                    found += made_up_seeds(
                        "adm", [None], size, penalty=penalty, inner=inner, **task
                    )
    drawing = draw(kind, found)
    assert figure_files.as_png(drawing)
    assert "converge" in drawing.notes
    assert ("Not shown: 4x6." in drawing.notes) == (kind in ("convergence", "penalty", "inner"))


def test_the_error_against_time_ends_at_the_runs_one_time(sweep):
    raced = [replace(one, side_by_side={"method_seconds": 7.0}) for one in sweep]
    panel = draw("convergence", raced).figure.axes[2]
    assert list(lines(panel)["ADM"].get_xdata()) == pytest.approx([0.7, 7])


@pytest.mark.parametrize("kind", ["profile", "convergence", "penalty"])
def test_an_outside_solver_has_a_time_but_no_iterations_and_no_penalty(sweep, kind):
    solves = [replace(one, accuracy=1e-3) for one in made_up_seeds("osqp", [1, 1, 1])]
    drawing = draw(kind, sweep + solves)
    *in_iterations, in_time = drawing.figure.axes
    assert all(lines(panel).keys() == {"ADM", "PMM"} for panel in in_iterations)
    assert lines(in_time).keys() == {"ADM", "PMM", "OSQP"}
    assert "OSQP λ" not in drawing.caption
    assert "without the stopping test. For OSQP, they cover the solver's own" in drawing.caption
    assert not drawing.figure.texts


def test_a_methods_parameter_is_drawn_with_its_others_at_their_best():
    counts = {(0.1, 5): 50, (0.3, 5): 40, (0.1, 50): 70, (0.3, 50): 10}
    found = made_up_seeds("adm", [33])
    for (alpha, period), count in counts.items():
        found += made_up_seeds("mine", [count], alpha=alpha, period=period)
    drawn = lines(draw("alpha", found).figure.axes[0])
    assert drawn["mine"].get_xydata().tolist() == [[0.1, 70], [0.3, 10]]
    assert list(drawn["ADM"].get_ydata()) == [33, 33]


def test_the_size_and_a_problems_parameter_have_the_best_of_each_instance():
    counts = {("9x30", 2): (40, 80), ("9x30", 5): (48, 24), ("9x9", 2): (8, 4), ("9x9", 5): (4, 8)}
    found = []
    for (size, gamma), by_penalty in counts.items():
        instance = Instance("lasso", size, 1, (("gamma", gamma),))
        for penalty, count in zip((1, 3), by_penalty, strict=True):
            (record,) = made_up_seeds("adm", [count], size, penalty=penalty)
            found.append(replace(record, run=replace(record.run, instance=instance)))

    *_, time_at_5 = draw("size", found).figure.axes
    assert lines(time_at_5)["ADM"].get_xydata().tolist() == [[9, 1], [30, 6]]
    _, iterations_at_30, *_ = draw("gamma", found).figure.axes
    assert iterations_at_30.get_title() == "9x30"
    assert lines(iterations_at_30)["ADM"].get_xydata().tolist() == [[2, 40], [5, 24]]


def test_instances_of_one_size_stand_side_by_side():
    found = made_up_seeds("adm", [8], "4x6") + made_up_seeds("adm", [4], "5x6")
    panel, _ = draw("size", found).figure.axes
    assert [tick.get_text() for tick in panel.get_xticklabels()] == ["4x6", "5x6"]


@pytest.mark.parametrize(("low", "ticks"), [(0.01, {"0.1", "10"}), (1e-4, {"10⁻²", "10⁰"})])
def test_the_ticks_of_an_axis_are_written_alike(low, ticks):
    _, (panel,) = plotting.panels(1)
    panel.plot([1, 2], [low, 20])
    plotting.label(panel, "x", "y", log="y")
    assert ticks <= {tick.get_text() for tick in panel.get_yticklabels()}


def test_loose_runs_of_one_experiment_never_meet_the_tight_runs_of_another():
    loose = experiment(name="loose", title="A loose run", methods=["ripadm"], tol=1e-2)
    tight = experiment(name="tight", tol=1e-9)
    found = made_up_seeds("ripadm", [3], tol=1e-2)
    found += made_up_seeds("ripadm", [300], tol=1e-9) + made_up_seeds("adm", [200], tol=1e-9)
    results = results_of(loose, tight, found=found)

    assert share_won(of_runs.profiles(results).figure.axes[0]) == {"RIPADM": 0, "ADM": 1}
    assert lines(of_runs.time_by_size(results).figure.axes[0])["RIPADM"].get_ydata() == [75]
    assert (
        lines(of_runs.convergence(results, "lasso").figure.axes[0])["RIPADM"].get_xdata()[-1] == 300
    )
    for name in ("profiles", "time_by_size", "convergence_lasso"):
        assert "Left out: A loose run." in of_runs.draw(name, results).notes


def test_a_method_that_ran_on_fewer_instances_gets_a_profile_too():
    sizes = ["4x6", "5x7", "6x8"]
    two = experiment(name="two", instances=sizes)
    three = experiment(name="three", instances=sizes[:1], methods=["ripadm", "adm", "pmm"])
    found = [made_up_seeds(method, [9], size)[0] for size in sizes for method in three["methods"]]
    drawing = of_runs.profiles(results_of(two, three, found=found))
    assert [len(lines(panel)) for panel in drawing.figure.axes] == [3, 3, 2, 2]
    assert "3 instances" in drawing.figure.axes[2].get_title("left")


def test_a_winner_that_stopped_at_an_infeasible_point_is_marked():
    found = made_up_seeds("adm", [2, 2], residual=2400.0) + made_up_seeds("pmm", [9, 9])
    drawing = draw("profile", found)
    assert legend(drawing.figure) == ["ADM§", "PMM"]
    assert "§ 2 runs of ADM stopped with the constraints still violated" in drawing.notes


def test_time_by_size_joins_the_medians():
    seeds = experiment(name="seeds", instances=["5x7", "4x6"], seeds=[1, 2, 3], methods=["adm"])
    found = made_up_seeds("adm", [400, 8, 4], "4x6") + made_up_seeds("adm", [4, 80, 40], "5x7")
    line = lines(of_runs.time_by_size(results_of(seeds, found=found)).figure.axes[0])["ADM"]
    assert np.array_equal(line.get_xydata(), [[6, 2], [7, 10]])


def test_methods_differ_in_more_than_colour():
    built_in = [name for name in [*methods.METHODS, "auto"] if name != "ipa"]  # which has no runs
    markers = {looks.line(name)["marker"] for name in built_in}
    assert len(markers) == len(built_in)

    own = [looks.line(f"variant{count}") for count in range(1000)]
    assert markers.isdisjoint(look["marker"] for look in own)
    assert len(set(map(str, own))) > 300


def test_a_methods_look_does_not_depend_on_the_others_or_on_their_order():
    def look_among(*names):
        found = [record for name in names for record in made_up_seeds(name, [5])]
        line = lines(draw("profile", found).figure.axes[0])["mine"]
        return line.get_color(), line.get_marker()

    assert look_among("mine") == look_among("a", "b", "mine") == look_among("mine", "b", "adm")
