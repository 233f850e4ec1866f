"""Start values for a whole flowsheet: its units one after another, a few times round any loop."""

from dataclasses import replace

import numpy as np
from pyomo.core import value

from traywise.flowsheets.initialize.free import resize_agents, start_circulation, start_feeds
from traywise.flowsheets.model import FlowsheetModel
from traywise.models.column.initialize.regenerator import lean_loadings
from traywise.models.stream.initialize import start_saturation, start_stream, state_of
from traywise.models.stream.paths import FRACTIONS
from traywise.models.stream.stream import State, Stream
from traywise.models.units.context import StartOptions
from traywise.models.units.unit import Unit
from traywise.solvers.relaxation import lagging_entries, newton, relax

PASSES = 3, 5
"""The least and the most. Each recycle in a row may take one to fill."""
RESTARTS = 5
SEPARATIONS = (*FRACTIONS, "recovery")


def initialize(plant: FlowsheetModel) -> None:
    """Start values for another's solver. Whatever that leaves in the model is the next solve's start."""
    with np.errstate(all="ignore"):
        start_plant(plant)
    if plant.additions:
        plant.additions.start()
    plant.is_warm = True


def start_plant(plant: FlowsheetModel, branch: int = 0, is_plain: bool = False) -> int:
    """Give every variable a start value. Returns the number of branches that a solve could start from.

    A plain start leaves the purities aside, and solves each column by itself with the recycles cut.
    """
    # An equation may set a feed from another, which must then have its values.
    for _ in range(1 + bool(plant.active_equations())):
        start_feeds(plant)
    targets = {p: t for p, t in plant.targets().items() if not (is_plain and p[1] in SEPARATIONS)}
    options = StartOptions(targets, plant.fed(), branch, is_plain=is_plain)
    order, tears = flow_order(plant)
    first = next(iter(plant.feeds.values())).stream.values()
    for stream in tears:
        trickle = State(1e-9 * first.flow, first.z, first.temperature, first.pressure, first.enthalpy, 0.0)
        start_stream(stream, plant.mixture, trickle)
    for unit in plant.units.values():
        if unit.circulation:
            start_circulation(plant, unit)
            if unit.inlets[0] in tears:
                _fill_loop(unit, options, first)
    with np.errstate(all="ignore"):
        for left in reversed(range(passes := np.clip(len(tears) + 1, *PASSES) if tears else 1)):
            options.is_first_pass = bool(0 < left == passes - 1)
            for unit in order:
                resize_agents(plant, unit, options)
                if left:
                    unit.guess_inlets(plant.feeds)
                for stream in unit.inlets:
                    if stream.name not in plant.feeds:
                        start_saturation(stream, plant.mixture)
                unit.initialize(options)
                if is_plain and unit.holdups() and not settle_alone(plant, unit):
                    # A poor estimate can be a worse start than none.
                    unit.initialize(replace(options, is_flat=True))
                    settle_alone(plant, unit)
                elif unit.starts_roughly and not (left or is_plain):
                    settle_alone(plant, unit)
    plant.rescale_specs()
    return options.branches


def settle_alone(plant: FlowsheetModel, unit: Unit) -> bool:
    """Solve a unit for its inlets and default specs. If that fails, its values stay as they are."""
    problem, holdups = plant.alone(unit), unit.holdups()
    if not problem.is_square:
        return False
    start, lagging = problem.start(), lagging_entries(problem, holdups)
    x, settled = newton(problem, start, 20)
    x = x if settled else start
    for attempt in range((RESTARTS if unit.starts_roughly else 1) * (not settled)):
        if attempt:
            problem.store(x)
            unit.restart()
        x, settled = relax(
            problem,
            problem.reload(),
            lagging,
            problem.bounds()[0],
            (60 if unit.starts_roughly else 150) + len(holdups),
        )
        if settled:
            break
    problem.store(x if settled else start)
    return settled


def _fill_loop(makeup: Unit, options: StartOptions, feed: State) -> None:
    """Let the solvent come round already, an amine with its lean loading."""
    flows = np.array([value(makeup.circulation.get(name, 0.0)) for name in makeup.components])
    if solvent := makeup.mixture.reactive:
        for i, loading in lean_loadings(makeup.mixture, options).items():
            flows[i] = flows[i] or loading * solvent.amine(flows)
    makeup.inlets[0].load(state_of(flows, temperature=feed.temperature))


def flow_order(plant: FlowsheetModel) -> tuple[list[Unit], list[Stream]]:
    """The units in the order of flow, and the streams that must be guessed to get round the loops.

    A make-up is the best place to begin, since its outlet is nearly known without its inlet.
    """
    known, waiting = set(plant.feeds), list(plant.units.values())
    order, tears = [], []

    def rank(unit: Unit) -> tuple[bool, bool, bool]:
        there = [stream.name in known for stream in unit.inlets]
        return all(there), bool(unit.circulation), any(there)

    while waiting:
        waiting.remove(unit := max(waiting, key=rank))
        order.append(unit)
        tears += [stream for stream in unit.inlets if stream.name not in known]
        known |= {stream.name for stream in unit.outlets}
    return order, tears
