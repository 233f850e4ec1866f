"""Start values for streams, and for the flashes inside them."""

from typing import TYPE_CHECKING

import numpy as np
from pyomo.core import value

from traywise.models.core.errors import Infeasible, InvalidInput
from traywise.models.stream.stream import FLOOR, State, Stream
from traywise.models.thermo import flash
from traywise.models.thermo.mixture import Mixture
from traywise.models.units.feed import Feed

if TYPE_CHECKING:
    from traywise.flowsheets.model import FlowsheetModel


def state_of(flows: np.ndarray, **thermal: float | None) -> State:
    flows = np.maximum(flows, 0.0)
    return State(float(flows.sum()), flows / flows.sum() + FLOOR, **thermal)


def start_stream(stream: Stream, mixture: Mixture, state: State, by: str = "temperature") -> None:
    """Load `state`. If the stream has a flash, the quantity `by` and the pressure settle the others."""
    stream.load(state)
    z, P = state.z, stream.block.pressure.value
    if stream.flash is not None:
        if by == "vapor_fraction":
            split = flash.flash_at_fraction(mixture, z, P, state.vapor_fraction)
        elif by == "enthalpy":
            split = flash.flash_at_enthalpy(mixture, z, P, state.enthalpy, stream.block.temperature.value)
        else:
            split = flash.flash_at_temperature(mixture, z, P, state.temperature)
        stream.flash.load(mixture, split, P)
        stream.load(State(state.flow, z, enthalpy=split.enthalpy))
    start_saturation(stream, mixture)


def start_saturation(stream: Stream, mixture: Mixture) -> list[flash.Split]:
    """The bubble and dew points, for a stream whose q is defined by them."""
    z, P = stream.values().z, stream.block.pressure.value
    splits = []
    for point, fraction in zip(stream.saturation or (), (0.0, 1.0)):
        splits.append(_saturated(stream.name, mixture, z, P, fraction))
        point.load(mixture, splits[-1], P)
    return splits


def _saturated(name: str, mixture: Mixture, z: np.ndarray, P: float, fraction: float) -> flash.Split:
    split = flash.flash_at_fraction(mixture, z, P, fraction)
    if split.temperature in flash.TEMPERATURES:
        critical = mixture.critical_pressures()
        above = [c for c, share in zip(mixture.names, z) if share > 1e-3 and critical.get(c, np.inf) < P]
        if above:
            raise Infeasible(
                f"{name} cannot boil at its pressure, which is above the critical pressure of "
                f"{', '.join(f'{c} ({critical[c] / 1e5:.3g} bar)' for c in above)}. Lower the pressure."
            )
        point = {0.0: "bubble point", 1.0: "dew point"}.get(fraction, f"vapour fraction of {fraction:g}")
        raise InvalidInput(
            f"streams.{name}: this mixture has no {point} at its pressure, because part of it cannot "
            f"{'condense' if split.temperature == flash.TEMPERATURES[0] else 'boil'}. "
            "Give its temperature, or another vapor_fraction."
        )
    return split


def start_feed(feed: Feed, mixture: Mixture) -> None:
    stream = feed.stream
    given = {path[0]: variable.value for path, variable in feed.given.items()}
    state = state_of(np.array([value(flow) for flow in feed.flows]))
    state.pressure, state.temperature = given.get("pressure"), given.get("temperature")
    state.enthalpy = given.get("enthalpy")
    state.vapor_fraction = 1 - given["q"] if "q" in given else given.get("vapor_fraction")
    by = next((key for key in ("temperature", "enthalpy") if key in given), "vapor_fraction")
    stream.load(state)
    if feed.block.component("quality") is not None:
        bubble, dew = (split.enthalpy or 0.0 for split in start_saturation(stream, mixture))
        state.enthalpy, by = dew - given["q"] * (dew - bubble), "enthalpy"
    if stream.flash is not None and by == "vapor_fraction":
        P = stream.block.pressure.value
        split = _saturated(stream.name, mixture, state.z, P, state.vapor_fraction)
        stream.flash.load(mixture, split, P)
        stream.load(State(state.flow, state.z, enthalpy=split.enthalpy))
    else:
        start_stream(stream, mixture, state, by)


def refresh_flashes(plant: "FlowsheetModel") -> bool:
    """Flash afresh each stream that an equation of state describes. True if any changed its phases."""
    changed = False
    for stream in plant.all_streams() if plant.mixture.vapor_auxiliaries else ():
        if stream.flash is not None and not stream.is_saturated():
            before, state = stream.flash.only, stream.values()
            is_given = stream.block.component("temperature_definition") is not None
            start_stream(stream, plant.mixture, state, "temperature" if is_given else "enthalpy")
            changed |= stream.flash.only != before
    return changed
