"""What jobs ask a cluster for."""

import numpy as np
from scipy import sparse

from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.pipeline import resources
from ripadm.linalg import matrices


def needs(instance, datasets=None):
    size = resources.size_of(instance, datasets or {})
    return resources.for_run(Run(instance, "adm"), size)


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
