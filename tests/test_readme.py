"""The findings in the README and the manual, against the recorded files that they rest on.

Each figure is worked out here from the CSV files alone, and must stand in the text as written.
"""

from statistics import geometric_mean

import pytest

from ripadm.benchmark.report.page import findings
from ripadm.benchmark.thesis import leads, recorded
from support import ROOT, read_csv

SIZES = ["10x30", "30x50", "50x100", "70x200", "100x300"]
INSTANCES = [(problem, size) for problem in ("lasso", "lasso-cost") for size in SIZES]
INSTANCES += [("twsvm", name) for name in ("BUPA", "AUS", "WBC", "DIA")]


def text_of(path):
    return " ".join((ROOT / path).read_text().split())


def rows_of(name):
    return read_csv(ROOT / "data/recorded" / name)


def by_run(rows):
    """A run that stands in several tables counts once, by the first."""
    return {
        (row["problem"], row["instance"], row["method"], float(row["rho"])): row
        for row in reversed(rows)
    }


README = text_of("README.md")
REPRODUCTION = text_of("docs/reproduction.md")
CELLS = read_csv(ROOT / "data/thesis_tables.csv")
PRINTED = by_run([row for row in CELLS if row["table"].startswith("4.") and row["iterations"]])
WITH_CVX = by_run(rows_of("cvx_runs.csv"))
SAMPLED = {
    (row["problem"], row["instance"], row["method"]): row for row in rows_of("cvx_steps.csv")
}


def ratios(runs, rival, column="cpu_seconds"):
    """Return the rival's cost over RIPADM's on each of the 14 instances."""
    return [
        float(runs[*one, rival, 1][column]) / float(runs[*one, "ripadm", 1][column])
        for one in INSTANCES
    ]


def seconds_per_iteration(instance, method):
    return float(SAMPLED[*instance, method]["seconds_per_iteration"])


def control_ratio(instance, control):
    ripadm = WITH_CVX[*instance, "ripadm", 1]
    if whole := WITH_CVX.get((*instance, control, 1)):
        return float(whole["cpu_seconds"]) / float(ripadm["cpu_seconds"])
    counts = int(WITH_CVX[*instance, "adm", 1]["iterations"]) / int(ripadm["iterations"])
    costs = seconds_per_iteration(instance, control) / seconds_per_iteration(instance, "ripadm")
    return counts * costs


def gaps_to_the_print(runs):
    return {
        run: int(row["iterations"]) - int(PRINTED[run]["iterations"])
        for run, row in runs.items()
        if run in PRINTED
    }


def test_the_readme_is_short_and_has_the_findings_of_the_report():
    assert len(README.split()) <= 900
    for opening, text in findings.in_brief(leads.of_recording(recorded.load())).items():
        assert f"**{opening}** {text}" in README


def test_the_counts_with_exact_steps():
    gaps = gaps_to_the_print(by_run([row for row in rows_of("runs.csv") if row["rho"]]))
    identical = sum(gap == 0 for gap in gaps.values())
    within_one = sum(abs(gap) <= 1 for gap in gaps.values())
    assert f"{identical} iteration counts are identical and {within_one} are within one" in README
    assert f"is identical | {identical} of {len(gaps)} |" in REPRODUCTION
    assert f"is within one | {within_one} of {len(gaps)} |" in REPRODUCTION


def test_the_counts_with_cvx():
    assert {row["status"] for row in WITH_CVX.values()} == {"converged"}
    gaps = gaps_to_the_print(WITH_CVX)
    unfitted = {run: gap for run, gap in gaps.items() if run[1] != "DIA"}
    same = sum(gap == 0 for gap in unfitted.values())
    assert f"{same} of our {len(unfitted)} recorded runs take exactly the published" in README
    assert f"We ran {len(gaps)} of the printed runs" in REPRODUCTION
    assert f"Of the other {len(unfitted)}, {same} take exactly the printed" in REPRODUCTION
    for run, gap in gaps.items():
        if gap:
            count = int(PRINTED[run]["iterations"])
            assert f"{count + gap} against a printed {count}" in REPRODUCTION


