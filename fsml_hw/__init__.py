"""Verified Verilog, C and golden vectors for QC-LDPC codes.

The names in `__all__` are the public API, described in docs/api.md. They load on first use,
so that the command starts fast.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Design": "design.design",
    "FsmlError": "errors",
    "FsmlWarning": "errors",
    "decode": "model.decoder",
    "encode": "model.encoder",
    "load_design": "design.load",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
