"""Choices that both the command and the analyses know, kept apart so that --help imports nothing heavy."""

from typing import NamedTuple

from .errors import InputError

# Each strategy, with what it needs of φ = M/N.
STRATEGIES = {
    "auto": "nothing",
    "asymm": "nothing",
    "asymm-1.1": "an N that depends on both the unknown and its derivative",
    "asymm-1.2": "an N that depends on the independent variable alone",
    "asymm-1.3": "an N that is not constant and is free of the unknown",
    "n-factor": "a factor of N within the degree",
    "q-divides-n": "nothing",
    "q-un": "nothing",
    "guess": "an M that is not zero",
    "cofactor": "nothing",
}
FORMATS = ("table", "json", "csv", "latex")
TABLES = ("branches", "special", "painleve", "verdicts")

SCAN_DEGREE, SOLVE_DEGREE, SYSTEM_DEGREE, TIME_LIMIT = 2, 6, 4, 300
# The default degree in the momenta, and the one for systems that stay small there.
MOMENTUM_DEGREE, HIGHER_MOMENTUM_DEGREE = 4, 6


class Degrees(NamedTuple):
    """The bound on σ or Darboux polynomials, and the one in the momenta if the user gave it."""

    charts: int
    momenta: int | None = None


def check_table(name: str) -> str:
    if name not in TABLES:
        raise InputError(f"there is no table {name!r}: the tables are {', '.join(TABLES)}")
    return name
