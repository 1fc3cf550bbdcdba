"""The kinds of problem that an experiment or `ripadm solve` can name. Each is declared here, once.

The config's schema, the command line with its help, the messages, the tables and the requests to a
cluster all follow from the entries of `PROBLEMS`. An entry names its functions as "module:name", so
that planning a build imports none of them.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from ripadm import methods
from ripadm.benchmark.experiments.sizes import GOODS, ROWS_BY_COLUMNS, SizeFormat
from ripadm.datasets.matrices import layouts
from ripadm.datasets.matrices.layouts import Layout
from ripadm.problems.family import Family

# The values that a parameter may have, as JSON schemas.
POSITIVE = {"type": "number", "exclusiveMinimum": 0}
NONNEGATIVE = {"type": "number", "minimum": 0}


@dataclass(frozen=True)
class Parameter:
    """A number that an experiment sets by a key of this name, and the command line by a flag."""

    default: float
    help: str
    allowed: dict[str, Any]


@dataclass(frozen=True)
class RandomInstances:
    """A generator, which is called as `function(*size, seed)` and returns a dict of arrays."""

    function: str
    sizes: SizeFormat = ROWS_BY_COLUMNS


@dataclass(frozen=True)
class Kind:
    """A kind of problem. It needs at least one source of data: `random`, `layout` or tables."""

    title: str  # in captions and help texts
    build: str  # called as `build(**arrays, **parameters)`, and returns the problem
    parameters: dict[str, Parameter] = field(default_factory=dict)  # by their names
    family: Family = Family.SEPARABLE  # which methods apply

    # Where its data can come from.
    random: RandomInstances | None = None
    layout: Layout | None = None  # of an .npz or .mat file
    reads_tables: bool = False  # rows in two classes, which arrive as the arrays D1 and D2

    # The kind that it turns into on the command line, if a further parameter of that is given.
    extended_by: str | None = None
    needs_cvxpy: bool = False  # whether even its exact steps go to cvxpy, which takes more memory

    # How it is shown.
    size_name: str = "Constraints"  # what a record's `size` counts, for the axis of a figure
    instance_prefix: str = ""  # goes before an instance's name in a title
    objective_digits: int = 6  # decimals in a table, as the thesis prints them
    instances_form_a_series: bool = True  # whether they differ in size alone
    has_the_thesis_data: bool = True  # whether its printed runs can be repeated on the same data

    @property
    def has_rho(self) -> bool:
        """Whether ρ means anything to the methods for this problem."""
        return "rho" in methods.options_of(self.family)


_LASSO = Kind(
    title="Constrained LASSO",
    build="ripadm.problems.lasso:ConstrainedLasso",
    parameters={"gamma": Parameter(1.0, "weight of the 1-norm", NONNEGATIVE)},
    random=RandomInstances("ripadm.problems.lasso:random_lasso"),
    layout=layouts.LASSO,
)
_COBB_DOUGLAS = Kind(
    title="Cobb-Douglas utility",
    build="ripadm.problems.utility:AgentProblem",
    family=Family.UTILITY,
    random=RandomInstances("ripadm.problems.utility:random_market", GOODS),
    size_name="Goods",
    instance_prefix="L = ",
    objective_digits=8,
    has_the_thesis_data=False,
)

# The parameters' defaults are the thesis's values.
PROBLEMS = {
    "lasso": replace(_LASSO, extended_by="lasso-cost"),
    "lasso-cost": replace(
        _LASSO,
        title="Constrained LASSO with a cost",
        parameters={**_LASSO.parameters, "beta": Parameter(1.0, "cost of the slack", NONNEGATIVE)},
    ),
    "twsvm": Kind(
        title="Twin SVM",
        build="ripadm.problems.twin_svm:TwinSvm",
        parameters={
            "c": Parameter(1.0, "weight of the regulariser", POSITIVE),
            "plane": Parameter(1, "which of the two planes", {"enum": [1, 2]}),
        },
        reads_tables=True,
        instances_form_a_series=False,
    ),
    "qp": Kind(
        title="Quadratic programme",
        build="ripadm.problems.qp:QuadraticProgram",
        layout=layouts.QP,
    ),
    "ces": replace(
        _COBB_DOUGLAS,
        title="CES utility",
        parameters={"elasticity": Parameter(0.5, "elasticity of substitution", POSITIVE)},
    ),
    "cobb-douglas": _COBB_DOUGLAS,
}


def kind(name: str) -> Kind:
    """Look up a kind of problem. Any other name is a user's own, from the config's `problems`.

    Such a problem is built by its file, and all that is known of it beforehand is that it is
    separable.
    """
    if name in PROBLEMS:
        return PROBLEMS[name]
    return Kind(title=name, build="", needs_cvxpy=True, instances_form_a_series=False)


def all_parameters() -> dict[str, list[Parameter]]:
    """For each parameter's name, list its declarations in all kinds of problem."""
    declared: dict[str, list[Parameter]] = {}
    for entry in PROBLEMS.values():
        for name, parameter in entry.parameters.items():
            declared.setdefault(name, []).append(parameter)
    return declared
