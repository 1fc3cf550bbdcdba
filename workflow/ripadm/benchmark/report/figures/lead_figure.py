"""The figure `control`: ADM's time over RIPADM's, as printed, with CVX and in the controls."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ripadm.benchmark import reference
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.labels import instance_title
from ripadm.benchmark.report.tables import lead_table
from ripadm.benchmark.thesis.leads import Lead, Leads

_HEIGHT = 4.3  # inches
_MEAN_ROW = -1.4  # the instances have the rows from 0 down
_TICKS = [0.25, 0.5, 1, 2, 4]


class _Look(NamedTuple):
    colour: str
    marker: str
    shift: float  # from the middle of a row, so that equal ratios do not hide each other


# In the order of `lead_table.over_adm`. The two set-ups in which ADM calls CVX twice are the dark
# ones.
_LOOKS = [
    _Look("black", "s", -0.12),
    _Look(looks.BLUE, "o", 0.12),
    _Look(looks.ORANGE, "^", -0.15),
    _Look(looks.PINK, "v", 0.0),
    _Look(looks.GREEN, "D", 0.15),
]


def draw(leads: Leads) -> plotting.Drawing:
    """Draw a row for each instance, under one for the geometric means."""
    figure, (panel,) = plotting.panels(1, height=_HEIGHT, width=plotting.NARROW_WIDTH)
    over_adm = lead_table.over_adm(leads)
    for (name, lead), look in zip(over_adm.items(), _LOOKS, strict=True):
        _draw_lead(panel, f"{name}: {lead.mean:.1f}", lead, look)

    _label_rows(panel)
    _label_ratios(panel)
    figure.legend(loc="outside lower center", handlelength=1)
    title = "ADM's time over RIPADM's on the thesis's 14 instances, with the geometric means."
    return plotting.Drawing(figure, title, lead_table.whose_times(leads))


def _draw_lead(panel: Axes, label: str, lead: Lead, look: _Look) -> None:
    def mark(ratio: float, row: float, size: float) -> None:
        panel.plot(ratio, row + look.shift, look.marker, color=look.colour, markersize=size)

    panel.plot([], [], look.marker, color=look.colour, markersize=5, label=label)
    mark(lead.mean, _MEAN_ROW, size=6.5)
    for row, ratio in enumerate(lead.ratios):
        mark(ratio, row, size=4.2)


def _label_rows(panel: Axes) -> None:
    titles = [instance_title(*names) for names in reference.the_14_instances()]
    panel.set_yticks([_MEAN_ROW, *range(len(titles))], ["Geometric mean", *titles])
    panel.get_yticklabels()[0].set_fontweight("bold")
    panel.set_ylim(len(titles) - 0.4, _MEAN_ROW - 0.7)
    panel.axhspan(_MEAN_ROW - 0.7, _MEAN_ROW + 0.7, color="0.93", zorder=0)


def _label_ratios(panel: Axes) -> None:
    panel.set_xscale("log")
    left, right = panel.get_xlim()
    panel.set_xticks(_TICKS, [f"{tick:g}" for tick in _TICKS])
    panel.set_xlim(min(left, 0.45), max(right, 2.2))
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set_xlabel("ADM's time / RIPADM's time")
    panel.axvline(1, color="black", linewidth=0.8, zorder=1)
    above = panel.get_xaxis_transform()
    panel.text(0.96, 1.01, "← ADM faster", ha="right", va="bottom", transform=above)
    panel.text(1.04, 1.01, "RIPADM faster →", ha="left", va="bottom", transform=above)
