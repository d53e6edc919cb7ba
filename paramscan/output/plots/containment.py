"""The graph of which branch lies in which."""

from __future__ import annotations

from matplotlib.axes import Axes

from ...records.record import LINEAR, Record
from ..text.wording import statements, status_of
from .style import GREY, axes_or_new, label

_FILLS = {
    "integrable": "#CFE5F2",
    "partial": "#DDF0E3",
    "symmetry": "#FBEBCB",
    **dict.fromkeys(LINEAR, "#E4E4E4"),
    "none": "white",
}
_LONGEST_CONDITION = 45


def graph_size(result: Record) -> tuple[float, float]:
    levels = [branch.dimension for branch in result.branches]
    return max(4.5, 1.9 * max(map(levels.count, levels)) + 1), 1.45 * len(set(levels)) + 0.4


def plot_containment(result: Record, ax: Axes | None) -> Axes:
    ax = axes_or_new(ax, graph_size(result))
    levels = sorted({branch.dimension for branch in result.branches})
    places: dict[str, tuple[float, float]] = {}
    for height, dimension in reversed(list(enumerate(levels))):
        row = [branch.id for branch in result.branches if branch.dimension == dimension]
        # Under the mean of its parents, a branch's edges cross least.
        above = {name: [places[p][0] for p in result[name].parents if p in places] or [0.5] for name in row}
        row.sort(key=lambda name: sum(above[name]) / len(above[name]))
        places |= {name: ((j + 0.5) / len(row), height) for j, name in enumerate(row)}
    for parent, child in ((parent, branch.id) for branch in result.branches for parent in branch.parents):
        bend = 0.25 if places[parent][1] - places[child][1] > 1 else 0
        line = {"arrowstyle": "-", "color": GREY, "connectionstyle": f"arc3,rad={bend}"}
        ax.annotate("", places[child], places[parent], arrowprops=line, zorder=1)
    for branch in result.branches:
        conditions = [label(result, line) for line in statements(result, branch)]
        if len(conditions) > 3 or max(map(len, conditions)) > _LONGEST_CONDITION:
            conditions = [f"{len(conditions)} conditions" if len(conditions) > 1 else "1 condition"]
        box = {
            "boxstyle": "round",
            "facecolor": _FILLS[branch.status],
            "linestyle": "--" if branch.real is False else "-",
        }
        heading = f"{branch.id}: {status_of(result, branch)}" + ", complex" * (branch.real is False)
        ax.text(
            *places[branch.id],
            "\n".join([heading, *conditions]),
            ha="center",
            va="center",
            fontsize=9,
            bbox=box,
        )
    ax.set(xlim=(0, 1), ylim=(-0.5, len(levels) - 0.5), xticks=[], ylabel="dimension")
    ax.set_yticks(range(len(levels)), [*map(str, levels)])
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    return ax
