"""First values for free inputs and for the circulation of loops."""

from typing import TYPE_CHECKING

import numpy as np
from pyomo.core import value

from traywise.models.column.column import Column
from traywise.models.core.paths import Path
from traywise.models.stream.initialize import start_feed
from traywise.models.stream.stream import Stream
from traywise.models.units.makeup import Makeup

if TYPE_CHECKING:
    from traywise.flowsheets.model import FlowsheetModel

USUAL = {
    "temperature": 320.0,
    "pressure": 101325.0,
    "efficiency": 0.7,
    "vapor_fraction": 0.3,
    "q": 1.3,
    "subcooling": 5.0,
    "heat": 0.0,
    "strength": 0.3,
    "loading": 0.2,
    "density": 1000.0,
    "enthalpy": 0.0,
}
FACTOR = 1.5
"""The absorption or stripping factor that a free solvent or gas starts at."""
WORKING_LOADING = 0.27
"""The mol of acid gas that a mol of amine usually carries from absorber to stripper."""


def start_feeds(plant: "FlowsheetModel") -> None:
    """Load every feed, with a guess for each free input that no spec gives outright."""
    targets = {spec.path: spec.target for spec in plant.active_specs()}
    free = [path for path, variable in plant.inputs.items() if not variable.fixed]
    flows = [path for path in free if path[1].endswith(("flow", "flows")) and path not in targets]
    for path in free:
        alike = [
            v.value
            for p, v in plant.inputs.items()
            if p[1] == path[1] and v.fixed and p[1] in ("temperature", "pressure")
        ]
        guess = np.mean(alike) if alike else 1.0 if path in flows else USUAL.get(path[1], 1e-3)
        plant.inputs[path].set_value(float(targets.get(path, guess)), True)
    for feed in plant.feeds.values():
        start_feed(feed, plant.mixture)
    for path in flows:
        _size_flow(plant, path)


def _size_flow(plant: "FlowsheetModel", path: Path) -> None:
    feed, variable = plant.feeds[path[0]], plant.inputs[path]
    others = value(sum(feed.flows))
    variable.set_value(2.0)
    per_unit = value(sum(feed.flows)) - others
    others -= per_unit
    wanted = _agent_flow(plant, feed.stream, feed.stream.values().z)
    variable.set_value(max(wanted - others, 0.05 * wanted) / per_unit)
    start_feed(feed, plant.mixture)


def _agent_flow(plant: "FlowsheetModel", stream: Stream, z: np.ndarray) -> float:
    """The flow of a solvent or stripping gas that suits the component which the specs name."""
    takers = {inlet.name: unit for unit in plant.units.values() for inlet in unit.inlets}
    column = takers.get(stream.name)
    for _ in plant.units:
        if column is None or isinstance(column, Column):
            break
        stream = column.outlets[0]
        column = takers.get(stream.name)
    others = [
        s.values() for s in (column.inlets if column else []) if s is not stream and s.name in plant.feeds
    ]
    if not others or not isinstance(column, Column):
        return (
            sum(feed.stream.values().flow for feed in plant.feeds.values() if feed.stream is not stream)
            or 1.0
        )
    treated = np.sum([state.flows for state in others], axis=0)
    names = plant.mixture.names
    if (roles := plant.mixture.roles) and z[roles["MEA"]] > 0.01:
        acid = sum(treated[names.index(name)] for name in plant.mixture.acid_gases())
        return float(acid / WORKING_LOADING / z[roles["MEA"]]) or float(treated.sum())
    solutes = [
        names.index(s.path[2]) for s in plant.active_specs() if len(s.path) == 3 and s.path[2] in names
    ]
    solutes = [i for i in solutes if treated[i] > 1e-30 * treated.sum()]
    if not solutes or column.default_specs:
        return float(treated.sum())
    is_solvent = column.config.feeds[stream.name] <= (column.config.trays + 1) / 2
    T = value(column.given.get(("temperature",), others[0].temperature))
    x = z + 0.01 * treated / treated.sum() if is_solvent else treated
    ln_k = plant.mixture.ln_k_estimate(
        np.array([T]), np.array([value(column.pressure_profile()[0][0])]), x / x.sum()
    )
    ln_k = ln_k[min(solutes, key=lambda i: abs(ln_k[i]))]
    return float(
        FACTOR * treated.sum() * np.exp(np.clip(ln_k if is_solvent else -ln_k, -7, 7) * (abs(ln_k) < 50))
    )


def start_circulation(plant: "FlowsheetModel", makeup: Makeup) -> None:
    """The flows out of a make-up, from the specs on the streams inside the loop."""
    names, outlet = plant.mixture.names, makeup.outlets[0]
    inside = [
        s for s in plant.active_specs() if s.path[0] in plant.streams and s.path[0] not in plant.products
    ]
    targets = {s.path[1:]: s.target for s in sorted(inside, key=lambda spec: spec.path[0] == outlet.name)}
    by_mass = bool(plant.mixture.roles) or any(path[0].startswith("mass_") for path in targets)
    masses = np.array(plant.masses()) if by_mass else np.ones(len(names))

    basis = "mass_fractions" if any(path[0] == "mass_fractions" for path in targets) else "mole_fractions"
    given = {name: targets[basis, name] for name in makeup.components if (basis, name) in targets}
    rest = max(1 - sum(given.values()), 0.01) / max(len(makeup.components) - len(given), 1)
    z = np.array([given.get(name, rest) * (name in makeup.components) for name in names])
    if roles := plant.mixture.roles:
        strength = targets.get(("strength",), 0.3)
        if not given and {names[roles["MEA"]], names[roles["water"]]} <= set(makeup.components):
            z[[roles["MEA"], roles["water"]]], basis = (strength, 1 - strength), "mass_fractions"
    z = z / masses if basis == "mass_fractions" else z
    z /= z.sum()

    sizes: dict[Path, float] = {("flow",): 1.0, ("mass_flow",): z @ masses}
    for name in makeup.components:
        i = names.index(name)
        sizes |= {("flows", name): z[i], ("mass_flows", name): z[i] * masses[i]}
    flow = next((targets[key] / size for key, size in sizes.items() if key in targets), None)
    flow = flow or _agent_flow(plant, outlet, z)
    for name, variable in zip(makeup.components, makeup.default_specs.values()):
        if not variable.fixed:
            variable.set_value(float(targets.get(("flows", name), flow * z[names.index(name)])))
