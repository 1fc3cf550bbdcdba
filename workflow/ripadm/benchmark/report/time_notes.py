"""What a caption says about the times that its table or figure shows."""

from collections.abc import Iterable, Iterator

from ripadm.benchmark.experiments.records import METHOD_SECONDS, Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.labels import method_names, some_of
from ripadm.benchmark.results.summaries import Summary


def what_they_cover(found: Iterable[Record], measure: str) -> str:
    found = list(found)
    if measure == METHOD_SECONDS:
        text = "Times are CPU times of a method's set-up and iterations, without the stopping test."
    else:
        text = "Our times are CPU times of whole runs, with the stopping test."
    if solvers := [record.run.method for record in found if record.accuracy is not None]:
        text += (
            f" For {method_names(solvers)}, they cover the solver's own set-up and solve, without "
            "modelling, at the loosest tolerance (a power of ten) that meets the stopping rule."
        )
    return text


def caveats(found: Iterable[Record]) -> Iterator[str]:
    """Say why some times are less comparable than the others."""
    found = list(found)
    if not_cold := [record.run.method for record in found if record.repeats_differ]:
        yield (
            f"Warning: the iterations of {method_names(not_cold)} differ between repeats. So the "
            "repeats may not start from cold, and they were not timed side by side."
        )
    if with_children := [record.run.method for record in found if record.has_children]:
        yield (
            f"The times of {method_names(with_children)} include child processes, and are not from "
            "timing side by side."
        )
    if len({record.cpu_model for record in found}) > 1:
        yield "These runs were timed on different CPU models."


def on_parts(parts: Iterable[tuple[str, Summary, str]]) -> Iterator[str]:
    """Explain a figure of several experiments. Each has a title, a summary and a measure."""
    by_measure = grouped(parts, lambda part: part[-1])
    for measure, own in by_measure.items():
        titles, summaries, _ = zip(*own, strict=True)
        best = [record for summary in summaries for record in summary.best_records]
        place = f"{some_of(list(titles))}: " if len(by_measure) > 1 else ""
        yield place + what_they_cover(best, measure)


def on_the_best(best: Iterable[Record], measure: str) -> str:
    """Say that the methods' best settings were timed side by side, if they were."""
    if not any(measure in record.side_by_side for record in best):
        return ""
    return "On each instance, the methods took turns in one process to be timed."
