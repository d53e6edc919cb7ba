"""Choices that both the command and the analyses know, kept apart so that --help imports nothing heavy."""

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
TABLES = ("branches", "special", "painleve")

SCAN_DEGREE, SOLVE_DEGREE, SYSTEM_DEGREE, TIME_LIMIT = 2, 6, 4, 300


def check_table(name: str) -> str:
    if name not in TABLES:
        raise InputError(f"there is no table {name!r}: the tables are {', '.join(TABLES)}")
    return name
