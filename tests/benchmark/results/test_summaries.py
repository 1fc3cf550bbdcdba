"""A sweep's summary, against values that are worked out by hand."""

import csv
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from ripadm.benchmark.check.summary import sweep_finding
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.report.tables import markup, summary_table
from ripadm.benchmark.results.summaries import Quartiles, summarise, sweeps
from support import config, experiment, made_up_seeds, thesis_config

INF = math.inf


def best_of(found):
    (summary,) = summarise(found)
    (tuning,) = summary.all_tunings
    return tuning.best.settings


def csv_rows(found):
    return list(csv.DictReader(summary_table.as_csv(found).splitlines()))


def markdown(found):
    (one,) = Plan(validate(config(experiment(name="sweep")))).experiments.values()
    return "".join(map(markup.to_markdown, summary_table.tables(one, found).values()))


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ([301, 150, 245, 153], (152.25, 199, 259)),
        ([7], (7, 7, 7)),
        ([10, 20, 40], (15, 20, 30)),
        ([10, 20, 40, INF], (17.5, 30, INF)),
        ([10, 20, INF, INF], (17.5, INF, INF)),
        ([10, 20, INF], (15, 20, INF)),
        ([1, 2, 3, 4, INF], (2, 3, 4)),  # the upper quartile falls on the last run that converged
        ([INF, INF], (INF, INF, INF)),
    ],
)
def test_quartiles(costs, expected):
    assert Quartiles.of(costs) == expected


@pytest.mark.parametrize("seed", range(10))
def test_finite_quartiles_are_numpys(seed):
    costs = np.random.default_rng(seed).random(seed + 1)
    assert Quartiles.of(costs) == pytest.approx(np.quantile(costs, [0.25, 0.5, 0.75]))


def test_fewer_failures_come_before_a_lower_median():
    quick = made_up_seeds("adm", [5, 5, 5, None], penalty=3)
    safe = made_up_seeds("adm", [90, 90, 90, 90], penalty=10)
    assert best_of(quick + safe).penalty == 10


def test_the_best_is_by_the_median_of_all_seeds_and_not_by_the_mean_or_the_least():
    lowest_median = made_up_seeds("adm", [20, 30, 900], penalty=3)
    lowest_mean = made_up_seeds("adm", [1, 40, 40], penalty=10)
    assert best_of(lowest_mean + lowest_median).penalty == 3


@pytest.mark.parametrize(("penalties", "best"), [([10, 1, 0.1], 1), ([10, "auto", 3], 3)])
def test_a_tie_goes_to_the_default_and_then_to_the_smallest(penalties, best):
    found = [one for value in penalties for one in made_up_seeds("adm", [8, 9], penalty=value)]
    assert best_of(found).penalty == best


def test_the_csv_has_every_setting_in_plain_numbers():
    found = made_up_seeds("adm", [150, 153, 245, 301], penalty=3)
    found += made_up_seeds("adm", [10, None, 20, None], penalty=0.5)
    assert summary_table.as_csv(found).splitlines() == [
        "instance,method,penalty,rho,runs,converged,iterations_median,iterations_q1,iterations_q3,"
        "cpu_seconds_median,cpu_seconds_q1,cpu_seconds_q3,best",
        "10x30,adm,0.5,1,4,2,inf,17.5,inf,inf,4.375,inf,False",
        "10x30,adm,3,1,4,4,199,152.25,259,49.75,38.0625,64.75,True",
    ]


def test_the_table_gives_the_quartiles_in_their_order_and_short_times_in_milliseconds():
    seconds = [0.010, 0.020, 0.040]
    found = made_up_seeds("adm", [100, 200, 400])
    found = [replace(record, timings=[time]) for record, time in zip(found, seconds, strict=True)]
    assert "| Iterations | Time (ms) |" in markdown(found)
    assert "| 200 (150–300) | 20.0 (15.0–30.0) |" in markdown(found)


def test_the_best_is_by_iterations_and_not_by_time():
    few_but_slow = [replace(one, timings=[9.0]) for one in made_up_seeds("adm", [10], penalty=3)]
    many_but_quick = [replace(one, timings=[0.1]) for one in made_up_seeds("adm", [20], penalty=1)]
    assert best_of(few_but_slow + many_but_quick).penalty == 3


