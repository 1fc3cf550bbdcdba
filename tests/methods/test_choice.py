"""A distance that does not fit the problem is refused, with advice that works when followed."""

import numpy as np
import pytest

from ripadm import InputError, QuadraticProgram, solve
from ripadm.inputs import advice


def two_sided():
    """Minimise z² − 4z subject to 0 ≤ z ≤ 1, whose minimum is −3 at z = 1."""
    return QuadraticProgram([[2]], [-4], [[1]], lower=0, upper=1)


@pytest.mark.parametrize("options", [{}, {"penalty": "auto"}, {"inner": "cvxpy"}])
def test_a_method_whose_own_distance_does_not_fit_points_to_another(options):
    with pytest.raises(InputError, match=r"ripadm-kl always uses .* Use method='ripadm'"):
        solve(two_sided(), "ripadm-kl", **options)


def test_the_advice_is_worded_for_the_config():
    with advice.given_in("config"), pytest.raises(InputError, match=r"`methods: \[ripadm\]`"):
        solve(two_sided(), "ripadm-kl")


def test_the_advice_of_the_command_line_can_be_followed(ripadm):
    np.savez("qp.npz", P=[[2]], q=[-4], A=[[1]], l=[0], u=[1])
    command = ("solve", "qp", "--data", "qp.npz", "--method")
    assert "Use --method ripadm," in ripadm(*command, "ripadm-kl", code=2).err
    assert "converged" in ripadm(*command, "ripadm").out


def test_a_chosen_distance_that_does_not_fit_can_be_left_out():
    with pytest.raises(InputError, match=r"KullbackLeibler .* Leave that distance out"):
        solve(two_sided(), "ripadm", distance="kl")
    assert solve(two_sided(), "ripadm").objective == pytest.approx(-3, abs=1e-4)
