"""A first profile for an amine regenerator, whose K-values change too fast with loading for sweeps."""

from typing import TYPE_CHECKING

import numpy as np

from traywise.models.column.column import Column
from traywise.models.column.initialize.profile import Profile
from traywise.models.thermo import flash

if TYPE_CHECKING:
    from traywise.flowsheets.model import FlowsheetModel

LEAN_LOADING = 0.22
STEAM = 3.3
"""The usual boil-up, in mol for each mol of acid gas that is released."""
OVERHEAD_WATER = 0.8
"""And the water that leaves the top tray with it."""


def lean_loadings(plant: "FlowsheetModel") -> dict[int, float]:
    """The least that the specs ask of each acid gas, or else a usual total shared as in the feeds."""
    names, fed = plant.mixture.names, plant.fed()
    gases = [names.index(name) for name in plant.mixture.acid_gases()]
    asked = [(names.index(s.path[2]), s.target) for s in plant.active_specs() if s.path[1] == "loading"]
    usual = {i: LEAN_LOADING * fed[i] / fed[gases].sum() for i in gases}
    return {i: min((a for j, a in asked if j == i and a < 0.36), default=usual[i]) for i in gases}


def is_regenerator(column: Column, profile: Profile) -> bool:
    roles, fed = profile.mixture.roles, profile.fed.sum(axis=0)
    return bool(roles and column.config.has_reboiler and fed[roles["MEA"]] > 0.01 * fed.sum())


def start_regenerator(column: Column, profile: Profile, plant: "FlowsheetModel") -> None:
    """The loading falls steadily below the feed, and wet acid gas rises above it."""
    mixture, config, fed = profile.mixture, column.config, profile.fed.sum(axis=0)
    amine, water = mixture.roles["MEA"], mixture.roles["water"]
    lean = np.where([name in mixture.noncondensable for name in mixture.names], 1e-30 * fed, fed)
    for i, loading in lean_loadings(plant).items():
        lean[i] = min(loading * fed[amine], 0.8 * fed[i])
    gas = np.maximum(fed - lean, 1e-6 * fed)
    released = max(gas.sum(), 5e-3 * fed.sum())
    gas[water] = OVERHEAD_WATER * released

    count, first = len(profile.P), int(np.flatnonzero(profile.fed[:, amine] > 1e-3 * fed[amine])[0])
    depth = np.clip((np.arange(count) - first + 1) / (count - first), 0, 1)[:, None]
    liquid = lean + (1 - depth) ** 1.5 * (np.minimum(fed, lean * 1e6) - lean) * 0.8
    profile.T, profile.x, profile.y = flash.saturate(
        mixture, profile.P, liquid / liquid.sum(axis=1)[:, None], 0.0
    )
    asked = {
        spec.path[1:]: spec.target
        for spec in plant.active_specs()
        if spec.path[0] in (column.name, config.top)
    }
    for j in range(first):
        if j == 0 and config.has_condenser:
            split = flash.flash_at_temperature(
                mixture, gas / gas.sum(), profile.P[0, 0], asked.get(("temperature",), 315.0)
            )
        elif j <= 1:
            split = flash.flash_at_fraction(mixture, gas / gas.sum(), profile.P[j, 0], 1.0)
        profile.T[j], profile.x[j], profile.y[j] = split.temperature, split.x, split.y

    steam = asked.get(("reboiler_duty",), STEAM * released * 4e4) / 4e4
    profile.top = released / (1 - profile.y[0, water]) if config.has_condenser else gas.sum()
    reflux = max(gas.sum() - profile.top, 0.1 * released) * config.has_condenser
    profile.V = profile.top + reflux + np.sqrt(depth[:, 0]) * (steam - profile.top - reflux)
    entered = np.cumsum(profile.fed.sum(axis=1))
    profile.L = np.maximum(entered + np.append(profile.V[1:], 0.0) - profile.top, 0.05 * released)
    if config.has_condenser:
        profile.V[0] = profile.top * (config.condenser == "partial")
    profile.ratios = {"reflux_ratio": reflux / profile.top} | {
        f"draw_ratio.{name}": 0.1 for name in config.side_draws
    }
    for (name, key, *draw), target in ((spec.path, spec.target) for spec in plant.active_specs()):
        if name == column.name and key == "draw_fraction":
            profile.ratios[f"draw_ratio.{draw[0]}"] = target / max(1 - target, 1e-3) + 1e-6

    # What hardly affects the equilibrium follows from its own balances.
    x, y = profile.balance_components(np.exp(mixture.ln_k(profile.T, profile.P, profile.x, profile.y)))
    follows = np.zeros(x.shape, dtype=bool)
    follows[:, [name in mixture.noncondensable for name in mixture.names]] = follows[:first, amine] = True
    profile.x, profile.y = np.where(follows, x, profile.x), np.where(follows, y, profile.y)
