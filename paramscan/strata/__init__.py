"""Sets of parameters, the walk over them, and the rule for which become rows.

Sets are projected onto the parameters with their inequations kept. Each locus at which a formula has a pole,
turns constant or loses its independence is examined in turn. In a large model that is wherever one Jacobian
minor vanishes, which may be more sets than it takes. The real points of a set in which they are not dense lie
on smaller sets, which are examined too.

The stages of a gap, and the bound that each lowers:

- sigma: `sigma_degree`. own terms: none, but `own_terms` is false. momenta: `momentum_degree`.
- darboux, exponent (the A of A/h), integrating factor, quadrature, meeting, special loci, small sets (a large
  model's sets with many conditions) and algebraic coefficients: `darboux_degree`.
- equilibria, centre, liouville, conserved, survivor, functions and painleve: none.

A gap on a set that is solved anyway is dropped. These are gaps too: a surface in three or more parameters, of
degree above 4 in each, that a chart beyond the required degrees finds; a set whose basis has more than 150
terms, or a Darboux polynomial with more than 250; the sets beyond a number that falls with the system's size,
and is at least 24, or at least 12 for exponential factors with a pole; and integrals that need a second root
of degree three or more, or one that is nowhere real. If a common denominator would pass 200 terms, no chart
is written, and integrals are sought pole by pole, which may miss some.
"""
