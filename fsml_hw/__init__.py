"""Verified Verilog, C and golden vectors for QC-LDPC codes.

The names in `__all__` are the public API, described in docs/api.md. They load on first use,
so that the command starts fast.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Curve": "sim.curves",
    "Design": "design.design",
    "FsmlError": "errors",
    "FsmlWarning": "errors",
    "Mode": "design.design",
    "check_generated": "emit.generate",
    "compare_capture": "vectors.compare",
    "count_cycles": "design.analysis",
    "create_design": "design.create",
    "decode": "model.decoder",
    "encode": "model.encoder",
    "generate": "emit.generate",
    "load_design": "design.load",
    "optimize": "optimizer.optimize",
    "quantise": "model.quantiser",
    "required_snr": "sim.curves",
    "save_design": "design.save",
    "search_scales": "design.analysis",
    "simulate": "sim.curves",
    "tune": "sim.tuning",
    "verify": "flows.verify",
    "write_vectors": "vectors.vector_set",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
