"""The factorising Buchberger algorithm, for cells whose equations swell under substitution.

V(J, f·g) is the union of V(J, f) and of the part of V(J, g) where f ≠ 0. So each new remainder is factored,
factors that cannot vanish are dropped, and the computation splits on the others. A piece is empty once a
polynomial that must not vanish has remainder zero.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly_ctx

from ..rings.polynomials import Poly, degrees, integral, linear_factor, move
from .cells import Cell, Constraint, Empty
from .groebner import WORD_BITS, PartialBasis


@dataclass
class _Piece:
    """`waiting` are equations not yet in the basis. `split_off` are factors that earlier pieces took as
    zero.
    """

    basis: PartialBasis
    waiting: list[Any]
    split_off: list[Any] = field(default_factory=list)


class Factoriser:
    """Can be resumed: `advance` does a bounded amount of work."""

    def __init__(self, cell: Cell) -> None:
        self._cell, self._home = cell, cell.equations[0].poly.context()
        used = {name for equation in cell.equations for name in equation.degrees}
        names = tuple(name for name in self._home.names() if name in used)
        self._rational = fmpq_mpoly_ctx.get(names, "degrevlex")
        self._integer = fmpz_mpoly_ctx.get(names, "degrevlex")
        self._variables = self._integer.gens()
        groups = [*([known] for known in cell.nonzero), *cell.avoid]
        self._groups = [
            [self._to_integers(member.poly) for member in group]
            for group in groups
            if all(used.issuperset(member.degrees) for member in group)
        ]
        self._nonzero = [group[0] for group in self._groups if len(group) == 1]
        waiting = [self._to_integers(equation.poly) for equation in cell.equations]
        waiting.sort(key=lambda poly: (poly.total_degree(), len(poly)), reverse=True)
        self._pieces = [_Piece(PartialBasis.empty(self._integer, [1] * len(names)), waiting)]
        self.cells: list[Cell] = []
        self._spent = 0

    @property
    def is_finished(self) -> bool:
        return not self._pieces

    @property
    def next_work(self) -> int:
        """An estimate for the next step. One reduction by long coefficients cannot be stopped half-way."""
        return self._pieces[-1].basis.reduction_work

    def advance(self, work: int) -> int:
        """Take steps while they fit. Returns the work that was really done."""
        self._spent = 0
        while self._pieces and self._spent + self.next_work <= work:
            self._step(self._pieces.pop())
        return self._spent

    def _step(self, piece: _Piece) -> None:
        basis = piece.basis
        if piece.waiting:
            poly = piece.waiting.pop()
            sugar = int(poly.total_degree())
        elif (difference := basis.next_difference()) is not None:
            poly, sugar = difference
        else:
            self._finish(piece)
            return
        rest = self._remainder(piece, poly)
        if rest.is_zero():
            self._pieces.append(piece)
            return
        parts = self._doubtful_factors(rest, piece)
        if len(parts) == 1 and parts[0].total_degree() == rest.total_degree():
            basis.insert(rest, sugar)
            if len(rest) > 3 or not self._is_empty(piece):
                self._pieces.append(piece)
            return
        for place, part in reversed(list(enumerate(parts))):
            self._pieces.append(_Piece(basis.copy(), [*piece.waiting, part], piece.split_off + parts[:place]))

    def _remainder(self, piece: _Piece, poly: Any) -> Any:
        rest, divisors = piece.basis.remainder(poly), len(piece.basis.active)
        bits = abs((rest or poly).leading_coefficient()).bit_length() if poly else 0
        self._spent += 10 + (len(poly) + 4 * len(rest)) * (20 + divisors) * (1 + bits // WORD_BITS) // 40
        self._spent += piece.basis.reduction_work
        return rest

    def _doubtful_factors(self, poly: Any, piece: _Piece) -> list[Any]:
        parts = [
            part for part in self._factors(poly) if part not in self._nonzero and part not in piece.split_off
        ]
        if self._cell.constants:
            parts = [part for part in parts if not self._cell.constants.issuperset(degrees(part))]
        return (
            parts
            if len(parts) < 2
            else sorted(parts, key=lambda part: (part.total_degree(), len(part), str(part)))
        )

    def _factors(self, poly: Any) -> list[Any]:
        monomial = poly.term_content()
        found = [variable for variable, power in zip(self._variables, monomial.degrees()) if power]
        rest, linear = linear_factor(poly / monomial)
        if linear is not None:
            found.append(linear if linear.leading_coefficient() > 0 else -linear)
        if rest.is_constant():
            return found
        try:
            return [*found, *(part for part, _ in rest.factor()[1])]
        except OverflowError:  # Over the integers, python-flint cannot sort factors with large coefficients.
            parts = fmpq_mpoly(rest, self._rational).factor()[1]
            return [*found, *(self._to_integers(part) for part, _ in parts)]

    def _is_empty(self, piece: _Piece) -> bool:
        groups = [*self._groups, *([part] for part in piece.split_off)]
        return any(all(self._remainder(piece, member).is_zero() for member in group) for group in groups)

    def _finish(self, piece: _Piece) -> None:
        if self._is_empty(piece):
            return
        cell = self._cell.copy()
        cell.equations, cell.moduli, cell.focus = [], {}, None
        try:
            cell.require_zero(map(self._to_home, piece.basis.reduced()))
        except Empty:
            return
        for part in piece.split_off:
            cell.require_nonzero(Constraint(self._to_home(part)))
        self.cells.append(cell)

    def _to_integers(self, poly: Poly) -> Any:
        whole = integral(move(poly, self._rational))
        return self._integer.from_dict({powers: number.p for powers, number in whole.terms()})

    def _to_home(self, poly: Any) -> Poly:
        return move(fmpq_mpoly(poly, self._rational), self._home)
