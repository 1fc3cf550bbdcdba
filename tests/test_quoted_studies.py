"""The manual's figures from the studies, against the files in data/recorded/studies/."""

from statistics import median

from support import ROOT, read_csv

MANUAL = " ".join((ROOT / "docs/reproduction.md").read_text().split())


def study(name):
    return read_csv(ROOT / "data/recorded/studies" / f"{name}.csv")


def counts_on_wbc(rows):
    on_wbc = [row for row in rows if (row["instance"], row["rho"]) == ("WBC", "1")]
    return {row["method"]: int(row["iterations"]) for row in on_wbc}


def test_the_stopping_rule():
    runs = read_csv(ROOT / "data/recorded/runs.csv")
    infeasible = [row for row in runs if float(row["primal_residual"] or 0) > 1e-3]
    assert f"{len(infeasible)} runs stop with" in MANUAL

    before = counts_on_wbc(runs)
    after = counts_on_wbc(study("stopping_runs"))
    assert f"{before['ripadm-kl']} iterations against log-quad's {before['ripadm']:,}" in MANUAL
    assert f"needs {after['ripadm-kl']:,} against {after['ripadm']:,}" in MANUAL

    counts = {row["Claim"]: row["Count, KKT rule"] for row in study("stopping")}
    wins, _, total = counts["RIPADM takes fewer iterations than PMM"].split()
    assert f"than PMM in only {wins} of the {total} experiments" in MANUAL


def wins_in_iterations(rows, first, second):
    """Count the instances on which the first method and ρ take fewer iterations than the second."""
    counts = {}
    for row in rows:
        on_its_instance = counts.setdefault((row["problem"], row["instance"]), {})
        on_its_instance[row["method"], row["rho"]] = int(row["iterations"])
    with_both = [own for own in counts.values() if first in own and second in own]
    return sum(own[first] < own[second] for own in with_both)


def test_the_wins_that_the_kkt_rule_takes_away():
    both_rules = read_csv(ROOT / "data/recorded/runs.csv"), study("stopping_runs")
    plain = ("ripadm", "1")
    over_pmm = [wins_in_iterations(rows, plain, ("pmm", "1")) for rows in both_rules]
    relaxed = [wins_in_iterations(rows, ("ripadm", "1.62"), plain) for rows in both_rules]
    assert "on {1} of its 7 instances, down from {0}".format(*relaxed) in MANUAL
    readme = " ".join((ROOT / "README.md").read_text().split())
    over_kl = [wins_in_iterations(rows, plain, ("ripadm-kl", "1")) for rows in both_rules]
    assert "than PMM on {1} of 14 instead of {0}".format(*over_pmm) in readme
    assert "fewer than ρ=1 on {1} of 7 instead of {0}".format(*relaxed) in readme
    assert "fewer than Kullback-Leibler on {1} of 14 instead of {0}".format(*over_kl) in readme


def test_the_start():
    def ratios(rule, start):
        rows = [row for row in study("start") if row["Stopping rule"] == rule]
        return [
            int(row[f"z⁰ = {start} (KL)"].lstrip("> ")) / int(row[f"z⁰ = {start} (Log-quad)"])
            for row in rows
        ]

    far, near = (median(ratios("thesis's rule", start)) for start in (1, 0))
    assert f"a median of {far:.0f} times log-quad's iterations from there, and {near:.1f}" in MANUAL
    assert sum(ratio > 1 for ratio in ratios("KKT rule", 0)) == 10
    assert f"wins all ten, by a median factor of {median(ratios('KKT rule', 0)):.0f}" in MANUAL


def test_the_relaxation_factor():
    rows = [row for row in study("rho") if "KKT" in row["Case"]]
    ripadm, adm = ([row for row in rows if row["Method"] == name] for name in ("RIPADM", "ADM"))
    assert len(ripadm) == len(adm) == 6

    assert all(row["ρ=2.05"].isdigit() for row in ripadm)
    first_to_diverge = {list(row)[list(row.values()).index("diverged")] for row in ripadm}
    assert first_to_diverge == {"ρ=2.2", "ρ=2.5"}
    assert "converges at ρ = 2.05 and first diverges at 2.2 or 2.5" in MANUAL

    assert all(row["ρ=1.99"].isdigit() and row["ρ=2.01"] == "> 5000" for row in adm)
    assert "converges at 1.99, and no longer within 5,000 iterations at 2.01" in MANUAL


def test_the_penalty():
    ripadm, pmm, adm = study("penalty")[:3]
    assert f"cuts RIPADM from {ripadm['λ=1']} iterations to {ripadm['λ=5']}" in MANUAL
    for row in (adm, pmm):
        assert f"{row['Method']} from {row['λ=1']} to {row['λ=5']}" in MANUAL


def test_the_proposals():
    counts = {}
    for row in study("methods_runs"):
        if row["status"] == "converged":
            on_instances = counts.setdefault(row["method"], {})
            on_instances[row["problem"], row["instance"]] = int(row["iterations"])

    def ratio(method, source):
        return median(count / counts[source][one] for one, count in counts[method].items())

    assert f"takes {ratio('ripadm-linearized', 'ripadm'):.0f} times RIPADM's" in MANUAL
    assert f"takes {ratio('ripadm-generalized', 'ripadm'):.2f} times RIPADM's" in MANUAL
    assert f"but {ratio('ripadm-generalized', 'gadm'):.2f} times those of GADM" in MANUAL


def test_the_quadratic_programmes():
    solved = [row["Solved"] for row in study("real_data")]
    assert "solve {}, {} and {} at λ = 1".format(*solved[:3]) in MANUAL
    assert "they solve {}, {} and {}".format(*solved[3:6]) in MANUAL


def test_the_agents():
    wins = sum(int(row["AGPM takes fewer"]) for row in study("agents"))
    assert f"fewer iterations than PDIPM on {wins}" in MANUAL
