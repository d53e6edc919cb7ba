"""Fields of a record that are computed when they are first read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

C = TypeVar("C", bound=type)


@dataclass(frozen=True)
class Later:
    """Stands in a field for `value()`. `everything()` computes all that its record has put off, at once."""

    value: Callable[[], Any]
    everything: Callable[[], None]


class _Field:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, owner: Any, _: type | None = None) -> Any:
        held = self if owner is None else vars(owner)[self._name]
        return held.value() if isinstance(held, Later) else held

    def __set__(self, owner: Any, value: Any) -> None:
        vars(owner)[self._name] = value


def may_come_later(*names: str) -> Callable[[C], C]:
    """Lets these fields of a dataclass hold a `Later`. A copy or a pickle holds their values."""

    def decorated(kind: C) -> C:
        for name in names:
            setattr(kind, name, _Field(name))
        kind.__getstate__ = _state  # type: ignore[assignment]
        return kind

    return decorated


def catch_up(record: Any) -> None:
    """Whoever is about to read everything saves time by this, and learns first of what could not be done."""
    for held in vars(record).values():
        if isinstance(held, Later):
            held.everything()


def _state(record: Any) -> dict[str, Any]:
    catch_up(record)
    return {name: getattr(record, name) for name in vars(record)}
