"""Doubts about liquids outside the range of the measurements behind a solute's data."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from traywise.models.core.doubts import Doubt
from traywise.models.thermo.electrolyte.data import Solute

_REAL_AMINE = 0.03
"""The mass fraction of amine below which a liquid is wash water or reflux."""
_PRESENT = 0.01
"""mol/kg below which another solute's range does not matter."""
_MARGIN = 0.05
"""The share of a range by which a liquid may pass its ends."""


def range_doubts(
    names: Sequence[str],
    masses: np.ndarray,
    water: int,
    solutes: Mapping[int, Solute],
    T: np.ndarray,
    x: np.ndarray,
    places: Sequence[str],
) -> list[Doubt]:
    doubts = []
    for i, what, values, (low, high), unit in _checks(masses, water, solutes, T, np.maximum(x, 1e-300)):
        excess = np.nan_to_num(np.maximum(low - values, values - high)) - _MARGIN * (high - low)
        if excess[worst := int(excess.argmax())] > 0:
            message = (
                f"The data for {names[i]} in water cover a {what} of {low:.4g} to {high:.4g}{unit}, and it "
                "is "
                f"{values[worst]:.4g}{unit} at {places[worst]}. Partial pressures may be off by a factor of "
                "two there. Stay in that range, or give constants that are fitted there in thermo.solvents."
            )
            doubts.append(Doubt("model", message))
    return doubts


def _checks(
    masses: np.ndarray, water: int, solutes: Mapping[int, Solute], T: np.ndarray, x: np.ndarray
) -> Iterator[tuple[int, str, np.ndarray, Sequence[float], str]]:
    """A solute, a quantity with its values and its range, and their unit.

    It is NaN where it does not matter.
    """
    amines = [i for i, solute in solutes.items() if solute.role == "amine"]
    acid = x[:, [i for i, solute in solutes.items() if solute.role == "acid_gas"]].sum(axis=1)
    amine = x[:, amines] @ masses[amines]
    solvent = amine + x[:, water] * masses[water]
    for i, solute in solutes.items():
        molality, strength = x[:, i] / (x[:, water] * masses[water]), x[:, i] * masses[i] / solvent
        # Neat amine, as in a make-up, has no reaction to get wrong.
        is_solvent = (strength > _REAL_AMINE) & (acid > 1e-6)
        matters = np.where(is_solvent if i in amines else molality > _PRESENT, 1.0, np.nan)
        # In a blend, the range is that of the main amine.
        is_main = np.where(2 * x[:, i] * masses[i] >= amine, matters, np.nan)
        if solute.temperature:
            yield i, "temperature", T * (is_main if i in amines else matters), solute.temperature, " K"
        if solute.molality:
            yield i, "molality", molality * matters, (0.0, solute.molality), " mol/kg"
        if solute.strength:
            yield i, "strength", 100 * strength * is_main, [100 * end for end in solute.strength], " wt %"
        if solute.loading:
            yield i, "loading", acid / x[:, amines].sum(axis=1) * is_main, (0.0, solute.loading), " mol/mol"
