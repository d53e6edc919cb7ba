"""The figures that go with a saved result, as files that are the same from run to run."""

from __future__ import annotations

import io
import logging
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...records.record import Record
from .containment import graph_size, plot_containment
from .regions import default_axes, on_parameters, plot_regions
from .style import SIZE

# fontTools remarks on the dates inside matplotlib's own fonts whenever it embeds one.
logging.getLogger("fontTools").setLevel(logging.ERROR)
_UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def _rendered(
    draw: Callable[[Axes], Any], size: tuple[float, float], formats: Sequence[str]
) -> dict[str, bytes]:
    figure = Figure(figsize=size, layout="constrained", dpi=130)
    FigureCanvasAgg(figure)
    draw(figure.add_subplot())
    files = {}
    with matplotlib.rc_context({"svg.hashsalt": "paramscan", "pdf.fonttype": 42}):
        # Laying out the formulas costs more than drawing them, so it is done once for all the formats.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        box = figure.get_tightbbox().padded(0.1)
        for suffix in formats:
            stream = io.BytesIO()
            figure.savefig(stream, format=suffix, bbox_inches=box, metadata=_UNDATED[suffix])
            files[suffix] = stream.getvalue()
    return files


def standard_figures(result: Record) -> dict[str, dict[str, bytes]]:
    """Each figure's name, and its content in each format."""
    figures = {}
    if result.search.command != "solve" and (
        axes := [symbol.name for symbol in default_axes(on_parameters(result), {})]
    ):
        x, y = [*axes, None][:2]
        rows = 0.12 * len(result.rows)
        size = (SIZE[0], (SIZE[1] if len(axes) == 2 else 2.2) + rows)
        figures["regions"] = _rendered(
            lambda ax: plot_regions(result, x, y, {}, None, None, ax), size, ("png", "pdf", "svg")
        )
    if len(result.branches) > 1:
        figures["containment"] = _rendered(
            lambda ax: plot_containment(result, ax), graph_size(result), ("png",)
        )
    return figures
