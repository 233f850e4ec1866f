"""The Pyomo model of a case, and the way from a path to its place in it."""

import pathlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Block, ConcreteModel, Constraint, Objective, Var

from traywise.flowsheets.case.case import Case
from traywise.flowsheets.case.thermo import build_mixture
from traywise.flowsheets.specs import Spec
from traywise.models.column.column import Column
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.evaluate import Evaluator
from traywise.models.core.paths import Path, format_path, key_of, parse_path
from traywise.models.economics.costs import Costs
from traywise.models.economics.sized_column import SizedColumn
from traywise.models.flash import Flash
from traywise.models.schema.inputs import FREE, RANGES, is_word, match, on_its_basis, read
from traywise.models.schema.quantities import Quantity
from traywise.models.stream.paths import BY_MASS, stream_paths, stream_quantity
from traywise.models.stream.stream import THERMAL, Stream
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.feed import Feed
from traywise.models.units.unit import BuildContext, Unit
from traywise.solvers.problem import Problem
from traywise.solvers.system import System
from traywise.solvers.tape import UnsupportedModel

SIZES = ("sizing", "diameter", "height", "overall_efficiency", "real_trays", "hetp", "packed_height")
AREAS = ("area", "condenser_area", "reboiler_area")


@dataclass
class StartOptions:
    """What the start-up is asked for, and what it found."""

    branch: int = 0
    """Which of the splits that could meet the specs."""
    is_flat: bool = False
    """Whether to leave the columns without a profile."""
    branches: int = 1


