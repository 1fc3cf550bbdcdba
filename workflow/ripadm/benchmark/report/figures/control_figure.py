"""The figure `control`: how much of RIPADM's lead over ADM each cause explains, with CVX."""

import numpy as np
from matplotlib.figure import Figure

from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.tables.cvx_tables import instance_title
from ripadm.benchmark.thesis.control import Control

# In the order of `control.Causes`.
_CAUSES = {
    "Second call of CVX": looks.BLUE,
    "No proximal term in z": looks.ORANGE,
    "Rest of an iteration": "0.75",
    "Number of iterations": looks.GREEN,
}
_ROW_HEIGHT = 0.2  # inches
_AXES_HEIGHT = 0.9  # inches, for the title and the horizontal axis


def draw(control: Control) -> Figure:
    """Draw a bar for each instance. What costs ADM time goes right, and what saves it time left."""
    leads = control.leads
    height = _AXES_HEIGHT + _ROW_HEIGHT * len(leads)
    figure, (panel,) = plotting.panels(1, height=height, width=plotting.NARROW_WIDTH)
    rows = np.arange(len(leads))
    percentages = 100 * np.array([lead.causes for lead in leads])

    left_ends = np.zeros(len(leads))
    right_ends = np.zeros(len(leads))
    for (cause, colour), lengths in zip(_CAUSES.items(), percentages.T, strict=True):
        starts = np.where(lengths < 0, left_ends, right_ends)
        panel.barh(rows, lengths, left=starts, height=0.7, color=colour, label=cause)
        left_ends += np.minimum(lengths, 0)
        right_ends += np.maximum(lengths, 0)
    panel.plot(percentages.sum(axis=1), rows, "D", color="black", label="Their sum: the lead")

    panel.axvline(0, color="black", linewidth=0.8)
    panel.set_yticks(rows, [instance_title(lead.adm.problem, lead.adm.instance) for lead in leads])
    panel.set_ylim(len(leads) - 0.5, -0.5)
    panel.use_sticky_edges = False  # leaves room beside the longest bars
    panel.grid(visible=False, axis="y")
    plotting.label(panel, "ADM's extra time, in % of RIPADM's", "Instance")
    if control.is_recorded:
        figure.suptitle("With CVX. Recorded times, not from this build")
    else:
        figure.suptitle("With CVX")
    return plotting.finish(figure)
