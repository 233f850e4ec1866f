"""Exact derivatives of outputs with respect to inputs, at a solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, Param, Var

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.relations import dimension_of, express, read_formula
from traywise.flowsheets.results.display import display_units
from traywise.flowsheets.results.summary import RESULT_VERSION
from traywise.flowsheets.results.warnings import remarks
from traywise.flowsheets.studies.varied import given_paths, prepare
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput, SolveFailed
from traywise.models.core.evaluate import Evaluator, value
from traywise.models.core.paths import format_path
from traywise.solvers.backends import Choice
from traywise.solvers.sensitivity import derivatives


@contextmanager
def scratch(plant: FlowsheetModel, count: int) -> Iterator[Any]:
    """Blocks that are part of the model for a while. Those of one shape are differentiated only once."""
    name = f"_scratch_{len(plant.model.component_map(Block))}"
    plant.model.add_component(name, blocks := Block(range(count)))
    try:
        yield blocks
    finally:
        plant.model.del_component(name)


def named_parts(expressions: Sequence[Any]) -> list[tuple[Any, float]]:
    """With their values."""
    evaluator = Evaluator()
    for expression in expressions:
        # What has no value is told of by whoever needs it.
        with suppress(ArithmeticError, ValueError, TypeError):
            evaluator(expression)
    return evaluator.named


@contextmanager
def lifted(plant: FlowsheetModel, parts: Sequence[tuple[Any, float]]) -> Iterator[None]:
    """Make a variable of each of these `named_parts`, so that a cost over all trays stays sparse."""
    definitions = [part.expr for part, _ in parts]
    with scratch(plant, len(parts)) as blocks:
        try:
            for block, (part, number), definition in zip(blocks.values(), parts, definitions, strict=True):
                block.part = Var(initialize=number)
                block.size = Param(initialize=abs(number) or 1.0, mutable=True)
                block.definition = Constraint(expr=(block.part - definition) / block.size == 0)
                part.set_value(block.part)
            yield
        finally:
            for (part, _), definition in zip(parts, definitions, strict=True):
                part.set_value(definition)


def slopes(plant: FlowsheetModel, expressions: Sequence[Any], variables: Sequence[Any]) -> np.ndarray:
    """d expression / d fixed variable, with the flowsheet's equations kept."""
    with scratch(plant, len(expressions)) as blocks, lifted(plant, named_parts(expressions)):
        for block, expression in zip(blocks.values(), expressions, strict=True):
            block.output = Objective(expr=expression)
            block.output.deactivate()
        return derivatives(plant.problem(), [block.output for block in blocks.values()], variables)


def _has_value(expression: Any) -> bool:
    try:
        return math.isfinite(value(expression))
    except (ArithmeticError, ValueError, TypeError):
        return False


def sensitivities(
    workspace: Workspace, of: Sequence[str], to: Sequence[str] | None, backend: Choice
) -> dict[str, Any]:
    """Without `to`, every spec and input."""
    of, to = ([names] if isinstance(names, str) else list(names or ()) for names in (of, to))
    if not of:
        raise InvalidInput("of: name at least one path or formula, such as column.reboiler_duty.")
    to = to or [format_path(path) for path in given_paths(workspace.plant())]
    workspace, varied = prepare(workspace, dict.fromkeys(to), "to")
    for text, one in zip(to, varied, strict=True):
        if one.is_whole:
            raise InvalidInput(f"to.{text}: a number of trays has no derivative. Sweep over it instead.")
    plant = workspace.plant()
    formulas = [read_formula(plant, text, f"of.{text}") for text in of]
    if not plant.problem().is_square:
        raise InvalidInput("Sensitivities are for a simulation. Remove the inequalities added to the model.")
    solution = workspace.answer(backend)
    outputs = [express(plant, formula) for formula in formulas]
    for text, output in zip(of, outputs, strict=True):
        if not _has_value(output):
            raise InvalidInput(f"of.{text}: this has no value at the solution, as when dividing by zero.")
    table = slopes(plant, outputs, [one.variable(plant) for one in varied])
    if not np.isfinite(table).all():
        text = of[int(np.argmin(np.isfinite(table).all(axis=1)))]
        raise SolveFailed(f"{text} has no derivative at this solution.")
    return {
        "format_version": RESULT_VERSION,
        "status": "solved",
        "title": plant.case.title,
        "outputs": {
            text: {"value": float(value(output)), "dimension": dimension_of(plant, formula)}
            for text, output, formula in zip(of, outputs, formulas, strict=True)
        },
        "inputs": {
            text: {"value": v.value(plant), "dimension": v.dimension}
            for text, v in zip(to, varied, strict=True)
        },
        "sensitivities": {
            text: dict(zip(dict.fromkeys(to), row, strict=True))
            for text, row in zip(of, table.tolist(), strict=True)
        },
        **remarks(plant, solution),
        "display_units": display_units(plant),
    }
