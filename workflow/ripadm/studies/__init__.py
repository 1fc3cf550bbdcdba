"""Studies: what one seed and the thesis's stopping rule cannot answer."""

from dataclasses import replace

from ripadm import files
from ripadm.experiments import records, store
from ripadm.experiments.races import Races
from ripadm.report import html, markup, plotting
from ripadm.report.labels import substitute_note
from ripadm.studies import agents, comparison, economies, seeds, stopping, sweeps
from ripadm.studies.section import Evidence
from ripadm.thesis.results import Results

_STUDIES = {
    "stopping": stopping.study,
    "seeds": seeds.study,
    "rho": sweeps.rho,
    "penalty": sweeps.penalty,
    "confound": comparison.study,  # kept for the configs that name it
    "agents": agents.study,
    "methods": comparison.study,
    "economies": economies.study,
}


def write(name: str) -> None:
    results = Results.load()
    found = [records.load(run) for run in results.plan.studies[name]]
    section = _STUDIES[name](Evidence(results, found, Races.load(name, found)))
    if note := substitute_note(found):
        section = replace(section, paragraphs=[*section.paragraphs, note])
    plotting.save(section.figure, f"study_{name}", found, timed=name in ("confound", "methods"))
    files.write(f"results/studies/{name}.csv", markup.to_csv(section.tables[0]))
    fragment = html.render("study", name=name, section=section)
    store.save_json(f"results/studies/{name}.json", {"stamp": results.stamp(), "html": fragment})
