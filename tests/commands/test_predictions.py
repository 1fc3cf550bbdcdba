"""From a table file to the twin SVM's predictions, when a plane is trivial (w = 0)."""

import json
from pathlib import Path

import numpy as np
import pytest


def predict(ripadm, positive):
    """The predicted class of each row of data.csv, and the warnings."""
    printed = ripadm(
        "solve", "twsvm", "--data", "data.csv", "--plane", "both", "--positive", positive, "--json"
    )
    return json.loads(printed.out)["predictions"], printed.err


def test_one_trivial_plane_leaves_the_other_to_decide(ripadm):
    # Class g has x = 1 throughout. So have two rows of class b, on either side of it.
    good = [f"1,{y},g\n" for y in np.linspace(-1, 1, 8)]
    bad = [f"{x},{y},b\n" for x in (0, 0, 1) for y in (-2, 2)]
    Path("data.csv").write_text("".join(good + bad))
    expected = ["g"] * 8 + ["b"] * 4 + ["g"] * 2

    predictions, warned = predict(ripadm, positive="g")
    assert predictions == expected
    assert warned.count("has w = 0") == 1
    predictions, _ = predict(ripadm, positive="b")
    assert predictions == expected


@pytest.mark.parametrize("positive", ["a", "b"])
def test_two_trivial_planes_predict_the_larger_class_and_say_so(ripadm, positive):
    Path("data.csv").write_text("0,0,b\n1,1,b\n0.5,0.5,b\n0,1,a\n1,0,a\n")
    predictions, warned = predict(ripadm, positive)
    assert predictions == ["b"] * 5
    assert "every row is predicted as one class, 'b'" in warned
