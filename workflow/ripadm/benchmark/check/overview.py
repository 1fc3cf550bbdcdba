"""How much of the thesis the results reproduce, in the sentences that the check and report show.

Each part yields its sentence only if the config has runs that it applies to.
"""

import math
from collections import Counter
from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from ripadm import methods, stopping
from ripadm.benchmark import reference
from ripadm.benchmark.check import faults, versions
from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.experiments.tolerances import CLOSED_FORM_TOLERANCE, OBJECTIVE_TOLERANCE
from ripadm.benchmark.results import cvx_runs, summaries
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import ITERATIONS, Summary
from ripadm.datasets.thesis_sets import THESIS_SETS


def of_the_runs(results: Results) -> list[str]:
    """Return sentences that say what matched the thesis, what did not, and what was left out."""
    converged, *caveats = counts(results)
    if not reference.is_about_the_thesis(results.plan):
        return [converged, *_sweeps(results), *caveats]
    return [
        converged,
        *_sweeps(results),
        *_chapter_4(results),
        *_other_readings(results),
        *_unfinished_in_the_thesis(results),
        *_chapter_6(results),
        *coverage(results),
    ]


def counts(results: Results) -> list[str]:
    """Say how many runs converged, and then whether their data or machines call for care."""
    converged = sum(record.converged for record in results.records.values())
    opening = f"{converged} of {len(results.plan.runs)} runs converged."
    return [opening, *_substitutes(results), *_machines(results)]


def coverage(results: Results) -> list[str]:
    """Return sentences on what keeps these results from being a whole and even comparison."""
    return [*_left_out(results), *_substitutes(results), *_machines(results)]


def of_the_rest(results: Results) -> list[str]:
    """Return a sentence on the theory, and one on each optional target that is built."""
    sentences = list(_theory(results))
    if results.cvx is not None:
        sentences.append(results.cvx.summary())
    if results.cvx_runs:
        sentences.append(f"{cvx_runs.summary(results.cvx_runs)} See results/cvx/runs.csv.")
    if results.original is not None:
        sentences.append(original_summary(results.original))
    for study in results.studies:
        if study.finding:
            sentences.append(f"Study {study.name}: {study.finding}")
    if results.studies:
        sentences.append("Each study has a section in the report, and a table in results/studies/.")
    return sentences


def _theory(results: Results) -> Iterator[str]:
    if not reference.is_about_the_thesis(results.plan):
        return
    if results.theory is None:
        yield "The theory is not tested in these results. Run the workflow again for that."
    else:
        yield results.theory.summary()


def _sweeps(results: Results) -> Iterator[str]:
    for name, experiment in summaries.sweeps(results.plan).items():
        first, *others = sweep_findings(results.summaries_of(experiment))
        yield f"Sweep {name}: {first}"
        yield from others
        yield f"See results/summaries/{name}.md and figures/{name}/."


def sweep_findings(of_each_task: list[Summary]) -> Iterator[str]:
    """For each task, say how many runs converged, and how the methods rank in each measure."""
    for one in of_each_task:
        yield " ".join(_extent(one))
        yield from _ranking(one, ITERATIONS, "Median iterations as a multiple of the fewest")
        yield from _ranking(one, METHOD_SECONDS, "Median CPU time as a multiple of the least")


def _extent(summary: Summary) -> Iterator[str]:
    converged = sum(record.converged for record in summary.records)
    runs = "runs from zero" if summary.task.start == "zero" else "runs"
    rule = f"{stopping.find(summary.task.stop).label} at {summary.task.tol:g}"
    yield f"{converged} of the {len(summary.records)} {runs} met the {rule}."
    if summary.has_a_choice:
        yield "Each method is ranked at its best setting."
    at_an_edge = {
        methods.label(tuning.best.method)
        for tuning in summary.all_tunings
        if any(map(tuning.is_at_an_edge, summary.swept_settings))
    }
    if at_an_edge:
        yield f"A wider grid may help {', '.join(sorted(at_an_edge))}."


class _Standing(NamedTuple):
    """A method's place in a ranking: first by its failures, and then by its cost on the rest."""

    unsolved: int  # instances on which its median is ∞
    mean: float  # geometric, over the others
    method: str

    def words(self, instances: int) -> str:
        label = methods.label(self.method)
        if self.unsolved == instances:
            return f"{label} ∞"
        failures = f" (but ∞ on {self.unsolved})" if self.unsolved else ""
        return f"{label} {self.mean:.2f}{failures}"


