"""What jobs ask a cluster for."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

import by_hand
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.pipeline import resources
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.ratios import Contest
from ripadm.linalg import matrices
from support import config, experiment, made_up


def needs(instance, datasets=None):
    size = resources.size_of(instance, datasets or {})
    return resources.for_run(Run(instance, "adm"), size).requests()


def megabytes_for_file(file):
    return needs(Instance("lasso", "mine", None), {"mine": {"file": file}})["mem_mb"]


def test_resources_grow_with_the_instance():
    small = needs(Instance("lasso", "10x30"))
    large = needs(Instance("lasso", "1500x4000"))
    assert small["mem_mb"] < 1000
    assert large["mem_mb"] > 1500
    assert small["runtime"] < large["runtime"]


def test_memory_follows_the_shapes_and_not_the_size_on_disk():
    dense = {"D": np.eye(2000), "B": np.eye(2000)}
    thin = {name: sparse.eye_array(9000).tocsr() for name in dense}
    np.savez("plain.npz", **dense, d=[1], b=[1])
    np.savez_compressed("packed.npz", **dense, d=[1], b=[1])
    np.savez("sparse.npz", **matrices.parts(thin), d=[1], b=[1])
    assert megabytes_for_file("packed.npz") == megabytes_for_file("plain.npz") > 1000
    assert megabytes_for_file("sparse.npz") < 1000


def minutes_for_a_race(*times):
    """Store a record with each time, and return what their race asks for."""
    seconds = dict(zip(["ripadm", "adm", "pmm"], times, strict=False))
    jobs = Jobs(Plan(validate(config(experiment(methods=list(seconds))))))
    for run in jobs.plan.runs:
        by_hand.save(made_up(run, timings=[seconds[run.method]]))
    wildcards = Wildcards(group="main", instance="lasso/10x30")
    files = SimpleNamespace(records=[run.path for run in jobs.plan.runs], best=[])
    return jobs.need("runtime")(wildcards, files, attempt=1, rulename="paired_timing")


class Wildcards(SimpleNamespace):
    def get(self, name):
        return vars(self).get(name)


def test_a_race_asks_for_what_its_close_runs_have_taken():
    # Two minutes to start, and twice three rounds of the two runs that are close.
    assert minutes_for_a_race(100.0, 110.0, 500.0) == 2 + 21
    assert minutes_for_a_race(0.01, 0.011, 500.0) == 3
    assert minutes_for_a_race(10.0, 500.0) == 2


@pytest.mark.parametrize("seconds", [0.001, 0.3, 4.0, 25.0, 400.0])
def test_no_race_takes_longer_than_its_bound(seconds):
    draw = np.random.default_rng(0)  # times so noisy that the contest stays open

    def turns(run):
        return [seconds * draw.uniform(0.3, 1)]

    rounds = ratios.run_rounds([Contest("a", "b")], turns, budget=np.inf, fewest=6)
    assert sum(sum(times.values()) for times in rounds) <= ratios.most_seconds(2 * seconds)


def test_a_users_code_is_given_its_whole_time_limit_and_a_group_little_for_each_start():
    run = Run(Instance("lasso", "10x30"), "mine").changed(max_iterations=10, time_limit=40)
    own = resources.for_run(run, resources.size_of(run.instance, {}), has_own_code=True)
    assert (own.requests()["runtime"], own.requests(is_in_a_group=True)["runtime"]) == (3, 1)
    assert own.seconds > 40
