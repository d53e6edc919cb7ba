"""Find the parameter values at which an ODE or a system of ODEs is integrable, with verified first
integrals.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .version import __version__

if TYPE_CHECKING:
    from .api import conserved, load, scan, solve
    from .collection import Collection
    from .records.record import Branch
    from .result import Result

__all__ = [
    "Branch",
    "Collection",
    "InputError",
    "Result",
    "__version__",
    "conserved",
    "load",
    "scan",
    "solve",
]

# Imported on first use, so that --help and syntax errors do not wait for SymPy.
_HOMES = {
    "Branch": ".records.record",
    "Collection": ".collection",
    "Result": ".result",
    "conserved": ".api",
    "load": ".api",
    "scan": ".api",
    "solve": ".api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'paramscan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
