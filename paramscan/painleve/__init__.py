"""The Painlevé test, and the sets of parameters that pass it.

Only balances that are powers of x − x₀ are seen, also those at the poles of φ in y. Indices that depend on
the parameters are solved for where a relation leaves finitely many whole values. A set is also undecided if
its balances exceed their budget, or if one is a multiple solution that may belong to a family on a subset.
The integrable branches in an undecided set are always tested. There the search skips subsets with long
conditions, and tries only 20 if the balances need more than square roots; anywhere else, running out makes
the result incomplete.

A real set that passes, is no known transcendent and has no integral is searched again at a higher degree.
"""
