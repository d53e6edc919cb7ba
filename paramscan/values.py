"""Records that are compared by value and never changed."""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: type[T]) -> type[T]:
    """A frozen dataclass that is quick to define and to make. It is mypy that refuses an assignment.

    `dataclass(frozen=True)` compiles six methods for each class, which took a twentieth of a small scan.
    """
    kind.__doc__ = kind.__doc__ or kind.__name__
    record: Any = dataclass(kind, eq=False, repr=False)
    names = [part.name for part in fields(record)]
    contents = attrgetter("__class__", *names)
    record.__eq__ = lambda self, other: type(other) is type(self) and contents(self) == contents(other)
    record.__hash__ = lambda self: hash(contents(self))
    record.__repr__ = lambda self: f"{kind.__name__}({', '.join(repr(getattr(self, n)) for n in names)})"
    return kind
