"""How much work each bounded step may do. Work counts terms, so no result depends on the machine."""

# One chart: in the scan's first pass, at its optional Darboux degrees, and where `solve` adds to an answer.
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

# The unknowns in the ansatz for an integrating factor.
FACTOR_UNKNOWNS = 700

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

# The loci on which the Darboux polynomials of one set combine. The stated bound drops if it runs out.
SUSPECTS = 400_000

# The terms in the Gröbner basis of a system's set. With more it is not examined, and the stated bound drops.
SET_TERMS = 150

# The real points of one complex set of a system. The stated bound drops if it runs out.
THIN_LOCI = 400_000

# The monomials in the ansatz for a system's integral, once the parameters are fixed to a set.
INTEGRAL_UNKNOWNS = 500

# The second try at a system's chart of degree two.
SECOND_TRY = 1_600_000

# The leading coefficients of one balance, and the relation between two or three Fuchs indices.
BALANCE = 100_000

# The highest Fuchs index to which a series is taken.
FUCHS_INDEX = 24

# The sets of parameters that one Painlevé test examines.
PAINLEVE_SETS = 300

# One of the subsets on which that test may come out otherwise.
PAINLEVE_SUBSET = 400_000

# The whole numbers that are tried for one of two related Fuchs indices, and for one of three.
INDEX_RANGES = {2: 3_000, 3: 12}

# The degree of a surface in its simplest parameter. From an optional chart, a higher one is not examined.
SURFACE_DEGREE = 4
