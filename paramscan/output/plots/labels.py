"""Writes a name beside its curve or point, where it hides nothing."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from .slices import Array

_SIDES = [(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)]
# In points. The layout may still shrink the axes, so they are taken to be a little smaller than they are.
_OFFSET, _MARGIN, _ROOMY, _SHRINKAGE, _ANCHORS = 6.0, 2.0, 36.0, 0.85, 16
# A line with no more points than this is drawn as markers.
_FEW = 4


class Labels:
    """Lengths are in points, from the lower left corner of the axes."""

    def __init__(self, ax: Axes, is_a_number_line: bool) -> None:
        self._sides = [side for side in _SIDES if side[1] > 0 or not is_a_number_line]
        self._ax, self._scale = ax, 72 / ax.figure.dpi
        self._size = np.array(ax.get_window_extent().size) * self._scale * _SHRINKAGE
        self._low, high = np.array([ax.get_xlim(), ax.get_ylim()]).T
        self._span = high - self._low
        self._ink = {id(line): self._visible(np.asarray(line.get_xydata())) for line in ax.get_lines()}
        self._boxes: list[tuple[Array, Array]] = []

    def _visible(self, data: Array) -> Array:
        places = (data - self._low) / self._span
        return places[np.all((places >= 0) & (places <= 1), axis=1)] * self._size

    def write(self, text: str, owners: Collection[int], beneath: Collection[int], colour: str) -> bool:
        """Beside the lines whose ids are `owners`; those `beneath` lie in the same place. False if there is
        no room.
        """
        own = np.concatenate([self._ink[key] for key in owners])
        note = self._ax.annotate(text, (0, 0), (0, 0), "axes fraction", "offset points", color=colour)
        extent = np.array(note.get_window_extent().size) * self._scale
        choices = []
        for anchor, side in product(own[:: max(len(own) // _ANCHORS, 1)], self._sides):
            low = anchor + _OFFSET * np.array(side) + extent * (np.array(side) - 1) / 2
            if room := self._room(beneath, low, low + extent):
                # Far from the other sets, so that it names only its own; and then near the middle.
                merit = min(room, _ROOMY) - 0.02 * float(np.linalg.norm(anchor - self._size * (0.7, 0.6)))
                choices.append((merit, anchor, side, low))
        if not choices:
            note.remove()
            return False
        _, anchor, side, low = max(choices, key=lambda choice: choice[0])
        note.xy, note.xyann = tuple(anchor / self._size), (_OFFSET * side[0], _OFFSET * side[1])
        note.set(ha=("right", "center", "left")[side[0] + 1], va=("top", "center", "bottom")[side[1] + 1])
        note.set_in_layout(False)
        if any(isinstance(collection, QuadMesh) for collection in self._ax.collections):
            note.set_bbox({"facecolor": (1, 1, 1, 0.85), "edgecolor": "none", "pad": 1.5})
        self._boxes.append((low, low + extent))
        return True

    def _room(self, owners: Collection[int], low: Array, high: Array) -> float:
        """From a box to the other sets; 0 if it would hide something, or seem to name another."""
        if np.any(low < _MARGIN) or np.any(high > self._size - _MARGIN):
            return 0
        if any(np.all(low < end + _MARGIN) and np.all(high > start - _MARGIN) for start, end in self._boxes):
            return 0
        is_a_point = all(len(self._ink[key]) <= _FEW for key in owners)
        room = _ROOMY
        for key, ink in self._ink.items():
            is_rival = key not in owners and (len(ink) <= _FEW or not is_a_point)
            if (gap := _gap(ink, low, high)) < (1.6 * _OFFSET if is_rival else _MARGIN):
                return 0
            room = room if key in owners else min(room, gap)
        return room


def _gap(points: Array, low: Array, high: Array) -> float:
    """From a box to the nearest of the points."""
    outside = np.maximum(np.maximum(low - points, points - high), 0)
    return float(np.min(np.hypot(*outside.T), initial=np.inf))
