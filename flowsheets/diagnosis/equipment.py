"""What the inputs of a small unit rule out, seen in the start values."""

from pyomo.core import value

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.units.exchanger import Exchanger


def check_equipment(plant: FlowsheetModel) -> None:
    """Pressures and feeds are already exact in the start values, unless an input is free."""
    if plant.free_inputs:
        return
    for unit in plant.units.values():
        keys = (
            ("hot_pressure_drop", "cold_pressure_drop") if isinstance(unit, Exchanger) else ("pressure_drop",)
        )
        for key, inlet in zip(keys, unit.inlets):
            pressure = inlet.block.pressure.value
            if 0 < pressure <= value(unit.given.get((key,), 0.0)):
                raise InvalidInput(
                    f"units.{unit.name}.{key}: it must be less than the pressure of {inlet.name}, "
                    f"{show(plant, 'pressure', pressure)}."
                )
        if isinstance(unit, Exchanger) and all(stream.name in plant.feeds for stream in unit.inlets):
            hot, cold = (stream.block.temperature.value for stream in unit.inlets)
            if hot < cold:
                raise Infeasible(
                    f"units.{unit.name}: its hot inlet, at {show(plant, 'temperature', hot)}, is colder than "
                    f"its cold inlet, at {show(plant, 'temperature', cold)}. Swap the two sides."
                )


def check_solutions(plant: FlowsheetModel) -> None:
    """Refuse a solution in which a unit cannot do what its equations say."""
    for unit in plant.units.values():
        if check_solution := unit.check_solution():
            raise InvalidInput(f"units.{unit.name}: {check_solution}")
