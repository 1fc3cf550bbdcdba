"""Running a study, and storing its table, figure and section of the page."""

from dataclasses import replace
from importlib import import_module

from ripadm import files
from ripadm.experiments import records, store
from ripadm.experiments.races import Races
from ripadm.report import html, markup, plotting
from ripadm.report.labels import substitute_note
from ripadm.studies import home
from ripadm.studies.section import Evidence
from ripadm.thesis.results import Results


def write(name: str) -> None:
    results, (module, function) = Results.load(), home(name)
    found = [records.load(run) for run in results.plan.studies[name]]
    study = getattr(import_module(f"ripadm.{module}"), function)
    section = study(Evidence(results, found, Races.load(name, found)))
    if note := substitute_note(found):
        section = replace(section, paragraphs=[*section.paragraphs, note])
    plotting.save(section.figure, f"study_{name}", found, timed=module == "studies.comparison")
    files.write(f"results/studies/{name}.csv", markup.to_csv(section.tables[0]))
    fragment = html.render("study", name=name, section=section)
    store.save_json(f"results/studies/{name}.json", {"stamp": results.stamp(), "html": fragment})
