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
from .regions import on_parameters, plot_regions, plottable
from .style import LINE_SIZE, SIZE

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


def figure_files(result: Record, name: str, formats: Sequence[str]) -> dict[str, bytes]:
    """The content in each format. There is none if no parameter can be an axis."""
    if name == "containment":
        return _rendered(lambda ax: plot_containment(result, ax), graph_size(result), formats)
    if not (count := len(plottable(on_parameters(result), {}))):
        return {}
    size = (SIZE[0], SIZE[1] + 0.6) if count > 1 else LINE_SIZE
    return _rendered(lambda ax: plot_regions(result, None, None, {}, None, None, ax), size, formats)
