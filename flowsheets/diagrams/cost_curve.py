"""The cost of a column's separation with other numbers of trays, each solved on the rigorous model."""

import math
import pathlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from traywise.flowsheets.diagrams.trade_off import Count, TradeOff
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.studies.varied import Varied
from traywise.flowsheets.workspace import Workspace
from traywise.models.core.errors import InvalidInput, TraywiseError
from traywise.models.core.findings import ABSENT
from traywise.models.core.paths import format_path
from traywise.models.schema.inputs import FREE
from traywise.models.schema.quantities import Quantity

MOST_COLUMNS = 10


@dataclass
class Priced:
    """The numbers are NaN where the rigorous model has no answer. Costs are per year."""

    trays: int
    rate: float = math.nan
    annual: float = math.nan
    operating: float = math.nan


def why_no_costs(plant: FlowsheetModel) -> str:
    """Empty if `priced_columns` takes this plant."""
    if plant.costs is None:
        return "the case has no costs. Add a [costs] table, which may be empty."
    if len(plant.units) > 1:
        return (
            "the curve takes a column on its own. For a flowsheet, sweep the trays and report costs.annual."
        )
    if any(path[1] in ("heat", "efficiency") and path[-1].isdigit() for path in plant.inputs):
        return "a heat or an efficiency that is given by tray does not carry over to other tray counts."
    return ""


def priced_columns(
    plant: FlowsheetModel, folder: pathlib.Path, trade: TradeOff, curve: Sequence[tuple[float, Count]]
) -> list[Priced]:
    """From the most trays to the fewest. All but the solved column have the shortcut's feed tray."""
    if reason := why_no_costs(plant):
        raise InvalidInput(f"cost: {reason}")
    name, config = trade.column.name, trade.column.config
    feed_trays = {max(math.ceil(trays), 1): feed for _, (_, trays, feed) in curve}
    counts = sorted(feed_trays)
    chosen = {counts[round(n)] for n in np.linspace(0, len(counts) - 1, MOST_COLUMNS - 1)} | {config.trays}
    feed_trays[config.trays] = None if trade.agent else next(iter(config.feeds.values()))

    workspace, found = _holding_the_separation(plant, folder, trade), []
    for trays in sorted(chosen):
        if (feed := feed_trays[trays]) is not None:
            workspace.set(
                ("units", name, "feeds"), dict.fromkeys(config.feeds, min(max(round(feed), 1), trays))
            )
        workspace.set(("units", name, "trays"), trays)
        try:
            workspace.solve("auto")
        except TraywiseError:
            found.append(Priced(trays))
            continue
        rate = (trade.agent, "flow") if trade.agent else (name, "reflux_ratio")
        paths = [rate, ("costs", "annual"), ("costs", "operating")]
        found.append(Priced(trays, *(float(workspace.plant().value(path)) for path in paths)))
    return found[::-1]


def _holding_the_separation(plant: FlowsheetModel, folder: pathlib.Path, trade: TradeOff) -> Workspace:
    workspace, column = Workspace(plant.loaded[0], folder), trade.column
    fed, specs = plant.fed(), {}
    for stream, key, component in trade.held:
        i = plant.mixture.names.index(component)
        flow = float(plant.streams[stream].values().flows[i])
        held = flow / float(fed[i]) if key == "recovery" else Quantity(flow, "molar_flow", "mol/s")
        specs[format_path((stream, key, component))] = held
    workspace.set(("specs",), specs)
    for path in plant.free_inputs:
        Varied(path, plant.measure(path)).put(workspace, plant.inputs[path].value)
    if trade.agent:
        inputs, z = workspace.case().streams[trade.agent].inputs(), plant.streams[trade.agent].values().z
        state = {path[0]: given for path, given in inputs.items() if len(path) == 1 and "flow" not in path[0]}
        fractions = {
            name: float(share) for name, share in zip(plant.mixture.names, z, strict=True) if share > ABSENT
        }
        workspace.set(("streams", trade.agent), {**state, "flow": FREE, "mole_fractions": fractions})
        solvent = trade.word == "solvent"
        ends = {s: "top" if (s == trade.agent) == solvent else "bottom" for s in column.config.feeds}
        workspace.set(("units", column.name, "feeds"), ends)
    return workspace