def test_each_instance_has_its_own_best():
    found = []
    for size, counts in {"10x30": {1: 5, 3: 9}, "30x50": {1: 9, 3: 5}}.items():
        for penalty, count in counts.items():
            found += made_up_seeds("adm", [count], size, penalty=penalty)
    best = [(row["instance"], row["penalty"]) for row in csv_rows(found) if row["best"] == "True"]
    assert best == [("10x30", "1"), ("30x50", "3")]


def test_a_tolerance_is_never_tuned():
    found = made_up_seeds("adm", [5], stop="kkt", tol=0.01) + made_up_seeds("adm", [50], stop="kkt")
    assert [(row["tol"], row["best"]) for row in csv_rows(found)] == [
        ("0.01", "True"),
        ("1e-06", "True"),
    ]
    assert markdown(found).count("| Instance |") == 2


def test_the_table_marks_the_winner_an_edge_and_an_infeasible_stop():
    found = []
    for method, counts in {"adm": [40, 20, 30], "pmm": [30, 22, 20], "mm": [None] * 3}.items():
        for penalty, count in zip([0.1, 1, 10], counts, strict=True):
            residual = 2400.0 if method == "pmm" else 0.0
            found += made_up_seeds(method, [count, count], residual=residual, penalty=penalty)
    found += made_up_seeds("clarabel", [1, 1])
    text = markdown(found)
    assert "| 10x30 | ADM | λ=1 | 2/2 | **20 (20–20)** | 5.00 (5.00–5.00) |" in text
    assert "|  | PMM | λ=10* | 2/2§ | **20 (20–20)** | 5.00 (5.00–5.00) |" in text
    assert "|  | MM | – | 0/2 | ∞ | ∞ |" in text
    assert "|  | Clarabel | λ=1 | 2/2 | 1 (1–1) | **0.250 (0.250–0.250)** |" in text
    assert "Of all 20 runs, 6 reached the limit of 100,000 iterations." in text
    assert "fewest failures and then the lowest median of iterations" in text
    finding = sweep_finding(*summarise(found))
    assert "best setting: ADM 1.00, PMM 1.00, MM ∞. A wider grid may help PMM." in finding
    assert "14 of the 20 runs met" in finding
    assert "An iteration of PMM and MM minimises over x and z at once" in text


def test_the_finding_has_a_geometric_mean_for_every_method():
    counts = {"4x6": (10, 90), "5x7": (40, 10), "6x8": (None, None)}
    found = []
    for size, (adm, mine) in counts.items():
        found += made_up_seeds("mine", [mine], size) + made_up_seeds("adm", [adm], size)
    assert "over 2 of 3 instances): ADM 2.00, mine 3.00." in sweep_finding(*summarise(found))


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_the_runs_changes_no_number(seed):
    draw = random.Random(seed)
    found = []
    for size in ("10x30", "30x50"):
        for method in ("adm", "pmm"):
            for penalty in (0.2, 3, 10, "auto"):
                for rho in (0.5, 1.5):
                    counts = draw.choices([10, 20, None], k=4)  # so that there are many ties
                    found += made_up_seeds(method, counts, size, penalty=penalty, rho=rho)
    shuffled = draw.sample(found, len(found))
    assert sorted(summary_table.as_csv(shuffled).split()) == sorted(
        summary_table.as_csv(found).split()
    )
    assert sweep_finding(*summarise(shuffled)) == sweep_finding(*summarise(found))


@pytest.mark.parametrize(
    ("changes", "is_a_sweep"),
    [
        ({"name": "mine"}, False),
        ({"name": "mine", "instances": ["4x6", "5x7"], "methods": ["adm", "auto"]}, False),
        ({"name": "mine", "seeds": [1, 2]}, True),
        ({"name": "mine", "rho": [1, 1.5]}, True),
        ({"name": "mine", "tol": [1e-3, 1e-5]}, True),
        ({"rho": [1, 1.5]}, False),
        ({"penalty": [1, 3]}, True),
    ],
)
def test_what_a_sweep_is(changes, is_a_sweep):
    assert bool(sweeps(Plan(validate(config(experiment(**changes)))))) == is_a_sweep


def test_the_thesis_has_no_sweep():
    assert not sweeps(Plan(validate(thesis_config())))
