"""Count independent functions by their gradients at a random state, modulo a prime. It only chooses."""

from __future__ import annotations

from flint import nmod_mat

from ..algebra.rings.modular import residues
from ..algebra.rings.primitives import Primitive
from ..model.derivation import Derivation

# Of the integrals that depend on earlier ones, so many are written all the same, for one may be shorter.
_SPARE = 10


class Rank:
    def __init__(self, flow: Derivation) -> None:
        self._image, self._rows = residues(flow.field), list[list[int]]()
        slopes = [[self._image.value(slope) for slope in row[1:]] for row in flow.slopes]
        self._chain_rule = nmod_mat(slopes, self._image.prime)

    def __len__(self) -> int:
        return len(self._rows)

    def gains(self, function: Primitive) -> bool:
        """Whether the function is independent of those before. If so, it is kept."""
        return self.gains_gradient([*map(self._image.value, function.gradient)])

    def gains_gradient(self, gradient: list[int]) -> bool:
        """The same for its gradient in the generators."""
        if is_new := self.is_new(gradient):
            self._rows.append(self._row(gradient))
        return is_new

    def is_new(self, gradient: list[int]) -> bool:
        return bool(nmod_mat([*self._rows, self._row(gradient)], self._image.prime).rank() > len(self._rows))

    def _row(self, gradient: list[int]) -> list[int]:
        return [*map(int, (nmod_mat([gradient], self._image.prime) * self._chain_rule).entries())]


class Sieve:
    """Which conserved functions are worth solving for exactly. Most are products of earlier ones."""

    def __init__(self, flow: Derivation) -> None:
        self._every, self._steady = Rank(flow), Rank(flow)
        self._seen: set[tuple[int, ...]] = set()
        self._spare = 0

    def admits(self, gradient: list[int]) -> bool:
        if not any(gradient) or tuple(gradient) in self._seen:
            return False
        self._seen.add(tuple(gradient))
        is_new = self._every.gains_gradient(gradient)
        is_new |= not gradient[0] and self._steady.gains_gradient(gradient)
        self._spare += not is_new
        return is_new or self._spare <= _SPARE
