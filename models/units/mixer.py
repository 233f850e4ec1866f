"""The unit `mixer`."""

from functools import reduce
from typing import Annotated, Any

from pydantic import Field

from traywise.models.core.maths import minimum
from traywise.models.economics.ledger import Ledger
from traywise.models.registry import register
from traywise.models.schema.inputs import PRESSURE
from traywise.models.stream.stream import FLOOR, THERMAL
from traywise.models.units.pressure import OnePressureUnit
from traywise.models.units.table import Inlet, Outlet, UnitTable


@register
class Mixer(OnePressureUnit):
    """A mixer, which joins streams without heat.

    Ports: `inlets`, `outlet`.
    Inputs: the outlet's `pressure` (Pa, by default the lowest inlet's).
    Equations: each component's flow adds up, and so does F h.

    >>> from traywise import Flowsheet
    >>> sheet = Flowsheet(model="raoult", components=["methanol", "water"])
    >>> _ = sheet.feed("cold", flows={"water": "10 mol/s"}, temperature="20 degC", pressure="1 bar")
    >>> _ = sheet.feed("warm", flows={"water": "10 mol/s"}, temperature="40 degC", pressure="2 bar")
    >>> _ = sheet.mixer("tee", inlets=["cold", "warm"], outlet="mixed")
    >>> round(sheet.solve()["mixed.temperature"] - 273.15)
    30
    """

    kind = symbol = "mixer"

    class Table(UnitTable):
        inlets: list[Inlet] = Field(min_length=2)
        outlet: Outlet
        pressure: Annotated[Any, PRESSURE] = None

        def needs_enthalpy(self) -> bool:
            return False

    def build(self) -> None:
        inlets, stream = self.inlets, self.outlets[0]
        stream.set_flows({name: sum((s.flows[name] for s in inlets), FLOOR) for name in self.components})
        stream.define(pressure=self.outlet_pressure(reduce(minimum, [s.pressure for s in inlets])))
        key = "enthalpy" if self.mixture.has_enthalpy else "vapor_fraction"
        stream.define(**{key: sum(s.flow * getattr(s, key) for s in inlets) / sum(s.flow for s in inlets)})
        if self.mixture.has_enthalpy:
            stream.equilibrate()
        else:
            stream.mark_unknown("temperature")

    def propagate_unknowns(self) -> None:
        for source in self.inlets:
            self.outlets[0].known -= set(THERMAL) - source.known - {path[0] for path in self.given}

    def add_costs(self, ledger: Ledger) -> None:
        """A mixer is piping, which is not costed."""
