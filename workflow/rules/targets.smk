# The targets besides `all`. Each optional one builds all that `all` does, with its own part added.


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


# Each experiment's name is a target, which builds its table. So it may not be the name of a rule,
# unless that rule steps aside with `names.free`. The rules that the first release lacked do so,
# because a user's config may have had their names since then.
for experiment in plan.experiments:
    pipeline.require_a_free_name(experiment, names, rules)

    rule:
        name:
            experiment
        input:
            expand(rules.table.output, table=experiment),
