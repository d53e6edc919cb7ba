"""One look for every figure. Series differ in dash and marker too, so they survive grey print."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...records.record import Record
from ..text.typeset import typeset
from ..text.wording import Line, equals, equation_line, joined

Range = tuple[float, float]
SIZE = (6.4, 4.8)
GREY = "#666666"
# Okabe and Ito's palette for colour-blind readers, without its yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DARK_COLOURS = ("#332288", "#882255", "#117733", "#222222")
_DASHES: tuple[Any, ...] = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (2, 1)))
_MARKERS = "osD^vPX*"
_HATCHES = ("//", "\\\\", "..", "xx", "--")
_LONGEST_TITLE = 260
_MOST_ROWS, _ROW_INCHES = 12, 0.25


@dataclass(frozen=True)
class Style:
    colour: str
    dash: Any
    marker: str
    hatch: str


def style(number: int) -> Style:
    return Style(*(options[number % len(options)] for options in (_COLOURS, _DASHES, _MARKERS, _HATCHES)))


@dataclass(frozen=True)
class SideLook:
    """For a set that is not a branch. Branches are strokes and filled markers, so these are neither."""

    line: dict[str, Any]
    point: dict[str, Any]
    hatch: str


_HALO = {"color": "#E0C800", "alpha": 0.4, "zorder": 0.5}
PAINLEVE_LOOK = SideLook({**_HALO, "linewidth": 9}, {**_HALO, "marker": "o", "markersize": 19}, "")


EXCLUDED = "#B2182B"
_OPEN = {"color": EXCLUDED, "zorder": 4.6}
OPEN_LOOK = SideLook(
    {**_OPEN, "linestyle": (0, (1, 2)), "linewidth": 2.4, "dash_capstyle": "round"},
    {**_OPEN, "marker": "$?$", "markersize": 10, "markeredgewidth": 0.3},
    "",
)
PROVED_LOOK = SideLook({"color": "#117733", "linewidth": 1.4}, {"color": "#117733", "marker": "*"}, "")


def special_look(number: int) -> SideLook:
    """A row of thin crosses."""
    colour = _DARK_COLOURS[number % len(_DARK_COLOURS)]
    cross = {"color": colour, "marker": "+12"[number % 3], "markeredgewidth": 0.9, "zorder": 4.5}
    line = {**cross, "linestyle": "none", "markersize": 6, "markevery": 0.022}
    return SideLook(line, {**cross, "markersize": 17}, "+")


def axes_or_new(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def label(result: Record, line: Line) -> str:
    """Typeset for matplotlib."""
    return typeset(result, line, lambda text: text.replace("$", r"\$"))


def values_line(values: Mapping[sp.Expr, sp.Expr]) -> Line:
    return joined(equals(symbol, value) for symbol, value in values.items())


def set_title(ax: Axes, result: Record, subtitle: Line) -> None:
    heading = label(result, equation_line(result))
    lines = [heading] * (len(heading) <= _LONGEST_TITLE) + [label(result, subtitle)] * bool(subtitle)
    ax.set_title("\n".join(lines), fontsize=11)


def legend_below(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Under the axes, where it hides nothing."""
    from matplotlib.transforms import ScaledTranslation

    if entries:
        below = ax.transAxes + ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans)
        columns = 2 if max(len(text) for _, text in entries) < 70 and len(entries) > 2 else 1
        handles, texts = zip(*entries)
        _make_room(ax, len(entries) / columns)
        ax.legend(
            handles,
            texts,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=columns,
            frameon=False,
            fontsize=10,
            handlelength=3,
        )


def _make_room(ax: Axes, rows: float) -> None:
    """A long legend would squeeze a lone axes to nothing."""
    from matplotlib.figure import Figure

    figure = ax.figure
    if rows > _MOST_ROWS and isinstance(figure, Figure) and len(figure.axes) == 1:
        figure.set_figheight(max(figure.get_figheight(), SIZE[1] + _ROW_INCHES * (rows - _MOST_ROWS / 2)))
