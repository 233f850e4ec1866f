"""The quantities of a stream, by one definition for Pyomo expressions and for numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from traywise.models.core.paths import Path
from traywise.models.stream.stream import ABSENT, THERMAL, State
from traywise.models.thermo.mixture import Mixture

TOTALS = ("flow", "mass_flow", *THERMAL)
BY_COMPONENT = ("flows", "mass_flows", "mole_fractions", "mass_fractions", "recovery")
BY_MASS = ("mass_flow", "mass_flows", "mass_fractions", "strength")


def present(mixture: Mixture, z: np.ndarray) -> np.ndarray:
    """Zero for what the model holds only so that it has a logarithm."""
    one_phase = mixture.noncondensable | mixture.nonvolatile
    return np.where(z > [1e-22 if name in one_phase else ABSENT for name in mixture.names], z, 0.0)


def stream_paths(mixture: Mixture) -> list[Path]:
    """Every path that may follow a stream's name."""
    paths: list[Path] = [(key,) for key in TOTALS]
    paths += [(key, name) for key in BY_COMPONENT for name in mixture.names]
    if mixture.roles:
        paths += [("strength",), *(("loading", name) for name in mixture.acid_gases())]
    return paths


def stream_quantity(
    state: State, path: Path, mixture: Mixture, masses: Sequence[float], fed: Sequence[Any]
) -> Any:
    """`path` is one of `stream_paths`, and `fed` each component's total in the feeds."""
    key, i = path[0], mixture.names.index(path[1]) if path[1:] else 0
    if key == "strength":
        amine, water = (state.z[j] * masses[j] for j in (mixture.roles["MEA"], mixture.roles["water"]))
        return amine / (amine + water)
    if key in BY_MASS:
        molar_mass = sum(z * mass for z, mass in zip(state.z, masses))
        if key == "mass_flow":
            return state.flow * molar_mass
        return state.z[i] * masses[i] * (state.flow if key == "mass_flows" else 1 / molar_mass)
    if key == "mole_fractions":
        return state.z[i]
    if key == "loading":
        return state.z[i] / state.z[mixture.roles["MEA"]]
    if key == "flows":
        return state.flow * state.z[i]
    if key == "recovery":
        return state.flow * state.z[i] / fed[i]
    return getattr(state, key)
