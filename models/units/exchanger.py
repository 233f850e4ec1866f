"""A counter-current heat exchanger, in zones of equal duty, so that either side may boil or condense."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

from pyomo.core import Constraint, Var, atanh, sqrt

from traywise.models.core.maths import minimum
from traywise.models.stream.stream import Stream
from traywise.models.units.unit import BuildContext, Unit


def log_mean(a: Any, b: Any) -> Any:
    """(a - b) / ln(a / b), in a form that is smooth where a = b."""
    spread = sqrt(((a - b) / (a + b)) ** 2 + 1e-10)
    return 0.5 * (a + b) * spread / atanh(spread)


class Exchanger(Unit):
    """Inlets and outlets are the hot stream, then the cold. Takes one spec: approach, ua, duty or another.

    The approach is the least temperature difference at the ends of any zone.
    """

    kind = "exchanger"

    def __init__(
        self, context: BuildContext, inlets: Sequence[str], outlets: Sequence[str], zones: int
    ) -> None:
        super().__init__(context, inlets, outlets)
        block = self.block
        block.duty = Var(bounds=(0, None))
        self.hot, self.cold = (
            self._side(0, "hot", -block.duty, zones),
            self._side(1, "cold", block.duty, zones),
        )
        """The streams at the ends of the zones, each from its inlet on."""
        self.differences = [
            h.state.temperature - c.state.temperature for h, c in zip(self.hot, self.cold[::-1])
        ]
        approach = reduce(minimum, self.differences)

        # At zero the exchanger is endless, and at one it does nothing: any value between can be met.
        block.approach_share = Var(bounds=(0, 1))
        greatest = self.hot[0].state.temperature - self.cold[0].state.temperature
        block.closeness = Constraint(expr=(approach - block.approach_share * greatest) / 30 == 0)
        self.default_specs = {"approach_share": block.approach_share}
        self.quantities |= {
            ("duty",): block.duty,
            ("approach",): approach,
            ("ua",): sum(block.duty / zones / log_mean(a, b) for a, b in pairwise(self.differences)),
        }

    def _side(self, side: int, name: str, duty: Any, zones: int) -> list[Stream]:
        source = self.inlets[side]
        nodes = [source, *(self.inner_stream(f"{name}_{k}") for k in range(1, zones)), self.outlets[side]]
        drop = self.given.get((f"{name}_pressure_drop",), 0.0)
        for k, node in enumerate(nodes[1:], 1):
            node.continue_from(source, source.state.pressure - drop * (k / zones))
            node.define(enthalpy=source.state.enthalpy + duty * (k / zones) / source.state.flow)
        return nodes
