"""The kinds of problem that an experiment can name. Each is declared here, once."""

from dataclasses import dataclass

from ripadm import methods
from ripadm.problems.family import Family


@dataclass(frozen=True)
class Kind:
    title: str  # in captions
    module: str
    family: Family
    parameters: dict[str, float]  # with the thesis's values
    size_name: str = "Constraints"  # what a record's `size` counts, for the axis of a figure
    instance_prefix: str = ""  # goes before an instance's name in a title
    objective_digits: int = 6  # decimals in a table, as the thesis prints them
    instances_form_a_series: bool = True  # whether they differ in size alone
    has_the_thesis_data: bool = True  # whether the printed runs can be repeated on the same data

    @property
    def has_rho(self) -> bool:
        """Whether ρ means anything to the methods for this problem."""
        return "rho" in methods.options_of(self.family)


def _agent(title: str, parameters: dict[str, float]) -> Kind:
    return Kind(title, "utility", Family.UTILITY, parameters, "Goods", "L = ", 8, True, False)


PROBLEMS = {
    "lasso": Kind("Constrained LASSO", "lasso", Family.SEPARABLE, {"gamma": 1.0}),
    "lasso-cost": Kind(
        "Constrained LASSO with a cost", "lasso", Family.SEPARABLE, {"gamma": 1.0, "beta": 1.0}
    ),
    "twsvm": Kind(
        "Twin SVM",
        "twin_svm",
        Family.SEPARABLE,
        {"c": 1.0, "plane": 1},
        instances_form_a_series=False,
    ),
    "qp": Kind("Quadratic programme", "qp", Family.SEPARABLE, {}),
    "ces": _agent("CES utility", {"elasticity": 0.5}),
    "cobb-douglas": _agent("Cobb-Douglas utility", {}),
}


def kind(name: str) -> Kind:
    """Look up a kind of problem by the name that a config or a record gives it."""
    return PROBLEMS[name]
