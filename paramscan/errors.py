"""The two ways in which work stops on purpose."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class GaveUp(Exception):
    """A heuristic ran out of its work budget. Nothing was proved impossible."""
