"""The model of a case: its values and specs, and the way from a path to its place in the equations."""

import pathlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Var

from traywise.flowsheets.additions import Additions
from traywise.flowsheets.assembly import Assembly
from traywise.flowsheets.case.case import Case
from traywise.flowsheets.collector import building
from traywise.flowsheets.relations import outright, read_equation
from traywise.flowsheets.specs import Equation, Spec
from traywise.models.core.errors import InvalidInput, suggest
from traywise.models.core.evaluate import Evaluator, Reported
from traywise.models.core.paths import Path, format_path, key_of, parse_path
from traywise.models.schema.inputs import FREE, Measure, Setting, is_word, match, on_its_basis
from traywise.models.schema.quantities import Quantity
from traywise.models.stream.paths import (
    BY_MASS,
    BY_VOLUME,
    FRACTIONS,
    MEASURES,
    stream_paths,
    stream_quantity,
)
from traywise.models.stream.volume import add_volume
from traywise.models.units.unit import Cut, Unit
from traywise.solvers.problem import Problem
from traywise.solvers.system import System
from traywise.solvers.tape import UnsupportedModel
from traywise.solvers.twins import forget_twins, twins_in

SIZES = (
    "sizing",
    "diameter",
    "height",
    "overall_efficiency",
    "real_trays",
    "hetp",
    "packed_height",
    "htu",
    "transfer_units",
)
TOTAL_REFLUX = 1e4
"""The ratio that stands for "total"."""
AREAS = ("area", "condenser_area", "reboiler_area")


