"""The verdict on a proposal, against the method that it is built from."""

from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.studies.all_methods import proposal
from ripadm.benchmark.timing.races import Races
from support import made_up


def test_generalised_ripadm_is_judged_against_each_source_separately():
    counts = {"ripadm": 200, "ripadm-generalized": 100, "gadm": 50}
    found = [
        made_up(Run(Instance("lasso", "10x30"), method), iterations=count)
        for method, count in counts.items()
    ]
    against_ripadm = proposal(found, "ripadm-generalized", Races())
    against_gadm = proposal(found, "ripadm-generalized", Races(), source="gadm")

    assert "compared with RIPADM" in against_ripadm
    assert "0.50 times the iterations" in against_ripadm
    assert "takes more iterations, and saves no clear time, compared with GADM" in against_gadm
    assert "2.00 times the iterations" in against_gadm
