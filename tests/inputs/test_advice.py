"""An option is named in the form in which the reader can set it."""

import pytest

from ripadm.inputs import advice


@pytest.mark.parametrize(
    ("place", "name", "value", "expected"),
    [
        ("command line", "max_iterations", None, "--max-iterations"),
        ("command line", "tol", 1e-5, "--tol 1e-05"),
        ("command line", "method", "adm", "--method adm"),
        ("config", "max_iterations", None, "the key `max_iterations`"),
        ("config", "penalty", 2.0, "`penalty: 2`"),
        ("config", "method", "adm", "`methods: [adm]`"),
        ("python", "max_iterations", None, "max_iterations="),
        ("python", "penalty", 2.0, "penalty=2"),
        ("python", "method", "adm", "method='adm'"),
    ],
)
def test_option_is_written_as_it_would_be_typed(place, name, value, expected):
    with advice.given_in(place):
        assert advice.option(name, value) == expected


def test_advice_is_for_python_again_after_an_error_in_the_block():
    with pytest.raises(KeyError), advice.given_in("command line"):
        raise KeyError
    assert advice.option("rho", 1) == "rho=1"
