"""The names for writing a unit or a property model of your own. See `docs/extending.md`."""

from traywise.models.core.maths import exp, log, sqrt
from traywise.models.registry import register
from traywise.models.schema.inputs import Input
from traywise.models.thermo.activity.custom import PropertyModel
from traywise.models.units.table import Component, Inlet, Outlet, UnitTable
from traywise.models.units.unit import Unit

__all__ = [
    "Component",
    "Inlet",
    "Input",
    "Outlet",
    "PropertyModel",
    "Unit",
    "UnitTable",
    "exp",
    "log",
    "register",
    "sqrt",
]


def __dir__() -> list[str]:
    return list(__all__)
