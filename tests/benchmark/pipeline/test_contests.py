"""Which runs are timed against each other."""

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import contests
from support import config, experiment, thesis_config


def contests_of(*experiments):
    plan = Plan(validate(config(*experiments)))
    return [(c.first.method, c.second.method, c.factor) for c in contests.of_plan(plan).contests]


def test_a_row_and_a_claim_share_a_contest_unless_the_claim_has_a_factor():
    # A claim of section 4.2.2 sets RIPADM against ADM on this instance, with a factor of 2.
    table = experiment(problem="lasso-cost", instances=["70x200"], methods=["adm", "ripadm"])
    assert contests_of(table) == [("adm", "ripadm", 1), ("ripadm", "adm", 2)]


def test_across_tables_only_a_claim_on_time_makes_a_contest():
    # The claims compare PMM with ADM on this instance by iterations alone.
    tables = [experiment(name=method, methods=[method]) for method in ("ripadm", "pmm", "adm")]
    assert contests_of(*tables) == [("ripadm", "adm", 1), ("ripadm", "pmm", 1)]


def test_the_study_of_all_methods_times_each_proposal_against_its_source():
    programme = contests.of_study(Plan(validate(thesis_config())), "methods")
    assert len(programme.by_instance()) == 6
    for on_one_instance in programme.by_instance().values():
        assert [(one.first.method, one.second.method) for one in on_one_instance.contests] == [
            ("ripadm-linearized", "ripadm"),
            ("ripadm-generalized", "ripadm"),
            ("ripadm-generalized", "gadm"),
        ]
