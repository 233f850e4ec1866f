"""What the user should know about an answer that is nevertheless right for the model."""

from traywise.flowsheets.audit.units import least_difference
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.snapshot import Snapshot
from traywise.models.column.column import Column
from traywise.models.core.evaluate import Evaluator
from traywise.models.units.exchanger import Exchanger
from traywise.models.units.makeup import Makeup


def find_warnings(plant: FlowsheetModel, snapshot: Snapshot, evaluator: Evaluator | None = None) -> list[str]:
    found = list(plant.mixture.warnings)
    for unit in plant.units.values():
        if isinstance(unit, Column):
            found += _column(plant, unit, snapshot)
        if isinstance(unit, Exchanger):
            least = least_difference(unit, plant.mixture)
            if least < 0.9 * plant.value((unit.name, "approach")):
                found.append(
                    f"Inside a zone of {unit.name} the approach is {least:.3g} K. Give it more zones."
                )
        if isinstance(unit, Makeup):
            for name, variable in zip(unit.components, unit.default_specs.values()):
                if (added := plant.value((unit.name, "flows", name))) < -1e-9 * variable.value:
                    found.append(f"{unit.name} is a purge of {name}: it removes {-added:.4g} mol/s.")
    evaluator = evaluator or Evaluator()
    found += [line for sized in plant.sized.values() for line in sized.warnings(evaluator)]
    found += plant.costs.warnings(plant.units.values(), evaluator) if plant.costs else []
    return list(dict.fromkeys(found))


def _column(plant: FlowsheetModel, column: Column, snapshot: Snapshot) -> list[str]:
    config, stages, found = column.config, snapshot.stages[column.name], []
    places = [f"{column.name} {'tray ' * name.isdigit()}{name}" for name in config.stage_names]
    if column.has("temperature") or not plant.mixture.uses_temperature:
        found += plant.mixture.range_warnings(stages.T, stages.P, stages.x, places)
    for stream in column.inlets:
        j = config.stage(config.feeds[stream.name])
        pressure, needed = snapshot.streams[stream.name].pressure, stages.P[j, 0]
        if (
            "pressure" in stream.known
            and column.has("pressure")
            and pressure < 0.9 * needed
            and config.energy != "isothermal"
        ):
            found.append(
                f"{stream.name} is at {pressure / 1e3:.5g} kPa and enters {places[j]} at "
                f"{needed / 1e3:.5g} kPa. The work to get it there is not counted."
            )
        is_split_early = config.energy == "constant_molar_overflow" and stream.flash is not None
        if (
            is_split_early
            and column.has("pressure")
            and plant.mixture.uses_pressure
            and pressure > 1.1 * needed
        ):
            found.append(
                f"The q of {stream.name} is taken at its own {pressure / 1e3:.5g} kPa, not at the "
                f"{needed / 1e3:.5g} kPa of {places[j]}. Use an energy balance to let it flash there."
            )
    if stages.P[0, 0] > stages.P[-1, 0] * (1 + 1e-9):
        found.append(f"The pressure in {column.name} is higher at the top than at the bottom.")
    return found
