"""Task arguments and results as JSON text: the same for equal values, and safe to read back.

The text is a task's identity, its form on the way to a worker, and its saved result. Objects that many tasks
share, such as a family or a field, each get a line of their own, and are written and read only once.
"""

import dataclasses
import json
from functools import cache, lru_cache
from hashlib import sha256
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from ..algebra.rings.polynomials import Poly, Ring, ring_of
from ..algebra.symbolic.postfix import from_postfix, to_postfix

_PACKAGE = __name__.partition(".")[0]
_TEXT = "_shared_text"
_REMEMBERED = 20_000
# The name of each shared object that a value holds, with its text, inner ones first.
_Lines: TypeAlias = dict[str, str]
_objects: dict[tuple[str, str], Any] = {}
# A branch's formulas travel with each task about it.
_read = lru_cache(maxsize=_REMEMBERED)(from_postfix)


def encode(value: Any) -> str:
    lines: _Lines = {}
    last = _json(_plain(value, lines))
    return "\n".join([*(f"{name} {text}" for name, text in lines.items()), last])


def decode(text: str) -> Any:
    """Raises ValueError if the text is not what `encode` writes."""
    *lines, last = text.split("\n")
    shared: dict[str, Any] = {}
    if len(_objects) > _REMEMBERED:
        _objects.clear()
    try:
        for name, _, own in (line.partition(" ") for line in lines):
            if (known := _objects.get((name, own))) is None:
                known = _objects[name, own] = _built(json.loads(own), shared)
            shared[name] = known
        return _built(json.loads(last), shared)
    except (KeyError, IndexError, TypeError, AttributeError, ImportError) as error:
        raise ValueError("not an encoded value") from error


def _json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), check_circular=False)


@cache
def _layout(kind: Any) -> tuple[list[str], bool]:
    """A record's fields, and whether it is shared, which one that is frozen and has an identity is."""
    if not (
        isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__.startswith(_PACKAGE)
    ):
        raise TypeError
    options = kind.__dataclass_params__  # type: ignore[attr-defined]
    return [f.name for f in dataclasses.fields(kind)], options.frozen and not options.eq


@cache
def _names(ring: Ring) -> str:
    return " ".join(ring.names())


def _plain(value: Any, lines: _Lines) -> Any:
    kind: Any = type(value)
    if value is None or kind in (bool, int, str):
        return value
    if kind is Poly:
        return ["poly", _names(value.context()), str(value)]
    if isinstance(value, list | tuple):
        if kind is tuple and value and all(type(item) is int for item in value):
            return ["powers", *value]
        return ["list" if isinstance(value, list) else "tuple", *[_plain(item, lines) for item in value]]
    if isinstance(value, sp.Basic):
        return ["expr", to_postfix(value)]
    if kind is fmpq:
        return ["fmpq", int(value.p), int(value.q)]
    if isinstance(value, dict):
        return ["dict", *([_plain(key, lines), _plain(item, lines)] for key, item in value.items())]
    if not _layout(kind)[1]:
        return _record(value, lines)
    if _TEXT not in vars(value):
        own: _Lines = {}
        text = _json(_record(value, own))
        name = sha256(text.encode()).hexdigest()[:24]
        vars(value)[_TEXT] = name, own | {name: text}
    name, own = vars(value)[_TEXT]
    lines |= own
    return ["shared", name]


def _record(value: Any, lines: _Lines) -> list[Any]:
    kind: Any = type(value)
    return [
        "record",
        kind.__module__,
        kind.__name__,
        *[_plain(getattr(value, n), lines) for n in _layout(kind)[0]],
    ]


def _built(data: Any, shared: dict[str, Any]) -> Any:
    if not isinstance(data, list):
        return data
    match data:
        case ["poly", names, text]:
            return Poly(text, _ring(names))
        case ["shared", name]:
            return shared[name]
        case ["record", module, name, *items]:
            kind = getattr(_own_module(module), name)
            return kind(**{n: _built(item, shared) for n, item in zip(_layout(kind)[0], items, strict=True)})
        case ["powers", *items]:
            return tuple(items)
        case ["expr", str(text)]:
            return _read(text)
        case ["list", *items]:
            return [_built(item, shared) for item in items]
        case ["tuple", *items]:
            return tuple([_built(item, shared) for item in items])
        case ["dict", *pairs]:
            return {_built(key, shared): _built(item, shared) for key, item in pairs}
        case ["fmpq", top, bottom]:
            return fmpq(int(top), int(bottom))
    raise TypeError


@cache
def _own_module(name: str) -> ModuleType:
    """A fresh worker has imported only what its task's function needs. No text may import anything else."""
    if not name.startswith(f"{_PACKAGE}.") or "__" in name:
        raise TypeError
    return import_module(name)


@lru_cache(maxsize=4096)
def _ring(names: str) -> Ring:
    return ring_of(names.split())
