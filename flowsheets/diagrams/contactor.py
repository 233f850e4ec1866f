"""The McCabe-Thiele construction for an absorber or a stripper with one solute."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from traywise.flowsheets.diagrams.coordinates import TRACE, Solute
from traywise.flowsheets.diagrams.diagram import Mark, Role, Sketch, between, line, shares
from traywise.flowsheets.diagrams.labels import amount, figures
from traywise.flowsheets.shortcuts.classical import Contactor
from traywise.flowsheets.shortcuts.curves import as_values, solute_equilibrium
from traywise.flowsheets.shortcuts.record import UNRATABLE, one_efficiency
from traywise.models import shortcut
from traywise.models.column.stage import StageValues
from traywise.models.shortcut.absorption import MinimumFlow


class Transfer:
    """A solute's passage through a solved column, on the curve at its mean temperature and pressure."""

    def __init__(self, unit: Contactor, stages: StageValues, i: int) -> None:
        self.unit, self.T, self.P = unit, float(stages.T.mean()), float(stages.P.mean())
        self.curve = solute_equilibrium(unit.column.mixture, self.T, self.P, i, unit.liquid.z, unit.gas.z)
        self.x_in, self.y_in = (float(s.z[i]) if s.z[i] > TRACE else 0.0 for s in (unit.liquid, unit.gas))
        self.absorbs = self.y_in > float(as_values(self.curve, np.array([self.x_in]))[0])
        self.agent, self.word = (unit.liquid, "solvent") if self.absorbs else (unit.gas, "stripping gas")
        self.efficiency, self.doubts = one_efficiency(unit.column, [i])

    def separation(self, x_out: float, y_out: float) -> dict[str, Any]:
        """For the shortcut functions: all but the agent's flow."""
        gas, liquid = self.unit.gas.flow, self.unit.liquid.flow
        treated = {"gas": gas, "y_out": y_out} if self.absorbs else {"liquid": liquid, "x_out": x_out}
        return {"equilibrium": self.curve, "x_in": self.x_in, "y_in": self.y_in, **treated}

    def minimum(self, x_out: float, y_out: float) -> MinimumFlow:
        least: Any = shortcut.minimum_solvent if self.absorbs else shortcut.minimum_stripping_gas
        return least(**self.separation(x_out, y_out))


def sketch_contactor(unit: Contactor, stages: StageValues, axes: Solute, units: Mapping[str, str]) -> Sketch:
    """The same trays and inlets, rated by stepping."""
    transfer, column, sketch = Transfer(unit, stages, axes.i), unit.column, Sketch()
    rated = shortcut.absorption_rating(
        equilibrium=transfer.curve,
        liquid=unit.liquid.flow,
        gas=unit.gas.flow,
        trays=column.config.trays,
        x_in=transfer.x_in,
        y_in=transfer.y_in,
        efficiency=transfer.efficiency,
    )

    def add(role: Role, label: str, points: Any) -> None:
        sketch.lines.append(line(role, label, axes.of(np.array(points)), column.name))

    operating = _straight_in_ratios(rated.diagram.operating_lines[0])
    add("operating", f"Operating line, {amount(transfer.agent.flow, 'molar_flow', units)}", operating)
    add("steps", "McCabe-Thiele steps", rated.diagram.corners)
    reach = max(operating[:, 0].max(), stages.x[:, axes.i].max())
    if transfer.efficiency != 1:
        x, y = operating.T
        partway = y + transfer.efficiency * (as_values(transfer.curve, x) - y)
        add("guide", f"Murphree efficiency {figures(transfer.efficiency)}", np.c_[x, partway])
    least = None
    with suppress(*UNRATABLE):
        # Trays that reach equilibrium with the entering agent leave no digits between the two.
        x_out, y_out = (max(outlet * (1 + 1e-9), 1e-90) for outlet in (rated.x_out, rated.y_out))
        least = transfer.minimum(x_out, y_out)
    if least and least.pinch:
        limiting = _straight_in_ratios(least.diagram.operating_lines[0])
        add("limiting", f"Least {transfer.word}, {amount(least.flow, 'molar_flow', units)}", limiting)
        x, y = axes.of(np.array(least.pinch)).tolist()
        # An outlet in equilibrium with the entering agent makes the lean end itself the point of contact.
        is_lean = least.pinch[0] - limiting[:, 0].min() < 0.01 * np.ptp(limiting[:, 0])
        name = "Tangent pinch" if least.kind == "tangent" and not is_lean else "Pinch"
        sketch.marks.append(Mark(name, x, y, column.name, is_limit=True))
        reach = max(reach, limiting[:, 0].max())
    else:
        sketch.notes.append(f"No pinch limits the {transfer.word} of {column.name}.")

    x = min(1.15 * reach, 1.0) * shares()
    y = as_values(transfer.curve, x)
    conditions = [("temperature", transfer.T), ("pressure", transfer.P)]
    where = ", ".join(amount(number, key, units) for key, number in conditions if column.has(key))
    add("equilibrium", f"Equilibrium at {where}" if where else "Equilibrium", np.c_[x, y][y < 1])
    sketch.lines.insert(0, sketch.lines.pop())
    sketch.notes += [f"The steps take a mean, as {doubt}." for doubt in transfer.doubts]
    return sketch


def _straight_in_ratios(points: Any) -> np.ndarray:
    ends = np.array([points[0], points[-1]])
    ratios = between(*(ends / (1 - ends)))
    return ratios / (1 + ratios)
