"""Find the parameter values at which a second-order ODE is integrable, with verified first integrals."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .version import __version__

if TYPE_CHECKING:
    from .analysis.commands import conserved, scan, solve
    from .collection import Collection
    from .output.storage import load
    from .result import Branch, Result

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
    "Branch": ".result",
    "Collection": ".collection",
    "Result": ".result",
    "conserved": ".analysis.commands",
    "load": ".output.storage",
    "scan": ".analysis.commands",
    "solve": ".analysis.commands",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'paramscan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
