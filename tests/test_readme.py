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
TIMINGS = rows_of("cvx_runs.csv")  # a run may have been timed more than once
WITH_CVX = by_run([row for row in TIMINGS if row["status"] == "converged"])
SAMPLED = {
    (row["problem"], row["instance"], row["method"]): row for row in rows_of("cvx_steps.csv")
}
FINDINGS = {row["id"]: row["finding"] for row in rows_of("claims.csv")}


def printed_ratios(rival):
    """Return the rival's time over RIPADM's on each of the 14 instances."""
    return [
        float(PRINTED[*one, rival, 1]["cpu_seconds"])
        / float(PRINTED[*one, "ripadm", 1]["cpu_seconds"])
        for one in INSTANCES
    ]


def ratios_by_timing(instance, rival, rho="1", column="cpu_seconds"):
    """Return the rival's cost over RIPADM's, for each CPU and day that has both."""

    def costs(*run):
        return {
            (row["cpu_model"], row["day"]): float(row[column])
            for row in TIMINGS
            if (row["problem"], row["instance"], row["method"], row["rho"]) == (*instance, *run)
        }

    ripadms = costs("ripadm", "1")
    return [cost / ripadms[when] for when, cost in costs(rival, rho).items() if when in ripadms]


def ratios(rival, column="cpu_seconds"):
    return [geometric_mean(ratios_by_timing(one, rival, column=column)) for one in INSTANCES]


def seconds_per_iteration(instance, method):
    return float(SAMPLED[*instance, method]["seconds_per_iteration"])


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
    assert f"All {len(gaps)} fast runs come" in README
    assert f"and {identical} take its exact iteration count" in README
    assert f"is identical | {identical} of {len(gaps)} |" in REPRODUCTION
    assert f"is within one | {within_one} of {len(gaps)} |" in REPRODUCTION


def test_the_counts_with_cvx():
    gaps = gaps_to_the_print(WITH_CVX)
    unfitted = {run: gap for run, gap in gaps.items() if run[1] != "DIA"}
    same = sum(gap == 0 for gap in unfitted.values())
    assert f"{same} of our {len(unfitted)} runs with CVX take exactly the published" in README
    assert f"omits {len(gaps) - len(unfitted)} more on the data set DIA" in README
    assert f"We have made all {len(gaps)} runs" in REPRODUCTION
    assert gaps.keys() == PRINTED.keys()
    assert f"Of the other {len(unfitted)}, {same} take exactly the printed" in REPRODUCTION
    for run, gap in gaps.items():
        if gap:
            count = int(PRINTED[run]["iterations"])
            assert f"{count + gap} against a printed {count}" in REPRODUCTION


def test_the_instances_that_match_another_setting_than_over_relaxation():
    instances = set()
    missed = set()
    for (problem, instance, _, rho), gap in gaps_to_the_print(WITH_CVX).items():
        if rho == 1.62:
            instances.add((problem, instance))
            if gap:
                missed.add((problem, instance))
    assert f"ρ=1.62 on {len(instances)} instances. On {len(missed)}, its" in README


def test_the_times_as_printed_and_with_cvx():
    printed = printed_ratios("adm") + printed_ratios("pmm")
    ours = ratios("adm") + ratios("pmm")
    same = sum((one > 1) == (other > 1) for one, other in zip(printed, ours, strict=True))
    assert f"In {same} of 28 timings" in README
    lead = geometric_mean(ratios("adm"))
    printed_lead = geometric_mean(printed_ratios("adm"))
    assert f"ADM takes {lead:.1f} times as long as RIPADM, against {printed_lead:.1f}" in README


def test_the_noise_of_the_ratios_that_were_timed_again():
    timed = [ratios_by_timing(one, rival) for one in INSTANCES for rival in ("adm", "pmm")]
    changes = [max(own) / min(own) - 1 for own in timed if len(own) > 1]
    small = sum(change < 0.15 for change in changes)
    assert f"Of the {len(changes)} ratios of ADM's or PMM's time" in REPRODUCTION
    assert f"that we timed more than once, {small} moved by less" in REPRODUCTION
    assert f"the largest change was {100 * max(changes):.0f} %" in REPRODUCTION


def test_the_times_in_the_controls_and_with_exact_solvers():
    assert f"the ratio to {geometric_mean(ratios('adm-formula')):.1f} (control experiment" in README
    assert f"the ratio to {geometric_mean(ratios('adm-formula-prox')):.1f} (control 2" in README
    remaining_leads = sum(ratio > 1 for ratio in ratios("adm-formula"))
    assert f"still leads on {remaining_leads} instances" in README

    raced = {}
    for row in rows_of("contests.csv"):
        raced[row["first"], row["second"]] = float(row["ratio"])
        raced[row["second"], row["first"]] = 1 / float(row["ratio"])
    names = [" ".join(instance) for instance in INSTANCES]
    exact = geometric_mean(raced[f"{name} adm", f"{name} ripadm"] for name in names)
    assert f"makes no claim, it is {exact:.1f}: ADM is the faster" in README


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
    ("claim", "column", "rival", "words"),
    [
        ("faster-than-adm", "cpu_seconds", "adm", "faster than ADM on 13 of the 14 instances"),
        ("faster-than-pmm", "cpu_seconds", "pmm", "faster than PMM on 12"),
        ("fewer-iterations-than-adm", "iterations", "adm", "iterations than ADM on 9"),
        ("fewer-iterations-than-pmm", "iterations", "pmm", "iterations than PMM on 9"),
        ("log-quad-faster", "cpu_seconds", "ripadm-kl", "faster than Kullback-Leibler"),
        ("log-quad-fewer-iterations", "iterations", "ripadm-kl", "always takes fewer iterations"),
    ],
)
def test_the_conclusions_on_the_14_instances(claim, column, rival, words):
    wins = sum(ratio > 1 for ratio in ratios(rival, column))
    assert f"{words} | {FINDINGS[claim]} | {wins} of 14 |" in README


def test_the_conclusion_on_over_relaxation():
    instances = {run[:2] for run in PRINTED if run[2:] == ("ripadm", 1.62)}
    measured = [geometric_mean(ratios_by_timing(one, "ripadm", rho="1.62")) for one in instances]
    wins = sum(ratio < 1 for ratio in measured)
    finding = FINDINGS["over-relaxation-faster"]
    assert f"faster | {finding} | {wins} of {len(measured)} |" in README


def test_the_conclusions_that_cannot_be_judged():
    in_both = zip(ratios("ripadm-kl"), ratios("ripadm-kl", "iterations"), strict=True)
    wins = sum(max(pair) < 1 for pair in in_both)
    assert wins == 2  # the README's caveat speaks of one win beyond the thesis's
    assert f"only once | {FINDINGS['kl-wins-only-on-wbc']} | {wins} of 14 |" in README
    assert FINDINGS["agpm-faster"] == FINDINGS["agpm-fewer-iterations"]
    assert f"interior-point method | {FINDINGS['agpm-faster']} |" in README
