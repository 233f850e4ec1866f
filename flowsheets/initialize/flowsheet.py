"""Start values for a whole flowsheet: its units one after another, a few times round any loop."""

import numpy as np

from traywise.flowsheets.initialize.free import start_circulation, start_feeds
from traywise.flowsheets.initialize.units import start_unit
from traywise.flowsheets.model import FlowsheetModel, StartOptions
from traywise.models.column.initialize.regenerator import lean_loadings
from traywise.models.stream.initialize import start_saturation, start_stream, state_of
from traywise.models.stream.stream import State, Stream
from traywise.models.units.makeup import Makeup
from traywise.models.units.unit import Unit

PASSES = 3


def start_plant(plant: FlowsheetModel, branch: int = 0, is_flat: bool = False) -> None:
    plant.aim = StartOptions(branch, is_flat)
    start_feeds(plant)
    order, tears = flow_order(plant)
    first = next(iter(plant.feeds.values())).stream.values()
    for stream in tears:
        trickle = State(1e-9 * first.flow, first.z, first.temperature, first.pressure, first.enthalpy, 0.0)
        start_stream(stream, plant.mixture, trickle)
    for unit in plant.units.values():
        if isinstance(unit, Makeup):
            start_circulation(plant, unit)
            if unit.inlets[0] in tears:
                _fill_loop(plant, unit, first)
    with np.errstate(all="ignore"):
        for _ in range(PASSES if tears else 1):
            for unit in order:
                for stream in unit.inlets:
                    if stream.name not in plant.feeds:
                        start_saturation(stream, plant.mixture)
                start_unit(unit, plant)
    plant.rescale_specs()


def _fill_loop(plant: FlowsheetModel, makeup: Makeup, feed: State) -> None:
    """Let the solvent come round already, an amine with its lean loading."""
    names, roles = plant.mixture.names, plant.mixture.roles
    flows = np.zeros(len(names))
    flows[[names.index(name) for name in makeup.components]] = [
        h.value for h in makeup.default_specs.values()
    ]
    for i, loading in lean_loadings(plant).items() if roles else ():
        flows[i] = flows[i] or loading * flows[roles["MEA"]]
    makeup.inlets[0].load(state_of(flows, temperature=feed.temperature))


def flow_order(plant: FlowsheetModel) -> tuple[list[Unit], list[Stream]]:
    """The units in the order of flow, and the streams that must be guessed to get round the loops.

    A make-up is the best place to begin, since its outlet is nearly known without its inlet.
    """
    known, waiting = set(plant.feeds), list(plant.units.values())
    order, tears = [], []

    def rank(unit: Unit) -> tuple[bool, bool, bool]:
        there = [stream.name in known for stream in unit.inlets]
        return all(there), isinstance(unit, Makeup), any(there)

    while waiting:
        waiting.remove(unit := max(waiting, key=rank))
        order.append(unit)
        tears += [stream for stream in unit.inlets if stream.name not in known]
        known |= {stream.name for stream in unit.outlets}
    return order, tears
