"""What an analysis returns. The methods hand over to `output`, which is imported only when needed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import sympy as sp

from .equation.model import Equation, Start
from .errors import InputError
from .integrals.symmetries import Symmetry
from .solutions.reduction import Reduction

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.axes import Axes

    from .analysis.point import PointAnswer

Range = tuple[float, float]


@dataclass(frozen=True)
class Branch:
    """An irreducible set of parameter values, and what holds on it. docs/reference.md lists the fields."""

    id: str
    parents: tuple[str, ...]
    status: str
    conditions: tuple[sp.Expr, ...]
    nonzero: tuple[sp.Expr, ...]
    dimension: int
    real: bool | None
    auxiliary: dict[str, sp.Expr]
    witness: dict[str, sp.Expr]
    sigmas: tuple[sp.Expr, ...] = ()
    first_integrals: tuple[sp.Expr, ...] = ()
    solved: dict[str, sp.Expr] = field(default_factory=dict)
    ranges: tuple[sp.Basic, ...] = ()
    exceptions: tuple[tuple[sp.Expr, ...], ...] = ()
    symmetries: tuple[Symmetry, ...] = ()
    strategies: tuple[str, ...] = ()
    integrating_factor: sp.Expr | None = None
    reduction: Reduction | None = None
    solution: sp.Eq | None = None
    guards: tuple[tuple[tuple[sp.Expr, ...], ...], ...] = field(default=(), repr=False)
    local_integrals: tuple[int, ...] = ()
    particular: sp.Eq | None = None


@dataclass(frozen=True)
class Search:
    """The bounds that a search finished. `certainty` says whether an absence within them is exact.

    `sigma_degree` is below the result's degree if the search was cut short, and −1 if no degree finished.
    """

    command: str
    darboux_degree: int = 0
    certainty: str = "exact"
    strategy: str = "auto"
    checked_points: int = 0
    disagreements: tuple[str, ...] = ()
    sigma_degree: int = -1


@dataclass(frozen=True, repr=False)
class Result:
    """The branches of one equation. The first is always the whole parameter space."""

    equation: Equation
    degree: int
    branches: tuple[Branch, ...]
    search: Search
    unfinished: tuple[str, ...] = ()
    assumptions: tuple[sp.Basic, ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()
    fixed: dict[str, sp.Expr] = field(default_factory=dict)
    rationalisation: tuple[sp.Expr, ...] = ()
    notes: tuple[str, ...] = ()
    initial: Start | None = None

    @property
    def complete(self) -> bool:
        """Whether every task finished, and the self-check agrees."""
        return not self.unfinished and not self.search.disagreements

    @property
    def graph(self) -> nx.DiGraph:
        """The branch ids, with an edge from each branch to the largest ones inside it."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from((branch.id, {"branch": branch}) for branch in self.branches)
        graph.add_edges_from((parent, branch.id) for branch in self.branches for parent in branch.parents)
        return graph

    def __getitem__(self, branch_id: str) -> Branch:
        for branch in self.branches:
            if branch.id == branch_id:
                return branch
        raise InputError(
            f"there is no branch {branch_id!r}: the branches are {', '.join(b.id for b in self)}"
        )

    def __iter__(self) -> Iterator[Branch]:
        return iter(self.branches)

    def __repr__(self) -> str:
        from .output.table import printable, result_table

        return printable(result_table(self))

    def _repr_markdown_(self) -> str:
        from .output.typeset import result_markdown

        return result_markdown(self)

    def at(self, initial: Any = None, /, **values: Any) -> PointAnswer:
        """The branches through a point, specialised; and the nearest integrable points if it is on none.

        With initial values, such as "y(0) = 1, y'(0) = 0", the answer has the particular solution.
        """
        from .analysis.point import answer_at

        if "initial" in values and sp.Symbol("initial") not in self.equation.parameters:
            initial = values.pop("initial")
        return answer_at(self, values, initial)

    def to_frame(self) -> pd.DataFrame:
        """One row a branch."""
        from .output.rows import COLUMNS, frame, result_rows

        return frame(result_rows(self), COLUMNS)

    def to_csv(self, *, integrable_only: bool = False) -> str:
        from .output.rows import COLUMNS, csv_text, result_rows

        return csv_text(result_rows(self), COLUMNS, integrable_only)

    @staticmethod
    def from_json(text: str) -> Result:
        from .output.document import from_json

        result = from_json(text)
        if not isinstance(result, Result):
            raise InputError("this holds a collection of results, not one")
        return result

    def to_json(self) -> str:
        from .output.document import to_json

        return to_json(self)

    def to_latex(self) -> str:
        """A table that needs only the amsmath, array and longtable packages."""
        from .output.typeset import result_latex

        return result_latex(self)

    def to_numpy(self, branch: str, index: int | str = 0, /, **values: Any) -> Callable[..., Any]:
        """A formula as a NumPy function, at the given values or else the witness.

        A number picks a first integral, of (t, x, x'). "solution" gives x(t, C1, C2), and "particular" x(t).
        """
        from .output.numeric import integral_function, solution_function

        if isinstance(index, str):
            return solution_function(self, self[branch], index, values)
        return integral_function(self, self[branch], index, values)

    def save(self, folder: str | os.PathLike[str], *, html: bool = False, overwrite: bool = False) -> None:
        """Write result.json, branches.csv, branches.tex, the region plot and the report notebook."""
        from .output.storage import save

        save(self, folder, html, overwrite)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        fixed: Mapping[str, Any] | None = None,
        xlim: Range | None = None,
        ylim: Range | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """The real branches on two parameters, or on one. Parameters not in `fixed` are projected out."""
        from .output.regions import plot_regions

        return plot_regions(self, x, y, fixed or {}, xlim, ylim, ax)

    def plot_graph(self, *, ax: Axes | None = None) -> Axes:
        """Which branch lies in which."""
        from .output.containment import plot_containment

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
        from .output.evidence import plot_drift

        return plot_drift(self, self[branch], at or {}, start, duration, offset, ax)

    def plot_solution(
        self,
        branch: str = "B0",
        *,
        at: Mapping[str, Any] | None = None,
        initial: Any = None,
        duration: float = 10.0,
        ax: Axes | None = None,
    ) -> Axes:
        """The particular solution's formula, drawn over the numerical orbit."""
        from .output.evidence import plot_solution

        return plot_solution(self, self[branch], at or {}, initial, duration, ax)

    def plot_phase(
        self,
        branch: str = "B0",
        *,
        at: Mapping[str, Any] | None = None,
        starts: Sequence[Sequence[float]] | None = None,
        duration: float | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """A phase portrait, or a Poincaré section if the forcing is periodic."""
        from .output.evidence import plot_phase

        return plot_phase(self, self[branch], at or {}, starts, duration, ax)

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
        start: Sequence[float] = (0.5, 0.0),
        ax: Axes | None = None,
    ) -> Axes:
        """The largest Lyapunov exponent on a grid, with the exact branches drawn over it."""
        from .output.lyapunov import plot_lyapunov

        return plot_lyapunov(self, x, y, fixed, xlim, ylim, size, duration, start, ax)
