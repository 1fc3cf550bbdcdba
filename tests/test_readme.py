"""The README's figures, against the recorded files that they rest on.

Each figure is worked out here from the CSV files alone, and must stand in the README as written.
"""

from statistics import median

import pytest

from support import ROOT, read_csv

README = " ".join((ROOT / "README.md").read_text().split())
MARGIN = 1.15  # times within this factor are a tie


def recorded(name):
    return read_csv(ROOT / "data/recorded" / name)


def key(row):
    return row["problem"], row["instance"], row["method"], float(row["rho"])


@pytest.fixture(scope="module")
def printed():
    """The runs of chapter 4 that the thesis finished. A run in several tables counts once."""
    rows = read_csv(ROOT / "data/thesis_tables.csv")
    finished = [row for row in rows if row["table"].startswith("4.") and row["iterations"]]
    return {key(row): row for row in reversed(finished)}


def gaps_to_the_print(name, printed):
    rows = [row for row in recorded(name) if row["rho"] and key(row) in printed]
    assert {row["status"] for row in rows} == {"converged"}
    return {key(row): int(row["iterations"]) - int(printed[key(row)]["iterations"]) for row in rows}


def test_the_counts_with_exact_steps(printed):
    gaps = gaps_to_the_print("runs.csv", printed)
    within_one = sum(abs(gap) <= 1 for gap in gaps.values())
    assert f"have {len(gaps)} published runs" in README
    assert f"{within_one} iteration counts are within one" in README
    assert f"[the other {len(gaps) - within_one}]" in README


def test_the_counts_of_the_whole_runs_with_cvx(printed):
    with_cvx = gaps_to_the_print("cvx_runs.csv", printed)
    exact = gaps_to_the_print("runs.csv", printed)
    same = [run for run, gap in with_cvx.items() if gap == 0]
    assert f"{len(same)} of the {len(with_cvx)} that we ran stop at exactly the printed" in README
    assert f"{sum(exact[run] != 0 for run in same)} of which our exact solvers miss" in README
    for run, gap in with_cvx.items():
        if gap:
            count = int(printed[run]["iterations"])
            assert f"{count + gap} iterations against a printed {count}" in README


def sampled(method, column):
    rows = [row for row in recorded("cvx_steps.csv") if row["method"] == method]
    return {(row["problem"], row["instance"]): float(row[column]) for row in rows}


def score_against(method):
    """Return RIPADM's wins, ties and losses, by the estimates from timed iterations."""
    ripadm = sampled("ripadm", "estimated_seconds")
    rival = sampled(method, "estimated_seconds")
    assert len(ripadm) == len(rival) == 14
    wins = sum(rival[instance] > MARGIN * ripadm[instance] for instance in ripadm)
    losses = sum(ripadm[instance] > MARGIN * rival[instance] for instance in ripadm)
    return wins, 14 - wins - losses, losses


def test_the_first_lines_follow_from_the_verdict_and_the_control():
    opening = README.partition("## Run it")[0]
    claim = recorded("claims.csv")[0]
    assert (claim["claim"], claim["cvx_losses"]) == ("RIPADM takes less CPU time than ADM", "0")
    assert f"wins {claim['cvx_count']} of the 14 and ties the other {claim['cvx_ties']}" in opening
    wins, ties, losses = score_against("adm-formula-prox")
    assert f"we estimate {wins} win, {ties} ties and {losses} losses" in opening
    before, after = score_against("adm")[0], score_against("adm-formula")[0]
    assert f"RIPADM's wins fall from {before} to {after}" in README


def test_the_share_of_the_second_call():
    ripadm, adm, formula = (
        sampled(method, "seconds_per_iteration") for method in ("ripadm", "adm", "adm-formula")
    )
    shares = {one: (adm[one] - formula[one]) / (adm[one] - ripadm[one]) for one in adm}
    small = [share for (problem, name), share in shares.items() if name in ("10x30", "30x50")]
    small += [share for (problem, _), share in shares.items() if problem == "twsvm"]
    assert min(small) > 0.95 and "all of the difference on the small instances" in README
    largest = max(share for (_, name), share in shares.items() if name == "100x300")
    assert largest < 0.25 and "less than a quarter of it on the largest" in README


def test_the_printed_cost_of_an_iteration(printed):
    def cost(problem, instance, method):
        row = printed[problem, instance, method, 1.0]
        return float(row["cpu_seconds"]) / int(row["iterations"])

    ratios = [cost(*one, "adm") / cost(*one, "ripadm") for one in sampled("adm", "iterations")]
    assert f"a median of {median(ratios):.1f} times as long" in README


@pytest.mark.parametrize("rival", ["ADM", "PMM"])
def test_the_table_of_wins_in_time(rival):
    text = f"RIPADM takes less CPU time than {rival}"
    (claim,) = [row for row in recorded("claims.csv") if row["claim"] == text]
    set_ups = [
        ("cvx_count", "cvx_ties", "cvx_losses"),
        ("original_count", "original_ties", "original_losses"),
        ("our_count", "ties", "losses"),
    ]
    cells = [", ".join(claim[column] for column in columns) for columns in set_ups]
    assert f"| Against {rival} | {claim['thesis_count']} of 14 | {' | '.join(cells)} |" in README


def test_the_wins_in_iterations():
    text = "RIPADM takes fewer iterations than ADM"
    (claim,) = [row for row in recorded("claims.csv") if row["claim"] == text]
    assert claim["our_count"] == claim["printed_count"]
    assert f"in {claim['thesis_count']} of 14 experiments, but its own tables show " in README
    assert f"tables show {claim['printed_count']}, as ours do" in README
