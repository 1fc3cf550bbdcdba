"""Running a study, and storing its figure, its table and its section of the page."""

from dataclasses import replace
from pkgutil import resolve_name

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.report import html, markup, plotting
from ripadm.benchmark.report.labels import substitute_note
from ripadm.benchmark.studies import STUDIES
from ripadm.benchmark.studies.section import Evidence, Section
from ripadm.benchmark.thesis.results import Results
from ripadm.benchmark.timing.races import Races
from ripadm.inputs import files


def write(name: str) -> None:
    """Build the study with this name, from the records that earlier jobs have stored."""
    study = STUDIES[name]
    results = Results.load()
    found = [records.load(run) for run in results.plan.studies[name]]
    evidence = Evidence(results, found, Races.load(name, found))

    section: Section = resolve_name(study.function)(evidence)
    note = substitute_note(found)
    if note:
        section = replace(section, paragraphs=[*section.paragraphs, note])

    # The HTML embeds the saved figure, so the figure goes first.
    plotting.save(section.figure, f"study_{name}", found, timed=study.shows_times)
    table = section.tables[0] if section.whole_table is None else section.whole_table
    files.write(f"results/studies/{name}.csv", markup.to_csv(table))
    fragment = html.render("study", name=name, section=section)
    # The stamp lets the page leave out a section that was built from other results.
    store.save_json(f"results/studies/{name}.json", {"stamp": results.stamp(), "html": fragment})
