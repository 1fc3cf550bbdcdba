"""A few seeds of the differential test against cvxpy. `make bench` runs hundreds."""

import pytest
from performance import differential


def test_auto_is_right_and_no_method_is_wrong(monkeypatch):
    limits = {
        "auto": {"max_iterations": 5000, "time_limit": 20},
        "named": {"max_iterations": 60, "time_limit": 0.2},
    }
    monkeypatch.setattr(differential, "LIMITS", limits)
    trials = [trial for seed in range(1, 110, 8) for trial in differential.trials(seed)]
    assert not [trial for trial in trials if trial.outcome.isupper()]

    # Which few problems end at a limit depends on the processor's rounding.
    by_auto = [trial for trial in trials if trial.method == "auto"]
    unsolved = [trial for trial in by_auto if trial.outcome != "right"]
    assert len(unsolved) <= 0.05 * len(by_auto), unsolved


@pytest.mark.parametrize(("family", "seeds"), [("flat f", (7, 8, 11)), ("flat g", (0, 2, 3))])
def test_a_small_term_has_its_say_where_the_other_is_flat(family, seeds, monkeypatch):
    limits = {"auto": {"max_iterations": 5000}, "named": {"max_iterations": 60}}
    monkeypatch.setattr(differential, "LIMITS", limits)
    trials = [trial for seed in seeds for trial in differential.trials(seed, family)]
    assert not [trial for trial in trials if trial.outcome.isupper()]
    assert {trial.outcome for trial in trials if trial.method == "auto"} == {"right"}
