"""Which runs are timed against each other."""

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import contests
from support import config, experiment, made_up, thesis_config


def contests_of(*experiments):
    plan = Plan(validate(config(*experiments)))
    found = {run: made_up(run) for run in plan.runs}
    listed = contests.as_in_the_thesis(plan).all_contests(found)
    return [(one.first.method, one.second.method, one.factor) for one in listed]


def test_a_row_and_a_claim_share_a_contest_unless_the_claim_has_a_factor():
    # A claim of section 4.2.2 sets RIPADM against ADM on this instance, with a factor of 2.
    table = experiment(problem="lasso-cost", instances=["70x200"], methods=["adm", "ripadm"])
    assert contests_of(table) == [("adm", "ripadm", 1), ("ripadm", "adm", 2)]


def test_across_tables_only_a_claim_on_time_makes_a_contest():
    # The claims compare PMM with ADM on this instance by iterations alone.
    tables = [experiment(name=method, methods=[method]) for method in ("ripadm", "pmm", "adm")]
    assert contests_of(*tables) == [("ripadm", "adm", 1), ("ripadm", "pmm", 1)]


def test_the_study_of_all_methods_times_each_proposal_against_its_source():
    timing = contests.of_study(Plan(validate(thesis_config())), "methods")
    assert len(timing.by_instance()) == 6
    for on_one_instance in timing.by_instance().values():
        assert [(one.first.method, one.second.method) for one in on_one_instance.contests] == [
            ("ripadm-linearized", "ripadm"),
            ("ripadm-generalized", "ripadm"),
            ("ripadm-generalized", "gadm"),
        ]
