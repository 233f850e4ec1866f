"""What the plans for binary and multicomponent distillation share."""

from collections.abc import Callable, Mapping
from typing import Any

from traywise.flowsheets.case.edit import with_setting
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.specs import Spec
from traywise.flowsheets.studies.design.task import Task, stated
from traywise.models.core.errors import InvalidInput
from traywise.models.core.paths import format_path
from traywise.models.schema.quantities import Quantity


def product_specs(task: Task) -> list[Spec]:
    """The two specs on the products, once it is clear that something else sets the reflux."""
    path = (task.column.name, "reflux_ratio")
    spec = task.plant.specs.get(path)
    if task.plant.free_inputs:
        raise InvalidInput(
            f"{format_path(task.plant.free_inputs[0])}: in the design of a distillation column, "
            'only the trays and the feed tray can be "free". Give this a value.'
        )
    if spec and task.times_minimum:
        raise InvalidInput(f"design.times_minimum and specs.{spec.name} both set the reflux. Keep one.")
    if not spec and not task.times_minimum:
        raise InvalidInput(
            f"specs: nothing sets the reflux. Give {format_path(path)}, or [design] times_minimum."
        )
    specs = task.separation("reflux_ratio")
    if len(specs) != 2:
        raise InvalidInput(
            f"specs: the design of distillation takes two specs on its products, and has {len(specs)}. "
            f"Give two such as a mole fraction in {task.table.top} and one in {task.table.bottom}."
        )
    return specs


def design_reflux(task: Task, minimum: float) -> float:
    name = task.column.name
    if not task.times_minimum:
        return task.plant.specs[name, "reflux_ratio"].target
    if not minimum:
        raise InvalidInput(
            f"design.times_minimum: the minimum reflux is zero here. Give {name}.reflux_ratio instead."
        )
    return task.times_minimum * minimum


def reflux_report(task: Task, reflux: float, minimum: float, method: str) -> dict[str, Any]:
    return {
        "reflux_ratio": reflux,
        "minimum_reflux": minimum,
        "minimum_by": method,
        "times_minimum": task.times_minimum or (reflux / minimum if minimum else None),
    }


def rating(task: Task, reflux: float, held: Mapping[str, Quantity]) -> Mapping[str, Any]:
    return with_setting(
        task.data, ("specs",), {**held, format_path((task.column.name, "reflux_ratio")): reflux}
    )


def free_reflux(task: Task, specs: list[Spec]) -> tuple[Mapping[str, Any], Callable[[FlowsheetModel], str]]:
    return (
        with_setting(task.data, ("specs",), {spec.name: spec.given for spec in specs}),
        lambda plant: f"a reflux ratio of {plant.value((task.column.name, 'reflux_ratio')):.6g}",
    )


def both(specs: list[Spec]) -> str:
    return " and ".join(map(stated, specs))


def undetermined(specs: list[Spec]) -> InvalidInput:
    return InvalidInput(
        f"specs: {both(specs)} do not fix both products. Replace one with a spec on the other product."
    )


def too_little(task: Task, specs: list[Spec], reflux: float, minimum: float, cause: str) -> str:
    times = task.times_minimum
    given = f"times_minimum = {times:g}" if times else f"{task.column.name}.reflux_ratio = {reflux:.6g}"
    return (
        f"{given} is too little for {both(specs)}: {'it must be above 1, and ' * bool(times)}"
        f"the minimum reflux ratio is {minimum:.6g}, {cause}."
    )
