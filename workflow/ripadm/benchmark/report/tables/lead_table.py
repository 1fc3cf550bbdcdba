"""The table of RIPADM's lead over ADM and PMM, and the names that the figure shares with it."""

from ripadm.benchmark import reference
from ripadm.benchmark.report.labels import instance_title
from ripadm.benchmark.report.tables.markup import Cell, Column, Table
from ripadm.benchmark.thesis.leads import Lead, Leads

_COLUMNS = [
    *(Column("ADM", name) for name in ("printed", "CVX", "control 1", "control 2", "exact")),
    *(Column("PMM", name) for name in ("printed", "CVX", "exact")),
]


def over_adm(leads: Leads) -> dict[str, Lead]:
    """Name the leads over ADM, in the order in which the differences are taken away."""
    return {
        "As printed in the thesis": leads.printed["adm"],
        "With CVX, posed as the thesis describes": leads.cvx["adm"],
        "Control 1, ADM's x-step by its formula": leads.cvx["adm-formula"],
        "Control 2, also a proximal term in its z-step": leads.cvx["adm-formula-prox"],
        "Fast, exact solvers for both": leads.exact["adm"],
    }


def whose_times(leads: Leads) -> str:
    """Say which times are the project's recorded ones, if any are."""
    is_recorded = leads.cvx["adm"].is_recorded, leads.exact["adm"].is_recorded
    return {
        (True, True): "Our times are recorded ones, from data/recorded/.",
        (True, False): "The times with CVX are recorded, not from this build.",
        (False, True): "The times with exact solvers are recorded, not from this build.",
        (False, False): "Our times are from this build.",
    }[is_recorded]


def build(leads: Leads) -> Table:
    shown = [*over_adm(leads).values(), leads.printed["pmm"], leads.cvx["pmm"], leads.exact["pmm"]]
    rows = []
    for place, names in enumerate(reference.the_14_instances()):
        cells = [_cell(lead.ratios[place]) for lead in shown]
        rows.append([Cell(instance_title(*names)), *cells])
    means = [_cell(lead.mean, bold=True) for lead in shown]
    rows.append([Cell("Geometric mean", bold=True), *means])
    note = (
        "RIPADM is the faster where a ratio is above 1. “CVX” has the steps posed as the thesis "
        "describes, and “exact” has fast, exact solvers for all methods. The controls are those of "
        f"the figure. {whose_times(leads)}"
    )
    caption = "The time of ADM and of PMM, as a multiple of RIPADM's"
    return Table(caption, [Column("Instance"), *_COLUMNS], rows, notes=[note])


def _cell(ratio: float, bold: bool = False) -> Cell:
    return Cell(f"{ratio:.2f}", bold)
