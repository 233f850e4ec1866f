"""What the units themselves rule out: in the start values, and in a solution."""

from functools import partial

from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.results.display import show
from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.core.evaluate import Evaluator
from traywise.models.core.paths import format_path
from traywise.models.economics.ledger import CLOSE_DIFFERENCE, LEAST_DIFFERENCE
from traywise.models.stream.paths import BY_VOLUME
from traywise.models.stream.stream import Stream
from traywise.models.stream.volume import lacking_densities
from traywise.models.thermo.flash import flash_at_temperature


def check_equipment(plant: FlowsheetModel) -> None:
    """Let each unit check its start values. Pressures and feeds are exact, unless an input is free."""
    if not plant.free_inputs:
        for unit in plant.units.values():
            unit.check_start(plant.feeds, partial(show, plant))


def suspicions(plant: FlowsheetModel) -> list[str]:
    """What the units find amiss in the start values."""
    return list(filter(None, (unit.suspicion(partial(show, plant)) for unit in plant.units.values())))


def check_solutions(plant: FlowsheetModel) -> None:
    """Refuse a solution in which a unit, or its utility, cannot do what the equations say."""
    for name, unit in plant.units.items():
        if reason := unit.check_solution() or (plant.costs and plant.costs.ledgers[name].check_solution()):
            raise InvalidInput(f"units.{name}: {reason}")
    _check_volumes(plant)
    for link in plant.links():
        if (closest := link.closest(Evaluator())) and closest[1] - closest[3] < LEAST_DIFFERENCE:
            giver, hot, taker, cold = closest
            raise Infeasible(
                f"{link.text} passes heat without a driving force: {giver} leaves at "
                f"{show(plant, 'temperature', hot)}, "
                f"and {taker} is needed at {show(plant, 'temperature', cold)}. Raise the pressure of "
                f"the first or "
                "lower that of the second, or put a compressor between them."
            )


def _check_volumes(plant: FlowsheetModel) -> None:
    """Refuse vol % of a liquid, and a spec by volume on one without a density."""
    given = plant.settings | {spec.path: spec.given for spec in plant.active_specs()}
    for path, quantity in given.items():
        if (stream := plant.streams.get(path[0])) is None:
            continue
        if (
            path[0] not in plant.feeds
            and path[1] in BY_VOLUME
            and (names := lacking_densities(stream, plant.mixture))
        ):
            raise InvalidInput(
                f"specs.{format_path(path)}: the databank has no density of {names[0]}. Give it by mass."
            )
        if getattr(quantity, "unit", "") == "vol%" and not _is_gas(plant, stream):
            raise InvalidInput(
                f"{format_path(path)}: vol% is mol% only in a gas, which {path[0]} is not. Convert it "
                f"to mol% or wt%."
            )


def _is_gas(plant: FlowsheetModel, stream: Stream) -> bool:
    state = stream.values()
    if "vapor_fraction" not in stream.known:
        state.vapor_fraction = flash_at_temperature(
            plant.mixture, state.z, state.pressure, state.temperature
        ).vapor_fraction
    return bool(state.vapor_fraction > 0.9)


def link_warnings(plant: FlowsheetModel, value: Evaluator) -> list[str]:
    """Of linked duties that have hardly any driving force."""
    return [
        f"{giver} is only {hot - cold:.2g} K hotter than {taker}, so the exchanger that links them is "
        f"very large."
        for giver, hot, taker, cold in filter(None, (link.closest(value) for link in plant.links()))
        if hot - cold < CLOSE_DIFFERENCE
    ]
