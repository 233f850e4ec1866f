"""The doubt about a refusal that hangs on where the model puts an azeotrope."""

import pathlib
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from traywise.flowsheets.case.case import Case
from traywise.flowsheets.diagnosis.azeotropes import find_azeotropes
from traywise.models.core.doubts import Doubt
from traywise.models.core.errors import TraywiseError
from traywise.models.core.paths import find, parse_path
from traywise.models.schema.quantities import Quantity
from traywise.models.stream.paths import FRACTIONS, MEASURES
from traywise.models.stream.stream import Stream
from traywise.models.thermo.build import build_mixture, read_thermo
from traywise.models.thermo.mixture import Mixture

_OTHERS = ("unifac", "nrtl", "wilson", "uniquac")
_MOST_COMPONENTS = 6


def azeotrope_doubts(case: Case, mixture: Mixture, feeds: Mapping[str, Stream]) -> list[Doubt]:
    """A doubt for each purity that lies beyond the model's azeotrope, but not beyond another model's."""
    doubts = []
    for name, i, j, P, fed, wanted in _purities(case, mixture, feeds) if mixture.is_predictive else ():
        if not (own := [x for x, _ in find_azeotropes(mixture, i, j, P) if (fed - x) * (wanted - x) < 0]):
            continue
        for model, other in _other_models(mixture, i, j):
            theirs = [x for x, _ in find_azeotropes(other, 0, 1, P)]
            if not any((fed - x) * (wanted - x) < 0 for x in theirs):
                where = f"puts it at {100 * theirs[0]:.1f}" if theirs else "has none"
                message = (
                    f"That {name} cannot be met hangs on the azeotrope of {mixture.names[i]} and "
                    f"{mixture.names[j]}, "
                    f"which {mixture.kind} puts at {100 * own[0]:.1f} mol %. The spec is {100 * wanted:.1f} "
                    "mol %, "
                    f'and {model} {where}. Write model = "{model}", or give a pair that is fitted to '
                    "measured points."
                )
                doubts.append(Doubt("data", message))
                break
    return doubts


def _purities(
    case: Case, mixture: Mixture, feeds: Mapping[str, Stream]
) -> Iterator[tuple[str, int, int, float, float, float]]:
    """Each purity of a product, two components, the pressure, and the first's share as fed and as asked."""
    for text, written in case.all_specs():
        stream, key, *component = (*parse_path(text), "")[:3] if len(parse_path(text)) == 3 else ("", "")
        if key.casefold() not in FRACTIONS or not (name := find(component[0], mixture.names)):
            continue
        i, share = mixture.names.index(name), MEASURES[key.casefold()].read(written).value
        for table in (table for table in case.columns().values() if find(stream, table.outlet_names())):
            streams = [feeds[inlet] for inlet in table.feeds if inlet in feeds] or list(feeds.values())
            fed = np.sum([s.values().flows for s in streams] or [np.zeros(len(mixture.names))], axis=0)
            present = np.flatnonzero(fed > 1e-6 * fed.sum()).tolist()
            pressures = [given.value for given in table.pressure.values() if isinstance(given, Quantity)]
            if i not in present or not pressures or (len(present) > 2 and share < 0.5):
                continue
            for j in (j for j in present[:_MOST_COMPONENTS] if j != i):
                weights = (
                    np.array(mixture.masses())[[i, j]] if key.casefold() == "mass_fractions" else np.ones(2)
                )
                moles = np.array([share, 1 - share]) / weights
                yield text, i, j, min(pressures), fed[i] / (fed[i] + fed[j]), moles[0] / moles.sum()


def _other_models(mixture: Mixture, i: int, j: int) -> Iterator[tuple[str, Mixture]]:
    records = [mixture.components.certain(mixture.names[k]) for k in (i, j)]
    numbers = [record["cas"] for record in records if record]
    for model in (model for model in _OTHERS if model != mixture.kind and len(numbers) == 2):
        with suppress(TraywiseError):
            table = read_thermo({"model": model, "components": numbers})
            yield model, build_mixture(table, enthalpy=False, folder=pathlib.Path())
