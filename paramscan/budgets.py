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
