"""Compare a scan with the fixed-parameter search, which shares none of its algebra."""

from collections.abc import Mapping, Sequence

from flint import fmpq

from ..equation.instance import Instance
from ..symmetry.ansatz import generic
from ..symmetry.pencil import Pencil
from .findings import MOST_SIGMAS


def self_check(
    instance: Instance,
    point: Mapping[str, fmpq],
    seed: int,
    order: int,
    degrees: Sequence[int],
    integrals: int,
) -> str:
    """What differs at a point, or nothing. Constants that the point leaves out are random.

    `degrees` are those of the denominators of the σ that the scan lists there.
    """
    spectrum = Pencil(instance.flow, seed, point).spectrum(generic(instance.flow, order))
    if spectrum.algebraic and not integrals:
        return "the fixed-parameter search sees a rational first integral, and the scan lists none"
    found = MOST_SIGMAS if spectrum.family else len(spectrum.sigmas)
    expected = sum(degree <= order for degree in degrees)
    if (found < min(expected, 2) and spectrum.exhaustive) or (found > len(degrees) and integrals < 2):
        count = "a continuous family of" if spectrum.family else str(found)
        return (
            f"the fixed-parameter search finds {count} σ up to degree {order}, and the scan lists {expected}"
        )
    return ""
