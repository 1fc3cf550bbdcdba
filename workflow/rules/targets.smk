# The targets besides `all`. Each optional one builds all that `all` does, with its own part added.
# `jobs.ask_for` is no file, but the switch that adds that part; see common.smk.


rule studies:
    """Also run the studies."""
    input:
        jobs.ask_for("studies"),
        rules.all.input,


rule original:
    """Also run chapter 4 with cvxpy in CVX's place."""
    name:
        names.free("original")
    input:
        jobs.ask_for("original"),
        rules.all.input,


rule cvx:
    """Also time the methods' steps in CVX."""
    name:
        names.free("cvx")
    input:
        jobs.ask_for("cvx"),
        rules.all.input,


rule cvx_runs:
    """Also make the whole runs with CVX that the config's `cvx_runs` lists."""
    name:
        names.free("cvx_runs")
    input:
        jobs.ask_for("cvx_runs"),
        rules.all.input,


# Each experiment's name is a target, which builds its table, and for a sweep its summary and figures.
# So it may not be the name of a rule, unless that rule gives its name up with `names.free`. A new rule
# should, since a user's config may already have an experiment of its name.
for experiment in plan.experiments:
    pipeline.require_a_free_name(experiment, names, rules)

    rule:
        name:
            experiment
        input:
            files_of_experiment(experiment),
