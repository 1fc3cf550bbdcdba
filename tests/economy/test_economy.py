"""Walras equilibria."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.linalg import null_space

from ripadm import equilibrium
from ripadm.economy.model import DEMAND_SOURCES, Economy, random_economy
from support import ROOT

SCARF = ROOT / "data/scarf_economy.yaml"
SCARF_PRICES = [
    0.187263,
    0.109379,
    0.098896,
    0.043191,
    0.116867,
    0.076974,
    0.116966,
    0.102381,
    0.098691,
    0.049392,
]


def textbook_demand(economy, prices):
    intensity = economy.weights / prices ** economy.elasticities[:, None]
    return intensity * (economy.endowments @ prices / (intensity @ prices))[:, None]


def pair(**changes):
    first = {"utility": "cobb-douglas", "weights": [1, 3], "endowment": [1, 0]}
    second = {"utility": "ces", "elasticity": 2, "weights": [1, 1], "endowment": [0, 2], **changes}
    return {"agents": [first, {key: value for key, value in second.items() if value is not None}]}


@pytest.mark.parametrize("demand", DEMAND_SOURCES)
def test_scarf_prices_without_the_polish(demand):
    result = equilibrium(SCARF, demand=demand, polish=False)
    assert (result.status, result.polish_steps) == ("converged", 0)
    np.testing.assert_allclose(result.prices, SCARF_PRICES, atol=1e-6)


def test_error_falls_as_one_over_r():
    trace = equilibrium(SCARF).trace
    scaled = np.multiply(trace["imbalance"], trace["r"])
    assert trace["r"][-1] > 1e7 and scaled.max() < 10 * scaled.min()


@pytest.mark.parametrize("seed", range(5))
def test_cobb_douglas_prices_solve_the_linear_system(seed):
    weights, endowments = np.random.default_rng(seed).random((2, 4, 3 + 4 * seed))
    shares = weights / weights.sum(axis=1, keepdims=True)
    prices = null_space(shares.T @ endowments - np.diag(endowments.sum(axis=0)), rcond=1e-12)[:, 0]
    agents = [
        {"utility": "cobb-douglas", "weights": w, "endowment": e}
        for w, e in zip(weights, endowments, strict=True)
    ]
    np.testing.assert_allclose(
        equilibrium({"agents": agents}).prices, prices / prices.sum(), atol=1e-7
    )


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [(1, 1), (2, 2), (10, 2), (50, 20)])
def test_mixed_economy_clears(size, seed, skewed):
    economy = random_economy(*size, seed)
    if skewed:
        economy = Economy(economy.weights**3, economy.elasticities, economy.endowments**4)
    result, total = equilibrium(economy), economy.endowments.sum(axis=0)
    assert result.status == "converged" and result.prices.sum() == pytest.approx(1)
    np.testing.assert_allclose(
        textbook_demand(economy, result.prices).sum(axis=0), total, rtol=1e-6
    )


@pytest.mark.parametrize("source", DEMAND_SOURCES)
def test_every_demand_source_gives_the_textbook_demand(source):
    economy, prices = random_economy(20, 9, 1), np.random.default_rng(1).uniform(0.2, 1, 20)
    np.testing.assert_allclose(
        economy.demands(prices, source), textbook_demand(economy, prices), rtol=1e-7
    )


def test_jacobian_agrees_with_finite_differences():
    economy, prices = random_economy(5, 4, 2), np.random.default_rng(2).uniform(0.2, 1, 5)
    columns = [
        (textbook_demand(economy, prices / step) - textbook_demand(economy, prices * step)).sum(
            axis=0
        )
        / 2e-6
        for step in np.exp(1e-6 * np.eye(5))
    ]
    np.testing.assert_allclose(
        economy.supply_jacobian(prices, economy.demands(prices)), np.transpose(columns), atol=1e-6
    )


def test_polish_is_counted_apart_when_the_rounds_stall():
    # A nearly free good hardly shows in the augmented Walrasian.
    economy = Economy(np.ones((2, 2)), np.array([0.1, 0.15]), np.array([[1.0, 50], [1, 100]]))
    polished = equilibrium(economy)
    assert polished.status == "converged" and polished.polish_steps > 0
    assert equilibrium(economy, polish=False).status == "not_cleared"


def test_ces_with_elasticity_1_is_cobb_douglas():
    ces, cobb = pair(elasticity=1), pair(utility="cobb-douglas", elasticity=None)
    np.testing.assert_array_equal(equilibrium(ces).prices, equilibrium(cobb).prices)


def test_a_good_that_nobody_wants_is_free():
    result = equilibrium(
        {"agents": [{"utility": "ces", "elasticity": 2, "weights": [1, 0], "endowment": [1, 5]}]}
    )
    assert result.status == "converged"
    np.testing.assert_allclose([result.prices, result.excess_supply], [[1, 0], [0, 5]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"endowment": [1, -2]}, "agent 2: endowment, good 2, is negative"),
        ({"weights": [1, 2, 3]}, "agent 2: weights has 3 entries"),
        ({"weight": [1, 1]}, "agent 2: unknown key 'weight'. Did you mean 'weights'?"),
        ({"utility": "leontief"}, "agent 2: unknown utility 'leontief'"),
        ({"endowment": [1, 0]}, "nobody owns good 2: entry 2 of every agent's endowment"),
        ({"elasticity": None}, "agent 2: the key 'elasticity' is missing"),
        ({"elasticity": 0}, "agent 2: elasticity must be positive"),
        ({"weights": [1, "1,5"]}, "agent 2: weights, good 2, is '1,5'"),
        ({"weights": [1, float("nan")]}, "not a finite number"),
        ({"endowment": [1e308, 1]}, "agent 2: endowment, good 1, is 1e+308, outside"),
        ({"weights": [0, 0]}, "agent 2: weights are all 0"),
    ],
)
def test_bad_economy_names_the_agent_and_field(ripadm, changes, message):
    Path("economy.yaml").write_text(yaml.safe_dump(pair(**changes)))
    assert message in ripadm("equilibrium", "economy.yaml", code=2).err


def test_file_is_read_as_written(ripadm):
    # YAML 1.1 would take 010 for 8 and 1e1 for text.
    text = "agents:\r\n- {Utility: Cobb Douglas, weights: [1, 1], endowment: [010, 1e1]}\r\n"
    Path("economy.yaml").write_text(text, encoding="utf-16")
    assert json.loads(ripadm("equilibrium", "economy.yaml", "--json").out)[
        "prices"
    ] == pytest.approx([0.5, 0.5])
    Path("economy.yaml").write_text("agents:\n- weights: [1]\n  weights: [2]\n")
    assert "line 3: 'weights' appears twice" in ripadm("equilibrium", "economy.yaml", code=2).err


def test_command_prints_a_table_or_json(ripadm):
    assert "0.187263" in ripadm("equilibrium", SCARF).out.splitlines()[3]
    printed = json.loads(ripadm("equilibrium", SCARF, "--json").out)
    assert {"status", "prices", "excess_supply", "allocations", "iterations"} <= printed.keys()
    assert np.shape(printed["allocations"]) == (5, 10)


def test_uncleared_markets_exit_1(ripadm):
    printed = ripadm("equilibrium", SCARF, "--max-iterations", 2, code=1)
    assert printed.out.startswith("not_cleared") and "did not clear" in printed.err
