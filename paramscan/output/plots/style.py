"""One look for every figure. Series differ in their dash or their label too, so they survive grey print."""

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
SIZE, LINE_SIZE = (6.4, 4.8), (6.4, 2.4)
GREY = "#666666"
# Okabe and Ito's palette for colour-blind readers, without its yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DARK_COLOURS = ("#332288", "#882255", "#117733", "#222222")
_DASHES: tuple[Any, ...] = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (2, 1)))
_LONGEST_TITLE = 260
_MOST_ROWS, _ROW_INCHES = 12, 0.25


@dataclass(frozen=True)
class Style:
    colour: str
    dash: Any


def style(number: int) -> Style:
    return Style(*(options[number % len(options)] for options in (_COLOURS, _DASHES)))


@dataclass(frozen=True)
class Look:
    """Options for a set's curves and for its points, and the hatch of a region."""

    line: dict[str, Any]
    point: dict[str, Any]
    hatch: str | None = None

    def projected(self) -> Look:
        """Dotted and hollow, which nothing else is."""
        dots: dict[str, Any] = {"linestyle": (0, (0.1, 2.2)), "dash_capstyle": "round"}
        dots |= {"linewidth": max(self.line["linewidth"], 2)}
        return Look(self.line | dots, self.point | {"markerfacecolor": "white", "zorder": 3.5})


def branch_look(number: int, is_integrable: bool) -> Look:
    """A set with too few integrals is dashed. The marker changes when the colours start again."""
    turn, place = divmod(number, len(_COLOURS))
    markers = "os^v" if is_integrable else "Dd"
    line = {"linewidth": 2} if is_integrable else {"linewidth": 1.4, "linestyle": (0, (6, 3))}
    point = {"marker": markers[turn % len(markers)], "markersize": 7 if is_integrable else 6, "zorder": 4}
    return Look({**line, "color": _COLOURS[place]}, {**point, "color": _COLOURS[place]})


def special_look(number: int) -> Look:
    colour = _DARK_COLOURS[number % len(_DARK_COLOURS)]
    line = {"color": colour, "linewidth": 1.4, "linestyle": (0, (7, 2, 1.5, 2)), "zorder": 3}
    return Look(line, {"color": colour, "marker": "s", "markersize": 5, "zorder": 4.5}, "/")


_HALO = {"color": "#E0C800", "alpha": 0.4, "zorder": 0.5}
PAINLEVE_LOOK = Look({**_HALO, "linewidth": 8}, {**_HALO, "marker": "o", "markersize": 16})
EXCLUDED = "#B2182B"
_OPEN = {"color": EXCLUDED, "zorder": 1.5}
OPEN_LOOK = Look(
    {**_OPEN, "linestyle": (0, (4, 2)), "linewidth": 1.2}, {**_OPEN, "marker": "X", "markersize": 8}
)
PROVED_LOOK = Look(
    {"color": "#117733", "linewidth": 1.4}, {"color": "#117733", "marker": "*", "markersize": 10}
)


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
    """The equations, if two lines hold them."""
    lines: list[str] = []
    for equation in (label(result, [part]) for part in equation_line(result)[::2]):
        if lines and len(lines[-1]) + len(equation) <= _LONGEST_TITLE // 2:
            lines[-1] += f"; {equation}"
        else:
            lines.append(equation)
    lines *= len(lines) <= 2 and sum(map(len, lines)) <= _LONGEST_TITLE
    lines += [label(result, subtitle)] * bool(subtitle)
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
