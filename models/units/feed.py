"""A stream that enters the flowsheet."""

from typing import Any

import numpy as np
from pyomo.core import Constraint

from traywise.models.phases import HEAT_SCALE
from traywise.models.units.unit import BuildContext, Unit

COMPOSITIONS = ("mole_fractions", "mass_fractions", "mole_ratios")


class Feed(Unit):
    """Turns the amounts and the state, in whichever form they were given, into a stream.

    `rest` names the component that makes up the remainder, and `saturated` says whether a given q lies
    between 0 and 1, where it is the liquid fraction. Outside, it is defined by enthalpies.
    """

    kind = "feed"

    def __init__(
        self, context: BuildContext, rest: str | None, saturated: bool, masses: np.ndarray | None
    ) -> None:
        super().__init__(context, [], [context.name])
        self.stream, self.rest = self.outlets[0], rest
        self.flows = self._flows([] if masses is None else masses.tolist())
        self.stream.set_flows(self.flows)
        self._state(saturated)

    def _flows(self, masses: list[float]) -> list[Any]:
        given, names = self.given, self.mixture.names
        basis = next((path[0] for path in given if path[0] in COMPOSITIONS), None)
        if basis is None and self.rest is None and ("strength",) not in given:
            return [
                given["mass_flows", name] / masses[i]
                if ("mass_flows", name) in given
                else given.get(("flows", name), 0.0)
                for i, name in enumerate(names)
            ]
        shares = [given.get((str(basis), name), 0.0) for name in names]
        if self.rest is not None:
            shares[names.index(self.rest)] = 1.0 if basis == "mole_ratios" else 1 - sum(shares)
        if basis == "mass_fractions":
            shares = [share / mass for share, mass in zip(shares, masses)]
        if ("strength",) in given:
            amine, water = (self.mixture.roles[role] for role in ("MEA", "water"))
            shares = [given.get(("loading", name), 0.0) for name in names]
            shares[amine], shares[water] = 1.0, (1 / given["strength",] - 1) * masses[amine] / masses[water]
        if ("flow",) in given:
            per_share = given["flow",] / sum(shares)
        else:
            per_share = given["mass_flow",] / sum(share * mass for share, mass in zip(shares, masses))
        return [per_share * share for share in shares]

    def _state(self, saturated: bool) -> None:
        stream, mixture = self.stream, self.mixture
        given = {path[0]: variable for path, variable in self.given.items()}
        if "q" in given and (saturated or not mixture.has_enthalpy):
            given["vapor_fraction"] = 1 - given.pop("q")
        state = {name: given[name] for name in ("temperature", "enthalpy", "vapor_fraction") if name in given}
        if "pressure" in given:
            stream.define(pressure=given["pressure"])
        else:
            stream.mark_unknown("pressure")
        stream.define(**state)

        placed = "pressure" in given or not mixture.uses_pressure
        if mixture.has_enthalpy:
            flashes = placed and (bool(state) or "q" in given)
        else:
            has_curve = mixture.has_temperature and mixture.uses_temperature
            flashes = placed and has_curve and saturated and "vapor_fraction" in state
        if not flashes:
            stream.mark_unknown(*{"temperature", "enthalpy", "vapor_fraction"} - set(state))
            return
        if "q" in given:
            bubble, dew = stream.saturated_enthalpies()
            excess = stream.block.enthalpy - dew + given["q"] * (dew - bubble)
            self.block.quality = Constraint(expr=excess / HEAT_SCALE == 0)
            if not mixture.has_heat_capacity:
                stream.define(vapor_fraction=1 - given["q"])
                stream.mark_unknown("temperature")
                return
        stream.equilibrate()