class FlowsheetModel(Assembly):
    """The model of a case, with its inputs and specs in place. `load` takes any case of the same structure.

    `parameters` are the numbers under `thermo` that are to be inputs, with a value or None for their own.
    """

    def __init__(
        self, case: Case, folder: pathlib.Path, parameters: Mapping[Path, float | None] | None = None
    ) -> None:
        super().__init__(case, folder, parameters or ())
        self.loaded: tuple[Any, Any] = (None, None)
        """The data and parameters that a `Workspace` last loaded."""
        self._as_given = self.mixture
        self.free_inputs: list[Path] = []
        self.specs: dict[Path, Spec] = {}
        self.equations: dict[str, Equation] = {}
        self.is_warm = False
        """Whether the variables hold a solution, of these values or earlier ones."""
        self.is_neighbour = False
        """Whether that solution is one of other trays."""
        self.additions: Additions | None = None
        """None until the user has had the Pyomo model."""
        self._system: System | None = None
        self._is_solving = False
        self._quantities: dict[Path, Any] = {}
        self.load(case, parameters)

    def hand_over(self) -> None:
        """Note the model as it is, before the user gets hold of it."""
        forget_twins(self.model)
        self.additions = self.additions or Additions(self.model, self._quantities, self.inputs.values())

    def without_bounds(self) -> Any:
        """A stretch without the bounds that the user has set on the flowsheet's variables."""
        return self.additions.without_bounds() if self.additions else nullcontext()

    def changed_inputs(self) -> dict[Path, Setting]:
        """The inputs that the user has fixed or freed in the Pyomo model, against what the case says."""
        changed: dict[Path, Setting] = {}
        for path, given in self.settings.items() if self.additions else ():
            variable, is_number = self.inputs[path], isinstance(given, Quantity)
            if variable.fixed and variable.value not in (None, getattr(given, "value", None)):
                like = given if isinstance(given, Quantity) else self.measure(path).default(0.0)
                changed[path] = replace(like, value=float(variable.value))
            elif is_number and not variable.fixed:
                changed[path] = FREE
        return changed

    def fits(self, case: Case, parameters: Mapping[Path, float | None]) -> bool:
        """Whether `load` can take these."""
        return parameters.keys() <= self.parameters.keys() and self.case.structure() == case.structure()

    def fed(self) -> np.ndarray:
        """Each component's flow in all the feeds."""
        return np.sum([feed.stream.values().flows for feed in self.feeds.values()], axis=0)

    def load(self, case: Case, parameters: Mapping[Path, float | None] | None = None) -> None:
        """Fix or free each input, and hold each spec, as `case` says."""
        for path, variable in self.parameters.items():
            number = (parameters or {}).get(path)
            variable.fix(self._as_given.parameters()[path[1:]] if number is None else number)
        self.refresh_mixture()
        self.case, self.settings, self.free_inputs = case, case.inputs(), []
        with self.without_bounds():
            for path, given in self.settings.items():
                variable = self.inputs[path]
                if isinstance(given, Quantity):
                    variable.bounds = (None, None)
                    variable.fix(given.value)
                else:
                    variable.bounds = self.measure(path).low, self.measure(path).high
                    variable.unfix()
                    self.free_inputs.append(path)
            if self.additions:
                self.additions.note_inputs()
        for spec in self.all_specs():
            spec.equation.deactivate()
        for text, written in case.all_specs():
            path, given = self._read_spec(text, written)
            if path not in self.specs:
                self.model.spec.add_component(format_path(path), block := Block())
                self.specs[path] = self._spec(block, path)
            elif self.specs[path].equation.active:
                raise InvalidInput(f"specs.{text}: given twice. Keep one.")
            self.specs[path].set(given)
        for number, text in enumerate(case.equations(), 1):
            relation = read_equation(self, text, key := f"specs.equations.{number}")
            if text not in self.equations:
                self.model.spec.add_component(f"equation {len(self.equations) + 1}", block := Block())
                self.equations[text] = Equation(block, relation, relation.sides(self))
            elif self.equations[text].equation.active:
                raise InvalidInput(f"{key}: given twice. Keep one.")
            self.equations[text].equation.activate()

    def _spec(self, block: Any, path: Path) -> Spec:
        of_stream = path[0] in self.streams
        is_inside = of_stream and path[0] not in self.products
        left = self.columns[path[0]].unmoved.get(path[1:]) if path[0] in self.columns else None
        return Spec(block, path, self.quantity(path), self.odds(path), of_stream, is_inside, left)

    def refresh_mixture(self) -> None:
        """Bring the mixture on floats up to date with the parameters' variables."""
        if self.parameters:
            self.mixture = self._as_given.with_parameters(
                {p[1:]: v.value for p, v in self.parameters.items()}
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
            if path[1] == "reflux_ratio" and is_word(written, "total"):
                written = TOTAL_REFLUX
            given = self.measure(path).read(written, signed=self.measure(path).is_whole)
            path = (path[0], *on_its_basis(path[1:], given))
            quantity = self.quantity(self.resolve(path))
            if isinstance(quantity, Reported):
                raise InvalidInput("this is only reported, and can be no spec. Sweep an input to find it.")
            if isinstance(quantity, int | float) or (path in self.inputs and path not in self.free_inputs):
                raise InvalidInput("this is an input. Set it in its own table, not under [specs].")
        except InvalidInput as error:
            raise InvalidInput(f"specs.{text}: {error}") from None
        return path, given

    def targets(self) -> dict[Path, float]:
        """The value of each active spec by path, and of each path that an equation ties to the feeds."""
        found = {spec.path: spec.target for spec in self.active_specs()}
        for equation in self.active_equations():
            found = outright(self, equation.relation) | found
        return found

    def active_specs(self) -> list[Spec]:
        return [spec for spec in self.specs.values() if spec.equation.active]

    def active_equations(self) -> list[Equation]:
        return [spec for spec in self.equations.values() if spec.equation.active]

    def all_specs(self) -> list[Spec | Equation]:
        """The active specs, equations included."""
        return [*self.active_specs(), *self.active_equations()]

    def rescale_specs(self) -> None:
        size = sum(feed.stream.block.flow.value for feed in self.feeds.values())
        for spec in self.all_specs():
            spec.rescale(size)

    def measure(self, path: Path) -> Measure:
        """The dimension and range of the quantity at a resolved path."""
        if path[0] == "thermo":
            return Measure()
        table = self.case.costs if path[0] == "costs" else self.case.units.get(path[0])
        return (table.measures() if table else MEASURES)[key_of(path)]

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
        if any(known[0].casefold() == key for known in unit.quantities):
            return
        if ("geometry", key) in unit.quantities:
            raise InvalidInput(f"these trays have a geometry. Write {name}.geometry.{key}.")
        if name in self.case.tray_columns() and not self.columns[name].sizing and key in SIZES:
            raise InvalidInput(
                f"{name} is not sized. Add [units.{name}.sizing] or [costs], which may be empty."
            )
        if self.costs is None and key in AREAS and key in unit.table.measures():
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
            if name in self.columns and key == "mass_reflux":
                self.columns[name].weigh_reflux(look_up=True)
            if name in self.units:
                found = self.units[name].quantities[path[1:]]
            elif name == "costs" and self.costs:
                found = self.costs.quantities[path[1:]]
            elif path in self.inputs:
                found = self.inputs[path]
            elif name == "thermo":
                found = self._as_given.parameters()[path[1:]]
            elif not self.streams[name].has(key):
                found = None
            else:
                found = self._of_stream(path)
            if found is None:
                raise InvalidInput(f"this flowsheet's model has no {format_path(path)}.")
            self._quantities[path] = found
        return self._quantities[path]

    def _of_stream(self, path: Path) -> Any:
        key = path[1]
        fed = [sum(flows) for flows in zip(*(feed.flows for feed in self.feeds.values()), strict=True)]
        if key == "recovery" and isinstance(fed[self.mixture.names.index(path[2])], float):
            raise InvalidInput(f"{path[2]} is in no feed, so it has no recovery.")
        masses = self.mixture.masses() if key in BY_MASS else []
        stream = self.streams[path[0]]
        if key in BY_VOLUME:
            add_volume(stream)
        return stream_quantity(stream.state, path[1:], stream.mixture, masses, fed)

    def odds(self, path: Path) -> tuple[Any, Any] | None:
        """A share of a stream as its part and the rest, so that neither is a small difference."""
        if path[0] in self.streams and path[1] in FRACTIONS:
            i, z = self.mixture.names.index(path[2]), self.streams[path[0]].state.z
            parts = (
                z
                if path[1] == "mole_fractions"
                else [a * m for a, m in zip(z, self.mixture.masses(), strict=True)]
            )
            return (parts[i], sum(parts[:i] + parts[i + 1 :])) if len(parts) > 1 else None
        is_split = path[0] in self.products and len(self.products) > 1
        if path[1] == "recovery" and is_split and path[2] not in self.generated():
            flows = {name: self.quantity((name, "flows", path[2])) for name in self.products}
            return flows.pop(path[0]), sum(flows.values())
        return None

    def value(self, path: Path, evaluator: Evaluator | None = None) -> float:
        """The value at a resolved path. Several come faster with one `evaluator` for them all."""
        number = (evaluator or Evaluator())(self.quantity(path))
        return min(max(number, 0.0), 1.0) if path[1] == "vapor_fraction" else number

    def problem(self, part: Iterable[Any] | None = None) -> Problem:
        """The model as it stands, with whatever the user has added. `part` is that of `Problem`."""
        try:
            if self._system is None or not (self._is_solving or self._system.is_current()):
                with building():
                    self._system = System(self.model, self._system)
            return Problem(self._system, part)
        except UnsupportedModel as error:
            raise InvalidInput(f"In what was added to the model, {error}.") from None

    def alone(self, unit: Unit) -> Problem:
        """One unit, with its inlets, its inputs and what it names held as they are."""
        blocks = [unit.block, *(stream.block for stream in unit.outlets)]
        held = set(map(id, [*unit.given.values(), *unit.held_alone()]))
        items = [item for block in blocks for item in block.component_data_objects((Var, Constraint))]
        items += [row for twin in twins_in(unit.block) for rows in twin.groups.values() for row in rows]
        return self.problem(item for item in items if id(item) not in held)

    @contextmanager
    def solving(self) -> Iterator[Problem]:
        """A stretch in which no equation is added or rewritten, so that `problem` need not look for one."""
        if self.additions:
            self.additions.check()
            self.additions.start()
        problem, self._is_solving = self.problem(), True
        try:
            yield problem
        finally:
            self._is_solving = False

    @contextmanager
    def as_spec(self, path: Path) -> Iterator[None]:
        """A stretch in which a given input is an unknown, and a spec holds it at its value."""
        variable, measure = self.inputs[path], self.measure(path)
        number = variable.value
        self.model.spec.add_component(format_path(path), block := Block())
        self.specs[path] = spec = Spec(block, path, variable, None, False, False)
        spec.given = Quantity(number, measure.dimension, "")
        block.target.fix(number)
        variable.fixed, variable.bounds = False, (measure.low, measure.high)
        try:
            yield
        finally:
            variable.bounds = None, None
            variable.fix(number)
            self.model.spec.del_component(self.specs.pop(path).block)

    def added_rows(self) -> list[Any]:
        """The active specs, and the constraints and objectives that the user added."""
        return [spec.equation for spec in self.all_specs()] + (
            self.additions.rows() if self.additions else []
        )

    def added_names(self) -> list[str]:
        """What the user has added to the model or changed in it."""
        return self.additions.names() if self.additions else []

    def has_additions(self) -> bool:
        return bool(self.added_names())

    def default_specs(self) -> list[Any]:
        """One variable for each degree of freedom."""
        default_specs = [variable for unit in self.units.values() for variable in unit.default_specs.values()]
        return [v for v in default_specs + list(self.inputs.values()) if not v.fixed]

    def cuts(self) -> list[Cut]:
        """The equations that are left out while the default specs hold."""
        return [
            cut
            for unit in self.units.values()
            for cut in unit.cuts
            if cut.equation.active and not cut.held.fixed
        ]

    @contextmanager
    def changed(self, *, fix: Any = (), deactivate: Any = (), activate: Any = ()) -> Iterator[Problem]:
        """The problem with some variables held where they are, and some constraints left out or put in."""
        fix, deactivate = list(fix), list(deactivate)
        for variable in fix:
            variable.fixed = True
        for row in deactivate:
            row.deactivate()
        for row in activate:
            row.activate()
        try:
            yield self.problem()
        finally:
            for variable in fix:
                variable.fixed = False
            for row in deactivate:
                row.activate()
            for row in activate:
                row.deactivate()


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
