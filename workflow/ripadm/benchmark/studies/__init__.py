"""Studies: what the thesis's own experiments cannot answer. One file for each question."""

# Any other study is the function `study` of the module with its name. Configs may name `confound`,
# whose runs differ in their inner solvers.
_HOMES = {
    "rho": ("sweeps", "rho"),
    "penalty": ("sweeps", "penalty"),
    "methods": ("all_methods", "study"),
    "confound": ("all_methods", "study"),
}


def home(name: str) -> tuple[str, str]:
    module, function = _HOMES.get(name, (name, "study"))
    return f"benchmark.studies.{module}", function
