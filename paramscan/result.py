"""What an analysis returns. The methods hand over to `output`, which is imported only when needed."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from .errors import InputError
from .options import TIME_LIMIT
from .records.record import Branch, Record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from .query.point import PointAnswer

Range = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Result(Record):
    """The branches of one equation. The first is always the whole parameter space."""

    def __repr__(self) -> str:
        from .output.text.table import printable

        return printable(self.to_text())

    def _repr_markdown_(self) -> str:
        from .output.text.typeset import result_markdown

        return result_markdown(self)

    def at(self, initial: Any = None, /, **values: Any) -> PointAnswer:
        """The branches through a point, specialised; and the nearest integrable points if it is on none.

        An unknown function takes a formula, as in g="t^2". With initial values, such as "y(0) = 1, y'(0) =
        0", the answer has the particular solution.
        """
        from .query.point import answer_at

        if "initial" in values and sp.Symbol("initial") not in self.equation.parameters:
            initial = values.pop("initial")
        return answer_at(self, values, initial)

    def to_text(self, *ids: str, full: bool = False) -> str:
        """The page, within 120 lines unless `full`. With ids such as "B7" or "V1", all about those alone."""
        from .output.text.table import page_text

        return page_text(self, ids, full)

    def to_frame(self, table: str = "branches") -> pd.DataFrame:
        """One row a branch. The other tables are "special", "painleve" and "verdicts"."""
        from .output.text.rows import to_frame

        return to_frame(self, table)

    def to_csv(self, table: str = "branches", *, integrable_only: bool = False) -> str:
        from .output.text.rows import to_csv

        return to_csv(self, integrable_only, table)

    @staticmethod
    def from_json(text: str) -> Result:
        from .records.document import from_json

        result = from_json(text)
        if not isinstance(result, Record):
            raise InputError("this holds a collection of results, not one")
        return with_methods(result)

    def to_json(self) -> str:
        from .records.document import to_json

        return to_json(self)

    def to_latex(self, table: str = "branches") -> str:
        """A table that needs only the amsmath, array and longtable packages."""
        from .output.text.typeset import result_latex

        return result_latex(self, table)

    def to_numpy(self, branch: str, index: int | str = 0, /, **values: Any) -> Callable[..., Any]:
        """A formula as a NumPy function, at the given values or else the witness.

        A number picks a first integral, of the time and the state. "solution" gives x(t, C1, C2), and
        "particular" x(t). For a system, "flow" and "orbit" give a row for each variable of the state.
        """
        from .output.numeric import integral_function, solution_function

        result, own, values = self._known(branch, values, "values")
        if isinstance(index, str):
            return solution_function(result, own, index, values)
        return integral_function(result, own, index, values)

    def _known(self, branch: str, given: Mapping[str, Any] | None, role: str) -> tuple[Record, Branch, Any]:
        """With the given functions put in, and the values that are left."""
        from .query.functions import for_numbers

        result, values = for_numbers(self, self[branch], given or {}, role)
        return result, result[branch], values

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        html: bool = False,
        overwrite: bool = False,
        time_limit: float = TIME_LIMIT,
    ) -> None:
        """Write result.json, each table as CSV and LaTeX, the figures and the report notebook.

        A figure or report that is not done within `time_limit` seconds is left out, with a warning.
        """
        from .output.storage import save

        save(self, folder, html, overwrite, time_limit, None)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        fixed: Mapping[str, Any] | None = None,
        xlim: Range | None = None,
        ylim: Range | None = None,
        show: str | Sequence[str] = (),
        ax: Axes | None = None,
    ) -> Axes:
        """The real branches with integrals, on two parameters or on one.

        Other parameters that are not `fixed` are projected out, and a set that needs special values of them
        is dotted. With no axes named, the most telling view is chosen, which may be a slice. `show` adds
        the tables "special", "painleve" or "verdicts".
        """
        from .output.plots.regions import plot_regions

        return plot_regions(self, x, y, fixed or {}, xlim, ylim, ax, show)

    def plot_graph(self, *, ax: Axes | None = None) -> Axes:
        """Which branch lies in which."""
        from .output.plots.containment import plot_containment

        return plot_containment(self, ax)

    def plot_drift(
        self,
        branch: str,
        *,
        at: Mapping[str, Any] | None = None,
        start: Sequence[float] | None = None,
        duration: float = 5.0,
        offset: float = 0.01,
        ax: Axes | None = None,
    ) -> Axes:
        """The drift of each first integral along a trajectory, on the branch and `offset` away from it."""
        from .output.plots.orbits import plot_drift

        return plot_drift(*self._known(branch, at, "at"), start, duration, offset, ax)

    def plot_solution(
        self,
        branch: str = "B0",
        *,
        at: Mapping[str, Any] | None = None,
        initial: Any = None,
        duration: float = 10.0,
        ax: Axes | None = None,
    ) -> Axes:
        """The formulas through the initial values, drawn over the numerical orbit."""
        from .output.plots.orbits import plot_solution

        return plot_solution(*self._known(branch, at, "at"), initial, duration, ax)

    def plot_phase(
        self,
        branch: str = "B0",
        *,
        at: Mapping[str, Any] | None = None,
        starts: Sequence[Sequence[float]] | None = None,
        duration: float | None = None,
        axes: Sequence[str] | None = None,
        section: Mapping[str, float] | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A phase portrait, or a Poincaré section if the forcing is periodic.

        `axes` names the two variables to draw. With ``section={"x": 0}``, a point is drawn each time x rises
        through 0.
        """
        from .output.plots.portraits import plot_phase

        return plot_phase(*self._known(branch, at, "at"), starts, duration, axes, section, ax)

    def plot_lyapunov(
        self,
        x: str,
        y: str,
        *,
        fixed: Mapping[str, Any],
        xlim: Range,
        ylim: Range,
        size: int = 40,
        duration: float = 200.0,
        start: Sequence[float] | None = None,
        project: bool = False,
        ax: Axes | None = None,
    ) -> Axes:
        """The largest Lyapunov exponent on a grid, with the exact branches drawn over it.

        With `project`, those that miss the slice are drawn too, dotted, as projections.
        """
        from .output.plots.lyapunov import plot_lyapunov
        from .query.functions import for_numbers

        result, values = for_numbers(self, None, fixed, "fixed")
        return plot_lyapunov(result, x, y, values, xlim, ylim, size, duration, start, project, ax)


def with_methods(record: Record) -> Result:
    return Result(**vars(record))
