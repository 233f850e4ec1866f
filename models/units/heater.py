"""A heater or cooler, and the flash drum, which is one whose phases leave apart."""

from typing import Any

from pyomo.core import Constraint, Var

from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.stream import Stream
from traywise.models.units.unit import BuildContext, Unit


class Heater(Unit):
    """Adds a duty to its inlet. Takes one spec: a temperature, a duty, a vapour fraction or another."""

    kind = "heater"

    def __init__(self, context: BuildContext, inlet: str, outlets: list[str]) -> None:
        super().__init__(context, [inlet], outlets)
        source, block = self.inlets[0], self.block
        self.heated = self._heated()
        self.heated.continue_from(source, self.outlet_pressure(source.state.pressure))
        state = self.heated.state
        block.heat_per_mole = Var()
        block.energy_balance = Constraint(
            expr=(source.state.enthalpy + block.heat_per_mole - state.enthalpy) / HEAT_SCALE == 0
        )
        self.duties = [source.state.flow * block.heat_per_mole]
        self.quantities |= {
            ("duty",): self.duties[0],
            ("temperature",): state.temperature,
            ("vapor_fraction",): state.vapor_fraction,
        }
        self.hold("temperature")

    def _heated(self) -> Stream:
        return self.outlets[0]

    def hold(self, key: str) -> None:
        """Choose the handle. A temperature would not do for a pure fluid that boils."""
        variable: Any = self.block.heat_per_mole if key == "duty" else self.quantities[key,]
        self.default_specs = {key: variable}


class Drum(Heater):
    """Outlets are the vapour, then the liquid. An absent phase leaves with no flow to speak of."""

    kind = "flash"

    def _heated(self) -> Stream:
        return self.inner_stream("contents")

    def __init__(self, context: BuildContext, inlet: str, outlets: list[str]) -> None:
        super().__init__(context, inlet, outlets)
        state, flash = self.heated.state, self.heated.flash
        assert flash is not None
        for stream, share, ln_z, enthalpy, fraction in (
            (self.outlets[0], flash.beta, flash.ln_y, flash.vapor_enthalpy, 1.0),
            (self.outlets[1], flash.liquid_share, flash.ln_x, flash.liquid_enthalpy, 0.0),
        ):
            stream.set_material(state.flow * share, ln_z, state.flow)
            stream.define(
                temperature=state.temperature,
                pressure=state.pressure,
                enthalpy=enthalpy,
                vapor_fraction=fraction,
            )
