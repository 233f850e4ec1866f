"""The equations of a case: its streams, feeds, units and costs as blocks of one Pyomo model."""

import pathlib
from collections.abc import Iterable
from typing import Any

from pyomo.core import Block, ConcreteModel, Constraint, Var

from traywise.flowsheets.case.case import Case
from traywise.flowsheets.case.topology import check_loops
from traywise.flowsheets.collector import building
from traywise.flowsheets.links import find_links
from traywise.models.column.column import Column
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.paths import Path, format_path
from traywise.models.economics.costs import Costs
from traywise.models.economics.links import Link
from traywise.models.flash import Flash
from traywise.models.registry import UNITS
from traywise.models.stream.stream import Stream
from traywise.models.thermo.build import build_mixture
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.context import BuildContext
from traywise.models.units.feed import Feed
from traywise.models.units.unit import Unit


class Assembly:
    """The parts of a flowsheet, built and joined. No input has a value yet, and there are no specs.

    `parameters` are the numbers under `thermo` that are to be variables of the model.
    """

    def __init__(self, case: Case, folder: pathlib.Path, parameters: Iterable[Path]) -> None:
        self.case, paths = case, list(parameters)
        self.mixture = build_mixture(case.thermo, enthalpy=case.needs_enthalpy(), folder=folder)
        """The mixture on floats. The equations hold a copy with variables for the `parameters`."""
        self.model = model = ConcreteModel("traywise")
        model.thermo = Var([format_path(path[1:]) for path in paths])
        self.parameters = dict(zip(paths, model.thermo.values(), strict=True))
        symbolic = self.mixture
        if self.parameters:
            symbolic = symbolic.with_parameters({path[1:]: v for path, v in self.parameters.items()})
        model.stream, model.feed = Block(case.stream_names()), Block(list(case.streams))
        model.unit, model.spec = Block(list(case.units)), Block()
        with building():
            self._build(symbolic)
        taken = {stream.name for unit in self.units.values() for stream in unit.inlets}
        self.products = [name for name in self.streams if name not in taken]
        self.inputs = {(u.name, *path): v for u in self.everything() for path, v in u.given.items()}
        self.inputs |= {("costs", *path): v for path, v in self.costs.given.items()} if self.costs else {}
        self.inputs |= self.parameters

    def _build(self, mixture: Mixture) -> None:
        case, model = self.case, self.model
        self.streams = streams = {name: Stream(name, block, mixture) for name, block in model.stream.items()}
        self.feeds = {
            name: Feed(BuildContext(name, model.feed[name], mixture, table, [], [streams[name]]))
            for name, table in case.streams.items()
        }
        self.units: dict[str, Unit] = {}
        for name, table in case.units.items():
            inlets, outlets = (
                [streams[s] for s in ends] for ends in (table.inlet_names(), table.outlet_names())
            )
            self.units[name] = UNITS[table.type](
                BuildContext(name, model.unit[name], mixture, table, inlets, outlets)
            )
            UNITS.credit(table.type, mixture.sources, mixture.warnings)
        self.columns = {name: unit for name, unit in self.units.items() if isinstance(unit, Column)}
        self._lead_liquids()
        for unit in self.everything():
            unit.build()
        for _ in self.units:
            for unit in self.units.values():
                unit.propagate_unknowns()
        self.generation = {name: dict(unit.generation() or {}) for name, unit in self.units.items()}
        """What each unit adds of each component."""
        check_loops(case.streams, case.units, case.thermo, self.generation)
        for unit in self.units.values():
            unit.check_inlets()
            unit.build_balances()
            _check_complete(unit, self.generation[unit.name])
        self.costs: Costs | None = None
        if case.costs:
            model.costs = Block()
            self.costs = Costs(
                model.costs, case.costs.inputs(), case.costs.levels(), self.everything(), self.links()
            )

    def _lead_liquids(self) -> None:
        """Let the streams that lead to a decanter hold two liquids, as far back as a column or a drum."""
        for _ in range(len(self.units) * any(s.flash_class is not Flash for s in self.streams.values())):
            for unit in (unit for unit in self.units.values() if unit.is_passage):
                for inlet in unit.inlets:
                    kinds = [self.streams[name].flash_class for name in unit.table.liquid_outlets(inlet.name)]
                    inlet.flash_class = next((kind for kind in kinds if kind is not Flash), inlet.flash_class)

    def links(self) -> list[Link]:
        """The equations among the specs that pass heat from one unit to another."""
        return find_links(self.case.equations(), self.units) if self.case.equations() else []

    def everything(self) -> list[Unit]:
        """The feeds, then the units."""
        return [*self.feeds.values(), *self.units.values()]

    def all_streams(self) -> list[Stream]:
        """The named streams, then the states inside units."""
        return [*self.streams.values(), *(stream for unit in self.units.values() for stream in unit.inner)]

    def flashes(self) -> list[Flash]:
        found = [f for stream in self.all_streams() for f in (stream.flash, *(stream.saturation or ())) if f]
        return found + [flash for unit in self.units.values() for flash in unit.flashes()]

    def generated(self) -> set[str]:
        """The components that some unit adds or uses up, so that the products need not hold what was fed."""
        return {name for rates in self.generation.values() for name in rates}


def _check_complete(unit: Unit, generation: dict[str, Any]) -> None:
    """Refuse the usual slips in the class of a unit, which would else show as a wrong count of specs."""
    where = f"units.{unit.name}: the class {type(unit).__name__}"
    for key, item in vars(unit).items():
        if isinstance(item, Var | Constraint) and item.parent_block() is None:
            raise InvalidInput(f"{where} has self.{key} outside the model. Write self.block.{key}.")
    for stream in (*unit.outlets, *unit.inner):
        for key, method in (("ln_z", "set_flows"), ("pressure", "set_state")):
            if key not in stream.definitions:
                raise InvalidInput(f"{where} leaves {stream.name!r} undefined. Call its {method} in `build`.")
    for name in generation:
        if name not in unit.components:
            hint = suggest(str(name), unit.components)
            raise InvalidInput(f"{where} generates {name!r}, which is no component. {hint}")
