"""Task arguments and results as JSON text: the same for equal values, and safe to read back.

The text is a task's identity, its form on the way to a worker, and its saved result.
"""

import dataclasses
import json
import sys
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import fmpq

from ..algebra.rings.polynomials import Poly, ring_of
from ..algebra.symbolic.text import from_text, to_unsorted_text

_PACKAGE = __name__.partition(".")[0]
# A branch's formulas travel with each task about it.
_written = lru_cache(maxsize=4096)(to_unsorted_text)
_read = lru_cache(maxsize=4096)(partial(from_text, internal=True))


def encode(value: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":"))


def decode(text: str) -> Any:
    """Raises ValueError if the text is not what `encode` writes."""
    try:
        return _built(json.loads(text))
    except (KeyError, IndexError, TypeError, AttributeError) as error:
        raise ValueError("not an encoded value") from error


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, Poly):
        return ["poly", " ".join(value.context().names()), str(value)]
    if isinstance(value, fmpq):
        return ["fmpq", int(value.p), int(value.q)]
    if isinstance(value, sp.Basic):
        return ["expr", _written(value)]
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", *map(_plain, value)]
    if isinstance(value, dict):
        return ["dict", *([_plain(key), _plain(item)] for key, item in value.items())]
    kind, fields = type(value), dataclasses.fields(value)
    return ["record", kind.__module__, kind.__name__, *(_plain(getattr(value, f.name)) for f in fields)]


def _built(data: Any) -> Any:
    match data:
        case ["poly", names, text]:
            return Poly(text, ring_of(names.split()))
        case ["fmpq", top, bottom]:
            return fmpq(int(top), int(bottom))
        case ["expr", str(text)]:
            return _read(text)
        case ["list", *items]:
            return [*map(_built, items)]
        case ["tuple", *items]:
            return tuple(map(_built, items))
        case ["dict", *pairs]:
            return {_built(key): _built(item) for key, item in pairs}
        case ["record", module, name, *fields]:
            kind = getattr(sys.modules[module], name)
            if not (
                isinstance(kind, type)
                and dataclasses.is_dataclass(kind)
                and kind.__module__.startswith(_PACKAGE)
            ):
                raise TypeError
            return kind(
                **{f.name: _built(item) for f, item in zip(dataclasses.fields(kind), fields, strict=True)}
            )
        case list():
            raise TypeError
    return data
