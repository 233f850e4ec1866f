"""What the user should know about an answer that is nevertheless right for the model."""

from traywise.flowsheets.model import FlowsheetModel
from traywise.models.core.evaluate import Evaluator
from traywise.models.units.unit import Unit


def find_warnings(plant: FlowsheetModel, evaluator: Evaluator | None = None) -> list[str]:
    """The warnings about the solution that stands in the model."""
    found, evaluator = list(plant.mixture.warnings), evaluator or Evaluator()
    for unit in plant.units.values():
        own = unit.warnings() or []
        found += [*([own] if isinstance(own, str) else own), *_mass_made(plant, unit, evaluator)]
    for column in plant.columns.values():
        found += column.sizing.warnings(evaluator) if column.sizing else []
    found += plant.costs.warnings(evaluator) if plant.costs else []
    return list(dict.fromkeys(found))


def _mass_made(plant: FlowsheetModel, unit: Unit, value: Evaluator) -> list[str]:
    """A warning of a reaction whose products do not weigh what its reactants did."""
    rates, masses = plant.generation[unit.name], plant.mixture.molar_masses(look_up=False)
    if not rates or unit.circulation or masses is None:
        return []
    changes = [value(rate) * masses[plant.mixture.names.index(name)] for name, rate in rates.items()]
    if abs(net := sum(changes)) <= 1e-3 * sum(map(abs, changes)):
        return []
    verb = "makes" if net > 0 else "destroys"
    return [f"{unit.name} {verb} {abs(net):.4g} kg/s of mass. If it is a reactor, check its stoichiometry."]
