"""Pumps and valves."""

import numpy as np
from pyomo.core import value

from traywise.models.units.unit import BuildContext, Unit


class Valve(Unit):
    """Lowers the pressure at constant enthalpy. The outlet may flash."""

    kind = "valve"

    def __init__(self, context: BuildContext, inlet: str, outlet: str) -> None:
        super().__init__(context, [inlet], [outlet])
        source, stream = self.inlets[0], self.outlets[0]
        stream.continue_from(source, self.outlet_pressure(source.state.pressure))
        stream.define(enthalpy=source.state.enthalpy)

    def check_solution(self) -> str | None:
        if self.outlets[0].block.pressure.value > self.inlets[0].block.pressure.value * (1 + 1e-9):
            return "a valve cannot raise the pressure. Lower its pressure, or use a pump."
        return None


class Pump(Unit):
    """Raises the pressure of a liquid. Work = volume x rise / efficiency, and all of it stays in the liquid.

    The volume is from the input `density`, or else from the pure liquids'.
    """

    kind = "pump"

    def __init__(self, context: BuildContext, inlet: str, outlet: str) -> None:
        super().__init__(context, [inlet], [outlet])
        source, stream = self.inlets[0], self.outlets[0]
        stream.continue_from(source, self.outlet_pressure(source.state.pressure))
        if ("density",) in self.given:
            volumes = [
                mass / self.given["density",] for mass in np.asarray(self.mixture.molar_masses()).tolist()
            ]
        else:
            volumes = self.mixture.liquid_volumes()
        volume = sum(z * v for z, v in zip(source.state.z, volumes))
        rise = stream.state.pressure - source.state.pressure
        self.work_per_mole = volume * rise / self.given["efficiency",]
        stream.define(enthalpy=source.state.enthalpy + self.work_per_mole)
        self.duties = [source.state.flow * self.work_per_mole]
        self.quantities["work",] = self.duties[0]

    def check_solution(self) -> str | None:
        if value(self.work_per_mole) < -1e-9:
            return "a pump cannot lower the pressure. Raise its pressure, or use a valve."
        if (vapor := self.inlets[0].block.vapor_fraction.value) > 1e-3:
            return (
                f"its inlet is {min(vapor, 1):.1%} vapour, and a pump takes only liquid. "
                "Cool it, or flash it first."
            )
        return None
