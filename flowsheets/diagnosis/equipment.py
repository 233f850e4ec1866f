"""What the units themselves rule out: in the start values, and in a solution."""

from functools import partial

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.models.core.errors import InvalidInput


def check_equipment(plant: FlowsheetModel) -> None:
    """Let each unit check its start values. Pressures and feeds are exact, unless an input is free."""
    if not plant.free_inputs:
        for unit in plant.units.values():
            unit.check_start(plant.feeds, partial(show, plant))


def check_solutions(plant: FlowsheetModel) -> None:
    """Refuse a solution in which a unit, or its utility, cannot do what the equations say."""
    for name, unit in plant.units.items():
        if reason := unit.check_solution() or (plant.costs and plant.costs.ledgers[name].check_solution()):
            raise InvalidInput(f"units.{name}: {reason}")
