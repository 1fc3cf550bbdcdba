"""Carry out one study, and store its figure, its table and its section of the page."""

from dataclasses import replace
from pkgutil import resolve_name

from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.experiments.study_needs import STUDIES
from ripadm.benchmark.report.figures import plotting
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.report.labels import substitute_note
from ripadm.benchmark.report.page import html
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.benchmark.timing import times
from ripadm.benchmark.timing.races import Races
from ripadm.inputs import files


def main(
    name: str,
    inputs: ResultFiles,
    own_records: list[str],
    own_races: list[str],
    instances: list[str],
    datasets: list[str],
    problem_files: list[str],
    section: str,
    csv: str,
    figures: FigureFiles,
) -> None:
    """`inputs` are the experiments' results, if it reads them. The next five are its own."""
    study = STUDIES[name]
    results = inputs.load()
    found = read_all(own_records)
    races = Races.read(own_races, found, study.measure)
    found = times.filled_in(found, races)
    known_instances = [run.instance for run in results.plan.all_runs]
    evidence = Evidence(
        results=results,
        found=found,
        races=races,
        instance_files=spec.by_instance(instances, known_instances),
        dataset_files=datasets,
        problem_files=problem_files,
    )
    written: Section = resolve_name(study.function)(evidence)
    if note := substitute_note(found):
        written = replace(written, paragraphs=[*written.paragraphs, note])

    # The HTML embeds the saved figure, so the figure goes first.
    drawing = plotting.finish(
        written.figure, found, notes=written.figure_notes, title=written.caption
    )
    figures.save([f"study_{name}"], [drawing])
    table = written.tables[0] if written.whole_table is None else written.whole_table
    files.write(csv, markup.to_csv(table))
    images = {f"study_{name}": figures.png[0]}
    fragment = html.render("study", images, name=name, section=written, caption=drawing.caption)
    store.save_json(section, {"name": name, "html": fragment, "finding": written.finding})
