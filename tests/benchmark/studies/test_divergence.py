"""What the study `rho` says about runs past the proven range."""

from pathlib import Path

import by_hand
from by_hand import build
from ripadm.benchmark.experiments.spec import Instance, Run, Settings
from ripadm.benchmark.studies import divergence
from support import config, made_up, read_csv


def record(rho, status="converged", residual=0.0, stop="kkt"):
    run = Run(Instance("lasso", "10x30"), "adm", Settings(rho=rho, stop=stop))
    return made_up(run, status=status, primal_residual=residual, trace={"primal_residual": [1.0]})


def finding(*sweep):
    return divergence.paragraphs(divergence.edges([sweep]))[-1]


def test_run_at_its_limit_is_not_said_to_diverge():
    assert finding(record(1.9), record(2.1, "iteration_limit", residual=2.0)).endswith(
        "ADM converges up to ρ=1.9; it hits its limit at ρ=2.1; it diverges at no ρ that was tried."
    )


def test_growth_at_the_limit_is_told_from_divergence():
    sweep = [record(2.5, "diverged"), record(1.9), record(2.1, "iteration_limit", residual=1e20)]
    assert finding(*sweep).endswith(
        "it hits its limit while growing at ρ=2.1; it first diverges at ρ=2.5."
    )


def test_convergence_after_a_failure_does_not_move_the_edge():
    (edge,) = divergence.edges([[record(1.9), record(2.0, "diverged"), record(2.1)]])
    assert edge.last_converged.run.settings.rho == 1.9


def test_thesis_rule_and_proven_range_give_no_edge():
    assert divergence.edges([[record(2.5, stop="thesis")], [record(1.6)]]) == []


def test_blocks_with_different_limits_make_one_sweep():
    block = {"problem": "lasso", "instances": ["10x30"], "methods": ["adm"], "stop": "kkt"}
    blocks = [block, block | {"rho": [1.9, 3], "max_iterations": 1000}]
    build(config(repeats=1, studies={"rho": blocks}), races=False)
    by_hand.redo("results/studies/rho.json")

    (row,) = read_csv("results/studies/rho.csv")
    assert row["ρ=1"].isdigit()
    assert row["ρ=3"] == "diverged"
    assert "Where convergence ends" in Path("results/studies/rho.json").read_text()
