"""The searches that the walk takes. `catalogue` lists them.

For one equation, Darboux polynomials are sought to max(degree, min(degree + 2, 4)), or to the degree itself
where a generator stands beside the variables. A linear system is searched to degree 2. The default degree is
lower, mostly 2, for a top of six variables or more, for a root or a sum in a denominator, and for many
coordinates and parameters. A planar system with u′ = c·v + g(t, u) is also scanned as one equation of second
order.

For a system these sets are examined too: where the linear problem for A/h + Σ nᵢ log qᵢ gains a solution (for
h = 1, up to deg A = 2); where two sets meet that each have a polynomial or an integral of their own; where a
bracket vanishes, t drops out, or a useful multiplier appears; and the set that holds three or more rows which
come one for each degree. If those are still rows after that, a note says that the list may go on.

A chart that exceeds its budget is split, each way only on the parts that still stall:

- By signs. If a reflection keeps the field and K, then q is even or odd; otherwise K has an odd term.
- By the leading form of K, from the equations of top degree. Charts of σ are split this way alone.
- At an equilibrium x₀ that is polynomial in the parameters, in at most four variables. If q vanishes there to
  order d, then K(x₀) is a sum of d eigenvalues; if it does not vanish, K(x₀) = 0.

Above degree 2 the largest charts are retried first, and four stalls give the degree up. The charts that are
left then get a short look at their likeliest part: symmetric curves that miss the equilibrium, as those round
a centre do. Constant cofactors, and a planar field's divergence, go on to the degree asked for.

One equation's self-check runs `solve`'s pencil at each witness, on each dropped set, at 16 small points, and
where a random line meets a set with a σ up to degree 2. Beside a rational integral it counts only the σ that
it sees. A system's self-check counts integrals modulo a prime, with neither charts nor the decomposer, also
where 12 pairs of large sets meet. It finds any cofactor among 10 monomials, constant ones among 70, and
exponents A/h with a linear h. So it sees less than the scan, and nothing if the system holds a root. In a
large model it looks only at a random point of each set.
"""
