"""What every unit offers to the flowsheet."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from pyomo.core import Block, Var, value

from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import Path, format_path
from traywise.models.stream.stream import Stream
from traywise.models.thermo.mixture import Mixture


class BuildContext:
    """What a unit is built from: its block, the mixture, the names of its inputs, and the streams."""

    def __init__(
        self, name: str, block: Any, mixture: Mixture, inputs: Iterable[Path], streams: Mapping[str, Stream]
    ) -> None:
        self.name, self.block, self.mixture = name, block, mixture
        self.inputs, self.streams = list(inputs), streams


class Unit:
    """A block of equations between inlet and outlet streams."""

    kind: ClassVar[str]

    def __init__(self, context: BuildContext, inlets: Sequence[str], outlets: Sequence[str]) -> None:
        self.name, self.block, self.mixture = context.name, context.block, context.mixture
        self.inlets = [context.streams[name] for name in inlets]
        self.outlets = [context.streams[name] for name in outlets]
        self.block.given = Var([format_path(path) for path in context.inputs])
        self.given: dict[Path, Any] = dict(zip(context.inputs, self.block.given.values()))
        """The inputs: variables that the flowsheet fixes, unless the user frees them."""
        self.quantities: dict[Path, Any] = dict(self.given)
        """What a path under the unit's name stands for. None where this model has no such quantity."""
        self.default_specs: dict[str, Any] = {}
        """One variable for each spec that the unit needs. With these fixed it is easy to solve."""
        self.duties: list[Any] = []
        """The heat and work that it adds, in W."""
        self.inner: list[Stream] = []
        self.solution_checks: list[Callable[[], str | None]] = []
        """Those of its sizing and its utilities."""

    def inner_stream(self, name: str) -> Stream:
        """A state inside the unit."""
        self.block.add_component(name, block := Block())
        self.inner.append(Stream(f"{self.name}, {name.replace('_', ' ')}", block, self.mixture))
        return self.inner[-1]

    def outlet_pressure(self, inlet: Any) -> Any:
        given = self.given
        return given.get(
            ("pressure",), inlet + given.get(("pressure_rise",), 0) - given.get(("pressure_drop",), 0)
        )

    def check_solution(self) -> str | None:
        """Why the solved unit cannot do what its equations say, if it cannot."""
        return next(filter(None, (check_solution() for check_solution in self.solution_checks)), None)

    def build_balances(self) -> None:
        """Add the equations that depend on how the inlets were made, once all units are built."""

    def propagate_unknowns(self) -> None:
        """Mark as unknown in the outlets what is unknown in the inlets that they are copied from."""

    def check_inlets(self) -> None:
        """Refuse inlets that lack something that the equations need."""
        if self.mixture.has_enthalpy:
            self.need("enthalpy", "the flowsheet has an energy balance")
        if self.mixture.has_enthalpy and self.mixture.uses_pressure:
            self.need("pressure", "its outlet is flashed")

    def need(self, quantity: str, why: str) -> None:
        for stream in self.inlets:
            if quantity not in stream.known:
                raise InvalidInput(
                    f"units.{self.name}: {why}, so {stream.name!r} needs a thermal state. Give a feed its "
                    "pressure and one of temperature, vapor_fraction, q or enthalpy; give an isothermal "
                    "column its temperature and pressure."
                )

    def heat_added(self) -> list[float] | None:
        """The values of its duties and work in W, or None if it has no energy balance."""
        return [value(duty) for duty in self.duties] if self.mixture.has_enthalpy else None

    def holdups(self) -> list[tuple[list[Any], list[Any]]]:
        """Balances, with the variables of what they hold, for `solvers.relaxation`."""
        return []
