"""How often one run is repeated for its mean time."""

from by_hand import build
from ripadm.benchmark.experiments import records
from support import config


def test_repeats_stop_once_a_run_has_used_its_budget(monkeypatch):
    plan = build(config(repeats=5))
    assert len(records.load(plan.runs[0]).timings) == 5

    monkeypatch.setattr("ripadm.benchmark.timing.measure.REPEAT_BUDGET", 1e-6)
    build(config(repeats=5))
    assert len(records.load(plan.runs[0]).timings) == 1
