"""A vector field with parameters: its generators, its derivation D, and the way back.

The generators are a symbolic power as a whole, such as xⁿyᵐ; exp(iu) for each frequency and argument; exp(u);
a logarithm; and a root with its relation. A variable that occurs only through one exponential, or through
roots of one linear function, is replaced by its generator. Numbers share one basis: log 8 is 3 log 2, 4^π is
(2^π)², and the cosine of a rational multiple of π is algebraic. A parameter that stands both inside and
outside a function is searched as two, and a row is kept if a true real point of it is found.
"""
