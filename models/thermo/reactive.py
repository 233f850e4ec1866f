"""What the rest of traywise may know of a solvent that reacts with acid gases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from traywise.models.core.maths import Array


@dataclass(frozen=True)
class ReactiveSolvent:
    """An amine in water: how its strength and loading are defined, and their usual values.

    Components are given by index. A composition `z` has them on its first axis.
    """

    label: str
    """The amine's name, as the case spells it."""
    amines: tuple[int, ...]
    water: int
    acid_gases: tuple[int, ...]
    usual_strength: float
    lean_loading: float
    """The usual mol of acid gas that a mol of amine keeps after the stripper."""
    working_loading: float
    """The usual mol of acid gas that a mol of amine carries from absorber to stripper."""
    richest_lean_loading: float
    """A spec above this loading is taken to be on the rich solvent."""
    steam: float
    """The usual boil-up, in mol for each mol of acid gas that is released."""

    def amine(self, z: Array) -> Any:
        """The amount of amine in `z`."""
        return sum(z[i] for i in self.amines)

    def loading(self, z: Array, gas: int) -> Any:
        return z[gas] / self.amine(z)

    def strength(self, z: Array, masses: Sequence[float]) -> Any:
        """The amine's share of the mass of amine and water."""
        amine = sum(z[i] * masses[i] for i in self.amines)
        return amine / (amine + z[self.water] * masses[self.water])

    def recipe(self, strength: Any, masses: Sequence[float]) -> dict[int, Any]:
        """The moles of amine and water at `strength`, for one mole of amine."""
        (amine,) = self.amines
        return {amine: 1.0, self.water: (1 / strength - 1) * masses[amine] / masses[self.water]}
