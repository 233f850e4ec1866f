"""The audit of a whole flowsheet."""

from collections.abc import Sequence

import numpy as np
from pyomo.core import value

from traywise.flowsheets.audit.units import audit_unit
from traywise.flowsheets.model import FlowsheetModel
from traywise.flowsheets.solve.snapshot import Snapshot, take_snapshot
from traywise.models.column.audit import audit_column
from traywise.models.column.column import Column
from traywise.models.core.findings import Findings
from traywise.models.core.paths import format_path
from traywise.models.phases import HEAT_SCALE
from traywise.models.schema.inputs import RANGES
from traywise.models.stream.audit import audit_stream
from traywise.models.units.makeup import Makeup
from traywise.models.units.unit import Unit


def audit(plant: FlowsheetModel, snapshot: Snapshot | None = None) -> Findings:
    """Check the values that stand in the model."""
    snapshot, findings = snapshot or take_snapshot(plant), Findings(plant.mixture.names)
    size = sum(snapshot.streams[name].flow for name in plant.feeds)
    with np.errstate(all="ignore"):
        for stream in plant.all_streams():
            audit_stream(stream, plant.mixture, findings, size)
        for name, feed in plant.feeds.items():
            given = np.array([value(flow) for flow in feed.flows])
            findings.balance("component_balance", given, snapshot.streams[name].flows, name)
        for name, unit in plant.units.items():
            if isinstance(unit, Column):
                audit_column(unit, plant.mixture, snapshot, findings)
            else:
                audit_unit(unit, plant.mixture, findings)
            inlets, outlets = ([stream.name for stream in ends] for ends in (unit.inlets, unit.outlets))
            _envelope([unit], inlets, outlets, snapshot, findings, name)
        _envelope(
            list(plant.units.values()), list(plant.feeds), plant.products, snapshot, findings, "overall"
        )
        for spec in plant.active_specs():
            scale = abs(spec.target) if spec.is_logarithmic else spec.block.scale.value
            findings.add("specs", (plant.value(spec.path) - spec.target) / scale, spec.name)
        for path in plant.free_inputs:
            number, (low, high) = plant.value(path), RANGES.get(path[1], (-np.inf, np.inf))
            findings.add(
                "free_inputs", (number - np.clip(number, low, high)) / (abs(number) + 1e-6), format_path(path)
            )
    return findings


def _envelope(
    units: Sequence[Unit],
    inlets: list[str],
    outlets: list[str],
    snapshot: Snapshot,
    findings: Findings,
    place: str,
) -> None:
    """Balances around some units."""
    carried = {name: np.append(s.z, s.enthalpy) * s.flow for name, s in snapshot.streams.items()}
    entering, leaving = (np.sum([carried[name] for name in ends], axis=0) for ends in (inlets, outlets))
    heat_size = HEAT_SCALE * entering[:-1].sum()
    for unit in units:
        duty = unit.heat_added()
        entering[-1] += np.nan if duty is None else sum(duty)
        heat_size += sum(map(abs, duty or []))
        if isinstance(unit, Makeup):
            # What is made up is a small difference, so the balance holds the two flows themselves.
            for name, variable in zip(unit.components, unit.default_specs.values()):
                i = findings.components.index(name)
                entering[i] += variable.value
                leaving[i] += unit.inlets[0].values().flows[i]
    findings.balance("overall_balance", entering[:-1], leaving[:-1], place)
    if all(unit.heat_added() is not None for unit in units):
        findings.add("overall_energy", (entering[-1] - leaving[-1]) / heat_size, place)
