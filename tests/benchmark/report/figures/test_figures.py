"""The figures show what their captions say, and carry their caveats with them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import nnls

import by_hand
from by_hand import build
from ripadm import methods
from ripadm.benchmark.experiments import records
from ripadm.benchmark.report.figures import energy, idea, looks, outputs
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.theory import results
from support import config, experiment


@pytest.fixture
def notes(monkeypatch):
    """Collect the notes of each saved figure by its name, and require that its axes have labels."""
    found = {}
    save = FigureFiles.save

    def save_and_inspect(self, names, drawings):
        drawings = list(drawings)
        save(self, names, drawings)
        for name, drawing in zip(names, drawings, strict=True):
            assert all(panel.get_xlabel() and panel.get_ylabel() for panel in drawing.figure.axes)
            in_the_picture = " ".join(text.get_text() for text in drawing.figure.texts)
            assert ("substitute data" in in_the_picture) == ("is a substitute" in drawing.notes)
            found[name] = drawing.notes

    monkeypatch.setattr(FigureFiles, "save", save_and_inspect)
    return found


def test_every_figure_of_a_substitute_says_so(notes):
    on_aus = experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])
    plan = build(config(on_aus, studies={"stopping": {"max_iterations": 50}}))

    by_hand.draw(*outputs.figures(plan))
    by_hand.redo("results/studies/stopping.json")

    assert len(notes) == 6
    assert "all on AUS, for lack of the data" in notes.pop("iterations_vs_printed")
    for note in notes.values():
        assert "AUS is a substitute" in note


def test_figure_of_times_says_that_they_come_from_several_cpus(notes):
    first, _ = build(config()).runs
    by_hand.save(replace(records.load(first), cpu_model="another"))

    by_hand.draw("profiles")

    assert "different CPU models" in notes["profiles"]


def test_figures_of_times_say_why_they_do_not_test_the_thesis(notes):
    agent = experiment(name="table_6_1", problem="ces", instances=[10], methods=["pdipm", "agpm"])
    build(config(experiment(), agent), races=False)

    by_hand.draw("time_by_size", "convergence_lasso", "convergence_ces")

    on_the_solvers = {name for name, note in notes.items() if "claims are about CVX" in note}
    on_chapter_6 = {name for name, note in notes.items() if "are our versions" in note}
    assert on_the_solvers == {"time_by_size", "convergence_lasso"}
    assert on_chapter_6 == {"time_by_size", "convergence_ces"}


def test_ripadm_stays_inside_the_orthant_where_adm_lands_on_its_edge():
    solution, _ = nnls(idea.D, idea.D @ idea.UNCONSTRAINED_MINIMUM)
    interior = idea.iterates("ripadm")
    projected = idea.iterates("adm")

    assert solution[1] == 0
    assert idea.solution() == pytest.approx(solution)
    assert np.array_equal(interior[0], projected[0])
    assert interior.min() > 0
    landing = np.flatnonzero(projected[:, 1] == 0)[0]
    assert np.all(projected[landing:, 1] == 0)
    assert interior[landing, 1] > 0.2  # far enough from the edge to be seen
    assert interior[-1] == pytest.approx(solution, abs=0.05)
    assert projected[-1] == pytest.approx(solution, abs=0.05)


def test_energy_is_drawn_falling_by_at_least_its_guarantee():
    build(config(experiment(methods=["adm"])))

    figure = energy.draw(results.load()).figure

    drawn = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    assert drawn["Energy"][0] == results.load().series[0].energy[0]
    assert drawn["Actual fall"][:-1] == pytest.approx(-np.diff(drawn["Energy"]))
    assert np.all(drawn["Actual fall"] >= drawn["Guaranteed fall"])
    assert np.all(drawn["Guaranteed fall"] > 0)


def test_each_figure_has_its_caption_beside_it(notes):
    plan = build(config(experiment(methods=["adm"])))

    by_hand.draw(*outputs.on_the_page(plan, with_the_thesis=True))

    assert {"idea", "energy"} <= notes.keys()
    for name in notes:
        assert outputs.caption_file(name).read_text(encoding="utf-8")
        assert "λ=" in notes[name]
        assert "table_4_1" not in notes[name]
        assert notes[name] in Path(f"figures/{name}.md").read_text()
        latex = Path(f"figures/{name}.tex").read_text()
        assert rf"\includegraphics{{figures/{name}.pdf}}" in latex
        assert r"$\lambda$=" in latex


def test_gadm_has_a_look_of_its_own():
    others = [looks.line(name) for name in methods.METHODS if name != "gadm"]

    assert looks.line("gadm") not in others
    assert looks.line("gadm")["color"] == looks.line("adm")["color"]
