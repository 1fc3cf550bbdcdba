"""From the config to a list of runs."""

from pathlib import Path

import pytest

from ripadm import InputError
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import slug
from ripadm.benchmark.pipeline import audit
from support import ROOT, config, experiment, read_csv, thesis_config

WHOLE_RUNS = {"problem": "lasso", "instances": ["10x30"], "methods": ["adm"]}


def plan_of(*experiments, **changes):
    plan = Plan(validate(config(*experiments, **changes)))
    audit.check_inputs(plan)
    return plan


def test_default_config_has_each_printed_cell_and_runs_shared_ones_once():
    plan = Plan(validate(thesis_config()))
    cells = [(name, *run.key) for name, table in plan.experiments.items() for run in table.runs]
    printed = []
    for row in read_csv(ROOT / "data/thesis_tables.csv"):
        name = "table_" + row["table"].replace(".", "_")
        printed.append((name, row["problem"], row["instance"], row["method"], row["rho"]))
    assert cells == printed
    assert len(cells) == 128
    assert len(plan.runs) == 116


def test_spellings_of_one_run_are_one_run():
    plan = plan_of(
        experiment(), experiment(name="again", instances=["10X30"], rho=[1.0], tol="1e-5", gamma=1)
    )
    assert len(plan.runs) == 2


def test_seeds_and_parameters_show_in_the_instance_name():
    plan = plan_of(experiment(seeds=[1, 2], gamma=0.5, methods=["adm"]))
    assert [run.key[1] for run in plan.runs] == ["10x30-gamma0.5", "10x30-seed2-gamma0.5"]


def test_a_setting_multiplies_only_the_methods_that_it_applies_to():
    plan = plan_of(experiment(distance=["kl", "power"]))
    assert [run.method for run in plan.runs] == ["ripadm", "ripadm", "adm"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (config(repeat=3), "config: unknown key 'repeat'. Did you mean 'repeats'"),
        (config(repeats="five"), "config.repeats: 'five' is not of type 'integer'"),
        (config(data_source="ofline"), "Did you mean 'offline'"),
        (config(settings={"penalty": 0}), "config.settings.penalty"),
        (config(settings={"penalty": float("nan")}), "config.settings.penalty"),
        (config(settings={"stop": "gap"}), "config.settings.stop"),
        (
            config({"name": "a", "problem": "lasso", "instances": ["3x3"], "method": ["adm"]}),
            r"experiments\[0\]: unknown key 'method'",
        ),
        (config(experiment(rho=[1, "big"])), r"experiments\[0\].rho\[1\]"),
        (config(experiment(methods=["ripdam"])), "table_4_1: unknown method 'ripdam'"),
        (config(experiment(methods=["agpm"])), "does not apply"),
        (config(experiment(instances=["10 by 30"])), "as in 50x100"),
        (config(experiment(problem="twsvm", instances=["WDBC"])), "Did you mean 'WBC'"),
        (config(experiment(beta=2)), "beta is not a parameter of lasso"),
        (config(experiment(distance="log-quad:2,1")), "nu >= mu"),
        (config(cvx_runs=[WHOLE_RUNS | {"methods": ["osqp"]}]), r"cvx_runs\[0\].methods"),
        (config(cvx_runs=[WHOLE_RUNS | {"instances": ["DIA"]}]), "cvx_runs: .*as in 50x100"),
        (config(experiment(), experiment()), "'table_4_1' is taken"),
        (config(datasets={"mine": {"file": "absent.csv"}}), "datasets.mine: the file absent.csv"),
        (config(datasets={"mine": {"file": "a.csv", "uci_id": 3}}), "either file or uci_id"),
        (config(experiment(problem="laso")), "Did you mean 'lasso'"),
        (config(experiment(gamma=-1)), r"experiments\[0\].gamma"),
        (config(problems={"Lasso": "a.py"}), "config.problems: the name 'Lasso' is built in"),
        (config(distances={"kl": "a.py"}), "config.distances: the name 'kl' is built in"),
        (config(problems={"a/b": "a.py"}), "config.problems: the name 'a/b' is not"),
        (config(distances={"mine": "absent.py"}), "distances.mine: the file absent.py"),
        (config(datasets={"bupa": {"uci_id": 3}}), "built in"),
        (config(datasets={"a": {"uci_id": 3}, "A": {"uci_id": 4}}), "would share"),
    ],
)
def test_bad_config_is_named(content, message):
    with pytest.raises(InputError, match=message):
        audit.check_inputs(Plan(validate(content)))


def test_names_become_distinct_safe_file_names():
    names = ["a b", "a_b", "a/b", "../a", "..", "<b>&_%$", "=1+1", "é"]
    slugs = {slug(name) for name in names}
    assert len(slugs) == len(names)
    for file_name in slugs:
        assert file_name.isascii()
        assert file_name[0] not in ".-"
        assert "/" not in file_name


def test_numbers_nested_in_config_arguments_are_numbers():
    settings = {"penalty": ["5", "auto"], "max_iterations": "30", "tol": "1e-3"}
    plan = plan_of(
        experiment(seeds=["2"], methods=["adm"]), settings=settings, studies={"rho": "null"}
    )
    assert [str(run) for run in plan.runs] == [
        f"lasso 10x30-seed2 adm penalty={penalty} tol=0.001 max_iterations=30"
        for penalty in (5, "auto")
    ]


@pytest.mark.parametrize("method", ["auto", "gadm"])
def test_names_of_later_features_stay_free_for_older_configs(method):
    Path("mine.py").touch()
    plan = plan_of(experiment(name="original", methods=[method]), methods={method: "mine.py"})
    (run,) = plan.runs
    assert run.settings.penalty == 1
    assert plan.own_files(run).method == "mine.py"
