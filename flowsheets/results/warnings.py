"""What the user should know about an answer that is right for the model: doubts, and routine warnings."""

from typing import Any

from traywise.flowsheets.diagnosis.equipment import link_warnings
from traywise.flowsheets.doubts.solution import find_doubts, kinetic_doubts, samples_of
from traywise.flowsheets.model import TOTAL_REFLUX, FlowsheetModel
from traywise.flowsheets.solve.driver import Solution
from traywise.models.core.evaluate import Evaluator
from traywise.models.units.unit import Unit


def remarks(plant: FlowsheetModel, solution: Solution, evaluator: Evaluator | None = None) -> dict[str, Any]:
    """The `doubts` and `warnings` of a JSON result, for the solution that stands in the model."""
    mixture, samples, evaluator = plant.mixture, samples_of(plant), evaluator or Evaluator()
    found, liquids = plant.case.model_choice() + mixture.warnings, samples.liquids()
    doubts = (
        solution.doubts + find_doubts(mixture, samples, found, plant.all_streams()) + kinetic_doubts(plant)
    )
    doubts += [doubt for unit in plant.units.values() for doubt in unit.doubts()]
    found[:0] = [doubt.message for doubt in doubts]
    if len(liquids):
        found += mixture.range_warnings(liquids.T, liquids.P, liquids.x, liquids.places.tolist())
    for unit in plant.units.values():
        own = unit.warnings() or []
        found += [*([own] if isinstance(own, str) else own), *_mass_made(plant, unit, evaluator)]
    for column in plant.columns.values():
        found += column.sizing.warnings(evaluator) if column.sizing else []
    for spec in plant.active_specs():
        if spec.path[1] == "reflux_ratio" and spec.target == TOTAL_REFLUX:
            found.append(
                f"{spec.path[0]} is at total reflux, as a ratio of {TOTAL_REFLUX:,.0f}. Its "
                f"compositions hold to "
                "about four digits, and its flows and duties mean nothing."
            )
    found += link_warnings(plant, evaluator)
    found += plant.costs.warnings(evaluator) if plant.costs else []
    return {
        "doubts": [doubt._asdict() for doubt in doubts],
        "warnings": list(dict.fromkeys(found + solution.warnings)),
    }


def _mass_made(plant: FlowsheetModel, unit: Unit, value: Evaluator) -> list[str]:
    """A warning of a reaction whose products do not weigh what its reactants did."""
    rates = plant.generation[unit.name]
    if not rates or unit.circulation or (masses := plant.mixture.molar_masses(look_up=False)) is None:
        return []
    changes = [value(rate) * masses[plant.mixture.names.index(name)] for name, rate in rates.items()]
    if abs(net := sum(changes)) <= 1e-3 * sum(map(abs, changes)):
        return []
    verb = "makes" if net > 0 else "destroys"
    return [f"{unit.name} {verb} {abs(net):.4g} kg/s of mass. If it is a reactor, check its stoichiometry."]
