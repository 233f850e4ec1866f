"""What the rest of traywise may know of a solvent that reacts with acid gases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from traywise.models.core.maths import Array


@dataclass(frozen=True)
class ReactiveSolvent:
    """Amines in water: how its strength and loading are defined, and their usual values.

    Components are given by index. A composition `z` has them on its first axis.
    """

    label: str
    """The amine's name, as the case spells it, or "amine" for a blend."""
    amines: tuple[int, ...]
    water: int
    acid_gases: tuple[int, ...]
    usual_strengths: tuple[float, ...]
    """Of each amine."""
    lean_loading: float
    """The usual mol of acid gas that a mol of amine keeps after the stripper."""
    working_loading: float
    """The usual mol of acid gas that a mol of amine carries from absorber to stripper."""
    steam: float
    """The usual boil-up, in mol for each mol of acid gas that is released."""
    slow: tuple[int, ...]
    """The amines that take up CO2 so slowly that rates decide how much."""

    @property
    def richest_lean_loading(self) -> float:
        """A spec above this loading is taken to be on the rich solvent."""
        return self.lean_loading + 0.52 * self.working_loading

    def amine(self, z: Array) -> Any:
        """The amount of amine in `z`."""
        return sum(z[i] for i in self.amines)

    def loading(self, z: Array, gas: int) -> Any:
        return z[gas] / self.amine(z)

    def strength(self, z: Array, masses: Sequence[float], amine: int | None = None) -> Any:
        """The share of one amine, or of all, in the mass of amines and water."""
        each = {i: z[i] * masses[i] for i in self.amines}
        whole = sum(each.values())
        return (whole if amine is None else each[amine]) / (whole + z[self.water] * masses[self.water])

    def recipe(self, strengths: Sequence[Any], masses: Sequence[float]) -> dict[int, Any]:
        """The moles of each amine and of water at these `strengths`, for one mole of amine in all."""
        moles = {i: strength / masses[i] for i, strength in zip(self.amines, strengths, strict=True)}
        amine = sum(moles.values())
        return {
            i: n / amine for i, n in (moles | {self.water: (1 - sum(strengths)) / masses[self.water]}).items()
        }
