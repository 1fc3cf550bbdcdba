"""Running a study, and storing its table, figure and section of the page."""

from dataclasses import replace
from importlib import import_module

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.report import html, markup, plotting
from ripadm.benchmark.report.labels import substitute_note
from ripadm.benchmark.studies import home
from ripadm.benchmark.studies.section import Evidence
from ripadm.benchmark.thesis.results import Results
from ripadm.benchmark.timing.races import Races
from ripadm.inputs import files


def write(name: str) -> None:
    results, (module, function) = Results.load(), home(name)
    found = [records.load(run) for run in results.plan.studies[name]]
    study = getattr(import_module(f"ripadm.{module}"), function)
    section = study(Evidence(results, found, Races.load(name, found)))
    if note := substitute_note(found):
        section = replace(section, paragraphs=[*section.paragraphs, note])
    plotting.save(
        section.figure, f"study_{name}", found, timed=module == "benchmark.studies.all_methods"
    )
    files.write(f"results/studies/{name}.csv", markup.to_csv(section.tables[0]))
    fragment = html.render("study", name=name, section=section)
    store.save_json(f"results/studies/{name}.json", {"stamp": results.stamp(), "html": fragment})
