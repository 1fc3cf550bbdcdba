"""The figures show what their captions say, and carry their caveats with them."""

from dataclasses import replace

import pytest

from ripadm.benchmark.experiments import records
from ripadm.benchmark.pipeline import jobs
from ripadm.benchmark.report import outputs, plotting
from support import build, config, experiment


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


def test_every_figure_of_a_substitute_says_so(titles):
    on_aus = experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])
    plan = build(config(on_aus, studies={"stopping": {"max_iterations": 50}}))

    jobs.figures(outputs.figures(plan))
    jobs.study("stopping")

    assert len(titles) == 6
    for title in titles.values():
        assert "AUS is a substitute" in title


def test_figure_of_times_says_that_they_come_from_several_cpus(titles):
    first, _ = build(config()).runs
    records.save(replace(records.load(first), cpu_model="another"))

    jobs.figures(["profiles"])

    assert "different CPU models" in titles["profiles"]