class FlowsheetModel:
    """Built once for a structure. `load` then takes any case with that structure.

    `parameters` are the numbers under `thermo` that are to be inputs, with a value or None for their own.
    """

    def __init__(
        self, case: Case, folder: pathlib.Path, parameters: Mapping[Path, float | None] | None = None
    ) -> None:
        self.case = case
        self.source: tuple[Any, Any] = (None, None)
        """What a `Workspace` last loaded."""
        self.mixture = build_mixture(case.thermo, enthalpy=case.needs_enthalpy(), folder=folder)
        """On floats. The equations hold a copy with variables for the `parameters`."""
        self._as_given = symbolic = self.mixture
        self.model = model = ConcreteModel("traywise")
        model.thermo = Var([format_path(path[1:]) for path in parameters or ()])
        self._parameters = dict(zip(parameters or (), model.thermo.values()))
        if self._parameters:
            symbolic = symbolic.with_parameters({path[1:]: v for path, v in self._parameters.items()})
        model.stream, model.feed = Block(case.stream_names()), Block(list(case.streams))
        model.unit, model.spec = Block(list(case.units)), Block()
        with PauseGC():
            self.streams = {name: Stream(name, block, symbolic) for name, block in model.stream.items()}
            self.feeds: dict[str, Feed] = self._build(model.feed, symbolic)
            self.units: dict[str, Unit] = self._build(model.unit, symbolic)
            for _ in self.units:
                for unit in self.units.values():
                    unit.propagate_unknowns()
            for unit in self.units.values():
                unit.check_inlets()
                unit.build_balances()
            self._size()
        taken = {stream.name for unit in self.units.values() for stream in unit.inlets}
        self.products = [name for name in self.streams if name not in taken]
        self.inputs = {(u.name, *path): v for u in self.everything() for path, v in u.given.items()}
        self.inputs |= {("costs", *path): v for path, v in self.costs.given.items()} if self.costs else {}
        self.inputs |= self._parameters
        self.free_inputs: list[Path] = []
        self.specs: dict[Path, Spec] = {}
        self.is_warm = False
        """Whether the variables hold a solution, of these values or earlier ones."""
        self.aim = StartOptions()
        self._own_rows = {id(row) for row in model.component_data_objects(Constraint)}
        self._system: System | None = None
        self._is_solving = False
        self._quantities: dict[Path, Any] = {}
        self.load(case, parameters)

    def _build(self, blocks: Any, mixture: Mixture) -> dict[str, Any]:
        tables = self.case.tables()
        return {
            name: tables[name].build(BuildContext(name, block, mixture, tables[name].inputs(), self.streams))
            for name, block in blocks.items()
        }

    def _size(self) -> None:
        internals, table = self.case.internals(), self.case.costs
        self.sized = {
            name: SizedColumn(unit, internals[name])
            for name, unit in self.units.items()
            if isinstance(unit, Column) and name in internals
        }
        self.costs: Costs | None = None
        if table:
            self.model.costs = Block()
            self.costs = Costs(self.model.costs, table.inputs(), table.levels())
            self.costs.count(self.everything(), self.sized)

    def fits(self, case: Case, parameters: Mapping[Path, float | None]) -> bool:
        """Whether `load` can take these."""
        return parameters.keys() <= self._parameters.keys() and self.case.structure() == case.structure()

    def everything(self) -> list[Unit]:
        return [*self.feeds.values(), *self.units.values()]

    def all_streams(self) -> list[Stream]:
        """With the states inside units."""
        return [*self.streams.values(), *(stream for unit in self.units.values() for stream in unit.inner)]

    def flashes(self) -> list[Flash]:
        found = [f for stream in self.all_streams() for f in (stream.flash, *(stream.saturation or ()))]
        found += [unit.reflux_state for unit in self.units.values() if isinstance(unit, Column)]
        return [flash for flash in found if flash is not None]

    def fed(self) -> np.ndarray:
        """Each component's flow in all the feeds."""
        return np.sum([feed.stream.values().flows for feed in self.feeds.values()], axis=0)

    def load(self, case: Case, parameters: Mapping[Path, float | None] | None = None) -> None:
        """Fix or free each input, and hold each spec, as `case` says."""
        for path, variable in self._parameters.items():
            number = (parameters or {}).get(path)
            variable.fix(self._as_given.parameters()[path[1:]] if number is None else number)
        self.refresh_mixture()
        self.case, self.free_inputs = case, []
        for path, given in case.inputs().items():
            variable = self.inputs[path]
            if isinstance(given, Quantity):
                variable.bounds = (None, None)
                variable.fix(given.value)
            else:
                variable.bounds = RANGES.get(path[1], (None, None))
                variable.unfix()
                self.free_inputs.append(path)
        for spec in self.specs.values():
            spec.equation.deactivate()
        for text, written in case.all_specs():
            path, given = self._read_spec(text, written)
            if path not in self.specs:
                self.model.spec.add_component(format_path(path), block := Block())
                self.specs[path] = Spec(self, block, path)
            elif self.specs[path].equation.active:
                raise InvalidInput(f"specs.{text}: given twice. Keep one.")
            self.specs[path].set(given)

    def refresh_mixture(self) -> None:
        """Bring the mixture on floats up to date with the parameters' variables."""
        if self._parameters:
            self.mixture = self._as_given.with_parameters(
                {p[1:]: v.value for p, v in self._parameters.items()}
            )
            for unit in self.everything():
                unit.mixture = self.mixture

    def _read_spec(self, text: str, written: object) -> tuple[Path, Quantity]:
        try:
            path = self.resolve(parse_path(text))
        except InvalidInput as error:
            # Not under "specs.": a misspelt input from `--set` ends up here too.
            raise InvalidInput(f"{text}: {error}") from None
        try:
            if is_word(written, FREE):
                raise InvalidInput('only an input can be "free". Remove this line.')
            given = read(key_of(path), written, signed=path[0] in self.units and path[1] == "flows")
            path = (path[0], *on_its_basis(path[1:], given))
            quantity = self.quantity(self.resolve(path))
            if isinstance(quantity, int | float) or (path in self.inputs and path not in self.free_inputs):
                raise InvalidInput("this is an input. Set it in its own table, not under [specs].")
        except InvalidInput as error:
            raise InvalidInput(f"specs.{text}: {error}") from None
        return path, given

    def active_specs(self) -> list[Spec]:
        return [spec for spec in self.specs.values() if spec.equation.active]

    def rescale_specs(self) -> None:
        size = sum(feed.stream.block.flow.value for feed in self.feeds.values())
        for spec in self.specs.values():
            spec.rescale(size)

    def masses(self) -> list[float]:
        masses = self.mixture.molar_masses()
        assert masses is not None
        return masses.tolist()

    def resolve(self, path: Path) -> Path:
        """`path` as the model spells it. Refuses one that names nothing."""
        if path[0].casefold() == "thermo":
            return self.parameter(path)
        if path[0].casefold() == "costs":
            if self.costs is None:
                raise InvalidInput("this case has no costs. Add a [costs] table, which may be empty.")
            return _spelt("costs", path, list(self.costs.quantities))
        name = match(path[0], [*self.streams, *self.units], "a stream or unit", ())
        known: list[Path]
        if name in self.units:
            known = list(self.units[name].quantities)
            self._check_sized(name, path)
        else:
            known = stream_paths(self.mixture)
            known += self.feeds[name].given if name in self.feeds else []
        return _spelt(name, path, known)

    def _check_sized(self, name: str, path: Path) -> None:
        key, unit = "".join(path[1:2]).casefold(), self.units[name]
        if isinstance(unit, Column) and name not in self.sized and key in SIZES:
            raise InvalidInput(
                f"{name} is not sized. Add [units.{name}.sizing] or [costs], which may be empty."
            )
        if self.costs is None and key in AREAS:
            raise InvalidInput("areas come with the utilities. Add a [costs] table, which may be empty.")

    def parameter(self, path: Path) -> Path:
        """Resolve a path under `thermo`."""
        if not (known := list(self._as_given.parameters())):
            raise InvalidInput(
                "this model has no numbers that can be varied. Name some in [thermo.constants]."
            )
        return _spelt("thermo", path, known)

    def quantity(self, path: Path) -> Any:
        """The Pyomo variable or expression for a resolved path."""
        if path not in self._quantities:
            name, key = path[:2]
            if name in self.units:
                found = self.units[name].quantities[path[1:]]
            elif name == "costs" and self.costs:
                found = self.costs.quantities[path[1:]]
            elif path in self.inputs:
                found = self.inputs[path]
            elif name == "thermo":
                found = self._as_given.parameters()[path[1:]]
            elif key in THERMAL and key not in self.streams[name].known:
                found = None
            else:
                found = self._of_stream(path)
            if found is None:
                raise InvalidInput(f"this flowsheet's model has no {format_path(path)}.")
            self._quantities[path] = found
        return self._quantities[path]

    def _of_stream(self, path: Path) -> Any:
        key = path[1]
        i = self.mixture.names.index(path[2]) if len(path) > 2 else 0
        fed = [sum(flows) for flows in zip(*(feed.flows for feed in self.feeds.values()))]
        if key == "recovery" and isinstance(fed[i], float):
            raise InvalidInput(f"{path[2]} is in no feed, so it has no recovery.")
        masses = self.masses() if key in BY_MASS else []
        return stream_quantity(self.streams[path[0]].state, path[1:], self.mixture, masses, fed)

    def value(self, path: Path, evaluator: Evaluator | None = None) -> float:
        """Values of one solution come faster with one `evaluator` for them all."""
        number = (evaluator or Evaluator())(self.quantity(path))
        return min(max(number, 0.0), 1.0) if path[1] == "vapor_fraction" else number

    def problem(self) -> Problem:
        """The model as it stands, with whatever the user has added."""
        try:
            if self._system is None or not (self._is_solving or self._system.is_current()):
                with PauseGC():
                    self._system = System(self.model)
            return Problem(self._system)
        except UnsupportedModel as error:
            raise InvalidInput(f"In what was added to the model, {error}.") from None

    @contextmanager
    def solving(self) -> Iterator[Problem]:
        """While no equation is added or rewritten, so that `problem` need not look for one each time."""
        problem, self._is_solving = self.problem(), True
        try:
            yield problem
        finally:
            self._is_solving = False

    def added_rows(self) -> list[Any]:
        """The active specs, and the constraints and objectives that the user added."""
        rows = self.model.component_data_objects((Constraint, Objective), active=True)
        return [row for row in rows if id(row) not in self._own_rows]

    def has_additions(self) -> bool:
        return len(self.added_rows()) > len(self.active_specs())

    def default_specs(self) -> list[Any]:
        """One variable for each degree of freedom."""
        default_specs = [variable for unit in self.units.values() for variable in unit.default_specs.values()]
        return [v for v in default_specs + list(self.inputs.values()) if not v.fixed]

    @contextmanager
    def changed(self, *, fix: Any = (), deactivate: Any = ()) -> Iterator[Problem]:
        """The problem with some variables held where they are, and some constraints left out."""
        fix, deactivate = list(fix), list(deactivate)
        for variable in fix:
            variable.fixed = True
        for row in deactivate:
            row.deactivate()
        try:
            yield self.problem()
        finally:
            for variable in fix:
                variable.fixed = False
            for row in deactivate:
                row.activate()


def _spelt(name: str, path: Path, known: list[Path]) -> Path:
    """`path` with its first part `name`, and the rest as in `known`."""
    found: Path = ()
    for part in path[1:]:
        options = dict.fromkeys(p[len(found)] for p in known if p[: len(found)] == found and p != found)
        found += (match(part, options, f"known under {format_path((name, *found))}", ()),)
    if found not in known:
        options = dict.fromkeys(p[len(found)] for p in known if p[: len(found)] == found)
        raise InvalidInput(f"{format_path((name, *found))} needs one more part. {suggest('', options)}")
    return (name, *found)
