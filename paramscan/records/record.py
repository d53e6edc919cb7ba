"""The plain data of a result. `paramscan.Result` adds the methods that print, plot and save it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from ..errors import InputError
from ..integrals.symmetries import Symmetry
from ..model.equation import Equation, Start, VectorField
from ..solutions.reduction import Reduction
from .later import may_come_later
from .tables import Painleve, ParameterSet, Special
from .verdicts import Verdict

if TYPE_CHECKING:
    import networkx as nx


PIECEWISE_LINEAR = "piecewise linear"
LINEAR = ("linear", PIECEWISE_LINEAR)
# The fields of a branch that its closed forms decide, and those to which a solution may add an integral.
CLOSED_FORMS = ("reduction", "solution", "particular", "remaining_order")
INTEGRALS = ("first_integrals", "local_integrals", "guards")


@may_come_later(*CLOSED_FORMS, *INTEGRALS)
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
    remaining_order: int | None = None
    superintegrable: bool = False
    separates_in: tuple[str, ...] = ()
    flow: dict[str, sp.Expr] | None = None
    orbit: dict[str, sp.Expr] | None = None
    levels: tuple[sp.Eq, ...] = ()
    restated: tuple[sp.Expr, ...] = ()


# A row of any table.
Row: TypeAlias = Branch | ParameterSet


@dataclass(frozen=True)
class Gap:
    """On the set with these conditions, a stage of the search was not finished at this degree."""

    conditions: tuple[sp.Expr, ...]
    stage: str
    degree: int


@dataclass(frozen=True)
class Search:
    """The bounds that a search finished. `certainty` says whether an absence within them is exact.

    `sigma_degree` is below the result's degree if the search was cut short, and −1 if no degree finished.
    `own_terms` says that the symmetries and integrals built from the equation's own terms were all searched.
    `special_degree` bounds the invariants of special solutions. `momentum_degree` is None where there are
    no momenta, and `position_degree` where the positions were not bounded. All are derived from the `gaps`.
    `verdict_remarks` name the hypotheses for want of which a verdict is missing. `velocity_degree` bounds
    the integrals that were sought with unknown functions: 0 if the equation is outside that search's class.
    """

    command: str
    darboux_degree: int = 0
    certainty: str = "exact"
    strategy: str = "auto"
    checked_points: int = 0
    disagreements: tuple[str, ...] = ()
    sigma_degree: int = -1
    own_terms: bool = False
    special_degree: int = 0
    gaps: tuple[Gap, ...] = ()
    momentum_degree: int | None = None
    position_degree: int | None = None
    verdict_remarks: tuple[str, ...] = ()
    velocity_degree: int | None = None


@may_come_later("special", "unfinished")
@dataclass(frozen=True, repr=False)
class Record:
    """The branches of one equation. The first is always the whole parameter space.

    `special`, `painleve` and `verdicts` are None where that analysis was not run.
    """

    equation: Equation | VectorField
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
    special: tuple[Special, ...] | None = None
    painleve: Painleve | None = None
    verdicts: tuple[Verdict, ...] | None = None

    @property
    def complete(self) -> bool:
        """Whether every task finished, and the self-check agrees."""
        return not self.unfinished and not self.search.disagreements

    @property
    def rows(self) -> list[Row]:
        """Those of every table."""
        tested = (*self.painleve.cases, *self.painleve.undecided) if self.painleve else ()
        return [*self.branches, *(self.special or ()), *tested]

    def has(self, table: str) -> bool:
        return getattr(self, table) is not None

    def require(self, table: str) -> None:
        """An empty table would say that nothing was found."""
        if not self.has(table):
            raise InputError(
                f"this result has no {table} table: that analysis was turned off, or did not run"
            )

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


@dataclass(frozen=True, repr=False)
class NamedRecords:
    """`results` maps each name to its result, or to the reason why there is none."""

    results: Mapping[str, Record | str]

    def has(self, table: str) -> bool:
        return any(isinstance(result, Record) and result.has(table) for result in self.results.values())

    @property
    def complete(self) -> bool:
        return all(isinstance(result, Record) and result.complete for result in self.results.values())


@dataclass(frozen=True)
class Nearest:
    """A point of an integrable branch, found in floating point by local minimisation of the distance."""

    branch: str
    values: dict[str, float]
    distance: float
    numerical: bool = True
