"""The ways in which work stops."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


class GaveUp(Exception):
    """A heuristic ran out of its work budget. Nothing was proved impossible."""


class TaskFault(Exception):
    """A task raised an exception that it should not have. The message names it."""
