"""The plain data of the two tables beside the branches: special solutions, and the Painlevé test."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp


@dataclass(frozen=True, kw_only=True)
class ParameterSet:
    """An irreducible set of parameters, described as a branch is. `within` are its smallest branches."""

    id: str
    within: tuple[str, ...]
    conditions: tuple[sp.Expr, ...]
    solved: dict[str, sp.Expr]
    dimension: int
    real: bool | None
    auxiliary: dict[str, sp.Expr]
    ranges: tuple[sp.Basic, ...]
    witness: dict[str, sp.Expr]


@dataclass(frozen=True, kw_only=True)
class Special(ParameterSet):
    """invariant = 0 is kept by the equation. `joins` are the first solution's limits at ±∞.

    `selected` is the solution that meets the user's conditions at infinity, if this row has it.
    """

    kind: str
    invariant: sp.Expr
    solutions: tuple[sp.Eq, ...] = ()
    joins: tuple[sp.Expr, ...] = ()
    selected: sp.Eq | None = None


@dataclass(frozen=True, kw_only=True)
class Balance:
    """Leading terms at a movable singularity. `relations` tie down the constants that they hold."""

    leading: tuple[sp.Eq, ...]
    indices: tuple[int, ...] = ()
    relations: tuple[sp.Eq, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Obstruction:
    """Why a balance fails, or leaves the test open. The `formulas` complete the `reason`."""

    reason: str
    balance: Balance | None = None
    formulas: tuple[sp.Eq, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PainleveCase(ParameterSet):
    """A largest set that passes. `type` is I to VI for a transcendent, and `change` its way to standard form.

    `remark` is "linear", or the outcome of a further search for an integral.
    """

    balances: tuple[Balance, ...] = ()
    type: str | None = None
    change: dict[str, sp.Expr] = field(default_factory=dict)
    remark: str | None = None


@dataclass(frozen=True, kw_only=True)
class OpenCase(ParameterSet):
    """A set of which some parts may pass, and the test cannot list them."""

    obstacles: tuple[Obstruction, ...]


@dataclass(frozen=True, kw_only=True)
class Painleve:
    """`reason` says why the test does not apply. `obstruction` says why generic parameters fail."""

    applies: bool
    reason: str | None = None
    cases: tuple[PainleveCase, ...] = ()
    obstruction: tuple[Obstruction, ...] = ()
    undecided: tuple[OpenCase, ...] = ()