def _ranking(summary: Summary, measure: str, opening: str) -> Iterator[str]:
    """Give each method one number. An instance that no method solves cannot be part of it."""
    on_each_instance = [summary.over_the_least(one, measure) for one in summary.tunings]
    solved = [multiples for multiples in on_each_instance if multiples]
    if not solved or len(solved[0]) < 2:
        return
    standings = []
    for method in solved[0]:
        finite = [multiples[method] for multiples in solved if multiples[method] < math.inf]
        mean = geometric_mean(sorted(finite)) if finite else math.inf
        standings.append(_Standing(len(solved) - len(finite), mean, method))
    if len(summary.tunings) > 1:
        opening += f" (a geometric mean over {len(solved)} of {len(summary.tunings)} instances)"
    yield f"{opening}: {', '.join(one.words(len(solved)) for one in sorted(standings))}."


def original_summary(original: Results) -> str:
    """Return one sentence on the results of the target `original`."""
    found = original.records.values()
    converged = sum(record.converged for record in found)
    stopped = sum(record.status == "time_limit" for record in found)
    sentence = f"With cvxpy in CVX's place, {converged} of {len(found)} runs converged"
    if stopped:
        sentence += f" and {stopped} stopped at the time limit"
    return sentence + "."


def _differing(results: Results, kind: str) -> list[Record]:
    """Return the compared records that have a known difference of this kind."""
    return [
        results.compared[key]
        for key, known in reference.differences().items()
        if known.kind == kind and key in results.compared
    ]


class Agreement(NamedTuple):
    """How many of the compared runs of chapter 4 match the numbers that the thesis prints."""

    runs: int
    objectives: int  # within OBJECTIVE_TOLERANCE
    identical: int  # iteration counts
    within_one: int


def agreement(results: Results) -> Agreement:
    # What remains without these are the runs of chapter 4 for which the thesis prints numbers.
    set_aside = [*_differing(results, "unfinished"), *_differing(results, "data")]
    keys_set_aside = {record.run.key for record in set_aside}
    found = [record for key, record in results.compared.items() if key not in keys_set_aside]
    objectives = 0
    iteration_gaps = []
    for record in found:
        cell = results.printed(record)[0]
        if faults.has_printed_objective(record, cell):
            objectives += 1
        if record.converged and cell.iterations is not None:
            iteration_gaps.append(abs(record.iterations - cell.iterations))
    identical = iteration_gaps.count(0)
    return Agreement(len(found), objectives, identical, identical + iteration_gaps.count(1))


def _chapter_4(results: Results) -> Iterator[str]:
    found = agreement(results)
    if found.runs:
        yield (
            f"Chapter 4: {found.objectives} of {found.runs} printed objectives agree within "
            f"{OBJECTIVE_TOLERANCE:g}; {found.identical} iteration counts are identical and "
            f"{found.within_one} are within one."
        )


def _other_readings(results: Results) -> Iterator[str]:
    matched = []
    for record in _differing(results, "reading"):
        reading = results.reading(record)
        if reading is not None:
            matched.append(faults.matches(reading, results.printed(record)[0]))
    if matched:
        yield (
            f"{sum(matched)} of {len(matched)} cells printed as ρ=1.62 that differ are matched by "
            "λ=1.62 with ρ=1."
        )


def _unfinished_in_the_thesis(results: Results) -> Iterator[str]:
    found = _differing(results, "unfinished")
    if found:
        finished = sum(record.converged for record in found)
        yield f"{finished} of {len(found)} runs printed as ∞ finish here."


def _chapter_6(results: Results) -> Iterator[str]:
    found = _differing(results, "data")
    if found:
        close = sum(faults.has_closed_form_objective(record) for record in found)
        yield (
            "Chapter 6: the printed values are not reproduced, as the stated random stream gives "
            f"other data; {close} of {len(found)} runs are within {CLOSED_FORM_TOLERANCE:g} of the "
            "closed form."
        )


def _left_out(results: Results) -> Iterator[str]:
    total = len(reference.printed())
    absent = total - len(reference.counterparts(results.plan))
    if absent:
        yield f"{absent} of the thesis's {total} runs are not in this config."


def _substitutes(results: Results) -> Iterator[str]:
    """Only a data set of the thesis can have a substitute, whichever problem uses it."""
    found = results.records.values()
    runs_by_dataset = Counter(record.run.instance.name for record in found if record.substitute)
    for name, count in runs_by_dataset.items():
        dataset = THESIS_SETS[name]
        yield (
            f"The data set {name} is a SUBSTITUTE (an altered copy), so its {count} runs are not "
            f"compared with the thesis. Put {dataset.filename} from UCI data set {dataset.uci_id} "
            f"in {results.plan.config['data_dir']} and run again."
        )


def _machines(results: Results) -> Iterator[str]:
    models = {record.cpu_model for record in results.records.values()}
    if len(models) > 1:
        yield (
            f"Mean times come from {len(models)} CPU models. Two runs from different ones are "
            "ranked only by timing them again, side by side."
        )
    yield from versions.mixed(results.records.values())
