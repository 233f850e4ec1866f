"""The liquids and vapours of a flowsheet, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from traywise.models.core.maths import total

PRESENT = 1e-20
"""A mole fraction below this is there only to have a logarithm."""


@dataclass(frozen=True)
class Samples:
    """A row for each stage or stream. T, P, L and V have one column, and an absent phase has no flow."""

    places: np.ndarray
    T: np.ndarray
    P: np.ndarray
    L: np.ndarray
    V: np.ndarray
    x: np.ndarray
    y: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Samples"], components: int) -> "Samples":
        widths = (1, 1, 1, 1, components, components)
        nothing = cls(np.zeros(0, dtype=object), *(np.zeros((0, width)) for width in widths))
        return cls(*(np.concatenate([getattr(p, f.name) for p in (nothing, *parts)]) for f in fields(cls)))

    @classmethod
    def one(
        cls, place: str, T: float, P: float, flow: float, vapor: float, x: np.ndarray, y: np.ndarray
    ) -> "Samples":
        """A stream whose vapour fraction is `vapor`."""
        vapor = 0.0 if vapor < 1e-10 else 1.0 if vapor > 1 - 1e-10 else vapor
        numbers = np.array([[T], [P], [flow * (1 - vapor)], [flow * vapor]])[:, None]
        return cls(np.array([place], dtype=object), *numbers, x[None], y[None])  # type: ignore[call-arg]

    def __len__(self) -> int:
        return len(self.places)

    def where(self, chosen: np.ndarray) -> "Samples":
        rows = np.ravel(chosen)
        return self if rows.all() else Samples(*(getattr(self, f.name)[rows] for f in fields(self)))

    def liquids(self) -> "Samples":
        return self.where(self.L > 0)

    def vapors(self) -> "Samples":
        return self.where(self.V > 0)

    def carried(self) -> np.ndarray:
        """Each component's flow at each place, over its greatest at any. Zero if it is nowhere."""
        flows = self.L * self.x + self.V * self.y
        flows = flows * (flows > PRESENT * total(flows))
        return flows / np.maximum(flows.max(axis=0, initial=0.0), 1e-300)

    def at(self, row: int, chosen: np.ndarray | np.bool_) -> str:
        """A place, and how many others among `chosen`."""
        others = int(np.count_nonzero(chosen)) - 1
        return str(self.places[row]) + f" and {others} other place{'s' * (others > 1)}" * (others > 0)
