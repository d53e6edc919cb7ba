"""Limits on input. Each is checked before the work that it protects."""

from .errors import InputError

LENGTH = 20_000
NESTING = 40
DIGITS = 200
EXPONENT = 100
EQUATION_DEGREE = 100
TERMS = 20_000
PARAMETERS = 64
VARIABLES = 32
# A large system may have this many functions beside its variables, and a small one up to GENERATORS in all.
GENERATORS, FUNCTIONS = 12, 4
UNKNOWN_FUNCTIONS, SIGNS = 8, 6
SEARCH_DEGREE = 16
MOMENTUM_DEGREE = 10
ANSATZ = 5_000
SWEEP = 200
BATCH_BYTES = 10_000_000


def check(what: str, size: int, limit: int) -> None:
    if size > limit:
        shown = str(size) if size < 10**15 else "far"
        raise InputError(f"{what} is {shown}{',' * (size < 10**15)} above the limit of {limit}")
