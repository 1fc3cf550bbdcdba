"""Saving figures: each as PNG and PDF, and with its caption in LaTeX and in Markdown."""

import io
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from os.path import relpath
from pathlib import Path
from typing import Any

from ripadm.benchmark.report.figures.plotting import Drawing
from ripadm.benchmark.report.tables.latex import figure_part
from ripadm.benchmark.report.tables.markup import markdown_note
from ripadm.inputs import files


@dataclass(frozen=True)
class FigureFiles:
    """A job's paths in each format, in the order of its figures."""

    png: list[str]
    pdf: list[str]
    latex: list[str]
    markdown: list[str]

    def save(self, names: Iterable[str], drawings: Iterable[Drawing]) -> None:
        """A figure with the name SWEEP/KIND gets the label fig:SWEEP-KIND."""
        paths = self.png, self.pdf, self.latex, self.markdown
        for name, drawing, png, pdf, latex, markdown in zip(names, drawings, *paths, strict=True):
            files.write(png, as_png(drawing))
            drawing.figure.set_layout_engine(None)  # the layout is slow, and the PDF can reuse it
            files.write(pdf, _rendered(drawing, "pdf", {"CreationDate": None}))
            files.write(latex, figure_part(pdf, drawing.caption, name.replace("/", "-")))
            image = f"![{markdown_note(drawing.title)}]({relpath(png, Path(markdown).parent)})"
            files.write(markdown, f"{image}\n\n{markdown_note(drawing.caption)}\n")


def as_png(drawing: Drawing) -> bytes:
    """The caption goes into the file's metadata, from which the report's page takes the notes."""
    return _rendered(drawing, "png", {"Title": drawing.title, "Description": drawing.notes})


def _rendered(drawing: Drawing, suffix: str, metadata: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the font may lack a letter of a user's name
        drawing.figure.savefig(buffer, format=suffix, dpi=200, metadata=metadata)
    return buffer.getvalue()
