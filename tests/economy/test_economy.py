"""Walras equilibria, against closed forms and Scarf's economy, and the command that prints them."""

import json
from pathlib import Path

import daqp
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
    """Return each agent's CES demand, which is proportional to aⱼ/pⱼ^b and costs its wealth."""
    proportions = economy.weights / prices ** economy.elasticities[:, None]
    wealth = economy.endowments @ prices
    cost = proportions @ prices
    return proportions * (wealth / cost)[:, None]


def total_demand(economy, prices):
    return textbook_demand(economy, prices).sum(axis=0)


def two_agents(**changes):
    """Return a valid economy with `changes` made to its second agent. None removes a key."""
    first = {"utility": "cobb-douglas", "weights": [1, 3], "endowment": [1, 0]}
    second = {"utility": "ces", "elasticity": 2, "weights": [1, 1], "endowment": [0, 2], **changes}
    second = {key: value for key, value in second.items() if value is not None}
    return {"agents": [first, second]}


@pytest.mark.parametrize("demand", DEMAND_SOURCES)
def test_the_rounds_alone_find_scarfs_prices(demand):
    result = equilibrium(SCARF, demand=demand, polish=False)
    assert result.status == "converged"
    assert result.polish_steps == 0
    np.testing.assert_allclose(result.prices, SCARF_PRICES, atol=1e-6)


def test_imbalance_falls_as_one_over_r():
    trace = equilibrium(SCARF).trace
    imbalance_times_r = np.multiply(trace["imbalance"], trace["r"])
    assert trace["r"][-1] > 1e7
    assert imbalance_times_r.max() < 10 * imbalance_times_r.min()


@pytest.mark.parametrize("seed", range(5))
def test_cobb_douglas_prices_solve_the_linear_system(seed):
    goods = 3 + 4 * seed
    weights, endowments = np.random.default_rng(seed).random((2, 4, goods))
    agents = [
        {"utility": "cobb-douglas", "weights": own_weights, "endowment": endowment}
        for own_weights, endowment in zip(weights, endowments, strict=True)
    ]
    # Budget shares are fixed, so spending on a good and its value are both linear in the prices.
    shares = weights / weights.sum(axis=1, keepdims=True)
    spending_less_value = shares.T @ endowments - np.diag(endowments.sum(axis=0))
    prices = null_space(spending_less_value, rcond=1e-12)[:, 0]

    result = equilibrium({"agents": agents})
    np.testing.assert_allclose(result.prices, prices / prices.sum(), atol=1e-7)


@pytest.mark.parametrize("skewed", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("goods", "agents"), [(1, 1), (2, 2), (10, 2), (50, 20)])
def test_mixed_economy_clears(goods, agents, seed, skewed):
    economy = random_economy(goods, agents, seed)
    if skewed:
        economy = Economy(economy.weights**3, economy.elasticities, economy.endowments**4)
    result = equilibrium(economy)
    assert result.status == "converged"
    assert result.prices.sum() == pytest.approx(1)
    supply = economy.endowments.sum(axis=0)
    np.testing.assert_allclose(total_demand(economy, result.prices), supply, rtol=1e-6)


@pytest.mark.parametrize("source", DEMAND_SOURCES)
def test_every_demand_source_gives_the_textbook_demand(source):
    economy = random_economy(goods=20, agents=9, seed=1)
    prices = np.random.default_rng(1).uniform(0.2, 1, 20)
    expected = textbook_demand(economy, prices)
    np.testing.assert_allclose(economy.demands(prices, source), expected, rtol=1e-7)


def test_jacobian_agrees_with_finite_differences():
    economy = random_economy(goods=5, agents=4, seed=2)
    prices = np.random.default_rng(2).uniform(0.2, 1, 5)
    step = 1e-6  # in one log price at a time
    columns = []
    for factors in np.exp(step * np.eye(5)):
        when_cheaper = total_demand(economy, prices / factors)
        when_dearer = total_demand(economy, prices * factors)
        columns.append((when_cheaper - when_dearer) / (2 * step))

    jacobian = economy.supply_jacobian(prices, economy.demands(prices))
    np.testing.assert_allclose(jacobian, np.column_stack(columns), atol=1e-6)


