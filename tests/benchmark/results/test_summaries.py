"""A sweep's summary, against values that are worked out by hand."""

import csv
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from ripadm.benchmark.check.overview import sweep_findings
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.report.tables import markup, summary_csv, summary_table
from ripadm.benchmark.results.metrics import Metrics
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import Quartiles, summarise, sweeps
from support import config, experiment, made_up_seeds, thesis_config

INF = math.inf


def best_of(found):
    (summary,) = summarise(found)
    (tuning,) = summary.all_tunings
    return tuning.best.run.settings


def as_a_sweep(found, metrics=None, **changes):
    """Return the results and the experiment that have just these runs."""
    plan = Plan(validate(config()))
    plan.runs = [record.run for record in found]
    sweep = Experiment("sweep", "Sweep", [plan.runs], {}, **changes)
    return Results(plan, found, metrics=metrics), sweep


def csv_text(found, **options):
    return summary_csv.text(*as_a_sweep(found, **options))


def csv_rows(found, **options):
    return list(csv.DictReader(csv_text(found, **options).splitlines()))


def markdown(found, **options):
    tables = summary_table.tables(*as_a_sweep(found, **options))
    return "".join(map(markup.to_markdown, tables.values()))


def finding(found):
    return " ".join(sweep_findings(summarise(found)))


def timed(found, seconds):
    pairs = zip(found, seconds, strict=True)
    return [replace(record, method_timings=[time]) for record, time in pairs]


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
    assert csv_text(found).splitlines() == [
        "instance,method,penalty,rho,runs,converged,iterations_median,iterations_q1,iterations_q3,"
        "cpu_seconds_median,cpu_seconds_q1,cpu_seconds_q3,best,"
        "method_seconds_median,method_seconds_q1,method_seconds_q3",
        "10x30,adm,0.5,1,4,2,inf,17.5,inf,inf,17.5,inf,False,inf,4.375,inf",
        "10x30,adm,3,1,4,4,199,152.25,259,199,152.25,259,True,49.75,38.0625,64.75",
    ]


def test_the_table_gives_the_quartiles_in_their_order_and_short_times_in_milliseconds():
    found = timed(made_up_seeds("adm", [100, 200, 400]), [0.010, 0.020, 0.040])
    assert "| Iterations | Time (ms) |" in markdown(found)
    assert "| 200 (150–300) | 20.0 (15.0–30.0) |" in markdown(found)


def test_the_best_is_by_iterations_and_not_by_time():
    few_but_slow = timed(made_up_seeds("adm", [10], penalty=3), [9.0])
    many_but_quick = timed(made_up_seeds("adm", [20], penalty=1), [0.1])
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
    assert "| 10x30 | ADM | λ=1 | 3 | 2/2 | **20 (20–20)** | 5.00 (5.00–5.00) |" in text
    assert "|  | PMM | λ=10* | 3 | 2/2§ | **20 (20–20)** | 5.00 (5.00–5.00) |" in text
    assert "|  | MM | – | 3 | 0/2 | ∞ | ∞ |" in text
    assert "|  | Clarabel | – | 1 | 2/2 | – | **0.250 (0.250–0.250)** |" in text
    assert "Of all 20 runs, 6 reached the limit of 100,000 iterations." in text
    assert "fewest failures, and then the lowest median of iterations" in text
    assert "This value is at the edge of the grid." in text
    assert finding(found) == (
        "14 of the 20 runs met the thesis's rule at 1e-05. Each method is ranked at its best "
        "setting. A wider grid may help PMM. Median iterations as a multiple of the fewest: "
        "ADM 1.00, PMM 1.00, MM ∞. Median CPU time as a multiple of the least: Clarabel 1.00, "
        "ADM 20.00, PMM 20.00, MM ∞."
    )
    assert "An iteration of PMM and MM minimises over x and z at once" in text


def test_the_finding_has_a_geometric_mean_for_every_method():
    counts = {"4x6": (10, 90), "5x7": (40, 10), "6x8": (None, None)}
    found = []
    for size, (adm, mine) in counts.items():
        found += made_up_seeds("mine", [mine], size) + made_up_seeds("adm", [adm], size)
    assert "over 2 of 3 instances): ADM 2.00, mine 3.00." in finding(found)


