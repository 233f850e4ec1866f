"""The audit of a whole flowsheet: the proof of an answer, on floats and apart from the Pyomo constraints."""

from collections.abc import Sequence

import numpy as np

from traywise.flowsheets.model import FlowsheetModel
from traywise.models.core.evaluate import Evaluator
from traywise.models.core.findings import Findings
from traywise.models.core.paths import format_path
from traywise.models.phases import HEAT_SCALE
from traywise.models.stream.audit import audit_stream
from traywise.models.units.unit import Unit


def audit(plant: FlowsheetModel) -> Findings:
    """Check the values that stand in the model."""
    findings, value = Findings(plant.mixture.names), Evaluator()
    size = sum(feed.stream.flow.value for feed in plant.feeds.values())
    with np.errstate(all="ignore"):
        for stream in plant.all_streams():
            audit_stream(stream, plant.mixture, findings, size)
        envelopes = _Envelopes(plant, findings, value)
        for name, feed in plant.feeds.items():
            given = np.array([value(flow) for flow in feed.flows])
            findings.balance("component_balance", given, envelopes.carried[name][:-1], name)
        for name, unit in plant.units.items():
            unit.audit(findings)
            inlets, outlets = ([stream.name for stream in ends] for ends in (unit.inlets, unit.outlets))
            envelopes.check([unit], inlets, outlets, name)
        envelopes.check(list(plant.units.values()), list(plant.feeds), plant.products, "overall")
        for spec in plant.active_specs():
            scale = abs(spec.target) if spec.is_logarithmic else spec.block.scale.value
            findings.add("specs", (plant.value(spec.path, value) - spec.target) / scale, spec.name)
        for path in plant.free_inputs:
            number, measure = plant.inputs[path].value, plant.measure(path)
            excess = number - np.clip(number, measure.low, measure.high)
            findings.add("free_inputs", excess / (abs(number) + 1e-6), format_path(path))
    return findings


class _Envelopes:
    """The component and energy balances around any group of units."""

    def __init__(self, plant: FlowsheetModel, findings: Findings, value: Evaluator) -> None:
        self.plant, self.findings, self.value = plant, findings, value
        states = {name: stream.values() for name, stream in plant.streams.items()}
        self.carried = {name: np.append(s.z, s.enthalpy) * s.flow for name, s in states.items()}
        """Each stream's flow of each component, and last of enthalpy."""
        self.duties = {name: unit.heat_added() for name, unit in plant.units.items()}

    def check(self, units: Sequence[Unit], inlets: list[str], outlets: list[str], place: str) -> None:
        nothing = np.zeros(len(self.plant.mixture.names) + 1)
        entering, leaving = (
            sum((self.carried[name] for name in ends), nothing) for ends in (inlets, outlets)
        )
        heat_size, leaving = HEAT_SCALE * entering[:-1].sum(), leaving.copy()
        for unit in units:
            entering[-1] += sum(self.duties[unit.name] or [])
            heat_size += sum(map(abs, self.duties[unit.name] or []))
            for name, rate in self.plant.generation[unit.name].items():
                # What is generated may be a small difference, so compare the flows before and after.
                i = self.plant.mixture.names.index(name)
                before = sum(self.carried[stream.name][i] for stream in unit.inlets)
                entering[i] += before + self.value(rate)
                leaving[i] += before
        self.findings.balance("overall_balance", entering[:-1], leaving[:-1], place)
        if all(self.duties[unit.name] is not None for unit in units):
            self.findings.add("overall_energy", (entering[-1] - leaving[-1]) / heat_size, place)