def test_polish_clears_the_markets_when_the_rounds_stall():
    # The second good is nearly free, so it hardly shows in the augmented Walrasian.
    economy = Economy(
        weights=np.ones((2, 2)),
        elasticities=np.array([0.1, 0.15]),
        endowments=np.array([[1.0, 50], [1, 100]]),
    )
    polished = equilibrium(economy)
    assert polished.status == "converged"
    assert polished.polish_steps > 0
    assert equilibrium(economy, polish=False).status == "not_cleared"


def test_a_round_goes_on_whatever_a_failed_step_leaves_behind(monkeypatch):
    undisturbed = equilibrium(SCARF, max_iterations=1)
    working_solve = daqp.solve

    def fail_once(H, c, *arguments, **settings):
        monkeypatch.setattr(daqp, "solve", working_solve)
        return np.zeros(len(c)), 0.0, -1, {}  # as a step, these zeros would mean "finished"

    monkeypatch.setattr(daqp, "solve", fail_once)
    disturbed = equilibrium(SCARF, max_iterations=1)
    np.testing.assert_allclose(disturbed.prices, undisturbed.prices, rtol=0.05)


def test_ces_with_elasticity_1_is_cobb_douglas():
    ces = equilibrium(two_agents(elasticity=1))
    cobb_douglas = equilibrium(two_agents(utility="cobb-douglas", elasticity=None))
    np.testing.assert_array_equal(ces.prices, cobb_douglas.prices)


def test_a_good_that_nobody_wants_is_free():
    agent = {"utility": "ces", "elasticity": 2, "weights": [1, 0], "endowment": [1, 5]}
    result = equilibrium({"agents": [agent]})
    assert result.status == "converged"
    np.testing.assert_allclose(result.prices, [1, 0])
    np.testing.assert_allclose(result.excess_supply, [0, 5])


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
    Path("economy.yaml").write_text(yaml.safe_dump(two_agents(**changes)))
    assert message in ripadm("equilibrium", "economy.yaml", code=2).err


def test_file_is_read_as_written(ripadm):
    # YAML 1.1 would take 010 for 8 and 1e1 for text.
    text = "agents:\r\n- {Utility: Cobb Douglas, weights: [1, 1], endowment: [010, 1e1]}\r\n"
    Path("economy.yaml").write_text(text, encoding="utf-16")
    printed = json.loads(ripadm("equilibrium", "economy.yaml", "--json").out)
    assert printed["prices"] == pytest.approx([0.5, 0.5])


def test_repeated_key_is_named_with_its_line(ripadm):
    Path("economy.yaml").write_text("agents:\n- weights: [1]\n  weights: [2]\n")
    assert "line 3: 'weights' appears twice" in ripadm("equilibrium", "economy.yaml", code=2).err


def test_command_prints_a_table(ripadm):
    lines = ripadm("equilibrium", SCARF).out.splitlines()
    first_good = lines[3]  # after the summary, an empty line and the headings
    assert "0.187263" in first_good


def test_command_prints_json(ripadm):
    printed = json.loads(ripadm("equilibrium", SCARF, "--json").out)
    assert {"status", "prices", "excess_supply", "allocations", "iterations"} <= printed.keys()
    assert np.shape(printed["allocations"]) == (5, 10)


def test_uncleared_markets_exit_1(ripadm):
    printed = ripadm("equilibrium", SCARF, "--max-iterations", 2, code=1)
    assert printed.out.startswith("not_cleared")
    assert "did not clear to 1e-08. Raise --max-iterations or --tol;" in printed.err


def test_more_iterations_are_advised_only_if_the_limit_was_reached(ripadm):
    printed = ripadm("equilibrium", SCARF, "--tol", 1e-30, code=1)
    assert "Raise --tol;" in printed.err
