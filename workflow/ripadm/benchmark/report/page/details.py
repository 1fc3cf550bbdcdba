"""The tables at the end of the report: the counts that differ from the thesis, and provenance."""

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import DEFAULTS, spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.tables.markup import Table
from ripadm.benchmark.results.results import Results


def differences(results: Results) -> list[Table]:
    """Return the tables of the iteration counts that differ from the printed ones by over one."""
    tables = [_readings_table(results), _differences_table(results)]
    return [table for table in tables if table.rows]


def provenance(results: Results) -> list[Table]:
    """Return the tables that say where the data came from, and what the runs were made with."""
    found = sorted(
        results.records.values(), key=lambda record: (record.run.instance.problem, record.size)
    )
    return [_instances_table(found), _settings_table(results, found)]


def _readings_table(results: Results) -> Table:
    """Return the cells that are printed as ρ=1.62 but match λ=1.62, beside the runs with ρ=1."""
    rows = []
    ripadm_cells = 0
    printed_gains = 0
    our_gains = 0
    for key, record in results.compared.items():
        known = reference.differences().get(key)
        if known is None or known.kind != "reading":
            continue
        problem, instance, method, _ = key
        unrelaxed = results.compared.get(record.run.changed(rho=1.0).key)
        reading = results.reading(record)
        if unrelaxed is None or reading is None:
            continue
        printed = results.printed(record)[0].iterations
        counts = [printed, reading.iterations, record.iterations, unrelaxed.iterations]
        rows.append([f"{problem} {instance} {method}", *counts])
        if method == "ripadm":
            ripadm_cells += 1
            if printed is not None and printed < unrelaxed.iterations:
                printed_gains += 1
            if record.iterations < unrelaxed.iterations:
                our_gains += 1
    headings = ["Run", "Printed as ρ=1.62", "λ=1.62, ρ=1", "λ=1, ρ=1.62", "λ=1, ρ=1"]
    note = (
        "These cells are printed under ρ=1.62, but match a penalty of λ=1.62 with ρ=1. So "
        "they are no evidence on ρ, for or "
        f"against. Of RIPADM's {ripadm_cells} cells, {printed_gains} print fewer iterations "
        f"than ρ=1 takes; with ρ=1.62, {our_gains} of our runs take fewer. Our verdicts on ρ "
        "use ρ=1.62."
    )
    return Table.of("Iterations in the cells printed as ρ=1.62", headings, rows, notes=[note])


def _differences_table(results: Results) -> Table:
    """Return the other runs whose iteration counts are known to differ from the printed ones."""
    rows = []
    for key, known in reference.differences().items():
        if known.kind == "iterations" and key in results.compared:
            record = results.compared[key]
            printed = results.printed(record)[0]
            rows.append([record.run, known.reason, record.iterations, printed.iterations])
    headings = ["Run", "Evidence", "Ours", "Thesis"]
    return Table.of("Other differences in iteration counts", headings, rows, labels=2)


def _instances_table(found: list[Record]) -> Table:
    """Return where each instance came from, with a fingerprint of its data and its optimum."""
    rows = {}
    for record in found:
        instance = record.run.instance
        source = record.source if instance.seed is None else f"generated, seed {instance.seed}"
        names = (instance.problem, record.instance_label)
        rows[names] = [*names, source, record.fingerprint[:12], f"{record.optimum:.9f}"]
    headings = ["Problem", "Instance", "Source", "Fingerprint", "Optimum"]
    return Table.of("Instances", headings, rows.values(), labels=4)


def _settings_table(results: Results, found: list[Record]) -> Table:
    """Return every CPU model, version and setting that the runs used."""
    rows = []
    for model, runs in grouped(found, lambda record: record.cpu_model).items():
        rows.append(["CPU", f"{model}: {len(runs)} runs"])
    for package in dict.fromkeys(package for record in found for package in record.versions):
        versions = {record.versions[package] for record in found if package in record.versions}
        rows.append([package, ", ".join(sorted(versions))])
    for name in DEFAULTS:
        distinct = dict.fromkeys(spell(record.run.setting(name)) for record in found)
        rows.append([name, ", ".join(filter(None, distinct)) or "default"])
    for name in ("repeats", "data_source"):
        rows.append([name, results.plan.config[name]])
    total = sum(record.cpu_seconds for record in found)
    rows.append(["CPU time", f"{total:.3g} s for one pass over all runs, on one thread"])
    return Table.of("Machine, versions and settings", ["Item", "Value"], rows, labels=2)
