"""The algebraic systems for σ and for Darboux polynomials, and the ways to solve them.

If the equation is autonomous, σ's q may be taken at most linear in x; if it is scale-invariant, homogeneous.
Neither loses a family of σ. An equation has at most two σ, or else a continuous family. For an autonomous
system, a Darboux polynomial is free of t, or is t plus one that is.

Generators inflate degrees: with x = X², the scaling symmetry xz − ky has degree 3. So `shapes` builds further
charts from the equation's own terms, whatever their degree, for point symmetries and for integrals quadratic
in the velocity. At n = 3/2 the generator w = yⁿ has the "invariant" w² − y³, which is zero; the check in the
user's own variables removes such artefacts.

The strategies of `solve`, for σ = p/q and φ = M/N:

- q-divides-n: q = N. q-un: q = uN, for u = x, y or y′. n-factor: q is a factor of N times an unknown.
- guess: p from the monomials or the factors of M and M_z. asymm: generic p and q.
- asymm-1.1: N divides q·N_y − p·N_z. asymm-1.2: N = N(x), and q is free of y′. asymm-1.3: N is free of y, and
  shares a factor with p.

A singular pencil means a continuous family or a rational integral, and its kernels are sifted on further
solutions. A σ read from one is credited to `rational-integral`, and a product of Darboux polynomials to
`darboux`. With a σ but no integral, or with a rational integral in sight, `auto` also runs `cofactor` to
degree 3 under a budget; with such an integral and still no σ, it goes three degrees further.
"""
