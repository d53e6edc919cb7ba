"""The graph of which branch lies in which."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ...records.record import LINEAR, Branch, Record
from ..text.wording import statements, status_of
from .style import GREY, axes_or_new, label

_FILLS = {
    "integrable": "#CFE5F2",
    "partial": "#DDF0E3",
    "symmetry": "#FBEBCB",
    **dict.fromkeys(LINEAR, "#E4E4E4"),
    "none": "white",
}
_LONGEST_CONDITION, _MOST_CONDITIONS, _MOST_ABREAST = 45, 3, 6
# In inches: the width of a box's slot and the height of a level, with and without conditions in the boxes.
_SLOT, _LEVEL, _SMALL_SLOT, _SMALL_LEVEL, _LANE = 1.6, 1.4, 0.55, 1.1, 0.15


@dataclass(eq=False)
class _Node:
    """A box, or with no branch the lane in which edges from one branch cross a level."""

    level: int
    branch: Branch | None
    above: list[_Node] = field(default_factory=list)
    place: float = 0.0


def _levels(result: Record) -> list[list[_Node]]:
    """By dimension; but a condition on functions, which lowers none, also takes a branch down a level."""
    dimensions = sorted({branch.dimension for branch in result.branches}, reverse=True)
    boxes: dict[str, _Node] = {}
    lanes: dict[tuple[str, int], _Node] = {}
    for branch in sorted(result.branches, key=lambda branch: -branch.dimension):
        below = [boxes[name].level + 1 for name in branch.parents if name in boxes]
        boxes[branch.id] = _Node(max([dimensions.index(branch.dimension), *below]), branch)
    for name, box in ((name, boxes[branch.id]) for branch in result.branches for name in branch.parents):
        last = boxes[name]
        for level in range(last.level + 1, box.level):
            last = lanes.setdefault((name, level), _Node(level, None, [last]))
        box.above.append(last)
    nodes = [*boxes.values(), *lanes.values()]
    return [
        [node for node in nodes if node.level == level] for level in range(max(n.level for n in nodes) + 1)
    ]


def _is_crowded(levels: list[list[_Node]]) -> bool:
    return any(sum(node.branch is not None for node in level) > _MOST_ABREAST for level in levels)


def _widths(level: list[_Node], is_crowded: bool) -> list[float]:
    return [_LANE if node.branch is None else _SMALL_SLOT if is_crowded else _SLOT for node in level]


def graph_size(result: Record) -> tuple[float, float]:
    levels = _levels(result)
    is_crowded = _is_crowded(levels)
    width = max(sum(_widths(level, is_crowded)) for level in levels)
    return max(4.0, width + 0.8), (_SMALL_LEVEL if is_crowded else _LEVEL) * len(levels) + 0.4


def plot_containment(result: Record, ax: Axes | None) -> Axes:
    ax, levels = axes_or_new(ax, graph_size(result)), _levels(result)
    is_crowded = _is_crowded(levels)
    for level in levels:
        # Under the mean of its parents, a node's edges cross least.
        level.sort(key=lambda node: fmean([other.place for other in node.above] or [0.5]))
        widths = _widths(level, is_crowded)
        for place, node in enumerate(level):
            node.place = (sum(widths[:place]) + widths[place] / 2) / sum(widths)
    # An edge slants only between the bands in which the boxes lie, so it passes behind none.
    band = 0.13 if is_crowded else 0.3
    for level in levels:
        for node in level:
            for upper in node.above:
                across = [upper.place, upper.place, node.place, node.place]
                down = [upper.level, upper.level + band, node.level - band, node.level]
                ax.plot(across, down, color=GREY, linewidth=0.8, zorder=1)
            if node.branch is not None:
                _draw_box(result, ax, node, node.branch, is_crowded)
    ax.set(xlim=(0, 1), ylim=(len(levels) - 0.5, -0.5), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    dimensions = [{node.branch.dimension for node in level if node.branch} for level in levels]
    if all(len(upper) == len(lower) == 1 and upper != lower for upper, lower in pairwise(dimensions)):
        ax.set_yticks(range(len(levels)), [str(min(own)) for own in dimensions])
        ax.set_ylabel("dimension")
        ax.tick_params(length=0)
    if is_crowded:
        statuses = dict.fromkeys(branch.status for branch in result.branches)
        handles = [Patch(facecolor=_FILLS[status], edgecolor="black", label=status) for status in statuses]
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=4, frameon=False)
    return ax


def _draw_box(result: Record, ax: Axes, node: _Node, branch: Branch, is_crowded: bool) -> None:
    lines = [branch.id]
    if not is_crowded:
        conditions = [label(result, line) for line in statements(result, branch)]
        if len(conditions) > _MOST_CONDITIONS:
            conditions = [", ".join(conditions[first : first + 2]) for first in range(0, len(conditions), 2)]
        if len(conditions) > _MOST_CONDITIONS or max(map(len, conditions)) > _LONGEST_CONDITION:
            conditions = []
        lines = [f"{branch.id}: {status_of(result, branch)}", *conditions]
    outline = "--" if branch.real is False else "-"
    box = {"boxstyle": "round", "facecolor": _FILLS[branch.status], "linestyle": outline, "linewidth": 0.8}
    ax.text(node.place, node.level, "\n".join(lines), ha="center", va="center", fontsize=9, bbox=box)
