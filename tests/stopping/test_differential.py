"""A few seeds of the differential test against cvxpy. `make bench` runs hundreds."""

import pytest
from performance import differential


@pytest.mark.parametrize("seed", range(1, 110, 8))
def test_auto_is_right_and_no_method_is_wrong(seed, monkeypatch):
    limits = {"auto": {"max_iterations": 5000}, "named": {"max_iterations": 60, "time_limit": 0.2}}
    monkeypatch.setattr(differential, "LIMITS", limits)
    for trial in differential.trials(seed):
        assert not trial.outcome.isupper(), trial
        assert trial.method != "auto" or trial.outcome == "right", trial