def test_a_method_that_fails_on_some_instances_is_still_ranked():
    counts = {"a": (40, None, None), "b": (30, 30, None), "c": (20, 20, None), "d": (90, 90, 90)}
    found = []
    for method, own in counts.items():
        for size, count in zip(("4x6", "5x7", "6x8"), own, strict=True):
            found += made_up_seeds(method, [count], size)
    ranking = "d 2.73, c 1.00 (but ∞ on 1), b 1.50 (but ∞ on 1), a 2.00 (but ∞ on 2)."
    assert f"the fewest (a geometric mean over 3 of 3 instances): {ranking}" in finding(found)


@pytest.fixture
def ablation():
    """alpha=0.1 takes the fewest iterations, and alpha=0.3 the least time."""
    found = [
        *timed(made_up_seeds("mine", [10, 20, 40], alpha=0.1, period=5), [0.5, 0.6, 0.9]),
        *timed(made_up_seeds("mine", [30, 50, 60], alpha=0.3, period=5), [0.4, 0.1, 0.2]),
        *timed(made_up_seeds("adm", [70, 80, 100]), [0.2, 0.22, 0.3]),
    ]
    metrics = Metrics()
    for record, snr in zip(found, [1, 2, 3, 30, 10, 14, -3, -2, -1.5], strict=True):
        metrics.values[record.run.id] = {"snr": snr}
        metrics.names["None", record.run.id] = ["snr"]
    return found, metrics


def test_a_grid_with_a_metric_that_is_tuned_by_time(ablation):
    found, metrics = ablation
    rows = csv_rows(found, metrics=metrics, tune_by="time")
    assert [(row["alpha"], row["period"], row["best"]) for row in rows] == [
        ("0.1", "5", "False"),
        ("0.3", "5", "True"),
        ("", "", "True"),
    ]
    quartiles = [
        f"{name}_{q}" for name in ("method_seconds", "snr") for q in ("q1", "median", "q3")
    ]
    assert [float(rows[1][key]) for key in quartiles] == pytest.approx([0.15, 0.2, 0.3, 12, 14, 22])

    text = markdown(found, metrics=metrics, tune_by="time")
    assert "| Setting | Tried | Solved | Iterations | Time (ms) | snr |" in text
    mine = "| alpha=0.3\\* period=5 | 2 | 3/3 | **50 (40–55)** | **200 (150–300)** | 14 |"
    assert mine in text
    adm = "| default | 1 | 3/3 | 80 (75–90) | **220 (210–260)** | −2 |"
    assert adm in text
    assert "lowest median of time" in text
    assert "without the stopping test" in text


def test_the_same_grid_tuned_by_iterations(ablation):
    found, _ = ablation
    assert "| alpha=0.1\\* period=5 | 2 | 3/3 | **20 (15–30)** | 600 (550–750) |" in markdown(found)


def test_a_method_that_is_not_iterative_is_tuned_and_ranked_by_time_alone(ablation):
    found, _ = ablation
    (summary,) = summarise(found, non_iterative=["mine"])
    (instance,) = summary.tunings
    assert summary.tunings[instance]["mine"].best.run.setting("alpha") == 0.3
    assert summary.over_the_least(instance, "iterations") == {"adm": 1}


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
    assert sorted(csv_text(shuffled).split()) == sorted(csv_text(found).split())
    assert finding(shuffled) == finding(found)


@pytest.mark.parametrize(
    ("changes", "is_a_sweep"),
    [
        ({"name": "mine"}, False),
        ({"name": "mine", "instances": ["4x6", "5x7"], "methods": ["adm", "auto"]}, False),
        ({"name": "mine", "seeds": [1, 2]}, True),
        ({"name": "mine", "rho": [1, 1.5]}, True),
        ({"name": "mine", "tol": [1e-3, 1e-5]}, True),
        ({"name": "mine", "grid": {"adm": {"penalty": [1, 3]}}}, True),
        ({"name": "mine", "grid": {"lasso": {"gamma": [1, 3]}}}, True),
        ({"rho": [1, 1.5]}, False),
        ({"penalty": [1, 3]}, True),
    ],
)
def test_what_a_sweep_is(changes, is_a_sweep):
    assert bool(sweeps(Plan(validate(config(experiment(**changes)))))) == is_a_sweep


def test_the_thesis_has_no_sweep():
    assert not sweeps(Plan(validate(thesis_config())))


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.99997, "1.00"), (31.24, "31.2"), (12345, "12345"), (-1.234e-5, "−1.23×10⁻⁵"), (INF, "∞")],
)
def test_a_metric_has_three_digits_unless_it_is_a_count(value, shown):
    (record,) = made_up_seeds("adm", [5])
    metrics = Metrics({record.run.id: {"m": value}}, {("None", record.run.id): ["m"]})
    assert f" | {shown} |\n" in markdown([record], metrics=metrics)