def test_the_times_as_printed_and_with_cvx():
    printed = ratios(PRINTED, "adm") + ratios(PRINTED, "pmm")
    ours = ratios(WITH_CVX, "adm") + ratios(WITH_CVX, "pmm")
    same = sum((one > 1) == (other > 1) for one, other in zip(printed, ours, strict=True))
    assert f"the thesis's winner in {same} of 28 comparisons" in README
    lead = geometric_mean(ratios(WITH_CVX, "adm"))
    printed_lead = geometric_mean(ratios(PRINTED, "adm"))
    assert f"ADM takes {lead:.1f} times as long as RIPADM, against {printed_lead:.1f}" in README


def test_the_times_in_the_controls_and_with_exact_solvers():
    formula, proximal = (
        geometric_mean(control_ratio(instance, control) for instance in INSTANCES)
        for control in ("adm-formula", "adm-formula-prox")
    )
    assert f"a ratio of {formula:.1f}, and {proximal:.1f} if" in README

    raced = {}
    for row in rows_of("contests.csv"):
        raced[row["first"], row["second"]] = float(row["ratio"])
        raced[row["second"], row["first"]] = 1 / float(row["ratio"])
    names = [" ".join(instance) for instance in INSTANCES]
    exact = geometric_mean(raced[f"{name} adm", f"{name} ripadm"] for name in names)
    assert f"makes no claim, the ratio is {exact:.1f}: ADM is the faster" in README


def test_the_share_of_the_second_call():
    shares = {}
    for instance in INSTANCES:
        ripadm, adm, formula = (
            seconds_per_iteration(instance, method) for method in ("ripadm", "adm", "adm-formula")
        )
        shares[instance] = (adm - formula) / (adm - ripadm)
    large = {one for one in INSTANCES if one[1] in ("70x200", "100x300")}
    assert min(shares[one] for one in set(INSTANCES) - large) > 0.8
    assert "over four fifths of ADM's extra time" in REPRODUCTION
    assert max(shares[problem, "100x300"] for problem in ("lasso", "lasso-cost")) < 1 / 3
    assert "less than a third at 100x300" in REPRODUCTION


@pytest.mark.parametrize(
    ("claim", "column", "rival", "line"),
    [
        (
            0,
            "cpu_seconds",
            "adm",
            "faster than ADM on {said} of the 14 instances | holds, on {wins}",
        ),
        (1, "cpu_seconds", "pmm", "faster than PMM on {said} | holds, on {wins}"),
        (2, "iterations", "adm", "than ADM on {said} | does not hold: it does so on {wins}"),
        (3, "iterations", "pmm", "iterations than PMM on {said} | holds, on {wins}"),
    ],
)
def test_the_conclusions_on_the_rivals(claim, column, rival, line):
    row = rows_of("claims.csv")[claim]
    wins = sum(ratio > 1 for ratio in ratios(WITH_CVX, rival, column))
    assert wins == int(row["cvx_count"])
    assert f"| {row['cvx_verdict']}" in line
    assert line.format(said=row["thesis_count"], wins=wins) in README


def test_the_other_conclusions():
    rho, time, iterations, only_once, chapter_6 = rows_of("claims.csv")[4:9]
    assert f"| {rho['cvx_verdict']}, on {rho['cvx_count']} of {rho['comparisons']}," in README
    assert f"| {time['cvx_verdict']}, on all {time['cvx_count']} tested," in README
    for row in (time, iterations, only_once):
        assert row["cvx_losses"] == row["cvx_ties"] == "0"  # so what is not won is untested
    assert iterations["cvx_verdict"] == only_once["cvx_verdict"] == "undecided"
    assert f"mostly untested; {iterations['verdict']} on {iterations['our_count']} with" in README
    assert f"only | partly untested; {only_once['verdict']} with exact solvers" in README
    assert chapter_6["verdict"] == "not comparable"
    assert "interior-point method | cannot be judged" in README


def test_the_remarks_on_two_narrow_verdicts():
    remarks = text_of("data/claims.yaml")
    with_a_cost = ratios(WITH_CVX, "pmm")[INSTANCES.index(("lasso-cost", "70x200"))]
    assert f"with CVX give {with_a_cost:.2f}, which misses" in remarks
    for runs in (PRINTED, by_run([row for row in rows_of("runs.csv") if row["rho"]])):
        claimed, fewest = (runs["twsvm", "WBC", "adm", rho]["iterations"] for rho in (1.6, 1.62))
        assert f"{claimed} against {fewest} with ρ=1.62" in remarks
