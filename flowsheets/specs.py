"""Specs: equations that hold a path at a value, in the form that is most nearly linear."""

from typing import TYPE_CHECKING, Any

from pyomo.core import Constraint, Param, Var, log

from traywise.models.column.column import Column
from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.core.paths import DIMENSIONS, Path, format_path
from traywise.models.phases import HEAT_SCALE
from traywise.models.schema.quantities import Quantity
from traywise.models.units.makeup import Makeup

if TYPE_CHECKING:
    from traywise.flowsheets.model import FlowsheetModel

FRACTIONS = ("mole_fractions", "mass_fractions")


class Spec:
    """A fraction is held by its log-odds, and a component's flow by its logarithm.

    So 99.999 % is as well defined as 50 %, and both change about linearly with reflux or trays.
    """

    def __init__(self, plant: "FlowsheetModel", block: Any, path: Path) -> None:
        self.path, self.name, self.block = path, format_path(path), block
        self.given = Quantity(0.0, DIMENSIONS[path[1]], "")
        block.target, block.scale = Var(), Param(mutable=True, initialize=1.0)
        quantity, target = plant.quantity(path), block.target
        odds = odds_of(plant, path) if path[0] in plant.streams else None
        self.is_product = path[0] in plant.products or path[0] in plant.units
        self.is_share = odds is not None
        self.is_logarithmic = path[0] in plant.streams and len(path) == 3
        if odds is not None:
            block.equation = Constraint(expr=log(odds[0]) - log(odds[1]) == log(target) - log(1 - target))
        elif self.is_logarithmic:
            block.equation = Constraint(expr=log(quantity) == log(target))
        else:
            block.equation = Constraint(expr=(quantity - target) / block.scale == 0)
        self.equation = block.equation

    @property
    def target(self) -> float:
        return float(self.block.target.value)

    def set(self, given: Quantity) -> None:
        if self.is_share and given.value > 1:
            raise InvalidInput(f'specs.{self.name}: must be below 1, not {given.value:g}. Is a "%" missing?')
        if (
            given.value == 0
            and self.path[1] in ("flow", "flows", "mass_flow", "mass_flows")
            and not self.is_product
        ):
            raise InvalidInput(f"specs.{self.name}: a flow inside the flowsheet must be above zero.")
        if (self.is_logarithmic and given.value == 0) or (self.is_share and given.value == 1):
            raise Infeasible(
                f"{self.name} = {given.value:g} is a perfect separation, which no number of trays gives. "
                "Ask for a value close to it."
            )
        self.given = given
        self.block.target.fix(given.value)
        self.equation.activate()

    def rescale(self, flow: float) -> None:
        """`flow` is the size of the plant, which measures a target of zero."""
        usual = {"molar_flow": flow, "power": flow * HEAT_SCALE, "molar_enthalpy": HEAT_SCALE}
        size = abs(self.target) / (10 if self.given.dimension == "temperature" else 1)
        if self.path[1] in ("vapor_fraction", "enthalpy") or not size:
            size = usual.get(self.given.dimension, 1.0)
        self.block.scale.set_value(size)


def odds_of(plant: "FlowsheetModel", path: Path) -> tuple[Any, Any] | None:
    """A share as its part and the rest, so that neither is a small difference."""
    if path[1] in FRACTIONS:
        i, z = plant.mixture.names.index(path[2]), plant.streams[path[0]].state.z
        parts = z if path[1] == "mole_fractions" else [a * mass for a, mass in zip(z, plant.masses())]
        return (parts[i], sum(parts[:i] + parts[i + 1 :])) if len(parts) > 1 else None
    if path[1] == "recovery" and path[0] in plant.products and len(plant.products) > 1:
        if any(isinstance(unit, Makeup) and path[2] in unit.components for unit in plant.units.values()):
            return None
        flows = {name: plant.quantity((name, "flows", path[2])) for name in plant.products}
        return flows.pop(path[0]), sum(flows.values())
    return None


def miscount(plant: "FlowsheetModel", missing: int) -> InvalidInput:
    """The refusal for `missing` specs too few, or too many if it is negative."""
    given = [spec.name for spec in plant.active_specs()]
    needed, reasons, ideas = len(given) + missing, [], []
    for unit in plant.units.values():
        if unit.default_specs:
            reasons.append(f"{len(unit.default_specs)} for {unit.name}")
        if isinstance(unit, Column):
            ideas += [f"{unit.name}.{key}" for key in ("reflux_ratio",) if key in unit.default_specs]
            ideas += [f"{stream.name}.flow" for stream in unit.outlets[2:]]
            ideas += [f"{unit.config.top}.flow"] * bool(unit.default_specs)
            ideas += [f"{unit.name}.boilup_ratio"] * unit.config.has_reboiler
        elif isinstance(unit, Makeup):
            ideas += [format_path((unit.outlets[0].name, "flows", name)) for name in unit.components]
        else:
            ideas += [f"{unit.name}.{key.removesuffix('_share')}" for key in unit.default_specs]
    for path in plant.free_inputs:
        reasons.append(f"1 for the free {format_path(path)}")
        ideas.append(f"a purity or recovery of {plant.products[0]}")
    count = f"The flowsheet needs {needed} spec{'s' * (needed != 1)}"
    count += f" ({', '.join(reasons)})" if reasons else ""
    count += f" and has {len(given)}" + (f" ({', '.join(given)})." if given else ".")
    if missing < 0:
        return InvalidInput(
            f'specs: too many. {count} Remove {-missing}, or write "free" for an input, such as a flow.'
        )
    ideas = [idea for idea in dict.fromkeys(ideas) if idea not in given]
    such_as = f", such as {' or '.join(ideas[: missing + 1])}" if ideas else ""
    return InvalidInput(f"specs: too few. {count} Add {missing}{such_as}.")
