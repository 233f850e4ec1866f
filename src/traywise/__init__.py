"""Absorbers, strippers, distillation columns and their loops.

The names in `__all__` are the public interface. They load on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from traywise.models.core.errors import Infeasible, InvalidInput, SolveFailed, TraywiseError

if TYPE_CHECKING:
    from traywise import extend, plot, shortcut
    from traywise.flowsheet import Flowsheet
    from traywise.loops import absorber_stripper
    from traywise.result import Result


__all__ = [
    "Flowsheet",
    "Infeasible",
    "InvalidInput",
    "Result",
    "SolveFailed",
    "TraywiseError",
    "absorber_stripper",
    "extend",
    "plot",
    "shortcut",
]

_HOMES = {
    "Flowsheet": "traywise.flowsheet",
    "Result": "traywise.result",
    "absorber_stripper": "traywise.loops",
}


def __getattr__(name: str) -> Any:
    if name in ("extend", "plot", "shortcut"):
        return import_module(f"traywise.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'traywise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
