"""Names that would share a file, if only on macOS, are refused on every system."""

import pytest

from ripadm import InputError
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from support import config, experiment

OWN = {"problems": {"mine": "a.py", "Mine": "b.py"}}
WINES = {"datasets": {"Wine": {"file": "a.csv"}, "wine": {"file": "b.npz"}}}


def plan_of(first, second, **sections):
    """The two experiments have different methods, unless they say otherwise."""
    one = experiment(**{"name": "one", "methods": ["adm"], **first})
    two = experiment(**{"name": "two", "methods": ["pmm"], **second})
    return Plan(validate(config(one, two, **sections)))


@pytest.mark.parametrize(
    ("first", "second", "sections", "names"),
    [
        (
            {"problem": "twsvm", "instances": ["Wine"]},
            {"instances": ["wine"]},
            WINES,
            "'Wine' and 'wine'",
        ),
        ({"problem": "mine"}, {"problem": "Mine"}, OWN, "'mine' and .* 'Mine'"),
        (
            {"problem": "mine", "instances": ["A"]},
            {"problem": "mine", "instances": ["a"]},
            OWN,
            "'A' .* and 'a'",
        ),
        (
            {"problem": "mine", "instances": ["a-seed2"]},
            {"problem": "mine", "instances": ["a"], "seeds": [2]},
            OWN,
            "'a-seed2' .* and 'a'",
        ),
        (
            {"methods": ["M"]},
            {"methods": ["m"]},
            {"methods": {"M": "a.py", "m": "b.py"}},
            "M and .* m",
        ),
    ],
)
def test_both_names_are_given(first, second, sections, names):
    with pytest.raises(InputError, match=f"{names}.* would share the file .*Rename one"):
        plan_of(first, second, **sections)


def test_names_that_differ_in_case_but_share_no_file_are_accepted():
    plan = plan_of({"problem": "mine", "instances": ["a"]}, {"problem": "Mine"}, **OWN)
    assert len(plan.runs) == 2
