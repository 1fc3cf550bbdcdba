"""The figures that compare methods draw the right numbers, and say what they show."""

import math

import numpy as np
import pytest

from ripadm import methods
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.report.figures import looks, of_runs, of_sweep, plotting
from ripadm.benchmark.results.results import Results
from support import config, experiment, made_up_seeds


def note(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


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
    figure = of_sweep.draw("profile", sweep[::order])
    assert share_won(figure.axes[0]) == {"ADM": 1 / 3, "PMM": 2 / 3}
    assert list(lines(figure.axes[0])["ADM"].get_xdata()[1:-1]) == [1, 2.5, 4]
    assert "ADM λ=1" in note(figure)
    assert "PMM λ=10" in note(figure)


def test_the_figure_of_a_setting_has_the_medians_and_shows_the_failures(sweep):
    figure = of_sweep.draw("penalty", sweep)
    iterations, times = figure.axes
    assert list(lines(iterations)["PMM"].get_ydata()) == [600, 95, 20]
    assert list(lines(times)["PMM"].get_ydata()) == [150, 23.75, 5]
    assert list(lines(iterations)["ADM"].get_ydata()) == pytest.approx(
        [math.nan, 50, 80], nan_ok=True
    )
    hollow = [line for line in iterations.lines if line.get_markerfacecolor() in ("white", "none")]
    assert {x for line in hollow for x in line.get_xdata()} == {0.1, 10}
    assert "3 of these 18 runs did not converge" in note(figure)


def test_other_settings_stay_at_their_best():
    counts = {(1, 1): 50, (3, 1): 40, (1, 1.5): 70, (3, 1.5): 10}
    found = []
    for (penalty, rho), count in counts.items():
        found += made_up_seeds("adm", [count], penalty=penalty, rho=rho)
    assert list(lines(of_sweep.draw("penalty", found).axes[0])["ADM"].get_ydata()) == [70, 10]
    assert list(lines(of_sweep.draw("rho", found).axes[0])["ADM"].get_ydata()) == [40, 10]

    found += [one for rho in (1, 1.5) for one in made_up_seeds("pmm", [5], penalty=1, rho=rho)]
    assert "each method has its best: ADM λ=3; PMM λ=1." in note(of_sweep.draw("rho", found))


def test_convergence_has_a_linear_axis_and_the_lowest_seed_at_the_best_settings(sweep):
    figure = of_sweep.draw("convergence", sweep[::-1])
    panel = figure.axes[0]
    assert panel.get_xscale() == "linear"
    assert panel.get_title() == "10x30, seed 1"
    assert {name: line.get_xdata()[-1] for name, line in lines(panel).items()} == {
        "ADM": 40,
        "PMM": 10,
    }


@pytest.mark.parametrize("kind", ["profile", "convergence", "penalty", "tol", "stop", "inner"])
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
    figure = of_sweep.draw(kind, found)
    assert plotting.as_png(figure)
    assert "converge" in note(figure)
    assert ("Left out for lack of room: 4x6." in note(figure)) == (
        kind in ("convergence", "penalty", "inner")
    )


@pytest.mark.parametrize("name", ["S-ADMM", "WWW-MMM-2000", "i"])
def test_a_note_stays_inside_its_figure(name):
    found = []
    for size in ("10x30", "30x50"):
        for method in (name, "ripadm", "adm", "pmm"):
            for penalty in (1, 30):
                found += made_up_seeds(method, [50, 60], size, penalty=penalty)
    figure = of_sweep.draw("convergence", found)
    (text,) = figure.texts
    assert 0.8 * figure.bbox.x1 < text.get_window_extent().x1 < figure.bbox.x1
    assert f"10x30 and 30x50: {name} λ=1; RIPADM λ=1;" in note(figure)


@pytest.mark.parametrize(("low", "ticks"), [(0.01, {"0.1", "10"}), (1e-4, {"10⁻²", "10⁰"})])
def test_the_ticks_of_an_axis_are_written_alike(low, ticks):
    _, (panel,) = plotting.panels(1)
    panel.plot([1, 2], [low, 20])
    plotting.label(panel, "x", "y", log="y")
    assert ticks <= {tick.get_text() for tick in panel.get_yticklabels()}


def test_loose_runs_of_one_experiment_never_meet_the_tight_runs_of_another():
    loose = experiment(name="loose", methods=["ripadm"], tol=1e-2)
    tight = experiment(name="tight", tol=1e-9)
    found = made_up_seeds("ripadm", [3], tol=1e-2)
    found += made_up_seeds("ripadm", [300], tol=1e-9) + made_up_seeds("adm", [200], tol=1e-9)
    results = results_of(loose, tight, found=found)

    assert share_won(of_runs.profiles(results).axes[0]) == {"RIPADM": 0, "ADM": 1}
    assert lines(of_runs.time_by_size(results).axes[0])["RIPADM"].get_ydata() == [75]
    assert lines(of_runs.convergence(results, "lasso").axes[0])["RIPADM"].get_xdata()[-1] == 300
    for name in ("profiles", "time_by_size", "convergence_lasso"):
        assert "Left out: loose." in note(of_runs.draw(name, results))


def test_a_method_that_ran_on_fewer_instances_gets_a_profile_too():
    sizes = ["4x6", "5x7", "6x8"]
    two = experiment(name="two", instances=sizes)
    three = experiment(name="three", instances=sizes[:1], methods=["ripadm", "adm", "pmm"])
    found = [made_up_seeds(method, [9], size)[0] for size in sizes for method in three["methods"]]
    figure = of_runs.profiles(results_of(two, three, found=found))
    assert [len(lines(panel)) for panel in figure.axes] == [3, 3, 2, 2]
    assert "3 instances" in figure.axes[2].get_title("left")


def test_a_winner_that_stopped_at_an_infeasible_point_is_marked():
    found = made_up_seeds("adm", [2, 2], residual=2400.0) + made_up_seeds("pmm", [9, 9])
    figure = of_sweep.draw("profile", found)
    assert legend(figure) == ["ADM§", "PMM"]
    assert "§ 2 runs of ADM stopped with the constraints still violated" in note(figure)


def test_time_by_size_joins_the_medians():
    seeds = experiment(name="seeds", instances=["5x7", "4x6"], seeds=[1, 2, 3], methods=["adm"])
    found = made_up_seeds("adm", [400, 8, 4], "4x6") + made_up_seeds("adm", [4, 80, 40], "5x7")
    line = lines(of_runs.time_by_size(results_of(seeds, found=found)).axes[0])["ADM"]
    assert np.array_equal(line.get_xydata(), [[6, 2], [7, 10]])


def test_methods_differ_in_more_than_colour():
    own = ["ista", "fast", "momentum", "w", "x", "y", "z"]
    with looks.for_own_methods(own):
        styles = {name: looks.line(name) for name in [*own, *methods.METHODS, "auto"]}
    del styles["ipa"]  # which the workflow has no problem for
    assert len({style["marker"] for style in styles.values()}) == len(styles)
    with_the_thesis = [styles[name] for name in [*own[:3], "ripadm", "adm", "pmm"]]
    assert len({style["linestyle"] for style in with_the_thesis}) == 6
