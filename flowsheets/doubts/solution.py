"""The doubts about a solved flowsheet."""

from collections.abc import Iterable

import numpy as np

from traywise.flowsheets.assembly import Assembly
from traywise.models.column.column import Column
from traywise.models.core.doubts import Doubt
from traywise.models.stream.audit import split_of
from traywise.models.stream.stream import Stream
from traywise.models.thermo.evidence.data import data_doubts
from traywise.models.thermo.evidence.model import model_doubts
from traywise.models.thermo.evidence.phases import phase_doubts
from traywise.models.thermo.evidence.samples import Samples
from traywise.models.thermo.evidence.substances import substances_of
from traywise.models.thermo.mixture import Mixture
from traywise.models.three_phase_flash import ThreePhaseFlash

_CO2 = "124-38-9"


def find_doubts(
    mixture: Mixture, samples: Samples, warnings: list[str], streams: Iterable[Stream]
) -> list[Doubt]:
    """What is too slight for a doubt is added to `warnings`. `streams` are those among the samples."""
    found = list(mixture.components.doubts)
    kinds = substances_of(mixture.components) if mixture.has_real_substances else None
    with np.errstate(all="ignore"):
        if kinds is not None:
            found += data_doubts(mixture, kinds, samples) + model_doubts(mixture, kinds, samples)
        if len(at := samples.liquids()):
            found += mixture.range_doubts(at.T, at.x, at.places.tolist())
        parted = [_place(stream) for stream in streams if isinstance(stream.flash, ThreePhaseFlash)]
        return found + phase_doubts(mixture, kinds, samples, warnings, parted)


def kinetic_doubts(plant: Assembly) -> list[Doubt]:
    """A doubt about the columns in which CO2 is at equilibrium with an amine that is too slow for that."""
    solvent, names = plant.mixture.reactive, plant.mixture.names
    if not (solvent and solvent.slow) or _CO2 not in (cas := substances_of(plant.mixture.components).cas):
        return []
    gas, slow = cas.index(_CO2), list(solvent.slow)
    columns = [
        name
        for name, column in plant.columns.items()
        if not column.is_rate_based and ("efficiency", names[gas]) not in column.given
        if ((stages := column.values()).x[:, slow].sum(axis=1) * (stages.y[:, gas] > 1e-6)).max() > 0.005
    ]
    message = (
        f"{names[gas]} reacts slowly with {names[slow[0]]}, so rates decide how much of it is absorbed or "
        f"stripped. The stages of {', '.join(columns)} know only equilibrium, and may overstate that several "
        f"times. Give the trays their geometry, or give {names[gas]} an efficiency of its own, fitted to the "
        f"plant, as in efficiency = {{ {names[gas]} = 0.05 }}."
    )
    boiled = [
        name
        for name, column in plant.columns.items()
        if column.is_rate_based and column.config.has_reboiler and len(slow) == len(solvent.amines)
        if column.values().y[-1, gas] > 1e-9
    ]
    at_the_end = (
        f"The reboiler of {', '.join(boiled)} is an equilibrium stage, while {names[gas]} leaves "
        f"{names[slow[0]]} slowly. "
        "The lean loading may come out several times too low. Hold it at the plant's value with a spec."
    )
    return [Doubt("model", text) for text, units in ((message, columns), (at_the_end, boiled)) if units]


def samples_of(plant: Assembly) -> Samples:
    """Every stage, and every stream that is flashed. Any other stream is a copy of a phase of those."""
    parts = [_of_column(column) for column in plant.columns.values() if has_conditions(column)]
    return Samples.joined(parts + of_streams(plant.all_streams()), len(plant.mixture.names))


def has_conditions(column: Column) -> bool:
    return column.has("temperature") or not column.mixture.uses_temperature


def _of_column(column: Column) -> Samples:
    stages = column.values()
    places = np.array(column.places, dtype=object)
    L, V = stages.L[:, None], stages.V[:, None].copy()
    if column.config.condenser == "total":
        V[0] = 0.0
    return Samples(places, stages.liquid_T, stages.P, np.maximum(L, 1e-300), V, stages.x, stages.y)


def _place(stream: Stream) -> str:
    return stream.name.removesuffix(", contents")


def of_streams(streams: Iterable[Stream]) -> list[Samples]:
    """A stream with two liquids has a row for each."""
    found = []
    for s in (s for s in streams if s.flash is not None and s.flow.value > 0):
        vapor, x, y = split_of(s)
        liquids = [(1.0, x)]
        if isinstance(s.flash, ThreePhaseFlash):
            split = s.flash.split()
            liquids = [(1 - split.heavy_share, split.light), (split.heavy_share, split.heavy)]
        state = _place(s), s.temperature.value, s.pressure.value
        found += [Samples.one(*state, share * s.flow.value, vapor, own, y) for share, own in liquids if share]
    return found
