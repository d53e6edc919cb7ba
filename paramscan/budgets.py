"""How much work each bounded step may do, and how a task reports what a bound left undone.

Work counts terms, so no result depends on the machine. A task's shortfalls travel with its result, and
`strata.budget` enters them in the ledger from which the stated bounds are derived.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .errors import GaveUp
from .values import frozen

# The first look at a chart, or at one of its parts that can be split further.
GLANCE = 100_000
# A part that cannot be split further, and a chart on one set of parameters.
CHART = 400_000
# `solve` does not start a budgeted chart with more unknowns than this.
CHART_UNKNOWNS = 70
# Choosing pleasant coordinates on a set, which is a matter of taste.
COORDINATES = 100_000
# One chart along the self-check's line.
SELF_CHECK = 30_000

# One chart of point symmetries, sought to replace the arbitrary members of a family of σ.
POINT_SYMMETRIES = 20_000

# The terms in one step of the proof of a solution. One that needs more would help no reader.
SOLUTION_PROOF = 2_500

# The rows of a system's scan on which a general solution is sought.
FLOWS = 12

# The operations and terms of all the formulas in the search for one solution of a system: where the user asks
# for it, on a row of a scan, and in any one formula.
FLOW_ASKED, FLOW_ON_A_ROW, FLOW_STEP = 25_000, 8_000, 500

# The unknowns in the ansatz for an integrating factor, and the degree of its exponent's denominator.
FACTOR_UNKNOWNS, FACTOR_DENOMINATOR = 700, 12

# The unknowns in the ansatz for an antiderivative.
QUADRATURE_UNKNOWNS = 1_500

# The monomials of a chart that is built from the equation's own terms.
SHAPE_MONOMIALS = 60

# The cells of a cylindrical decomposition. Beyond them, whether a set is real stays undecided.
REAL_CELLS = 3_000

# The polynomials at one level of that decomposition.
PROJECTED_POLYNOMIALS = 60

# The pencils on which one singular pencil is sifted.
PENCILS = 16

# The loci on which the Darboux polynomials of one set combine.
SUSPECTS = 400_000

# The terms in the Gröbner basis of a system's set. With more it is not examined.
SET_TERMS = 150

# In a system's set, the subset that holds its real points, or on which one formula fails.
SUBSETS = 400_000

# The monomials in the ansatz for a system's integral, once the parameters are fixed to a set.
INTEGRAL_UNKNOWNS = 1_000

# The pairs of sets whose meeting one scan looks for, and the work on one pair.
MEETINGS, MEETING = 10_000, 100_000

# The parts of the charts that stalled: of one that σ's bound needs, and of any other degree's together.
SIGMA_PARTS, PARTS = 16_000_000, 1_600_000
# For a large system: the charts of its default degree, and the monomials of an integral above that degree.
DEGREE_WORK, LARGE_UNKNOWNS = 300_000, 100
# The same for the charts of a mechanical system, and of one with a root or a sum in a denominator.
MECHANICAL_DEGREE_WORK, ROOT_DEGREE_WORK = 2_000_000, 75_000
# The terms of a common denominator, and of a system's Darboux polynomial. Longer ones are not written down.
DENOMINATOR_TERMS, POLYNOMIAL_TERMS = 200, 250
# The sets that a system's scan examines, times the terms of its field; and the fewest such sets.
SET_WORK, FEWEST_SETS = 6_000, 24
# The conditions for an integral of one degree in the momenta, and for one above the default of 4.
MOMENTA, HIGHER_MOMENTA = 150_000, 20_000
# The leading part of such an integral: products of momenta in flat space, and monomials in a curved one.
KILLING_TENSORS, LEADING_MONOMIALS = 300, 12_000
# The leading coefficients of one balance, and the relation between two or three Fuchs indices.
BALANCE = 100_000
# The terms that those coefficients are expected to have. With more, they are not sought.
BALANCE_TERMS = 400

# The highest Fuchs index to which a series is taken.
FUCHS_INDEX = 24

# The sets of parameters that one Painlevé test examines, and the optional ones where that is dear.
PAINLEVE_SETS, PAINLEVE_OPEN_SETS = 300, 20
# The terms in the conditions of a set inside an undecided one.
PAINLEVE_OPEN_TERMS = 12

# One of the subsets on which that test may come out otherwise.
PAINLEVE_SUBSET = 400_000

# The whole numbers that are tried for one of two related Fuchs indices, and for one of three.
INDEX_RANGES = {2: 3_000, 3: 12}

# For a verdict: finding the equilibria, with the most that are examined; and one characteristic polynomial.
EQUILIBRIA, MOST_EQUILIBRIA, CHARACTERISTIC = 100_000, 16, 200_000
# The terms that an equilibrium is expected to have, and those that it may have if it holds a root.
EQUILIBRIUM_TERMS = 50
# The degree of the roots in an equilibrium, and in a set on which Darboux points or an example are sought.
ROOT_DEGREE = 8
# The sets that one verdict examines, and the work on the subsets where one of its steps fails.
VERDICT_SETS, VERDICT_SUBSETS = 150, 1_000_000
# The terms in the Gröbner basis of such a set, and the degree of the roots in its coordinates.
VERDICT_SET_TERMS, VERDICT_ROOT_DEGREE = 1_200, 24
# The sets that may stall before all that are left stay open.
VERDICT_STALLS = 2
# The terms in the condition for a saddle's resonance. At an equilibrium with a root, a third of this.
RESONANCE_TERMS = 24
# The terms in the series for a focus quantity, and the degrees to which it is taken before and after the
# proofs of a centre are tried.
FOCUS_TERMS, FOCUS_DEGREES = 600_000, (10, 30)
# The survivors that are searched at a higher degree.
DEEPER_SURVIVORS = 12
# The monomials in the ansatz for an inverse multiplier.
INVERSE_MULTIPLIER = 100
# The Darboux points in one chart, the steps in listing the spectra of one set, and the most spectra.
DARBOUX_POINTS, SPECTRUM_STEPS, SPECTRA = 100_000, 50_000, 200
# The terms of a formula in a certificate. A longer one is checked by its value at a point alone.
CERTIFICATE_TERMS = 120

# The conditions on unknown functions: the work on one set of parameters, the sets that are examined, and the
# derivatives that may be taken beyond those in the equations.
FUNCTION_WORK, FUNCTION_SETS, FUNCTION_DERIVATIVES = 300_000, 40, 12

# The degree of a surface in its simplest parameter. From an optional chart, a higher one is not examined.
SURFACE_DEGREE = 4


@frozen
class Shortfall:
    """A stage of the search was not finished at this degree."""

    stage: str
    degree: int


# Stands for all that the running task was asked to do.
WHOLE_TASK = Shortfall("", 0)
# The stage of the search for integrals that are polynomial in the momenta.
MOMENTUM_STAGE = "momenta"
# Those of the conditions on unknown functions: for an integral, and for the Painlevé test. They lower no
# bound.
FUNCTION_STAGES = FUNCTION_STAGE, PAINLEVE_STAGE = "functions", "painleve"
# The stages of the verdicts. Their gaps leave a set open, and lower no degree.
VERDICT_STAGES = ("equilibria", "centre", "liouville", "conserved", "survivor")
# Sets with more conditions than a large model can afford were passed over.
SMALL_SETS = Shortfall("small sets", 1)


@dataclass
class Allowance:
    """Work that several computations share."""

    left: int

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise GaveUp


_recorded: ContextVar[list[Shortfall]] = ContextVar("shortfalls")


@contextmanager
def recording() -> Iterator[list[Shortfall]]:
    found: list[Shortfall] = []
    token = _recorded.set(found)
    try:
        yield found
    finally:
        _recorded.reset(token)


def fall_short(shortfall: Shortfall = WHOLE_TASK) -> None:
    if shortfall not in (found := _recorded.get([])):
        found.append(shortfall)


def fits(size: int, cap: int, shortfall: Shortfall = WHOLE_TASK) -> bool:
    """Whether a size is within its cap. If it is not, that is recorded."""
    if size > cap:
        fall_short(shortfall)
    return size <= cap


@contextmanager
def attempt(shortfall: Shortfall = WHOLE_TASK) -> Iterator[None]:
    """Running out of work ends the block, and is recorded."""
    try:
        yield
    except GaveUp:
        fall_short(shortfall)
