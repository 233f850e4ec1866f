"""Make-up or purge, which sets the circulation of a closed loop."""

from collections.abc import Sequence

from pyomo.core import Var

from traywise.models.stream.stream import THERMAL, Stream
from traywise.models.units.unit import BuildContext, Unit


class Makeup(Unit):
    """Adds or purges each of `components`, and takes one spec for each.

    With a `temperature`, each is added or removed pure at that temperature. Without one, the outlet has
    the inlet's. Either way the path `enthalpy_added` is what that brings into the loop.
    """

    kind = "makeup"

    def __init__(self, context: BuildContext, inlet: str, outlet: str, components: Sequence[str]) -> None:
        super().__init__(context, [inlet], [outlet])
        source, stream, block = self.inlets[0].state, self.outlets[0], self.block
        self.components = list(components)
        block.outlet_flow = Var(self.components, bounds=(0, None))
        entering = {name: source.flow * z for name, z in zip(self.mixture.names, source.z)}
        stream.set_flows([block.outlet_flow[n] if n in components else flow for n, flow in entering.items()])
        self.default_specs = {f"outlet_flow.{name}": block.outlet_flow[name] for name in components}
        added = {name: block.outlet_flow[name] - entering[name] for name in components}
        self.quantities |= {("flows", name): flow for name, flow in added.items()}

        stream.define(pressure=source.pressure)
        if not self.mixture.has_enthalpy:
            stream.define(temperature=source.temperature, vapor_fraction=source.vapor_fraction)
            return
        stream.equilibrate()
        if ("temperature",) in self.given:
            heat = sum(flow * self._supply(name).state.enthalpy for name, flow in added.items())
            stream.define(enthalpy=(source.flow * source.enthalpy + heat) / stream.state.flow)
        else:
            stream.define(temperature=source.temperature)
            heat = stream.state.flow * stream.state.enthalpy - source.flow * source.enthalpy
        self.duties, self.quantities["enthalpy_added",] = [heat], heat

    def _supply(self, component: str) -> Stream:
        """One mol/s of a pure component, for its enthalpy."""
        supply = self.inner_stream(f"supply_{len(self.inner)}")
        supply.set_flows([float(name == component) for name in self.mixture.names])
        supply.define(temperature=self.given["temperature",], pressure=self.inlets[0].state.pressure)
        supply.equilibrate()
        return supply

    def propagate_unknowns(self) -> None:
        self.outlets[0].known -= set(THERMAL) - self.inlets[0].known
