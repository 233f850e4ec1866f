"""Mixers and splitters."""

from collections.abc import Sequence
from functools import reduce

from pyomo.core import Var

from traywise.models.core.maths import minimum
from traywise.models.stream.stream import FLOOR, THERMAL
from traywise.models.units.unit import BuildContext, Unit


class Mixer(Unit):
    """Joins streams without heat. Unless a pressure is given, the outlet has the lowest of the inlets'."""

    kind = "mixer"

    def __init__(self, context: BuildContext, inlets: Sequence[str], outlet: str) -> None:
        super().__init__(context, inlets, [outlet])
        states, stream = [source.state for source in self.inlets], self.outlets[0]
        count = len(self.mixture.names)
        stream.set_flows([sum((s.flow * s.z[i] for s in states), FLOOR) for i in range(count)])
        stream.define(pressure=self.outlet_pressure(reduce(minimum, [s.pressure for s in states])))
        key = "enthalpy" if self.mixture.has_enthalpy else "vapor_fraction"
        stream.define(**{key: sum(s.flow * getattr(s, key) for s in states) / sum(s.flow for s in states)})
        if self.mixture.has_enthalpy:
            stream.equilibrate()
        else:
            stream.mark_unknown("temperature")

    def propagate_unknowns(self) -> None:
        for source in self.inlets:
            self.outlets[0].known -= set(THERMAL) - source.known - {path[0] for path in self.given}


class Splitter(Unit):
    """Divides a stream as it is. Takes one spec fewer than it has outlets."""

    kind = "splitter"

    def __init__(self, context: BuildContext, inlet: str, outlets: Sequence[str]) -> None:
        super().__init__(context, [inlet], outlets)
        source, block = self.inlets[0].state, self.block
        block.fraction = Var(outlets[:-1], bounds=(0, 1))
        self.default_specs = {f"fractions.{name}": block.fraction[name] for name in outlets[:-1]}
        self.fractions = [*self.default_specs.values(), 1 - sum(self.default_specs.values())]
        for stream, fraction in zip(self.outlets, self.fractions):
            self.quantities["fractions", stream.name] = fraction
            stream.set_material(source.flow * fraction, self.inlets[0].ln_z, source.flow)
            stream.define(pressure=source.pressure)
            if self.mixture.has_enthalpy:
                stream.define(enthalpy=source.enthalpy)
                stream.equilibrate()
            else:
                stream.define(temperature=source.temperature, vapor_fraction=source.vapor_fraction)

    def propagate_unknowns(self) -> None:
        for stream in self.outlets:
            stream.known -= set(THERMAL) - self.inlets[0].known
